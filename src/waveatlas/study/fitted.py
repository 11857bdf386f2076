"""A model fitted to one sample, and its levels over any stretch of the year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from waveatlas.extremes.covariates import covariate_names
from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.fitting import Fit, Search, Step, fit_samples, trace_search
from waveatlas.extremes.model import Estimate, Model
from waveatlas.extremes.status import Status
from waveatlas.extremes.terms import Terms
from waveatlas.study.chromosomes import chromosome, named_terms
from waveatlas.study.options import YEAR, Options
from waveatlas.study.sample import Sample

# Gauss-Legendre nodes and weights within a month.
_MIDPOINT, _QUADRATURE = (np.polynomial.legendre.leggauss(nodes) for nodes in (1, 5))


@dataclass(frozen=True)
class Climate:
    """The conditions over which a return level is taken."""

    month: np.ndarray  # (row) from 0
    covariates: np.ndarray  # (row, covariate)
    month_length: float  # in the blocks that the model describes
    continuous: bool = False  # if not, the middle of a month stands for all of it
    elapsed: float = 0.0  # years from the trend's origin, at which it is held

    @classmethod
    def of(cls, sample: Sample, covariates: xr.DataArray | None, options: Options) -> "Climate":
        """Each calendar month that was ever observed, with every covariate value that it had."""
        month, values = np.arange(12), np.empty((12, 0))
        if covariates is not None:
            month, values = covariates["time"].dt.month.values - 1, covariates.values
        observed = sample.years_observed[month] > 0
        peaks = sample.threshold is not None
        return cls(
            month[observed],
            values[observed],
            month_length=1 / 12 if peaks else 1.0,
            continuous=peaks or options.timing == "instant",
            elapsed=0.0 if options.year is None else options.year - sample.trend_origin,
        )

    def stretch(self, terms: Terms, months: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """The basis and weights of equation 10 of Menéndez et al. (2009) over some months."""
        node, weight = _QUADRATURE if self.continuous else _MIDPOINT
        rows = np.isin(self.month, months)
        month = self.month[rows]
        season = (month[:, None] + (node + 1) / 2) / 12
        weights = self.month_length / np.bincount(month)[month, None] * weight / 2
        covariates = np.repeat(self.covariates[rows], len(node), axis=0)
        return terms.basis(season.ravel(), covariates, self.elapsed), weights.ravel()

    def average_year(self, terms: Terms, season: ArrayLike) -> np.ndarray:
        """The basis at fractions of the year, with each covariate at its mean."""
        return terms.basis(season, self.covariates.mean(axis=0), self.elapsed)


@dataclass(frozen=True)
class Fitted:
    """A fit with the sample behind it. Every level is NaN unless its status is OK."""

    sample: Sample
    climate: Climate
    fit: Fit
    path: Sequence[Step] = ()

    @property
    def terms(self) -> Terms:
        return self.fit.model.terms

    @property
    def status(self) -> Status:
        status = Status(int(self.fit.status))
        return Status.TOO_FEW_DATA if status == Status.LAND else status

    @property
    def ok(self) -> bool:
        return self.status == Status.OK

    @property
    def selected(self) -> list[str]:
        return [name for name, on in zip(self.terms.names, self.fit.selected, strict=True) if on]

    @property
    def chromosome(self) -> str:
        """Empty if there is no fit."""
        return chromosome(self.terms, self.fit.selected) if self.selected else ""

    def has(self, kind: str) -> bool:
        """Whether a term of this kind, such as "trend", was selected."""
        return bool((self.terms.of_kind(kind) & self.fit.selected).any())

    @cached_property
    def model(self) -> Model:
        model = self.fit.model
        return model if self.ok else replace(model, coefficient=model.coefficient * np.nan)

    @cached_property
    def distribution(self) -> Gev:
        """At each instant of the sample."""
        return self.model.distribution(self.sample.basis(self.terms))

    @property
    def largest_shape(self) -> float:
        """The shape of greatest magnitude through the year, whatever the status."""
        basis = self.terms.basis(np.arange(120) / 120)
        shape = self.fit.model.distribution(basis).shape
        return float(shape[np.abs(shape).argmax()])

    def level(self, period: float, months: Sequence[int] = YEAR) -> Estimate:
        """The value exceeded once in `period` repeats of the `months`, which count from 0."""
        basis, weights = self.climate.stretch(self.terms, months)
        if self.ok and len(weights):
            level = self.model.level(basis, weights, period)
            if self.speaks_for(level.value):
                return level
        return Estimate(np.array(np.nan), np.array(np.nan), np.full(len(self.terms.names), np.nan))

    def return_period(self, value: ArrayLike, months: Sequence[int] = YEAR) -> np.ndarray:
        basis, weights = self.climate.stretch(self.terms, months)
        period = self.model.return_period(basis, weights, value)
        return np.where(self.speaks_for(value) & self.ok & (len(weights) > 0), period, np.nan)

    def instant_level(self, basis: np.ndarray, month: np.ndarray, period: float) -> Estimate:
        """The quantile at each instant of `basis`, which lies in that `month`."""
        level = self.model.instant_level(basis, period)
        known = self.speaks_for(level.value) & self.observed(month)
        blank = np.where(known, 1.0, np.nan)
        return Estimate(level.value * blank, level.standard_error * blank, level.gradient)

    def observed(self, month: np.ndarray) -> np.ndarray:
        return np.isin(month, self.climate.month) | self.sample.is_annual

    def speaks_for(self, value: ArrayLike) -> np.ndarray:
        """A model of storm peaks says nothing of values below its threshold."""
        threshold = self.sample.threshold
        return np.asarray(value) >= (-np.inf if threshold is None else threshold)

    def held_at(self, year: float) -> "Fitted":
        """The same fit, with its trend held at another year."""
        return replace(self, climate=replace(self.climate, elapsed=year - self.sample.trend_origin))

    def refit(self, search: Search, terms: Terms | None = None) -> "Fitted":
        """Another model of the same sample."""
        return fit_model(self.sample, self.climate, terms or self.terms, search)


def fit_model(sample: Sample, climate: Climate, terms: Terms, search: Search) -> Fitted:
    fit = fit_samples(*sample.likelihood_rows(terms), terms, search).at(0)
    return Fitted(sample, climate, fit)


def select_model(sample: Sample, covariates: xr.DataArray | None, options: Options) -> Fitted:
    """The model that the options fix, or that the stepwise search chooses."""
    harmonics = 0 if sample.is_annual else options.harmonics
    terms = Terms(harmonics, covariate_names(covariates), options.scale_link, options.trend)
    fixed = None if options.terms is None else named_terms(options.terms, terms)
    search = search_for(sample, options, fixed)
    fit, path = trace_search(*sample.likelihood_rows(terms), terms, search)
    return Fitted(sample, Climate.of(sample, covariates, options), fit, path)


def search_for(sample: Sample, options: Options, fixed: Sequence[str] | None) -> Search:
    return Search(
        options.criterion, options.search, options.shape_bound, fixed, sample.fewest_events
    )

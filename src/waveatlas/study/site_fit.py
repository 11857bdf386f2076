"""A model fitted to one sample, and its levels over any stretch of the year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from waveatlas.extremes.climate import YEAR, Climate
from waveatlas.extremes.cyclone_posterior import fit_cyclones
from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.estimators import Solution, Step, fit_sample, trace_search
from waveatlas.extremes.fit import Fit, Level
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Interval, Specification
from waveatlas.extremes.terms import Terms
from waveatlas.study.chromosomes import chromosome
from waveatlas.study.data.site_sample import observed_years
from waveatlas.study.options import StudyOptions
from waveatlas.variables import Status

NO_LEVEL = Level(np.nan, np.nan, np.nan)


@dataclass(frozen=True, kw_only=True)
class SiteFit(Fit):
    """A fit with the sample behind it. Every level is NaN unless its status is OK."""

    sample: Sample
    solution: Solution
    path: Sequence[Step] = ()

    @property
    def is_annual(self) -> bool:
        return self.specification.is_annual

    @property
    def years(self) -> float:
        return observed_years(self.sample)

    @property
    def trend_origin(self) -> int:
        return self.sample.instants.trend_origin

    @property
    def terms(self) -> Terms:
        return self.model.terms

    @property
    def status(self) -> Status:
        status = Status(int(self.solution.status))
        return Status.TOO_FEW_DATA if status == Status.LAND else status

    @property
    def ok(self) -> bool:
        return self.status == Status.OK

    @property
    def selected(self) -> list[str]:
        return list(compress(self.terms.names, self.solution.selected))

    @property
    def chromosome(self) -> str:
        """Empty if there is no fit."""
        return chromosome(self.terms, self.solution.selected) if self.selected else ""

    @property
    def has_cyclones(self) -> bool:
        return self.cyclones is not None and bool(self.cyclones.season.any())

    def has(self, kind: str) -> bool:
        """Whether a term of this kind, such as "trend", was selected."""
        return bool((self.terms.of_kind(kind) & self.solution.selected).any())

    @cached_property
    def distribution(self) -> Gev:
        """At each instant of the sample."""
        return self.model.distribution(self.sample.instants.basis(self.terms))

    @property
    def largest_shape(self) -> float:
        """The shape of greatest magnitude through the year, whatever the status."""
        basis = self.terms.basis(np.arange(120) / 120)
        shape = self.solution.model.distribution(basis).shape
        return float(shape[np.abs(shape).argmax()])

    def estimate(self, period: float, months: Sequence[int] = YEAR) -> Any:
        value = super().estimate(period, months)
        return float(np.where(self.describes(value), value, np.nan))

    def level(self, period: float, months: Sequence[int] = YEAR) -> Level[float]:
        if self.slow_intervals is not None and np.isnan(self.estimate(period, months)):
            return NO_LEVEL  # and its bounds would be slow to find
        level = Level(*map(float, super().level(period, months)))
        return level if self.describes(level.estimate) else NO_LEVEL

    def levels(self, periods: Sequence[float], months: Sequence[int] = YEAR) -> list[Level[float]]:
        """`level` at each period."""
        curve = self.curve(periods, months)
        rows = np.where(self.describes(curve.estimate), curve, np.nan).T
        return [Level(*row) for row in rows.tolist()]

    def curve(self, periods: Sequence[float], months: Sequence[int] = YEAR) -> Level[np.ndarray]:
        """The same as arrays, carried on below any threshold."""
        if self.slow_intervals is not None:
            return Level(*np.array([self.level(period, months) for period in periods]).T)
        if self.has_cyclones:
            return Level(*np.array([Fit.level(self, period, months) for period in periods]).T)
        return self._bounded(lambda model: self.climate.level(model, periods, months))[1]

    def return_period(self, value: ArrayLike, months: Sequence[int] = YEAR) -> np.ndarray:
        period = super().return_period(value, months)
        return np.where(self.describes(value) & self.ok, period, np.nan)

    def quantiles(
        self, basis: np.ndarray, season: ArrayLike, month: np.ndarray, period: float
    ) -> Level[np.ndarray]:
        """At each instant of `basis`, with its fraction of the year and its `month`."""
        level = self.instant_level(basis, season, period)
        return Level(
            *np.where(self.observed(month) & self.describes(level.estimate), level, np.nan)
        )

    def standard_error(self, period: float, months: Sequence[int] = YEAR) -> float:
        """Of the level, by the delta method; with cyclones, from the width of its interval."""
        if self.has_cyclones:
            _, lower, upper = replace(self, confidence=0.6827).level(period, months)
            return (upper - lower) / 2
        return float(self.climate.level(self.model, period, months).standard_error)

    def observed(self, month: np.ndarray) -> np.ndarray:
        return self.climate.observed[month] | self.is_annual

    @property
    def mean_covariates(self) -> np.ndarray:
        return self.climate.covariates[self.observed(self.climate.month)].mean(axis=0)

    def describes(self, value: ArrayLike) -> np.ndarray:
        """A model of storm peaks says nothing of values below its threshold."""
        threshold = self.sample.threshold
        return np.asarray(value) >= (-np.inf if threshold is None else threshold)

    def held_at(self, year: float) -> "SiteFit":
        """The same fit, with its trend held at another year."""
        return replace(self, climate=replace(self.climate, elapsed=year - self.trend_origin))

    def solved(self, solution: Solution, **changes: Any) -> "SiteFit":
        """Another model of the same sample, with delta-method intervals."""
        other = replace(self, solution=solution, model=solution.trusted, path=(), **changes)
        return replace(other, companion=None, interval="delta")

    def refit(self, **changes: Any) -> "SiteFit":
        """That of a specification with these `changes`."""
        specification = replace(self.specification, **changes)
        return self.solved(fit_sample(self.sample, specification), specification=specification)

    @property
    def as_one_kind(self) -> "SiteFit":
        """For a refit that takes no notice of the cyclones' labels."""
        return replace(self, sample=replace(self.sample, is_cyclone=None), cyclones=None)

    def with_interval_of(self, options: StudyOptions) -> "SiteFit":
        """With the profile or bootstrap that the options ask for, which is too slow for curves."""
        if options.interval == "profile":
            from waveatlas.extremes.profile import Profile  # SciPy's optimisers are slow to import

            return replace(self, slow_intervals=Profile(self.sample, self.solution))
        if options.interval == "bootstrap":
            draws = self.bootstrap(self.sample, options.replicates, options.seed)
            return replace(self, slow_intervals=draws)
        return self


def select_model(
    sample: Sample,
    covariates: xr.DataArray | None,
    specification: Specification,
    year: int | None = None,
    interval: Interval = "delta",
    confidence: float = 0.95,
) -> SiteFit:
    """The model that is specified, or that the search chooses, with any trend held at `year`."""
    elapsed = 0.0 if year is None else year - sample.instants.trend_origin
    solution, path = trace_search(sample, specification)
    needs_companion = interval == "shrinkage" and not specification.shrinks
    return SiteFit(
        specification=specification,
        model=solution.trusted,
        climate=Climate.of(specification, covariates, sample.years_observed, elapsed),
        companion=fit_sample(sample, specification.shrunk).model if needs_companion else None,
        cyclones=fit_cyclones(sample),
        interval=interval,
        confidence=confidence,
        sample=sample,
        solution=solution,
        path=path,
    )


def study_model(sample: Sample, covariates: xr.DataArray | None, options: StudyOptions) -> SiteFit:
    """The model that a study's options call for."""
    interval = options.quick_interval, options.confidence
    return select_model(sample, covariates, options.specification, options.year, *interval)

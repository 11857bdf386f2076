"""A model fitted to one sample, and its levels over any stretch of the year."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from waveatlas.extremes.climate import YEAR, Climate
from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.estimators import Fit, Step, fit_sample, trace_search
from waveatlas.extremes.model import DeltaEstimate, Model, with_interval
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import Terms
from waveatlas.study.chromosomes import chromosome
from waveatlas.study.data.site_sample import observed_years
from waveatlas.study.options import StudyOptions
from waveatlas.variables import Status


@dataclass(frozen=True)
class Fitted:
    """A fit with the sample behind it. Every level is NaN unless its status is OK."""

    specification: Specification
    sample: Sample
    climate: Climate
    fit: Fit
    path: Sequence[Step] = ()
    shrunk: Model | None = None  # the shrinkage fit, if the intervals are to be its own

    @property
    def is_annual(self) -> bool:
        return self.specification.is_annual

    @property
    def years(self) -> float:
        return observed_years(self.sample)

    @property
    def blocks_a_year(self) -> int:
        return 12 if self.specification.block == "month" else 1

    @property
    def trend_origin(self) -> int:
        return self.sample.instants.trend_origin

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
        return self.fit.trusted

    @cached_property
    def distribution(self) -> Gev:
        """At each instant of the sample."""
        return self.model.distribution(self.sample.instants.basis(self.terms))

    @property
    def largest_shape(self) -> float:
        """The shape of greatest magnitude through the year, whatever the status."""
        basis = self.terms.basis(np.arange(120) / 120)
        shape = self.fit.model.distribution(basis).shape
        return float(shape[np.abs(shape).argmax()])

    def level(self, period: float, months: Sequence[int] = YEAR) -> DeltaEstimate:
        """The value exceeded once in `period` repeats of the `months`, which count from 0."""
        return self._level(lambda model: self.climate.level(model, period, months))

    def return_period(self, value: ArrayLike, months: Sequence[int] = YEAR) -> np.ndarray:
        basis, weights = self.climate.stretch(self.terms, months)
        period = self.model.return_period(basis, weights, value)
        return np.where(self.describes(value) & self.ok & weights.any(), period, np.nan)

    def instant_level(self, basis: np.ndarray, month: np.ndarray, period: float) -> DeltaEstimate:
        """The quantile at each instant of `basis`, which lies in that `month`."""
        return self._level(lambda model: model.instant_level(basis, period), self.observed(month))

    def _level(
        self, quantity: Callable[[Model], DeltaEstimate], known: ArrayLike = True
    ) -> DeltaEstimate:
        is_own = self.shrunk is self.fit.model
        level = with_interval(quantity, self.model, self.model if is_own else self.shrunk)
        return level._replace(
            value=np.where(known & self.describes(level.value), level.value, np.nan)
        )

    def observed(self, month: np.ndarray) -> np.ndarray:
        return self.climate.observed[month] | self.is_annual

    @property
    def mean_covariates(self) -> np.ndarray:
        return self.climate.covariates[self.observed(self.climate.month)].mean(axis=0)

    def describes(self, value: ArrayLike) -> np.ndarray:
        """A model of storm peaks says nothing of values below its threshold."""
        threshold = self.sample.threshold
        return np.asarray(value) >= (-np.inf if threshold is None else threshold)

    def held_at(self, year: float) -> "Fitted":
        """The same fit, with its trend held at another year."""
        return replace(self, climate=replace(self.climate, elapsed=year - self.trend_origin))

    def refit(self, **changes: Any) -> "Fitted":
        """Another model of the same sample, with delta-method intervals."""
        specification = replace(self.specification, **changes)
        fit = fit_sample(self.sample, specification)
        return Fitted(specification, self.sample, self.climate, fit)


def select_model(
    sample: Sample,
    covariates: xr.DataArray | None,
    specification: Specification,
    year: int | None = None,
    interval: str = "delta",
) -> Fitted:
    """The model that is specified, or that the search chooses, with any trend held at `year`."""
    elapsed = 0.0 if year is None else year - sample.instants.trend_origin
    climate = Climate.of(specification, covariates, sample.years_observed, elapsed)
    fit, path = trace_search(sample, specification)
    shrunk = None
    if interval == "shrinkage":
        is_own = specification.method == "shrinkage"
        shrunk = (fit if is_own else fit_sample(sample, specification.shrunk)).model
    return Fitted(specification, sample, climate, fit, path, shrunk)


def study_model(sample: Sample, covariates: xr.DataArray | None, options: StudyOptions) -> Fitted:
    """The model that a study's options call for."""
    return select_model(
        sample, covariates, options.specification, options.year, options.quick_interval
    )

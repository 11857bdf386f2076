"""The result of a fit, which answers for its own levels and their intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from waveatlas.extremes.bootstrap import Bootstrap
from waveatlas.extremes.climate import YEAR, Climate
from waveatlas.extremes.estimators import fit_sample
from waveatlas.extremes.model import DeltaEstimate, Model, Quantity
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Interval, Specification

Value = TypeVar("Value")


class Level(NamedTuple, Generic[Value]):
    """A return level or period with its interval. NaN stands for what the model cannot give."""

    estimate: Value
    lower: Value
    upper: Value


class SlowIntervals(Protocol):
    """Those that go back to the data: a profile likelihood, or a bootstrap."""

    def bounds(self, quantity: Quantity, confidence: float) -> tuple[Any, Any]: ...


@dataclass(frozen=True, kw_only=True)
class Fit:
    """The models of one location or of many, and the climate over which levels are taken.

    A "shrinkage" interval is that of the shrinkage fit, stretched to hold the estimate. A "delta"
    one takes the model's terms as given.
    """

    specification: Specification
    model: Model  # NaN where the fit failed
    climate: Climate
    companion: Model | None = None  # the shrinkage fit of the same data, beside another method's
    monthly_model: Model | None = None  # where `model` is not the one for calendar months
    interval: Interval = "delta"
    confidence: float = 0.95
    slow_intervals: SlowIntervals | None = None  # in place of `interval`

    def at(self, location: int | np.ndarray) -> Self:
        models = {name: getattr(self, name) for name in ("model", "companion", "monthly_model")}
        here = {name: model.at(location) for name, model in models.items() if model is not None}
        return replace(self, climate=self.climate.at(location), **here)

    @property
    def by_month(self) -> Self:
        """The fit that gives an atlas its monthly levels."""
        if self.monthly_model is None:
            return self
        seasonal = self.specification.seasonal
        return replace(self, specification=seasonal, model=self.monthly_model, monthly_model=None)

    @property
    def posterior(self) -> Model:
        """The model whose covariance says best how uncertain the fit is."""
        return self.companion or self.model

    def bootstrap(self, sample: Sample, count: int, seed: int) -> Bootstrap:
        """Of one location. Records drawn from a search's model would take a dropped shape as zero,
        so they are drawn from the shrinkage fit.
        """
        if not self.specification.searches:
            return Bootstrap(sample, self.model, self.specification, count, seed)
        shrunk = self.specification.shrunk
        return Bootstrap(sample, fit_sample(sample, shrunk).model, shrunk, count, seed)

    def estimate(self, period: float, months: Sequence[int] = YEAR) -> np.ndarray:
        """The value exceeded once in `period` repeats of the `months`, which count from 0."""
        return self.climate.level(self.model, period, months).value

    def level(self, period: float, months: Sequence[int] = YEAR) -> Level:
        """That value with its interval."""
        return self._bounded(lambda model: self.climate.level(model, period, months))

    def monthly_levels(self, period: float) -> Level:
        """The level of each calendar month, `(..., month)`."""
        levels = [self.level(period, [month]) for month in YEAR]
        return Level(*np.stack(levels, axis=-1))

    def instant_level(self, basis: np.ndarray, period: float) -> Level:
        """The quantile at `1 / period` at each instant of `basis`."""
        return self._bounded(lambda model: model.instant_level(basis, period))

    def return_period(self, value: ArrayLike, months: Sequence[int] = YEAR) -> np.ndarray:
        """The inverse of `estimate`; NaN if none of the months was observed."""
        basis, weights = self.climate.stretch(self.model.terms, months)
        return np.where(weights.any(-1), self.model.return_period(basis, weights, value), np.nan)

    def compare(self, reference: Climate, period: float, months: Sequence[int]) -> Level:
        """Along a last axis: the level, that in the `reference` climate, and the change from it."""

        def levels(model: Model) -> DeltaEstimate:
            now, before = (one.level(model, period, months) for one in (self.climate, reference))
            # Both come from one fit, so most of their error cancels.
            change = model.estimate(now.value - before.value, now.gradient - before.gradient)
            return DeltaEstimate.stack([now, before, change])

        return self._bounded(levels)

    def _bounded(self, quantity: Quantity) -> Level:
        estimate = quantity(self.model)
        if self.slow_intervals is not None:
            lower, upper = self.slow_intervals.bounds(quantity, self.confidence)
        elif self.interval == "delta":
            lower, upper = estimate.interval(self.confidence)
        else:
            shrunk = estimate if self.companion is None else quantity(self.companion)
            lower, upper = shrunk.skewed_interval(self.confidence)
        value = estimate.value
        return Level(value, np.minimum(lower, value), np.maximum(upper, value))

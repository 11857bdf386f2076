"""The result of a fit, which answers for its own levels and their intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from waveatlas.extremes.bootstrap import Bootstrap
from waveatlas.extremes.climate import YEAR, Climate
from waveatlas.extremes.cyclones import Cyclones
from waveatlas.extremes.distribution import period_of_rate, rate_of_period
from waveatlas.extremes.estimators import fit_sample
from waveatlas.extremes.model import DeltaEstimate, Model, Quantity
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Interval, Specification
from waveatlas.extremes.terms import MID_MONTHS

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
    one takes the model's terms as given. With `cyclones`, the model is of the ordinary storms, and
    every level and interval is of both kinds together.
    """

    specification: Specification
    model: Model  # NaN where the fit failed
    climate: Climate
    companion: Model | None = None  # the shrinkage fit of the same data, beside another method's
    monthly_model: Model | None = None  # where `model` is not the one for calendar months
    cyclones: Cyclones | None = None
    interval: Interval = "delta"
    confidence: float = 0.95
    slow_intervals: SlowIntervals | None = None  # in place of `interval`

    def at(self, location: int | np.ndarray) -> Self:
        parts = ("model", "companion", "monthly_model", "cyclones")
        here = {name: part.at(location) for name in parts if (part := getattr(self, name))}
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

    @property
    def ordinary(self) -> Self:
        """The ordinary storms alone."""
        return replace(self, cyclones=None)

    def estimate(self, period: float, months: Sequence[int] = YEAR) -> np.ndarray:
        """The value exceeded once in `period` repeats of the `months`, which count from 0."""
        ordinary = self.climate.level(self.model, period, months)
        return self._combined_estimate(ordinary, period, months)

    def level(self, period: float, months: Sequence[int] = YEAR) -> Level:
        """That value with its interval."""
        ordinary, level = self._bounded(lambda model: self.climate.level(model, period, months))
        share = self._share(months)
        if self.cyclones is None or not share.any():
            return level
        target = rate_of_period(period)
        bounds = self.cyclones.combined_bounds(_one(ordinary), share, target, self.confidence)
        value = self._combined_estimate(ordinary, period, months)
        return Level(*np.where(share[..., 0] > 0, _holding(value, *bounds[..., 0]), level))

    def cyclone_level(self, period: float) -> Level:
        """The annual level of the cyclones alone; NaN where they are rarer than the period."""
        assert self.cyclones is not None
        own = self.cyclones.own_level(self._share(YEAR), rate_of_period(period), self.confidence)
        return Level(*(bound[..., 0] for bound in own))

    def cyclone_rate(self, value: ArrayLike, months: Sequence[int] = YEAR) -> np.ndarray:
        """How often cyclones are expected to exceed values `(...)` in the `months` of a year."""
        values = np.asarray(value, float)
        if self.cyclones is None:
            return np.zeros(values.shape)
        flat = values.reshape(*self.cyclones.threshold.shape, -1)
        return (self._share(months) * self.cyclones.yearly_rate(flat)).reshape(values.shape)

    def monthly_levels(self, period: float) -> Level:
        """The level of each calendar month, `(..., month)`."""
        levels = [self.level(period, [month]) for month in YEAR]
        return Level(*np.stack(levels, axis=-1))

    def instant_level(self, basis: np.ndarray, season: ArrayLike, period: float) -> Level:
        """One location's quantile at `1 / period` at each instant, a `season` into its year."""
        ordinary, level = self._bounded(lambda model: model.instant_level(basis, period))
        if self.cyclones is None or not self.cyclones.season.any():
            return level
        share = np.interp(np.atleast_1d(season), MID_MONTHS, self.cyclones.season, period=1)
        value = self.cyclones.quantiles(self.model.distribution(basis), share, period)
        target = rate_of_period(period)
        bounds = self.cyclones.combined_bounds(ordinary, share, target, self.confidence)
        return Level(*np.where(share > 0, _holding(value, *bounds), level))

    def rate(self, value: ArrayLike, months: Sequence[int] = YEAR) -> np.ndarray:
        """How often values are exceeded in the `months` of a year; NaN if none was observed."""
        basis, weights = self.climate.stretch(self.model.terms, months)
        rate = self.model.rate(basis, weights)(value) + self.cyclone_rate(value, months)
        return np.where(weights.any(-1), rate, np.nan)

    def return_period(self, value: ArrayLike, months: Sequence[int] = YEAR) -> np.ndarray:
        """The inverse of `estimate`."""
        return period_of_rate(self.rate(value, months))

    def compare(self, reference: Climate, period: float, months: Sequence[int]) -> Level:
        """Along a last axis: the level, that in the `reference` climate, and the change from it."""

        def levels(model: Model) -> DeltaEstimate:
            now, before = (one.level(model, period, months) for one in (self.climate, reference))
            # Both come from one fit, so most of their error cancels.
            change = model.estimate(now.value - before.value, now.gradient - before.gradient)
            return DeltaEstimate.stack([now, before, change])

        ordinary, compared = self._bounded(levels)
        share = self._share(months)
        if self.cyclones is None or not share.any():
            return compared
        now, before = (
            one.level(period, months) for one in (self, replace(self, climate=reference))
        )
        old, step = (DeltaEstimate(*(np.take(one, [i], 1) for one in ordinary)) for i in (1, 2))
        target = rate_of_period(period)
        bounds = self.cyclones.change_bounds(old, step, share, target, self.confidence)
        change = _holding(now.estimate - before.estimate, *bounds[..., 0])
        return Level(*np.where(share > 0, np.stack([now, before, change], axis=-1), compared))

    def _bounded(self, quantity: Quantity) -> tuple[DeltaEstimate, Level]:
        """A quantity of the ordinary storms, and the same with its interval."""
        estimate = quantity(self.model)
        if self.slow_intervals is not None:
            lower, upper = self.slow_intervals.bounds(quantity, self.confidence)
        elif self.interval == "delta":
            lower, upper = estimate.interval(self.confidence)
        else:
            shrunk = estimate if self.companion is None else quantity(self.companion)
            lower, upper = shrunk.skewed_interval(self.confidence)
        return estimate, _holding(estimate.value, lower, upper)

    def _share(self, months: Sequence[int]) -> np.ndarray:
        """`(..., 1)`: of a year's cyclones, in those of the `months` that were observed."""
        if self.cyclones is None:
            return np.zeros(1)
        counted = self.climate.observed & np.isin(YEAR, months)
        return (self.cyclones.season * counted).sum(-1, keepdims=True)

    def _combined_estimate(
        self, ordinary: DeltaEstimate, period: float, months: Sequence[int]
    ) -> np.ndarray:
        share = self._share(months)
        if self.cyclones is None or not share.any():
            return ordinary.value
        rate = self.model.rate(*self.climate.stretch(self.model.terms, months))
        return self.cyclones.combined_estimate(
            _one(ordinary).tail, lambda x: rate(x[..., 0])[..., None], share, rate_of_period(period)
        )[..., 0]


def as_columns(name: str, level: Level) -> dict[str, Any]:
    """The estimate and its bounds, under the names that tables give them."""
    return dict(zip((name, f"{name}_lower", f"{name}_upper"), level, strict=True))


def _one(estimate: DeltaEstimate) -> DeltaEstimate:
    """With a last axis of one value, as `Cyclones` takes it."""
    return DeltaEstimate.stack([estimate])


def _holding(value: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> Level:
    """With the interval stretched to hold the value."""
    return Level(value, np.minimum(lower, value), np.maximum(upper, value))

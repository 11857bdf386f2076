"""Cyclones as a second kind of storm, and the levels of both kinds together.

The two kinds compete for each month's maximum, so their rates of exceedance add. Cyclones are a
Poisson process over a threshold, with Pareto excesses. They are too few for a normal
approximation, so their posterior is kept as draws.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property, partial

import numpy as np

from waveatlas.extremes.distribution import Gev, rate_of_period
from waveatlas.extremes.model import DeltaEstimate

Rate = Callable[[np.ndarray], np.ndarray]  # the expected number of exceedances of each value

# A Korobov lattice: points that fill the unit cube evenly, and are the same at every location, so
# that maps show no noise of simulation. Stored draws are in this order.
DRAWS = 509
SHAPE, SCALE, RATE, ORDINARY, CHANGE = (
    (np.arange(DRAWS) * pow(118, power, DRAWS) % DRAWS + 0.5) / DRAWS for power in range(5)
)

_RARITY = 16 * np.linspace(0, 1, 25) ** 1.5  # minus the logarithm of a share of the cyclones


@dataclass(frozen=True)
class Cyclones:
    """Their posterior at one location, or at many along leading axes.

    Methods take values `(..., n)`, and `share`, the part of a year's cyclones that falls in the
    time in question. Where there are no cyclones, `season` is zero and the draws are NaN.
    """

    threshold: np.ndarray  # (...)
    season: np.ndarray  # (..., calendar month) shares that sum to 1
    rate: np.ndarray  # (..., draw) a year
    scale: np.ndarray  # (..., draw)
    shape: np.ndarray  # (..., draw)

    def at(self, location: int | np.ndarray) -> "Cyclones":
        return Cyclones(*(getattr(self, field.name)[location] for field in fields(self)))

    @cached_property
    def _curve(self) -> tuple[np.ndarray, np.ndarray]:
        """The median yearly rate `(..., 1)`, and the median level at each `_RARITY`."""
        rate = _median(self.rate)[..., None].astype(float)
        return rate, _median(self._levels_by_draw(rate * np.exp(-_RARITY)))

    def yearly_rate(self, value: np.ndarray) -> np.ndarray:
        """The posterior median of the exceedances in a year; zero where there are no cyclones."""
        rate, levels = self._curve
        segment = (value[..., None] > levels[..., None, 1:-1]).sum(-1)
        low, high = (np.take_along_axis(levels, segment + end, -1) for end in (0, 1))
        with np.errstate(all="ignore"):
            rarity = _RARITY[segment] + np.diff(_RARITY)[segment] * (value - low) / (high - low)
            return np.nan_to_num(rate * np.exp(-rarity.clip(0)))

    def _rates_by_draw(self, value: np.ndarray) -> np.ndarray:
        """The yearly exceedances of values `(..., n, draw or 1)` under each draw."""
        return self.rate[..., None, :] * self._pareto.rate(np.maximum(value, self._pareto.location))

    def some_rates(self, count: int) -> list[Rate]:
        """One location's `yearly_rate` under so many of its draws, taken evenly."""

        def rate(draw: int, value: np.ndarray) -> np.ndarray:
            pareto = Gev(self.threshold, self.scale[draw], self.shape[draw])
            return self.rate[draw] * pareto.rate(np.maximum(value, self.threshold))

        return [
            partial(rate, draw) for draw in np.linspace(0, DRAWS - 1, count).round().astype(int)
        ]

    def own_level(
        self, share: np.ndarray, target: np.ndarray, confidence: float
    ) -> list[np.ndarray]:
        """The level that they alone pass `target` times, with its bounds; NaN if they are rarer."""
        with np.errstate(divide="ignore"):
            levels = self._levels_by_draw(target / share)
        found = self._own_estimate(share, target), *_central(levels, confidence)
        return [np.where(one >= self.threshold[..., None], one, np.nan) for one in found]

    def combined_estimate(
        self, tail: Gev, rate: Rate, share: np.ndarray, target: np.ndarray
    ) -> np.ndarray:
        """The level that both kinds pass `target` times, from the ordinary `tail` and `rate`."""
        low = np.fmax(tail.location, self._own_estimate(share, target))
        high = np.fmax(tail.from_gumbel(np.log(3)), self._own_estimate(share, target / 3))
        level = _solve(lambda x: rate(x) + share * self.yearly_rate(x), low, high, target, steps=8)
        return np.where((share > 0) & np.isfinite(tail.location), level, tail.location)

    def quantiles(self, gev: Gev, share: np.ndarray, period: float) -> np.ndarray:
        """That level in each of some months, whose ordinary maxima follow `gev`."""
        target = rate_of_period(period)
        return self.combined_estimate(gev.over(1 / target), gev.rate, share, target)

    def combined_bounds(
        self, ordinary: DeltaEstimate, share: np.ndarray, target: np.ndarray, confidence: float
    ) -> np.ndarray:
        """The bounds of that level, from the doubts of both kinds."""
        levels = self._combined_by_draw(ordinary, _drawn(ordinary, ORDINARY), share, target)
        return _central(levels, confidence)

    def change_bounds(
        self,
        before: DeltaEstimate,
        change: DeltaEstimate,
        share: np.ndarray,
        target: np.ndarray,
        confidence: float,
    ) -> np.ndarray:
        """The bounds of what a `change` of the ordinary level does to the combined one."""
        drawn = _drawn(before, ORDINARY)
        old = self._combined_by_draw(before, drawn, share, target)
        new = self._combined_by_draw(before, drawn + _drawn(change, CHANGE), share, target)
        return _central(new - old, confidence)

    @cached_property
    def _pareto(self) -> Gev:
        """`(..., 1, draw)`: above its location, a GEV's `rate` is the Pareto survival function."""
        scale, shape = (one[..., None, :].astype(float) for one in (self.scale, self.shape))
        return Gev(self.threshold[..., None, None], scale, shape)

    def _levels_by_draw(self, yearly: np.ndarray) -> np.ndarray:
        """`(..., n, draw)`; below the threshold where the cyclones are rarer than that."""
        with np.errstate(all="ignore"):
            variate = np.log(self.rate[..., None, :], dtype=float) - np.log(yearly)[..., None]
            return self._pareto.from_gumbel(variate)

    def _own_estimate(self, share: np.ndarray, target: np.ndarray) -> np.ndarray:
        """The inverse of `yearly_rate`, or NaN."""
        rate, levels = self._curve
        with np.errstate(all="ignore"):
            rarity = np.log(share * rate / target)
            segment = np.searchsorted(_RARITY[1:-1], rarity)
            low, high = (np.take_along_axis(levels, segment + end, -1) for end in (0, 1))
            level = low + (high - low) * (rarity - _RARITY[segment]) / np.diff(_RARITY)[segment]
        return np.where(rarity >= 0, level, np.nan)

    def _combined_by_draw(
        self, ordinary: DeltaEstimate, drawn: np.ndarray, share: np.ndarray, target: np.ndarray
    ) -> np.ndarray:
        """The ordinary storms' tail keeps its form, and moves with their `drawn` level."""
        tail = Gev(drawn, *(np.asarray(one)[..., None] for one in ordinary.tail[1:]))

        def own(times: np.ndarray) -> np.ndarray:
            with np.errstate(divide="ignore"):
                levels = self._levels_by_draw(times / share)
            return np.where(levels >= self._pareto.location, levels, np.nan)

        def rate(value: np.ndarray) -> np.ndarray:
            return target * tail.rate(value) + share[..., None] * self._rates_by_draw(value)

        low, high = (
            np.fmax(drawn, own(target)),
            np.fmax(tail.from_gumbel(np.log(2)), own(target / 2)),
        )
        return _solve(rate, low, high, target, steps=3)


def _drawn(estimate: DeltaEstimate, probability: np.ndarray) -> np.ndarray:
    """`(..., n, draw)`, from the law whose quantiles are the estimate's skewed intervals."""
    from scipy.special import ndtri

    return DeltaEstimate.stack([estimate]).quantile(ndtri(probability))


def _median(draws: np.ndarray) -> np.ndarray:
    """Several times as fast as NumPy's, as the draws are odd in number, and all NaN or none."""
    return np.partition(draws, DRAWS // 2)[..., DRAWS // 2]


def _central(draws: np.ndarray, confidence: float) -> np.ndarray:
    tail = (1 - confidence) / 2
    with np.errstate(invalid="ignore"):
        return np.quantile(draws, [tail, 1 - tail], axis=-1, method="hazen")


def _solve(
    rate: Rate, low: np.ndarray, high: np.ndarray, target: np.ndarray, steps: int
) -> np.ndarray:
    """Where a falling `rate` is `target`, by the Illinois method on its logarithm."""

    def excess(value: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(rate(value) / target, 0.01))

    with np.errstate(all="ignore"):
        old, new, at_old, at_new = high, low, excess(high), excess(low)
        for step in range(steps + 1):
            secant = new - at_new * (new - old) / (at_new - at_old)
            value = np.where(np.isfinite(secant), secant, new).clip(low, high)
            if step < steps:
                at_value = excess(value)
                crossed = at_value * at_new < 0
                old, at_old = np.where(crossed, new, old), np.where(crossed, at_new, at_old / 2)
                new, at_new = value, at_value
    return value

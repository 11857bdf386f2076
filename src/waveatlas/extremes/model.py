"""A fitted model: its distribution at any instant, and return levels with their errors."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from waveatlas.extremes.distribution import Gev, gumbel_variate, period_of_rate
from waveatlas.extremes.terms import Terms

_MAX_STEPS = 100

# How far a level must rise, in its own scales under a Gumbel tail, for its error to double.
_DOUBLING_SCALES = 3.7


class DeltaEstimate(NamedTuple):
    """A function of the coefficients, with its delta-method error."""

    value: np.ndarray
    standard_error: np.ndarray
    gradient: np.ndarray  # (..., term)
    # Of a return level: the Pareto distribution of the excesses over it.
    tail_scale: np.ndarray | float = np.inf
    tail_shape: np.ndarray | float = 0.0

    @property
    def tail(self) -> Gev:
        """Its `rate` is 1 at the level."""
        return Gev(self.value, np.asarray(self.tail_scale), np.asarray(self.tail_shape))

    @classmethod
    def stack(cls, estimates: Sequence["DeltaEstimate"]) -> "DeltaEstimate":
        """Along a new axis, after those of the values."""
        axis, parts = np.ndim(estimates[0].value), zip(*estimates, strict=True)
        return cls(*(np.stack(np.broadcast_arrays(*part), axis) for part in parts))

    def interval(self, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        """The textbook's, which is symmetric."""
        return self._replace(tail_scale=np.inf).skewed_interval(confidence)

    def skewed_interval(self, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        score = NormalDist().inv_cdf(0.5 + confidence / 2)
        return self.quantile(-score), self.quantile(score)

    def quantile(self, score: ArrayLike) -> np.ndarray:
        """The bound at a normal score.

        A higher level means a heavier tail, and so a larger error than that at the estimate. The
        skew comes from the tail alone, so it holds for any variable, origin and units.
        """
        margin = np.multiply(score, self.standard_error)
        growth = 1 + abs(margin) / (_DOUBLING_SCALES * self.tail_scale * np.exp(-self.tail_shape))
        return self.value + np.where(margin > 0, margin * growth, margin / growth)


@dataclass(frozen=True)
class Model:
    """Coefficients `(..., term)` and their covariance; any leading axes are locations.

    Every method takes a `basis` from `Terms.basis`, which fixes the instants. Products are taken
    a location at a time, so that a result does not depend on which locations share the array.
    """

    terms: Terms
    coefficient: np.ndarray
    covariance: np.ndarray

    def at(self, location: int | slice | np.ndarray) -> "Model":
        return Model(self.terms, self.coefficient[location], self.covariance[location])

    def distribution(self, basis: np.ndarray) -> Gev:
        """The GEV at each instant, `(..., instant)`; NaN where the scale is not positive."""
        location, scale, shape = (self._predictor(basis, parameter)[0] for parameter in range(3))
        if self.terms.scale_link == "log":
            return Gev(location, np.exp(scale), shape)
        return Gev(location, np.where(scale > 0, scale, np.nan), shape)

    def instant_level(self, basis: np.ndarray, period: float) -> DeltaEstimate:
        """The GEV quantile at `1 / period` at each instant, `(..., instant)`."""
        gev, variate = self.distribution(basis), gumbel_variate(period)
        runs = self._chain(basis, gev, gev.slopes(variate))
        parts = [factor[..., None] * basis[columns].T for columns, factor in runs]
        gradient = np.concatenate(parts, axis=-1)
        variance = ((gradient @ self.covariance) * gradient).sum(-1)
        tail = gev.scale * np.exp(gev.shape * variate), gev.shape
        return DeltaEstimate(gev.from_gumbel(variate), np.sqrt(variance), gradient, *tail)

    def level(self, basis: np.ndarray, weights: ArrayLike, period: ArrayLike) -> DeltaEstimate:
        """The value exceeded once in `period` repeats of a stretch of time, `(...)`.

        Solves equation 10 of Menéndez et al. (2009). `weights`, `([...,] instant)`, is the number
        of blocks that each instant stands for: they sum to 12 for a year of monthly maxima.
        The model of one location takes many periods at once.
        """
        gev, weights = self._weighted(basis, weights)
        rate = np.exp(-gumbel_variate(period))
        value = _solve_level(gev, weights, rate)
        variate, density = _density(gev, weights, value)
        with np.errstate(divide="ignore", invalid="ignore"):
            # The level moves as the density-weighted mean of each instant's own quantile.
            share = density / density.sum(-1, keepdims=True)
            scale, shape = rate / density.sum(-1), np.vecdot(share, gev.shape)
        gradient = self._summed_gradient(basis, gev, variate, share)
        return self.estimate(value, gradient)._replace(tail_scale=scale, tail_shape=shape)

    def mean_level(self, basis: np.ndarray, weights: ArrayLike, period: float) -> DeltaEstimate:
        """The weighted sum over instants of `instant_level`, `(...)`. Weights may be negative."""
        gev, weights = self._weighted(basis, weights)
        variate = gumbel_variate(period)
        gradient = self._summed_gradient(basis, gev, variate, weights)
        return self.estimate((weights * gev.from_gumbel(variate)).sum(-1), gradient)

    def rate(self, basis: np.ndarray, weights: ArrayLike) -> Callable[[ArrayLike], np.ndarray]:
        """The expected exceedances in a stretch of time, as a function of values `(...)`."""
        gev, counts = self._weighted(basis, weights)

        def rate(value: ArrayLike) -> np.ndarray:
            rates = gev.rate(np.asarray(value, float)[..., None])
            return (counts * np.where(counts > 0, rates, 0.0)).sum(-1)

        return rate

    def return_period(self, basis: np.ndarray, weights: ArrayLike, value: ArrayLike) -> np.ndarray:
        """The inverse of `level`; infinite above the upper end point."""
        return period_of_rate(self.rate(basis, weights)(value))

    def estimate(self, value: np.ndarray, gradient: np.ndarray) -> DeltaEstimate:
        """A function of the coefficients, `(...)`, with the error that its gradient implies."""
        variance = (gradient[..., None, :] @ self.covariance @ gradient[..., None])[..., 0, 0]
        return DeltaEstimate(value, np.sqrt(variance.clip(0)), gradient)

    def _weighted(self, basis: np.ndarray, weights: ArrayLike) -> tuple[Gev, np.ndarray]:
        """The distribution, made harmless where it has no weight and may be undefined."""
        gev = self.distribution(basis)
        weights = np.broadcast_to(np.asarray(weights, float), gev.location.shape)
        return gev._replace(scale=np.where(weights == 0, 1.0, gev.scale)), weights

    def _sum(self, basis: np.ndarray, chosen: list[int]) -> np.ndarray:
        columns = basis[[self.terms.table[index].column for index in chosen]]
        return (np.ascontiguousarray(self.coefficient[..., None, chosen]) @ columns)[..., 0, :]

    def _predictor(self, basis: np.ndarray, parameter: int) -> tuple[np.ndarray, ...]:
        """A predictor; under a multiplicative trend, also that factor and its product."""
        own = {i: term for i, term in enumerate(self.terms.table) if term.parameter == parameter}
        exponent = [i for i, term in own.items() if term.multiplies]
        if not exponent:
            return (self._sum(basis, list(own)),)
        seasonal = [i for i, term in own.items() if term.kind in ("mean", "harmonic")]
        added = [i for i in own if i not in seasonal and i not in exponent]
        growth = np.exp(self._sum(basis, exponent))
        grown = growth * self._sum(basis, seasonal)
        return grown + self._sum(basis, added), growth, grown

    def _chain(
        self, basis: np.ndarray, gev: Gev, slopes: tuple[np.ndarray, ...]
    ) -> Iterator[tuple[list[int], np.ndarray]]:
        """The terms' columns of the basis, in runs, and what turns those into derivatives."""
        by_location, by_scale, by_shape = slopes
        if self.terms.scale_link == "log":
            by_scale = by_scale * gev.scale
        for parameter, slope in enumerate((by_location, by_scale, by_shape)):
            own = [term for term in self.terms.table if term.parameter == parameter]
            if not any(term.multiplies for term in own):
                yield [term.column for term in own], slope
                continue
            _, growth, grown = self._predictor(basis, parameter)
            by_kind = {"mean": growth, "harmonic": growth, "trend": grown}
            for kind, run in groupby(own, attrgetter("kind")):
                yield [term.column for term in run], slope * by_kind.get(kind, 1.0)

    def _summed_gradient(
        self, basis: np.ndarray, gev: Gev, variate: np.ndarray, weights: np.ndarray
    ) -> np.ndarray:
        runs = self._chain(basis, gev, tuple(weights * slope for slope in gev.slopes(variate)))
        sums = [np.vecdot(factor[..., None, :], basis[columns]) for columns, factor in runs]
        return np.concatenate(sums, axis=-1)


Quantity = Callable[[Model], DeltaEstimate]


def _density(gev: Gev, weights: np.ndarray, value: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each instant's Gumbel variate at `value`, and its weighted density of exceedances there."""
    variate = gev.to_gumbel(value[..., None])
    idle = np.isposinf(variate) | (weights == 0)
    variate = np.where(idle, 0.0, variate)
    return variate, np.where(idle, 0.0, weights * np.exp(-(1 + gev.shape) * variate) / gev.scale)


def _solve_level(gev: Gev, weights: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Where the weighted rate of exceedances is `target`: Newton's method, kept in a bracket."""
    counted = weights > 0
    with np.errstate(all="ignore"):
        # One instant alone reaches the target at `low`; at `high` none exceeds its fair share.
        alone = gev.from_gumbel(np.log(weights / target[..., None]))
        shared = gev.from_gumbel(np.log(weights.sum(-1, keepdims=True) / target[..., None]))
        low = np.where(counted, alone, -np.inf).max(-1, initial=-np.inf)
        high = np.where(counted, shared, -np.inf).max(-1, initial=-np.inf)
        value = (low + high) / 2
        moving = np.isfinite(value)
        value = np.where(moving, value, np.nan)
        tolerance = 1e-10 * np.where(counted, gev.scale, 0.0).max(-1, initial=0.0)

        for _ in range(_MAX_STEPS):
            if not moving.any():
                break
            rates = np.where(counted, weights * gev.rate(value[..., None]), 0.0)
            local_scale = gev.scale + gev.shape * (value[..., None] - gev.location)
            rate, density = rates.sum(-1), np.where(rates > 0, rates / local_scale, 0.0).sum(-1)
            low, high = np.where(rate > target, value, low), np.where(rate > target, high, value)
            newton = value + np.log(rate / target) * rate / density
            following = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
            value, moving = (
                np.where(moving, following, value),
                moving & (np.abs(following - value) > tolerance),
            )
    return np.where(moving, np.nan, value)

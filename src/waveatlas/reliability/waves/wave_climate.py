"""The chance that a month's highest sea state exceeds a height, by a fitted model."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtri

from waveatlas.calibration.factor import Factor
from waveatlas.extremes.cyclones import Cyclones, Rate
from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.model import Model
from waveatlas.reliability.distributions import to_gumbel

_LEVELS = 1025
_DRAWS = 200
_COARSER = 4  # the draws only set an interval, and can do with fewer levels
LOWEST, HIGHEST = 0.05, 100.0  # metres; a sea state outside counts as one at the limit
_NEVER = 28.0  # a Gumbel variate that one month in 10¹² exceeds


@dataclass(frozen=True)
class Exceedance:
    """P(monthly maximum > level), on (..., level). It is 1 at the first level by convention."""

    levels: np.ndarray
    probability: np.ndarray

    def above(self, height: float) -> "Exceedance":
        """Counting only the sea states higher than `height`."""
        first = np.searchsorted(self.levels, height)
        return Exceedance(
            self.levels, np.minimum(self.probability, self.probability[..., first, None])
        )


@dataclass(frozen=True)
class WaveClimate:
    """A fitted model, and the observed `months` whose covariates stand for the climate.

    A model without covariates needs only one year's months.
    """

    model: Model
    posterior: Model
    """The fit that says best how uncertain the model is."""
    basis: np.ndarray
    """For each month in turn, the instants that `weights` has."""
    weights: np.ndarray
    """How many of the model's blocks each instant of a month stands for."""
    months: np.ndarray
    """Counted from January of year 0."""
    weather_type: np.ndarray | None = None
    """The type of each of `months`."""
    threshold: float = 0.0
    """A model of storm peaks is only an extrapolation below this height."""
    description: dict[str, str] = field(default_factory=dict)
    block: Literal["month", "year"] = "month"
    """A model of annual maxima has one storm a year, which counts as January's."""
    factor: Factor | None = None
    """The calibration, which multiplies every height of the model."""
    cyclones: Cyclones | None = None
    """A second kind of storm, if the site has any. `model` is then of the ordinary ones."""

    @cached_property
    def unobserved(self) -> list[int]:
        """The calendar months, from 0, of which the model knows nothing. They have no storms."""
        absent = np.setdiff1d(range(12), self.months % 12)
        return absent.tolist() if self.block == "month" else []

    @cached_property
    def weather_types(self) -> dict[int, np.ndarray]:
        """For each type that occurs, a mask over `months`."""
        if self.weather_type is None:
            return {}
        return {int(kind): self.weather_type == kind for kind in np.unique(self.weather_type)}

    @cached_property
    def _groups(self) -> np.ndarray:
        """Weights (group, month) that average over each calendar month, then over each type."""
        masks = [self.months % 12 == month for month in range(12)]
        members = np.array([*masks, *self.weather_types.values()], float)
        return members / np.maximum(members.sum(axis=1, keepdims=True), 1)

    @cached_property
    def _fitted(self) -> "_Storms":
        factor = self.factor.estimate if self.factor else 1.0
        rate = self.cyclones.yearly_rate if self.cyclones else None
        return _Storms(self.model.distribution(self.basis), factor, rate)

    @cached_property
    def _drawn(self) -> list["_Storms"]:
        """The same under coefficients, a factor and cyclones drawn from their laws."""
        model, rng = self.posterior, np.random.default_rng(0)
        coefficients = rng.multivariate_normal(
            model.coefficient, model.covariance, _DRAWS, method="eigh"
        )
        gevs = Model(model.terms, coefficients, model.covariance).distribution(self.basis)
        # One from each equally likely stretch, since so few draws must fix the ends of an interval.
        scores = ndtri((rng.permutation(_DRAWS) + 0.5) / _DRAWS)
        factors = self.factor.at_scores(scores) if self.factor else np.ones(_DRAWS)
        rates = self.cyclones.some_rates(_DRAWS) if self.cyclones else [None] * _DRAWS
        return list(map(_Storms, map(Gev, *gevs), factors, rates))

    @cached_property
    def levels(self) -> np.ndarray:
        """Heights in metres that span every sea state that the fit or its error allows."""
        top = min(np.nanmax([storms.highest for storms in self._drawn]), HIGHEST)
        # Evenly spaced among calm seas, and in proportion to the height among storms.
        return np.geomspace(LOWEST + 2, top + 2, _LEVELS) - 2

    @cached_property
    def each_month(self) -> Exceedance:
        """For each of `months`."""
        return self._tabulate(self._fitted, self.levels)

    @cached_property
    def grouped(self) -> Exceedance:
        """For January to December, and then for each of `weather_types`."""
        return Exceedance(self.levels, self._groups @ self.each_month.probability)

    @cached_property
    def grouped_draws(self) -> Exceedance:
        """`grouped` under each draw of the coefficients, (draw, group, level)."""
        levels = self.levels[::_COARSER]
        possible = [draw for draw in self._drawn if np.isfinite(draw.gev.scale).all()]
        tables = [self._groups @ self._tabulate(draw, levels).probability for draw in possible]
        return Exceedance(levels, np.array(tables))

    def annual_maximum(self) -> "AnnualMaximum":
        """The highest sea state of a year of independent months."""
        storms = self._fitted
        # Quantiles, not even steps: they crowd together towards the end of a bounded tail.
        quantiles = storms.factor * storms.gev.from_gumbel(np.linspace(-6, _NEVER, 400)[:, None])
        levels = np.unique(np.hstack([quantiles.min(axis=1), quantiles.max(axis=1)]))
        if self.cyclones:
            levels = np.union1d(levels, np.linspace(levels[0], storms.highest, 800))
        levels = np.hstack([LOWEST, levels[(levels > LOWEST) & (levels < HIGHEST)]])
        monthly = self._groups[:12] @ self._tabulate(storms, levels).probability
        with np.errstate(divide="ignore"):
            variates = -np.log(-np.log1p(-np.minimum(monthly, 1)).sum(axis=0))
        finite = np.isfinite(variates)
        variates, first = np.unique(variates[finite], return_index=True)
        return AnnualMaximum(PchipInterpolator(variates, levels[finite][first]))

    def _tabulate(self, storms: "_Storms", levels: np.ndarray) -> Exceedance:
        raw = levels / storms.factor
        rates = storms.gev.rate(raw[:, None]).reshape(levels.size, self.months.size, -1)
        monthly = (rates @ self.weights).T
        if self.cyclones and storms.cyclone_rate:
            monthly += np.outer(self.cyclones.season[self.months % 12], storms.cyclone_rate(raw))
        probability = -np.expm1(-monthly)
        probability[:, 0] = 1
        return Exceedance(levels, probability)


class _Storms(NamedTuple):
    """One state of the model, whose heights the calibration `factor` multiplies."""

    gev: Gev  # at each instant
    factor: float
    cyclone_rate: Rate | None  # a year

    @property
    def highest(self) -> float:
        """A calibrated height that is never exceeded."""
        top = self.factor * np.fmax.reduce(self.gev.from_gumbel(_NEVER))
        if self.cyclone_rate is None:
            return top
        heights = np.linspace(LOWEST, HIGHEST, 1000)
        possible = self.cyclone_rate(heights / self.factor) > np.exp(-_NEVER)
        return max(top, heights[min(possible.sum(), len(heights) - 1)])


@dataclass(frozen=True)
class AnnualMaximum:
    """A distribution given by its quantiles against the Gumbel variate."""

    quantile: PchipInterpolator

    def from_normal(self, scores: np.ndarray) -> tuple[np.ndarray, ...]:
        return (self.quantile(np.clip(to_gumbel(scores[0]), *self.quantile.x[[0, -1]])),)

    def moments(self) -> tuple[float, float]:
        scores = np.linspace(-8, 8, 801)
        (heights,), weights = self.from_normal(scores[None]), np.exp(-(scores**2) / 2)
        mean = np.average(heights, weights=weights)
        return mean, np.sqrt(np.average((heights - mean) ** 2, weights=weights))

"""The calibration factor, and what it makes of a level and its interval."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr
from scipy.special import ndtri

from waveatlas.calibration.cells import at_places
from waveatlas.variables import CALIBRATED_LEVELS, FACTOR, describe, provenance

Values = Any  # numbers, or NumPy or xarray arrays


class HeightLaw(NamedTuple):
    """Buoy ∝ model ** `exponent`, which gives the factor itself at `anchor_height`."""

    exponent: float
    exponent_error: float
    anchor_height: float  # the model's mean over the maxima that gave the factor


@dataclass(frozen=True)
class Factor:
    """What a model's extremes are multiplied by, with its interval: numbers, or maps of them."""

    estimate: Values
    lower: Values
    upper: Values
    confidence: float
    duration_hours: float  # of the sea states that calibrated values stand for; NaN if unknown
    law: HeightLaw | None = None

    @classmethod
    def of(cls, result: xr.Dataset) -> Self | None:
        """The factor that a result holds, or None if it is not calibrated."""
        if "calibration_factor" not in result:
            return None
        attrs = result["calibration_factor"].attrs
        estimate, lower, upper = (
            result[name].reset_coords(drop=True).compute()
            if result[name].ndim
            else float(result[name])
            for name in FACTOR
        )
        law = None
        if "exponent" in attrs:
            law = HeightLaw(*(float(attrs[key]) for key in HeightLaw._fields))
        confidence, hours = (float(attrs[key]) for key in ("confidence", "duration_hours"))
        return cls(estimate, lower, upper, confidence, hours, law)

    def scale(self, raw: Values) -> Values:
        """The calibrated value of a height that has no interval, or of a difference of two."""
        return raw * self.estimate

    def apply(
        self, estimate: Values, lower: Values, upper: Values
    ) -> tuple[Values, Values, Values]:
        """A calibrated level and its bounds, from raw ones of the factor's confidence.

        On each side the independent errors add in quadrature, so a skewed interval stays
        skewed: the method of variance estimates recovery. With a `law`, the interval also
        takes in that of the power law, carried from the buoys' storms to the level.
        """
        level = self.scale(estimate)
        least, most = self._bounds(estimate, lower, upper)
        if self.law is None:
            return level, least, most
        exponent, error, height = self.law
        # A lower bound can be negative, and a power of that is no number.
        ratios = [np.maximum(raw / height, 1e-3) for raw in (estimate, lower, upper)]
        centre, low, high = (height * ratio**exponent for ratio in ratios)
        slack = np.exp(self._quantile * error * abs(np.log(ratios[0])))
        low = centre - np.hypot(centre - low, centre - centre / slack)
        high = centre + np.hypot(high - centre, centre * slack - centre)
        low, high = self._bounds(centre, low, high)
        return level, np.minimum(least, low), np.maximum(most, high)

    def at_height(self, raw: float) -> Self:
        """A plain factor, whose interval holds all the doubt that there is at one raw height."""
        if self.law is None:
            return self
        _, lower, upper = self.apply(raw, raw, raw)
        return replace(self, lower=max(lower / raw, self.lower / 2), upper=upper / raw, law=None)

    def at_scores(self, scores: np.ndarray) -> np.ndarray:
        """The factors at these standard normal scores: lognormal on each side of the estimate."""
        bound = np.where(scores < 0, self.lower, self.upper)
        return self.estimate * (bound / self.estimate) ** (abs(scores) / self._quantile)

    @property
    def _quantile(self) -> float:
        return float(ndtri((1 + self.confidence) / 2))

    def _bounds(self, estimate: Values, lower: Values, upper: Values) -> tuple[Values, Values]:
        below = np.hypot(self.scale(estimate - lower), estimate * (self.estimate - self.lower))
        above = np.hypot(self.scale(upper - estimate), estimate * (self.upper - self.estimate))
        return self.scale(estimate) - below, self.scale(estimate) + above


def calibrated_levels(levels: xr.Dataset, calibration: xr.Dataset) -> xr.Dataset:
    """The factor, and a calibrated twin of each return level and bound that `levels` holds."""
    local = local_factor(calibration, levels)
    factor = Factor.of(local)
    assert factor is not None
    twins: dict[str, xr.DataArray] = {}
    for names in level_groups(levels):
        values = factor.apply(*(levels[name] for name in names))
        twins |= {f"calibrated_{name}": twin for name, twin in zip(names, values, strict=True)}
    dataset = xr.Dataset(
        {
            name: twin.drop_attrs(deep=False).astype(CALIBRATED_LEVELS[name].dtype)
            for name, twin in twins.items()
        }
    )
    units = levels["annual_return_level"].attrs.get("units", "m")
    dataset = describe(dataset, units)
    dataset = dataset.assign({name: local[name].variable for name in FACTOR})
    return dataset.assign_attrs(provenance(levels, calibration))


def local_factor(calibration: xr.Dataset, places: xr.Dataset | xr.DataArray) -> xr.Dataset:
    """The factor and its bounds, at the `lat` and `lon` of `places` if it varies in space."""
    return xr.Dataset({name: at_places(calibration[name], places) for name in FACTOR})


def level_groups(levels: xr.Dataset) -> list[tuple[str, str, str]]:
    """The names of each raw level that `levels` holds, with each pair of its bounds."""
    return [
        (name, f"{stem}_lower", f"{stem}_upper")
        for name in ("annual_return_level", "monthly_return_level")
        for stem in (name, f"{name}_bootstrap")
        if f"{stem}_lower" in levels
    ]

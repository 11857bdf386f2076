"""The calibration factor, and what it makes of a level and its interval."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr
from scipy.special import ndtri

from waveatlas.variables import CALIBRATED_LEVELS, FACTOR, describe, provenance

Values = Any  # numbers, or NumPy or xarray arrays


@dataclass(frozen=True)
class Factor:
    """What a model's extremes are multiplied by, with its interval."""

    estimate: float
    lower: float
    upper: float
    confidence: float
    duration_hours: float  # of the sea states that calibrated values stand for

    @classmethod
    def of(cls, result: xr.Dataset) -> Self | None:
        """The factor that a result holds, or None if it is not calibrated."""
        if "calibration_factor" not in result:
            return None
        factor = result["calibration_factor"]
        lower, upper = (float(result[f"{factor.name}_{side}"]) for side in ("lower", "upper"))
        confidence, hours = (float(factor.attrs[key]) for key in ("confidence", "duration_hours"))
        return cls(float(factor), lower, upper, confidence, hours)

    def apply(
        self, estimate: Values, lower: Values, upper: Values
    ) -> tuple[Values, Values, Values]:
        """A calibrated level and its bounds, from raw ones of the factor's confidence.

        On each side the two independent errors add in quadrature, so a skewed interval stays
        skewed: the method of variance estimates recovery.
        """
        level = self.estimate * estimate
        below = np.hypot(
            self.estimate * (estimate - lower), (self.estimate - self.lower) * estimate
        )
        above = np.hypot(
            self.estimate * (upper - estimate), (self.upper - self.estimate) * estimate
        )
        return level, level - below, level + above

    @property
    def log_error(self) -> float:
        """The standard deviation of the normal law of the factor's logarithm."""
        return float(np.log(self.upper / self.estimate) / ndtri((1 + self.confidence) / 2))


def calibrated_levels(levels: xr.Dataset, calibration: xr.Dataset) -> xr.Dataset:
    """The factor, and a calibrated twin of each return level and bound that `levels` holds."""
    factor = Factor.of(calibration)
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
    dataset = dataset.assign({name: calibration[name].variable for name in FACTOR})
    return dataset.assign_attrs(provenance(levels, calibration))


def level_groups(levels: xr.Dataset) -> list[tuple[str, str, str]]:
    """The names of each raw level that `levels` holds, with each pair of its bounds."""
    return [
        (name, f"{stem}_lower", f"{stem}_upper")
        for name in ("annual_return_level", "monthly_return_level")
        for stem in (name, f"{name}_bootstrap")
        if f"{stem}_lower" in levels
    ]

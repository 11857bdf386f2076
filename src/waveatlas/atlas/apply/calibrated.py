"""The calibrated twins of the levels under new pressure."""

import xarray as xr

from waveatlas.calibration.factor import Factor
from waveatlas.variables import FACTOR

_WINDOW_LEVELS = ("annual_return_level", "season_return_level")


def with_calibration(applied: xr.Dataset, atlas: xr.Dataset) -> xr.Dataset:
    """If the atlas is calibrated, add its factor and the calibrated levels."""
    if (factor := Factor.of(atlas)) is None:
        return applied
    scaled = ["conditional_return_level"]
    values: dict[str, xr.DataArray] = {}
    for level in (name for name in _WINDOW_LEVELS if name in applied):
        bounded = level, f"{level}_lower", f"{level}_upper"
        values |= dict(zip(bounded, factor.apply(*(applied[n] for n in bounded)), strict=True))
        scaled += [f"{level}_change", f"{level}_change_spread"]
    values |= {name: factor.scale(applied[name]) for name in scaled if name in applied}
    # Copies keep the attributes and the compression of the raw variables.
    twins = {f"calibrated_{name}": applied[name].copy(data=values[name].data) for name in values}
    return applied.assign(twins | {name: atlas[name].compute() for name in FACTOR})

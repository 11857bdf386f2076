"""Adding the calibrated levels to a result file."""

from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.calibration.cells import buoy_distance, positions
from waveatlas.calibration.factor import Factor, calibrated_levels, level_groups, local_factor
from waveatlas.calibration.shelter import is_sheltered
from waveatlas.calibration.spread import SHELTERED
from waveatlas.pipeline.publishing.tile_merging import open_raw
from waveatlas.storage import open_result
from waveatlas.variables import FACTOR, VARIABLES


def add_calibration(path: Path, calibration: xr.Dataset) -> None:
    """Put calibrated levels beside a file's raw ones, a map at a time since a grid may be large."""
    with open_result(path) as raw:
        groups, places = level_groups(raw), raw["annual_return_level"].dims[1:]
        declared = calibrated_levels(raw.isel(dict.fromkeys(places, slice(1))), calibration)
        whole = _factor_at_places(raw, calibration)
        factor = Factor.of(whole)
        assert factor is not None
    whole.to_netcdf(path, mode="a", engine="netcdf4")

    with open_raw(path, "r+") as dataset:
        dataset.setncatts(declared.attrs)  # the buoys' credits join those of the waves
        for name, twin in declared.drop_vars(FACTOR).data_vars.items():
            like = dataset[str(name).removeprefix("calibrated_")]
            made = dataset.createVariable(str(name), twin.dtype, like.dimensions, fill_value=np.nan)
            located = {"coordinates": like.coordinates} if "coordinates" in like.ncattrs() else {}
            made.setncatts(twin.attrs | located)
        for names in groups:
            for index in np.ndindex(dataset[names[0]].shape[: -len(places)]):
                calibrated = factor.apply(*(dataset[name][index] for name in names))
                for name, values in zip(names, calibrated, strict=True):
                    dataset[f"calibrated_{name}"][index] = np.asarray(values)


def with_calibration(raw: xr.Dataset, calibration: xr.Dataset) -> xr.Dataset:
    """The same for a result in memory."""
    levels = calibrated_levels(raw, calibration)
    at_places = _factor_at_places(raw, calibration)
    return raw.assign(levels.data_vars).assign(at_places.data_vars).assign_attrs(levels.attrs)


def _factor_at_places(raw: xr.Dataset, calibration: xr.Dataset) -> xr.Dataset:
    """With what casts doubt on it there."""
    places = raw["annual_return_level"].dims[1:]
    found = local_factor(calibration, raw).transpose(*places, missing_dims="ignore")
    found["buoy_distance"] = buoy_distance(raw, calibration)
    if calibration["spread"] < SHELTERED:
        found["sheltered"] = _sheltered(raw)
    return found


def _sheltered(raw: xr.Dataset) -> xr.Variable:
    """Which places with a level are inshore or enclosed. A site counts where it was asked for."""
    level = raw["annual_return_level"][0]
    lat, lon = positions(level)
    if "requested_lat" in raw:
        lat, lon = raw["requested_lat"].values, raw["requested_lon"].values
    found = is_sheltered(np.where(level.notnull().values.ravel(), lat, np.nan), lon)
    marks = found.reshape(level.shape).astype(np.int8)
    return xr.Variable(level.dims, marks, VARIABLES["sheltered"].attributes())

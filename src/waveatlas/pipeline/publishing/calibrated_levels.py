"""Adding the calibrated levels to a result file."""

from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.calibration.cells import buoy_distance
from waveatlas.calibration.factor import Factor, calibrated_levels, level_groups
from waveatlas.pipeline.publishing.tile_merging import open_raw
from waveatlas.storage import open_result
from waveatlas.variables import FACTOR


def add_calibration(path: Path, calibration: xr.Dataset) -> None:
    """Put calibrated levels beside a file's raw ones, a map at a time since a grid may be large."""
    factor = Factor.of(calibration)
    assert factor is not None
    with open_result(path) as raw:
        groups, places = level_groups(raw), raw["annual_return_level"].dims[1:]
        declared = calibrated_levels(raw.isel(dict.fromkeys(places, slice(1))), calibration)
        whole = calibration[list(FACTOR)].drop_attrs(deep=False)
        whole["buoy_distance"] = buoy_distance(raw, calibration)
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
                    dataset[f"calibrated_{name}"][index] = values

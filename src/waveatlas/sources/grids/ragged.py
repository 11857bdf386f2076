"""Station files in which each station has its own times (CF conventions, appendix H.2.2-H.2.5)."""

import numpy as np
import xarray as xr

from waveatlas.sources.grids.time_axis import is_date


def on_shared_times(dataset: xr.Dataset, name: str) -> xr.Dataset:
    """Put a ragged or padded station variable on (time, station). Other layouts pass unchanged."""
    variable = dataset[name]
    dates = [str(key) for key, other in dataset.variables.items() if is_date(other)]
    clock = next((key for key in dates if dataset[key].dims == variable.dims), None)
    if clock is None or (owners := _owners(dataset, variable)) is None:
        return dataset
    station_dim, station = owners
    stamps = dataset[clock].values.ravel()
    written = (abs(stamps) < 9e18) & ~np.isin(stamps, dataset[clock].attrs.get("_FillValue", []))
    times, row = np.unique(stamps[written], return_inverse=True)

    shared = dataset.drop_dims([dim for dim in variable.dims if dim != station_dim])
    for key, observed in dataset.data_vars.items():
        if observed.dims == variable.dims and key != clock and observed.dtype.kind in "fiu":
            table = np.full((times.size, dataset.sizes[station_dim]), np.nan)
            table[row, station[written]] = observed.values.ravel()[written]
            shared[key] = (("time", station_dim), table, observed.attrs)
    return shared.assign_coords(time=("time", times, dataset[clock].attrs))


def _owners(dataset: xr.Dataset, variable: xr.DataArray) -> tuple[str, np.ndarray] | None:
    """The station dimension, and the station that made each observation."""
    for other in dataset.variables.values():
        if (other.attrs.get("sample_dimension"),) == variable.dims:  # holds each station's count
            return str(other.dims[0]), np.repeat(np.arange(other.size), other.values)
        if "instance_dimension" in other.attrs and other.dims == variable.dims:
            return other.attrs["instance_dimension"], other.values
    for other in dataset.variables.values():  # padded: (station, observation)
        names_stations = other.attrs.get("cf_role") == "timeseries_id" and other.ndim == 1
        if names_stations and variable.ndim == 2 and other.dims[0] in variable.dims:
            axis = variable.dims.index(other.dims[0])
            return str(other.dims[0]), np.indices(variable.shape)[axis].ravel()
    return None

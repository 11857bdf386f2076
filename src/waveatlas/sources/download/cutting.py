"""Cutting a request's year, and its cells, out of a file that holds more."""

from pathlib import Path

import dask
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.request import Request
from waveatlas.sources.grids.locations import TOLERANCE

STEPS_PER_CHUNK = 256


def open_as_stored(path: Path) -> xr.Dataset:
    """Open a file lazily, with its values still packed, so that a copy changes none of them."""
    return xr.open_dataset(path, engine="netcdf4", mask_and_scale=False, decode_times=False)


def positions(axis: np.ndarray, wanted: ArrayLike, name: str) -> np.ndarray:
    """Where on an axis of latitude or longitude the wanted degrees are."""
    degrees = np.asarray(wanted, float)
    distance = abs((axis - degrees[:, None] + 180) % 360 - 180)
    if (off_grid := ~(distance <= TOLERANCE).any(axis=1)).any():
        raise WaveAtlasError(f"the provider's grid has no {name} {degrees[off_grid][0]:g}")
    return distance.argmin(axis=1)


def at_cells(whole: xr.Dataset, cells: tuple[tuple[float, float], ...]) -> xr.Dataset:
    """Some cells of a grid, along `site`."""
    names = ("latitude", "longitude")
    found = {
        name: positions(whole[name].values, degrees, name)
        for name, degrees in zip(names, zip(*cells, strict=True), strict=True)
    }
    each = [whole.isel({name: found[name][n] for name in names}) for n in range(len(cells))]
    gridded = [name for name in whole.data_vars if set(names) <= set(whole[name].dims)]
    return xr.concat(each, "site", data_vars=gridded, coords=list(names), compat="override")


def write_year(whole: xr.Dataset, request: Request, target: Path) -> bool:
    """Write the request's year, a chunk at a time, and return whether there was any of it."""
    clock = whole["valid_time" if "valid_time" in whole.variables else "time"]
    (time,) = clock.dims
    times = xr.decode_cf(xr.Dataset({"times": ("step", clock.values, clock.attrs)}))["times"]
    steps = np.flatnonzero(times.dt.year == request.year)
    if not steps.size:
        return False
    year = whole.isel({time: slice(steps[0], steps[-1] + 1)})
    year = at_cells(year, request.cells) if request.cells and "site" not in year.dims else year
    field = year[request.variable]
    stored = field.encoding.get("preferred_chunks") or {time: STEPS_PER_CHUNK}
    chunks = {dim: min(stored.get(dim, size), size) for dim, size in field.sizes.items()}
    year = year.assign({request.variable: field.chunk(chunks)}).drop_encoding()
    packing = {"zlib": True, "complevel": 1, "chunksizes": tuple(chunks.values())}
    with dask.config.set(scheduler="synchronous"):
        year.to_netcdf(target, engine="netcdf4", encoding={request.variable: packing})
    return True

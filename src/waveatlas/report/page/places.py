"""The cells and sites that the page holds, and their values."""

from dataclasses import dataclass
from itertools import count

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.report.results import Results
from waveatlas.variables import CHANGES, VARIABLES, Status

MAX_CELLS = 20_000  # at sea
MAX_STATIONS = 2_000  # fewer, as each is a shape of its own on the map
_MAX_GRID = 250_000  # land included
_MAX_NODE_VALUES = 8_000_000  # of one variable, which bounds the memory of writer and browser

VISIBLE = 0.005  # a smaller difference of levels is shown as 0.00


@dataclass(frozen=True)
class PagePlaces:
    """The sea cells of the grid, thinned by `stride`, and then the named sites or stations."""

    stride: int
    sea: xr.DataArray | None  # (lat, lon) of the thinned grid; None in a station atlas
    names: list[str]
    values: xr.Dataset  # (..., place), with `lat(place)` and `lon(place)`

    @property
    def cell_count(self) -> int:
        return self.values.sizes["place"] - len(self.names)

    def site(self, index: int) -> xr.Dataset:
        return self.values.isel(place=self.cell_count + index)


def whole_atlas(results: Results) -> xr.Dataset:
    """The atlas and its fits together, still on disk."""
    return results.atlas.merge(results.fits, compat="override", join="exact")


def least_stride(results: Results) -> int:
    """The finest thinning, along each dimension, that a browser will handle at once."""
    status = results.fits.status
    maps = len(results.return_periods) * int(np.prod(results.lattice))
    most = min(MAX_STATIONS if results.is_stations else MAX_CELLS, _MAX_NODE_VALUES // maps + 1)
    if results.is_stations:
        return -(-status.size // most)
    sea = status.values != Status.LAND
    return next(n for n in count(1) if sea[::n, ::n].sum() <= most and sea.size <= _MAX_GRID * n**2)


def gather_places(results: Results, stride: int) -> PagePlaces:
    """Read every `stride`-th row and column of a grid and all its sites, or every such station."""
    whole = whole_atlas(results)
    if results.is_stations:
        stations = whole if results.sites is None else results.sites
        kept = np.arange(stations.sizes["site"]) % stride == 0
        names = [str(name) for name in stations.site.values[kept]]
        return PagePlaces(stride, None, names, _read(_with_changes(stations, results), kept))

    sea = results.fits.status.transpose("lat", "lon") != Status.LAND
    if not sea.any():
        raise WaveAtlasError("fits.nc: every cell is land; choose a region with sea, and run again")
    # Start the thinned rows and columns at a sea cell, so that one at least is kept.
    thinned = tuple(slice(first % stride, None, stride) for first in np.argwhere(sea.values)[0])
    kept = np.zeros(sea.shape, bool)
    kept[thinned] = sea.values[thinned]
    parts = [_read(_with_changes(whole, results), kept)]
    if results.sites is not None:
        parts.append(
            _read(
                _with_changes(results.sites, results, "site_"),
                np.ones(len(results.site_names), bool),
            )
        )
    # A variable of the sites alone, such as a bootstrap bound, becomes NaN at the cells.
    values = xr.concat(parts, "place", data_vars="all", coords="minimal", compat="override")
    return PagePlaces(stride, sea[thinned], results.site_names, values)


def _with_changes(source: xr.Dataset, results: Results, prefix: str = "") -> xr.Dataset:
    """With the changes since a previous edition; NaN for a place or period that it lacked."""
    if results.changes is None:
        return source
    layers = {
        name: results.changes[prefix + name].reset_coords(drop=True).reindex_like(source)
        for name, variable in CHANGES.items()
        if variable.layer and prefix + name in results.changes
    }
    return source.assign(layers)


def _read(source: xr.Dataset, kept: np.ndarray) -> xr.Dataset:
    """The page's variables where `kept`, read a map at a time so that no large one loads whole."""
    locations = ("site",) if "site" in source.status.dims else ("lat", "lon")
    variables = {}
    for name, declared in VARIABLES.items():
        if declared.decimals is None or name not in source or not source[name].ndim:
            continue
        variable = source[name].variable
        dims = [dim for dim in variable.dims if dim not in locations]
        shape = [variable.sizes[dim] for dim in dims]
        values = np.empty((*shape, kept.sum()), np.result_type(variable.dtype, np.float32))
        # Small variables are read in one go, and large ones by their leading dimensions.
        outer = next(n for n in count() if n == len(dims) or np.prod(shape[n:]) * kept.size < 2e6)
        for index in np.ndindex(*shape[:outer]):
            slab = variable.isel(dict(zip(dims, index, strict=False))).load()
            values[index] = slab.transpose(..., *locations).values[..., kept]
        variables[name] = xr.Variable((*dims, "place"), values, variable.attrs)
    lat, lon = (axis.values[kept] for axis in xr.broadcast(source.lat, source.lon))
    read = xr.Dataset(variables, {"lat": ("place", lat), "lon": ("place", lon)})
    return read.assign_coords({dim: source[dim].values for dim in read.dims if dim in source.dims})

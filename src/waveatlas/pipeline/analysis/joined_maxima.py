"""Gathering the reduced years into the samples that are fitted."""

import json
from collections.abc import Sequence
from pathlib import Path

import dask
import numpy as np
import xarray as xr

from waveatlas.atlas.site_cells import as_own_sites, select_sites, snap_sites
from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline.tiles import Tile, rectangles, split_into_tiles
from waveatlas.sampling.maxima import fill_months
from waveatlas.sampling.shifts import warn_of_change
from waveatlas.storage import open_result, write_netcdf, write_text

VALUES_IN_MEMORY = 20_000_000
NO_DAYS = "model: `pot` needs daily or finer waves, and these have one value a month; use `gev`"


def join_years(paths: Sequence[str]) -> xr.Dataset:
    """The reduced years as one dataset, which is lazy if it is large."""
    parts = [open_result(path).drop_encoding() for path in paths]
    if sum(part["maximum"].size for part in parts) > VALUES_IN_MEMORY:
        steps = max(VALUES_IN_MEMORY // 4 // parts[0]["maximum"][0].size, 1)
        parts = [part.chunk(time=steps) for part in parts]
    try:
        return xr.concat(parts, "time", join="exact", coords="minimal", compat="override")
    except ValueError as error:
        raise WaveAtlasError(
            "waves: the years are not all on the same grid; shorten waves.period to years that are"
        ) from error


def write_streamed(dataset: xr.Dataset, path: str | Path) -> None:
    with dask.config.set(scheduler="synchronous"):
        write_netcdf(dataset, path)


def plan_tiles(
    monthly: Sequence[str], maxima: str, tiles: str, *, min_coverage: float, tile_size: int
) -> None:
    """Write the monthly maxima of all years to `maxima`, and share their sea among `tiles`."""
    joined = fill_months(join_years(monthly))
    observed = joined["coverage"].variable >= min_coverage - 1e-6  # coverage is single precision
    joined["maximum"].data = joined["maximum"].variable.where(observed).data
    means = joined.get("mean", joined["maximum"]).where(xr.DataArray(observed))
    means.attrs = {"long_name": "daily maximum", "units": joined["maximum"].attrs["units"]}
    _warn_of_change(means, Path(tiles).with_name("means.nc"))
    write_streamed(joined.drop_vars("mean", errors="ignore"), maxima)
    sea = sea_mask(maxima)
    if not sea.any():
        raise WaveAtlasError(
            f"waves: no location has a month that is {min_coverage:.0%} observed. Move "
            "waves.region if it is all land or ice, or else lower waves.min_coverage"
        )
    write_text(json.dumps(split_into_tiles(sea.values, tile_size)), tiles)


def _warn_of_change(means: xr.DataArray, scratch: Path) -> None:
    """Large means are joined by time and searched by place, so they go through a file."""
    if means.chunks is None:
        warn_of_change(means)
        return
    write_streamed(means.to_dataset(name="mean"), scratch)
    with open_result(scratch) as stored:
        warn_of_change(stored["mean"])
    scratch.unlink()


def sea_mask(maxima: str) -> xr.DataArray:
    """Where there is at least one monthly maximum."""
    with open_result(maxima) as monthly:
        values = monthly["maximum"]
        sea = values[0].notnull().drop_vars("time").load()
        steps = max(VALUES_IN_MEMORY // sea.size, 1)
        for start in range(0, values.sizes["time"], steps):
            sea |= values[start : start + steps].notnull().any("time")
        return sea.transpose(*location_dims(sea))


def read_tile(paths: Sequence[str], tile: Tile, name: str = "maximum") -> xr.DataArray:
    """A variable of one tile, as `(time, cell)`, from files that follow each other in time."""
    parts = []
    for path in paths:
        with open_result(path) as reduced:
            if reduced.sizes["time"] == 0:
                raise WaveAtlasError(NO_DAYS)
            parts.append(read_cells(reduced[name], tile))
    return xr.concat(parts, "time", coords="minimal", compat="override")


def location_dims(values: xr.DataArray) -> tuple[str, ...]:
    return ("site",) if "site" in values.dims else ("lat", "lon")


def read_cells(values: xr.DataArray, tile: Tile) -> xr.DataArray:
    """Load one tile of `values(time, locations)` as `(time, cell)`, with its `lat` and `lon`."""
    dims = location_dims(values)
    values = values.transpose("time", *dims)
    shape = values.shape[1:]
    parts = [values.variable[:, *box].values for box in rectangles(tile.start, tile.stop, shape)]
    index = dict(zip(dims, np.unravel_index(np.arange(tile.start, tile.stop), shape), strict=True))
    places = {
        name: ("cell", values[name].values[index[str(values[name].dims[0])]], values[name].attrs)
        for name in ("lat", "lon")
    }
    return xr.DataArray(
        np.concatenate([part.reshape(len(part), -1) for part in parts], axis=1),
        dims=("time", "cell"),
        coords={"time": values["time"].variable, **places},
        name=values.name,
        attrs=values.attrs,
    )


def site_records(
    maxima: str,
    daily: Sequence[str],
    sites: dict[str, dict[str, float]],
    max_distance_km: float,
    cyclones: str | None = None,
) -> xr.Dataset:
    """Monthly and daily maxima, with any labels of `cyclones`, at the `sites` or every station."""
    snapped = snap_sites(sea_mask(maxima), sites, max_distance_km=max_distance_km)

    def at_sites(reduced: xr.Dataset) -> xr.Dataset:
        return (select_sites(reduced, snapped) if sites else reduced).load().drop_encoding()

    with open_result(maxima) as monthly:
        records = at_sites(monthly)
    if cyclones:
        with open_result(cyclones) as labels:
            records = records.assign(at_sites(labels)[list(labels)].data_vars)
    if not sites:
        records = as_own_sites(records)

    days, names = [], {"maximum": "daily_maximum", "coverage": "daily_coverage"}
    for path in daily:
        with open_result(path) as reduced:
            if "day" in reduced.dims:  # the sites.nc of an earlier run
                days.append(reduced[list(names.values())].load().drop_encoding())
            elif reduced.sizes["time"] and "distance" not in reduced:
                days.append(at_sites(reduced)[list(names)].rename(names | {"time": "day"}))
    if not days:
        return records
    joined = xr.concat([part.reset_coords(drop=True) for part in days], "day")
    joined["daily_maximum"].attrs["cell_methods"] = "day: maximum"
    return records.assign(joined.data_vars)

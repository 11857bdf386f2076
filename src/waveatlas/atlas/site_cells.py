"""Named sites, each of which takes the results of the nearest sea cell."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from waveatlas.errors import WaveAtlasError
from waveatlas.sampling.distances import great_circle_km
from waveatlas.variables import VARIABLES

FARTHEST_KM = 100.0  # from a site to its cell, unless the user allows more


def nearest_cells(
    sea_mask: xr.DataArray, lat: ArrayLike, lon: ArrayLike
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The latitude and longitude of the sea cell nearest to each position, and its distance in km.

    `sea_mask` is true at sea, on a grid or on any dimension with `lat` and `lon` coordinates.
    """
    sea = sea_mask.values.ravel() == 1
    if np.size(lat) and not sea.any():
        raise WaveAtlasError("there is no sea cell to take results from; widen the region")
    north, east = (
        sea_mask[axis].variable.set_dims(sea_mask.sizes).values.ravel()[sea]
        for axis in ("lat", "lon")
    )
    positions = np.column_stack([lat, lon])
    nearest = np.array([great_circle_km(y, x, north, east).argmin() for y, x in positions], np.intp)
    north, east = north[nearest], east[nearest]
    return north, east, great_circle_km(positions[:, 0], positions[:, 1], north, east)


def snap_sites(
    sea_mask: xr.DataArray, sites: Mapping[str, Mapping[str, float]], *, max_distance_km: float
) -> xr.Dataset:
    """The nearest sea cell to each of `sites`, which maps names to a `lat` and a `lon`.

    The result is on `site`, with the cell's `lat` and `lon`, its `distance` in km, `requested_lat`
    and `requested_lon`.
    """
    requested = np.array([(site["lat"], site["lon"]) for site in sites.values()], float)
    requested = requested.reshape(-1, 2)
    lat, lon, distance = nearest_cells(sea_mask, *requested.T)
    for index, (name, (north, east)) in enumerate(zip(sites, requested, strict=True)):
        if not (abs(north) <= 90 and np.isfinite(east)):
            raise WaveAtlasError(f"sites.{name}: lat {north:g}, lon {east:g} is not on the globe")
        if distance[index] > max_distance_km:
            raise WaveAtlasError(
                f"sites.{name}: the nearest sea cell to lat {north:g}, lon {east:g} is "
                f"{distance[index]:.0f} km away, at lat {lat[index]:g}, lon {lon[index]:g}. Check "
                "the position (west is negative), widen the wave region, or raise "
                f"`max_site_distance_km` from {max_distance_km:g}."
            )

    def position(values: np.ndarray, axis: str, of: str) -> xr.Variable:
        units = "degrees_north" if axis == "latitude" else "degrees_east"
        attrs = {"standard_name": axis, "long_name": f"{axis} of the {of}", "units": units}
        return xr.Variable("site", values, attrs)

    return xr.Dataset(
        {
            "distance": ("site", distance, VARIABLES["distance"].attributes()),
            "requested_lat": position(requested[:, 0], "latitude", "site"),
            "requested_lon": position(requested[:, 1], "longitude", "site"),
        },
        coords={
            "site": ("site", np.array(list(sites), str), VARIABLES["site"].attributes()),
            "lat": position(lat, "latitude", "cell"),
            "lon": position(lon, "longitude", "cell"),
        },
    )


def select_sites(dataset: xr.Dataset, snapped: xr.Dataset) -> xr.Dataset:
    """The cells of `snapped`, on `site`, with its variables."""
    on_lat = dataset.lat.values == snapped.lat.values[:, None]
    on_lon = dataset.lon.values == snapped.lon.values[:, None]
    if dataset.lat.dims == dataset.lon.dims:
        matches = {dataset.lat.dims[0]: on_lat & on_lon}
    else:
        matches = {"lat": on_lat, "lon": on_lon}
    if not all(match.any(axis=1).all() for match in matches.values()):
        raise WaveAtlasError("the sites were snapped to another grid; snap them to this one")
    indexers = {dim: xr.Variable("site", match.argmax(axis=1)) for dim, match in matches.items()}
    bare = dataset.drop_vars(["lat", "lon", *map(str, matches)], errors="ignore")
    return bare.isel(indexers).assign(snapped)


def as_own_sites(stations: xr.Dataset) -> xr.Dataset:
    """With the variables of `snap_sites`: a station lies just where it was asked for."""
    described = snap_sites(stations["lat"].notnull(), {}, max_distance_km=0)
    in_place = {"distance": 0 * stations["lat"]}
    in_place |= {f"requested_{axis}": stations[axis] for axis in ("lat", "lon")}
    return stations.assign(
        {name: ("site", at.values, described[name].attrs) for name, at in in_place.items()}
    )

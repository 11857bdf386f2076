"""Named sites, each of which takes the results of the nearest sea cell."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.sampling.distances import great_circle_km
from waveatlas.variables import VARIABLES


def snap_sites(
    sea_mask: xr.DataArray, sites: Mapping[str, Mapping[str, float]], *, max_distance_km: float
) -> xr.Dataset:
    """The nearest sea cell to each of `sites`, which maps names to a `lat` and a `lon`.

    `sea_mask` is true at sea, on a grid or on any dimension with `lat` and `lon` coordinates. The
    result is on `site`, with the cell's `lat` and `lon`, its `distance` in km, `requested_lat`
    and `requested_lon`.
    """
    sea = sea_mask.values.ravel() == 1
    if sites and not sea.any():
        raise WaveAtlasError("sites: there is no sea cell to take results from; widen the region")
    lat, lon = (
        sea_mask[axis].variable.set_dims(sea_mask.sizes).values.ravel()[sea]
        for axis in ("lat", "lon")
    )
    requested = np.array([(site["lat"], site["lon"]) for site in sites.values()], float)
    requested = requested.reshape(-1, 2)
    nearest, distance = np.zeros(len(sites), int), np.zeros(len(sites))
    for index, (name, (north, east)) in enumerate(zip(sites, requested, strict=True)):
        if not (abs(north) <= 90 and np.isfinite(east)):
            raise WaveAtlasError(f"sites.{name}: lat {north:g}, lon {east:g} is not on the globe")
        distances = great_circle_km(north, east, lat, lon)
        nearest[index] = cell = distances.argmin()
        distance[index] = distances[cell]
        if distance[index] > max_distance_km:
            raise WaveAtlasError(
                f"sites.{name}: the nearest sea cell to lat {north:g}, lon {east:g} is "
                f"{distance[index]:.0f} km away, at lat {lat[cell]:g}, lon {lon[cell]:g}. Check "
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
            "lat": position(lat[nearest], "latitude", "cell"),
            "lon": position(lon[nearest], "longitude", "cell"),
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

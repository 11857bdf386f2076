"""Which of a model's cells a buoy lies in, and how far each cell is from any buoy."""

from collections.abc import Hashable
from functools import reduce

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.sampling.distances import great_circle_km
from waveatlas.variables import VARIABLES

NEAR_KM = 50.0  # a buoy may be this far from its cell, or one step of a coarser grid


def nearest_cell(
    sea: xr.DataArray, name: str, buoy: xr.DataArray, max_distance_km: float | None = None
) -> dict[Hashable, int]:
    """The indices of the buoy's cell. `sea` is true where the model has values."""
    if "lat" not in buoy.coords or "lon" not in buoy.coords:
        raise WaveAtlasError(
            f"Buoy {name!r}: its record does not say where it is. Give its lat and lon."
        )
    north, east = float(buoy["lat"]), float(buoy["lon"])
    distance = _distance(sea, north, east).where(sea)
    if distance.isnull().all():
        raise WaveAtlasError(f"Buoy {name!r}: the model has no sea cell to pair it with.")
    indices = np.unravel_index(np.nanargmin(distance.values), distance.shape)
    cell = dict(zip(distance.dims, map(int, indices), strict=True))
    nearest, limit = distance[cell], max_distance_km or max(NEAR_KM, _grid_step_km(sea))
    if nearest > limit:
        raise WaveAtlasError(
            f"Buoy {name!r}: at lat {north:g}, lon {east:g} it is outside the model's grid: the "
            f"nearest sea cell, at lat {nearest['lat']:g}, lon {nearest['lon']:g}, is "
            f"{nearest:.0f} km away. Check the position (west is negative), widen the wave "
            f"region, or raise `max_distance_km` from {limit:.0f}."
        )
    return cell


def buoy_distance(places: xr.Dataset, calibration: xr.Dataset) -> xr.DataArray:
    """Kilometres from each of `places`, a grid or sites, to the nearest buoy."""
    positions = zip(calibration["buoy_lat"].values, calibration["buoy_lon"].values, strict=True)
    nearest = reduce(
        xr.ufuncs.minimum, (_distance(places, north, east) for north, east in positions)
    )
    attrs = VARIABLES["buoy_distance"].attributes()
    attrs["warn_beyond_km"] = calibration.attrs.get("warn_beyond_km", np.inf)
    return xr.DataArray(nearest.values.astype(np.float32), dims=nearest.dims, attrs=attrs)


def _distance(places: xr.DataArray | xr.Dataset, north: float, east: float) -> xr.DataArray:
    lat, lon = xr.broadcast(places["lat"], places["lon"])
    return lat.copy(data=great_circle_km(north, east, lat.values, lon.values))


def _grid_step_km(sea: xr.DataArray) -> float:
    if sea.sizes.get("lat", 1) < 2:
        return 0.0
    first, second = sea["lat"].values[:2]
    return float(great_circle_km(first, 0, second, np.zeros(())))

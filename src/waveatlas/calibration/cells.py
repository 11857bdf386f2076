"""Which of a model's cells a measurement lies in, and how far each cell is from any."""

from collections.abc import Hashable

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from waveatlas.errors import WaveAtlasError
from waveatlas.sampling.distances import EARTH_RADIUS_KM, great_circle_km, on_sphere
from waveatlas.variables import VARIABLES

NEAR_KM = 50.0  # a buoy may be this far from its cell, or one step of a coarser grid
FAR_KM = 250.0  # from a buoy, beyond which its factor is in doubt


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


def own_cells(
    sea: xr.DataArray, lat: np.ndarray, lon: np.ndarray, max_distance_km: float | None = None
) -> tuple[np.ndarray, bool, float]:
    """The flat index of the sea cell of each position, or -1; whether `sea` is a grid; the reach.

    A grid's cell takes what lies inside it. A lone place takes what is within the reach, in km.
    """
    is_grid = sea.ndim > 1 and sea.size > 1
    reach = max_distance_km or NEAR_KM
    cells = in_space(*positions(sea))
    tree = KDTree(cells)
    if is_grid and min(sea.shape) > 1:
        corners = cells.reshape(*sea.shape, 3)
        reach = 0.51 * np.linalg.norm(corners[1:, 1:] - corners[:-1, :-1], axis=-1).max()
    nearest = tree.query(in_space(lat, lon), distance_upper_bound=reach)[1]
    is_sea = np.append(sea.values.ravel(), False)  # the tree's answer for none is one past the end
    return np.where(is_sea[nearest], nearest, -1), is_grid, reach


def at_places(values: xr.DataArray, places: xr.Dataset | xr.DataArray) -> xr.DataArray:
    """A map's values at its cells nearest to `places`. A single value holds everywhere."""
    if not values.ndim:
        return values.reset_coords(drop=True)
    if not {"lat", "lon"} <= set(places.coords):
        raise WaveAtlasError(
            "the calibration's factor varies from place to place, but what is to be calibrated "
            "does not say where it is; give it `lat` and `lon` coordinates"
        )
    like = _everywhere(places)
    cells, wanted = in_space(*positions(values)), in_space(*positions(like))
    distance, nearest = KDTree(cells).query(wanted)
    if distance.max() > max(NEAR_KM, _grid_step_km(values)):
        raise WaveAtlasError(
            f"the calibration's factor varies from place to place, and a place lies "
            f"{distance.max():.0f} km outside its map; calibrate a grid that holds it"
        )
    flat = values.values.ravel()
    # The map's own land stays empty, but a place off the coast takes the nearest sea.
    if (ashore := np.isnan(flat[nearest]) & (distance > 1)).any():
        sea = np.flatnonzero(np.isfinite(flat))
        nearest[ashore] = sea[KDTree(cells[sea]).query(wanted[ashore])[1]]
    return xr.DataArray(flat[nearest].reshape(like.shape), dims=like.dims, attrs=values.attrs)


def distance_to(places: xr.DataArray, lat: np.ndarray, lon: np.ndarray) -> xr.DataArray:
    """Kilometres from each of `places` to the nearest of these positions."""
    chords = KDTree(in_space(lat, lon)).query(in_space(*positions(places)))[0]
    arcs = 2 * EARTH_RADIUS_KM * np.arcsin((chords / 2 / EARTH_RADIUS_KM).clip(max=1))
    return places.drop_attrs(deep=False).copy(data=arcs.reshape(places.shape).astype(np.float32))


def positions(places: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
    """The latitude and longitude of each value, in the order of `ravel`."""
    lat, lon = (
        places[axis].variable.set_dims(dict(places.sizes)).values.ravel().astype(float)
        for axis in ("lat", "lon")
    )
    return lat, lon


def in_space(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Positions as `(point, [x, y, z])` in km."""
    return EARTH_RADIUS_KM * np.atleast_2d(on_sphere(lat, lon))


def buoy_distance(places: xr.Dataset, calibration: xr.Dataset) -> xr.DataArray:
    """Kilometres from each of `places`, a grid or sites, to the nearest buoy or satellite pass."""
    like = _everywhere(places)
    nearest = xr.full_like(like, np.inf)
    attrs = VARIABLES["buoy_distance"].attributes()
    if "buoy" in calibration.dims:
        nearest = distance_to(like, calibration["buoy_lat"].values, calibration["buoy_lon"].values)
    if "pass_distance" in calibration:
        nearest = nearest.clip(max=at_places(calibration["pass_distance"], places).variable)
        attrs["long_name"] += " or satellite pass"
        attrs["nearest"] = "buoy or pass" if "buoy" in calibration.dims else "satellite pass"
    attrs["warn_beyond_km"] = calibration.attrs.get("warn_beyond_km", np.inf)
    return xr.DataArray(nearest.values.astype(np.float32), dims=nearest.dims, attrs=attrs)


def _everywhere(places: xr.Dataset | xr.DataArray) -> xr.DataArray:
    """An array with a value at each of the places, and their positions."""
    lat, lon = (places[axis].variable for axis in ("lat", "lon"))
    zeros = 0.0 * (lat + lon)
    return xr.DataArray(zeros.values, {"lat": lat, "lon": lon}, zeros.dims)


def _distance(places: xr.DataArray | xr.Dataset, north: float, east: float) -> xr.DataArray:
    lat, lon = xr.broadcast(places["lat"], places["lon"])
    return lat.copy(data=great_circle_km(north, east, lat.values, lon.values))


def _grid_step_km(sea: xr.DataArray) -> float:
    if sea.sizes.get("lat", 1) < 2:
        return 0.0
    first, second = sea["lat"].values[:2]
    return float(great_circle_km(first, 0, second, np.zeros(())))

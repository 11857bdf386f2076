"""Where a variable's values lie: on a latitude-longitude grid, or at a list of sites."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError

Region = Mapping[str, float]

TOLERANCE = 1e-3  # degrees; above the rounding of coordinates stored in single precision

_AXES = {
    "latitude": (("latitude", "lat", "nav_lat", "lat_rho", "xlat"), "degrees_north", 90),
    "longitude": (("longitude", "lon", "nav_lon", "lon_rho", "xlong"), "degrees_east", 720),
}
_STATION_NAMES = ("site", "station_name", "station_id", "station", "platform_code")


@dataclass(frozen=True)
class Locations:
    """Coordinates in waveatlas's order, and where each is found in the file.

    On a grid, `lat[i]` is at `index[0][i]` along the file's `dims[0]`, and `lon` likewise along
    `dims[1]`. Site `i` is at `index[k][i]` along each `dims[k]`.
    """

    lat: np.ndarray
    lon: np.ndarray
    dims: tuple[str, ...]
    index: tuple[np.ndarray, ...]
    sites: np.ndarray | None = None

    def take(self, rows: np.ndarray, columns: np.ndarray) -> "Locations":
        """A part of a grid."""
        index = (self.index[0][rows], self.index[1][columns])
        return replace(self, lat=self.lat[rows], lon=self.lon[columns], index=index)

    def __eq__(self, other: Any) -> bool:
        """Whether they are the same places, wherever their files keep them."""
        return all(
            mine.shape == theirs.shape and np.allclose(mine, theirs, rtol=0, atol=TOLERANCE)
            for mine, theirs in ((self.lat, other.lat), (self.lon, other.lon))
        )

    def coords(self) -> dict[str, Any]:
        coords = grid_coords(self.lat, self.lon)
        if self.sites is None:
            return coords
        on_sites = {name: ("site", *coord[1:]) for name, coord in coords.items()}
        return {"site": ("site", self.sites, {"long_name": "site"}), **on_sites}

    def __str__(self) -> str:
        size = f"{self.lat.size} × {self.lon.size}" if self.sites is None else self.lat.size
        return (
            f"latitudes {self.lat.min():g} to {self.lat.max():g}, "
            f"longitudes {self.lon.min():g} to {self.lon.max():g} ({size} points)"
        )


def grid_coords(lat: np.ndarray, lon: np.ndarray) -> dict[str, Any]:
    """CF coordinates for a grid."""
    return {
        name: (name, values, {"standard_name": axis, "long_name": axis, "units": _AXES[axis][1]})
        for name, axis, values in (("lat", "latitude", lat), ("lon", "longitude", lon))
    }


def find_locations(dataset: xr.Dataset, name: str, time_dim: object, label: object) -> Locations:
    """Read the coordinates of variable `name`."""
    lat = _find_axis(dataset, name, "latitude", time_dim, label)
    lon = _find_axis(dataset, name, "longitude", time_dim, label)
    if lat.ndim == 2 and set(lat.dims) == set(lon.dims):
        lat, lon = _straighten(lat, lon)
    dims = tuple(dict.fromkeys(str(dim) for dim in lat.dims + lon.dims))
    if lat.ndim == lon.ndim == 1 and len(dims) == 2 and np.isfinite(np.r_[lat, lon]).all():
        latitudes, rows = np.unique(lat.values, return_index=True)
        # Unique, since global grids may repeat their first column at 360 degrees.
        longitudes, columns = np.unique(_continuous(lon.values), return_index=True)
        return Locations(latitudes, longitudes, dims, (rows, columns))

    lat, lon = (axis.transpose(*dims) for axis in xr.broadcast(lat, lon))
    known = np.flatnonzero((lat + lon).notnull().values)
    if not known.size:
        raise WaveAtlasError(f"{label}: {name} has no valid position. Correct its coordinates.")
    index = np.unravel_index(known, lat.shape) if dims else ()
    longitudes = _continuous(lon.values.ravel()[known])
    return Locations(
        lat.values.ravel()[known], longitudes, dims, index, _site_names(dataset, dims, index)
    )


def _find_axis(
    dataset: xr.Dataset, name: str, axis: str, time_dim: object, label: object
) -> xr.DataArray:
    aliases, units, limit = _AXES[axis]
    spellings = {units, units.replace("degrees", "degree"), units[:9], "degree" + units[7:9]}
    dims = set(dataset[name].dims)
    candidates = [
        dataset[key]
        for key, variable in dataset.variables.items()
        if variable.dtype.kind in "fiu"
        and set(variable.dims) <= dims
        and variable.attrs.get("standard_name") != f"grid_{axis}"  # about a rotated pole
        and (
            str(key).lower() in aliases
            or variable.attrs.get("standard_name") == axis
            or str(variable.attrs.get("units")).lower() in spellings
        )
    ]
    if not candidates:
        raise WaveAtlasError(
            f"{label}: {name} has no {axis} along its dimensions "
            f"({', '.join(map(str, dataset[name].dims))}). Add a coordinate with units {units}; "
            "if this is the series of one instrument, read it as a record."
        )
    found = max(candidates, key=lambda candidate: candidate.ndim)
    stored = xr.Dataset({"axis": found.variable.to_base_variable()})
    degrees = xr.decode_cf(stored, decode_times=False, decode_coords=False)["axis"]
    digits = 4 if degrees.dtype == np.float32 else 6
    degrees = degrees.astype(float).where(abs(degrees) <= limit + TOLERANCE).round(digits)
    if time_dim in degrees.dims:  # WAVEWATCH III repeats a station's position at every step
        if (degrees.max([time_dim]) - degrees.min([time_dim]) > 0.5).any():
            raise WaveAtlasError(f"{label}: the positions of {name} move. Give fixed locations.")
        degrees = degrees.median([time_dim])
    return degrees


def _straighten(lat: xr.DataArray, lon: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    """Reduce 2-D coordinates to 1-D where they describe an ordinary grid."""
    for y, x in (lat.dims, lat.dims[::-1]):
        column, row = lat.isel({x: 0}), lon.isel({y: 0})
        if (lat == column).all() and (lon == row).all():
            return column, row
    return lat, lon


def _site_names(
    dataset: xr.Dataset, dims: tuple[str, ...], index: tuple[np.ndarray, ...]
) -> np.ndarray:
    """The file's station names if it has unique ones, else positions such as "y12_x40"."""
    if not dims:
        return np.array(["point"], dtype=object)
    identified = [key for key, v in dataset.variables.items() if "cf_role" in v.attrs]
    for key in (*identified, *_STATION_NAMES):
        if key in dataset.variables and dataset[key].dims == dims[:1] == dims:
            names = [_text(value) for value in dataset[key].values[index[0]]]
            if all(names) and len(set(names)) == len(names):
                return np.array(names, dtype=object)
    parts = [np.char.add(dim, where.astype(str)) for dim, where in zip(dims, index, strict=True)]
    return np.array(["_".join(part) for part in zip(*parts, strict=True)], dtype=object)


def _text(value: object) -> str:
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return text.strip("\0 ")


def east_of(west: float, lon: np.ndarray) -> np.ndarray:
    """Express longitudes in the 360 degrees that start at `west`."""
    return np.round(lon - 360 * np.floor((lon - west + TOLERANCE) / 360), 6)


def _continuous(lon: np.ndarray) -> np.ndarray:
    """Longitudes from -180, running on past 180 if the data straddle the date line."""
    lon = east_of(-180, lon)
    ordered = np.unique(lon)
    gaps = np.diff(ordered)
    if gaps.size and gaps.max() > 1.5 * (ordered[0] + 360 - ordered[-1]):
        return east_of(ordered[gaps.argmax() + 1], lon)
    return lon

"""Cropping to a region, which may cross 0 or 180 degrees."""

from dataclasses import dataclass, replace

import numpy as np

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.grids.locations import TOLERANCE, Locations, Region, east_of


@dataclass(frozen=True)
class Box:
    """A region with `west` in [-180, 180) and `east` no less than `west`."""

    south: float
    north: float
    west: float
    east: float

    @classmethod
    def of(cls, region: Region) -> "Box":
        try:
            south, north, west, east = (float(region[side]) for side in cls.__annotations__)
        except (KeyError, TypeError, ValueError) as error:
            raise WaveAtlasError(
                f"region: needs south, north, west and east in degrees, but is {region!r}."
            ) from error
        if not (-90 <= south <= north <= 90 and abs(east - west) <= 360):
            raise WaveAtlasError(
                f"region: {cls(south, north, west, east)} is not on the globe. South must not "
                "exceed north, and both lie between -90 and 90."
            )
        if east - west == 360:
            return cls(south, north, -180, 180)
        start = (west + 180) % 360 - 180
        return cls(south, north, round(start, 6), round(start + (east - west) % 360, 6))

    def __str__(self) -> str:
        return (
            f"latitudes {self.south:g} to {self.north:g}, longitudes {self.west:g} to {self.east:g}"
        )


def crop(locations: Locations, region: Region | None, label: object) -> Locations:
    """The locations inside a region, edges included. A grid must cover the whole region."""
    if region is None:
        return locations
    box = Box.of(region)
    lat, lon = locations.lat, east_of(box.west, locations.lon)
    in_lat = (lat >= box.south - TOLERANCE) & (lat <= box.north + TOLERANCE)
    in_lon = lon <= box.east + TOLERANCE
    if locations.sites is not None:
        keep = in_lat & in_lon
        if not keep.any():
            raise outside(label, box, locations, partly=False)
        index = tuple(where[keep] for where in locations.index)
        return Locations(lat[keep], lon[keep], locations.dims, index, locations.sites[keep])

    overlaps = bool(in_lat.any() and in_lon.any())
    if not _covers(locations, box):
        raise outside(label, box, locations, partly=overlaps)
    if not overlaps:
        raise WaveAtlasError(
            f"{label}: the region ({box}) falls between the points of the grid. Widen `region`."
        )
    columns = np.flatnonzero(in_lon)
    return replace(locations, lon=lon).take(np.flatnonzero(in_lat), columns[lon[columns].argsort()])


def spacing(axis: np.ndarray) -> float:
    return float(np.diff(axis).max()) if axis.size > 1 else 0.0


def circles_globe(lon: np.ndarray) -> bool:
    return bool(lon[0] + 360 - lon[-1] <= spacing(lon) + TOLERANCE)


def _covers(grid: Locations, box: Box) -> bool:
    """Whether the region stops short of the first row or column that the grid lacks."""

    def extent(axis: np.ndarray) -> tuple[float, float]:
        step = spacing(axis) or max(spacing(grid.lat), spacing(grid.lon), 0.5)
        return axis[0] - 0.99 * step, axis[-1] + 0.99 * step

    south, north = extent(grid.lat)
    west, east = extent(grid.lon)
    start = west + (box.west - west) % 360
    in_lon = circles_globe(grid.lon) or start + box.east - box.west <= east
    return bool(south <= box.south and box.north <= north and in_lon)


def outside(label: object, box: Box, locations: Locations, *, partly: bool) -> WaveAtlasError:
    return WaveAtlasError(
        f"{label}: the region ({box}) lies {'partly ' if partly else ''}outside the data, which "
        f"cover {locations}. Change `region`, or use files that cover it."
    )

"""The extent, proportions and graticule of a map."""

import numpy as np
import xarray as xr
from matplotlib.ticker import MaxNLocator

from waveatlas.report.coastlines import MapExtent
from waveatlas.report.figures.lettering import text_width
from waveatlas.report.text import degrees_label

_FLATTEST, _TALLEST = 0.33, 2.0  # height over width


def cell_edges(grid: xr.DataArray | xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Longitudes and latitudes between cells. The cells of a lone row or column are square."""
    lon, lat = (np.asarray(grid[name], float) for name in ("lon", "lat"))
    lone = next((axis[1] - axis[0] for axis in (lon, lat) if len(axis) > 1), 0.5)

    def edges(centres: np.ndarray) -> np.ndarray:
        steps = np.diff(centres) if len(centres) > 1 else np.array([lone])
        return np.append(centres[0] - steps[0] / 2, centres + np.append(steps, steps[-1]) / 2)

    return edges(lon), edges(lat).clip(-90, 90)


def extent(locations: xr.DataArray | xr.Dataset) -> MapExtent:
    """The box around a grid's cells, or around stations with room to spare."""
    if "lat" in locations.dims:
        lon, lat = cell_edges(locations)
        return MapExtent(lon[0], lon[-1], lat[0], lat[-1])
    lon, lat = np.sort((locations.lon.values + 180) % 360 - 180), locations.lat.values
    # The map breaks at the widest stretch without a station, which need not be the date line.
    gaps = np.diff(lon, prepend=lon[-1] - 360)
    west = lon[gaps.argmax()]
    box = MapExtent(west, west + 360 - gaps.max(), lat.min(), lat.max())
    return padded(box, max(2.0, 0.12 * (box.east - box.west), 0.12 * (box.north - box.south)))


def centres_extent(grid: xr.DataArray | xr.Dataset) -> MapExtent:
    """The box through a grid's outermost points, which is as far as contours reach."""
    lon, lat = grid.lon.values, grid.lat.values
    return (
        MapExtent(lon[0], lon[-1], lat[0], lat[-1]) if min(len(lon), len(lat)) > 1 else extent(grid)
    )


def padded(box: MapExtent, degrees: float) -> MapExtent:
    sideways = min(degrees, max(0, 360 - (box.east - box.west)) / 2)
    south, north = max(box.south - degrees, -90), min(box.north + degrees, 90)
    return MapExtent(box.west - sideways, box.east + sideways, south, north)


def beside(box: MapExtent, other: MapExtent) -> MapExtent:
    """`box`, moved by whole turns to the longitudes nearest to `other`."""
    shift = 360 * round((other.west + other.east - box.west - box.east) / 720)
    return box._replace(west=box.west + shift, east=box.east + shift)


def around(first: MapExtent, second: MapExtent) -> MapExtent:
    second = beside(second, first)
    west, east = min(first.west, second.west), max(first.east, second.east)
    south, north = min(first.south, second.south), max(first.north, second.north)
    return MapExtent(west, min(east, west + 360), south, north)


def aspect(box: MapExtent) -> float:
    """Height over width in the equirectangular projection that is true at the middle latitude."""
    middle = np.radians(np.clip((box.south + box.north) / 2, -70, 70))
    return float((box.north - box.south) / (box.east - box.west) / np.cos(middle))


def well_proportioned(box: MapExtent) -> MapExtent:
    """Widen a sliver, such as one row of cells, until it makes a readable map."""
    ratio = aspect(box)
    across = (box.east - box.west) * max(ratio / _TALLEST - 1, 0) / 2
    up = (box.north - box.south) * max(_FLATTEST / ratio - 1, 0) / 2
    south, north = max(box.south - up, -90), min(box.north + up, 90)
    return MapExtent(box.west - across, box.east + across, south, north)


def graticule(
    low: float, high: float, most: int, hemispheres: str, *, inset: float = 0.0
) -> dict[float, str]:
    """Round degrees and their labels; `hemispheres` is "WE" or "SN".

    `inset` is the fraction of the range at each end that is kept free of labels.
    """
    steps = [1, 2, 3, 6, 10] if high - low > 100 else [1, 2, 5, 10]
    margin = inset * (high - low)
    ticks = MaxNLocator(max(most, 2), steps=steps).tick_values(low, high)
    return {
        float(tick): degrees_label(tick, hemispheres)
        for tick in ticks
        if low + margin <= tick <= high - margin
    }


def meridians(box: MapExtent, width: float, *, crowded: bool) -> dict[float, str]:
    """As many longitudes as can be labelled in `width` inches, clear of any neighbouring map."""
    inches_per_degree = width / (box.east - box.west)
    for most in range(8, 1, -1):
        labels = graticule(box.west, box.east, most, "WE", inset=crowded * 0.14 / width)
        room = np.diff(list(labels)).min(initial=np.inf) * inches_per_degree
        if all(text_width(label, 7) + 0.05 < room for label in labels.values()):
            return labels
    return dict(list(labels.items())[:1])

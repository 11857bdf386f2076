"""Bilinear interpolation between latitude-longitude grids, reading only the points it needs."""

import numpy as np

from waveatlas.sources.grids.locations import TOLERANCE, Locations, east_of
from waveatlas.sources.grids.regions import Box, circles_globe, outside, spacing


def regular_grid(box: Box, resolution: float) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes `resolution` degrees apart, from the south-west corner."""
    lat = np.arange(box.south, box.north + TOLERANCE, resolution)
    lon = np.arange(box.west, min(box.east + TOLERANCE, box.west + 360 - TOLERANCE), resolution)
    return lat.round(6), lon.round(6)


def stencils(
    grid: Locations, lat: np.ndarray, lon: np.ndarray, label: object
) -> tuple[Locations, np.ndarray, np.ndarray]:
    """The part of `grid` to read, and the weights that take its rows and columns to the target.

    `interpolate` applies them.
    A target may lie in the outer half of an edge cell, and then takes that cell's value.
    """
    if circles_globe(grid.lon):
        source_lon, lon_margin = np.r_[grid.lon, grid.lon[0] + 360], 0.0
    else:
        source_lon, lon_margin = grid.lon, spacing(grid.lon) / 2
    target_lon = east_of(source_lon[0] - lon_margin, lon)
    in_lon = target_lon <= source_lon[-1] + lon_margin + TOLERANCE
    # Gaussian grids stop up to a whole row short of the poles.
    lat_margin = spacing(grid.lat) * np.where(abs(lat) == 90, 1, 0.5) + TOLERANCE
    in_lat = (lat >= grid.lat[0] - lat_margin) & (lat <= grid.lat[-1] + lat_margin)
    if not (in_lat.all() and in_lon.all()):
        box = Box(lat.min(), lat.max(), lon.min(), lon.max())
        raise outside(label, box, grid, partly=bool(in_lat.any() and in_lon.any()))
    rows, along_lat = _weights(grid.lat, lat, grid.lat.size)
    columns, along_lon = _weights(source_lon, target_lon, grid.lon.size)
    return grid.take(rows, columns), along_lat, along_lon


def _weights(source: np.ndarray, target: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The source points in use, and their weights `(target, point)`. Indices wrap at `size`."""
    position = np.interp(target, source, np.arange(source.size))
    nearest = np.round(position).astype(int)
    position = np.where(abs(source[nearest] - target) <= TOLERANCE, nearest, position)
    weights = np.zeros((target.size, size))
    for index, weight in (
        (np.floor(position), 1 - position % 1),
        (np.ceil(position), position % 1),
    ):
        weights[np.arange(target.size), index.astype(int) % size] += weight
    used = np.flatnonzero(weights.any(axis=0))
    return used, weights[:, used]


def interpolate(fields: np.ndarray, along_lat: np.ndarray, along_lon: np.ndarray) -> np.ndarray:
    """Apply `stencils` to (..., lat, lon). A point is NaN if any that it draws on is."""
    masked = np.isnan(fields)
    if not masked.any():
        return along_lat @ fields @ along_lon.T
    values = along_lat @ np.where(masked, 0, fields) @ along_lon.T
    return np.where(along_lat @ masked @ along_lon.T > 0, np.nan, values)

"""Bilinear interpolation between latitude-longitude grids, reading only the points it needs."""

from dataclasses import dataclass

import numpy as np

from waveatlas.sources.grids.locations import TOLERANCE, Locations, east_of
from waveatlas.sources.grids.regions import Box, circles_globe, outside, spacing


@dataclass(frozen=True)
class Stencil:
    """Target point i is source[before[i]] * (1 - weight[i]) + source[after[i]] * weight[i]."""

    before: np.ndarray
    after: np.ndarray
    weight: np.ndarray

    @classmethod
    def between(cls, source: np.ndarray, target: np.ndarray) -> "Stencil":
        position = np.interp(target, source, np.arange(source.size))
        nearest = np.round(position).astype(int)
        position = np.where(abs(source[nearest] - target) <= TOLERANCE, nearest, position)
        return cls(np.floor(position).astype(int), np.ceil(position).astype(int), position % 1)

    def compact(self, size: int) -> tuple[np.ndarray, "Stencil"]:
        """The source points in use, and the stencil on those alone. Indices wrap at `size`."""
        used, index = np.unique(np.r_[self.before, self.after] % size, return_inverse=True)
        before, after = np.split(index, 2)
        return used, Stencil(before, after, self.weight)

    def apply(self, values: np.ndarray, axis: int) -> np.ndarray:
        values = np.moveaxis(values, axis, -1)
        mixed = values[..., self.before] * (1 - self.weight) + values[..., self.after] * self.weight
        return np.moveaxis(mixed, -1, axis)


def regular_grid(box: Box, resolution: float) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes `resolution` degrees apart, from the south-west corner."""
    lat = np.arange(box.south, box.north + TOLERANCE, resolution)
    lon = np.arange(box.west, min(box.east + TOLERANCE, box.west + 360 - TOLERANCE), resolution)
    return lat.round(6), lon.round(6)


def stencils(
    grid: Locations, lat: np.ndarray, lon: np.ndarray, label: object
) -> tuple[Locations, Stencil, Stencil]:
    """The part of `grid` to read, and the stencils that take its rows and columns to the target.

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
    rows, along_lat = Stencil.between(grid.lat, lat).compact(grid.lat.size)
    columns, along_lon = Stencil.between(source_lon, target_lon).compact(grid.lon.size)
    return grid.take(rows, columns), along_lat, along_lon

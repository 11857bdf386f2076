"""Which places the coastline shows to be sheltered, or close enough to the shore to be shallow."""

import numpy as np
from scipy.spatial import KDTree

from waveatlas.calibration.cells import in_space
from waveatlas.sources.gshhg import ANTARCTICA, LAKE, LAND, shore_rings

INSHORE_KM = 4.0
HORIZON_KM = 50.0
ENCLOSED = 0.75  # of the horizon is land; a straight coast fills at most half

_BEARINGS = 36
_SMALLEST_KM2 = 10  # waves close up again behind an islet
_SPACING = 0.015  # degrees between points of the shore, so that none of the bearings slips through


def is_sheltered(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Whether each place is inshore, or has land in most directions. False if it is unknown."""
    sheltered = np.zeros(np.shape(lat), bool)
    known = np.isfinite(lat) & np.isfinite(lon)
    if not known.any():
        return sheltered
    lat, lon = lat[known], lon[known]
    shore = _shore(lat, lon)
    tree, places = KDTree(shore), in_space(lat, lon)
    distance = tree.query(places, distance_upper_bound=HORIZON_KM)[0]
    found = distance < INSHORE_KM
    for index in np.flatnonzero(np.isfinite(distance) & ~found):
        offsets = shore[tree.query_ball_point(places[index], HORIZON_KM)] - places[index]
        east = np.cross([0, 0, 1], places[index])
        north = np.cross(places[index], east) / np.linalg.norm(places[index])
        turns = np.arctan2(offsets @ east, offsets @ north) / (2 * np.pi)
        blocked = np.unique(np.floor(turns * _BEARINGS) % _BEARINGS)
        found[index] = blocked.size >= ENCLOSED * _BEARINGS
    sheltered[known] = found
    return sheltered


def _shore(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Closely spaced points of the shores around these places."""
    levels = LAND, LAKE, ANTARCTICA
    rings = shore_rings("i", levels, _SMALLEST_KM2, lat.min() - 1, lat.max() + 1)
    if not rings:
        return np.empty((0, 3))
    starts = np.concatenate([ring[:-1] for ring in rings])
    steps = np.concatenate([np.diff(ring, axis=0) for ring in rings])
    # Polygons are cut along the date line and the prime meridian, and those edges are no shore.
    real = (steps[:, 0] != 0) | (starts[:, 0] % 180 != 0)
    middles = in_space(*(starts + steps / 2).T[::-1])
    near = KDTree(in_space(lat, lon)).query(middles, distance_upper_bound=4 * HORIZON_KM)[0]
    starts, steps = (array[real & np.isfinite(near)] for array in (starts, steps))
    counts = np.ceil(abs(steps).max(axis=1) / _SPACING).astype(int)
    edge = np.repeat(np.arange(counts.size), counts)
    along = (np.arange(edge.size) - (np.cumsum(counts) - counts)[edge]) / counts[edge]
    return in_space(*(starts[edge] + along[:, None] * steps[edge]).T[::-1])

"""Distances on the globe."""

import numpy as np

EARTH_RADIUS_KM = 6371.0088


def great_circle_km(lat0: float, lon0: float, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """The haversine distance on a sphere, between positions in degrees."""
    across = np.sin(np.deg2rad(lat - lat0) / 2) ** 2
    along = np.sin(np.deg2rad(lon - lon0) / 2) ** 2
    haversine = across + np.cos(np.deg2rad(lat0)) * np.cos(np.deg2rad(lat)) * along
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))

"""Distances on the globe."""

import numpy as np

EARTH_RADIUS_KM = 6371.0088


def great_circle_km(
    lat0: np.ndarray | float, lon0: np.ndarray | float, lat: np.ndarray, lon: np.ndarray
) -> np.ndarray:
    """The haversine distance on a sphere, between positions in degrees."""
    across = np.sin(np.deg2rad(lat - lat0) / 2) ** 2
    along = np.sin(np.deg2rad(lon - lon0) / 2) ** 2
    haversine = across + np.cos(np.deg2rad(lat0)) * np.cos(np.deg2rad(lat)) * along
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def on_sphere(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Positions as unit vectors along a last axis, in which nearness knows no date line."""
    lat, lon = np.radians(lat, dtype=float), np.radians(lon, dtype=float)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)

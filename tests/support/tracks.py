"""Synthetic cyclone tracks, and the waves that they raise."""

import numpy as np
import pandas as pd

from waveatlas import read_tracks

HEADER = "SID,ISO_TIME,LAT,LON,USA_WIND"


def write_tracks(path, fixes):
    """From rows of storm, time, latitude, longitude and wind."""
    rows = (f"{s},{pd.Timestamp(t)},{lat},{lon},{wind}" for s, t, lat, lon, wind in fixes)
    path.write_text("\n".join([HEADER, *rows]) + "\n")
    return path


def tracks_of(folder, fixes):
    return read_tracks(write_tracks(folder / "tracks.csv", fixes))


def strike(waves, lat, lon, seed=0):
    """The waves with a cyclone each summer near a place, and the fixes of those cyclones."""
    rng, waves, fixes = np.random.default_rng(seed), waves.copy(), []
    near = (abs(waves.lat - lat) <= 2) & (abs(waves.lon - lon) <= 2)
    for year in np.unique(waves.time.dt.year):
        time = pd.Timestamp(year, rng.integers(7, 10), rng.integers(3, 26), 12)
        height = 6 + 3 * rng.exponential()
        waves = waves.where(~(near & (waves.time == time) & waves.notnull()), height)
        fixes += [(year, time + pd.Timedelta(hours=h), lat + h / 12, lon, 80) for h in (-6, 0, 6)]
    return waves, fixes

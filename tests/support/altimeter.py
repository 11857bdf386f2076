"""Synthetic satellite passes, in files that are laid out as IMOS's."""

import numpy as np
import xarray as xr


def imos_file(samples, flags=1, band="KU"):
    """Samples, as `read_altimeter` gives them, under IMOS's names, units and packing."""
    days = (samples.time.values - np.datetime64("1985-01-01")) / np.timedelta64(1, "D")
    columns = {
        "LATITUDE": samples.lat.values.astype(np.float32),
        "LONGITUDE": (samples.lon.values % 360).astype(np.float32),
        "DIST2COAST": samples.coast_distance.values.astype(np.int16),
        f"SWH_{band}": 0.9 * samples.values,
        f"SWH_{band}_CAL": samples.values,
        f"SWH_{band}_quality_control": np.full(samples.size, flags, np.int8),
    }
    file = xr.Dataset(
        {name: ("TIME", values) for name, values in columns.items()},
        {"TIME": ("TIME", days, {"units": "days since 1985-01-01 00:00:00 UTC"})},
        {"synthetic": "Synthetic passes, for tests."},
    )
    file[f"SWH_{band}_CAL"].encoding = {"dtype": "i2", "scale_factor": 0.001, "_FillValue": -32768}
    return file


def passes_over(model, factor, count=400, lat=38.0, lon=-12.0, coast_km=80):
    """Overflights of five samples near one place, which read `factor` times a series exactly."""
    rng = np.random.default_rng(7)
    starts = np.sort(rng.choice(model.size - 1, count, replace=False))
    time = model.time.values[starts, None] + np.timedelta64(1, "s") * (3600 + np.arange(5))
    along = {
        "lat": np.tile(lat + 0.05 * np.arange(1, 6), count),
        "lon": np.full(5 * count, lon + 0.1),
        "coast_distance": np.full(5 * count, coast_km),
        "mission": np.full(5 * count, "SYNTHETIC", object),
    }
    heights = factor * model.reset_coords(drop=True).interp(time=time.ravel())
    return heights.assign_coords({name: ("time", values) for name, values in along.items()})

"""Small gridded datasets for tests."""

import numpy as np
import xarray as xr


def hours(start="2001-01-01", periods=16, step=3, calendar="standard"):
    return xr.date_range(
        start,
        periods=periods,
        freq=f"{step}h",
        calendar=calendar,
        use_cftime=calendar != "standard",
    )


def wave_grid(time=None, lat=(40, 41, 42), lon=(-12, -11, -10, -9), name="swh", seed=0):
    """Random wave heights between 1 and 6 m, to the centimetre, on (time, lat, lon)."""
    time = hours() if time is None else time
    shape = (len(time), len(lat), len(lon))
    heights = np.random.default_rng(seed).uniform(1, 6, shape).round(2).astype("float32")
    return xr.Dataset(
        {name: (("time", "lat", "lon"), heights, {"units": "m"})},
        coords={"time": time, "lat": np.array(lat, float), "lon": np.array(lon, float)},
    )


def save(dataset, path, **options):
    dataset.to_netcdf(path, **options)
    return path


def assert_same(found, expected, atol=1e-5):
    """The values, times and coordinates of two arrays agree."""
    expected = expected.assign_coords(time=expected["time"].astype(found["time"].dtype))
    xr.testing.assert_allclose(found.compute(), expected, atol=atol)

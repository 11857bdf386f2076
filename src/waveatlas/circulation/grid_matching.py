"""Whether two editions lie on the same grid, and how to name a grid when they do not."""

import numpy as np
import xarray as xr

SAME_PLACE_DEGREES = 1e-4  # coordinates are often stored in single precision


def same_grid(one: xr.Dataset | xr.DataArray, other: xr.Dataset | xr.DataArray) -> bool:
    return all(
        one[axis].shape == other[axis].shape
        and np.allclose(one[axis], other[axis], rtol=0, atol=SAME_PLACE_DEGREES)
        for axis in ("lat", "lon")
    )


def span_of_grid(data: xr.Dataset | xr.DataArray) -> str:
    """Such as "10 × 15 points (lat 25 to 70, lon -60 to 10)"."""
    lat, lon = data.lat.values, data.lon.values
    return (
        f"{lat.size} × {lon.size} points "
        f"(lat {lat[0]:g} to {lat[-1]:g}, lon {lon[0]:g} to {lon[-1]:g})"
    )

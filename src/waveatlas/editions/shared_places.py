"""The cells, stations and return periods that two editions have in common."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from waveatlas.circulation.grid_matching import SAME_PLACE_DEGREES, span_of_grid
from waveatlas.errors import WaveAtlasError, listing


def check_overlap(old: xr.Dataset, new: xr.Dataset) -> None:
    """Refuse two files of maxima that hold different quantities, or share no location."""
    units = [maxima.maximum.attrs["units"] for maxima in (old, new)]
    if units[0] != units[1]:
        raise WaveAtlasError(
            f"the editions are of different quantities, in {units[0]!r} and {units[1]!r}; "
            "give editions of the same `waves.variable`"
        )
    if old.maximum.dims != new.maximum.dims or not on_shared_places(old, new)[1].maximum.size:
        raise WaveAtlasError(
            f"the editions share no location: the earlier has {describe_places(old)}, and the "
            f"later {describe_places(new)}; give editions of the same region and grid"
        )


def describe_places(data: xr.Dataset) -> str:
    return listing(list(data.site.values), 5) if "site" in data.dims else span_of_grid(data)


def shared_periods(old: ArrayLike, new: Sequence[float]) -> np.ndarray:
    if not (shared := np.intersect1d(old, new)).size:
        earlier = ", ".join(f"{period:g}" for period in np.asarray(old))
        raise WaveAtlasError(
            f"the editions share no return period; add one of the earlier edition's ({earlier}) "
            "to `return_periods`"
        )
    return shared


def on_shared_places(old: xr.Dataset, new: xr.Dataset) -> tuple[xr.Dataset, xr.Dataset]:
    """Both, still lazy, on the later one's coordinates. Stations and sites are known by name."""
    if "site" in new.dims:
        names = new.site.values[np.isin(new.site, old.site)]
        old, new = old.sel(site=names), new.sel(site=names)
    else:
        for axis in ("lat", "lon"):
            apart = (new[axis].values[:, None] - old[axis].values.astype(float) + 180) % 360 - 180
            in_new, in_old = np.nonzero(abs(apart) < SAME_PLACE_DEGREES)
            old, new = old.isel({axis: in_old}), new.isel({axis: in_new})
    return old.assign_coords(lat=new.lat, lon=new.lon), new

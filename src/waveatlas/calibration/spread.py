"""How much the factor is taken to differ from place to place, until buoys measure it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from waveatlas.calibration.shelter import is_sheltered
from waveatlas.errors import WaveAtlasError

# Between east Australian buoys against one hindcast: eight on the open coast, and seven mostly in
# shallow or sheltered water.
OPEN_COAST, SHELTERED = 0.05, 0.17

_LOW_MEAN = 0.85  # of the model's: offshore, a reanalysis has the mean within a few per cent


class AssumedSpread(NamedTuple):
    value: float
    kind: str  # "open coast", "sheltered" or "given"
    reason: str  # why it may not be the open coast's


def assume_spread(given: float | None, signs: Sequence[str]) -> AssumedSpread:
    """The spread that was given, or else the one that these signs of shelter call for."""
    reason = "; ".join(signs)
    if given is None:
        if signs:
            return AssumedSpread(SHELTERED, "sheltered", reason)
        return AssumedSpread(OPEN_COAST, "open coast", reason)
    if not 0 <= given <= 0.5:
        raise WaveAtlasError(f"spread: is {given:g}; give a fraction from 0 to 0.5, such as 0.05.")
    return AssumedSpread(given, "given", reason)


def signs_at_buoys(pairs: xr.Dataset) -> Iterator[str]:
    """What the coastline and the records show of buoys that are not in the open sea."""
    if "buoy" not in pairs.dims:
        return
    inshore = is_sheltered(pairs["buoy_lat"].values, pairs["buoy_lon"].values)
    ratios = (pairs["buoy_value"].mean("time") / pairs["model_value"].mean("time")).values
    are_daily_means = pairs["buoy_peak"].attrs["duration_hours"] >= 24  # lower for that alone
    for name, by_coast, ratio in zip(pairs["buoy"].values.tolist(), inshore, ratios, strict=True):
        if by_coast:
            yield f"buoy {name!r} is inshore or enclosed by land"
        elif ratio < _LOW_MEAN and not are_daily_means:
            yield f"the mean of buoy {name!r} is only {ratio:.2f} of the model's"


def signs_at_site(record: xr.DataArray) -> list[str]:
    """What the coastline shows of the place of a lone record."""
    lat, lon = (np.ravel(record.coords.get(axis, np.nan)).astype(float) for axis in ("lat", "lon"))
    return ["the site is inshore or enclosed by land"] if is_sheltered(lat, lon).any() else []

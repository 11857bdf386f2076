"""Where tropical cyclones occur, and which months a set of tracks covers there."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

# South, north, west and east, with longitudes from 0 to 360. Roughly where a tropical storm
# passes within 600 km once in five years or more. The first box that holds a place counts.
BASINS = {
    "North Atlantic": [
        (18, 46, 261, 310),
        (14, 18, 270, 310),
        (9, 14, 276, 310),
        (8, 42, 310, 340),
    ],
    "eastern North Pacific": [(8, 34, 230, 276), (8, 28, 180, 230)],
    "western North Pacific": [(3, 42, 100, 180)],
    "North Indian Ocean": [(4, 27, 47, 100)],
    "South Indian Ocean": [(-33, -6, 32, 135)],
    "South Pacific": [(-34, -7, 135, 225)],
}

_MANY_STORMS = 5  # a year: a year without any is then missing from the tracks, and not calm
_SLACK_DAYS = 30


def basin_of(lat: ArrayLike, lon: ArrayLike) -> np.ndarray:
    """Each place's index in `BASINS`, or -1."""
    lat, lon = np.broadcast_arrays(lat, np.mod(lon, 360))
    basin = np.full(lat.shape, -1)
    for index, boxes in enumerate(BASINS.values()):
        for south, north, west, east in boxes:
            inside = (south <= lat) & (lat <= north) & (west <= lon) & (lon <= east)
            basin = np.where(inside & (basin < 0), index, basin)
    return basin


def untracked_notice(lat: ArrayLike, lon: ArrayLike, remedy: str) -> str | None:
    """What to tell a user who fits these places without tracks, if cyclones come there."""
    names = [list(BASINS)[index] for index in np.unique(basin_of(lat, lon)) if index >= 0]
    if not names:
        return None
    return (
        f"Tropical cyclones occur here (the {' and '.join(names)} basin), and no tracks were "
        f"named. Where they govern, one kind of storm gives levels that are far too low. {remedy}"
    )


def covered_months(time: np.ndarray, storm: np.ndarray) -> np.ndarray:
    """The months that the fixes of some storms speak for.

    Those are whole years. But where storms are many, a year without any is a gap, and a first or
    last year whose season is shorter than any other's is covered only as far as it goes.
    """
    dates = pd.DatetimeIndex(time)
    days = pd.Series(dates.day_of_year).groupby(dates.year)
    first, last = days.min(), days.max()
    months = np.arange(f"{first.index[0]}-01", f"{last.index[-1] + 1}-01", dtype="M8[M]")
    if pd.Series(storm).groupby(dates.year).nunique().median() < _MANY_STORMS:
        return months
    months = months[np.isin(months.astype("M8[Y]").astype(int) + 1970, first.index)]
    if not first.iloc[0] <= first.iloc[1:].max() + _SLACK_DAYS:
        months = months[months >= time.min().astype("M8[M]")]
    if not last.iloc[-1] >= last.iloc[:-1].min() - _SLACK_DAYS:
        months = months[months <= time.max().astype("M8[M]")]
    return months

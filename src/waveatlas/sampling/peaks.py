"""Declustering: one peak for each storm."""

import numpy as np


def storm_peaks(
    values: np.ndarray, exceeds: np.ndarray, separation: float, day: np.ndarray | None = None
) -> tuple[np.ndarray, ...]:
    """The indices of the storm peaks of `values`, `([location,] time)`, as `np.nonzero` gives.

    Exceedances less than `separation` days apart belong to one storm, whose peak is its first
    largest value; so peaks are at least that far apart. `day` is the time of each value in days,
    ascending, and by default its index.
    """
    indices = np.nonzero(exceeds)
    if not len(indices[-1]):
        return indices
    time = indices[-1] if day is None else day[indices[-1]]
    starts = np.diff(time, prepend=-np.inf) >= separation
    for owner in indices[:-1]:
        starts[1:] |= np.diff(owner) != 0
    storm, height = np.cumsum(starts) - 1, values[indices]
    highest = np.flatnonzero(height == np.maximum.reduceat(height, np.flatnonzero(starts))[storm])
    first = highest[np.diff(storm[highest], prepend=-1) > 0]
    return tuple(index[first] for index in indices)

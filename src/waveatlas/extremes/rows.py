"""Picking from the likelihood's rows, and looking up a model's distribution at them."""

import numpy as np

from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.kernel.problem import Samples


def owners(samples: Samples) -> np.ndarray:
    """The location of each row."""
    return np.repeat(np.arange(len(samples.offsets) - 1), np.diff(samples.offsets))


def keep_rows(samples: Samples, kept: np.ndarray) -> Samples:
    """The same locations with only the rows of a mask."""
    offsets = np.concatenate([[0], np.cumsum(kept)])[samples.offsets]
    return Samples(offsets, *(column[kept] for column in samples[1:]))


def rows_of(samples: Samples, location: int) -> Samples:
    """One location alone."""
    first, last = samples.offsets[location : location + 2]
    return Samples(np.array([0, last - first]), *(column[first:last] for column in samples[1:]))


def at_rows(gev: Gev, samples: Samples) -> Gev:
    """A distribution on `([location,] instant)`, at each row."""
    owner = owners(samples)
    return Gev(*(np.atleast_2d(parameter)[owner, samples.instant] for parameter in gev))


def are_peaks(samples: Samples) -> bool:
    """Whether the rows are those of a point process rather than block maxima."""
    return bool((samples.events == 0).any())

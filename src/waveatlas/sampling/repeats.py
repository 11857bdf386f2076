"""Values that share a time.

The largest is kept: that is safe for design, and does not depend on the order of the files.
"""

from typing import NamedTuple

import numpy as np

_MOST_CLASHING = 0.1  # a larger share of clashing repeats means several records in one
_SAME_SEA = 0.1  # by this share two reports of one sea may differ, as when a buoy sends twice
_ROUNDING = 1e-5


class Repeats(NamedTuple):
    kept: np.ndarray  # where the largest value of each time is, in order of time
    differing: int  # of the others, those that are smaller
    clashes: np.ndarray  # where those are that cannot be a second report of the same value
    is_mixture: bool  # whether so many clash that these must be several records


def find_repeats(time: np.ndarray, values: np.ndarray, *, of_waves: bool) -> Repeats:
    order = np.lexsort((-values, time))  # a gap comes after any value
    time, values = time[order], values[order]
    is_first = np.ones(len(time), bool)
    is_first[1:] = time[1:] != time[:-1]
    largest = values[is_first][np.cumsum(is_first) - 1]
    shortfall, size = largest - values, np.abs(largest)
    clashes = order[shortfall > (_SAME_SEA if of_waves else _ROUNDING) * size]
    return Repeats(
        kept=order[is_first],
        differing=int((shortfall > _ROUNDING * size).sum()),
        clashes=clashes,
        is_mixture=len(clashes) > max(_MOST_CLASHING * np.isfinite(values).sum(), 2),
    )

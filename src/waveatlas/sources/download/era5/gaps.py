"""Telling hours that ECMWF's store has left blank from those of sea ice, which look the same.

The store's second copy has a map of the globe for each hour. Under ice, that map has no value in
the same cells, and has values elsewhere. Any other blank is a gap in the store.
"""

from dataclasses import dataclass

import numpy as np

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.chunks import Index
from waveatlas.sources.download.era5.cube import Cube


@dataclass(frozen=True)
class _Blank:
    """Successive steps, of those wanted, at which no cell of a chunk has a value."""

    index: Index
    steps: np.ndarray
    is_sea: bool  # whether the chunk has a value at another time


def find_gaps(cube: Cube, steps: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Those of the `steps` that the fetched chunks of some cells lack.

    A chunk with a gap is fetched again on each later day that needs it, until it is whole.
    """
    indices = list(cube.indices(steps, rows, columns))
    for _ in range(2):  # a chunk from an earlier day comes anew, and may have been mended since
        gaps = _gaps(cube, indices, steps)
        indices = sorted({gap.index for gap in gaps})
        for index in indices:
            cube.reopen(index, steps)
    return np.unique(np.concatenate([steps[:0], *(gap.steps for gap in gaps)]))


def _gaps(cube: Cube, indices: list[Index], steps: np.ndarray) -> list[_Blank]:
    blanks = [blank for index in indices for blank in _blanks(cube, index, steps)]
    gaps, mapped_step, has_value = [], -1, None
    # In this order, one map serves all the blanks that overlap: a winter's ice, or all the land.
    for blank in sorted(blanks, key=lambda blank: blank.steps[-1]):
        if mapped_step < blank.steps[0]:
            mapped_step = blank.steps[-1]
            try:
                has_value = cube.map_of_values(cube.times[mapped_step])
            except WaveAtlasError:
                has_value = None
        # Without a map, only a chunk that never has a value passes, as land.
        is_gap = blank.is_sea if has_value is None else has_value[cube.cells(blank.index)].any()
        if is_gap:
            gaps.append(blank)
    return gaps


def _blanks(cube: Cube, index: Index, steps: np.ndarray) -> list[_Blank]:
    number, within = np.divmod(steps, cube.chunks[0])
    has_value = ~np.isnan(cube.without_codes(cube.chunk(index, steps))).all(axis=(1, 2))
    blank = np.flatnonzero((number == index[0]) & ~has_value[within])
    runs = np.split(blank, np.flatnonzero(np.diff(blank) > 1) + 1)
    return [_Blank(index, steps[run], bool(has_value.any())) for run in runs if run.size]

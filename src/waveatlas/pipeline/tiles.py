"""Tiles: runs of consecutive cells, in the order in which the grid is stored.

A tile keeps its land cells, which cost next to nothing. So tiles cover the grid exactly, reading
one touches only a band of rows, and merging them is mere concatenation.
"""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import numpy as np

LAND_ALLOWANCE = 4  # a tile spans at most this many times `tile_size` cells, to bound its memory


class Tile(NamedTuple):
    """Cells `start` to `stop - 1` of the flattened grid, of which `sea` hold data."""

    start: int
    stop: int
    sea: int


def split_into_tiles(sea: "np.ndarray", tile_size: int) -> list[Tile]:
    """Tiles with equal shares, each at most `tile_size`, of the cells where `sea` is true."""
    places = sea.ravel().nonzero()[0]
    count = math.ceil(places.size / tile_size)
    if count > 2:
        count = min(4 * math.ceil(count / 4), places.size)  # keeps 2 or 4 cores busy to the end
    shares = [0, *(int(places[i * places.size // count]) for i in range(1, count)), sea.size]
    longest = LAND_ALLOWANCE * tile_size
    edges = [edge for start, stop in pairwise(shares) for edge in range(start, stop, longest)]
    return [
        Tile(start, stop, int(sea.ravel()[start:stop].sum()))
        for start, stop in pairwise([*edges, sea.size])
    ]


def read_tiles(path: str | Path) -> dict[str, Tile]:
    """The tiles of a run, by the name that their files have."""
    rows = json.loads(Path(path).read_text())
    return {f"{number:04d}": Tile(*row) for number, row in enumerate(rows)}


def rectangles(start: int, stop: int, shape: tuple[int, ...]) -> Iterator[tuple[slice, ...]]:
    """The index ranges, three at most, that make up a run of cells on a grid or list of sites."""
    if len(shape) == 1:
        yield (slice(start, stop),)
        return
    width = shape[1]
    while start < stop:
        row, column = divmod(start, width)
        rows = (stop - start) // width if column == 0 else 0
        columns = width if rows else min(width - column, stop - start)
        yield slice(row, row + max(rows, 1)), slice(column, column + columns)
        start += max(rows, 1) * columns

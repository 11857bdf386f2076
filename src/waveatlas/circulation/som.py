"""Kohonen's sequential training of a self-organising map, for several random starts at once.

A step is too small for NumPy to be quick at, so the starts share each one. For a seed, the result
is that of MiniSom with a Gaussian neighbourhood and linear decays, which the tests compare.
"""

from collections.abc import Sequence

import numpy as np

_RATE = 0.3
_UPDATES_PER_NODE = 200
_MIN_EPOCHS = 5


def train(data: np.ndarray, lattice: tuple[int, int], seeds: Sequence[int]) -> np.ndarray:
    """Reference vectors `(start, row, col, mode)` for `data(time, mode)`.

    The rate shrinks linearly to zero, and the neighbourhood to one node.
    """
    nodes = lattice[0] * lattice[1]
    steps = max(_UPDATES_PER_NODE * nodes, _MIN_EPOCHS * len(data))
    first, order = zip(*(_draw(seed, data.shape, nodes, steps) for seed in seeds), strict=True)
    series = np.ascontiguousarray(data.T)
    vectors = series.take(first, axis=1)  # (mode, start, node)

    step, widest = np.arange(steps), max(1.0, max(lattice) / 3)
    rates = _RATE * (1 - step / steps)
    sigma = (widest + step * (1 - widest) / steps)[:, None]
    gaussians = np.exp(-(np.arange(max(lattice)) ** 2) / (2 * sigma * sigma))  # (step, distance)
    rows_apart, cols_apart = (abs(at[:, None] - at) for at in np.indices(lattice).reshape(2, -1))

    for months, rate, gaussian in zip(np.array(order).T[..., None], rates, gaussians, strict=True):
        offset = series.take(months, axis=1) - vectors
        winner = np.square(offset).sum(axis=0).argmin(axis=1)
        offset *= gaussian[rows_apart[winner]] * gaussian[cols_apart[winner]] * rate
        vectors += offset
    return np.ascontiguousarray(np.moveaxis(vectors, 0, -1)).reshape(len(seeds), *lattice, -1)


def _draw(seed: int, shape: tuple[int, ...], nodes: int, steps: int) -> tuple[np.ndarray, ...]:
    """The month at which each node starts, and the month shown at each step."""
    months, modes = shape
    generator = np.random.RandomState(seed)
    generator.rand(nodes, modes)  # unused, but a seed's lattice depends on their having been drawn
    return generator.randint(months, size=nodes), generator.permutation(np.arange(steps) % months)

"""Training a self-organising map: in batches from a fixed start, or in sequence from chance."""

from collections.abc import Sequence

import numpy as np

_RATE = 0.3
_UPDATES_PER_NODE = 200
_MIN_EPOCHS = 5

_PLANE_HALF_WIDTH = 1.5  # standard deviations
# More passes fit a little closer, and let one more year of data move more months.
_NARROWING_PASSES = 10
_FINAL_PASSES = 5


def train_batch(data: np.ndarray, lattice: tuple[int, int]) -> np.ndarray:
    """Reference vectors `(row, col, mode)` for `data(time, mode)`, by Kohonen's batch algorithm.

    Each pass moves every node to the mean of the months in its neighbourhood, which shrinks
    linearly to one node.
    """
    from minisom import MiniSom

    vectors = _principal_plane(data, lattice)
    for width, passes in ((_widest(lattice), _NARROWING_PASSES), (1.0, _FINAL_PASSES)):
        som = MiniSom(
            *lattice,
            data.shape[1],
            sigma=width,
            learning_rate=1.0,
            decay_function=lambda rate, *_: rate,
            sigma_decay_function="linear_decay_to_one",
            random_seed=0,  # of weights that the next line replaces
        )
        som.get_weights()[:] = vectors
        som.train_batch_offline(data, passes)
        vectors = som.get_weights()
    return vectors


def _principal_plane(data: np.ndarray, lattice: tuple[int, int]) -> np.ndarray:
    """A regular grid, on which PC 1 rises from row to row and PC 2 from column to column."""
    if min(lattice) == 1 or data.shape[1] == 1:  # no plane, so all the nodes line up along PC 1
        lattice_sides: tuple[int, ...] = (lattice[0] * lattice[1],)
    else:
        lattice_sides = lattice
    vectors = np.zeros((*lattice_sides, data.shape[1]))
    axes = (np.linspace(-_PLANE_HALF_WIDTH, _PLANE_HALF_WIDTH, side) for side in lattice_sides)
    for mode, position in enumerate(np.meshgrid(*axes, indexing="ij")):
        vectors[..., mode] = position * data[:, mode].std()
    return vectors.reshape(*lattice, -1)


def _widest(lattice: tuple[int, int]) -> float:
    """The neighbourhood at the start of training, in nodes."""
    return max(1.0, max(lattice) / 3)


def train(data: np.ndarray, lattice: tuple[int, int], seeds: Sequence[int]) -> np.ndarray:
    """Reference vectors `(start, row, col, mode)` for `data(time, mode)`, a month at a time.

    The rate shrinks linearly to zero, and the neighbourhood to one node. A step is too small for
    NumPy to be quick at, so the random starts share each one. For a seed, the result is that of
    MiniSom with a Gaussian neighbourhood and linear decays, which the tests compare.
    """
    nodes = lattice[0] * lattice[1]
    steps = max(_UPDATES_PER_NODE * nodes, _MIN_EPOCHS * len(data))
    first, order = zip(*(_draw(seed, data.shape, nodes, steps) for seed in seeds), strict=True)
    series = np.ascontiguousarray(data.T)
    vectors = series.take(first, axis=1)  # (mode, start, node)

    step, widest = np.arange(steps), _widest(lattice)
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

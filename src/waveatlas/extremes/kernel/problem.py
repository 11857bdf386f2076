"""The arrays that pass between Python and the kernel."""

from typing import NamedTuple

import numpy as np

from waveatlas.extremes.kernel.compiler import compiled

LOCATION, SCALE, SHAPE = 0, 1, 2

# A predictor is (sum of SEASONAL terms) * exp(sum of GROWTH terms) + (sum of ADDED terms):
# Méndez et al. (2006), equation 16.
SEASONAL, GROWTH, ADDED = 0, 1, 2

_ROWS_PER_PASS = 32  # of an unrolled AVX-512 loop; a remainder would be summed one row at a time


class Structure(NamedTuple):
    """The candidate terms, ordered by parameter."""

    parameter: np.ndarray  # (term) LOCATION, SCALE or SHAPE
    column: np.ndarray  # (term) the row of the basis that the term multiplies
    role: np.ndarray  # (term) SEASONAL, GROWTH or ADDED
    group: np.ndarray  # (term) terms of one group are switched on and off together
    shape_cycle: np.ndarray  # (shape term, instant) the shape's basis through the year
    log_scale: bool


class Rows(NamedTuple):
    """The likelihood's rows for many locations, end to end.

    With `rate(y) = (1 + shape (y - location) / scale) ** (-1 / shape)`, a row adds
    `events * log(-rate'(value)) - exposure * rate(value)` to the log-likelihood. A block maximum
    has both weights 1. In a point process a peak is an event without exposure, and an observed
    stretch of time is exposure, in blocks, at the threshold.
    """

    offsets: np.ndarray  # (location + 1) where each location's rows start
    instant: np.ndarray  # (row) the row's place on the basis's time axis
    value: np.ndarray  # (row)
    events: np.ndarray  # (row)
    exposure: np.ndarray  # (row)


class Outcome(NamedTuple):
    """The fitted models, which the kernel fills in."""

    status: np.ndarray  # (location)
    cost: np.ndarray  # (location)
    selected: np.ndarray  # (location, term)
    effective_terms: np.ndarray  # (location) a term counts as far as its prior leaves it free
    coefficient: np.ndarray  # (location, term)
    covariance: np.ndarray  # (location, term, term)
    precision: np.ndarray  # (location, term) of the prior; zero for none
    rejected_shape: np.ndarray  # (location) of the last model refused for its shape, else 0


class Problem(NamedTuple):
    """One location's rows, with room to work in."""

    structure: Structure
    basis: np.ndarray  # (column, row)
    value: np.ndarray  # (row)
    events: np.ndarray  # (row)
    exposure: np.ndarray  # (row)
    predictor: np.ndarray  # (parameter, row)
    slope: np.ndarray  # (parameter, row) of the cost, with respect to each predictor
    curvature: np.ndarray  # (pair of parameters, row)
    jacobian: np.ndarray  # (term, row) of the predictors; empty if they are linear


@compiled
def indices(selected: np.ndarray) -> np.ndarray:
    terms, count = np.empty(len(selected), np.int64), 0
    for term in range(len(selected)):
        if selected[term]:
            terms[count] = term
            count += 1
    return terms[:count]


@compiled
def _aligned_zeros(count: int, rows: int) -> np.ndarray:
    """A `(count, rows)` array that starts on a cache line, so that no load straddles two."""
    store = np.zeros(count * rows + 8)
    skip = -int(np.int64(store.ctypes.data)) % 64 // 8
    return store[skip : skip + count * rows].reshape(count, rows)


@compiled
def problem_at(location: int, rows: Rows, basis: np.ndarray, structure: Structure) -> Problem:
    """Gather a location's rows, padded with weightless copies of the last to whole vectors."""
    first, end = rows.offsets[location], rows.offsets[location + 1]
    size = -((first - end) // _ROWS_PER_PASS) * _ROWS_PER_PASS
    own_basis, data = _aligned_zeros(len(basis), size), _aligned_zeros(3, size)
    instant = np.empty(size, np.uint64)  # unsigned, so that indexing tests for no negative
    for row in range(size):
        source = min(first + row, end - 1)
        data[0, row] = rows.value[source]
        if first + row < end:
            data[1, row], data[2, row] = rows.events[source], rows.exposure[source]
        instant[row] = rows.instant[source]
    for column in range(len(basis)):
        for row in range(size):
            own_basis[column, row] = basis[column, instant[row]]
    jacobian_terms = 0
    for role in structure.role:
        if role == GROWTH:
            jacobian_terms = len(structure.role)
    work = _aligned_zeros(12 + jacobian_terms, size)
    return Problem(
        structure, own_basis, data[0], data[1], data[2], work[:3], work[3:6], work[6:12], work[12:]
    )

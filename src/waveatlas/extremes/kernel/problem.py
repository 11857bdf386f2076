"""The arrays that pass between Python and the kernel."""

from typing import NamedTuple

import numpy as np

from waveatlas.extremes.kernel.compiler import compiled

LOCATION, SCALE, SHAPE = 0, 1, 2

# A predictor is (sum of SEASONAL terms) * exp(sum of GROWTH terms) + (sum of ADDED terms):
# Méndez et al. (2006), equation 16.
SEASONAL, GROWTH, ADDED = 0, 1, 2


class Structure(NamedTuple):
    """The candidate terms, ordered by parameter."""

    parameter: np.ndarray  # (term) LOCATION, SCALE or SHAPE
    column: np.ndarray  # (term) the row of the basis that the term multiplies
    role: np.ndarray  # (term) SEASONAL, GROWTH or ADDED
    group: np.ndarray  # (term) terms of one group are switched on and off together
    shape_cycle: np.ndarray  # (shape term, instant) the shape's basis through the year
    log_scale: bool


class Samples(NamedTuple):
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
def problem_at(location: int, samples: Samples, basis: np.ndarray, structure: Structure) -> Problem:
    first, last = samples.offsets[location], samples.offsets[location + 1]
    rows = last - first
    own_basis = np.empty((len(basis), rows))
    for column in range(len(basis)):
        for row in range(rows):
            own_basis[column, row] = basis[column, samples.instant[first + row]]
    jacobian_terms = 0
    for role in structure.role:
        if role == GROWTH:
            jacobian_terms = len(structure.role)
    return Problem(
        structure,
        own_basis,
        samples.value[first:last],
        samples.events[first:last],
        samples.exposure[first:last],
        np.empty((3, rows)),
        np.empty((3, rows)),
        np.empty((6, rows)),
        np.empty((jacobian_terms, rows)),
    )

"""Newton's method with a line search, and the small linear algebra that it needs.

LAPACK's call overhead exceeds the work at these sizes, and it reports failure by raising.
"""

import numpy as np

from waveatlas.extremes.kernel.compiler import compiled
from waveatlas.extremes.kernel.likelihood import cost_at, differentiate
from waveatlas.extremes.kernel.problem import Problem

_MAX_STEPS = 100
_MAX_HALVINGS = 40
_CLOSE = 1.0  # squared distance from the minimum, in standard errors
_COLLINEAR = 1e-10  # share of a term's curvature below which the other terms already explain it


@compiled
def cholesky(matrix: np.ndarray, damping: float) -> tuple[np.ndarray, bool]:
    """The lower factor with the diagonal raised by a share `damping`, and whether it exists."""
    size = len(matrix)
    lower = np.zeros((size, size))
    for j in range(size):
        for k in range(j + 1):
            remainder = matrix[j, k]
            for i in range(k):
                remainder -= lower[j, i] * lower[k, i]
            if k < j:
                lower[j, k] = remainder / lower[k, k]
                continue
            remainder += damping * abs(matrix[j, j])
            if not remainder > _COLLINEAR * abs(matrix[j, j]):
                return lower, False
            lower[j, j] = np.sqrt(remainder)
    return lower, True


@compiled
def solve(lower: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """Solve `lower @ lower.T @ x = vector`."""
    x = vector.copy()
    for j in range(len(x)):
        for k in range(j):
            x[j] -= lower[j, k] * x[k]
        x[j] /= lower[j, j]
    for j in range(len(x) - 1, -1, -1):
        x[j] /= lower[j, j]
        for k in range(j):
            x[k] -= lower[j, k] * x[j]
    return x


@compiled
def sweep(matrix: np.ndarray, pivots: np.ndarray) -> None:
    """Sweep a symmetric matrix in place on a positive definite block.

    The block becomes minus its inverse, and the opposite block its Schur complement.
    """
    for pivot in pivots:
        line = matrix[pivot].copy()
        reciprocal = 1.0 / line[pivot]
        for j in range(len(line)):
            factor = line[j] * reciprocal
            for k in range(len(line)):
                matrix[j, k] -= factor * line[k]
        for j in range(len(line)):
            matrix[j, pivot] = matrix[pivot, j] = line[j] * reciprocal
        matrix[pivot, pivot] = -reciprocal


@compiled
def largest_shape(problem: Problem, coefficient: np.ndarray) -> float:
    """The shape of greatest magnitude through the year, with its sign."""
    cycle = problem.structure.shape_cycle
    first = len(coefficient) - len(cycle)
    largest = 0.0
    for instant in range(cycle.shape[1]):
        shape = 0.0
        for term in range(len(cycle)):
            shape += coefficient[first + term] * cycle[term, instant]
        if abs(shape) > abs(largest):
            largest = shape
    return largest


@compiled
def minimise(
    problem: Problem,
    coefficient: np.ndarray,
    terms: np.ndarray,
    cost: float,
    tolerance: float,
    to_beat: float,
) -> tuple[float, bool]:
    """Move `coefficient[terms]` to the minimum; return its cost and whether it was reached.

    `cost` comes from the last call of `cost_at`, at `coefficient`. A minimum has a positive
    definite Hessian, and a Newton step from it promises less than `tolerance`. Close to a
    minimum that is clearly above `to_beat`, the search stops short, since its place is of no use.
    """
    if not np.isfinite(cost):
        return cost, False
    trial = coefficient.copy()
    for _ in range(_MAX_STEPS):
        gradient, hessian = differentiate(problem, terms)
        damping = 0.0
        lower, definite = cholesky(hessian, damping)
        while not definite:
            damping = max(1e-4, 8.0 * damping)
            if damping > 1e8:
                return cost, False
            lower, definite = cholesky(hessian, damping)
        step = solve(lower, gradient)
        decrease = 0.0
        for j in range(len(terms)):
            decrease += step[j] * gradient[j]
        if decrease < 2.0 * tolerance:
            return cost, damping == 0.0
        if damping == 0.0 and decrease < _CLOSE and cost - 2.0 * decrease > to_beat:
            return cost, True  # even four times the promised gain would not do

        length = 1.0
        for _ in range(_MAX_HALVINGS):
            for j in range(len(terms)):
                trial[terms[j]] = coefficient[terms[j]] - length * step[j]
            trial_cost = cost_at(problem, trial)
            if trial_cost <= cost - 1e-4 * length * decrease:
                break
            length *= 0.5
        else:
            return cost, False
        cost = trial_cost
        for term in terms:
            coefficient[term] = trial[term]
        if length < 1.0 and largest_shape(problem, coefficient) < -1.0:
            break  # below -1 the likelihood grows without limit at the end point
    return cost, False

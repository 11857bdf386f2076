"""Newton's method with a line search, and the small linear algebra that it needs.

LAPACK's call overhead exceeds the work at these sizes, and it reports failure by raising.
"""

import numpy as np

from waveatlas.extremes.kernel.compiler import compiled, merged
from waveatlas.extremes.kernel.likelihood import cost_at, differentiate
from waveatlas.extremes.kernel.problem import Problem

MAX_STEPS = 100
_MAX_HALVINGS = 40
_CLOSE = 1.0  # squared distance from the minimum, in standard errors
_COLLINEAR = 1e-10  # share of a term's curvature below which the other terms already explain it


@compiled
def cholesky(matrix: np.ndarray, damping: float) -> tuple[np.ndarray, bool]:
    """The lower factor with the diagonal raised by a share `damping`, and whether it exists."""
    size = len(matrix)
    lower = np.zeros((size, size))
    for k in range(size):  # by columns, whose entries do not wait for each other
        for j in range(k, size):
            remainder = matrix[j, k]
            for i in range(k):
                remainder -= lower[j, i] * lower[k, i]
            lower[j, k] = remainder
        pivot = lower[k, k] + damping * abs(matrix[k, k])
        if not pivot > _COLLINEAR * abs(matrix[k, k]):
            return lower, False
        lower[k, k] = root = np.sqrt(pivot)
        for j in range(k + 1, size):
            lower[j, k] /= root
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
    line = np.empty(len(matrix))
    for pivot in pivots:
        for k in range(len(line)):
            line[k] = matrix[pivot, k]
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
def newton_step(
    gradient: np.ndarray,
    hessian: np.ndarray,
    coefficient: np.ndarray,
    terms: np.ndarray,
    precision: np.ndarray,
) -> tuple[np.ndarray, float, bool]:
    """The step for the cost under priors of this `precision`, twice the decrease that it
    promises, and whether it needed no damping. The decrease is NaN where no damping will do.
    """
    slope, curvature = gradient.copy(), hessian.copy()
    for j, term in enumerate(terms):
        slope[j] += precision[j] * coefficient[term]
        curvature[j, j] += precision[j]
    damping = 0.0
    lower, definite = cholesky(curvature, damping)
    while not definite:
        damping = max(1e-4, 8.0 * damping)
        if damping > 1e8:
            return slope, np.nan, False
        lower, definite = cholesky(curvature, damping)
    step, decrease = solve(lower, slope), 0.0
    for j in range(len(terms)):
        decrease += step[j] * slope[j]
    return step, decrease, damping == 0.0


@merged
def line_search(
    problem: Problem,
    coefficient: np.ndarray,
    terms: np.ndarray,
    precision: np.ndarray,
    cost: float,
    step: np.ndarray,
    decrease: float,
) -> tuple[float, float]:
    """Take as much of a step as pays. Returns the new cost, and the length: zero to give up."""
    trial, length = coefficient.copy(), 1.0
    for _ in range(_MAX_HALVINGS if np.isfinite(decrease) else 0):
        penalty = 0.0
        for j, term in enumerate(terms):
            trial[term] = coefficient[term] - length * step[j]
            penalty += precision[j] * (trial[term] ** 2 - coefficient[term] ** 2) / 2.0
        trial_cost = cost_at(problem, trial)
        if trial_cost + penalty <= cost - 1e-4 * length * decrease:
            for term in terms:
                coefficient[term] = trial[term]
            # Below a shape of -1 the likelihood grows without limit at the end point.
            unbounded = length < 1.0 and largest_shape(problem, coefficient) < -1.0
            return trial_cost, 0.0 if unbounded else length
        length *= 0.5
    return cost, 0.0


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
    no_prior = np.zeros(len(terms))
    for _ in range(MAX_STEPS):
        gradient, hessian = differentiate(problem, terms)
        step, decrease, definite = newton_step(gradient, hessian, coefficient, terms, no_prior)
        if decrease < 2.0 * tolerance:
            return cost, definite
        if definite and decrease < _CLOSE and cost - 2.0 * decrease > to_beat:
            return cost, True  # even four times the promised gain would not do
        cost, length = line_search(problem, coefficient, terms, no_prior, cost, step, decrease)
        if length == 0.0:
            break
    return cost, False

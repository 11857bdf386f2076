"""The cost (negative log-likelihood) with its analytic gradient and Hessian.

The GEV likelihood is equation 7 of Menéndez et al. (2009), the point process equation 7 of
Méndez et al. (2006); `Rows` says how one expression holds both.
"""

import numpy as np

from waveatlas.extremes.kernel.compiler import compiled, entry_point, inlined
from waveatlas.extremes.kernel.problem import (
    ADDED,
    GROWTH,
    LOCATION,
    SCALE,
    SEASONAL,
    SHAPE,
    Problem,
    Rows,
    Structure,
    problem_at,
)
from waveatlas.extremes.kernel.vectormath import exp, log, polynomial

# Taylor series of g(u) = log(1 + u) / u and of its first two derivatives. The closed forms
# cancel near u = 0, which is every row of a Gumbel model.
_SERIES_BELOW = 0.01
_G0 = tuple((-1) ** k / (k + 1) for k in range(7, -1, -1))
_G1 = tuple((-1) ** k * k / (k + 1) for k in range(7, 0, -1))
_G2 = tuple((-1) ** k * k * (k - 1) / (k + 1) for k in range(8, 1, -1))


@inlined
def pair_index(first: int, second: int) -> int:
    """The row of `Problem.curvature` for two parameters, `first >= second`."""
    return first * (first + 1) // 2 + second


@compiled
def _add_terms(
    total: np.ndarray,
    basis: np.ndarray,
    structure: Structure,
    coefficient: np.ndarray,
    parameter: int,
    role: int,
) -> None:
    for term in range(len(coefficient)):
        weight = coefficient[term]
        if weight != 0 and structure.parameter[term] == parameter and structure.role[term] == role:
            column = structure.column[term]
            for row in range(len(total)):
                total[row] += weight * basis[column, row]


@compiled
def _apply_growth(problem: Problem, coefficient: np.ndarray, parameter: int) -> None:
    """Multiply a seasonal predictor by its trend, and record the predictor's Jacobian."""
    structure, predictor = problem.structure, problem.predictor[parameter]
    growth = np.zeros(len(predictor))
    _add_terms(growth, problem.basis, structure, coefficient, parameter, GROWTH)
    for row in range(len(predictor)):
        growth[row] = exp(growth[row])
        predictor[row] *= growth[row]
    for term in range(len(coefficient)):
        if structure.parameter[term] == parameter:
            role, column = structure.role[term], problem.basis[structure.column[term]]
            for row in range(len(predictor)):
                factor = growth[row] if role == SEASONAL else predictor[row]
                problem.jacobian[term, row] = column[row] * (1.0 if role == ADDED else factor)


@compiled
def _sum_rows(problem: Problem, log_sigma: np.ndarray, per_sigma: np.ndarray) -> float:
    """Sum the cost, and store each row's derivatives in location, log-scale and shape."""
    values, all_events, all_exposure = problem.value, problem.events, problem.exposure
    location, shape = problem.predictor[LOCATION], problem.predictor[SHAPE]
    slope, curvature = problem.slope, problem.curvature
    total, impossible = 0.0, 0
    for row in range(len(values)):
        xi, events, per_scale = shape[row], all_events[row], per_sigma[row]
        z = (values[row] - location[row]) * per_scale
        inside = 1.0 + xi * z > 0.0
        # A threshold above the upper end point is never exceeded, which costs nothing.
        impossible += (not inside) & ((events > 0.0) | ((xi > 0.0) & (all_exposure[row] > 0.0)))
        exposure = all_exposure[row] if inside else 0.0
        u = xi * z if inside else 0.0

        per_t, per_u = 1.0 / (1.0 + u), 1.0 / u
        g0 = log(1.0 + u) * per_u
        g1 = (per_t - g0) * per_u
        g2 = -(per_t * per_t + 2.0 * g1) * per_u
        s0, s1, s2 = polynomial(u, _G0), polynomial(u, _G1), polynomial(u, _G2)
        small = abs(u) < _SERIES_BELOW

        # The Gumbel variate w = log(1 + xi z) / xi, and its derivatives in the shape.
        w = z * (s0 if small else g0)
        w_xi = z * z * (s1 if small else g1)
        w_xi_xi = z * z * z * (s2 if small else g2)
        expected = exposure * exp(-w)
        total += events * (log_sigma[row] + (1.0 + xi) * w) + expected

        cost_w = events * (1.0 + xi) - expected
        cost_z = cost_w * per_t
        cost_z_z = (expected - cost_w * xi) * per_t * per_t
        cost_z_xi = (events + expected * w_xi - cost_z * z) * per_t
        slope[LOCATION, row] = -cost_z * per_scale
        slope[SCALE, row] = events - z * cost_z
        slope[SHAPE, row] = events * w + cost_w * w_xi
        curvature[0, row] = cost_z_z * per_scale * per_scale
        curvature[1, row] = (cost_z + z * cost_z_z) * per_scale
        curvature[2, row] = (cost_z + z * cost_z_z) * z
        curvature[3, row] = -cost_z_xi * per_scale
        curvature[4, row] = -cost_z_xi * z
        curvature[5, row] = (2.0 * events + expected * w_xi) * w_xi + cost_w * w_xi_xi
    return total if impossible == 0 and np.isfinite(total) else np.inf


@compiled
def cost_at(problem: Problem, coefficient: np.ndarray) -> float:
    """The negative log-likelihood; infinite outside the support. Prepares `differentiate`."""
    for parameter in range(3):
        predictor = problem.predictor[parameter]
        predictor[:] = 0.0
        _add_terms(predictor, problem.basis, problem.structure, coefficient, parameter, SEASONAL)
        if len(problem.jacobian):
            _apply_growth(problem, coefficient, parameter)
        _add_terms(predictor, problem.basis, problem.structure, coefficient, parameter, ADDED)

    scale = problem.predictor[SCALE]
    per_sigma = np.empty(len(scale))
    if problem.structure.log_scale:
        for row in range(len(scale)):
            per_sigma[row] = exp(-scale[row])
        return _sum_rows(problem, scale, per_sigma)

    for sigma in scale:
        if not sigma > 1e-300:
            return np.inf
    for row in range(len(scale)):
        per_sigma[row] = 1.0 / scale[row]
        scale[row] = log(scale[row])
    cost = _sum_rows(problem, scale, per_sigma)
    slope, curvature = problem.slope[SCALE], problem.curvature
    for row in range(len(scale)):  # from log-scale to scale, by the chain rule
        curvature[1, row] *= per_sigma[row]
        curvature[2, row] = (curvature[2, row] - slope[row]) * per_sigma[row] ** 2
        curvature[4, row] *= per_sigma[row]
        slope[row] *= per_sigma[row]
    return cost


@inlined
def _tile(parameter: np.ndarray, terms: np.ndarray, first: int) -> tuple[int, int, int]:
    """Up to three consecutive terms of one parameter; the last is repeated to make up three."""
    last = first
    while last < min(first + 2, len(terms) - 1):
        if parameter[terms[last + 1]] != parameter[terms[first]]:
            break
        last += 1
    return first, min(first + 1, last), last


@inlined
def _fill_tile(
    hessian: np.ndarray,
    down: tuple[int, int, int],
    across: tuple[int, int, int],
    weight: np.ndarray,
    columns: np.ndarray,
    source: np.ndarray,
) -> None:
    """Nine entries in one pass, since loading the rows costs more than multiplying them."""
    a0, a1, a2 = source[down[0]], source[down[1]], source[down[2]]
    b0, b1, b2 = source[across[0]], source[across[1]], source[across[2]]
    s00 = s01 = s02 = s10 = s11 = s12 = s20 = s21 = s22 = 0.0
    for row in range(len(weight)):
        w = weight[row]
        x0, x1, x2 = w * columns[a0, row], w * columns[a1, row], w * columns[a2, row]
        y0, y1, y2 = columns[b0, row], columns[b1, row], columns[b2, row]
        s00, s01, s02 = s00 + x0 * y0, s01 + x0 * y1, s02 + x0 * y2
        s10, s11, s12 = s10 + x1 * y0, s11 + x1 * y1, s12 + x1 * y2
        s20, s21, s22 = s20 + x2 * y0, s21 + x2 * y1, s22 + x2 * y2
    sums = ((s00, s01, s02), (s10, s11, s12), (s20, s21, s22))
    for j in range(3):
        for k in range(3):
            hessian[down[j], across[k]] = hessian[across[k], down[j]] = sums[j][k]


@compiled
def gradient_of(problem: Problem, terms: np.ndarray) -> np.ndarray:
    """In the `terms`, where `cost_at` was last called."""
    structure, slope, linear = problem.structure, problem.slope, len(problem.jacobian) == 0
    columns, gradient = problem.basis if linear else problem.jacobian, np.empty(len(terms))
    for j, term in enumerate(terms):
        own, column = structure.parameter[term], structure.column[term] if linear else term
        total = 0.0
        for row in range(columns.shape[1]):
            total += slope[own, row] * columns[column, row]
        gradient[j] = total
    return gradient


@compiled
def differentiate(problem: Problem, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gradient and Hessian in the ascending `terms`, where `cost_at` was last called."""
    parameter, role = problem.structure.parameter, problem.structure.role
    linear = len(problem.jacobian) == 0
    columns, slope = problem.basis if linear else problem.jacobian, problem.slope
    size, rows = len(terms), columns.shape[1]
    source, hessian = np.empty(size, np.int64), np.empty((size, size))
    for j in range(size):
        source[j] = problem.structure.column[terms[j]] if linear else terms[j]

    j = 0
    while j < size:
        down, k = _tile(parameter, terms, j), 0
        while k <= j:
            across = _tile(parameter, terms, k)
            weight = problem.curvature[pair_index(parameter[terms[j]], parameter[terms[k]])]
            _fill_tile(hessian, down, across, weight, columns, source)
            k = across[2] + 1
        j = down[2] + 1

    # A multiplicative trend gives the predictor a second derivative of its own.
    for j in range(size):
        if role[terms[j]] != GROWTH:
            continue
        own, time = parameter[terms[j]], problem.structure.column[terms[j]]
        for k in range(j + 1):  # growth terms come after the seasonal ones
            if parameter[terms[k]] == own and role[terms[k]] != ADDED:
                column, total = source[k], 0.0
                for row in range(rows):
                    total += slope[own, row] * problem.basis[time, row] * columns[column, row]
                hessian[j, k] = hessian[k, j] = hessian[j, k] + total
    return gradient_of(problem, terms), hessian


@entry_point
def evaluate(
    rows: Rows, basis: np.ndarray, structure: Structure, coefficient: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """Cost, gradient and Hessian of the first location, in every term."""
    problem = problem_at(0, rows, basis, structure)
    cost = cost_at(problem, coefficient)
    gradient, hessian = differentiate(problem, np.arange(len(coefficient)))
    return cost, gradient, hessian

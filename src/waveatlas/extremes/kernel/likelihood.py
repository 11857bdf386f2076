"""The cost (negative log-likelihood) with its analytic gradient and Hessian.

The GEV likelihood is equation 7 of Menéndez et al. (2009), the point process equation 7 of
Méndez et al. (2006); `Samples` says how one expression holds both.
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
    Samples,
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
def _pair(first: int, second: int) -> int:
    """The row of `Problem.curvature` for two parameters, `first >= second`."""
    return first * (first + 1) // 2 + second


@compiled
def _add_terms(
    total: np.ndarray, problem: Problem, coefficient: np.ndarray, parameter: int, role: int
) -> None:
    structure = problem.structure
    for term in range(len(coefficient)):
        weight = coefficient[term]
        if weight != 0 and structure.parameter[term] == parameter and structure.role[term] == role:
            column = problem.basis[structure.column[term]]
            for row in range(len(total)):
                total[row] += weight * column[row]


@compiled
def _apply_growth(problem: Problem, coefficient: np.ndarray, parameter: int) -> None:
    """Multiply a seasonal predictor by its trend, and record the predictor's Jacobian."""
    structure, predictor = problem.structure, problem.predictor[parameter]
    growth = np.zeros(len(predictor))
    _add_terms(growth, problem, coefficient, parameter, GROWTH)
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
        impossible += (not inside) & ((events > 0.0) | (xi > 0.0))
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
        _add_terms(predictor, problem, coefficient, parameter, SEASONAL)
        if len(problem.jacobian):
            _apply_growth(problem, coefficient, parameter)
        _add_terms(predictor, problem, coefficient, parameter, ADDED)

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
def _dot(weight: np.ndarray, first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for row in range(len(weight)):
        total += weight[row] * first[row] * second[row]
    return total


@compiled
def differentiate(problem: Problem, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gradient and Hessian in the ascending `terms`, where `cost_at` was last called."""
    parameter, role = problem.structure.parameter, problem.structure.role
    linear = len(problem.jacobian) == 0
    columns = problem.basis if linear else problem.jacobian
    source = np.empty(len(terms), np.int64)
    for j in range(len(terms)):
        source[j] = problem.structure.column[terms[j]] if linear else terms[j]
    gradient, hessian = np.empty(len(terms)), np.empty((len(terms), len(terms)))
    rows = columns.shape[1]

    for j in range(len(terms)):
        own, a = parameter[terms[j]], source[j]
        total = 0.0
        for row in range(rows):
            total += problem.slope[own, row] * columns[a, row]
        gradient[j] = total

        # Up to four entries a pass, since loading the rows costs more than multiplying them.
        k = 0
        while k <= j:
            other, end = parameter[terms[k]], k
            while end < min(k + 3, j) and parameter[terms[end + 1]] == other:
                end += 1
            k1, k2 = min(k + 1, end), min(k + 2, end)
            b0, b1, b2, b3 = source[k], source[k1], source[k2], source[end]
            pair = _pair(own, other)
            sum0 = sum1 = sum2 = sum3 = 0.0
            for row in range(rows):
                weighted = problem.curvature[pair, row] * columns[a, row]
                sum0 += weighted * columns[b0, row]
                sum1 += weighted * columns[b1, row]
                sum2 += weighted * columns[b2, row]
                sum3 += weighted * columns[b3, row]
            hessian[j, k], hessian[j, k1], hessian[j, k2], hessian[j, end] = sum0, sum1, sum2, sum3
            k = end + 1

        for k in range(j + 1):
            if role[terms[j]] == GROWTH and parameter[terms[k]] == own and role[terms[k]] != ADDED:
                # The predictor's own second derivative. Growth terms follow seasonal ones.
                time = problem.basis[problem.structure.column[terms[j]]]
                hessian[j, k] += _dot(problem.slope[own], time, columns[source[k]])
            hessian[k, j] = hessian[j, k]
    return gradient, hessian


@entry_point
def evaluate(
    samples: Samples, basis: np.ndarray, structure: Structure, coefficient: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """Cost, gradient and Hessian of the first location, in every term."""
    problem = problem_at(np.int64(0), samples, basis, structure)  # type: ignore[arg-type]
    cost = cost_at(problem, coefficient)
    gradient, hessian = differentiate(problem, np.arange(len(coefficient)))
    return cost, gradient, hessian

"""The shrinkage fit: every term, under Gaussian priors whose widths the data set."""

import numpy as np

from waveatlas.extremes.kernel.compiler import compiled, entry_point, inlined, merged
from waveatlas.extremes.kernel.likelihood import cost_at, differentiate, pair_index
from waveatlas.extremes.kernel.problem import (
    SHAPE,
    Outcome,
    Problem,
    Rows,
    Structure,
    indices,
    problem_at,
)
from waveatlas.extremes.kernel.solver import MAX_STEPS, line_search, newton_step
from waveatlas.extremes.kernel.widths import (
    Prior,
    Widths,
    covariance_of,
    group_end,
    retune,
    widths_of,
)
from waveatlas.variables import Status

_OK = Status.OK.value
_NOT_CONVERGED = Status.NOT_CONVERGED.value
_SHAPE_AT_BOUND = Status.SHAPE_AT_BOUND.value

# Squared distances from the mode, in standard errors.
_NEAR = 20.0  # from here on the curvature is good enough to retune the widths
_ROUGH = 5.0  # for the few terms that give the others a start
_SETTLED = 3e-3  # one more step is taken, and leaves far less
_FURTHEST_MEAN = 9.0  # the expansion that gives the posterior mean is not believed beyond this

_NARROWER = 0.6
_MOST_NARROWINGS = 10


@merged
def _find_mode(
    problem: Problem, coefficient: np.ndarray, terms: np.ndarray, widths: Widths, settled: float
) -> np.ndarray:
    """Move `coefficient` to the posterior's mode, retuning the widths on the way.

    Returns the likelihood's Hessian in `terms` there, which is empty if no mode was found.
    """
    precision, mode = widths.precision, np.empty(len(terms))
    cost = cost_at(problem, coefficient)
    for _ in range(MAX_STEPS):
        gradient, hessian = differentiate(problem, terms)
        step, decrease, definite = newton_step(gradient, hessian, coefficient, terms, precision)
        if definite and decrease < _NEAR:
            for j, term in enumerate(terms):
                mode[j] = coefficient[term] - step[j]
            retune(widths, mode, covariance_of(hessian, precision))
            step, decrease, definite = newton_step(gradient, hessian, coefficient, terms, precision)
        cost, length = line_search(problem, coefficient, terms, precision, cost, step, decrease)
        if definite and decrease < settled:
            return hessian
        if length == 0.0:
            break
    return np.empty((0, 0))


@compiled
def _rough_fit(problem: Problem, start: np.ndarray, width: np.ndarray, prior: Prior) -> np.ndarray:
    """The few terms of fixed width alone, since the first steps are many and these are cheap."""
    fixed, coefficient = width.copy(), start.copy()
    for term in range(len(width)):
        if np.isfinite(prior.degrees_of_freedom[term]):
            fixed[term] = 0.0
    terms = indices(fixed)
    widths = widths_of(width, terms, prior, problem.structure.group)
    return coefficient if len(_find_mode(problem, coefficient, terms, widths, _ROUGH)) else start


@compiled
def _add_hyperparameter_variance(
    covariance: np.ndarray, coefficient: np.ndarray, terms: np.ndarray, widths: Widths
) -> np.ndarray:
    """Add what the widths' own uncertainty does to the coefficients."""
    total, moved = covariance.copy(), np.empty(len(terms))
    end = 0
    while end < len(terms):
        first, end = end, group_end(widths, end)
        count = widths.degrees_of_freedom[first]
        if not np.isfinite(count):
            continue
        moved[:] = 0.0  # for a unit change in the logarithm of the prior's variance
        for j in range(first, end):
            count += 1.0 - covariance[j, j] * widths.precision[j]
            for k in range(len(terms)):
                moved[k] += covariance[j, k] * widths.precision[j] * coefficient[terms[j]]
        half = count / 2.0
        variance = 1.0 / half**2 + 1.0 / (half + 0.5)  # of a log chi-squared: nearly trigamma
        for j in range(len(terms)):
            for k in range(len(terms)):
                total[j, k] += variance * moved[j] * moved[k]
    return total


@inlined
def _weight(covariance: np.ndarray, j: int, k: int, last: int) -> float:
    """Of an entry below the diagonal in a quadratic form; zero beyond the `last` column."""
    return covariance[j, min(k, last)] * (k <= last) * (1 + (k < j))


@compiled
def _predictor_covariance(
    problem: Problem, terms: np.ndarray, columns: np.ndarray, source: np.ndarray, of: np.ndarray
) -> np.ndarray:
    """`(pair of parameters, row)`, with a pair of two different ones counted twice."""
    parameter, rows = problem.structure.parameter, columns.shape[1]
    total = np.zeros((6, rows))
    for j in range(len(terms)):
        own, k = source[j], 0
        while k <= j:  # four terms of one parameter in a pass, since storing costs most
            last = k
            while last < min(k + 3, j) and parameter[terms[last + 1]] == parameter[terms[k]]:
                last += 1
            w0, w1 = _weight(of, j, k, last), _weight(of, j, k + 1, last)
            w2, w3 = _weight(of, j, k + 2, last), _weight(of, j, k + 3, last)
            c0, c1 = source[k], source[min(k + 1, last)]
            c2, c3 = source[min(k + 2, last)], source[last]
            pair = pair_index(parameter[terms[j]], parameter[terms[k]])
            for row in range(rows):
                mixed = w0 * columns[c0, row] + w1 * columns[c1, row]
                mixed += w2 * columns[c2, row] + w3 * columns[c3, row]
                total[pair, row] += mixed * columns[own, row]
            k = last + 1
    return total


@compiled
def _given_the_rest(
    chosen: np.ndarray, terms: np.ndarray, hessian: np.ndarray, precision: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Those of `terms` in the mask `chosen`, and their covariance if the rest were known."""
    places = indices(chosen[terms])
    block = np.empty((len(places), len(places)))
    for j, row in enumerate(places):
        for k, column in enumerate(places):
            block[j, k] = hessian[row, column]
    return terms[places], covariance_of(block, precision[places])


@merged
def _move_to_mean(
    problem: Problem,
    coefficient: np.ndarray,
    terms: np.ndarray,
    covariance: np.ndarray,
    tilt: float,
) -> float:
    """Move `terms` from the mode to their posterior mean, `-V grad(log det H) / 2` away.

    Returns the cost there. The likelihood's third derivatives are differences of each row's exact
    second ones.
    """
    structure, size = problem.structure, len(terms)
    cost = cost_at(problem, coefficient)
    linear = len(problem.jacobian) == 0
    columns = problem.basis if linear else problem.jacobian.copy()
    source = np.empty(size, np.int64)
    for j, term in enumerate(terms):
        source[j] = structure.column[term] if linear else term
    spread = _predictor_covariance(problem, terms, columns, source, covariance)
    curvature, skew = problem.curvature.copy(), np.zeros(size)

    trial, change = coefficient.copy(), np.empty(columns.shape[1])
    for mean, term in enumerate(terms):
        if structure.column[term] != 0:
            continue
        nudge = 1e-4 * np.sqrt(covariance[mean, mean])
        trial[term] += nudge
        if not np.isfinite(cost_at(problem, trial)):
            return cost
        trial[term] = coefficient[term]
        change[:] = 0.0
        for pair in range(6):
            for row in range(len(change)):
                difference = problem.curvature[pair, row] - curvature[pair, row]
                change[row] += spread[pair, row] * difference
        for row in range(len(change)):
            change[row] /= nudge * columns[source[mean], row]
        for j in range(size):
            if structure.parameter[terms[j]] == structure.parameter[term]:
                total, column = 0.0, source[j]
                for row in range(len(change)):
                    total += change[row] * columns[column, row]
                skew[j] = total / 2.0
        if structure.parameter[term] == SHAPE:
            skew[mean] -= tilt

    shift, distance = np.zeros(size), 0.0
    for j in range(size):
        for k in range(size):
            shift[j] += covariance[j, k] * skew[k]
        distance += shift[j] * skew[j]
    length = min(1.0, np.sqrt(_FURTHEST_MEAN / distance))
    for _ in range(10):
        for j, term in enumerate(terms):
            trial[term] = coefficient[term] - length * shift[j]
        trial_cost = cost_at(problem, trial)
        if np.isfinite(trial_cost):
            for term in terms:
                coefficient[term] = trial[term]
            return trial_cost
        length /= 2.0
    return cost


@entry_point
def shrink_all(
    rows: Rows,
    basis: np.ndarray,
    structure: Structure,
    start: np.ndarray,
    prior: Prior,
    shape_bound: float,
    outcome: Outcome,
) -> None:
    """Fit wherever `outcome.status` is OK, from `start`, `(location, term)`.

    The bound is on the mean shape alone. Its seasons are left to their prior, since a bound on
    them would make the level jump.
    """
    mean_shape = start.shape[1] - len(structure.shape_cycle)
    for location in range(len(outcome.status)):
        if outcome.status[location] != _OK:
            continue
        problem = problem_at(location, rows, basis, structure)
        width, terms = prior.width[location].copy(), indices(prior.width[location])

        begin = _rough_fit(problem, start[location], width, prior)
        for _ in range(_MOST_NARROWINGS):
            coefficient, cost = begin.copy(), np.inf
            widths = widths_of(width, terms, prior, structure.group)
            hessian = _find_mode(problem, coefficient, terms, widths, _SETTLED)
            covariance = covariance_of(hessian, widths.precision)
            found, effective = len(covariance) > 0, float(len(terms))
            if found:
                for j in range(len(terms)):
                    effective -= covariance[j, j] * widths.precision[j]
                tilt = 0.0
                for j, term in enumerate(terms):
                    tilt += prior.shape_tilt[term] * (1.0 - covariance[j, j] * widths.precision[j])
                averaged, conditional = _given_the_rest(
                    prior.averaged[location], terms, hessian, widths.precision
                )
                cost = _move_to_mean(problem, coefficient, averaged, conditional, tilt)
            shape = coefficient[mean_shape]
            if shape > shape_bound or (found and shape >= -shape_bound):
                break
            # Many terms on a short record can fake a very short tail, so hold them in harder.
            for term in range(len(width)):
                if np.isfinite(prior.degrees_of_freedom[term]):
                    width[term] *= _NARROWER

        if abs(shape) > shape_bound:
            outcome.status[location] = _SHAPE_AT_BOUND
        elif not np.isfinite(cost):
            outcome.status[location] = _NOT_CONVERGED
        if not np.isfinite(cost):
            continue
        covariance = _add_hyperparameter_variance(covariance, coefficient, terms, widths)
        outcome.cost[location], outcome.effective_terms[location] = cost, effective
        outcome.covariance[location] = 0.0
        for term in range(len(coefficient)):
            outcome.coefficient[location, term] = coefficient[term]
        for j, term in enumerate(terms):
            outcome.selected[location, term] = True
            outcome.precision[location, term] = widths.precision[j]
            for k, other in enumerate(terms):
                outcome.covariance[location, term, other] = covariance[max(j, k), min(j, k)]

"""Stepwise selection of terms, forward and backward, at many locations."""

from typing import NamedTuple

import numpy as np

from waveatlas.extremes.kernel.compiler import compiled, entry_point
from waveatlas.extremes.kernel.likelihood import cost_at, differentiate
from waveatlas.extremes.kernel.problem import Problem, Samples, Structure, problem_at
from waveatlas.extremes.kernel.solver import cholesky, largest_shape, minimise, solve
from waveatlas.extremes.status import Status

_OK = Status.OK.value
_NOT_CONVERGED = Status.NOT_CONVERGED.value
_SHAPE_AT_BOUND = Status.SHAPE_AT_BOUND.value

_SEARCH_TOLERANCE = 1e-5  # of the log-likelihood, when comparing candidates
_FINAL_TOLERANCE = 1e-10

# The fast search refits a candidate unless its quadratic forecast, made better by this much and
# by this share of its own size, still loses to the best candidate so far.
_FORECAST_SLACK = 1.0
_FORECAST_SHARE = 0.3


class Plan(NamedTuple):
    """What to search at each location."""

    start: np.ndarray  # (location, term) a stationary Gumbel that every row allows
    initial: np.ndarray  # (location, term) the terms of the first model
    free: np.ndarray  # (term) whether the search may switch the term
    penalty: np.ndarray  # (location) per coefficient: 2 for AIC, log(n) for BIC
    shape_bound: float
    exhaustive: bool


class Outcome(NamedTuple):
    """The chosen models, filled in by `search_all`."""

    status: np.ndarray  # (location)
    cost: np.ndarray  # (location)
    selected: np.ndarray  # (location, term)
    coefficient: np.ndarray  # (location, term)
    covariance: np.ndarray  # (location, term, term)
    rejected_shape: np.ndarray  # (location) of the last model refused for its shape, else 0


class Candidate(NamedTuple):
    selected: np.ndarray
    coefficient: np.ndarray
    cost: float
    criterion: float
    converged: bool


@compiled
def _indices(selected: np.ndarray) -> np.ndarray:
    terms, count = np.empty(len(selected), np.int64), 0
    for term in range(len(selected)):
        if selected[term]:
            terms[count] = term
            count += 1
    return terms[:count]


@compiled
def _masked(coefficient: np.ndarray, selected: np.ndarray) -> np.ndarray:
    kept = coefficient.copy()
    for term in range(len(kept)):
        if not selected[term]:
            kept[term] = 0.0
    return kept


@compiled
def _switched(selected: np.ndarray, groups: np.ndarray, group: int) -> np.ndarray:
    switched = selected.copy()
    for term in range(len(selected)):
        if groups[term] == group:
            switched[term] = not selected[term]
    return switched


@compiled
def _fit(
    problem: Problem, selected: np.ndarray, guess: np.ndarray, start: np.ndarray, penalty: float
) -> Candidate:
    """Fit a model from `guess`, backing towards `start` until every row is in the support."""
    terms, coefficient = _indices(selected), _masked(guess, selected)
    cost = cost_at(problem, coefficient)
    for _ in range(30):
        if np.isfinite(cost):
            break
        for term in terms:
            coefficient[term] += 0.3 * (start[term] - coefficient[term])
        cost = cost_at(problem, coefficient)
    cost, converged = minimise(problem, coefficient, terms, cost, _SEARCH_TOLERANCE)
    return Candidate(selected, coefficient, cost, 2.0 * cost + penalty * len(terms), converged)


@compiled
def _forecast(
    current: Candidate, selected: np.ndarray, gradient: np.ndarray, hessian: np.ndarray
) -> tuple[float, np.ndarray]:
    """Twice the change of cost, and the coefficients, that a quadratic gives a neighbour.

    This is the score statistic of an added term and the Wald statistic of a dropped one. The
    change is minus infinity where the quadratic has no minimum, so that the model gets a refit.
    """
    guess = _masked(current.coefficient, selected)
    terms, change = _indices(selected), 0.0
    slope, block = np.empty(len(terms)), np.empty((len(terms), len(terms)))
    for j in range(len(terms)):
        slope[j] = gradient[terms[j]]
        for k in range(j + 1):
            block[j, k] = hessian[terms[j], terms[k]]
    for dropped in range(len(selected)):
        if current.selected[dropped] and not selected[dropped]:
            removed = current.coefficient[dropped]
            for j in range(len(terms)):
                slope[j] -= hessian[terms[j], dropped] * removed
            for other in range(len(selected)):
                if not selected[other]:
                    change += removed * hessian[dropped, other] * current.coefficient[other]
    lower, definite = cholesky(block, 0.0)
    if not definite:
        return -np.inf, guess
    step = solve(lower, slope)
    for j in range(len(terms)):
        guess[terms[j]] -= step[j]
        change -= step[j] * slope[j]
    return change, guess


@compiled
def _step(
    problem: Problem, current: Candidate, plan: Plan, location: int
) -> tuple[Candidate, list[Candidate]]:
    """The best neighbour of a model, or itself; and the better ones refused for their shape."""
    groups, start, penalty = problem.structure.group, plan.start[location], plan.penalty[location]
    count, size = groups[-1] + 1, len(_indices(current.selected))
    cost_at(problem, current.coefficient)
    gradient, hessian = differentiate(problem, np.arange(len(groups)))

    hope = np.full(count, np.inf)
    guesses = [current.coefficient for _ in range(count)]
    for term in range(len(groups)):
        group = groups[term]
        if plan.free[term] and hope[group] == np.inf:
            selected = _switched(current.selected, groups, group)
            change, guesses[group] = _forecast(current, selected, gradient, hessian)
            hope[group] = current.criterion + change + penalty * (len(_indices(selected)) - size)
            hope[group] -= _FORECAST_SLACK + _FORECAST_SHARE * abs(change)

    best = current
    refused = [current for _ in range(0)]
    while True:
        group = hope.argmin()
        if hope[group] >= (np.inf if plan.exhaustive else best.criterion):
            return best, [model for model in refused if model.criterion < best.criterion]
        hope[group] = np.inf
        selected = _switched(current.selected, groups, group)
        candidate = _fit(problem, selected, guesses[group], start, penalty)
        if not candidate.converged:  # the forecast may have overshot
            candidate = _fit(problem, selected, current.coefficient, start, penalty)
        if abs(largest_shape(problem, candidate.coefficient)) > plan.shape_bound:
            refused.append(candidate)
        elif candidate.converged and candidate.criterion < best.criterion - 1e-4:
            best = candidate


@compiled
def _record(path: np.ndarray, steps: int, model: Candidate, accepted: bool) -> int:
    """Note a model as a row `accepted, coefficients...`, with NaN for terms left out."""
    if steps < len(path):
        path[steps, 0] = accepted
        for term in range(len(model.selected)):
            path[steps, 1 + term] = model.coefficient[term] if model.selected[term] else np.nan
    return steps + 1


@compiled
def _search(
    problem: Problem, plan: Plan, location: int, path: np.ndarray
) -> tuple[Candidate, float]:
    """The final model, and the largest shape of the last model refused on the way."""
    start, penalty = plan.start[location], plan.penalty[location]
    current = _fit(problem, plan.initial[location], start, start, penalty)
    steps, rejected_shape = _record(path, np.int64(0), current, np.bool_(True)), 0.0  # type: ignore[arg-type]
    if not (current.converged and len(_indices(plan.free))):
        return current, rejected_shape

    while True:
        best, refused = _step(problem, current, plan, location)
        for model in refused:
            steps = _record(path, steps, model, np.bool_(False))  # type: ignore[arg-type]
            rejected_shape = largest_shape(problem, model.coefficient)
        if best.criterion == current.criterion:
            break
        current = best
        steps = _record(path, steps, current, np.bool_(True))  # type: ignore[arg-type]

    # A seasonal shape beyond the bound is overfitting. A constant one is what the data say, and
    # settling for a lighter tail would hide it: return that model, for the caller to flag.
    mean_shape = len(start) - len(problem.structure.shape_cycle)
    for model in refused:
        selected = model.selected.copy()
        selected[mean_shape:] = False
        selected[mean_shape] = True
        constant = _fit(problem, selected, model.coefficient, start, penalty)
        beyond = abs(constant.coefficient[mean_shape]) > plan.shape_bound
        if beyond and constant.criterion < current.criterion:
            return constant, rejected_shape
    return current, rejected_shape


@entry_point
def search_all(
    samples: Samples,
    basis: np.ndarray,
    structure: Structure,
    plan: Plan,
    outcome: Outcome,
    path: np.ndarray,
) -> None:
    """Select and fit a model wherever `outcome.status` is OK.

    The models that a location's search passes through go into `path`, as far as it has room.
    """
    for location in range(len(outcome.status)):
        if outcome.status[location] != _OK:
            continue
        problem = problem_at(location, samples, basis, structure)
        model, outcome.rejected_shape[location] = _search(problem, plan, location, path[location])

        coefficient, terms = model.coefficient, _indices(model.selected)
        cost = cost_at(problem, coefficient)
        cost, converged = minimise(problem, coefficient, terms, cost, _FINAL_TOLERANCE)
        if abs(largest_shape(problem, coefficient)) > plan.shape_bound:
            outcome.status[location] = _SHAPE_AT_BOUND
        elif not converged:
            outcome.status[location] = _NOT_CONVERGED
        if not converged:
            continue

        outcome.cost[location] = cost
        outcome.covariance[location] = 0.0
        for term in range(len(coefficient)):
            outcome.selected[location, term] = model.selected[term]
            outcome.coefficient[location, term] = coefficient[term]
        lower, _ = cholesky(differentiate(problem, terms)[1], 0.0)
        for j in range(len(terms)):
            unit = np.zeros(len(terms))
            unit[j] = 1.0
            column = solve(lower, unit)
            for k in range(j + 1):
                outcome.covariance[location, terms[j], terms[k]] = column[k]
                outcome.covariance[location, terms[k], terms[j]] = column[k]

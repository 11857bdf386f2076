"""Stepwise selection of terms, forward and backward, at many locations."""

from typing import NamedTuple

import numpy as np

from waveatlas.extremes.kernel.compiler import compiled, entry_point, merged
from waveatlas.extremes.kernel.likelihood import cost_at, differentiate
from waveatlas.extremes.kernel.problem import (
    LOCATION,
    SCALE,
    Outcome,
    Problem,
    Rows,
    Structure,
    indices,
    problem_at,
)
from waveatlas.extremes.kernel.solver import largest_shape, minimise, sweep
from waveatlas.variables import Status

_OK = Status.OK.value
_NOT_CONVERGED = Status.NOT_CONVERGED.value
_SHAPE_AT_BOUND = Status.SHAPE_AT_BOUND.value

_SEARCH_TOLERANCE = 1e-5  # of the log-likelihood, when comparing candidates
_FINAL_TOLERANCE = 1e-10

# The fast search refits a candidate unless its quadratic forecast, made better by this much and
# by this share of its own size, still loses to the best candidate so far.
_FORECAST_SLACK = 1.0
_FORECAST_SHARE = 0.3

# Where a few storms rule the likelihood it is far from quadratic, and forecasts mislead. So a
# step refits every candidate if it meets a heavy tail, an unbounded one in which a single storm
# holds this share of the information on the scale, or a forecast that was too timid.
_HEAVY_TAIL = 0.25
_RULING_SHARE = 0.15


class SearchPlan(NamedTuple):
    """What to search at each location."""

    start: np.ndarray  # (location, term) a stationary Gumbel that every row allows
    initial: np.ndarray  # (location, term) the terms of the first model
    free: np.ndarray  # (term) whether the search may switch the term
    penalty: np.ndarray  # (location) per coefficient: 2 for AIC, log(n) for BIC
    shape_bound: float
    exhaustive: bool


class Candidate(NamedTuple):
    selected: np.ndarray
    coefficient: np.ndarray
    cost: float
    criterion: float
    converged: bool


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
    problem: Problem,
    selected: np.ndarray,
    guess: np.ndarray,
    start: np.ndarray,
    penalty: float,
    to_beat: float,
) -> Candidate:
    """Fit a model from `guess`, backing towards `start` until every row is in the support.

    A model that will clearly not beat the criterion `to_beat` is left unfinished.
    """
    terms, coefficient = indices(selected), _masked(guess, selected)
    cost = cost_at(problem, coefficient)
    for _ in range(30):
        if np.isfinite(cost):
            break
        for term in terms:
            coefficient[term] += 0.3 * (start[term] - coefficient[term])
        cost = cost_at(problem, coefficient)
    cost_to_beat = (to_beat - penalty * len(terms)) / 2.0
    cost, converged = minimise(problem, coefficient, terms, cost, _SEARCH_TOLERANCE, cost_to_beat)
    return Candidate(selected, coefficient, cost, 2.0 * cost + penalty * len(terms), converged)


@compiled
def _forecast(
    current: Candidate, groups: np.ndarray, gradient: np.ndarray, swept: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each group switched: twice the change of cost, and the coefficients, by a quadratic.

    `swept` is the Hessian swept on the current terms. The change is the Wald statistic of a
    dropped group, and minus the score statistic of an added one. It is minus infinity where the
    quadratic has no minimum, so that the model gets a refit.
    """
    changes = np.full(groups[-1] + 1, -np.inf)
    guesses = np.empty((len(changes), len(groups)))
    for a in range(len(groups)):
        group = groups[a]
        if a > 0 and groups[a - 1] == group:
            continue
        pair = a + 1 < len(groups) and groups[a + 1] == group
        b, dropped = a + pair, current.selected[a]
        sign, pull = (-1.0, current.coefficient) if dropped else (1.0, gradient)
        aa, ab, bb = swept[a, a], swept[a, b] if pair else 0.0, swept[b, b]
        pull_a, pull_b = pull[a], pull[b] if pair else 0.0
        determinant, x_a, x_b = aa * bb - ab * ab, 0.0, 0.0
        if sign * aa > 0.0 and determinant > 0.0:
            x_a = (bb * pull_a - ab * pull_b) / determinant
            x_b = (aa * pull_b - ab * pull_a) / determinant
            changes[group] = -(pull_a * x_a + pull_b * x_b)
        for term in range(len(groups)):
            shift = sign * (swept[a, term] * x_a + swept[b, term] * x_b)
            guesses[group, term] = current.coefficient[term] + shift
        guesses[group, b] = -x_b
        guesses[group, a] = -x_a
    return changes, guesses


@compiled
def _one_storm_rules(problem: Problem) -> bool:
    largest, total = 0.0, 0.0
    for row, score in enumerate(problem.slope[SCALE]):
        total += score * score
        if problem.value[row] > problem.predictor[LOCATION, row]:
            largest = max(largest, score * score)
    return largest > _RULING_SHARE * total


@merged
def _step(
    problem: Problem, current: Candidate, plan: SearchPlan, location: int
) -> tuple[Candidate, list[Candidate]]:
    """The best neighbour of a model, or itself; and the better ones refused for their shape."""
    groups, start, penalty = problem.structure.group, plan.start[location], plan.penalty[location]
    cost_at(problem, current.coefficient)
    gradient, hessian = differentiate(problem, np.arange(len(groups)))
    sweep(hessian, indices(current.selected))
    hope, guesses = _forecast(current, groups, gradient, hessian)
    for group in range(len(hope)):
        hope[group] += current.criterion - _FORECAST_SLACK - _FORECAST_SHARE * abs(hope[group])
    for term in range(len(groups)):
        if plan.free[term]:
            hope[groups[term]] += -penalty if current.selected[term] else penalty
        else:
            hope[groups[term]] = np.inf

    # A Gumbel fitted to a heavy tail is dominated by its largest values, and says little of how
    # much a shape would gain.
    mean_shape = len(groups) - len(problem.structure.shape_cycle)
    if plan.free[mean_shape] and not current.selected[mean_shape]:
        hope[groups[mean_shape]] = -np.inf
    shape = largest_shape(problem, current.coefficient)
    heavy = shape > _HEAVY_TAIL or (shape >= 0.0 and _one_storm_rules(problem))

    best, refit_all = current, plan.exhaustive or heavy
    refused = [current for _ in range(0)]
    while True:
        group = int(hope.argmin())
        to_beat = np.inf if refit_all else best.criterion
        if hope[group] >= to_beat:
            return best, [model for model in refused if model.criterion < best.criterion]
        selected = _switched(current.selected, groups, group)
        candidate = _fit(problem, selected, guesses[group], start, penalty, to_beat)
        if not candidate.converged:  # the forecast may have overshot
            candidate = _fit(problem, selected, current.coefficient, start, penalty, to_beat)
        shape = largest_shape(problem, candidate.coefficient)
        if abs(shape) > plan.shape_bound:
            refused.append(candidate)
        elif candidate.converged and candidate.criterion < best.criterion - 1e-4:
            best = candidate
        misled = candidate.criterion < hope[group]
        refit_all = refit_all or misled or shape > _HEAVY_TAIL or shape < -plan.shape_bound
        hope[group] = np.inf


@compiled
def _record(path: np.ndarray, model: Candidate, accepted: bool) -> np.ndarray:
    """Note a model, if there is room, and return the room left.

    A row is `accepted, coefficients...`, with NaN for the terms left out.
    """
    if len(path):
        path[0, 0] = accepted
        for term in range(len(model.selected)):
            path[0, 1 + term] = model.coefficient[term] if model.selected[term] else np.nan
    return path[1:]


@merged
def _search(
    problem: Problem, plan: SearchPlan, location: int, path: np.ndarray
) -> tuple[Candidate, float]:
    """The final model, and the largest shape of the last model refused on the way."""
    start, penalty = plan.start[location], plan.penalty[location]
    current = _fit(problem, plan.initial[location], start, start, penalty, np.inf)
    path, rejected_shape = _record(path, current, True), 0.0
    if not (current.converged and len(indices(plan.free))):
        return current, rejected_shape

    while True:
        best, refused = _step(problem, current, plan, location)
        for model in refused:
            path = _record(path, model, False)
            rejected_shape = largest_shape(problem, model.coefficient)
        if best.criterion == current.criterion:
            break
        current = best
        path = _record(path, current, True)

    # A seasonal shape beyond the bound is overfitting. A constant one is what the data say, and
    # settling for a lighter tail would hide it: return that model, for the caller to flag.
    mean_shape = len(start) - len(problem.structure.shape_cycle)
    for model in refused:
        selected = model.selected.copy()
        selected[mean_shape:] = False
        selected[mean_shape] = True
        constant = _fit(problem, selected, model.coefficient, start, penalty, np.inf)
        beyond = abs(constant.coefficient[mean_shape]) > plan.shape_bound
        if beyond and constant.criterion < current.criterion:
            return constant, rejected_shape
    return current, rejected_shape


@entry_point
def search_all(
    rows: Rows,
    basis: np.ndarray,
    structure: Structure,
    plan: SearchPlan,
    outcome: Outcome,
    path: np.ndarray,
) -> None:
    """Select and fit a model wherever `outcome.status` is OK.

    The models that a location's search passes through go into `path`, as far as it has room.
    """
    for location in range(len(outcome.status)):
        if outcome.status[location] != _OK:
            continue
        problem = problem_at(location, rows, basis, structure)
        model, outcome.rejected_shape[location] = _search(problem, plan, location, path[location])

        coefficient, terms = model.coefficient, indices(model.selected)
        cost = cost_at(problem, coefficient)
        cost, converged = minimise(problem, coefficient, terms, cost, _FINAL_TOLERANCE, np.inf)
        if abs(largest_shape(problem, coefficient)) > plan.shape_bound:
            outcome.status[location] = _SHAPE_AT_BOUND
        elif not converged:
            outcome.status[location] = _NOT_CONVERGED
        if not converged:
            continue

        outcome.cost[location], outcome.effective_terms[location] = cost, len(terms)
        outcome.covariance[location] = 0.0
        for term in range(len(coefficient)):
            outcome.selected[location, term] = model.selected[term]
            outcome.coefficient[location, term] = coefficient[term]
        _, hessian = differentiate(problem, terms)
        sweep(hessian, np.arange(len(terms)))
        for j in range(len(terms)):
            for k in range(len(terms)):
                outcome.covariance[location, terms[j], terms[k]] = -hessian[max(j, k), min(j, k)]

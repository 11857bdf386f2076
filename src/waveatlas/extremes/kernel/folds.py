"""The shrinkage fit without each part of a record in turn, starting from the fit to all of it."""

import numpy as np

from waveatlas.extremes.kernel.compiler import compiled, entry_point
from waveatlas.extremes.kernel.likelihood import cost_at, differentiate, gradient_of
from waveatlas.extremes.kernel.problem import Problem, Rows, Structure, indices, problem_at
from waveatlas.extremes.kernel.solver import newton_step
from waveatlas.extremes.kernel.widths import (
    Prior,
    Widths,
    covariance_of,
    group_end,
    retune,
    widths_of,
)

_MOST_STEPS, _MOST_HALVINGS = 8, 4
_NARROW = 0.1  # of the prior's variance to that of the data
_HARD_PULL = 6.0  # squared standard errors
_SLOW = 0.2  # of the last squared length, above which a step calls for a new Hessian
_SETTLED = 0.03  # squared length of a last step, in standard errors


@compiled
def _may_flip(widths: Widths, mode: np.ndarray, covariance: np.ndarray) -> bool:
    """Whether the data pull hard on a term whose prior is far narrower than their own error.

    Such a term has two modes, shrunk and free, and which is found depends on the start.
    """
    first = 0
    while first < len(mode):
        end, pull = group_end(widths, first), 0.0
        for j in range(first, end):
            information = 1.0 / covariance[j, j] - widths.precision[j]
            if information * widths.start[j] ** 2 < _NARROW:
                pull += (mode[j] / covariance[j, j]) ** 2 / max(information, 1e-300)
        if pull > _HARD_PULL and np.isfinite(widths.degrees_of_freedom[first]):
            return True
        first = end
    return False


@compiled
def _settle(
    problem: Problem,
    coefficient: np.ndarray,
    terms: np.ndarray,
    gradient: np.ndarray,
    hessian: np.ndarray,
    widths: Widths,
) -> bool:
    """Move `coefficient`, where the derivatives are these, to a mode nearby; false if none is.

    The Hessian costs most, so it is kept for as long as the steps shrink fast.
    """
    precision, mode = widths.precision, np.empty(len(terms))
    before = np.inf
    for _ in range(_MOST_STEPS):
        covariance = covariance_of(hessian, precision)
        for j, term in enumerate(terms):
            mode[j] = coefficient[term]
            for k, other in enumerate(terms):
                mode[j] -= covariance[j, k] * (gradient[k] + precision[k] * coefficient[other])
        retune(widths, mode, covariance)
        step, decrease, definite = newton_step(gradient, hessian, coefficient, terms, precision)
        for j, term in enumerate(terms):
            coefficient[term] -= step[j]
        if definite and decrease < _SETTLED:
            return not _may_flip(widths, mode, covariance)
        halvings = 0
        while definite and not np.isfinite(cost_at(problem, coefficient)):
            if (halvings := halvings + 1) > _MOST_HALVINGS:
                return False
            for j, term in enumerate(terms):  # a value has fallen beyond the end point
                coefficient[term] += step[j] / 2**halvings
        if not definite:
            return False
        if halvings or decrease > _SLOW * before:
            gradient, hessian = differentiate(problem, terms)
        else:
            gradient = gradient_of(problem, terms)
        before = decrease
    return False


@entry_point
def refit_folds(
    records: Rows,
    parts: Rows,
    basis: np.ndarray,
    structure: Structure,
    fitted: np.ndarray,
    prior: Prior,
    refitted: np.ndarray,
) -> None:
    """Fill `refitted`, `(location, fold, term)`, wherever a few steps from `fitted` settle.

    `parts` are the rows of `records`, divided by fold as well. The likelihood's derivatives without
    a fold are the sums of the others', so one pass over a record gives every fold its first step.
    """
    count, folds, _ = refitted.shape
    for location in range(count):
        start, terms = fitted[location], indices(prior.width[location])
        size, ends = len(terms), parts.offsets[location * folds :]
        gradients, hessians = np.zeros((folds + 1, size)), np.zeros((folds + 1, size, size))
        for fold in range(folds):
            part = problem_at(location * folds + fold, parts, basis, structure)
            cost_at(part, start)
            gradient, hessian = differentiate(part, terms)
            for without in range(folds + 1):  # the last is without none
                for j in range(size if without != fold else 0):
                    gradients[without, j] += gradient[j]
                    for k in range(size):
                        hessians[without, j, k] += hessian[j, k]

        problem, mode = problem_at(location, records, basis, structure), start.copy()
        widths = widths_of(prior.width[location], terms, prior, structure.group)
        if not _settle(problem, mode, terms, gradients[folds], hessians[folds], widths):
            continue
        of_all = widths.precision.copy()
        for fold in range(folds):
            for row in range(ends[0], ends[folds]):
                weight = 0.0 if ends[fold] <= row < ends[fold + 1] else 1.0
                problem.events[row - ends[0]] = weight * records.events[row]
                problem.exposure[row - ends[0]] = weight * records.exposure[row]
            for j in range(size):
                widths.precision[j] = of_all[j]
            own = start.copy()
            if _settle(problem, own, terms, gradients[fold], hessians[fold], widths):
                # `fitted` is a posterior mean, whose distance from the mode grows as data are lost.
                for term in range(len(own)):
                    to_mean = (start[term] - mode[term]) * folds / (folds - 1)
                    refitted[location, fold, term] = own[term] + to_mean

"""Selecting and fitting the models of a sample: the Python face of the kernel."""

from dataclasses import dataclass, fields, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from waveatlas.extremes.kernel.folds import refit_folds
from waveatlas.extremes.kernel.likelihood import evaluate
from waveatlas.extremes.kernel.problem import ADDED, GROWTH, SEASONAL, Outcome, Rows, Structure
from waveatlas.extremes.kernel.search import SearchPlan, search_all
from waveatlas.extremes.kernel.shrinkage import shrink_all
from waveatlas.extremes.model import Model
from waveatlas.extremes.priors import prior_for
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import Terms
from waveatlas.variables import Status

_PATH_ROOM = 1000


@dataclass(frozen=True)
class Solution:
    """What an estimator found. Leading axes, if any, are locations; a failure holds NaN."""

    model: Model
    status: np.ndarray
    selected: np.ndarray  # (..., term)
    loglik: np.ndarray
    rejected_shape: np.ndarray  # of the last better model refused for its shape; 0 if none was
    effective_terms: np.ndarray  # a term counts as far as its prior leaves it free
    precision: np.ndarray  # (..., term) of the prior; zero for none

    @property
    def aic(self) -> np.ndarray:
        return 2 * self.effective_terms - 2 * self.loglik

    @property
    def standard_error(self) -> np.ndarray:
        """`(..., term)`, NaN for the terms left out."""
        variance = np.diagonal(self.model.covariance, axis1=-2, axis2=-1)
        return np.sqrt(np.where(self.selected, variance, np.nan))

    @property
    def trusted(self) -> Model:
        """The models, NaN where the status is not OK."""
        failed = np.where(self.status == Status.OK, 0.0, np.nan)[..., None]
        return replace(self.model, coefficient=self.model.coefficient + failed)

    @property
    def parameters(self) -> float:
        """Of one location: a whole number unless terms are shrunk, and zero if there is no fit."""
        is_shrunk = self.precision.any()
        return round(float(self.effective_terms), 1) if is_shrunk else int(self.selected.sum())

    def at(self, location: int) -> "Solution":
        arrays = (getattr(self, field.name) for field in fields(self)[1:])
        return Solution(self.model.at(location), *(array[location] for array in arrays))


class Step(NamedTuple):
    """A model on the path of a search."""

    solution: Solution
    accepted: bool  # if not, it was the better model, and was refused for its shape


def fit_sample(
    sample: Sample, specification: Specification, selected: np.ndarray | None = None
) -> Solution:
    """Fit every location.

    The terms of `selected`, `([location,] term)`, are taken as they are: in place of a search,
    or without shrinkage.
    """
    if selected is None and specification.adds_all_covariates:
        return fit_both(sample, specification)[0]
    return _run(sample, specification, selected, path_room=0)[0]


def fit_both(sample: Sample, specification: Specification) -> tuple[Solution, Solution]:
    """The full and the seasonal-only model, each fitted on its own."""
    seasonal, selected = fit_sample(sample, specification.seasonal), None
    if not specification.terms.covariates:
        return seasonal, seasonal
    if specification.adds_all_covariates:
        selected = with_all_covariates(specification.terms, seasonal.selected)
    return fit_sample(sample, specification, selected), seasonal


def step_without_folds(
    sample: Sample, specification: Specification, fitted: Model, fold_of: np.ndarray, folds: int
) -> np.ndarray:
    """The shrinkage fit of block maxima without each fold, `(location, fold, term)`.

    `fold_of` is on `(location, instant)`. The result is NaN where no mode lies near `fitted`.
    """
    terms = specification.terms
    rows, basis = sample.likelihood_rows(terms)
    part = sample.owner * folds + sample.at_events(fold_of)
    order = np.argsort(part, kind="stable")
    offsets = np.searchsorted(part[order], np.arange(sample.count * folds + 1))
    parts = Rows(offsets.astype(np.int64), *(column[order] for column in rows[1:]))
    refitted = np.full((sample.count, folds, len(terms.names)), np.nan)
    start, prior = (
        np.array(fitted.coefficient, float, order="C", ndmin=2),
        prior_for(sample, specification, None),
    )
    problem = parts._replace(offsets=rows.offsets), parts, _checked(basis, rows, terms)
    refit_folds(*problem, _structure(terms), start, prior, refitted)
    return refitted


def with_all_covariates(terms: Terms, seasonal: np.ndarray) -> np.ndarray:
    """A mask `(..., term)` of every covariate and of the terms in `(..., seasonal term)`."""
    selected = np.ones((*seasonal.shape[:-1], len(terms.names)), bool)
    selected[..., ~terms.of_kind("covariate")] = seasonal
    return selected


def trace_search(sample: Sample, specification: Specification) -> tuple[Solution, list[Step]]:
    """Fit a single location, and return the models that the search passed through."""
    fit, path = _run(sample, specification, None, _PATH_ROOM)
    terms, steps = specification.terms, []
    rows, basis = sample.likelihood_rows(terms)
    for accepted, *estimates in path[0][np.isfinite(path[0, :, 0])]:
        selected, coefficient = np.isfinite(estimates), np.nan_to_num(estimates)
        loglik, _, hessian = log_likelihood(rows, basis, terms, coefficient)
        block, covariance = np.ix_(selected, selected), np.zeros_like(hessian)
        finite = np.isfinite(loglik) and np.isfinite(hessian[block]).all()
        definite = finite and np.linalg.eigvalsh(-hessian[block])[0] > 0
        covariance[block] = np.linalg.inv(-hessian[block]) if definite else np.nan
        status = np.array(Status.OK if accepted else Status.SHAPE_AT_BOUND)
        step = replace(
            fit,
            model=Model(terms, coefficient, covariance),
            status=status,
            selected=selected,
            loglik=np.array(loglik),
            effective_terms=selected.sum(),
        )
        steps.append(Step(step, accepted > 0))
    return fit, steps


def log_likelihood(
    rows: Rows, basis: np.ndarray, terms: Terms, coefficient: ArrayLike
) -> tuple[float, np.ndarray, np.ndarray]:
    """A single location's log-likelihood, with its gradient and Hessian in every term."""
    values = np.array(coefficient, float)
    if values.shape != (len(terms.names),):
        raise ValueError(f"expected {len(terms.names)} coefficients, not {values.shape}")
    basis = _checked(basis, rows, terms)
    cost, gradient, hessian = evaluate(rows, basis, _structure(terms), values)
    return -cost, -gradient, -hessian


def _run(
    sample: Sample, specification: Specification, selected: np.ndarray | None, path_room: int
) -> tuple[Solution, np.ndarray]:
    terms, bound = specification.terms, float(specification.shape_bound or np.inf)
    rows, basis = sample.likelihood_rows(terms)
    count, size = sample.count, len(terms.names)
    events, (location, scale) = np.atleast_1d(sample.events), _stationary_gumbel(sample, rows)
    status = np.select(
        [np.diff(rows.offsets) == 0, events < specification.fewest_events, ~(scale > 0)],
        [Status.LAND, Status.TOO_FEW_DATA, Status.NOT_CONVERGED],
        Status.OK,
    ).astype(np.int8)

    start = np.zeros((count, size))
    start[:, terms.names.index("location")] = location
    with np.errstate(divide="ignore", invalid="ignore"):
        start[:, terms.names.index("scale")] = np.log(scale) if terms.scale_link == "log" else scale
    outcome = Outcome(
        status=status,
        cost=np.full(count, np.nan),
        selected=np.zeros((count, size), bool),
        effective_terms=np.full(count, np.nan),
        coefficient=np.full((count, size), np.nan),
        covariance=np.full((count, size, size), np.nan),
        precision=np.zeros((count, size)),
        rejected_shape=np.zeros(count),
    )
    path = np.full((count, path_room, 1 + size), np.nan)
    if (status == Status.OK).any():  # otherwise there is no need to load the kernel
        problem = rows, _checked(basis, rows, terms), _structure(terms)
        if specification.shrinks:
            shrink_all(*problem, start, prior_for(sample, specification, selected), bound, outcome)
        else:
            search_all(*problem, _plan(specification, selected, start, events), outcome, path)
    fit = Solution(
        Model(terms, outcome.coefficient, outcome.covariance),
        status,
        outcome.selected,
        -outcome.cost,
        outcome.rejected_shape,
        outcome.effective_terms,
        outcome.precision,
    )
    return fit if sample.coverage.ndim > 1 else fit.at(0), path


def _plan(
    specification: Specification, selected: np.ndarray | None, start: np.ndarray, events: np.ndarray
) -> SearchPlan:
    terms, fixed = specification.terms, specification.fixed
    initial = terms.mask(fixed or ()) if selected is None else selected | terms.mask()
    is_bic = specification.criterion == "bic"
    return SearchPlan(
        start=start,
        initial=np.array(np.broadcast_to(initial, start.shape), order="C"),
        free=~terms.mask(specification.withheld) & (selected is None and fixed is None),
        penalty=np.log(np.maximum(events, 1)) if is_bic else np.full(len(start), 2.0),
        shape_bound=float(specification.shape_bound or np.inf),
        exhaustive=specification.search == "exhaustive",
    )


def _checked(basis: np.ndarray, rows: Rows, terms: Terms) -> np.ndarray:
    """The basis as the kernel wants it. The kernel checks no index, so this does."""
    columns = 1 + max(term.column for term in terms.table)
    if len(basis) != columns or rows.instant.max(initial=-1) >= basis.shape[1]:
        raise ValueError(f"a basis of shape {basis.shape} does not suit these terms and rows")
    return np.array(basis, float, order="C")


def _stationary_gumbel(sample: Sample, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """A first location and scale at each location.

    The scale comes from the spread of the events, and is zero if they are all alike. Given the
    scale, the location is the maximum-likelihood one.
    """
    owner, (mean, spread) = np.arange(sample.count).repeat(np.diff(rows.offsets)), sample.moments
    with np.errstate(all="ignore"):
        scale = np.where(spread > 1e-9 * np.abs(mean), spread, 0.0)
        events = sample.ordinary.events
        rates = rows.exposure * np.exp((mean[owner] - rows.value) / scale[owner])
        return mean + scale * np.log(events / np.bincount(owner, rates, sample.count)), scale


@cache
def _structure(terms: Terms) -> Structure:
    seasonal = terms.of_kind("mean", "harmonic")
    multiplies = [term.multiplies for term in terms.table]
    return Structure(
        parameter=np.array([term.parameter for term in terms.table], np.int64),
        column=np.array([term.column for term in terms.table], np.int64),
        role=np.select([seasonal, multiplies], [SEASONAL, GROWTH], ADDED).astype(np.int64),
        group=np.array([term.group for term in terms.table], np.int64),
        shape_cycle=Terms(terms.harmonics).basis(np.arange(120) / 120),
        log_scale=terms.scale_link == "log",
    )

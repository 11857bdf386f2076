"""Selecting and fitting models on plain arrays: the Python face of the kernel."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.kernel.likelihood import evaluate
from waveatlas.extremes.kernel.problem import ADDED, GROWTH, SEASONAL, Samples, Structure
from waveatlas.extremes.kernel.search import Outcome, Plan, search_all
from waveatlas.extremes.model import Model
from waveatlas.extremes.rows import owners
from waveatlas.extremes.status import Status
from waveatlas.extremes.terms import Terms, check_choice

Criterion = Literal["aic", "bic"]
Strategy = Literal["fast", "exhaustive"]

_PATH_ROOM = 1000


@dataclass(frozen=True)
class Search:
    """How a model is chosen."""

    criterion: Criterion = "aic"
    strategy: Strategy = "fast"
    shape_bound: float | None = 0.5
    fixed: Sequence[str] | None = None  # fit these terms and search no further
    min_events: int = 1
    withheld: Sequence[str] = ()  # terms that the search may not add

    def __post_init__(self) -> None:
        check_choice("criterion", self.criterion, get_args(Criterion))
        check_choice("search", self.strategy, get_args(Strategy))
        if isinstance(self.fixed, str):
            raise WaveAtlasError(f"terms is {self.fixed!r}; give a list, such as [{self.fixed!r}]")
        if self.shape_bound is not None and not self.shape_bound > 0:
            raise WaveAtlasError(f"shape_bound is {self.shape_bound}; it must be positive")


@dataclass(frozen=True)
class Fit:
    """Fitted models. Leading axes, if any, are locations; a failed fit holds NaN."""

    model: Model
    status: np.ndarray
    selected: np.ndarray  # (..., term)
    loglik: np.ndarray
    rejected_shape: np.ndarray  # of the last better model refused for its shape; 0 if none was

    @property
    def aic(self) -> np.ndarray:
        return 2 * self.selected.sum(-1) - 2 * self.loglik

    @property
    def standard_error(self) -> np.ndarray:
        """`(..., term)`, NaN for the terms left out."""
        variance = np.diagonal(self.model.covariance, axis1=-2, axis2=-1)
        return np.sqrt(np.where(self.selected, variance, np.nan))

    def at(self, location: int) -> "Fit":
        arrays = (self.status, self.selected, self.loglik, self.rejected_shape)
        return Fit(self.model.at(location), *(array[location] for array in arrays))


class Step(NamedTuple):
    """A model on the path of a search."""

    fit: Fit
    accepted: bool  # if not, it was the better model, and was refused for its shape


def maxima_samples(maxima: ArrayLike) -> Samples:
    """The rows of block maxima, `([location,] instant)`, NaN where missing."""
    values = np.atleast_2d(np.asarray(maxima, float))
    owner, instant = np.nonzero(np.isfinite(values))
    ones = np.ones(len(owner))
    return _pack(len(values), owner, instant, values[owner, instant], ones, ones)


def peak_samples(
    peaks: ArrayLike,
    peak_instant: ArrayLike,
    threshold: ArrayLike,
    exposure: ArrayLike,
    peak_location: ArrayLike = 0,
) -> Samples:
    """The rows of a point process: each peak, and each instant that was observed.

    `exposure`, `([location,] instant)`, is the time observed, in the blocks whose maximum the
    fitted GEV is to describe: 1 / 365.25 for a day, if that is the annual maximum.
    """
    peaks, time = np.asarray(peaks, float), np.atleast_2d(np.asarray(exposure, float))
    owner, instant = np.nonzero(time > 0)
    is_peak = np.repeat([0.0, 1.0], [len(owner), len(peaks)])
    columns = (
        np.concatenate([owner, np.broadcast_to(peak_location, peaks.shape)]),
        np.concatenate([instant, np.asarray(peak_instant, np.int64)]),
        np.concatenate([np.broadcast_to(np.asarray(threshold, float), len(time))[owner], peaks]),
        is_peak,
        np.concatenate([time[owner, instant], np.zeros(len(peaks))]),
    )
    order = np.argsort(columns[0], kind="stable")
    return _pack(len(time), *(column[order] for column in columns))


def _pack(count: int, owner: np.ndarray, instant: np.ndarray, *columns: np.ndarray) -> Samples:
    offsets = np.searchsorted(owner, np.arange(count + 1))
    return Samples(offsets.astype(np.int64), instant.astype(np.int64), *columns)


def fit_samples(
    samples: Samples,
    basis: np.ndarray,
    terms: Terms,
    search: Search,
    selected: np.ndarray | None = None,
) -> Fit:
    """Fit every location. With `selected`, `([location,] term)`, fit those terms as they are."""
    return _run(samples, basis, terms, search, selected, path_room=0)[0]


def trace_search(
    samples: Samples, basis: np.ndarray, terms: Terms, search: Search
) -> tuple[Fit, list[Step]]:
    """Fit a single location, and return the models that the search passed through."""
    fit, path = _run(samples, basis, terms, search, None, _PATH_ROOM)
    steps = []
    for accepted, *estimates in path[0][np.isfinite(path[0, :, 0])]:
        selected, coefficient = np.isfinite(estimates), np.nan_to_num(estimates)
        loglik, _, hessian = log_likelihood(samples, basis, terms, coefficient)
        block, covariance = np.ix_(selected, selected), np.zeros_like(hessian)
        finite = np.isfinite(loglik) and np.isfinite(hessian[block]).all()
        definite = finite and np.linalg.eigvalsh(-hessian[block])[0] > 0
        covariance[block] = np.linalg.inv(-hessian[block]) if definite else np.nan
        status = np.array(Status.OK if accepted else Status.SHAPE_AT_BOUND)
        model = Model(terms, coefficient, covariance)
        steps.append(
            Step(Fit(model, status, selected, np.array(loglik), np.zeros(())), accepted > 0)
        )
    return fit.at(0), steps


def log_likelihood(
    samples: Samples, basis: np.ndarray, terms: Terms, coefficient: ArrayLike
) -> tuple[float, np.ndarray, np.ndarray]:
    """A single location's log-likelihood, with its gradient and Hessian in every term."""
    values = np.array(coefficient, float)
    if values.shape != (len(terms.names),):
        raise ValueError(f"expected {len(terms.names)} coefficients, not {values.shape}")
    cost, gradient, hessian = evaluate(
        samples, _checked(basis, samples, terms), _structure(terms), values
    )
    return -cost, -gradient, -hessian


def _run(
    samples: Samples,
    basis: np.ndarray,
    terms: Terms,
    search: Search,
    selected: np.ndarray | None,
    path_room: int,
) -> tuple[Fit, np.ndarray]:
    rows = np.diff(samples.offsets)
    count, size = len(rows), len(terms.names)
    events, location, scale = _stationary_gumbel(samples)
    status = np.select(
        [rows == 0, events < search.min_events, ~(scale > 0)],
        [Status.LAND, Status.TOO_FEW_DATA, Status.NOT_CONVERGED],
        Status.OK,
    ).astype(np.int8)

    start = np.zeros((count, size))
    start[:, terms.names.index("location")] = location
    with np.errstate(divide="ignore", invalid="ignore"):
        start[:, terms.names.index("scale")] = np.log(scale) if terms.scale_link == "log" else scale
    searching = selected is None and search.fixed is None
    initial = terms.mask(search.fixed or ()) if selected is None else selected | terms.mask()
    plan = Plan(
        start=start,
        initial=np.array(np.broadcast_to(initial, (count, size)), order="C"),
        free=~terms.mask(search.withheld) & searching,
        penalty=np.log(np.maximum(events, 1)) if search.criterion == "bic" else np.full(count, 2.0),
        shape_bound=float(search.shape_bound or np.inf),
        exhaustive=search.strategy == "exhaustive",
    )
    outcome = Outcome(
        status=status,
        cost=np.full(count, np.nan),
        selected=np.zeros((count, size), bool),
        coefficient=np.full((count, size), np.nan),
        covariance=np.full((count, size, size), np.nan),
        rejected_shape=np.zeros(count),
    )
    path = np.full((count, path_room, 1 + size), np.nan)
    if (status == Status.OK).any():  # otherwise there is no need to load the kernel
        basis = _checked(basis, samples, terms)
        search_all(samples, basis, _structure(terms), plan, outcome, path)
    model = Model(terms, outcome.coefficient, outcome.covariance)
    return Fit(model, status, outcome.selected, -outcome.cost, outcome.rejected_shape), path


def _checked(basis: np.ndarray, samples: Samples, terms: Terms) -> np.ndarray:
    """The basis as the kernel wants it. The kernel checks no index, so this does."""
    columns = 1 + max(term.column for term in terms.table)
    if len(basis) != columns or samples.instant.max(initial=-1) >= basis.shape[1]:
        raise ValueError(f"a basis of shape {basis.shape} does not suit these terms and samples")
    return np.array(basis, float, order="C")


def _stationary_gumbel(samples: Samples) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each location's count of events, and a first location and scale.

    The scale comes from the spread of the events, and is zero if they are all alike. Given the
    scale, the location is the maximum-likelihood one.
    """
    owner = owners(samples)

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(owner, values, minlength=len(samples.offsets) - 1)

    with np.errstate(all="ignore"):
        events = total(samples.events)
        mean = total(samples.events * samples.value) / events
        deviation = samples.value - mean[owner]
        spread = np.sqrt(total(samples.events * deviation**2) / events)
        scale = np.where(spread > 1e-9 * np.abs(mean), spread, 0.0)
        rate = total(samples.exposure * np.exp(-deviation / scale[owner]))
        return events, mean + scale * np.log(events / rate), scale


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

"""Crude Monte Carlo in bounded memory, keeping what the other sampling methods need."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv

from waveatlas.reliability.estimate import Estimate
from waveatlas.reliability.problem import Problem

BATCH = 32_768
MAX_KEPT_MARGINS = 2_000_000
MAX_NEAR_POINTS = 50_000


@dataclass(frozen=True)
class Simulation:
    samples: int
    failures: int
    undefined: Estimate | None
    """The answer of every sampling method, if the limit state was NaN anywhere."""
    mean: float
    std: float
    lowest: float
    margins: np.ndarray
    """The first `MAX_KEPT_MARGINS` values of the limit state."""
    near_scores: np.ndarray
    """The `MAX_NEAR_POINTS` samples nearest the failure surface, (variables, points)."""
    near_margins: np.ndarray


def batches(problem: Problem, samples: int, seed: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Scores and margins, a batch at a time. A seed gives the same scores to every problem."""
    generator = np.random.default_rng(seed)
    for done in range(0, samples, BATCH):
        scores = generator.standard_normal((len(problem.names), min(BATCH, samples - done)))
        yield scores, problem.margin(scores)


@np.errstate(invalid="ignore", over="ignore")  # an infinite margin leaves the moments undefined
def simulate(problem: Problem, samples: int, seed: int) -> Simulation:
    kept = np.empty(min(samples, MAX_KEPT_MARGINS))
    near = _NearestPoints(len(problem.names))
    done = failures = 0
    mean = squares = np.float64(0)
    lowest = np.inf
    undefined = None
    for scores, margins in batches(problem, samples, seed):
        if (missing := np.isnan(margins)).any():
            undefined = undefined_at(problem.describe(scores[:, missing.argmax()]))
            break
        room = kept[done : done + margins.size]
        room[:] = margins[: room.size]
        near.add(scores, margins)
        failures += int(np.count_nonzero(margins < 0))
        lowest = min(lowest, margins.min())
        # Chan's update of the mean and the sum of squared deviations.
        shift, share = margins.mean() - mean, margins.size / (done + margins.size)
        squares += margins.var() * margins.size + shift**2 * done * share
        mean += shift * share
        done += margins.size
    std = float(np.sqrt(squares / (samples - 1)))
    return Simulation(
        samples, failures, undefined, float(mean), std, float(lowest), kept[:done], *near.points()
    )


def undefined_at(point: str) -> Estimate:
    return Estimate.refusal(
        "undefined",
        f"the limit state is not a number at {point}, which counts as neither safe nor failed; "
        "use a distribution that excludes such values, or bound them with max()",
    )


class _NearestPoints:
    """The samples with the smallest |g| so far."""

    def __init__(self, variables: int) -> None:
        self._columns = [np.empty((variables + 1, 0))]  # the scores, with g as a last row
        self._count = 0
        self._reach = np.inf

    def add(self, scores: np.ndarray, margins: np.ndarray) -> None:
        close = np.flatnonzero(np.abs(margins) < self._reach)
        self._columns.append(np.vstack([scores[:, close], margins[close]]))
        self._count += close.size
        if self._count > 2 * MAX_NEAR_POINTS:
            self._prune()

    def points(self) -> tuple[np.ndarray, np.ndarray]:
        self._prune()
        return self._columns[0][:-1], self._columns[0][-1]

    def _prune(self) -> None:
        points = np.hstack(self._columns)
        if self._count > MAX_NEAR_POINTS:
            nearest = np.argpartition(np.abs(points[-1]), MAX_NEAR_POINTS)[:MAX_NEAR_POINTS]
            points = points[:, nearest]
            self._reach = np.abs(points[-1]).max()
        self._columns, self._count = [points], points.shape[1]


def binomial_interval(failures: int, samples: int, confidence: float) -> tuple[float, float]:
    """The exact (Clopper-Pearson) interval of a probability."""
    survivals, tail = samples - failures, (1 - confidence) / 2
    lower = betaincinv(failures, survivals + 1, tail) if failures else 0.0
    upper = betaincinv(failures + 1, survivals, 1 - tail) if survivals else 1.0
    return lower, upper


def monte_carlo(simulation: Simulation, confidence: float) -> Estimate:
    """The share of samples that fail, with its interval."""
    if simulation.undefined:
        return simulation.undefined
    failures, samples = simulation.failures, simulation.samples
    lower, upper = binomial_interval(failures, samples, confidence)
    counts = {"samples": samples, "failures": failures}
    if not failures:
        message = f"none of {samples:,} samples failed, so the probability is below {upper:.2g}"
        estimate = Estimate.refusal("no_failures", f"{message}; raise samples", **counts)
    elif failures == samples:
        message = f"all {samples:,} samples failed; the limit state must be negative at failure"
        estimate = Estimate.refusal("no_survivals", message, **counts)
    else:
        estimate = Estimate.from_probability(failures / samples, **counts)
    return estimate.between(lower, upper)

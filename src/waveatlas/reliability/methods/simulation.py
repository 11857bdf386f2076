"""Crude Monte Carlo in bounded memory, keeping what the other sampling methods need."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv

from waveatlas.reliability.estimate import Estimate
from waveatlas.reliability.limit_state import LimitStateProblem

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


def batches(
    problem: LimitStateProblem, samples: int, seed: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Scores and margins, a batch at a time. A seed gives the same scores to every problem."""
    generator = np.random.default_rng(seed)
    for done in range(0, samples, BATCH):
        scores = generator.standard_normal((len(problem.names), min(BATCH, samples - done)))
        yield scores, problem.margin(scores)


@np.errstate(invalid="ignore", over="ignore")  # an infinite margin leaves the moments undefined
def simulate(problem: LimitStateProblem, samples: int, seed: int) -> Simulation:
    kept = np.empty(min(samples, MAX_KEPT_MARGINS))
    near, cutoff = np.empty((len(problem.names) + 1, 0)), np.inf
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
        close = np.flatnonzero(np.abs(margins) < cutoff)
        near = np.hstack([near, np.vstack([scores[:, close], margins[close]])])
        if near.shape[1] > 2 * MAX_NEAR_POINTS:
            near = _nearest(near)
            cutoff = np.abs(near[-1]).max()
        failures += int(np.count_nonzero(margins < 0))
        lowest = min(lowest, margins.min())
        # Chan's update of the mean and the sum of squared deviations.
        shift, share = margins.mean() - mean, margins.size / (done + margins.size)
        squares += margins.var() * margins.size + shift**2 * done * share
        mean += shift * share
        done += margins.size
    moments = float(mean), float(np.sqrt(squares / (samples - 1))), float(lowest)
    near = _nearest(near)
    return Simulation(samples, failures, undefined, *moments, kept[:done], near[:-1], near[-1])


def undefined_at(point: str) -> Estimate:
    return Estimate.refusal(
        "undefined",
        f"the limit state is not a number at {point}, which counts as neither safe nor failed; "
        "use a distribution that excludes such values, or bound them with max()",
    )


def _nearest(points: np.ndarray) -> np.ndarray:
    """The `MAX_NEAR_POINTS` columns with the smallest |g|, which is their last row."""
    if points.shape[1] <= MAX_NEAR_POINTS:
        return points
    return points[:, np.argpartition(np.abs(points[-1]), MAX_NEAR_POINTS)[:MAX_NEAR_POINTS]]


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

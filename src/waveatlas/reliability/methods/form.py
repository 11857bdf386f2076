"""The first-order reliability method: the point of the failure surface nearest the origin."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from waveatlas.reliability.estimate import Estimate
from waveatlas.reliability.limit_state import LimitStateProblem

Margin = Callable[[np.ndarray], np.ndarray]

_STEP = 1e-5
_MAX_ITERATIONS = 200
_MAX_BETA = 37.0  # beyond it a normal tail underflows
_EXTRA_STARTS = 3
_RIVAL_DISTANCE = 0.5  # a second design point this much further adds some 20% to the probability


@dataclass(frozen=True)
class _Solution:
    beta: float
    direction: np.ndarray
    iterations: int

    @property
    def score(self) -> np.ndarray:
        return self.beta * self.direction


def form(problem: LimitStateProblem) -> Estimate:
    """The Hasofer-Lind index, design point and sensitivities (Calderón-Vega 2020, eqs. 45-51).

    The search starts at the origin and at a few points around it, because from the origin alone
    it can stall on a flat spot, stop at a saddle or miss a nearer mode of failure.
    """
    size = len(problem.names)
    around = 2 * np.random.default_rng(0).standard_normal((_EXTRA_STARTS, size))
    starts = [np.zeros(size), *around, *-around]
    side = np.sign(problem.margin(np.zeros((size, 1)))[0])
    searches = (_search(problem.margin, start) for start in starts)
    # An index whose sign contradicts the origin's side belongs to the far edge of a region.
    solutions = [found for found in searches if found and found.beta * side >= -1e-6]
    if not solutions:
        return Estimate.refusal(
            "not_converged",
            "no design point was found: the limit state may never change sign, or not be smooth "
            "where it does; see monte_carlo",
        )
    best = min(solutions, key=lambda found: round(abs(found.beta), 5))
    estimate = Estimate.from_beta(best.beta, iterations=best.iterations)
    for other in solutions:
        distinct = np.linalg.norm(other.score - best.score) > 0.1
        if distinct and abs(other.beta) < abs(best.beta) + _RIVAL_DISTANCE:
            message = (
                f"counts one design point, but there is another with beta {other.beta:.3f} at "
                f"{problem.describe(other.score)}; rely on monte_carlo"
            )
            estimate = replace(estimate, message=message)
    return estimate.located(problem.point(best.score), best.direction)


def linearise(margin: Margin, score: np.ndarray) -> tuple[float, np.ndarray]:
    """The margin at a point, and its gradient by central differences."""
    steps = _STEP * np.eye(score.size)
    values = margin(score[:, None] + np.hstack([np.zeros((score.size, 1)), steps, -steps]))
    forward, backward = np.split(values[1:], 2)
    with np.errstate(all="ignore"):
        return float(values[0]), (forward - backward) / (2 * _STEP)


@np.errstate(all="ignore")
def _search(margin: Margin, score: np.ndarray) -> _Solution | None:
    """Hasofer-Lind-Rackwitz-Fiessler steps, shortened until they lower a merit function."""
    fractions = 0.5 ** np.arange(24)
    for iteration in range(_MAX_ITERATIONS):
        value, gradient = linearise(margin, score)
        slope = np.linalg.norm(gradient)
        if not (np.isfinite(value) and 0 < slope < np.inf) or np.linalg.norm(score) > _MAX_BETA:
            return None
        direction = -gradient / slope
        beta = direction @ score + value / slope
        step = beta * direction - score
        if abs(value / slope) < 1e-7 and np.linalg.norm(step) < 1e-5:
            return _Solution(float(beta), direction, iteration)

        # The merit ½|u|² + c|g| falls along the step as long as c exceeds |u| / |∇g|.
        penalty = (2 * np.linalg.norm(score) + 10) / slope
        trials = score[:, None] + step[:, None] * fractions
        merit = (trials**2).sum(axis=0) / 2 + penalty * np.abs(margin(trials))
        best = np.argmin(np.nan_to_num(merit, nan=np.inf))
        if not merit[best] < score @ score / 2 + penalty * abs(value):
            return None
        score = trials[:, best]
    return None

"""Reliability against a design parameter, and the value that meets a target."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy.optimize import brentq

from waveatlas.reliability.case import SweepSettings
from waveatlas.reliability.estimate import Estimate
from waveatlas.reliability.limit_state import LimitStateProblem

Method = Callable[[LimitStateProblem], Estimate]

# Only the side of the target matters when a method saw nothing but survivals, or failures.
_OFF_SCALE = {"no_failures": 10.0, "no_survivals": -10.0}
_BETA_TOLERANCE = 0.02
_FEWEST_FAILURES = 10  # with fewer, the value only marks the worst samples that chance drew


@dataclass(frozen=True)
class Requirement:
    """The value of the parameter at which a method meets the target."""

    status: str
    message: str | None = None
    value: float | None = None
    interval: tuple[float | None, float | None] | None = None
    """Where the ends of the method's interval meet the target; None if outside the sweep."""


@dataclass(frozen=True)
class Sweep:
    parameter: str
    values: list[float]
    estimates: dict[str, list[Estimate]]
    target_beta: float | None
    required: dict[str, Requirement]


def sweep(
    problem: LimitStateProblem, settings: SweepSettings, methods: Mapping[str, Method]
) -> Sweep:
    """Run each method at each value. The samples are the same throughout, so curves are smooth."""

    @cache
    def estimate_at(method: str, value: float) -> Estimate:
        return methods[method](problem.with_constant(settings.parameter, value))

    values = np.linspace(settings.start, settings.stop, settings.points).tolist()
    estimates = {method: [estimate_at(method, value) for value in values] for method in methods}
    if not settings.target:
        return Sweep(settings.parameter, values, estimates, None, {})
    target = settings.target.index
    required = {method: _solve(partial(estimate_at, method), values, target) for method in methods}
    return Sweep(settings.parameter, values, estimates, target, required)


def _solve(
    estimate_at: Callable[[float], Estimate], values: list[float], target: float
) -> Requirement:
    def surplus(value: float) -> float:
        estimate = estimate_at(value)
        beta = _OFF_SCALE.get(estimate.status, np.nan) if estimate.beta is None else estimate.beta
        return beta - target

    surpluses = np.array([surplus(value) for value in values])
    crossings = _crossings(surpluses)
    unresolved = Requirement(
        "unresolved", "the method has no precise answer near the target; see its estimates"
    )
    if not crossings.size:
        if not all(_settles(estimate_at(value), target) for value in values):
            return unresolved
        where = "every" if surpluses[0] > 0 else "no"
        return Requirement("out_of_range", f"{where} value meets the target; widen the sweep")

    low, high = values[crossings[0]], values[crossings[0] + 1]
    try:
        value = brentq(surplus, low, high, xtol=1e-4 * (high - low))
    except ValueError:  # the method had no answer somewhere in between
        return unresolved
    found = estimate_at(value)
    if abs(surplus(value)) > _BETA_TOLERANCE:
        return unresolved
    if found.details.get("failures", np.inf) < _FEWEST_FAILURES:
        return Requirement("unresolved", "too few samples fail near the target; raise samples")
    message = found.message
    if crossings.size > 1:
        message = "the target is crossed more than once; this is the first crossing"
    if not found.beta_interval:
        return Requirement("ok", message, value)

    points = sorted({*values, value})

    def meeting(end: int) -> float | None:
        """Where one end of the interval meets the target."""

        def excess(point: float) -> float:
            interval = estimate_at(point).beta_interval
            return np.clip(interval[end], -10, 10) - target if interval else surplus(point)

        for index in _crossings(np.array([excess(point) for point in points])):
            with suppress(ValueError):
                return brentq(excess, *points[index : index + 2], xtol=2e-3 * (high - low))
        return None

    cautious, hopeful = meeting(0), meeting(1)
    rising = surplus(high) > surplus(low)
    return Requirement("ok", message, value, (hopeful, cautious) if rising else (cautious, hopeful))


def _settles(estimate: Estimate, target: float) -> bool:
    """Whether it is known on which side of the target an estimate lies, even without a number."""
    if estimate.status not in _OFF_SCALE:
        return estimate.status == "ok"
    if not estimate.beta_interval:  # a wave climate's probability, within 10⁻¹⁰ of 0 or 1
        return abs(target) < 6
    lowest, highest = estimate.beta_interval
    return not lowest <= target <= highest


def _crossings(surpluses: np.ndarray) -> np.ndarray:
    before, after = surpluses[:-1], surpluses[1:]
    return np.flatnonzero(((before < 0) & (after >= 0)) | ((before >= 0) & (after < 0)))

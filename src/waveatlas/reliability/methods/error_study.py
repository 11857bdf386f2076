"""How the error of β falls with the sample size (García-Soto et al. 2020, eqs. 18-24)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri
from scipy.stats import linregress

from waveatlas.reliability.case import Case, ErrorStudySettings
from waveatlas.reliability.estimate import Estimate, Status
from waveatlas.reliability.limit_state import LimitStateProblem
from waveatlas.reliability.methods.normality import normality_polynomial
from waveatlas.reliability.methods.simulation import batches

METHODS = ("monte_carlo", "normality_polynomial")
_MIN_ANSWERED = 0.9  # the runs that answer are the lucky ones, so their error alone would flatter
_MIN_SIZES = 3


@dataclass(frozen=True)
class ErrorAtSize:
    """The error of a method in per cent of the reference β, over the runs that `answered`."""

    method: str
    samples: int
    answered: int
    mean: float | None
    std: float | None


@dataclass(frozen=True)
class PowerLaw:
    """error = coefficient × samples ** exponent + floor, in per cent."""

    coefficient: float
    exponent: float
    floor: float


@dataclass(frozen=True)
class ErrorStudy:
    status: Status
    message: str | None
    reference_beta: float | None
    runs: int
    errors: list[ErrorAtSize]
    power_laws: dict[str, dict[str, PowerLaw | None]]
    """By method, for the `mean` and the `std` of the error."""


def study_error(
    problem: LimitStateProblem, case: Case, settings: ErrorStudySettings, monte_carlo: Estimate
) -> ErrorStudy:
    """Repeat both methods on fresh samples of each size, and fit power laws to their error."""
    reference = monte_carlo.beta if settings.reference_beta is None else settings.reference_beta
    if not reference or monte_carlo.status == "undefined":
        message = "needs a non-zero beta to compare with; raise samples or give reference_beta"
        return ErrorStudy("undefined", message, None, settings.runs, [], {})

    sizes = sorted(set(settings.sizes))
    seeds = np.random.default_rng([case.seed, 1]).integers(2**63, size=(len(sizes), settings.runs))
    errors = []
    for size, seeds_of_size in zip(sizes, seeds, strict=True):
        betas = np.array([_run(problem, size, seed, case) for seed in seeds_of_size])
        for method, percent in zip(METHODS, 100 * np.abs(betas.T / reference - 1), strict=True):
            errors.append(_summarise(method, size, percent))
    laws = {}
    for method in METHODS:
        rows = [row for row in errors if row.method == method]
        floor = settings.floor if method == "normality_polynomial" else 0.0  # it alone has a bias
        laws[method] = {"mean": _power_law(rows, "mean", floor), "std": _power_law(rows, "std", 0)}
    caveats = "; ".join(_caveats(errors, laws, None if settings.reference_beta else monte_carlo))
    return ErrorStudy("ok", caveats or None, reference, settings.runs, errors, laws)


def _caveats(
    errors: list[ErrorAtSize],
    laws: dict[str, dict[str, PowerLaw | None]],
    reference: Estimate | None,
) -> Iterator[str]:
    """`reference` is the simulation whose index was taken as exact, if one was."""
    if reference and reference.beta and reference.beta_interval:
        doubt = 100 * np.ptp(reference.beta_interval) / 2 / abs(reference.beta)
        if any(row.mean is not None and row.mean < doubt for row in errors):
            yield (
                f"the reference is itself uncertain by {doubt:.2g}%, more than the smallest error "
                "measured, so raise samples or give reference_beta"
            )
    for method in METHODS:
        if laws[method]["std"] is None:
            yield f"{method} answers at fewer than {_MIN_SIZES} sizes, so add larger sizes"
        elif laws[method]["mean"] is None:
            yield f"the mean error of {method} falls below floor, so lower that"


def _run(problem: LimitStateProblem, size: int, seed: int, case: Case) -> tuple[float, float]:
    """β by each of `METHODS`; not finite where it has no answer."""
    margins = np.concatenate([margins for _, margins in batches(problem, size, seed)])
    if np.isnan(margins).any():
        return np.nan, np.nan
    fitted = normality_polynomial(margins, case.polynomial_order).beta
    return -ndtri(np.mean(margins < 0)), np.nan if fitted is None else fitted


def _summarise(method: str, size: int, percent: np.ndarray) -> ErrorAtSize:
    answered = percent[np.isfinite(percent)]
    if answered.size < _MIN_ANSWERED * percent.size:
        return ErrorAtSize(method, size, answered.size, None, None)
    mean, std = float(answered.mean()), float(answered.std(ddof=1))
    return ErrorAtSize(method, size, answered.size, mean, std)


def _power_law(rows: list[ErrorAtSize], statistic: str, floor: float) -> PowerLaw | None:
    excess = [(row.samples, (getattr(row, statistic) or 0) - floor) for row in rows]
    points = [point for point in excess if point[1] > 0]
    if len(points) < _MIN_SIZES:
        return None
    line = linregress(*np.log(points).T)
    return PowerLaw(float(np.exp(line.intercept)), float(line.slope), floor)

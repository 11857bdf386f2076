"""How well a fitted model describes its own data, at many locations."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.kernel.problem import Samples
from waveatlas.extremes.rows import are_peaks, at_rows, keep_rows, owners


class Null(NamedTuple):
    """The distribution of `near_normal` where the model is right, once selected and fitted."""

    mean: tuple[float, float, float, float]  # the coefficients of `null_predictors`
    spread: float


# By whether the events are peaks. From `python benchmarks/validation.py calibration`.
NULLS = {
    False: Null((-1.174, -0.114, -0.111, 4.974), 0.483),
    True: Null((-0.804, -0.142, -0.362, 2.761), 0.558),
}


def gumbel_residuals(gev: Gev, samples: Samples) -> Samples:
    """The events alone, each with a value that is standard Gumbel if `gev` is right.

    `gev` is on `([location,] instant)`. A peak's residual is that of its height, given that it
    passed the threshold.
    """
    events = keep_rows(samples, samples.events > 0)
    at_events = at_rows(gev, events)
    variate = at_events.to_gumbel(events.value)
    if are_peaks(samples):
        threshold = samples.value[samples.offsets[owners(events)]]  # exposure rows come first
        excess = variate - at_events.to_gumbel(threshold)
        variate = -np.log(-np.log(-np.expm1(-excess.clip(1e-12, 36))))
    return events._replace(value=variate)


def anderson_darling(residuals: Samples) -> np.ndarray:
    """Each location's A² against the standard Gumbel distribution."""
    statistic = np.full(len(residuals.offsets) - 1, np.nan)
    for location, values in enumerate(np.split(residuals.value, residuals.offsets[1:-1])):
        if count := len(values):
            rate = np.exp(-np.sort(values))
            logs = np.log(-np.expm1(-rate[::-1])) - rate
            statistic[location] = -count - (np.arange(1, 2 * count, 2) * logs).sum() / count
    return statistic


def anderson_darling_p_value(
    statistic: np.ndarray, shape: np.ndarray, *, peaks: bool, covariate_share: ArrayLike = 0.0
) -> np.ndarray:
    """The chance of so large a statistic from a right model, its terms selected and fitted.

    A fit draws the model towards the data, so tables for a known distribution would pass nearly
    anything. `shape` is the mean shape's coefficient, zero where that was left out, and
    `covariate_share` is the number of covariate terms for each event.
    """
    from scipy.special import ndtr

    null = NULLS[peaks]
    mean = (null_predictors(shape, covariate_share) * null.mean).sum(-1)
    return ndtr((mean - near_normal(statistic)) / null.spread)


def near_normal(statistic: np.ndarray) -> np.ndarray:
    """The Box-Cox transform, with power -0.1, under which A² loses its skew."""
    return 10 * (1 - statistic**-0.1)


def null_predictors(shape: np.ndarray, covariate_share: ArrayLike) -> np.ndarray:
    """What the statistic of a right model depends on, `(..., predictor)`."""
    return np.stack(np.broadcast_arrays(1.0, shape != 0, shape, covariate_share), axis=-1)


def lag_one(residuals: Samples, months: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """The correlation of successive residuals' normal scores, and its two-sided p-value.

    With `months`, the month of each instant, only neighbouring months make a pair.
    """
    from scipy.special import ndtr, ndtri_exp

    owner, count = owners(residuals), len(residuals.offsets) - 1
    score = ndtri_exp(-np.exp(-residuals.value))
    paired = np.diff(owner) == 0
    if months is not None:
        paired &= np.diff(months[residuals.instant]) == 1
    with np.errstate(divide="ignore", invalid="ignore"):
        rows = np.diff(residuals.offsets)
        score -= (np.bincount(owner, score, count) / rows)[owner]
        pairs = np.bincount(owner[1:], paired, count)
        covariance = np.bincount(owner[1:], paired * score[1:] * score[:-1], count) / pairs
        correlation = covariance / (np.bincount(owner, score**2, count) / rows)
    return correlation, 2 * ndtr(-np.abs(correlation) * np.sqrt(pairs))


def exceedances(gev: Gev, samples: Samples, level: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How many events passed each location's `level`, and how many the model expects."""
    owner, count = owners(samples), len(samples.offsets) - 1
    rate = at_rows(gev, samples).rate(level[owner])
    expected = samples.exposure * rate if are_peaks(samples) else -np.expm1(-rate)
    observed = samples.events * (samples.value > level[owner])
    return np.bincount(owner, observed, count), np.bincount(owner, expected, count)

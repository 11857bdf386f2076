"""The arithmetic of calibration, on plain arrays of paired values."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

SIGNIFICANCE = 0.05  # of the test of heights
MEASURES_SPREAD = 3  # the fewest buoys that do
_WEIGHT_OF_DEFAULT = 1  # in buoys: three that happen to agree must not shrink the interval to nil


class Pooled(NamedTuple):
    estimate: float
    lower: float
    upper: float
    spread: float
    spread_source: str  # "default", "two buoys" or "measured"
    quantile: float  # the standard deviations that the interval reaches on each side


def ratio_of_means(model: np.ndarray, buoy: np.ndarray) -> tuple[float, float]:
    """The factor of consecutive paired maxima, and its standard error.

    A regression on the model's values would be diluted by their noise, and come out low.
    """
    count, ratio = model.size, buoy.mean() / model.mean()
    residuals = buoy - ratio * model
    squares = residuals @ residuals
    # A drifting sensor or a run of like storms makes one month resemble the next.
    lag1 = residuals[1:] @ residuals[:-1] / squares if squares else 0
    persistence = np.clip(lag1 + (1 + 4 * lag1) / count, 0, 0.8)  # a sample's is biased low
    # Dividing by count - 3 gives the variance of Student's t, which a short record needs.
    variance = squares / (count - 3) / count * (1 + persistence) / (1 - persistence)
    return float(ratio), float(np.sqrt(variance) / model.mean())


def pool(
    factors: np.ndarray,
    errors: np.ndarray,
    default: float,
    confidence: float,
    satellites: tuple[float, float] | None = None,
) -> Pooled:
    """The factor of a place without a buoy, by random effects on the logarithms.

    The interval predicts that place's own factor (Higgins et al. 2009), so it holds the spread
    between places as well as the error of their mean. `satellites` is a factor and its whole
    error: it is already a mean over places, so it joins the mean and says nothing of the spread.
    """
    logs, variances, count = np.log(factors), (errors / factors) ** 2, factors.size
    between = max(logs.var(ddof=1) - variances.mean(), 0) if count > 1 else 0
    quantile = ndtri((1 + confidence) / 2)
    if count >= MEASURES_SPREAD:
        freedom = count - 1 + _WEIGHT_OF_DEFAULT
        between = ((count - 1) * between + _WEIGHT_OF_DEFAULT * default**2) / freedom
        quantile, source = stdtrit(freedom, (1 + confidence) / 2), "measured"
    elif between > default**2:  # two buoys cannot measure the spread, but can refute the default
        source = "two buoys"
    else:
        between, source = default**2, "default"
    variances = variances + between
    if satellites is not None:
        logs = np.append(logs, np.log(satellites[0]))
        variances = np.append(variances, (satellites[1] / satellites[0]) ** 2)
    weights = 1 / np.maximum(variances, 1e-18)
    mean, error = np.average(logs, weights=weights), 1 / np.sqrt(weights.sum())
    if satellites is not None and count:  # two kinds of evidence that disagree prove less
        buoys = np.average(logs[:-1], weights=weights[:-1])
        expected = np.sqrt(1 / weights[:-1].sum() + variances[-1])
        error *= max(abs(buoys - logs[-1]) / expected, 1)
    reach = quantile * np.sqrt(between + error**2)
    estimate, lower, upper = np.exp([mean, mean - reach, mean + reach]).tolist()
    return Pooled(estimate, lower, upper, float(np.sqrt(between)), source, float(quantile))


def centred_logs(pairs: Sequence[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    """A row of the model's logarithms and one of the buoys', each about its own buoy's mean."""
    logs = [np.log(np.array(pair)[:, np.minimum(*pair) > 0]) for pair in pairs]
    return np.hstack([one - one.mean(axis=1, keepdims=True) for one in logs])


def height_test(pairs: Sequence[tuple[np.ndarray, np.ndarray]]) -> tuple[float, float]:
    """The exponent b of buoy = a × model^b, and the p-value of b = 1, with an a for each buoy.

    The exponent is the ratio of the spreads of the logarithms, which no noise dilutes. They are
    equal just if the logarithms' sum and difference are uncorrelated (Pitman 1939).
    """
    model, buoy = centred_logs(pairs)
    exponent = float(buoy.std() / model.std())
    if np.allclose(buoy, model, atol=1e-5):
        return exponent, 1.0
    r, freedom = np.corrcoef(buoy + model, buoy - model)[0, 1], model.size - len(pairs) - 1
    statistic = abs(r) * np.sqrt(freedom / max(1 - r**2, 1e-12))
    return exponent, float(2 * stdtr(freedom, -statistic))


def agreement(model: np.ndarray, buoy: np.ndarray) -> dict[str, float]:
    """The usual measures of a model against measurements."""
    error = model - buoy
    return {
        "bias": error.mean(),
        "relative_bias": error.mean() / buoy.mean(),
        "rms_error": np.sqrt(np.mean(error**2)),
        "scatter_index": error.std() / buoy.mean(),
        "correlation": np.corrcoef(model, buoy)[0, 1],
    }

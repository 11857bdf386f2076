"""Proper scores of a GEV forecast, in the units of the data. Lower is better.

With a `floor`, forecast and outcome are both raised to it, so that a model of the peaks over a
threshold is judged only on what it claims to describe. The scores stay proper (Gneiting and
Ranjan 2011).
"""

import numpy as np
from numpy.typing import ArrayLike

from waveatlas.extremes.distribution import Gev

_SMALLEST_SHAPE = 1e-7  # stands in for zero: the closed form is then good to about 1e-7 scales


def quantile_score(
    gev: Gev, outcome: ArrayLike, probability: float, floor: ArrayLike = -np.inf
) -> np.ndarray:
    """The pinball loss of the forecast's quantile at `probability`."""
    quantile = gev.return_level(1 / (1 - probability))
    miss = np.maximum(outcome, floor) - np.maximum(quantile, floor)
    return miss * (probability - (miss < 0))


def crps(gev: Gev, outcome: ArrayLike, floor: ArrayLike = -np.inf) -> np.ndarray:
    """The continuous ranked probability score; NaN where the forecast has no mean.

    For independent draws X and X' it is `2 E max(X, y) - y - E max(X, X', floor)`, and the larger
    of two draws is again GEV.
    """
    from scipy.special import gamma

    outcome = np.maximum(outcome, floor)
    gev = gev._replace(shape=np.where(abs(gev.shape) < _SMALLEST_SHAPE, _SMALLEST_SHAPE, gev.shape))
    whole = gamma(1 - gev.shape)
    of_two = _mean_above(gev.over(2), np.asarray(floor), whole)
    return 2 * _mean_above(gev, outcome, whole) - outcome - of_two


def _mean_above(gev: Gev, floor: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """The mean of the larger of a draw and `floor`. `whole` is the gamma function of 1 - shape."""
    from scipy.special import gammainc

    shape, bounded = gev.shape, np.isfinite(floor)
    floor = np.where(bounded, floor, 0.0)
    rate = np.where(bounded, gev.rate(floor), np.inf) if bounded.any() else np.inf
    above = -np.expm1(-rate)
    share = gammainc(1 - shape, rate) if bounded.any() else np.where(shape < 1, 1.0, np.nan)
    growth = (whole * share - above) / shape
    return floor * (1 - above) + gev.location * above + gev.scale * growth

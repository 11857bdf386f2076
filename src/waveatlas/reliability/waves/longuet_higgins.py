"""The joint distribution of a wave's height and period (Longuet-Higgins 1983).

With r the height over the root-mean-square height, t the period over the mean period and ν the
spectral bandwidth, the density is proportional to

    (r / t)² exp(-r² [1 + (1 - 1/t)² / ν²]),    r, t > 0.

The functions here are its Rosenblatt transform, height first (García-Soto et al. 2020, eq. 28).
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.special import erf, erfcx, log_ndtr, ndtri_exp


def log_exceedance(height: np.ndarray, bandwidth: float) -> np.ndarray:
    """Log of the chance that one wave is higher than `height` (in rms heights).

    The marginal density is proportional to r exp(-r²) (1 + erf(r/ν)), which integrates by parts.
    """
    root = np.hypot(1, bandwidth)
    scaled = height / bandwidth
    bracket = 1 + erf(scaled) + np.exp(-(scaled**2)) * erfcx(scaled * root) / root
    return np.log(bracket / (1 + 1 / root)) - height**2


@lru_cache(maxsize=16)
def _height_curve(bandwidth: float) -> CubicSpline:
    """Height against sqrt(-log exceedance): nearly a straight line, so a spline inverts it."""
    heights = np.geomspace(1e-4, 40, 1000)
    reduced = np.sqrt(-log_exceedance(heights, bandwidth))
    return CubicSpline(np.append(0, reduced), np.append(0, heights))


def height_from_normal(normal: np.ndarray, bandwidth: float, waves: ArrayLike = 1) -> np.ndarray:
    """The highest of `waves` independent waves, in rms heights, at a standard normal score."""
    log_below = log_ndtr(normal) / waves
    with np.errstate(divide="ignore"):
        log_above = np.where(
            log_below < -1, np.log1p(-np.exp(log_below)), np.log(-np.expm1(log_below))
        )
    return _height_curve(bandwidth)(np.sqrt(-log_above))


def period_from_normal(normal: np.ndarray, height: np.ndarray, bandwidth: float) -> np.ndarray:
    """The period, in mean periods, of a wave of `height` at a standard normal score.

    Given the height, 1 - 1/t is normal with deviation ν / (√2 r), truncated above at 1.
    """
    limit = np.sqrt(2) * height / bandwidth
    score = ndtri_exp(log_ndtr(normal) + log_ndtr(limit))
    return limit / np.maximum(limit - score, np.finfo(float).eps)

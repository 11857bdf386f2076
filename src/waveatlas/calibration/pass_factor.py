"""The factor that satellite passes give, and how it varies over a region.

The region is cut into patches, so that each has storms of its own and the stormiest does not speak
for all. Their factors are smoothed by kriging, if that predicts held-out years better than one
factor does.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import cdist

from waveatlas.calibration.cells import in_space
from waveatlas.calibration.passes import FEWEST_PASSES

TOP_SHARE = 0.05
SYSTEMATIC_ERROR = 0.05  # between the top of the passes and a buoy's monthly maxima
LENGTHS_KM = (150.0, 300.0, 600.0, 1200.0, 2400.0)  # over which the factor may be correlated

_FOLDS = 5
_FEWEST_YEARS = 8  # with fewer, months are left out in their place
_FEWEST_PATCHES, _MOST_PATCHES = 4, 500  # for a map
_SMALLEST_KM = 120  # a patch that is shorter is not halved
_CLEAR_GAIN = 2.13  # standard errors: Student's t of five folds, one-sided at 5%
_SMALLEST_VARIATION = 0.01  # that is worth a map


@dataclass(frozen=True)
class Variation:
    """The logarithm of the factor about its regional mean, by kriging between the patches."""

    points: np.ndarray
    length_km: float
    variance: float
    inverse: np.ndarray  # of the patches' covariance
    departures: np.ndarray

    @classmethod
    def fit(cls, points: np.ndarray, logs: np.ndarray, noise: np.ndarray, length: float) -> Self:
        departures = logs - np.average(logs, weights=1 / noise)
        variance = max(np.average(departures**2 - noise, weights=1 / noise), 1e-8)
        covariance = variance * _correlation(points, points, length) + np.diag(noise)
        return cls(points, length, variance, np.linalg.inv(covariance), departures)

    def at(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Its value and variance. Far from every patch it is nil, with the region's variance."""
        means, variances = [], []
        for block in np.array_split(points, len(points) // 5000 + 1):
            covariance = self.variance * _correlation(block, self.points, self.length_km)
            weights = covariance @ self.inverse
            means.append(weights @ self.departures)
            variances.append(self.variance - (weights * covariance).sum(axis=1))
        return np.concatenate(means), np.concatenate(variances).clip(min=0)


@dataclass(frozen=True)
class PassFactor:
    estimate: float
    error: float  # of sampling alone
    patches: pd.DataFrame  # `lat`, `lon`, `passes`, `factor` and `error`
    variation: Variation | None
    gain: float  # the share of one factor's squared error in held-out years that a map removes


def pass_factor(pairs: xr.Dataset) -> PassFactor:
    """The ratio of the means of each side's top 5% of passes, with its error by the jackknife."""
    located = in_space(pairs["pass_lat"].values, pairs["pass_lon"].values)
    patch = _patches(located) if pairs["sea"].size > 1 else np.zeros(len(located), int)
    block = _blocks(pairs["pass_time"].values)
    sides = [_Ranked(pairs[name].values, patch) for name in ("pass_height", "pass_model")]

    def log_factors(used: np.ndarray) -> np.ndarray:
        measured, modelled = (side.top_means(used) for side in sides)
        return np.log(measured / modelled)

    passes, logs = np.bincount(patch), log_factors(np.ones(patch.size, bool))
    # Whole years are left out, since one storm is seen by several passes and in several patches.
    shifts = np.array([log_factors(block != one) - logs for one in range(block.max() + 1)])
    shifts = np.nan_to_num(shifts)
    shared = np.average(shifts, axis=1, weights=passes)
    estimate = np.exp(np.average(logs, weights=passes))
    error = estimate * np.sqrt(_jackknife_variance(shared))
    # What sets a patch apart from the rest by chance. Its own estimate is too rough to weight by.
    noise = max(np.mean(_jackknife_variance(shifts - shared[:, None]) * passes), 1e-8) / passes

    points = np.transpose([np.bincount(patch, axis) / passes for axis in located.T])
    variation, gain = None, np.nan
    if passes.size >= _FEWEST_PATCHES:
        folds = [block % _FOLDS == fold for fold in range(_FOLDS)]
        splits = [(log_factors(~fold), log_factors(fold)) for fold in folds]
        variation, gain = _choose_variation(points, logs, noise, splits)
    x, y, z = points.T
    patches = {
        "lat": np.degrees(np.arctan2(z, np.hypot(x, y))),
        "lon": np.degrees(np.arctan2(y, x)),
        "passes": passes.astype(np.int32),
        "factor": np.exp(logs),
        "error": np.exp(logs) * np.sqrt(_jackknife_variance(shifts)),
    }
    return PassFactor(float(estimate), float(error), pd.DataFrame(patches), variation, gain)


class _Ranked:
    """One side's heights, sorted once within each patch for the many subsets that are taken."""

    def __init__(self, heights: np.ndarray, patch: np.ndarray) -> None:
        self.order = np.lexsort([-heights, patch])
        self.heights, self.patch = heights[self.order].astype(float), patch[self.order]

    def top_means(self, used: np.ndarray) -> np.ndarray:
        """The mean of the top 5% of each patch's `used` passes; NaN if it has none."""
        used = used[self.order]
        counts = np.bincount(self.patch, used)
        higher = np.cumsum(used) - used - (np.cumsum(counts) - counts)[self.patch]
        # The last pass counts in part, so that the mean does not jump with the count.
        weights = used * (TOP_SHARE * counts[self.patch] - higher).clip(0, 1)
        totals = np.bincount(self.patch, weights * self.heights)
        return totals / np.where(counts > 0, TOP_SHARE * counts, np.nan)


def _patches(points: np.ndarray) -> np.ndarray:
    """Each pass's patch. The region is halved across its length while the halves have enough."""
    fewest = max(FEWEST_PASSES, len(points) // _MOST_PATCHES)
    patch, pending, n_patches = np.empty(len(points), int), [np.arange(len(points))], 0
    while pending:
        members = pending.pop()
        extent = np.ptp(points[members], axis=0)
        if members.size >= 2 * fewest and extent.max() > _SMALLEST_KM:
            pending += np.array_split(members[points[members, extent.argmax()].argsort()], 2)
        else:
            patch[members] = n_patches
            n_patches += 1
    return patch


def _blocks(times: np.ndarray) -> np.ndarray:
    """The number of each pass's year, or in a short record of its month."""
    years, block = np.unique(times.astype("M8[Y]"), return_inverse=True)
    if years.size < _FEWEST_YEARS:
        return np.unique(times.astype("M8[M]"), return_inverse=True)[1]
    return block


def _jackknife_variance(replicates: np.ndarray) -> np.ndarray:
    return (len(replicates) - 1) * replicates.var(axis=0)


def _choose_variation(
    points: np.ndarray,
    logs: np.ndarray,
    noise: np.ndarray,
    splits: list[tuple[np.ndarray, np.ndarray]],
) -> tuple[Variation | None, float]:
    """The map that best predicts held-out years, if it clearly beats one factor, and its gain."""
    errors = np.zeros((len(splits), 1 + len(LENGTHS_KM)))
    for fold, (trained, held_out) in enumerate(splits):
        known = np.isfinite(trained) & np.isfinite(held_out)
        if known.sum() < _FEWEST_PATCHES:
            return None, np.nan
        at, weights = points[known], 1 / noise[known]
        noisier = noise[known] * _FOLDS / (_FOLDS - 1)
        maps = [Variation.fit(at, trained[known], noisier, km).at(at)[0] for km in LENGTHS_KM]
        missed = held_out[known] - np.average(held_out[known], weights=weights)
        errors[fold] = [np.average((missed - one) ** 2, weights=weights) for one in (0, *maps)]
    best = errors[:, 1:].mean(axis=0).argmin()
    gains = errors[:, 0] - errors[:, 1 + best]
    gain = float(gains.mean() / max(errors[:, 0].mean(), 1e-12))
    variation = Variation.fit(points, logs, noise, LENGTHS_KM[best])
    is_clear = gains.mean() > _CLEAR_GAIN * gains.std(ddof=1) / np.sqrt(gains.size)
    return variation if is_clear and variation.variance > _SMALLEST_VARIATION**2 else None, gain


def _correlation(these: np.ndarray, those: np.ndarray, length_km: float) -> np.ndarray:
    """Matérn's of order 3/2: smooth, without the overshoot of a Gaussian one."""
    scaled = np.sqrt(3) * cdist(these, those) / length_km
    return (1 + scaled) * np.exp(-scaled)

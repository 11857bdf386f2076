"""The Gaussian priors of the shrinkage fit, and how the data retune their widths."""

from typing import NamedTuple

import numpy as np

from waveatlas.extremes.kernel.compiler import compiled
from waveatlas.extremes.kernel.solver import sweep

_RETUNINGS = 12


class Prior(NamedTuple):
    """Standard deviations about zero. The data stretch that of each group of terms."""

    width: np.ndarray  # (location, term) infinite for no prior, zero to leave the term out
    degrees_of_freedom: np.ndarray  # (term) of the prior on the width; infinite to fix it
    averaged: np.ndarray  # (location, term) moved to the posterior mean; others stay at the mode
    shape_tilt: np.ndarray  # (term) of the log-density along the mean shape, if the term is free


class Widths(NamedTuple):
    """One location's prior, over the terms that it keeps."""

    start: np.ndarray
    group: np.ndarray
    degrees_of_freedom: np.ndarray
    precision: np.ndarray  # as the data have retuned it


@compiled
def widths_of(width: np.ndarray, terms: np.ndarray, prior: Prior, groups: np.ndarray) -> Widths:
    size = len(terms)
    widths = Widths(np.empty(size), np.empty(size, np.int64), np.empty(size), np.empty(size))
    for j, term in enumerate(terms):
        widths.start[j], widths.group[j] = width[term], groups[term]
        freedom = prior.degrees_of_freedom[term]
        widths.degrees_of_freedom[j] = freedom if np.isfinite(width[term]) else np.inf
        widths.precision[j] = 1.0 / width[term] ** 2
    return widths


@compiled
def covariance_of(hessian: np.ndarray, precision: np.ndarray) -> np.ndarray:
    matrix = hessian.copy()
    for j in range(len(matrix)):
        matrix[j, j] += precision[j]
    sweep(matrix, np.arange(len(matrix)))
    for j in range(len(matrix)):
        for k in range(len(matrix)):
            matrix[j, k] = -matrix[j, k]
    return matrix


@compiled
def group_end(widths: Widths, first: int) -> int:
    paired = first + 1 < len(widths.group) and widths.group[first + 1] == widths.group[first]
    return first + 1 + paired


@compiled
def retune(widths: Widths, mode: np.ndarray, covariance: np.ndarray) -> None:
    """Move the widths to the greatest marginal likelihood, by MacKay's update.

    Each group is repeated on its own, against what the data alone say of it. That needs no
    matrix, and since terms are nearly uncorrelated it leaves little for the next call.
    """
    first = 0
    while first < len(mode):
        end, freedom = group_end(widths, first), widths.degrees_of_freedom[first]
        old = precision = widths.precision[first]
        for _ in range(_RETUNINGS if np.isfinite(freedom) else 0):
            squares, count = freedom * widths.start[first] ** 2, freedom
            for j in range(first, end):
                information = max(0.0, 1.0 / covariance[j, j] - old)
                variance = 1.0 / (information + precision)
                squares += (mode[j] / covariance[j, j] * variance) ** 2
                count += information * variance
            precision = count / squares
        widths.precision[first] = widths.precision[end - 1] = precision
        first = end

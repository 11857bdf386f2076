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
    start, group, freedom, precision = widths
    size = len(mode)
    information, pull, squares, count = (
        np.empty(size),
        np.empty(size),
        np.empty(size),
        np.empty(size),
    )
    for j in range(size):
        information[j] = max(0.0, 1.0 / covariance[j, j] - precision[j])
        pull[j] = mode[j] / covariance[j, j]
    for _ in range(_RETUNINGS):
        for j in range(size):
            variance = 1.0 / (information[j] + precision[j])
            squares[j], count[j] = (pull[j] * variance) ** 2, information[j] * variance
        for j in range(1, size):
            if group[j] == group[j - 1]:
                squares[j] = squares[j - 1] = squares[j] + squares[j - 1]
                count[j] = count[j - 1] = count[j] + count[j - 1]
        for j in range(size):
            if freedom[j] < np.inf:
                precision[j] = (freedom[j] + count[j]) / (freedom[j] * start[j] ** 2 + squares[j])

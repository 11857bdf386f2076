"""Fitting the cyclones: their posterior is summed on a grid of scale and shape, and drawn from.

A month that a cyclone won is an event. Every month is also censored at its maximum, since no
cyclone was higher than that. Given scale and shape, the rate has a gamma posterior.
"""

from functools import cache

import numpy as np

from waveatlas.extremes.cyclones import DRAWS, RATE, SCALE, SHAPE, Cyclones
from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.sample import Sample

# The priors. The scale's is log-normal, about a share of the threshold.
_SHAPE_MEAN, _SHAPE_SD = -0.1, 0.12
_SCALE_SHARE, _LOG_SCALE_SD = 0.8, 0.6
_RATE_EVENTS, _RATE_YEARS = 0.5, 0.5

# The grid, with heights in units of that typical scale. No shape is exactly zero.
_SHAPES, _SHAPE_STEP = np.linspace(-0.54, 0.42, 25, retstep=True)
_LOG_SCALES, _SCALE_STEP = np.linspace(-2.8, 2.0, 41, retstep=True)
_EXCESSES = np.append(0, np.geomspace(0.01, 50, 63))  # between which the survival is interpolated

_SEASON_STORMS = 10  # the smoothed season counts as so many storms beside those that were seen
_SEASON_CONCENTRATION = 3.0  # of a von Mises kernel: about a month either side
_LEAST_SHARE = 0.002


def fit_cyclones(sample: Sample) -> Cyclones | None:
    """Their posterior, if the sample's events are labelled.

    Their season is that of the tracks that came near, or failing those of the events themselves.
    """
    if sample.is_cyclone is None:
        return None
    month, threshold = sample.instants.month[sample.instant], sample.medians
    counts = np.zeros((sample.count, 12))
    np.add.at(counts, (sample.owner, month), sample.is_cyclone)
    struck, passes = counts.any(axis=1), sample.cyclone_passes
    season = np.zeros_like(counts)
    season[struck] = _season((counts if passes is None else np.fmax(passes, counts))[struck])

    draws = np.full((3, sample.count, DRAWS), np.nan, np.float32)
    if struck.any():
        # A variable that is near zero in most months has its scale from its spread instead.
        unit = _SCALE_SHARE * np.fmax(threshold, sample.moments[1])
        excess = (sample.value - threshold[sample.owner]) / unit[sample.owner]
        years = sample.at_events(sample.coverage) * season[sample.owner, month]
        exposure = _exposure(sample, excess, years)
        events = np.split(excess[sample.is_cyclone], counts.sum(axis=1).cumsum().astype(int))
        for location in np.flatnonzero(struck):
            draws[:, location] = _draw(events[location], exposure[location])
        draws[1] *= unit[:, None]
    cyclones = Cyclones(threshold, season, *draws)
    return cyclones if sample.coverage.ndim > 1 else cyclones.at(0)


def _season(counts: np.ndarray) -> np.ndarray:
    """Each month's share of the storms. A few storms are spread over the months around them."""
    months = np.arange(12)
    kernel = np.exp(_SEASON_CONCENTRATION * np.cos(np.pi / 6 * (months - months[:, None])))
    smooth = np.vecdot(counts[:, None], kernel)
    share = counts + _SEASON_STORMS * smooth / smooth.sum(axis=1, keepdims=True)
    share[(counts == 0) & (share < _LEAST_SHARE * share.sum(axis=1, keepdims=True))] = 0
    return share / share.sum(axis=1, keepdims=True)


def _exposure(sample: Sample, excess: np.ndarray, years: np.ndarray) -> np.ndarray:
    """`(location, node)`: the years in which a cyclone had to pass each of `_EXCESSES` to show."""
    place = np.interp(excess, _EXCESSES, np.arange(len(_EXCESSES)))
    below = np.minimum(place.astype(int), len(_EXCESSES) - 2)
    cell, size = sample.owner * len(_EXCESSES) + below, sample.count * len(_EXCESSES)
    above = years * (place - below)
    summed = np.bincount(cell, years - above, size) + np.bincount(cell + 1, above, size)
    return summed.reshape(sample.count, -1)


def _draw(events: np.ndarray, exposure: np.ndarray) -> tuple[np.ndarray, ...]:
    """One location's rate, scale and shape."""
    log_prior, survival, shape_over_scale = _grid()
    years = _RATE_YEARS + survival @ exposure
    with np.errstate(divide="ignore"):
        logs = np.log(np.maximum(1 + events[:, None, None] * shape_over_scale, 0)).sum(axis=0)
    log_density = -(1 + 1 / _SHAPES[:, None]) * logs - len(events) * _LOG_SCALES
    log_posterior = log_prior + log_density - (_RATE_EVENTS + len(events)) * np.log(years)
    weight = np.exp(log_posterior - log_posterior.max()) + 1e-12

    # The shape from its margin, and the scale from its row, each uniform within a cell.
    row = _inverse(weight.sum(axis=1)[None], np.zeros(DRAWS, int), SHAPE)
    column = _inverse(weight, row.astype(int), SCALE)
    rate = _gamma_quantiles(len(events)) / years[row.astype(int), column.astype(int)]
    scale = np.exp(_LOG_SCALES[0] + (column - 0.5) * _SCALE_STEP)
    return rate, scale, _SHAPES[0] + (row - 0.5) * _SHAPE_STEP


def _inverse(weight: np.ndarray, row: np.ndarray, probability: np.ndarray) -> np.ndarray:
    """The quantile in each given row of `weight`, in cells from its start."""
    total = np.append(0, (weight / weight.sum(axis=1, keepdims=True)).cumsum())
    return np.interp(row + probability, total, np.arange(len(total))) - row * weight.shape[1]


@cache
def _grid() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """On `(shape, scale)`: the log-prior, the survival at `_EXCESSES`, and shape over scale."""
    shape, scale = _SHAPES[:, None], np.exp(_LOG_SCALES)
    log_prior = -(((shape - _SHAPE_MEAN) / _SHAPE_SD) ** 2 + (_LOG_SCALES / _LOG_SCALE_SD) ** 2) / 2
    survival = Gev(np.zeros(1), scale[:, None], shape[..., None]).rate(_EXCESSES)
    return log_prior, survival, shape / scale


@cache
def _gamma_quantiles(events: int) -> np.ndarray:
    from scipy.special import gammaincinv

    return gammaincinv(_RATE_EVENTS + events, RATE)

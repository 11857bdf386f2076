"""The priors of the shrinkage fit, in the units of the data and of each covariate.

The constants were set by simulation; `benchmarks/intervals.py` checks them on other records.
"""

from typing import NamedTuple

import numpy as np

from waveatlas.extremes.kernel.widths import Prior
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import PARAMETERS, Term, Terms


class Width(NamedTuple):
    """A prior standard deviation, and as how many coefficients it counts against the data's.

    A location's is in standard deviations of the events, a scale's is a share of the scale, and
    a covariate's or a trend's is for one standard deviation of that.
    """

    start: float
    degrees_of_freedom: float = np.inf


# For the location, the scale and the shape.
_WIDTHS = {
    "mean": (Width(np.inf), Width(np.inf), Width(0.2)),
    # The first two only keep a season without storms, or without data, from running away.
    "first harmonic": (Width(1.0), Width(0.7), Width(0.08, 0.7)),
    "harmonic": (Width(0.04, 1), Width(0.02, 1), Width(0.01, 1)),
    "trend": (Width(0.15, 1), Width(0.04, 1)),
}
# The spread of peaks, unlike that of maxima, holds little of the seasons: the location moves by a
# scale for each factor of e in the storms' rate, and a calm season lies several spreads down. With
# the few peaks of that season, it should say little about the tail of the stormy one.
_WIDTHS_OF_PEAKS = _WIDTHS | {
    "first harmonic": (Width(4.0), Width(0.7), Width(0.2, 0.7)),
    "harmonic": (Width(0.16, 1), Width(0.02, 1), Width(0.01, 1)),
}
_OF_ANY_OTHER = (Width(0.08, 1), Width(0.03, 1))

_SCALE_OF_SPREAD = 0.6  # a typical scale, in standard deviations of the events

# A covariate or trend fitted to storm peaks explains a little of the largest, and so shortens the
# tail. Uncorrected, ten PCs on ten years put the level of a heavy tail a tenth too low.
_TILT_OF_OTHERS = 0.9


def prior_for(sample: Sample, specification: Specification, unshrunk: np.ndarray | None) -> Prior:
    """The prior of each location, with none for the terms of the mask `unshrunk`."""
    terms, fixed = specification.terms, specification.fixed
    kept = terms.mask(terms.names if fixed is None else fixed)
    others = ~terms.of_kind("mean", "harmonic")
    of_peaks = sample.threshold is not None
    if unshrunk is None:
        unshrunk = np.zeros_like(kept)
    with np.errstate(all="ignore"):  # at locations without data
        mean, spread = sample.moments
        units = [_unit(term, terms, mean, spread) for term in terms.table]
        widths = [_width(term, _WIDTHS_OF_PEAKS if of_peaks else _WIDTHS) for term in terms.table]
        width = np.column_stack(units) * [one.start for one in widths]
        if others.any():
            columns = np.array([term.column for term in terms.table])[others]
            distinct, column = np.unique(columns, return_inverse=True)
            basis = sample.instants.basis(terms)[distinct]
            width[:, others] *= _per_deviation(basis.T, np.atleast_2d(sample.coverage))[:, column]
    width = np.where((kept | unshrunk) & (width > 0), np.where(unshrunk, np.inf, width), 0.0)
    averaged, tilt = np.ones(width.shape, bool), np.zeros(len(widths))
    if of_peaks:
        # Averaging over a term gives the tail back the scatter that the term absorbed. Harmonics
        # are hardly shrunk, so their swing keeps it, and an annual level would count it twice.
        averaged &= ~terms.of_kind("harmonic") | unshrunk
        tilt[others] = _TILT_OF_OTHERS
    freedom = np.array([one.degrees_of_freedom for one in widths], float)
    return Prior(width, freedom, averaged, tilt)


def _width(term: Term, by_kind: dict[str, tuple[Width, ...]]) -> Width:
    kind = "first harmonic" if term.kind == "harmonic" and term.column <= 2 else term.kind
    return by_kind.get(kind, _OF_ANY_OTHER)[term.parameter]


def _unit(term: Term, terms: Terms, mean: np.ndarray, spread: np.ndarray) -> np.ndarray:
    parameter = PARAMETERS[term.parameter]
    if parameter == "location":
        return spread / np.hypot(mean, spread) if term.multiplies else spread
    if parameter == "scale" and terms.scale_link == "identity" and not term.multiplies:
        return _SCALE_OF_SPREAD * spread
    return np.ones_like(spread)


def _per_deviation(basis: np.ndarray, coverage: np.ndarray) -> np.ndarray:
    """`(location, column)`: one over the standard deviation where observed; zero if constant."""
    share = (coverage / coverage.sum(-1, keepdims=True))[:, None]
    centred = basis - basis.mean(axis=0)
    square = (share @ centred**2)[:, 0]
    variance = square - (share @ centred)[:, 0] ** 2
    varies = variance > 1e-12 * square + 1e-24 * (basis**2).mean(axis=0)
    return np.where(varies, variance**-0.5, 0.0)

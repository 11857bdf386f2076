"""The normality polynomial (García-Soto et al. 2020, eqs. 1-7)."""

from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import ndtri

from waveatlas.reliability.estimate import Estimate, far_outside
from waveatlas.reliability.methods.simulation import binomial_interval


def normality_polynomial(margins: np.ndarray, order: int) -> Estimate:
    """Fit the normal score of each sample's rank as a polynomial in g; β is minus its value at 0.

    It answers without a single failure, by extrapolation. Its bias does not shrink with more
    samples, and depends on how the limit state is written.
    """
    if not np.isfinite(margins).all():
        return Estimate.refusal("undefined", "the limit state is infinite at some samples")
    ordered = np.sort(margins)
    if np.count_nonzero(np.diff(ordered)) < 2 * order:
        return Estimate.refusal("too_few_points", "the limit state takes too few distinct values")
    ranks = np.arange(1, ordered.size + 1)
    polynomial, (_, rank, *_) = Polynomial.fit(
        ordered, ndtri(ranks / (ordered.size + 1)), order, full=True
    )
    details = {"samples": ordered.size, "coefficients": polynomial.convert().coef.tolist()}
    beta = -polynomial(0)
    from_failure_to_median = np.linspace(0, ordered[ordered.size // 2], 64)
    counted = binomial_interval(int(np.searchsorted(ordered, 0)), ordered.size, 0.999)
    if rank <= order or np.any(polynomial.deriv()(from_failure_to_median) <= 0):
        fault = "is not increasing between failure and the median"
    elif far_outside(beta, counted):
        fault = "contradicts the number of failures in its own sample"
    else:
        caveat = "is extrapolated: no sample failed" if ordered[0] >= 0 else None
        return replace(Estimate.from_beta(beta, **details), message=caveat)
    remedy = "raise samples, or write the limit state as log(capacity / demand)"
    return Estimate.refusal("poor_fit", f"the polynomial {fault}; {remedy}", **details)

"""Evidence for choosing a threshold: Méndez et al. (2006), section 4.2."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from waveatlas.extremes.estimators import Solution, fit_sample
from waveatlas.extremes.sample import UNDATED, Instants, Sample
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import Terms
from waveatlas.sampling.peaks import storm_peaks
from waveatlas.study.data.site_record import Record
from waveatlas.study.site_fit import SiteFit

_THRESHOLDS = 30
_FEWEST_STORMS = 10
_PARETO = Specification(
    Terms(0, scale_link="identity"), shape_bound=None, fixed=("shape",), min_events=1
)


def threshold_table(record: Record, fitted: SiteFit, confidence: float) -> pd.DataFrame:
    """Mean excess, L-moment ratios and Pareto parameters, declustering anew at each threshold.

    Above a threshold that is high enough, the mean excess is linear, the L-moment ratios lie on
    the Pareto curve, and the shape and `modified_scale` are constant.
    """
    from scipy.stats import lmoment

    chosen, separation_days = fitted.sample.threshold, fitted.specification.separation_days
    assert separation_days is not None
    day = record.time.astype(int) / 86400

    def peaks_over(threshold: float) -> np.ndarray:
        return record.value[
            storm_peaks(record.value, record.value > threshold, separation_days, day)
        ]

    # From where ten times as many values exceed it as exceed the chosen one.
    lowest = np.quantile(record.value, max(0.5, 1 - 10 * np.mean(record.value > chosen)))
    highest = np.sort(peaks_over(chosen))[-_FEWEST_STORMS - 1]
    z = NormalDist().inv_cdf(0.5 + confidence / 2)
    rows = []
    for threshold in np.union1d(np.linspace(min(lowest, chosen), highest, _THRESHOLDS), chosen):
        excess = peaks_over(threshold) - threshold
        if len(excess) < _FEWEST_STORMS or np.ptp(excess) == 0:
            continue
        fit = fit_pareto(excess)
        scale, shape = np.where(fit.status == 0, fit.model.coefficient[1:], np.nan)
        covariance = np.where(fit.status == 0, fit.model.covariance[1:, 1:], np.nan)
        modify = np.array([1, -threshold])
        estimates = {
            "mean_excess": (excess.mean(), excess.var(ddof=1) / len(excess)),
            "shape": (shape, covariance[1, 1]),
            "modified_scale": (scale - shape * threshold, modify @ covariance @ modify),
        }
        row = {
            "threshold": threshold,
            "storms": len(excess),
            "per_year": len(excess) / fitted.years,
        }
        row["l_skewness"], row["l_kurtosis"] = lmoment(excess, [3, 4])
        row["scale"] = scale
        for name, (value, variance) in estimates.items():
            half = z * np.sqrt(variance)
            row |= {name: value, f"{name}_lower": value - half, f"{name}_upper": value + half}
        rows.append(row)
    return pd.DataFrame(rows)


def fit_pareto(excess: np.ndarray) -> Solution:
    """The generalised Pareto distribution of excesses: its `scale` and `shape` are the fit's.

    This is the point process with one event a block. Its location is then the threshold, and by
    Méndez's equation 4 its scale is the Pareto scale. That scale's variance holds the error of
    the event rate as well, which is independent of the rest and is taken out.
    """
    count, once = len(excess), Instants.of_months(np.zeros(1, int))
    first, dates = np.zeros(count, int), np.full(count, UNDATED)
    fit = fit_sample(Sample(once, np.full(1, count), first, first, excess, dates, 0.0), _PARETO)
    to_pareto = np.eye(3)
    to_pareto[1, 0] = -fit.model.coefficient[2]  # scale + shape (threshold - location)
    fit.model.covariance[:] = to_pareto @ fit.model.covariance @ to_pareto.T
    return fit


def pareto_l_kurtosis(l_skewness: np.ndarray) -> np.ndarray:
    """The curve on which every generalised Pareto distribution lies."""
    return l_skewness * (1 + 5 * l_skewness) / (5 + l_skewness)

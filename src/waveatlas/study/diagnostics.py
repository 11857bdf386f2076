"""Residuals that have a known distribution if the model is right, and the rate of storms."""

import numpy as np
import pandas as pd
from scipy.special import kolmogorov

from waveatlas.extremes import quality
from waveatlas.extremes.distribution import Gev
from waveatlas.study.fitted import Fitted
from waveatlas.study.options import MONTHS
from waveatlas.study.sample import DAYS_A_YEAR


def sample_table(fitted: Fitted) -> pd.DataFrame:
    """Each event, with the fitted distribution at its instant and its residuals.

    Block maxima have a standard Gumbel residual (Menéndez et al. 2009, equation 8). Storm peaks
    have two standard exponential ones (Méndez et al. 2006, equations 9 and 10): `z`, the storms
    expected over the observed days since the last, and `w`, the standardised excess.
    """
    sample, gev = fitted.sample, fitted.distribution
    at_event = Gev(*(parameter[sample.event_instant] for parameter in gev))
    table = {"time": sample.event_time, "value": sample.value, **at_event._asdict()}
    variate = at_event.to_gumbel(sample.value)
    if sample.threshold is None:
        return pd.DataFrame(table | {"gumbel": variate})
    expected = gev.rate(sample.threshold) / DAYS_A_YEAR
    time_of_day = (sample.event_time - sample.event_time.astype("M8[D]")) / np.timedelta64(1, "D")
    so_far = (np.cumsum(expected) - expected)[sample.event_instant]
    so_far += time_of_day * expected[sample.event_instant]
    table["z"] = np.diff(so_far, prepend=0)
    table["w"] = variate - at_event.to_gumbel(sample.threshold)
    return pd.DataFrame(table)


def residual_table(events: pd.DataFrame) -> pd.DataFrame:
    """The points of the probability and quantile plots of each residual in a `sample_table`."""
    plots = []
    for name in events.columns.intersection(["gumbel", "z", "w"]):
        residual = np.sort(events[name])
        position = np.arange(1, len(residual) + 1) / (len(residual) + 1)
        if name == "gumbel":
            probability, quantile = np.exp(-np.exp(-residual)), -np.log(-np.log(position))
        else:
            probability, quantile = -np.expm1(-residual), -np.log1p(-position)
        plot = {
            "statistic": name,
            "empirical_probability": position,
            "model_probability": probability,
            "expected_residual": quantile,
            "residual": residual,
        }
        plots.append(pd.DataFrame(plot))
    return pd.concat(plots, ignore_index=True)


def fit_test_table(fitted: Fitted, events: pd.DataFrame) -> pd.DataFrame:
    """Tests of the events' heights, of their independence, and of the times of storms."""
    sample = fitted.sample
    peaks = sample.threshold is not None
    rows, basis = sample.likelihood_rows(fitted.terms)
    residuals = quality.gumbel_residuals(fitted.model.distribution(basis), rows)
    distance = quality.anderson_darling(residuals)
    shape = fitted.model.coefficient[[fitted.terms.names.index("shape")]]
    share = (fitted.terms.of_kind("covariate") & fitted.fit.selected).sum() / len(sample.value)
    p_value = quality.anderson_darling_p_value(distance, shape, peaks=peaks, covariate_share=share)
    blocks = sample.time.astype("M8[Y]" if sample.is_annual else "M8[M]").astype(int)
    correlation, independent = quality.lag_one(residuals, None if peaks else blocks)
    tests = [
        ("heights", "Anderson-Darling", distance[0], p_value[0]),
        ("independence", "lag-one correlation", correlation[0], independent[0]),
    ]
    if peaks:
        tests.append(("storm times", "Kolmogorov-Smirnov", *_exponential_test(events["z"])))
    return pd.DataFrame(tests, columns=["subject", "test", "statistic", "p_value"])


def _exponential_test(values: pd.Series) -> tuple[float, float]:
    """The largest gap from the standard exponential, and its p-value with Stephens's correction."""
    count = len(values)
    above = np.arange(1, count + 1) / count + np.expm1(-np.sort(values))
    distance = np.maximum(above, 1 / count - above).max()
    return distance, kolmogorov(distance * (np.sqrt(count) + 0.12 + 0.11 / np.sqrt(count)))


def event_rate_table(fitted: Fitted) -> pd.DataFrame:
    """Storms a year, counted and expected, over the observed days of each calendar month."""
    sample = fitted.sample
    assert sample.threshold is not None
    days = np.bincount(sample.month, minlength=12)
    storms = np.bincount(sample.month[sample.event_instant], minlength=12)
    rates = np.bincount(sample.month, fitted.distribution.rate(sample.threshold), 12)
    per_day = 1 / np.where(days > 0, days, np.nan)
    return pd.DataFrame(
        {
            "month": MONTHS,
            "days_observed": days,
            "storms": storms,
            "observed_rate": storms * DAYS_A_YEAR * per_day,
            "model_rate": rates * per_day,
        }
    )

"""Residuals that have a known distribution if the model is right, and the rate of storms."""

import numpy as np
import pandas as pd

from waveatlas.extremes import quality
from waveatlas.sampling.calendars import DAYS_A_YEAR, MONTHS
from waveatlas.study.site_fit import SiteFit


def sample_table(fitted: SiteFit) -> pd.DataFrame:
    """Each event, with the fitted distribution at its instant and its residuals.

    Block maxima have a standard Gumbel residual (Menéndez et al. 2009, equation 8). Storm peaks
    have two standard exponential ones (Méndez et al. 2006, equations 9 and 10): `z`, the storms
    expected over the observed days since the last, and `w`, the standardised excess.
    """
    sample, gev = fitted.sample, fitted.distribution
    at_event = sample.distribution_at_events(gev)
    table = {"time": sample.event_time, "value": sample.value, **at_event._asdict()}
    variate = at_event.to_gumbel(sample.value)
    if sample.threshold is None:
        table["gumbel"] = quality.gumbel_residuals(gev, sample, fitted.cyclones).value
        if sample.is_cyclone is not None:
            table["is_cyclone"] = sample.is_cyclone
        return pd.DataFrame(table)
    expected = gev.rate(sample.threshold) * sample.exposure
    time_of_day = (sample.event_time - sample.event_time.astype("M8[D]")) / np.timedelta64(1, "D")
    so_far = (np.cumsum(expected) - expected)[sample.instant]
    so_far += time_of_day * expected[sample.instant]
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


def fit_test_table(fitted: SiteFit, events: pd.DataFrame) -> pd.DataFrame:
    """Tests of the events' heights, of their independence, and of the times of storms."""
    method, effective = fitted.specification.method, fitted.solution.effective_terms
    checks = quality.check_fit(fitted.model, fitted.sample, method, effective, fitted.cyclones)
    tests = [
        ("heights", "Anderson-Darling", *checks["anderson_darling"], *checks["fit_p_value"]),
        (
            "independence",
            "lag-one correlation",
            *checks["lag1_correlation"],
            *checks["lag1_p_value"],
        ),
    ]
    if "z" in events:
        from scipy.stats import kstest

        times = kstest(events["z"], "expon")
        tests.append(("storm times", "Kolmogorov-Smirnov", times.statistic, times.pvalue))
    return pd.DataFrame(tests, columns=["subject", "test", "statistic", "p_value"])


def event_rate_table(fitted: SiteFit) -> pd.DataFrame:
    """Storms a year, counted and expected, over the observed days of each calendar month."""
    sample = fitted.sample
    assert sample.threshold is not None
    days = np.bincount(sample.instants.month, minlength=12)
    storms = np.bincount(sample.instants.month[sample.instant], minlength=12)
    rates = np.bincount(
        sample.instants.month, sample.exposure * fitted.distribution.rate(sample.threshold), 12
    )
    per_day = 1 / np.where(days > 0, days, np.nan)
    return pd.DataFrame(
        {
            "month": MONTHS,
            "days_observed": days,
            "storms": storms,
            "observed_rate": storms * DAYS_A_YEAR * per_day,
            "model_rate": rates * DAYS_A_YEAR * per_day,
        }
    )

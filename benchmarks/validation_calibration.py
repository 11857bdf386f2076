"""The seeded simulation behind docs/calibration.md. All its data are synthetic.

    python benchmarks/validation_calibration.py

Each month has one storm, whose height follows the seasonal GEV of `planted.py`. The sea and the
model each miss that height by an error of their own, and the model is low by a planted factor.
"""

import warnings
from functools import cache

import numpy as np
import pandas as pd
import xarray as xr
from planted import Truth
from scipy import optimize, signal, stats

import waveatlas
from waveatlas.calibration.factor import Factor
from waveatlas.calibration.statistics import pool

FACTOR = 1.16
STORM_ERROR = 0.08  # on each side, which gives the scatter seen off Portugal
NOISE = 0.04  # of one report
PERIOD = 50
REPORTS = (30, 60, 180)  # minutes between a buoy's reports
# Buoys, the true spread between places, and the shape.
CASES = [(1, 0.05, -0.1), (2, 0.05, -0.1), (2, 0.05, 0.1), (3, 0.05, -0.1), (3, 0.08, -0.1)]
CASES += [(6, 0.02, -0.1), (6, 0.1, -0.1), (2, 0.1, -0.1)]


def storms(years, shape=-0.1):
    """The distribution of each month's storm."""
    time = xr.date_range(end="2020-12", periods=12 * years, freq="MS")
    return time, Truth(shape).monthly(xr.DataArray(np.zeros(time.size), {"time": time}))


def records(rng, factor=FACTOR, years=4, minutes=60, gaps=0.25):
    """A 3-hourly model, and a noisy buoy with gaps of a day to some weeks."""
    months, monthly = storms(years)
    time = xr.date_range(months[0], "2020-12-31 23:30", freq="30min")
    month = 12 * (time.year - months[0].year) + time.month - 1
    peak = months + pd.to_timedelta(rng.uniform(3, 25, months.size), "D")
    hours = (time - peak[month]) / pd.Timedelta(hours=1)
    swell = signal.lfilter([1], [1, -0.99], rng.normal(0, 0.012, time.size))
    relative = np.maximum(np.exp(-((hours.values / 18) ** 2)), 0.4 * np.exp(swell))
    height = monthly.rvs(random_state=rng).clip(1)
    sea, model = (
        xr.DataArray(relative * (height * error)[month], {"time": time}, attrs={"units": "m"})
        for error in rng.lognormal(0, STORM_ERROR, (2, months.size))
    )
    buoy = sea[:: minutes // 30]
    buoy = buoy.copy(data=buoy.values * rng.normal(1, NOISE, buoy.size))
    working = np.ones(buoy.size, bool)
    while working.mean() > 1 - gaps:
        start = rng.integers(buoy.size)
        working[start : start + int(rng.uniform(1, 40) * 1440 / minutes)] = False
    return model[::6].copy(data=model.values[::6] / factor), buoy[working]


@cache
def buoys(count):
    """What `calibrate` finds at so many buoys, as multiples of their planted factors."""
    rng, found = np.random.default_rng(13), []
    for index in range(count):
        minutes, planted = REPORTS[index % len(REPORTS)], rng.uniform(0.95, 1.22)
        with warnings.catch_warnings(action="ignore", category=waveatlas.WaveAtlasWarning):
            one = waveatlas.calibrate(*records(rng, planted, minutes=minutes)).squeeze("buoy")
        found.append(
            {
                "minutes": minutes,
                "ratio": float(one.buoy_factor) / planted,
                "error": float(one.buoy_factor_standard_error) / planted,
                "rejected": float(one.height_p_value) < 0.05,
            }
        )
    return pd.DataFrame(found)


def true_level(shape):
    """The sea's annual level, by quadrature over the error of its storms."""
    monthly = storms(1, shape)[1]
    errors = np.exp(STORM_ERROR * stats.norm.ppf((np.arange(400) + 0.5) / 400))[:, None]
    return optimize.brentq(
        lambda level: monthly.cdf(level / errors).mean(axis=0).prod() - (1 - 1 / PERIOD), 5, 100
    )


def coverage(cases=CASES, count=1000, pool_size=150):
    """Per cent of intervals that hold the true level, at 30-year records far from the buoys.

    A buoy's factor is in proportion to its values, so each trial draws its buoys from those of
    `buoys`, and gives each a planted factor of its own.
    """
    found = buoys(pool_size)
    for index, (n_buoys, spread, shape) in enumerate(cases):
        rng = np.random.default_rng([14, index])
        time, monthly = storms(30, shape)
        planted = FACTOR * rng.lognormal(0, spread, (count, 1 + n_buoys))
        heights = monthly.rvs((count, time.size), random_state=rng)
        heights *= rng.lognormal(0, STORM_ERROR, heights.shape) / planted[:, :1]
        maxima = xr.DataArray(heights.T, {"time": time}, ("time", "site"), attrs={"units": "m"})
        fits = waveatlas.fit_gev(maxima, method="shrinkage")
        levels = waveatlas.return_levels(fits, return_periods=[PERIOD]).squeeze("return_period")
        raw = np.array([levels[f"annual_return_level{end}"] for end in ("", "_lower", "_upper")])
        calibrated = np.empty_like(raw)
        for trial, at_buoys in enumerate(planted[:, 1:]):
            drawn = found.iloc[rng.choice(pool_size, n_buoys, replace=False)]
            pooled = pool(drawn.ratio.values * at_buoys, drawn.error.values * at_buoys, 0.05, 0.95)
            factor = Factor(pooled.estimate, pooled.lower, pooled.upper, 0.95, 3)
            calibrated[:, trial] = factor.apply(*raw[:, trial])
        truth = true_level(shape)
        yield {
            "buoys": n_buoys,
            "spread": spread,
            "shape": shape,
            "raw covers": 100 * np.mean((raw[1] <= truth) & (truth <= raw[2])),
            "covers": 100 * np.mean((calibrated[1] <= truth) & (truth <= calibrated[2])),
            "too low": 100 * np.mean(calibrated[2] < truth),
            "bias": 100 * (np.nanmedian(calibrated[0]) / truth - 1),
        }


if __name__ == "__main__":
    summary = {"ratio": ["mean", "std"], "error": "mean", "rejected": "mean"}
    print(buoys(150).groupby("minutes").agg(summary).round(3))
    print(pd.DataFrame(coverage()).round(2).to_string(index=False))

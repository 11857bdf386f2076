"""The highest single wave, against synthetic seas in which it is known and against two buoys.

    python benchmarks/validation_waves.py [--records 100] [--data FOLDER]

Synthetic storms come at random, are higher in winter, and rise and fall as bells of random length.
The truth is the level passed by the highest wave of each of two million storms.
"""

import argparse
import warnings
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.stats import genpareto
from validation_design import design

from waveatlas import read_record
from waveatlas.study.design.individual_waves import IndividualWaves

STORMS_A_YEAR, _TRUE_STORMS = 60, 2_000_000
DEPTHS = {"gold-coast": 18, "brisbane": 70}


class Climate(NamedTuple):
    shape: float = -0.1
    hours: float = 10.0  # the standard deviation of the bell of a 5 m storm
    growth: float = 0.0  # the power of its peak with which a storm lengthens
    step: int = 3  # hours between reports


CLIMATES = {
    "temperate": Climate(),
    "long storms": Climate(hours=20),
    "short, heavy-tailed storms": Climate(shape=0.05, hours=4, growth=-0.5),
    "higher storms last longer": Climate(growth=1),
    "short storms, seen every 6 hours": Climate(hours=4, step=6),
}


def _storms(rng, count, climate):
    """The time of year, peak, length and steepness of each."""
    season = rng.random(count)
    size = 1 + genpareto.rvs(climate.shape, 0, 0.6, count, random_state=rng)
    peak = (1.7 + 0.5 * np.cos(2 * np.pi * season)) * size
    hours = climate.hours * (peak / 5) ** climate.growth * rng.lognormal(0, 0.3, count)
    return season, peak, hours, rng.lognormal(0, 0.08, count)


def _period(height, factor):
    return 6 * height**0.4 * factor


def sea(rng, climate, years=30):
    time = pd.date_range("1991", f"{1991 + years}", freq=f"{climate.step}h", inclusive="left")
    clock = climate.step * np.arange(len(time), dtype=float)
    height, factor = rng.uniform(0.5, 1.5, len(time)), np.ones(len(time))
    count = rng.poisson(STORMS_A_YEAR * years)
    season, *storms = _storms(rng, count, climate)
    centres = (rng.integers(years, size=count) + season) * 8766
    for centre, peak, hours, steep in zip(centres, *storms, strict=True):
        near = slice(*np.searchsorted(clock, centre + 3 * hours * np.array([-1, 1])))
        bell = peak * np.exp(-0.5 * ((clock[near] - centre) / hours) ** 2)
        factor[near] = np.where(bell > height[near], steep, factor[near])
        height[near] = np.maximum(bell, height[near])
    series = {"wave_height": (height, "m"), "peak_period": (_period(height, factor), "s")}
    variables = {name: ("time", one, {"units": units}) for name, (one, units) in series.items()}
    return xr.Dataset(variables, {"time": time})


@cache
def true_levels(climate, period=50):
    """Of the highest wave, and of the sea state."""
    rng = np.random.default_rng(0)
    _, peak, hours, factor = _storms(rng, _TRUE_STORMS, climate)
    large = peak > np.quantile(peak, 0.98)
    peak, hours, factor = (one[large, None] for one in (peak, hours, factor))
    height = peak * np.exp(-0.5 * np.linspace(-1.2, 1.2, 25) ** 2)
    waves = 0.1 * hours * 3600 / (0.777 * _period(height, factor))
    least_chance = -np.expm1(np.log(rng.random(height.shape)) / waves)
    highest = np.sort((height * (-np.log(least_chance) / 2.263) ** (1 / 2.126)).max(axis=1))
    rank = round(-np.log1p(-1 / period) * _TRUE_STORMS / STORMS_A_YEAR)
    return highest[-rank], np.sort(peak, axis=None)[-rank]


def recovery(climate, records):
    """For each record, the errors of the 50-year wave and sea state, and if it is covered."""
    (true, true_sea), rows = true_levels(climate), []
    for seed in range(records):
        data = sea(np.random.default_rng(seed), climate)
        found = design(data, sectors=None, return_periods=[50], individual_waves=True)
        table, fitted = IndividualWaves(found, found.fitted).table(), found.fitted
        wave, lower, upper = table.filter(like="maximum_wave_height").iloc[0]
        errors = {
            "error": wave / true - 1,
            "error_of_the_sea_state": fitted.estimate(50) / true_sea - 1,
        }
        rows.append(errors | {"covered": lower <= true <= upper})
    return pd.DataFrame(rows)


def against_buoy(data, name):
    """The highest waves of the largest storms, one for each year, beside the levels of their rank.

    Only `Hs` and `Tp` are fitted. The k-th largest of n years is passed about (k - 0.5) / n times
    a year.
    """
    files = data / f"buoys-queensland/{name}/*.gz"
    sea = {one: read_record(files, variable=one) for one in ("wave_height", "peak_period")}
    waves = read_record(files, variable="maximum_wave_height").to_series()
    keys = {"depth": DEPTHS[name], "min_events": 48}  # Brisbane has 54 months, and a study needs 60
    found = design(sea, sectors=None, individual_waves=True, **keys)
    years = found.fitted.years
    is_peak = waves == waves.rolling("6D", center=True).max()
    measured = np.sort(waves[is_peak])[::-1][: round(years)]
    periods = -1 / np.expm1(-(np.arange(len(measured)) + 0.5) / years)
    found.options = replace(found.options, return_periods=periods)
    table = IndividualWaves(found, found.fitted).table()
    return table.filter(regex="return_period|maximum_wave").assign(measured=measured)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=100)
    parser.add_argument("--data", type=Path, help="the folder of the tests' real data")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in DEPTHS if arguments.data else ():
        table = against_buoy(arguments.data, name)
        ratio = table["maximum_wave_height"].mean() / table["measured"].mean()
        print(f"{name}: predicted / measured {ratio:.3f}\n{table.round(2).to_string(index=False)}")
    means = {name: recovery(one, arguments.records).mean() for name, one in CLIMATES.items()}
    print(pd.DataFrame(means).T.round(3).to_string())


if __name__ == "__main__":
    main()

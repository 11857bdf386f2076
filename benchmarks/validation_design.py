"""Sector levels and periods against a synthetic sea in which they are known, and against real ones.

    python benchmarks/validation_design.py [--records 200] [--data FOLDER]

Storms arrive at random, mostly in their own season, with generalised Pareto peaks. Those from the
west turn, and reach the north at 80% of their peak. Between storms the sea is a low, long swell.
"""

import argparse
import inspect
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import brentq
from scipy.stats import genpareto

from waveatlas import open_waves, read_record, study_site
from waveatlas.study.data.sea_states import SeaStates
from waveatlas.study.data.site_record import prepare_record
from waveatlas.study.data.site_sample import draw_sample
from waveatlas.study.design.associated import possible_period, storm_laws
from waveatlas.study.design.conditions import Design
from waveatlas.study.options import StudyOptions
from waveatlas.study.site_fit import study_model

QUANTITIES = {"wave_height": "m", "wave_direction": "degree", "peak_period": "s"}


class Source(NamedTuple):
    storms_a_year: float
    lowest: float
    scale: float
    peak_month: float
    period_of_1_m: float


SOURCES = {270: Source(24, 2.2, 1.1, 0.5, 7.0), 90: Source(12, 1.8, 0.55, 6.5, 5.0)}
TURNED, EXPONENT, SCATTER = 0.8, 0.4, 0.07
SECTORS = ["225-315", "315-45", "45-135"]
_STEPS_A_DAY = 4


def sea(rng, years=30, shape=-0.1):
    """Height, direction and period, on `time`."""
    time = pd.date_range("1991", f"{1991 + years}", freq="6h", inclusive="left")
    height = rng.uniform(0.3, 1.5, len(time))
    direction = rng.choice([0, 90, 270], len(time)) + rng.uniform(-40, 40, len(time))
    period = rng.uniform(12, 18, len(time))
    season = time.day_of_year.to_numpy() / 365.25
    for centre, source in SOURCES.items():
        seasonal = 1 + 0.8 * np.cos(2 * np.pi * (season - source.peak_month / 12))
        chance = source.storms_a_year / 365.25 / _STEPS_A_DAY * seasonal
        steps = np.flatnonzero(rng.random(len(time) - 1) < chance[:-1])
        peaks = source.lowest + genpareto.rvs(shape, 0, source.scale, len(steps), random_state=rng)
        phases = [(0, 1, centre)] + ([(1, TURNED, 0)] if centre == 270 else [])
        for delay, share, bearing in phases:
            at, values = steps + delay, share * peaks
            at, values = at[values > height[at]], values[values > height[at]]
            height[at], direction[at] = values, bearing + rng.uniform(-40, 40, len(at))
            period[at] = median_period(centre, values) * rng.lognormal(0, SCATTER, len(at))
    series = zip(QUANTITIES.items(), (height, direction % 360, period), strict=True)
    return xr.Dataset(
        {name: ("time", values, {"units": units}) for (name, units), values in series},
        {"time": time},
    )


def median_period(centre, height):
    return SOURCES[centre].period_of_1_m * height**EXPONENT


def possible(height, period):
    """A peak period, raised to that of the steepest sea."""
    periods = np.linspace(1, 30, 500)
    highest = np.interp(periods, (8, 15), (1 / 15, 1 / 25)) * 9.81 * periods**2 / (2 * np.pi)
    return np.maximum(period, np.interp(height, highest, periods))


def rate(centre, height, shape=-0.1):
    """The storms a year that pass a height in a sector."""
    if centre == 0:
        return rate(270, height / TURNED, shape)
    source = SOURCES[centre]
    return source.storms_a_year * genpareto.sf(height, shape, source.lowest, source.scale)


def level(centre, period, shape=-0.1):
    return brentq(lambda height: rate(centre, height, shape) + np.log1p(-1 / period), 0, 200)


def design(data, factor=None, min_events=None, **keys):
    """The design conditions of `study_site`, without the cost of the rest of the study."""
    defaults = {key: one.default for key, one in inspect.signature(study_site).parameters.items()}
    keys = defaults | {"method": "shrinkage", "seasons": ["year"], "sectors": SECTORS} | keys
    record = prepare_record(data["wave_height"])
    options = StudyOptions.of(keys, record, None)
    options = replace(options, specification=replace(options.specification, min_events=min_events))
    fitted = study_model(draw_sample(record, None, options), None, options)
    states = SeaStates.of(record, data.get("wave_direction"), data.get("peak_period"), None)
    return Design(states, fitted, options, factor)


def recovery(records, years=30, shape=-0.1, **keys):
    """For each record and sector, the 50-year conditions beside the truth."""
    rows = []
    for seed in range(records):
        rng = np.random.default_rng(seed)
        found = design(sea(rng, years, shape), **keys)
        for sector in found.sectors:
            height, _ = found.height(50, "year", sector)
            true = level(sector.centre, 50, shape)
            median = median_period(sector.centre or 270, true)
            law = found.parts["year", sector].laws["period"]
            _, shortest, longest = possible_period(found.states, law, true, 0.95)[0]
            storms = possible(true, median * rng.lognormal(0, SCATTER, 1000))
            row = {"sector": sector.name, "height_error": height.estimate / true - 1}
            row["height_covered"] = height.lower <= true <= height.upper
            row["period_error"] = float(law.predict(true)) / median - 1
            rows.append(
                row | {"period_covered": np.mean((shortest < storms + 0.01) & (storms < longest))}
            )
    return pd.DataFrame(rows).dropna()


def real_seas(data):
    """Two cells of ERA5 and four points of WAVERYS, by name."""
    files = {name: open_waves(data / "era5-portugal/*.nc", variable=name) for name in QUANTITIES}
    places = {"lat": ("site", [38, 36.5]), "lon": ("site", [-10.5, -8])}
    cells = xr.Dataset(files).sel({axis: xr.Variable(*at) for axis, at in places.items()}).load()
    hossegor = {name: read_record(data / "waverys-hossegor", variable=name) for name in QUANTITIES}
    lisbon, cadiz = (cells.isel(site=index, drop=True) for index in range(2))
    seas = {"Lisbon": lisbon, "36.5N 8W": cadiz, "Hossegor": xr.Dataset(hossegor)}
    for place in ("cabarete", "gold-coast", "raglan"):
        file = data / f"waverys/{place}.nc"
        seas[place] = xr.Dataset({name: read_record(file, variable=name) for name in QUANTITIES})
    return seas


def hindsight(data):
    """How often each 2-year level was passed, and each year's largest storm lay in the range."""
    found, rows = design(data, sectors=12), []
    table = data.reset_coords(drop=True).to_dataframe().dropna()
    for sector in (None, *found.fitted_sectors):
        own = table if sector is None else table[sector.holds(table["wave_direction"])]
        storms = own.loc[own["wave_height"].groupby(own.index.year).idxmax()]
        law = found.law("period", "year", sector)
        ranges = [possible_period(found.states, law, one, 0.95)[0] for one in storms["wave_height"]]
        _, shortest, longest = np.transpose(ranges)
        passed = storms["wave_height"] > found.height(2, "year", sector)[0].estimate
        row = {"sector": sector.name if sector else "all"}
        row["passed"] = passed.sum() / table.index.year.nunique()
        rows.append(row | {"in_range": storms["peak_period"].between(shortest, longest).mean()})
    return pd.DataFrame(rows).set_index("sector")


def left_out(data, count=6):
    """Whether the range of period holds each of the largest storms, when fitted without them."""
    found = design(data, sectors=None)
    states, storms = found.states, found.parts["year", None].storms
    peaks = storms.peaks[np.argsort(-states.record.value[storms.peaks])]
    law = storm_laws(states, storms._replace(peaks=peaks[count:]))["period"]
    for peak in peaks[:count]:
        _, shortest, longest = possible_period(states, law, states.record.value[peak], 0.95)[0]
        yield shortest <= states.period[peak] <= longest


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=200)
    parser.add_argument("--data", type=Path, help="the folder of the tests' real data")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for name, data in real_seas(arguments.data).items() if arguments.data else ():
        print(f"{name}\n{hindsight(data).round(2).T.to_string()}")
        print(
            f"Left out, {sum(left_out(data))} of the 6 largest storms are in range.\n", flush=True
        )
    for years, shape in ((30, -0.1), (30, 0.1), (12, -0.25)):
        table = recovery(arguments.records, years, shape).groupby("sector")
        print(
            f"{years} years, shape {shape}\n{table.mean().round(3).assign(records=table.size())}\n"
        )


if __name__ == "__main__":
    main()

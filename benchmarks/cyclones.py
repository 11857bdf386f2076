"""Cyclones as a second kind of storm, against known truths. All the records are synthetic.

python benchmarks/cyclones.py coverage | warning | speed
"""

import sys
import time
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import brentq
from scipy.stats import genextreme, genpareto

import waveatlas as wa

NORTHERN = (0, 0, 0, 0, 0, 5, 8, 27, 38, 17, 5, 0)
SOUTHERN = (24, 28, 22, 10, 2, 0, 0, 0, 0, 0, 3, 11)
TWO_SEASONS = (0, 0, 0, 8, 22, 8, 0, 0, 5, 25, 25, 7)


class Truth(NamedTuple):
    """A seasonal GEV that is highest in January, and cyclones with Pareto heights."""

    mean: float
    swing: float
    scale: float
    rate: float = 0
    lowest: float = 0
    cyclone_scale: float = 1
    cyclone_shape: float = 0
    season: tuple = NORTHERN
    years: int = 30
    shape: float = -0.08

    @property
    def ordinary(self):
        cycle = np.cos(2 * np.pi * (np.arange(12) + 0.5) / 12)
        scale = self.scale * np.exp(0.2 * cycle)
        return genextreme(-self.shape, self.mean + self.swing * cycle, scale)

    @property
    def heights(self):
        return genpareto(self.cyclone_shape, self.lowest, self.cyclone_scale)

    def level(self, period=50):
        def rate(height):
            return self.rate * self.heights.sf(height) - self.ordinary.logcdf(height).sum()

        return brentq(lambda height: rate(height) + np.log1p(-1 / period), self.mean, 100)

    def records(self, count, seed=0):
        """Monthly maxima `(record, time)`, and whether a cyclone made each."""
        rng, size = np.random.default_rng(seed), (count, self.years, 12)
        ordinary = self.ordinary.rvs(size, random_state=rng)
        storms = rng.poisson(self.rate * np.array(self.season) / 100, size)
        highest = self.heights.ppf(rng.random(size) ** (1 / np.maximum(storms, 1)))
        won = (storms > 0) & (highest > ordinary)
        coords = {"time": xr.date_range("1981", periods=12 * self.years, freq="MS")}
        return tuple(
            xr.DataArray(values.reshape(count, -1), coords, ("record", "time"))
            for values in (np.where(won, highest, ordinary), won)
        )


# The priors were chosen on the first six, and the others check them.
TRUTHS = {
    "frequent and high": Truth(2.8, 0.9, 0.6, 1.0, 3.5, 3.0, -0.05),
    "frequent": Truth(3.0, 0.8, 0.6, 1.2, 3.5, 1.9, -0.05),
    "one in four years": Truth(3.2, 0.9, 0.6, 0.25, 4.5, 3.0, -0.1),
    "one in ten years": Truth(3.2, 0.9, 0.6, 0.1, 5.0, 3.5, -0.1),
    "calm coast": Truth(1.8, 0.3, 0.25, 0.3, 2.5, 2.5, -0.1),
    "stormy coast": Truth(4.5, 1.6, 0.9, 0.4, 5.0, 2.3, -0.05),
    "southern, 20 years": Truth(2.6, -0.5, 0.45, 0.7, 3.0, 2.2, -0.1, SOUTHERN, 20),
    "southern, 45 years": Truth(3.0, -0.7, 0.5, 0.2, 4.0, 2.5, 0.0, SOUTHERN, 45),
    "two seasons, 40 years": Truth(2.2, -0.8, 0.35, 0.6, 2.5, 1.8, -0.15, TWO_SEASONS, 40),
    "typhoons, 70 years": Truth(3.5, 0.7, 0.6, 3.0, 3.5, 2.8, -0.2, NORTHERN, 70),
}
ONE_KIND = {
    f"{years} years, shape {shape:g}": Truth(3.2, 0.9, 0.6, years=years, shape=shape)
    for years in (15, 30, 60)
    for shape in (-0.2, -0.08, 0.1)
}


def mislabelled(labels, missed, invented, seed=1):
    """Miss a share of the cyclones, and invent another among the months of their season."""
    rng = np.random.default_rng(seed)
    in_season = labels.groupby("time.month").mean(...).sel(month=labels.time.dt.month).values
    chance = invented * in_season / (1 - in_season)
    draw = rng.random(labels.shape)
    return labels.copy(data=np.where(labels, draw >= missed, draw < chance))


def scores(truth, count, missed=0.0, invented=0.0, one_kind=False):
    """In per cent, but for the true level and the median width over it."""
    maxima, labels = truth.records(count)
    labels = None if one_kind else mislabelled(labels, missed, invented)
    levels = wa.return_levels(wa.fit_gev(maxima, method="shrinkage", cyclone=labels))
    level, lower, upper = (
        levels[f"annual_return_level{end}"].values[0] / truth.level()
        for end in ("", "_lower", "_upper")
    )
    return {
        "truth": truth.level(),
        "bias": 100 * np.nanmean(level - 1),
        "rms": 100 * np.sqrt(np.nanmean((level - 1) ** 2)),
        "covers": 100 * np.mean((lower <= 1) & (upper >= 1)),
        "low": 100 * np.mean(upper < 1),
        "width": np.nanmedian(upper - lower),
    }


def warned(truth, count, **options):
    fits = wa.fit_gev(truth.records(count, seed=2)[0], **options)
    return 100 * float(fits["largest_unexplained"].mean())


def coverage(count=500):
    cases = {
        "true labels": {},
        "10% of the cyclones missed": {"missed": 0.1},
        "10% too many, from ordinary months": {"invented": 0.1},
        "as one kind of storm": {"one_kind": True},
    }
    for title, options in cases.items():
        rows = {name: scores(truth, count, **options) for name, truth in TRUTHS.items()}
        print(f"\n{title}\n{pd.DataFrame(rows).T.round(2)}", flush=True)


def warning(count=500):
    rows = {
        name: {method: warned(truth, count, method=method) for method in ("shrinkage", "stepwise")}
        for name, truth in (TRUTHS | ONE_KIND).items()
    }
    print(f"Per cent of records that draw the warning\n{pd.DataFrame(rows).T}")


def gulf(side=100, years=30, seed=0):
    """A grid with cyclones as frequent as in the Gulf of Mexico, and their tracks."""
    rng, storms, fixes = np.random.default_rng(seed), 15 * years, 40
    month = rng.choice(12, storms, p=np.array(NORTHERN) / 100) + 12 * rng.integers(
        years, size=storms
    )
    start = (np.datetime64("1981-01") + month).astype("M8[h]") + 24 * rng.integers(28, size=storms)
    step = np.arange(fixes)
    columns = {
        "storm": np.arange(storms).repeat(fixes),
        "fix_time": (start[:, None] + 6 * step).astype("M8[s]"),
        "fix_lat": rng.uniform(10, 25, (storms, 1)) + 0.5 * step,
        "fix_lon": rng.uniform(-90, -40, (storms, 1)) - 0.6 * step,
        "fix_wind": np.full(storms * fixes, 70.0),
        "fix_is_tropical": np.ones(storms * fixes, np.int8),
    }
    tracks = xr.Dataset({name: ("fix", np.ravel(values)) for name, values in columns.items()})
    values = TRUTHS["frequent"]._replace(years=years).records(side**2)[0]
    grid = {"lat": np.linspace(20, 30, side), "lon": np.linspace(-95, -80, side)}
    dims, shape = ("time", "lat", "lon"), (-1, side, side)
    maxima = {
        "maximum": (dims, values.values.T.reshape(shape)),
        "day_of_maximum": (dims, rng.integers(1, 29, values.size).reshape(shape).astype("f4")),
    }
    return xr.Dataset(maxima, grid | {"time": values.time}), tracks


def speed():
    maxima, tracks = gulf()
    noise = np.random.default_rng(0).standard_normal((maxima.sizes["time"], 10))
    pcs = xr.DataArray(noise, {"time": maxima.time, "mode": np.arange(1, 11)})
    wa.fit_gev(maxima.isel(lat=0), pcs, method="shrinkage")  # loads the kernel
    for title, covariates in (("ten PCs", pcs), ("seasons alone", None)):
        start = time.perf_counter()
        wa.fit_gev(maxima, covariates, method="shrinkage")
        without = time.perf_counter() - start
        labels = wa.label_cyclones(maxima, tracks)
        fits = wa.fit_gev(maxima, covariates, method="shrinkage", cyclone=labels)
        ratio = (time.perf_counter() - start - without) / without
        print(
            f"{title}: {without:.1f} s without cyclones, and {ratio:.2f} times that with "
            f"{float(fits.n_cyclones.mean()):.0f} a cell"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", wa.WaveAtlasWarning)
    {"coverage": coverage, "warning": warning, "speed": speed}[sys.argv[1]]()

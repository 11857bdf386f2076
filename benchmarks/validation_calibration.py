"""The figures of docs/calibration.md: seeded simulations, and the table of real pairs.

    python benchmarks/validation_calibration.py [buoys] [laws] [satellites] [real]

All but `real` are synthetic; that reads the folder named by WAVEATLAS_TEST_DATA.

Each month has one storm, whose height follows the seasonal GEV of `planted.py`. The sea and the
model each miss that height by an error of their own, and the model is low by a planted factor.
"""

import os
import sys
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from planted import Truth
from scipy import optimize, signal, stats

import waveatlas
from waveatlas.calibration.calibrate import pair_records
from waveatlas.calibration.factor import Factor
from waveatlas.calibration.statistics import pool
from waveatlas.calibration.upper_maxima import BuoyFactors, as_storms_support
from waveatlas.sources.altimeter import read_altimeter

FACTOR = 1.16
STORM_ERROR = 0.08  # on each side, which gives the scatter seen off Portugal
NOISE = 0.04  # of one report
PERIOD = 50
REPORTS = (30, 60, 180)  # minutes between a buoy's reports
# Buoys, the true spread between places, and the shape.
CASES = [(1, 0.05, -0.1), (2, 0.05, -0.1), (2, 0.05, 0.1), (3, 0.05, -0.1), (3, 0.08, -0.1)]
CASES += [(6, 0.02, -0.1), (6, 0.1, -0.1), (2, 0.1, -0.1)]
EXPONENTS = (0.8, 0.9, 1.0, 1.1, 1.2, 1.3)
PIVOT = 4.0  # metres, at which a power law has the planted factor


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


def power_laws(exponents=EXPONENTS, count=400, overlaps=(3, 10), spreads=(0, 0.05)):
    """Per cent of intervals that hold the true level, where the sea is a power of the model.

    The buoy is at the site, and overlaps the last years of a 30-year record.
    """
    truth = true_level(-0.1)
    for exponent in exponents:
        rng = np.random.default_rng([15, round(100 * exponent)])
        time, monthly = storms(30)
        heights = monthly.rvs((count, time.size), random_state=rng).clip(1)
        sea, model = heights * rng.lognormal(0, STORM_ERROR, (2, *heights.shape))
        model = PIVOT * (model / FACTOR / PIVOT) ** (1 / exponent)
        maxima = xr.DataArray(model.T, {"time": time}, ("time", "site"), attrs={"units": "m"})
        fits = waveatlas.fit_gev(maxima, method="shrinkage")
        levels = waveatlas.return_levels(fits, return_periods=[PERIOD]).squeeze("return_period")
        raw = np.array([levels[f"annual_return_level{end}"] for end in ("", "_lower", "_upper")])
        for years in overlaps:
            paired = zip(model[:, -12 * years :], sea[:, -12 * years :], strict=True)
            found = [BuoyFactors.of([pair]) for pair in paired]
            row = {"exponent": exponent, "years": years}
            row["rejected"] = 100 * np.mean([one.is_rejected for one in found])
            for spread in spreads:
                level, lower, upper = np.transpose(
                    [_factor(one, spread).apply(*at) for one, at in zip(found, raw.T, strict=True)]
                )
                row[f"covers, spread {spread:g}"] = 100 * np.mean(
                    (lower <= truth) & (truth <= upper)
                )
            yield row | {"bias": 100 * (np.nanmedian(level) / truth - 1)}


def _factor(found, spread):
    pooled = as_storms_support(pool(*found.used, spread, 0.95), found.upper, found.growth)
    return Factor(pooled.estimate, pooled.lower, pooled.upper, 0.95, 3, found.doubt(spread))


def planted_map(lat, lon, variation):
    """A factor that rises eastwards, with a bump in the north: `variation` is its rough range."""
    bump = np.exp(-((lat - 46) ** 2 + (lon + 27) ** 2) / 8)
    return FACTOR * np.exp(variation * ((lon + 25) / 10 + bump / 2))


def region(rng, variation=0.2, years=10, passes=6000):
    """A 6-hourly grid of 40-48N 30-20W, and synthetic passes as `read_altimeter` gives them.

    Storms span the region. The sea misses the model by an error that all cells share at one time,
    and each sample has noise of its own.
    """
    time = xr.date_range(end="2020-12-31 18:00", periods=1461 * years, freq="6h")
    lat, lon = np.arange(40, 48.1), np.arange(-30, -19.9)
    weather = signal.lfilter([0.31], [1, -0.95], rng.normal(size=(4, time.size)))
    north, east = np.meshgrid((lat - 44) / 8, (lon + 25) / 10, indexing="ij")
    logs = np.tensordot(weather[:3].T, [np.ones_like(north), north, east], 1)
    logs += 0.8 * np.cos(2 * np.pi * time.day_of_year.values / 365)[:, None, None]
    heights = (2.2 * np.exp(0.35 * logs + 0.3 * north)).astype(np.float32)
    model = xr.DataArray(heights, {"time": time, "lat": lat, "lon": lon}, name="wave_height")

    # Each overflight runs north for two degrees, with a sample a second.
    along = np.arange(30)
    start = rng.uniform(0, (time.size - 2) * 21600, (passes, 1))
    at_lat = rng.uniform(38.5, 47.5, (passes, 1)) + along / 15
    at_lon = rng.uniform(-30.5, -19.5, (passes, 1)) + along / 60
    step, share = np.divmod((start + along) / 21600, 1)
    step = step.astype(int)
    row, column = (
        np.rint(at_lat - 40).clip(0, 8).astype(int),
        np.rint(at_lon + 30).clip(0, 10).astype(int),
    )
    sea = (1 - share) * heights[step, row, column] + share * heights[step + 1, row, column]
    sea *= planted_map(at_lat, at_lon, variation) * np.exp(STORM_ERROR * weather[3, step])
    coords = {
        "time": time[0] + pd.to_timedelta((start + along).ravel(), "s"),
        "lat": ("time", at_lat.ravel()),
        "lon": ("time", at_lon.ravel()),
        "coast_distance": ("time", np.full(sea.size, 500.0)),
        "mission": ("time", np.full(sea.size, "SYNTHETIC", object)),
    }
    notes = {"units": "m", "synthetic": "Synthetic waves and passes, for tests."}
    samples = xr.DataArray((sea * rng.normal(1, 0.08, sea.shape)).ravel(), coords, "time")
    return model.assign_attrs(notes), samples.sortby("time").assign_attrs(notes)


def satellites(variations=(0, 0.1, 0.3), count=20):
    """How often a map is chosen, how far it misses the planted one, and how often it covers it."""
    for variation in variations:
        rows = []
        for trial in range(count):
            model, samples = region(np.random.default_rng([16, trial]), variation)
            with warnings.catch_warnings(action="ignore", category=waveatlas.WaveAtlasWarning):
                found = waveatlas.calibrate(model, samples, spread=0)
            truth = planted_map(model.lat, model.lon, variation)
            lower, upper = found.calibration_factor_lower, found.calibration_factor_upper
            errors = {"error": found.calibration_factor, "of one factor": found.altimeter_factor}
            rows.append(
                {
                    "maps": 100 * (found.calibration_factor.ndim > 0),
                    **{
                        k: 100 * float(np.sqrt(((f / truth - 1) ** 2).mean()))
                        for k, f in errors.items()
                    },
                    "covers": 100 * float(((lower <= truth) & (truth <= upper)).mean()),
                }
            )
        yield {"variation": variation, **pd.DataFrame(rows).mean()}


def real_pairs(data):
    """Each real pair's factor, and how each half of its overlap predicts the other's storms."""
    read = waveatlas.read_record
    box = {"south": 36, "north": 40, "west": -10, "east": -7.5}
    era5 = waveatlas.open_waves(
        data / "era5-portugal/*.nc", period=(2010, 2020), region=box
    ).compute()
    hossegor, point = read(data / "waverys-hossegor/*.csv"), read(data / "waverys/gold-coast.nc")
    gold_coast, brisbane = (
        read(data / f"buoys-queensland/{name}/*.gz", timezone="UTC+10")
        for name in ("gold-coast", "brisbane")
    )
    bilbao = read(data / "buoy-bilbao/bilbao_offshore_buoy.nc", variable="Hs_Buoy")
    off_bilbao = hossegor.assign_coords(lat=43.64, lon=-3.05)
    pairs = {
        "Nazaré": (era5, read(data / "buoys-portugal/nazare.nc"), None),
        "Faro": (era5, read(data / "buoys-portugal/faro.nc"), None),
        "Bilbao": (hossegor, bilbao, None),
        "Bilbao, satellites": (off_bilbao, read_altimeter(data / "altimeter/cantabria"), None),
        "Brisbane": (point, brisbane, None),
        "Gold Coast": (point, gold_coast, None),
        "Gold Coast, half-hour": (point, gold_coast, 0.5),
        "Raglan, satellites": (
            read(data / "waverys/raglan.nc"),
            read_altimeter(data / "altimeter/raglan"),
            None,
        ),
    }
    for name, (model, measured, hours) in pairs.items():
        options = {"duration_hours": hours, "spread": 0}
        if name.startswith("Raglan"):  # within the usual 50 km, half of the passes are too few
            options["max_distance_km"] = 55
        whole = waveatlas.calibrate(model, measured, **options)
        if "buoy" in whole.dims:
            middle = whole.time.values[whole.sizes["time"] // 2]
        else:
            times = pair_records(model, measured, None, options.get("max_distance_km"))[
                0
            ].pass_time.values
            middle = times[times.size // 2]
        early = measured.time.values < middle
        halves = [waveatlas.calibrate(model, measured[half], **options) for half in (early, ~early)]
        first, second = (float(half.calibration_factor) for half in halves)
        yield {
            "pair": name,
            "count": whole.calibration_factor.attrs.get("n_passes") or whole.sizes["time"],
            **{
                f"factor{end}": float(whole[f"calibration_factor{end}"])
                for end in ("", "_lower", "_upper")
            },
            "exponent": float(whole.get("height_exponent", np.nan)),
            "p": float(whole.get("height_p_value", np.nan)),
            "first": first,
            "second": second,
            "raw storms": 100 * (1 / _storm_ratio(whole) - 1),
            "first on second": 100 * (first / _storm_ratio(halves[1]) - 1),
            "second on first": 100 * (second / _storm_ratio(halves[0]) - 1),
        }


def _storm_ratio(calibration):
    if "buoy" not in calibration.dims:
        return float(calibration.altimeter_factor)
    return calibration.buoy_upper_factor.item()


if __name__ == "__main__":
    warnings.simplefilter("ignore", waveatlas.WaveAtlasWarning)
    folder = Path(os.environ.get("WAVEATLAS_TEST_DATA", "../shared/data"))
    tables = {"buoys": coverage(), "laws": power_laws(), "satellites": satellites()}
    tables["real"] = real_pairs(folder)
    for part in sys.argv[1:] or tables:
        if part == "buoys":
            summary = {"ratio": ["mean", "std"], "error": "mean", "rejected": "mean"}
            print(buoys(150).groupby("minutes").agg(summary).round(3))
        print(pd.DataFrame(tables[part]).round(3).to_string(index=False))

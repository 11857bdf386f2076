"""How the lattice and the levels last from one edition to the next, on the real data.

python benchmarks/editions.py ../shared/data
"""

import sys
import warnings
from itertools import pairwise
from pathlib import Path

import numpy as np
import xarray as xr

import waveatlas
from waveatlas.circulation.inheritance import inherit_patterns, inherit_weather_types
from waveatlas.errors import held_notices

REGIONS = {  # south, north, west, east, and the first year
    "Atlantic": (25, 70, -60, 10, 1948),
    "Pacific": (20, 65, 150, -115, 1948),
    "Europe": (25, 60, -20, 40, 1979),
}


def read(data, name):
    *sides, first = REGIONS[name]
    region = dict(zip(("south", "north", "west", "east"), sides, strict=True))
    path = data / "ncep/slp_monmean_NH.nc"
    return waveatlas.read_pressure(path, region=region, resolution=5, period=(first, 2024))


def edition(pressure, **options):
    patterns = waveatlas.find_patterns(pressure)
    return patterns, waveatlas.find_weather_types(patterns, pressure, **options)


def steadiness(pressure, last_years=range(2014, 2025), **options):
    """With one more year: the shares of months in their type and within one node; the error."""
    editions = [edition(pressure.sel(time=slice(str(y))), **options)[1] for y in last_years]
    moves = []
    for old, new in pairwise(types.weather_type.values for types in editions):
        moves.append(abs(np.subtract(np.divmod(old, 8), np.divmod(new[: len(old)], 8))).max(axis=0))
    same, near = (np.mean([np.mean(move <= most) for move in moves]) for most in (0, 1))
    return same, near, np.mean([types.quantization_error for types in editions])


def warns(earlier, trained_on, pressure):
    patterns = inherit_patterns(earlier[0], pressure)
    with held_notices() as notices:
        options = {"method": "batch", "seed": 0, "starts": 1}
        inherit_weather_types(earlier[1], trained_on, patterns, pressure, **options)
    return any("no longer fit" in notice for notice in notices)


def alarms(pressure):
    """The share of editions that warn, by what was done to their 1, 5 or 10 new years."""
    year = pressure.time.dt.year
    anomaly = pressure.groupby("time.month") - pressure.groupby("time.month").mean()
    faults = {"nothing": 0, "anomalies × 1.5": 0.5 * anomaly.drop_vars("month"), "5 hPa more": 5}
    found = {fault: [] for fault in faults}
    for last in (1999, 2004, 2009, 2014):
        for first in (last - 14, last - 29, 0):
            record = pressure.sel(time=year >= first)
            trained_on = record.sel(time=slice(str(last)))
            earlier = edition(trained_on, method="batch", starts=1)
            for fault, change in faults.items():
                changed = record.where(record.time.dt.year <= last, record + change)
                for added in (1, 5, 10):
                    longer = changed.sel(time=slice(str(last + added)))
                    found[fault].append(warns(earlier, trained_on, longer))
    return {fault: f"{sum(warned)} of {len(warned)}" for fault, warned in found.items()}


def level_steps(data):
    """Off Portugal, the rms change of the 50-year level as 2019 and then 2020 is added."""
    pc = waveatlas.find_patterns(read(data, "Atlantic").sel(time=slice("2020"))).pc
    waves = waveatlas.open_waves(data / "era5-portugal").compute()
    maxima = waveatlas.monthly_maxima(waves).maximum
    buoys = {b: waveatlas.read_record(data / f"buoys-portugal/{b}.nc") for b in ("nazare", "faro")}
    names, editions = ["annual_return_level", "calibrated_annual_return_level"], []
    for year in range(2018, 2021):  # before 2018, Faro has too few months to calibrate with
        until = {"time": slice(str(year))}
        fits = waveatlas.fit_gev(maxima.sel(until), pc, method="shrinkage")
        levels = waveatlas.return_levels(fits, pc)
        calibrated = waveatlas.calibrate(waves.sel(until), buoys, levels=levels)
        editions.append(levels.assign(calibrated.data_vars)[names])
    steps = xr.concat(editions, "edition").diff("edition")
    return {name: f"{np.sqrt((steps[name] ** 2).mean()):.3f} m" for name in names}


if __name__ == "__main__":
    warnings.simplefilter("ignore", waveatlas.WaveAtlasWarning)
    print(f"One more year, rms: {level_steps(Path(sys.argv[1]))}")
    for name in REGIONS:
        pressure = read(Path(sys.argv[1]), name)
        for method, starts in (("sequential", 5), ("batch", 1)):
            same, near, error = steadiness(pressure, method=method, starts=starts)
            print(f"{name}, {method}: {same:.0%} same, {near:.0%} within one, error {error:.2f}")
        print(f"{name}, warnings of a misfit: {alarms(pressure)}")

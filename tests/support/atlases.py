"""Atlases made in memory, of real and of planted data, and the studies of benchmarks/."""

import sys
from functools import cache
from pathlib import Path

import waveatlas
from waveatlas.storage import write_netcdf

sys.path.append(str(Path(__file__).resolve().parents[2] / "benchmarks"))
import intervals
import planted
import validation
import validation_calibration
import validation_coasts
import validation_design
import validation_portugal
import validation_waves

__all__ = [
    "intervals",
    "planted",
    "validation",
    "validation_calibration",
    "validation_coasts",
    "validation_design",
    "validation_portugal",
    "validation_waves",
]

NORTH_ATLANTIC = {"south": 25, "north": 70, "west": -60, "east": 10}


@cache
def ncep(real_data, last_year=2020):
    return waveatlas.read_pressure(
        real_data / "ncep" / "slp_monmean_NH.nc",
        region=NORTH_ATLANTIC,
        resolution=5,
        period=(1948, last_year),
    )


@cache
def ncep_circulation(real_data):
    patterns = waveatlas.find_patterns(ncep(real_data))
    return patterns, waveatlas.find_weather_types(patterns, ncep(real_data))


@cache
def portugal_maxima(real_data):
    waves = waveatlas.open_waves(real_data / "era5-portugal" / "*.nc")
    return waveatlas.monthly_maxima(waves).maximum.compute()


def analyse(sample, patterns, weather_types, fit=waveatlas.fit_gev, *, maxima=None, **options):
    """The fits and the atlas. `options` go to `assess_fits`."""
    fits = fit(sample, patterns.pc)
    maxima = sample if maxima is None else maxima
    assessment = waveatlas.assess_fits(
        sample, maxima, patterns.pc, fits, fit, **{"folds": 0} | options
    )
    periods = options.get("return_periods", [50])
    return fits, waveatlas.build_atlas(
        fits, assessment, patterns, weather_types, return_periods=periods
    )


def write_atlas(folder, **datasets):
    for name, dataset in datasets.items():
        write_netcdf(dataset, folder / f"{name}.nc")
    return folder

"""Reducing raw data to what the analysis needs: monthly pressure, indices, and wave maxima."""

import logging
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from waveatlas.pipeline.input_files import write_checksums
from waveatlas.sampling.calendars import is_monthly
from waveatlas.sampling.maxima import daily_maxima, fill_months, monthly_maxima
from waveatlas.sources.download.delivery import (
    OWN_SOURCES,
    delivered_credit,
    delivered_files,
    release,
)
from waveatlas.sources.grids.files import find_files, opened_once
from waveatlas.sources.indices import read_index
from waveatlas.sources.pressure import read_pressure
from waveatlas.sources.records.record_files import find_record_files
from waveatlas.sources.records.stations import read_stations
from waveatlas.sources.waves import open_year
from waveatlas.storage import write_netcdf
from waveatlas.variables import provenance

Data = TypeVar("Data", xr.DataArray, xr.Dataset)


log = logging.getLogger(__name__)


def reduce_pressure(raw: Sequence[str], out: Any, *, source: str, options: dict[str, Any]) -> None:
    """Write monthly means to `out.pressure`, and what was read to `out.inputs`."""
    files = (
        [Path(raw[0], "pressure.nc")] if source == "demo" else find_files(raw_files(raw, source))
    )
    pressure = credited(read_pressure(files, **options), raw, source)
    write_checksums({"pressure": files}, out.inputs)
    write_netcdf(pressure.to_dataset().assign_attrs(provenance(pressure)), out.pressure)


def reduce_indices(out: Any, *, files: dict[str, str], downloaded: list[str]) -> None:
    """Write the indices, a variable each, on the months that any of them covers."""
    series, read = {}, []
    for name, raw in files.items():
        source = "cpc" if name in downloaded else "files"
        read += raw_files([raw], source)
        series[name] = credited(read_index(read[-1], name=name), [raw], source)
    indices = xr.merge([s.rename(name) for name, s in series.items()], join="outer")
    indices = fill_months(indices).drop_attrs(deep=False)
    write_checksums({"index": list(dict.fromkeys(read))}, out.inputs)
    write_netcdf(indices.assign_attrs(provenance(*series.values())), out.indices)


def reduce_waves(
    raw: Sequence[str],
    out: Any,
    *,
    source: str,
    years: dict[int, list[str]],
    to_sum: list[str],
    options: dict[str, Any],
) -> None:
    """Reduce some years of a grid, one at a time, to `out.daily` and `out.monthly` maxima."""

    def files(paths: list[str]) -> list[Path]:
        return (
            [Path(raw[0], name) for name in paths] if source == "demo" else raw_files(paths, source)
        )

    with opened_once():
        series = [open_year(files(paths), year, **options) for year, paths in years.items()]
    if is_monthly(np.concatenate([waves["time"].values for waves in series])):
        series = [_in_sequence(series)]  # a month that is alone in its year is still a month

    reduced, reported = [], time.monotonic()
    for waves in series:
        waves = credited(waves, raw, source)
        reduced.append(daily_maxima(waves).compute(scheduler="synchronous"))
        if time.monotonic() - reported > 10:
            reported = time.monotonic()
            log.info("%d of %d years", len(reduced), len(years))
    write_checksums({"waves": files(to_sum)}, out.inputs)
    daily = _in_sequence(reduced)
    del reduced
    _write_maxima(daily, out)
    if source not in OWN_SOURCES:
        release(raw)  # Snakemake would keep every raw year until the tiles are planned


def reduce_stations(
    out: Any, *, source: str, stations: dict[str, dict[str, Any]], options: dict[str, Any]
) -> None:
    """Reduce the records of all stations to `out.daily` and `out.monthly` maxima."""
    raw = [path for station in stations.values() for path in station["paths"]]
    records = {name: s | {"paths": raw_files(s["paths"], source)} for name, s in stations.items()}
    daily = credited(read_stations(records, **options), raw, source)
    daily["maximum"].attrs |= provenance(daily)
    write_checksums({"waves": find_record_files(raw_files(raw, source))}, out.inputs)
    _write_maxima(daily, out)


def _in_sequence(parts: list[Data]) -> Data:
    return xr.concat(parts, "time", join="exact", coords="minimal", compat="override")


def _write_maxima(daily: xr.Dataset, out: Any) -> None:
    # The rule on coverage is applied later, so that changing it does not mean reading again.
    monthly = monthly_maxima(daily, min_coverage=0).drop_vars("day_of_maximum", errors="ignore")
    monthly["mean"] = daily["maximum"].resample(time="MS").mean()  # to show a change of level
    if is_monthly(daily["time"].values):
        daily = daily.isel(time=slice(0))  # the input told nothing of single days
    else:
        daily["coverage"].encoding = {"zlib": True, "complevel": 1}  # nearly all ones
    write_netcdf(daily, out.daily)
    write_netcdf(monthly, out.monthly)


def raw_files(raw: Sequence[str], source: str) -> list[Path]:
    return list(map(Path, raw)) if source in OWN_SOURCES else delivered_files(raw)


def credited(data: Data, raw: Sequence[str], source: str) -> Data:
    return data if source in OWN_SOURCES else data.assign_attrs(credit=delivered_credit(raw))

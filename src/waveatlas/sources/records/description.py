"""What was understood of a record, an index or a grid, for `waveatlas inspect`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, held_notices
from waveatlas.sampling import calendars
from waveatlas.sampling.maxima import daily_maxima, monthly_maxima
from waveatlas.sampling.shifts import warn_of_change
from waveatlas.sources.indices import looks_like_index, read_index
from waveatlas.sources.records.parts import NotARecordError
from waveatlas.sources.records.record import DROPS, read_record
from waveatlas.sources.records.record_files import find_record_files

_DAY = 86400
_MONTH = 365.25 / 12 * _DAY
_LISTED_GAPS = 5


def summarise(
    paths: Sequence[Path], options: dict[str, Any], *, index: bool = False
) -> dict[str, Any]:
    """Describe files in JSON's types. `options` are those of `read_record`."""
    files = find_record_files(paths)
    variable = options.get("variable")
    if not index:
        try:
            return _describe_record(read_record(files, **options))
        except NotARecordError:
            _refuse_options(options, "a grid")
            return _describe_grid(paths, variable)
        except WaveAtlasError:
            if not looks_like_index(files[0]):
                raise
    _refuse_options(options, "an index")
    if len(files) > 1:
        raise WaveAtlasError(f"{files[0]}: an index is one file. Inspect one at a time.")
    return {"kind": "index", **_describe(read_index(files[0], name=variable).dropna("time"))}


def _refuse_options(options: dict[str, Any], kind: str) -> None:
    if others := sorted(set(options) - {"variable"}):
        raise WaveAtlasError(f"Only --variable applies to {kind}. Remove {', '.join(others)}.")


def _describe_record(record: xr.DataArray) -> dict[str, Any]:
    if record.attrs["units"] != "degree":  # directions have no mean
        warn_of_change(record)
    return {
        "kind": "record",
        **_describe(record),
        "column": record.attrs["column"],
        "units_assumed": "comment" in record.attrs,
        "min": float(record.min()),
        "dropped": {reason: record.attrs[f"dropped_{reason}"] for reason in DROPS},
        **{axis: float(record[axis]) for axis in ("lat", "lon") if axis in record.coords},
    }


def _describe_grid(paths: Sequence[Path], variable: str | None) -> dict[str, Any]:
    import dask  # slow to import, and of no use for a record

    from waveatlas.sources.inspection import days_to_search, open_any

    waves = open_any(paths, variable)
    places = [dimension for dimension in waves.dims if dimension != "time"]
    found = xr.Dataset({"peak": waves.fillna(-np.inf).max(places), "counts": waves.count("time")})
    found, days = dask.compute(found, days_to_search(waves))  # one pass over the files
    if days is not None:
        warn_of_change(days)
    peak = found["peak"].rename(waves.name).assign_attrs(waves.attrs)
    return {
        "kind": "grid",
        **_describe(peak[np.isfinite(peak.values)]),
        "n_valid": int(found["counts"].sum()),
        "shape": {str(dimension): waves.sizes[dimension] for dimension in places},
        "n_sea_cells": int((found["counts"] > 0).sum()),
        "region": {
            side: round(float(extreme(waves[axis].values)), 4)
            for side, axis, extreme in (
                ("south", "lat", np.min),
                ("north", "lat", np.max),
                ("west", "lon", np.min),
                ("east", "lon", np.max),
            )
        },
    }


def _describe(series: xr.DataArray) -> dict[str, Any]:
    """The facts that every series has. `series` holds valid values only."""
    times = series["time"].values
    intervals = np.diff(calendars.seconds_of(times))
    step = int(np.sort(intervals)[(intervals.size - 1) // 2]) if intervals.size else None
    # A gap is over a day, so that a change from 3-hourly to hourly sampling makes none.
    gaps = np.flatnonzero(intervals > max(_DAY, 1.5 * (step or 0)))
    longest = gaps[np.argsort(-intervals[gaps], kind="stable")][:_LISTED_GAPS]
    return {
        "variable": str(series.name),
        "long_name": series.attrs["long_name"],
        "units": series.attrs["units"],
        "start": _stamp(times[0]),
        "end": _stamp(times[-1]),
        "step_seconds": step,
        "n_valid": series.size,
        **_coverage(series, intervals, step),
        "n_gaps": gaps.size,
        "longest_gaps": [
            {
                "start": _stamp(times[gap]),
                "end": _stamp(times[gap + 1]),
                "days": round(float(intervals[gap]) / _DAY, 1),
            }
            for gap in longest
        ],
        "max": float(f"{series.values.max():.7g}"),
        "time_of_max": _stamp(times[series.values.argmax()]),
        "conversions": series.attrs.get("conversions", "").splitlines(),
        **{key: series.attrs[key] for key in ("credit", "synthetic") if key in series.attrs},
    }


def _coverage(series: xr.DataArray, intervals: np.ndarray, step: int | None) -> dict[str, Any]:
    """The fraction of the period observed, and the months that a fit would use."""
    if step is None:
        return {"coverage": 1.0, "n_usable_months": None}
    if step > 1.5 * _DAY:
        unit = step if step < 27 * _DAY else round(step / _MONTH) * _MONTH
        expected = 1 + round(intervals.sum() / unit)
        return {"coverage": round(min(1.0, series.size / expected), 4), "n_usable_months": None}
    with held_notices():  # they are about a fit that is not being made
        daily = daily_maxima(series)
        usable = int(monthly_maxima(daily)["maximum"].count())
    days = daily["coverage"].values
    whole_days = days[1:-1] if days.size > 2 else days
    return {"coverage": round(float(whole_days.mean()), 4), "n_usable_months": usable}


def _stamp(time: Any) -> str:
    return (
        str(time.astype("datetime64[s]")) if isinstance(time, np.datetime64) else time.isoformat()
    )

"""What a series must be before maxima are taken of it, or fitted."""

import re
import warnings

import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.errors import WaveAtlasError, WaveAtlasWarning

_MISSING_CODES = (0, -9, -99, -999, -9999, 99, 999, 9999)


def check_series(series: xr.DataArray, what: str) -> None:
    """Raise unless `series` is a DataArray with a date for each step of its `time` dimension."""
    if isinstance(series, xr.Dataset):
        raise WaveAtlasError(
            f"{what}: needs a DataArray, not a Dataset. Pick one of {list(series.data_vars)}."
        )
    if not isinstance(series, xr.DataArray):
        raise WaveAtlasError(
            f"{what}: needs an xarray DataArray, not {type(series).__name__}. From pandas, use "
            '`series.rename_axis("time").to_xarray()`.'
        )
    time = series.indexes.get("time") if "time" in series.dims else None
    if not isinstance(time, pd.DatetimeIndex | xr.CFTimeIndex) or not time.size:
        raise WaveAtlasError(
            f"{what}: needs a `time` dimension of dates, but has {dict(series.sizes)}. "
            "`time` must hold dates, not numbers or text."
        )
    if time.hasnans:
        raise WaveAtlasError(f"{what}: has missing dates in `time`. Drop those values.")
    if getattr(time, "tz", None):
        raise WaveAtlasError(f"{what}: `time` has a time zone. Give dates in UTC, without one.")


def holds_means(series: xr.DataArray) -> bool:
    """Whether the last thing done over time, by the CF `cell_methods`, was to average."""
    methods = re.findall(r"time:\s*(\w+)", str(series.attrs.get("cell_methods", "")))
    return bool(methods) and methods[-1] in ("mean", "average")


def refuse_means(series: xr.DataArray, what: str) -> None:
    """Raise if values that are to serve as block maxima say that they are means."""
    if holds_means(series):
        raise WaveAtlasError(
            f"{what}: these are monthly means or longer ones, from which extremes cannot be "
            "estimated. Use hourly to daily data, or monthly maxima. If they are maxima, set "
            "their `cell_methods` to 'time: maximum'."
        )


def warn_of_missing_codes(maxima: xr.DataArray) -> None:
    """Give notice where a location's least or greatest value looks like a code. Skips lazy data."""
    if maxima.chunks is not None:
        return
    axis = maxima.get_axis_num("time")
    ends = [extreme.reduce(maxima.values, axis) for extreme in (np.fmin, np.fmax)]
    if codes := np.intersect1d(ends, _MISSING_CODES).tolist():
        warnings.warn(
            f"maxima of exactly {' and '.join(f'{code:g}' for code in codes)} are fitted as data. "
            "If they mark gaps, land or ice, set them to NaN.",
            WaveAtlasWarning,
            stacklevel=3,
        )

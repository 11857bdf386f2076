"""What a series must be before maxima are taken of it, or fitted."""

import re

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn

_LARGE_CODES = (99, 99.9, 99.99, 999, 999.9, 9999, 9999.9, 99999, 32767)
_MISSING_CODES = (-9, *(-code for code in _LARGE_CODES), -32768, *_LARGE_CODES, 1e20, 9.96921e36)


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


def warn_of_missing_codes(series: xr.DataArray) -> None:
    """Give notice where a location's least or greatest value looks like a code. Skips lazy data."""
    if series.chunks is not None:
        return
    values, axis = series.values, series.get_axis_num("time")
    ends = np.unique([extreme.reduce(values, axis) for extreme in (np.fmin, np.fmax)])
    codes = [code for code in _MISSING_CODES if np.isclose(ends, code, rtol=1e-6, atol=0).any()]
    # Zero is a gap or land in a height, but a calm in a wind, and most days' rain.
    is_height = series.attrs.get("units", "m") in ("m", "")
    if 0 in ends and is_height and (series.ndim > 1 or np.nanmedian(values) > 0):
        codes.insert(0, 0)
    if codes:
        warn(
            f"values of exactly {' and '.join(f'{code:g}' for code in codes)} are fitted as data. "
            "If they mark gaps, land or ice, set them to NaN.",
            stacklevel=3,
        )

"""What data must be before they are analysed, whether they come from a file or from Python."""

import re

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sampling.calendars import is_monthly, list_months
from waveatlas.sampling.repeats import find_repeats

POSSIBLE_HPA = (850, 1150)  # of sea level pressure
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
    if 0 in ends and _is_height(series) and (series.ndim > 1 or np.nanmedian(values) > 0):
        codes.insert(0, 0)
    if codes:
        warn(
            f"values of exactly {' and '.join(f'{code:g}' for code in codes)} are fitted as data. "
            "If they mark gaps, land or ice, set them to NaN.",
            stacklevel=3,
        )


def _is_height(series: xr.DataArray) -> bool:
    return series.attrs.get("units", "m") in ("m", "")


def without_repeated_times(series: xr.DataArray, what: str) -> xr.DataArray:
    """One place's series with the largest value at each time, unless it is several records."""
    time = series.indexes["time"]
    # Block maxima are never merged: a fit refuses two for one month.
    if time.is_unique or series.size > time.size or is_monthly(time.unique().values):
        return series
    values, moment = series.values.ravel().astype(float), time.factorize(sort=True)[0]
    repeats = find_repeats(moment, values, of_waves=_is_height(series))
    if repeats.is_mixture:
        raise WaveAtlasError(
            f"{what}: {len(repeats.clashes):,} values repeat a time with another value, the first "
            f"at {time[repeats.clashes[0]]}. Either several sensors or stations are mixed, so give "
            "one at a time, or the dates have lost a part, such as the time of day."
        )
    if count := repeats.differing:
        warn(f"{what}: {count:,} repeated times have a smaller value too; the largest is kept.")
    return series.isel(time=repeats.kept)


def units_per_hpa(lowest: np.ndarray) -> np.ndarray:
    """From the lowest value of each field: 100 where it is of the size of pascals, or else 1."""
    return np.where(lowest > 10 * POSSIBLE_HPA[1], 100, 1)


def check_pressure(lowest: np.ndarray, highest: np.ndarray, months: np.ndarray, label: str) -> None:
    """From each field's extremes in hPa. A month's mean would hide an undeclared missing code."""
    if (wrong := (lowest < POSSIBLE_HPA[0]) | (highest > POSSIBLE_HPA[1])).any():
        raise WaveAtlasError(
            f"{label}: values of {lowest[wrong].min():.0f} to {highest[wrong].max():.0f} in "
            f"{list_months(np.unique(months[wrong]))} cannot be sea level pressure. Check the "
            "variable, its units and its missing codes; surface pressure, heights and anomalies "
            "will not do."
        )

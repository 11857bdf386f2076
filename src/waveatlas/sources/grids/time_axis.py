"""Finding and decoding the time axis, in real and in model calendars."""

import warnings

import cftime
import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.errors import WaveAtlasError

_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")


def is_date(variable: xr.Variable) -> bool:
    return " since " in str(variable.attrs.get("units", ""))


def find_time(dataset: xr.Dataset, name: str, label: object) -> xr.DataArray:
    """The still encoded times at which variable `name` is valid: 1-D, or a scalar."""
    variable = dataset[name]
    candidates = [
        dataset[key]
        for key, other in dataset.variables.items()
        if is_date(other) and set(other.dims) <= set(variable.dims)
    ]
    # Forecast files hold the time of issue too, often under the plain name; and files of maxima
    # may hold the date of each.
    candidates.sort(
        key=lambda t: (
            t.name != "valid_time",
            t.squeeze().ndim > 1 and t.name not in variable.coords,
            -t.size,
            t.name not in variable.dims,
        )
    )
    if not candidates and (dates := _written_dates(dataset, variable)) is not None:
        return dates
    if not candidates:
        raise WaveAtlasError(
            f"{label}: {name} has no time coordinate. It needs one with units such as "
            "'hours since 1900-01-01'."
        )
    time = candidates[0].squeeze() if candidates[0].ndim > 1 else candidates[0]
    if time.ndim > 1:
        raise WaveAtlasError(
            f"{label}: the times of {name} vary along {' and '.join(map(str, time.dims))}."
            " Rewrite the file with one time axis."
        )
    return time


def _written_dates(dataset: xr.Dataset, variable: xr.DataArray) -> xr.DataArray | None:
    """A `date` of integers such as 19900101, as in some of ERA5's monthly files, encoded as CF."""
    dates = dataset.get("date")
    if dates is None or dates.dtype.kind not in "iu" or not set(dates.dims) <= set(variable.dims):
        return None
    days = pd.to_datetime(dates.values.ravel().astype(str), format="%Y%m%d", errors="coerce")
    if dates.ndim > 1 or days.hasnans or dates.min() < 10**7:
        return None
    numbers = days.values.astype("datetime64[D]").astype(int).reshape(dates.shape)
    return xr.DataArray(
        numbers, dims=dates.dims, name="date", attrs={"units": "days since 1970-01-01"}
    )


def decode_times(dataset: xr.Dataset, time: xr.DataArray, label: object) -> np.ndarray:
    """Decode to the second: datetime64, or cftime objects in a model calendar."""
    numbers = np.atleast_1d(time.values)
    bounds = time.attrs.get("bounds")
    calendar = str(time.attrs.get("calendar", "standard")).lower()
    units = str(time.attrs["units"])
    try:
        unwritten = np.isin(numbers, time.attrs.get("_FillValue", [])) | ~(abs(numbers) < 9e18)
        if unwritten.any():
            raise ValueError("some are missing, as when a model run is cut short")
        if bounds in dataset and dataset[bounds].size == 2 * numbers.size:
            # A mean stamped at the end of its interval would be taken for the next day or month.
            start, end = dataset[bounds].values.reshape(-1, 2).T
            if np.array_equal(numbers, end):
                numbers = (start + end) / 2
        if units.startswith("nanosecond"):  # xarray may write them; cftime cannot read them
            numbers, units = numbers / 1e9, units.removeprefix("nano")
        if units.startswith("month") and calendar != "360_day":
            return _months_since(numbers, units)
        return _decode(numbers, units, calendar)
    except (ValueError, OverflowError, TypeError) as error:
        raise WaveAtlasError(
            f"{label}: the times in {time.name} ({units}; {calendar} calendar) cannot be read: "
            f"{error}. Correct the time coordinate."
        ) from error


def _decode(numbers: np.ndarray, units: str, calendar: str) -> np.ndarray:
    if calendar not in _REAL_CALENDARS:
        dates = cftime.num2date(numbers, units, calendar)
        seconds = np.round(cftime.date2num(dates, "seconds since 1970-01-01", calendar))
        return cftime.num2date(seconds.astype(np.int64), "seconds since 1970-01-01", calendar)
    # Only the first date goes through cftime, which knows that "standard" is Julian before 1582.
    with warnings.catch_warnings(action="ignore", category=cftime.CFWarning):
        origin = float(np.floor(numbers[0]))
        first, later = cftime.num2date([origin, origin + 1000], units, calendar)
    seconds = (numbers.astype(float) - origin) * ((later - first).total_seconds() / 1000)
    return np.datetime64(first.isoformat(), "s") + np.round(seconds).astype("timedelta64[s]")


def _months_since(numbers: np.ndarray, units: str) -> np.ndarray:
    origin = cftime.num2date(0, "days since " + units.split(" since ")[1], "proleptic_gregorian")
    months = np.datetime64(origin.isoformat(), "M") + np.floor(numbers).astype("m8[M]")
    return months.astype("datetime64[s]")


def calendar_name(times: np.ndarray) -> str:
    return times[0].calendar if times.dtype == object else "standard"

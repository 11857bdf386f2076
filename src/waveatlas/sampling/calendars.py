"""Dates of real and model calendars, as NumPy days and months.

Times are arrays of datetime64 or, in a model calendar, of cftime objects.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

# Not those of the `calendar` module, which follow the locale.
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MONTHS = tuple(name[:3] for name in MONTH_NAMES)

DAYS_A_YEAR = 365.25
# NumPy deprecates adding a bare number to a date.
ONE_DAY = np.timedelta64(1, "D")
ONE_MONTH = np.timedelta64(1, "M")
ONE_YEAR = np.timedelta64(1, "Y")

_TIME_ATTRS = {"standard_name": "time", "long_name": "time"}


def months_of(times: np.ndarray) -> np.ndarray:
    if times.dtype != object:
        return times.astype("datetime64[M]")
    return np.array([(t.year - 1970) * 12 + t.month - 1 for t in times], dtype="datetime64[M]")


def years_of(times: np.ndarray) -> np.ndarray:
    return months_of(times).astype(int) // 12 + 1970


def list_years(years: ArrayLike) -> str:
    """Write years as ranges: "1978-2012, 2014"."""
    years = np.unique(years)
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if run.size > 1 else str(run[0]) for run in runs)


def list_months(months: np.ndarray) -> str:
    listed = ", ".join(map(str, months[:4]))
    return listed if months.size <= 4 else f"{listed} and {months.size - 4} more months"


def days_of(times: np.ndarray) -> np.ndarray:
    """The real day of each time. A model's 29 and 30 February join the last day of the month."""
    if times.dtype != object:
        return times.astype("datetime64[D]")
    months = months_of(times)
    day = np.minimum([t.day for t in times], days_in_months(months))
    return months.astype("datetime64[D]") + (day - 1) * ONE_DAY


def seconds_of(times: np.ndarray) -> np.ndarray:
    """Seconds since some midnight, counted in the calendar of the times."""
    if times.dtype != object:
        return times.astype("datetime64[s]").astype(np.int64)
    midnight = times[0].replace(hour=0, minute=0, second=0, microsecond=0)
    return np.array([round((t - midnight).total_seconds()) for t in times])


def season_of(time: np.ndarray) -> np.ndarray:
    """The fraction of its year that has passed at each time."""
    year = time.astype("datetime64[Y]")
    start, end = year.astype("datetime64[s]"), (year + ONE_YEAR).astype("datetime64[s]")
    return (time - start) / (end - start)


def days_in_months(months: np.ndarray, calendar: str = "standard") -> np.ndarray:
    if calendar == "standard":
        return ((months + ONE_MONTH).astype("M8[D]") - months.astype("M8[D]")).astype(int)
    import cftime

    year, month = np.divmod(months.astype(int), 12)
    firsts = (
        cftime.datetime(1970 + y, m + 1, 1, calendar=calendar)
        for y, m in zip(year, month, strict=True)
    )
    return np.array([first.daysinmonth for first in firsts])


def is_monthly(times: np.ndarray) -> bool:
    """Whether no month has two times, and they are more than the two days about a month's end."""
    if np.unique(months_of(times)).size < times.size or times.size < 2:
        return False
    return bool(np.ptp(days_of(times)).astype(int) > 1)


def first_month_of_years(months: np.ndarray) -> int | None:
    """The month, from 0, in which years must start to hold one of `months` each; None if none.

    `months` are datetime64, or counted from any January. Calendar years are preferred. Otherwise
    the years start as far as they can from the stormy season, in which the maxima fall.
    """
    numbers = np.asarray(months).astype(np.int64)
    if np.unique(numbers).size < numbers.size:
        return None
    fitting = [
        first for first in range(12) if np.unique((numbers - first) // 12).size == numbers.size
    ]
    if not fitting or fitting[0] == 0:
        return next(iter(fitting), None)
    return min(fitting, key=lambda first: np.cos(np.pi / 6 * (numbers + 0.5 - first)).sum())


def labels_months(local: np.ndarray, utc: np.ndarray) -> bool:
    """Whether local times are one a month, and some would leave their month if shifted to UTC."""
    local, utc = local[~np.isnat(local)], utc[~np.isnat(local)]
    return local.size > 2 and is_monthly(local) and bool((months_of(local) != months_of(utc)).any())


def as_time_coordinate(times: np.ndarray) -> tuple[str, np.ndarray, dict[str, Any]]:
    """A `time` coordinate, in nanoseconds unless the years are beyond what those can count."""
    if times.dtype != object:
        years = years_of(times)
        fits = years.min() >= 1678 and years.max() <= 2261
        times = times.astype("datetime64[ns]" if fits else "datetime64[s]")
    return "time", times, dict(_TIME_ATTRS)

"""A list of storm peaks, as the daily record that peaks over threshold need."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sampling import calendars
from waveatlas.sampling.user_arrays import Data, as_series

_YEAR = np.timedelta64(12, "M")


def with_calm_days(
    record: Data, threshold: float | None, years_observed: Sequence[tuple[int, int]]
) -> Data:
    """Give a list of storms the days between them, at the threshold. Other records pass.

    Of those days a fit needs to know only that they were observed, and had no storm.
    """
    series = as_series(record, "record")
    peaks = series[np.isfinite(series.values)].sortby("time") if series.ndim == 1 else None
    if peaks is None or not _is_sparse(peaks, is_declared=bool(years_observed)):
        if years_observed:
            raise WaveAtlasError(
                "years_observed goes only with a list of storm peaks, and this record shows its "
                "own gaps; leave it out"
            )
        return record
    if threshold is None or (peaks.min() < threshold and not years_observed):
        raise WaveAtlasError(
            "the record has days between its values, which would miss most storms. If it lists "
            "the peak of every storm above some height, give that `threshold` (the lowest is "
            f"{float(peaks.min()):g}), or a higher one and `years_observed`"
        )
    excess = peaks.values - threshold
    # The least of n excesses is about their mean over n. Heights may be rounded to a decimal.
    usual = excess.mean() - excess.min()
    if excess.min() > max(10 * usual / excess.size, 0.03 * abs(threshold)):
        raise WaveAtlasError(
            f"the storms that are listed begin at {float(peaks.min()):g}, so those from the "
            f"threshold of {threshold:g} up to that seem to be missing. Give the threshold with "
            "which the list was made"
        )
    times = peaks["time"].values
    storm_days = calendars.days_of(times)
    days = _days_of_years(years_observed) if years_observed else _days_around(storm_days)
    if (outside := storm_days[~np.isin(storm_days, days)]).size:
        raise WaveAtlasError(
            f"the storm of {outside[0]} lies outside years_observed; add its year, or remove it"
        )
    warn(
        f"The record is taken as a list of all the storms above {threshold:g} in "
        f"{days.size / 365.25:.0f} years, from {days[0]} to {days[-1]}."
        + ("" if years_observed else " If other years were observed, give years_observed.")
    )
    clock = (calendars.seconds_of(times) % 86400).astype("m8[s]")
    calm = pd.Series(float(threshold), np.setdiff1d(days, storm_days).astype("M8[s]"))
    storms = pd.Series(np.maximum(peaks.values, threshold), storm_days + clock)
    whole = pd.concat([calm, storms]).sort_index()
    time = calendars.as_time_coordinate(whole.index.to_numpy())
    return xr.DataArray(whole.to_numpy(), {"time": time}, "time", peaks.name, peaks.attrs)


def _is_sparse(peaks: xr.DataArray, *, is_declared: bool) -> bool:
    """Whether values are days apart, and are not the maxima of every month or year."""
    times = peaks["time"].values
    if times.size < 2 or np.median(np.diff(calendars.seconds_of(times))) <= 1.5 * 86400:
        return False
    if is_declared or not calendars.is_monthly(times):
        return True
    months = calendars.months_of(times)
    is_monthly = np.median(np.diff(months).astype(int)) == 1
    return not is_monthly and calendars.first_month_of_years(months) is None


def _days_of_years(spans: Sequence[tuple[int, int]]) -> np.ndarray:
    if not all(np.shape(span) == (2,) and 0 < span[0] <= span[1] < 9999 for span in spans):
        raise WaveAtlasError("years_observed must be spans of years, such as [(1990, 2009)]")
    days = [np.arange(f"{first:04}", f"{last + 1:04}", dtype="M8[D]") for first, last in spans]
    return np.unique(np.concatenate(days))


def _days_around(storm_days: np.ndarray) -> np.ndarray:
    """The fewest whole years that hold the storms: calendar years, if those are no more."""
    first, last = storm_days[[0, -1]].astype("M8[M]")
    length = ((last - first) // _YEAR + 1) * _YEAR
    january = first.astype("M8[Y]").astype("M8[M]")
    start = january if last < january + length else first
    return np.arange(start.astype("M8[D]"), (start + length).astype("M8[D]"))

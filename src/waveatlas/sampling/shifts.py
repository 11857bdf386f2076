"""Finding a sudden, lasting change of level, as when a product or a buoy's hull changes.

Each month is tried as the first of a new level (Alexandersson's test). Climate varies too, so a
step counts only if it is far beyond what the record's own persistence explains, is large beside
the usual scatter, and fits better than a steady trend.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from waveatlas.errors import warn
from waveatlas.sampling import calendars

LEAST_MONTHS = 18  # with data, on each side of a step
LEAST_SCORE = 6.0  # standard errors
LEAST_SIZE = 0.9  # standard deviations of the monthly anomalies
_MARGIN = 8  # by which twice the log-likelihood of a step must exceed that of a trend
_ROUNDING = 1e-12  # the variance of a constant, whose last digits are no step
_MEMORY = 12  # months over which anomalies may persist
_LEAST_DAYS = 15  # for a month to have a mean
_VALUES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Steps:
    """The likeliest step at each location."""

    start: np.ndarray  # index of the first month of the new level
    score: np.ndarray
    size: np.ndarray
    is_sudden: np.ndarray

    @property
    def found(self) -> np.ndarray:
        return (self.score >= LEAST_SCORE) & (self.size >= LEAST_SIZE) & self.is_sudden


def warn_of_change(series: xr.DataArray) -> None:
    """Give notice of a change of level in a record, or at any location. Skips lazy data."""
    if series.chunks is None and (notice := describe_change(series)):
        warn(notice, stacklevel=3)


def describe_change(series: xr.DataArray) -> str | None:
    """The clearest change of level in `series`, which has `time` and any other dimensions."""
    series = series.transpose("time", ...)
    if not series.indexes["time"].is_monotonic_increasing:
        series = series.sortby("time")
    times = series["time"].values
    months = calendars.months_of(times)
    is_annual = calendars.first_month_of_years(months) is not None
    if is_annual or np.unique(months).size < 2 * LEAST_MONTHS:
        return None
    changed = searched = 0
    clearest, text = 0.0, ""
    for part in _parts(series):
        levels = monthly_means(times, part.values.reshape(times.size, -1))
        cells = np.flatnonzero(np.isfinite(levels).any(axis=0))
        steps = find_steps(levels[:, cells])
        changed, searched = changed + int(steps.found.sum()), searched + cells.size
        scores = np.where(steps.found, steps.score, 0)
        if scores.max(initial=0) > clearest:
            at = scores.argmax()
            before, after = map(np.nanmean, np.split(levels[:, cells[at]], [steps.start[at]]))
            units = f" {series.attrs.get('units', '')}".rstrip()
            clearest = scores[at]
            month = months[0] + steps.start[at] * calendars.ONE_MONTH
            text = (
                f"in {month}{_place(part, cells[at])}: its mean goes from "
                f"{before:.3g} to {after:.3g}{units}"
            )
    if not changed:
        return None
    name = series.attrs.get("long_name", "record")
    extent = f" at {changed:,} of {searched:,} locations, most clearly" if searched > 1 else ""
    return (
        f"The {name} has a sudden change of level{extent} {text}. If the product, instrument or "
        "site changed then, the return levels mix two records: correct one, or fit each alone."
    )


def monthly_means(times: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The means of (sorted times, locations) in every month from the first to the last.

    Means show a change far sooner than maxima do, and do not depend on the time step.
    """
    months = calendars.months_of(times)
    held, starts, steps = np.unique(months, return_index=True, return_counts=True)
    known = np.isfinite(values)
    counts = np.add.reduceat(known, starts, dtype=int)
    sums = np.add.reduceat(np.where(known, values, 0), starts, dtype=float)
    enough = 2 * counts >= steps[:, None]
    if not calendars.is_monthly(times):
        days = np.unique(calendars.days_of(times)).astype("datetime64[M]")
        enough &= np.unique(days, return_counts=True)[1][:, None] >= _LEAST_DAYS
    means = np.full(((held[-1] - held[0]).astype(int) + 1, values.shape[1]), np.nan)
    means[(held - held[0]).astype(int)] = np.where(enough, sums / np.maximum(counts, 1), np.nan)
    return means


def _parts(series: xr.DataArray) -> list[xr.DataArray]:
    """Bands of locations, each small enough to hold several times over."""
    if series.ndim == 1 or series.size <= _VALUES_AT_ONCE:
        return [series]
    rows = max(1, _VALUES_AT_ONCE * series.shape[1] // series.size)
    return [series[:, start : start + rows] for start in range(0, series.shape[1], rows)]


def _place(part: xr.DataArray, cell: int) -> str:
    if part[0].size == 1:
        return ""
    coords = part[(0, *np.unravel_index(cell, part.shape[1:]))].coords
    if "site" in coords:
        return f", at {coords['site'].item()}"
    if "lat" in coords and "lon" in coords:
        return f", at lat {coords['lat'].item():g}, lon {coords['lon'].item():g}"
    return ""


@np.errstate(invalid="ignore", divide="ignore")  # locations without data come out as NaN
def find_steps(levels: np.ndarray) -> Steps:
    """Search `levels`, (consecutive months, locations) with NaN in the gaps."""
    known = np.isfinite(levels)
    anomalies = _anomalies(np.where(known, levels, np.nan))
    count, places = known.sum(axis=0), np.arange(levels.shape[1])
    earlier = np.cumsum(known, axis=0) - known
    weight = earlier * (count - earlier) / count
    allowed = known & (earlier >= LEAST_MONTHS) & (count - earlier >= LEAST_MONTHS)
    # Anomalies sum to zero, so the sum of the earlier ones gives the means of both sides.
    rise = -(np.cumsum(anomalies, axis=0) - anomalies) / weight
    explained = np.where(allowed, weight * rise**2, 0)
    start = explained.argmax(axis=0)
    explained, rise = explained[start, places], rise[start, places]

    months = np.arange(len(levels))[:, None]
    residuals = anomalies - rise * _centred(months >= start, known)
    freedom = count - 13  # less the twelve means and the step
    variance = (residuals**2).sum(axis=0) / freedom + _ROUNDING
    # Bartlett's estimate of the variance of a long mean, which persistence can only raise.
    persistent = variance + 2 / freedom * sum(
        (1 - lag / (_MEMORY + 1)) * (residuals[lag:] * residuals[:-lag]).sum(axis=0)
        for lag in range(1, _MEMORY + 1)
    )
    noise = np.maximum(variance, persistent)
    time = _centred(months, known)
    by_trend = (time * anomalies).sum(axis=0) ** 2 / (time**2).sum(axis=0)
    return Steps(
        start,
        score=np.sqrt(explained / noise),
        size=np.abs(rise) / np.sqrt(variance),
        is_sudden=explained > by_trend + _MARGIN * noise,
    )


def _anomalies(levels: np.ndarray) -> np.ndarray:
    """Departures from each calendar month's mean, relative if they can be, and zero in the gaps."""
    anomalies = np.where((levels <= 0).any(axis=0), levels, np.log(levels)).astype(float)
    for month in range(12):
        same = anomalies[month::12]
        same[:] = _centred(same, np.isfinite(same))
    return anomalies


def _centred(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    values = np.where(known, values, 0)
    return np.where(known, values - values.sum(axis=0) / known.sum(axis=0), 0)

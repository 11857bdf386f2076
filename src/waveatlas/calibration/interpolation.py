"""A series as plain arrays, read at other times than its own."""

from functools import cached_property
from typing import Self

import numpy as np
import xarray as xr

HOUR = 3600
DAY = 24 * HOUR


class Series:
    """Values at ascending `seconds` since 1970, with none missing."""

    def __init__(self, seconds: np.ndarray, values: np.ndarray, step: float) -> None:
        self.seconds, self.values = seconds, values
        self.step = step  # the usual spacing of the whole record, in seconds

    @classmethod
    def of(cls, record: xr.DataArray) -> Self:
        values = record.values.astype(float)
        known = np.isfinite(values)
        seconds = record["time"].values.astype("datetime64[s]").astype(np.int64)
        seconds, first = np.unique(seconds[known], return_index=True)
        step = float(np.median(np.diff(seconds))) if seconds.size > 1 else np.inf
        return cls(seconds, values[known][first], step)

    def where(self, kept: np.ndarray) -> "Series":
        return Series(self.seconds[kept], self.values[kept], self.step)

    @property
    def is_daily(self) -> bool:
        """Daily maxima may be stamped with their own instants, so the step is not exact."""
        return 0.75 * DAY < self.step <= 1.5 * DAY

    def daily_maxima(self) -> "Series":
        """The highest value of each UTC day that is mostly observed, stamped at its noon."""
        days, first, counts = np.unique(self.seconds // DAY, return_index=True, return_counts=True)
        highest = np.maximum.reduceat(self.values, first) if days.size else self.values
        return Series(days * DAY + DAY // 2, highest, DAY).where(counts * self.step >= 0.75 * DAY)

    @property
    def span(self) -> str:
        if not self.seconds.size:
            return "no time"
        return " to ".join(map(str, self.seconds[[0, -1]].astype("datetime64[s]").astype("M8[M]")))

    def mean_around(self, centres: np.ndarray, width: float) -> np.ndarray:
        """The mean over a window on each of `centres`; NaN where the window is empty."""
        first, stop = np.searchsorted(self.seconds, [centres - width / 2, centres + width / 2])
        total = self._running_total[stop] - self._running_total[first]
        return total / np.where(stop > first, stop - first, np.nan)

    @cached_property
    def _running_total(self) -> np.ndarray:
        return np.append(0, np.cumsum(self.values))

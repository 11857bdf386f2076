"""What a model is fitted to: block maxima or storm peaks, and the time that was observed."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.kernel.problem import Rows
from waveatlas.extremes.terms import MID_MONTHS, Terms

UNDATED = np.datetime64("NaT", "s")


class Instants(NamedTuple):
    """The times at which a model is evaluated: one for each year, month or day."""

    months: np.ndarray  # (instant) counted from January of year 0; a year stands at its January
    season: np.ndarray  # (instant) fraction of the year
    covariates: np.ndarray  # (instant, covariate)
    month_length: ArrayLike = 1.0  # (instant) of its month, in the blocks that the GEV describes

    @classmethod
    def of_months(cls, months: np.ndarray, covariates: np.ndarray | None = None) -> "Instants":
        values = np.empty((len(months), 0)) if covariates is None else covariates
        return cls(months, MID_MONTHS[months % 12], values)

    @classmethod
    def of_years(cls, months: np.ndarray, covariates: np.ndarray) -> "Instants":
        return cls(months - months % 12, np.full(len(months), 0.5), covariates)

    @property
    def month(self) -> np.ndarray:
        """The calendar month, from 0."""
        return self.months % 12

    @property
    def decimal_year(self) -> np.ndarray:
        return self.months // 12 + self.season

    @property
    def trend_origin(self) -> int:
        """A trend is zero in the middle of this year, the last."""
        return int(self.months.max(initial=0) // 12)

    def basis(self, terms: Terms) -> np.ndarray:
        elapsed = self.decimal_year - (self.trend_origin + 0.5)
        return terms.basis(self.season, self.covariates, elapsed)


@dataclass(frozen=True)
class Sample:
    """The events of one location, or of many along a leading axis, in order of place and time."""

    instants: Instants
    coverage: np.ndarray  # ([location,] instant) the share of its month (or year) observed
    owner: np.ndarray  # (event) the location
    instant: np.ndarray  # (event)
    value: np.ndarray  # (event)
    event_time: np.ndarray  # (event) NaT where it is not known
    threshold: Any = None  # of storm peaks alone: a number, or an array (location)
    is_cyclone: np.ndarray | None = None  # (event) if so, the ordinary storms were no higher
    cyclone_passes: np.ndarray | None = None  # (location, calendar month) of tracks that came near

    @classmethod
    def of_maxima(
        cls,
        instants: Instants,
        maxima: ArrayLike,
        coverage: ArrayLike = 1.0,
        time: ArrayLike = UNDATED,
    ) -> "Sample":
        """From block maxima `([location,] instant)`, NaN where missing."""
        values = np.asarray(maxima, float)
        coverage = np.where(np.isfinite(values), coverage, 0.0)
        owner, instant = np.nonzero(np.atleast_2d(coverage) > 0)
        dates = np.broadcast_to(time, values.shape[-1])[instant]
        return cls(instants, coverage, owner, instant, np.atleast_2d(values)[owner, instant], dates)

    @property
    def count(self) -> int:
        """The number of locations."""
        return len(np.atleast_2d(self.coverage))

    @property
    def exposure(self) -> np.ndarray:
        """`([location,] instant)`: the time observed, in blocks."""
        return self.coverage * np.asarray(self.instants.month_length)

    @cached_property
    def events(self) -> np.ndarray:
        """How many each location has."""
        return np.bincount(self.owner, minlength=self.count).reshape(self.coverage.shape[:-1])

    @property
    def ordinary(self) -> "Sample":
        """Without the events that are a cyclone's."""
        return self._without_cyclones or self

    @cached_property
    def _without_cyclones(self) -> "Sample | None":
        """Never `self`: a sample that held itself would keep its arrays until a collection."""
        return None if self.is_cyclone is None else self.with_events(~self.is_cyclone)

    @cached_property
    def moments(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean and standard deviation of the ordinary events, `(location)`; NaN without any."""
        owner, value, events = self.ordinary.owner, self.ordinary.value, self.ordinary.events
        with np.errstate(all="ignore"):
            mean = np.bincount(owner, value, self.count) / events
            squares = np.bincount(owner, (value - mean[owner]) ** 2, self.count)
            return mean, np.sqrt(squares / events)

    @property
    def medians(self) -> np.ndarray:
        """Of each location's block maxima; NaN without any."""
        ordered = np.sort(
            self.at_instants(self.value, np.nan).reshape(self.count, len(self.instants.months))
        )
        middle = np.column_stack([(self.events - 1) // 2, self.events // 2])
        return np.take_along_axis(ordered, middle, axis=1).mean(axis=1)

    @property
    def years_observed(self) -> np.ndarray:
        """`([location,] month)`: how many times each calendar month was observed."""
        return _sum_by(self.instants.month, self.coverage, 12)

    def at(self, location: int) -> "Sample":
        threshold = None if self.threshold is None else np.asarray(self.threshold)[location]
        own = self.with_events(self.owner == location)
        return replace(
            own, coverage=self.coverage[location], owner=0 * own.owner, threshold=threshold
        )

    def where(self, kept: np.ndarray) -> "Sample":
        """As if only the instants of a mask, `([location,] instant)`, had been observed."""
        coverage = np.where(kept, self.coverage, 0.0)
        return replace(self.with_events(self.at_events(coverage) > 0), coverage=coverage)

    def with_cyclones(self, labels: np.ndarray, passes: np.ndarray | None = None) -> "Sample":
        """With a label for each event. A maximum below the median stays with the ordinary ones."""
        is_cyclone = labels & (self.value > self.medians[self.owner])
        return replace(self, is_cyclone=is_cyclone, cyclone_passes=passes)

    def with_events(self, kept: np.ndarray) -> "Sample":
        """Only some of the events, over the same time."""
        return replace(
            self,
            owner=self.owner[kept],
            instant=self.instant[kept],
            value=self.value[kept],
            event_time=self.event_time[kept],
            is_cyclone=None if self.is_cyclone is None else self.is_cyclone[kept],
        )

    def at_events(self, values: np.ndarray) -> np.ndarray:
        """Values on `([location,] instant)`, at each event."""
        return np.atleast_2d(values)[self.owner, self.instant]

    def at_instants(self, values: np.ndarray, missing: float) -> np.ndarray:
        """The inverse of `at_events`, for block maxima."""
        placed = np.full(self.coverage.shape, missing, values.dtype)
        np.atleast_2d(placed)[self.owner, self.instant] = values
        return placed

    def distribution_at_events(self, gev: Gev) -> Gev:
        return Gev(*map(self.at_events, gev))

    def likelihood_rows(self, terms: Terms) -> tuple[Rows, np.ndarray]:
        """The kernel's rows, and the basis that they index."""
        basis, exposure = self.instants.basis(terms), np.atleast_2d(self.exposure)
        events = np.ones(len(self.value)) if self.is_cyclone is None else 1.0 - self.is_cyclone
        columns = [self.owner, self.instant, self.value, events]
        if self.threshold is None:
            return self._pack(*columns, self.at_events(exposure)), basis

        if (np.diff(self.instants.months) == 0).any():
            # Days with the same basis are one row with their summed exposure, which is exact.
            basis, merged = np.unique(basis, axis=1, return_inverse=True)
            exposure, columns[1] = _sum_by(merged, exposure, basis.shape[1]), merged[self.instant]
        owner, instant = np.nonzero(exposure > 0)
        threshold = np.broadcast_to(self.threshold, self.count)[owner]
        observed = owner, instant, threshold, np.zeros(len(owner)), exposure[owner, instant]
        peaks = *columns, np.zeros(len(self.value))
        joined = [np.concatenate(pair) for pair in zip(observed, peaks, strict=True)]
        order = np.argsort(joined[0], kind="stable")
        return self._pack(*(column[order] for column in joined)), basis

    def _pack(self, owner: np.ndarray, instant: np.ndarray, *columns: np.ndarray) -> Rows:
        offsets = np.searchsorted(owner, np.arange(self.count + 1))
        return Rows(offsets.astype(np.int64), instant.astype(np.int64), *columns)


def _sum_by(group: np.ndarray, values: np.ndarray, groups: int) -> np.ndarray:
    """Sum the last axis by `group`."""
    flat = np.atleast_2d(values)
    cell = group + groups * np.arange(len(flat))[:, None]
    sums = np.bincount(cell.ravel(), flat.ravel(), groups * len(flat)).astype(float)
    return sums.reshape(*values.shape[:-1], groups)

"""From values in time to the sample that a specification calls for, on a grid or in a study."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.covariates import align_covariates, months_from_zero
from waveatlas.extremes.sample import Instants, Sample
from waveatlas.extremes.specification import Specification
from waveatlas.sampling import calendars
from waveatlas.sampling.peaks import storm_peaks

_NOON = np.timedelta64(12, "h")


@dataclass(frozen=True)
class Sampler:
    """Makes samples of values `([location,] time)`, leaving out times that lack a covariate."""

    specification: Specification
    instants: Instants
    usable: np.ndarray  # (all times) those that are looked at
    time: np.ndarray  # (usable time)
    # Of storm peaks alone:
    instant: np.ndarray | None = None  # (usable time) -1 on a day that does not count
    days_in_month: ArrayLike = 1  # (instant)

    @classmethod
    def of(
        cls,
        time: np.ndarray,
        covariates: xr.DataArray | None,
        specification: Specification,
        days: np.ndarray | None = None,
    ) -> "Sampler":
        """For block maxima, `time` is that of each. For storm peaks it is ascending.

        The rate of storms is then taken month by month, or day by day over the `days` given.
        """
        dates = time if days is None else days
        months = months_from_zero(dates)
        known, values = align_covariates(months, covariates, yearly=specification.is_annual)
        if specification.is_annual:
            starts = months - (calendars.first_month_of_years(months) or 0)
            return cls(specification, Instants.of_years(starts[known], values), known, time[known])
        dates, instants = dates[known], Instants.of_months(months[known], values)
        if specification.timing == "instant":
            moments = dates if days is None else dates + _NOON
            instants = instants._replace(season=calendars.season_of(moments))
        if specification.model == "gev":
            return cls(specification, instants, known, dates)

        if days is None:
            _, first, instant = np.unique(instants.months, return_index=True, return_inverse=True)
            instants, usable = Instants.of_months(instants.months[first], values[first]), known
            dates = dates[first]
        else:
            day, usable = time.astype("M8[D]"), np.ones(len(time), bool)
            instant = np.where(np.isin(day, dates), np.searchsorted(dates, day), -1)
        calendar = getattr(time[0], "calendar", "standard") if len(time) else "standard"
        lengths = calendars.days_in_months(calendars.months_of(dates), calendar)
        if specification.block == "year":
            instants = instants._replace(month_length=lengths / calendars.DAYS_A_YEAR)
        return cls(specification, instants, usable, time[usable], instant, lengths)

    def __call__(
        self, values: np.ndarray, coverage: ArrayLike = 1.0, threshold: ArrayLike | None = None
    ) -> Sample:
        """NaN is a gap. Maxima may have a `coverage`, and peaks a `threshold` for the quantile."""
        coverage = np.broadcast_to(coverage, values.shape)
        if not self.usable.all():
            values, coverage = values[..., self.usable], coverage[..., self.usable]
        observed = np.isfinite(values)
        if self.instant is None:
            if np.any(observed & ~(np.abs(coverage - 0.5) <= 0.5)):
                raise WaveAtlasError("coverage must be a fraction from 0 to 1 at every maximum")
            return Sample.of_maxima(self.instants, values, coverage, self.time)

        days = calendars.seconds_of(self.time) / 86400
        day = np.floor(days)
        counted = (np.diff(day, prepend=day[:1] - 1) > 0) & (self.instant >= 0)  # once a day
        starts = np.flatnonzero(counted)[np.diff(self.instant[counted], prepend=-1) > 0]
        seen = np.add.reduceat(observed & counted, starts, axis=-1) / self.days_in_month
        thresholds = self._quantiles(values, observed) if threshold is None else threshold
        values = np.atleast_2d(values)
        exceeds = observed & (values > np.reshape(thresholds, (-1, 1)))
        peaks = storm_peaks(values, exceeds, self.specification.separation_days or 0, days)
        owner, at = (index[self.instant[peaks[1]] >= 0] for index in peaks)
        instant, heights = self.instant[at], values[owner, at].astype(float)
        return Sample(self.instants, seen, owner, instant, heights, self.time[at], thresholds)

    def _quantiles(self, values: np.ndarray, observed: np.ndarray) -> np.ndarray:
        threshold = np.full(len(values), np.nan)
        for location in np.flatnonzero(observed.any(axis=1)):
            own = values[location, observed[location]].astype(float)
            threshold[location] = np.quantile(own, self.specification.threshold_quantile or 0)
        return threshold

"""Peaks over threshold with covariates, at any number of locations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.covariates import align_covariates, covariate_names, month_numbers
from waveatlas.extremes.fitting import Criterion, Search, Strategy, peak_samples
from waveatlas.extremes.kernel.problem import Samples
from waveatlas.extremes.layout import describe_fits
from waveatlas.extremes.locations import Design, fit_locations
from waveatlas.extremes.terms import ScaleLink, Terms, Trend
from waveatlas.sampling.checks import check_series
from waveatlas.sampling.peaks import storm_peaks

MIN_PEAKS = 30


def fit_pot(
    daily_maxima: xr.DataArray,
    covariates: xr.DataArray | None = None,
    *,
    threshold_quantile: float = 0.95,
    separation_days: int = 3,
    harmonics: int = 2,
    scale_link: ScaleLink = "log",
    criterion: Criterion = "aic",
    search: Strategy = "fast",
    shape_bound: float | None = 0.5,
    trend: Trend | None = None,
    terms: Sequence[str] | None = None,
    all_covariates: bool = False,
    min_peaks: int = MIN_PEAKS,
) -> xr.Dataset:
    """Select and fit the point process of Méndez et al. (2006) at each location.

    Parameters are constant within a month, as monthly covariates are, and describe the GEV of
    that month's maximum. So the result serves wherever that of `fit_gev` does.

    Parameters
    ----------
    daily_maxima
        One value a day on `time`, with any other dimensions as locations. Days that are NaN or
        absent are left out of the exposure.
    threshold_quantile
        Each location's threshold, as a quantile of its daily maxima.
    separation_days
        Exceedances fewer days apart than this belong to one storm.
    min_peaks
        Fewer storms get the status `too_few_data`.

    The other parameters and the result are those of `fit_gev`.
    """
    check_series(daily_maxima, "daily_maxima")
    months = month_numbers(daily_maxima, "daily maxima")
    usable, values = align_covariates(months, covariates)
    daily_maxima = daily_maxima.isel(time=usable)
    distinct, first = np.unique(months[usable], return_index=True)
    design = Design(
        Terms(harmonics, covariate_names(covariates), scale_link, trend),
        Search(criterion, search, shape_bound, terms, min_peaks),
        distinct,
        values[first],
        all_covariates,
    )
    sampler = PeakSampler.for_days(daily_maxima.time, threshold_quantile, separation_days)
    return describe_fits(
        fit_locations(daily_maxima, design, sampler),
        design.terms,
        [daily_maxima, covariates],
        trend_origin=design.trend_origin,
        model="pot",
        criterion=criterion,
        block="month",
        threshold_quantile=threshold_quantile,
        separation_days=separation_days,
    )


@dataclass(frozen=True)
class PeakSampler:
    """Turns daily maxima `(location, day)` into storm peaks and monthly exposure."""

    day: np.ndarray  # (day) counted from the first
    month_starts: np.ndarray  # (month) the first day of each that is present
    days_in_month: np.ndarray  # (month)
    threshold_quantile: float
    separation_days: int

    @classmethod
    def for_days(
        cls, time: xr.DataArray, threshold_quantile: float, separation_days: int
    ) -> "PeakSampler":
        if not 0 < threshold_quantile < 1:
            raise WaveAtlasError(f"threshold_quantile is {threshold_quantile}; use 0 < q < 1")
        dates = time.dt.floor("D").to_index()
        day = np.asarray((dates - dates[0]).days)
        steps = np.diff(day)
        if len(steps) and (steps.min() != 1):
            raise WaveAtlasError(
                "peaks over threshold need one value a day, in order; "
                "reduce a finer record with `daily_maxima` first"
            )
        _, starts = np.unique(month_numbers(time, "daily maxima"), return_index=True)
        lengths = time.dt.days_in_month.values[starts]
        return cls(day, starts, lengths, threshold_quantile, separation_days)

    def __call__(self, values: np.ndarray) -> tuple[Samples, dict[str, np.ndarray]]:
        observed = np.isfinite(values)
        threshold = np.array(
            [
                np.quantile(row[seen].astype(float), self.threshold_quantile)
                if seen.any()
                else np.nan
                for row, seen in zip(values, observed, strict=True)
            ]
        )
        exceeds = observed & (values > threshold[:, None])
        owner, day = storm_peaks(values, exceeds, self.separation_days, self.day)
        samples = peak_samples(
            values[owner, day],
            np.searchsorted(self.month_starts, day, side="right") - 1,
            threshold,
            np.add.reduceat(observed, self.month_starts, axis=1) / self.days_in_month,
            owner,
        )
        count = np.bincount(owner, minlength=len(values)).astype(np.int32)
        return samples, {"n_peaks": count, "threshold": threshold}

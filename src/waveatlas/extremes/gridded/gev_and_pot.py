"""`fit_gev` and `fit_pot`: seasonal models with covariates, at any number of locations."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes.covariates import are_annual, covariate_names, month_numbers
from waveatlas.extremes.gridded.fits_dataset import unexplained_notice
from waveatlas.extremes.gridded.location_fits import counted_coverage, fit_locations
from waveatlas.extremes.specification import (
    DAILY_THRESHOLD_QUANTILE,
    MIN_PEAKS,
    SEPARATION_DAYS,
    Criterion,
    Method,
    Specification,
    Strategy,
)
from waveatlas.extremes.terms import ScaleLink, Terms, Trend
from waveatlas.sampling.calendars import seconds_of
from waveatlas.sampling.checks import refuse_means, warn_of_missing_codes
from waveatlas.sampling.shifts import warn_of_change
from waveatlas.sampling.user_arrays import Data, as_covariates, as_series


def fit_gev(
    maxima: Data,
    covariates: Data | None = None,
    *,
    method: Method = "stepwise",
    harmonics: int = 2,
    scale_link: ScaleLink = "log",
    criterion: Criterion = "aic",
    search: Strategy = "fast",
    shape_bound: float | None = 0.5,
    trend: Trend | None = None,
    terms: Sequence[str] | None = None,
    all_covariates: bool = False,
    min_maxima: int | None = None,
    coverage: Data | None = None,
    cyclone: Data | None = None,
) -> xr.Dataset:
    """Fit a seasonal-only and a full GEV at each location (Izaguirre et al. 2012).

    Parameters
    ----------
    maxima
        One value a month on `time`, NaN where missing, with any other dimensions as locations.
        One value a year, in years from any month, is taken as annual maxima, without harmonics.
    covariates
        `time` × `mode`, matched to the maxima by month and used as given. Months that lack a
        covariate are left out of both models.
    method
        "shrinkage" keeps every term, under priors whose widths the data set: use it for design.
        "stepwise" is the papers' search, which switches terms on and off.
    harmonics
        How many harmonic pairs are candidates in each of location, scale and shape.
    scale_link
        Whether the terms add up to the scale's logarithm or to the scale itself.
    criterion
        What the stepwise search minimises.
    search
        "exhaustive" refits every candidate at every step; "fast" only those that their score or
        Wald statistic gives a chance.
    shape_bound
        The largest magnitude of shape allowed at any time of year, or with shrinkage of its mean;
        None for no bound.
    trend
        A candidate trend in location and scale, per year from the middle of the last year.
    terms
        Fit these terms, such as `["location_cos1", "shape"]`, and no others.
    all_covariates
        For the search: the full model is the seasonal one and every covariate.
    min_maxima
        Fewer maxima get the status `too_few_data`; by default 60 monthly or 15 annual ones.
    coverage
        The fraction of each month that was observed, as `monthly_maxima` gives it. A maximum then
        counts for that much of a month, so `min_coverage` can be as low as 0.25. With shrinkage,
        the whole result of `monthly_maxima` may be given as `maxima` instead.
    cyclone
        Whether each maximum is a cyclone's, as from `label_cyclones`. With shrinkage, cyclones
        are then a second kind of storm: the coefficients describe the ordinary storms, and
        `return_levels` gives the levels of both kinds together.

    Returns
    -------
    A Dataset laid out as `fits.nc`, lazy if `maxima` is. A location that fails has a `status`
    other than 0, and stops no other.

    Examples
    --------
    >>> import waveatlas
    >>> heights = waveatlas.sample_data("hindcast").wave_height
    >>> maxima = waveatlas.monthly_maxima(heights).maximum
    >>> fit = waveatlas.fit_gev(maxima, method="shrinkage")
    >>> fit.status.item(), round(fit.coefficient.sel(term="location").item(), 1)
    (0, 4.9)
    """
    series = as_series(maxima, "maxima")
    covariates = None if covariates is None else as_covariates(covariates)
    refuse_means(series, "maxima")
    is_annual = are_annual(month_numbers(series, "maxima"))
    specification = Specification(
        Terms(0 if is_annual else harmonics, covariate_names(covariates), scale_link, trend),
        block="year" if is_annual else "month",
        method=method,
        criterion=criterion,
        search=search,
        shape_bound=shape_bound,
        fixed=terms,
        all_covariates=all_covariates,
        min_events=min_maxima,
    )
    warn_of_missing_codes(series)
    warn_of_change(series)
    coverage = counted_coverage(maxima, coverage, specification)
    if isinstance(cyclone, xr.DataArray) and cyclone.dtype == bool:
        cyclone = cyclone.astype(np.int8)
    labels = None if cyclone is None else as_series(cyclone, "cyclone", usual="cyclone")
    return _with_notice(fit_locations(series, covariates, specification, coverage, labels))


def fit_pot(
    daily_maxima: Data,
    covariates: Data | None = None,
    *,
    threshold_quantile: float = DAILY_THRESHOLD_QUANTILE,
    separation_days: int = SEPARATION_DAYS,
    method: Method = "stepwise",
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
    """Fit the point process of Méndez et al. (2006) at each location.

    Parameters are constant within a month, as monthly covariates are, and describe the GEV of
    that month's maximum. So the result serves wherever that of `fit_gev` does, and the
    parameters that are not listed here are that function's.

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

    Examples
    --------
    >>> import waveatlas
    >>> heights = waveatlas.sample_data("hindcast").wave_height
    >>> daily = waveatlas.daily_maxima(heights).maximum
    >>> fit = waveatlas.fit_pot(daily, method="shrinkage")
    >>> fit.status.item(), round(fit.threshold.item(), 1)
    (0, 5.8)
    """
    series = as_series(daily_maxima, "daily_maxima")
    covariates = None if covariates is None else as_covariates(covariates)
    steps = np.diff(seconds_of(series["time"].values) // 86400)
    if steps.size and steps.min() != 1:
        raise WaveAtlasError(
            "peaks over threshold need one value a day, in order; "
            "reduce a finer record with `daily_maxima` first"
        )
    specification = Specification(
        Terms(harmonics, covariate_names(covariates), scale_link, trend),
        model="pot",
        threshold_quantile=threshold_quantile,
        separation_days=separation_days,
        method=method,
        criterion=criterion,
        search=search,
        shape_bound=shape_bound,
        fixed=terms,
        all_covariates=all_covariates,
        min_events=min_peaks,
    )
    warn_of_missing_codes(series)
    warn_of_change(series)
    return _with_notice(fit_locations(series, covariates, specification))


def _with_notice(fits: xr.Dataset) -> xr.Dataset:
    """Warn of largest values that the model cannot explain. Skips lazy fits."""
    if fits["status"].chunks is None and (notice := unexplained_notice(fits)):
        warn(notice, stacklevel=3)
    return fits

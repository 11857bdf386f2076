"""The seasonal GEV of block maxima, with covariates, at any number of locations."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.covariates import (
    align_covariates,
    covariate_names,
    month_label,
    month_numbers,
)
from waveatlas.extremes.fitting import Criterion, Search, Strategy, maxima_samples
from waveatlas.extremes.kernel.problem import Samples
from waveatlas.extremes.layout import describe_fits
from waveatlas.extremes.locations import Design, fit_locations
from waveatlas.extremes.terms import ScaleLink, Terms, Trend
from waveatlas.sampling.checks import check_series, refuse_means, warn_of_missing_codes

MIN_MONTHLY_MAXIMA = 60
MIN_ANNUAL_MAXIMA = 15


def fit_gev(
    maxima: xr.DataArray,
    covariates: xr.DataArray | None = None,
    *,
    harmonics: int = 2,
    scale_link: ScaleLink = "log",
    criterion: Criterion = "aic",
    search: Strategy = "fast",
    shape_bound: float | None = 0.5,
    trend: Trend | None = None,
    terms: Sequence[str] | None = None,
    all_covariates: bool = False,
    min_maxima: int | None = None,
) -> xr.Dataset:
    """Select and fit a seasonal-only and a full GEV at each location (Izaguirre et al. 2012).

    Parameters
    ----------
    maxima
        One value a month on `time`, NaN where missing, with any other dimensions as locations.
        One value a year is taken as annual maxima, which have no harmonics.
    covariates
        `time` × `mode`, matched to the maxima by month and used as given. Months that lack a
        covariate are left out of both models.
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
        The largest magnitude of shape allowed at any time of year; None for no bound.
    trend
        A candidate trend in location and scale, per year from the middle of the last year.
    terms
        Fit these terms, such as `["location_cos1", "shape"]`, instead of searching.
    all_covariates
        Make the full model the seasonal one plus every covariate in location and scale.
    min_maxima
        Fewer maxima get the status `too_few_data`; by default 60 monthly or 15 annual ones.

    Returns
    -------
    A Dataset laid out as `fits.nc`, lazy if `maxima` is. A location that fails has a `status`
    other than 0, and stops no other.
    """
    check_series(maxima, "maxima")
    refuse_means(maxima, "maxima")
    warn_of_missing_codes(maxima)
    months = month_numbers(maxima, "maxima")
    yearly = are_annual(months)
    if yearly:
        months, harmonics = months - months % 12, 0
    if min_maxima is None:
        min_maxima = MIN_ANNUAL_MAXIMA if yearly else MIN_MONTHLY_MAXIMA
    usable, values = align_covariates(months, covariates, yearly=yearly)
    design = Design(
        Terms(harmonics, covariate_names(covariates), scale_link, trend),
        Search(criterion, search, shape_bound, terms, min_maxima),
        months[usable],
        values,
        all_covariates,
        yearly,
    )
    return describe_fits(
        fit_locations(maxima.isel(time=usable), design, _sample),
        design.terms,
        [maxima, covariates],
        trend_origin=design.trend_origin,
        model="gev",
        criterion=criterion,
        block="year" if yearly else "month",
    )


def _sample(maxima: np.ndarray) -> tuple[Samples, dict[str, np.ndarray]]:
    samples = maxima_samples(maxima)
    return samples, {"n_maxima": np.diff(samples.offsets).astype(np.int32)}


def are_annual(months: np.ndarray) -> bool:
    """Tell annual maxima from monthly ones, and refuse what is neither."""
    distinct, counts = np.unique(months, return_counts=True)
    if counts.max() > 1:
        raise WaveAtlasError(
            f"the maxima hold {counts.max()} values for {month_label(distinct[counts.argmax()])}; "
            "reduce the record with `monthly_maxima` first"
        )
    years = len(np.unique(months // 12))
    if years == len(months):
        return True
    if len(months) < 1.5 * years:
        raise WaveAtlasError(
            f"{len(months)} maxima in {years} years are neither monthly nor annual; "
            "stamp annual maxima with one date in each calendar year"
        )
    return False

"""Monthly and annual return levels of fitted locations, with their intervals."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Literal

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, listing, warn
from waveatlas.extremes.distribution import period_of_rate, rate_of_period
from waveatlas.extremes.fit import Fit
from waveatlas.extremes.gridded.fits_dataset import climate_of, interval_for, stored_fit
from waveatlas.extremes.gridded.location_arrays import LocationArrays
from waveatlas.extremes.specification import INTERVAL_NAMES
from waveatlas.extremes.terms import check_fraction
from waveatlas.sampling.user_arrays import Data, as_covariates
from waveatlas.variables import LEVELS, STORM_KINDS, provenance


def return_levels(
    fits: xr.Dataset,
    covariates: Data | None = None,
    *,
    return_periods: Sequence[float] = (50,),
    confidence: float = 0.95,
    year: float | None = None,
    interval: Literal["shrinkage", "delta"] | None = None,
) -> xr.Dataset:
    """Return levels at each location of `fits`; NaN where its status is not 0.

    `annual_return_level` is exceeded once in T years: it solves equation 10 of Menéndez et al.
    (2009) for the full model, over all the months of `covariates`. `monthly_return_level` is
    exceeded once in T Januaries, say. With shrinkage it comes from the same model in the same
    way; after a stepwise search it is the seasonal-only model's quantile at 1/T.

    Each has a `_lower` and an `_upper` bound. The `interval` "shrinkage" is that of the shrinkage
    fit, stretched to hold the estimate. "delta" takes the model's terms as given, which is the
    default only where `terms` fixed them.

    If cyclones were fitted, those levels are of both kinds of storm. `ordinary_return_level` and
    `cyclone_return_level` are each kind's own, and cyclones govern where `cyclone_share` is over
    a half.

    A calendar month that a location never observed, as under ice, has no monthly level and no
    part in the annual one; `months_covered` counts the others. A trend is held at `year`, by
    default the last of the record.

    Examples
    --------
    >>> import waveatlas
    >>> heights = waveatlas.sample_data("hindcast").wave_height
    >>> maxima = waveatlas.monthly_maxima(heights).maximum
    >>> fit = waveatlas.fit_gev(maxima, method="shrinkage")
    >>> levels = waveatlas.return_levels(fit, return_periods=[10, 50])
    >>> levels.annual_return_level.values.round(1)
    array([ 9.6, 10.4])
    """
    periods = check_periods(return_periods)
    check_fraction("confidence", confidence, 0.95)
    fits = fits.compute()
    covariates = None if covariates is None else as_covariates(covariates)
    kind = interval_for(fits, interval)
    fit = stored_fit(fits, climate_of(fits, covariates, year), kind, confidence)
    for notice in _notices(fits, fit, periods, year):
        warn(notice)
    monthly = fit.specification.block == "month"
    wanted = {name: one for name, one in LEVELS.items() if monthly or "month" not in name}
    if fit.companion is None:
        del wanted["shrinkage_annual_return_level"]
    if fit.cyclones is not None:
        wanted |= STORM_KINDS
    results = LocationArrays(fits, wanted, return_period=periods, month=fits.month)
    if monthly:
        results.fill(np.arange(fits.status.size), {"months_covered": fit.climate.observed.sum(-1)})
    for block in results.blocks():
        results.fill_by_period(block, [_levels(fit.at(block), one, monthly) for one in periods])
    words = f"{100 * confidence:g}% {INTERVAL_NAMES[kind]}"
    dataset = results.dataset(confidence=confidence, interval=words)
    return dataset.assign_attrs(provenance(fits, covariates))


def _notices(fits: xr.Dataset, fit: Fit, periods: np.ndarray, year: float | None) -> Iterator[str]:
    yield from period_notices(periods)
    terms, attrs = fit.model.terms, fits.coefficient.attrs
    if year is not None and terms.trend is None:
        yield f"year={year} changes nothing, since these fits have no trend"
    if "covariate_min" in attrs:  # fits of formats 1 and 2 do not record it
        low, high = attrs["covariate_min"], attrs["covariate_max"]
        beyond = np.maximum(fit.climate.covariates - high, low - fit.climate.covariates)
        if far := list(compress(terms.covariates, (beyond > high - low).any(axis=0))):
            yield (
                f"the covariates {listing(far, 5)} lie far outside the range that was fitted, so "
                "the levels are extrapolated; check that they are scaled as they were in the fit"
            )


def period_notices(periods: Sequence[float] | np.ndarray) -> Iterator[str]:
    if short := [f"{period:g}" for period in periods if 1 < period < period_of_rate(1)]:
        yield (
            f"The level of {' or '.join(short)} years lies below the 1-year level. That one is "
            "exceeded once a year on average, and so in 63% of years: once in 1.58."
        )


def _levels(fit: Fit, period: float, monthly: bool) -> dict[str, np.ndarray]:
    values = dict(zip(level_names("annual"), fit.level(period), strict=True))
    if monthly:
        values |= zip(level_names("monthly"), fit.by_month.monthly_levels(period), strict=True)
    if fit.companion is not None:
        values["shrinkage_annual_return_level"] = fit.climate.level(fit.companion, period).value
    if fit.cyclones is not None:
        values |= zip(level_names("ordinary"), fit.ordinary.level(period), strict=True)
        values |= zip(level_names("cyclone"), fit.cyclone_level(period), strict=True)
        by_cyclones = fit.cyclone_rate(values["annual_return_level"])
        values["cyclone_share"] = np.minimum(by_cyclones / rate_of_period(period), 1)
    return values


def level_names(kind: str) -> list[str]:
    """The variables of a kind of level, such as "annual", and of its bounds."""
    return [f"{kind}_return_level{bound}" for bound in ("", "_lower", "_upper")]


def check_periods(return_periods: Sequence[float]) -> np.ndarray:
    periods = np.atleast_1d(np.asarray(return_periods, float))
    if not (len(periods) and np.isfinite(periods).all() and (periods >= 1).all()):
        raise WaveAtlasError(f"return periods must be 1 year or longer, not {return_periods}")
    return periods

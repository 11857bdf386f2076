"""Monthly and annual return levels of fitted locations, with delta-method intervals."""

from collections.abc import Sequence
from functools import partial
from typing import Literal

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes.gridded.fits_dataset import (
    climate_of,
    flat_models,
    shrunk_model,
    specification_of,
)
from waveatlas.extremes.gridded.location_arrays import LocationArrays
from waveatlas.extremes.model import Model, with_interval
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import check_choice
from waveatlas.sampling.user_arrays import Data, as_covariates
from waveatlas.variables import LEVELS, provenance

INTERVAL_NAMES = {
    "shrinkage": "shrinkage",
    "delta": "delta-method",
    "profile": "profile-likelihood",
    "bootstrap": "bootstrap",
}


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
    check_confidence(confidence)
    fits = fits.compute()
    covariates = None if covariates is None else as_covariates(covariates)
    specification, (full, seasonal) = specification_of(fits), flat_models(fits)
    shrunk, climate = shrunk_model(fits, full), climate_of(fits, covariates, year)
    kind = interval_kind(interval, specification, shrunk)
    monthly = specification.block == "month"
    wanted = {name: one for name, one in LEVELS.items() if monthly or "month" not in name}
    if shrunk is None or shrunk is full:
        del wanted["shrinkage_annual_return_level"]
    results = LocationArrays(fits, wanted, return_period=periods, month=fits.month)
    if monthly:
        results.fill(np.arange(fits.status.size), {"months_covered": climate.observed.sum(-1)})
    for block in results.blocks():
        here, model = climate.at(block), full.at(block)
        beside = model if shrunk is full else shrunk and shrunk.at(block)
        bounding = beside if kind == "shrinkage" else None
        by_month = model if shrunk is full else seasonal.at(block)
        by_period = []
        for period in periods:
            annual = with_interval(partial(here.level, period=period), model, bounding)
            values = dict(zip(level_names("annual"), annual.bounded(confidence), strict=True))
            if monthly:
                months = with_interval(
                    partial(here.monthly_levels, period=period), by_month, bounding
                )
                values |= zip(level_names("monthly"), months.bounded(confidence), strict=True)
            if beside is not None and beside is not model:
                level = annual.shrunk or here.level(beside, period)
                values["shrinkage_annual_return_level"] = level.value
            by_period.append(values)
        results.fill_by_period(block, by_period)
    dataset = results.dataset(interval=f"{100 * confidence:g}% {INTERVAL_NAMES[kind]}")
    return dataset.assign_attrs(provenance(fits, covariates))


def interval_kind(asked: str | None, specification: Specification, shrunk: Model | None) -> str:
    check_choice("interval", asked, (None, "shrinkage", "delta"))
    if shrunk is not None or (asked or specification.interval) == "delta":
        return asked or specification.interval
    if asked:
        raise WaveAtlasError("these fits hold no shrinkage fit; fit again without `terms`")
    warn(
        "these fits are of release 1.0.0, so their intervals take the selected terms as given and "
        "are too narrow; fit the data again",
        stacklevel=3,
    )
    return "delta"


def level_names(kind: str) -> list[str]:
    """The variables of an "annual" or "monthly" level and of its bounds."""
    return [f"{kind}_return_level{bound}" for bound in ("", "_lower", "_upper")]


def check_periods(return_periods: Sequence[float]) -> np.ndarray:
    periods = np.atleast_1d(np.asarray(return_periods, float))
    if not (len(periods) and np.isfinite(periods).all() and (periods >= 1).all()):
        raise WaveAtlasError(f"return periods must be 1 year or longer, not {return_periods}")
    return periods


def check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise WaveAtlasError(f"confidence is {confidence}; give a fraction such as 0.95")

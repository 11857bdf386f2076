"""How far the fits can be believed: all the work that refits, none of which needs the SOM."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.atlas.fitted_data import FittedData
from waveatlas.atlas.significance import fit_test_model
from waveatlas.atlas.skill import cross_validate
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes import quality
from waveatlas.extremes.bootstrap import fewest_replicates
from waveatlas.extremes.covariates import month_label
from waveatlas.extremes.fit import Fit
from waveatlas.extremes.gridded.fits_dataset import (
    climate_of,
    flat_models,
    specification_of,
    stored_fit,
)
from waveatlas.extremes.gridded.location_arrays import LocationArrays, by_location
from waveatlas.extremes.gridded.location_fits import counted_coverage
from waveatlas.extremes.gridded.return_levels import check_periods
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.terms import check_fraction
from waveatlas.sampling.user_arrays import Data, as_covariates, as_series
from waveatlas.variables import BOOTSTRAP, QUALITY, SKILL, TEST_MODEL, provenance

CHECKED_PERIOD = 10  # years: short enough that a record holds a few exceedances


def assess_fits(
    sample: Data,
    maxima: Data | None = None,
    covariates: Data | None = None,
    fits: xr.Dataset | None = None,
    fit: Callable[..., xr.Dataset] | None = None,
    *,
    folds: int = 5,
    bootstrap: int = 0,
    return_periods: Sequence[float] = (50,),
    confidence: float = 0.95,
    seed: int = 0,
    coverage: Data | None = None,
) -> xr.Dataset:
    """Fit quality, skill and bootstrap intervals at each location, for `build_atlas`.

    After `fit_gev`, call `assess_fits(maxima, covariates, fits)`. After `fit_pot`, call
    `assess_fits(daily_maxima, monthly_maxima, covariates, fits)`.

    Parameters
    ----------
    sample, covariates, fits
        Such that `fit_gev` or `fit_pot` made `fits` from `sample` and `covariates`.
    fit
        Only for fits stored by release 1.0.0, which do not record their options: the function
        that made them, with its options bound by `functools.partial`.
    maxima
        The monthly maxima that skill is scored on. By default they are `sample`.
    folds
        Blocks of years in the cross-validation, or 0 for none. Each costs about one more fit.
    bootstrap
        Samples in the bootstrap, or 0 for none. Each costs about one more fit. A location with
        cyclones has none.
    return_periods, confidence, seed
        Of the bootstrap. A location's draws depend on `seed` and on its own data alone.
    coverage
        As it was given to `fit_gev`.

    Returns
    -------
    The variables that `build_atlas` copies to the atlas, NaN where `status` is not 0, and the
    model with every PC on which it bases its test.

    Examples
    --------
    >>> import waveatlas
    >>> pressure = waveatlas.sample_data("pressure").sel(lat=slice(35, 65), lon=slice(-40, 0))
    >>> patterns = waveatlas.find_patterns(pressure, modes=3)
    >>> heights = waveatlas.sample_data("hindcast").wave_height
    >>> maxima = waveatlas.monthly_maxima(heights).maximum
    >>> fits = waveatlas.fit_gev(maxima, patterns.pc, method="shrinkage")
    >>> checks = waveatlas.assess_fits(maxima, patterns.pc, fits)
    >>> round(checks.fit_p_value.item(), 1)
    0.3
    """
    _check_options(folds, bootstrap, confidence, seed)
    *given, last = (one for one in (sample, maxima, covariates, fits) if one is not None)
    if len(given) < 2 or not isinstance(last, xr.Dataset) or "coefficient" not in last:
        raise WaveAtlasError("give `assess_fits` the maxima, the covariates and the fits, in order")
    fits, periods = last.compute(), check_periods(return_periods)
    coverage = counted_coverage(sample, coverage, specification_of(fits))
    sample, maxima = as_series(sample, "sample"), as_series(given[-2], "maxima")
    covariates = as_covariates(given[-1])
    data = FittedData(fits, sample, maxima, covariates, fit, coverage)
    specification, instants = data.sampler.specification, data.sampler.instants
    whole = stored_fit(fits, climate_of(fits, covariates), confidence=confidence)
    whole = replace(whole, specification=specification)
    seasonal_terms = by_location(fits.selected_seasonal, fits) == 1
    effective = by_location(fits.get("effective_terms", 0 * fits.status), fits)  # not in format 1

    models = flat_models(fits)

    wanted = TEST_MODEL | QUALITY | (SKILL if folds else {}) | (BOOTSTRAP if bootstrap else {})
    coords = {dim: fits[dim] for dim in ("term", "other_term", "month")}
    results = LocationArrays(fits, wanted, return_period=periods, **coords)
    for block in results.blocks():
        events, here = data.sample(block), whole.at(block)
        results.fill(block, fit_test_model(events, specification, seasonal_terms[block]))
        method, cyclones = specification.method, here.cyclones
        results.fill(
            block, quality.check_fit(here.model, events, method, effective[block], cyclones)
        )
        gev = here.model.distribution(instants.basis(specification.terms))
        level = here.estimate(CHECKED_PERIOD)
        results.fill(block, quality.exceedances(gev, events, level, cyclones))
        if folds:
            both = [model.at(block) for model in models]
            results.fill(
                block, cross_validate(events, specification, data.maxima[block], folds, both)
            )
        one_kind = events.ordinary.events == events.events  # cyclones are too few to bootstrap
        for index in np.flatnonzero(one_kind).tolist() if bootstrap else ():
            bounds = _bootstrap_bounds(here.at(index), events.at(index), periods, bootstrap, seed)
            results.fill(block[[index]], {name: np.array([one]) for name, one in bounds.items()})

    assessment = results.dataset().assign_attrs(provenance(fits, maxima, covariates))
    assessment.test_coefficient.attrs["fitted_months"] = " ".join(
        month_label(number) for number in (instants.months.min(), instants.months.max())
    )
    for name in SKILL if folds else ():
        assessment[name].attrs["folds"] = folds
    for name in BOOTSTRAP if bootstrap else ():
        assessment[name].attrs |= {"confidence": confidence, "samples": bootstrap}
    return assessment


def _bootstrap_bounds(
    fit: Fit, sample: Sample, periods: np.ndarray, count: int, seed: int
) -> dict[str, Any]:
    """The bootstrap's variables at one location."""
    draws = fit.bootstrap(sample, count, seed)
    annual = replace(fit, slow_intervals=draws)
    monthly = annual.by_month
    if fit.specification.interval == "delta":  # no shrinkage fit bounds both of its models
        monthly = replace(monthly, slow_intervals=monthly.bootstrap(sample, count, seed))
    variables: dict[str, Any] = {"n_bootstrap": draws.successes}
    for kind, level in (("annual", annual.level), ("monthly", monthly.monthly_levels)):
        _, lower, upper = np.stack([level(period) for period in periods], axis=1)
        name = f"{kind}_return_level_bootstrap"
        variables |= {f"{name}_lower": lower, f"{name}_upper": upper}
    return variables


def _check_options(folds: int, bootstrap: int, confidence: float, seed: int) -> None:
    if folds < 0 or folds == 1:
        raise WaveAtlasError(f"folds is {folds}; use 0 (no cross-validation) or at least 2")
    if bootstrap < 0 or seed < 0:
        raise WaveAtlasError("bootstrap and seed must not be negative")
    check_fraction("confidence", confidence, 0.95)
    if 0 < bootstrap < (fewest := fewest_replicates(confidence)):
        warn(
            f"{bootstrap} bootstrap samples make a {100 * confidence:g}% interval too narrow; "
            f"use at least {fewest}",
            stacklevel=3,
        )

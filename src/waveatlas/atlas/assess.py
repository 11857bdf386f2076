"""How far the fits can be believed: all the work that refits, none of which needs the SOM."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from waveatlas.atlas.bootstrap_bounds import Bootstrap
from waveatlas.atlas.fitted_data import FittedData
from waveatlas.atlas.significance import fit_test_model
from waveatlas.atlas.skill import cross_validate
from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.extremes import quality
from waveatlas.extremes.bootstrap import fewest_replicates
from waveatlas.extremes.covariates import month_label
from waveatlas.extremes.gridded.fits_dataset import climate_of, flat_models, specification_of
from waveatlas.extremes.gridded.location_arrays import LocationArrays, by_location
from waveatlas.extremes.gridded.location_fits import counted_coverage
from waveatlas.extremes.gridded.return_levels import check_confidence, check_periods
from waveatlas.sampling.user_arrays import Data, as_covariates, as_series
from waveatlas.variables import BOOTSTRAP, QUALITY, SKILL, TEST_MODEL, provenance

CHECKED_PERIOD = 10  # years: short enough that a record holds a few exceedances


def assess_fits(
    sample: Data,
    maxima: Data,
    covariates: Data,
    fits: xr.Dataset,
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

    Parameters
    ----------
    sample, covariates, fits
        Such that `fit_gev` or `fit_pot` made `fits` from `sample` and `covariates`.
    fit
        Only for fits stored by release 1.0.0, which do not record their options: the function
        that made them, with its options bound by `functools.partial`.
    maxima
        The monthly maxima that skill is scored on. For `fit_gev` they are `sample`.
    folds
        Blocks of years in the cross-validation, or 0 for none. Each costs about one more fit.
    bootstrap
        Samples in the bootstrap, or 0 for none. Each costs about one more fit.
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
    >>> checks = waveatlas.assess_fits(maxima, maxima, patterns.pc, fits)
    >>> round(checks.fit_p_value.item(), 1)
    0.3
    """
    _check_options(folds, bootstrap, confidence, seed)
    fits, periods = fits.compute(), check_periods(return_periods)
    if (fitted_as := specification_of(fits)).model == "gev":
        coverage = counted_coverage(sample, coverage, fitted_as.method)
    sample, maxima = as_series(sample, "sample"), as_series(maxima, "maxima")
    covariates = as_covariates(covariates)
    data = FittedData.of(fits, sample, maxima, covariates, fit, coverage)
    specification, instants = data.specification, data.sampler.instants
    full, seasonal = flat_models(fits)
    seasonal_terms = by_location(fits.selected_seasonal, fits) == 1
    shrinks = specification.method == "shrinkage"
    effective = by_location(fits.effective_terms, fits) if shrinks else None
    climate = climate_of(fits, covariates)
    resampling = Bootstrap(specification, periods, confidence, bootstrap, seed)

    wanted = TEST_MODEL | QUALITY | (SKILL if folds else {}) | (BOOTSTRAP if bootstrap else {})
    coords = {dim: fits[dim] for dim in ("term", "other_term", "month")}
    results = LocationArrays(fits, wanted, return_period=periods, **coords)
    for block in results.blocks():
        events, model = data.sample(block), full.at(block)
        results.fill(block, fit_test_model(events, specification, seasonal_terms[block]))
        shrunk_to = None if effective is None else effective[block]
        results.fill(block, quality.check_fit(model, events, shrunk_to))
        level = climate.at(block).level(model, CHECKED_PERIOD).value
        gev = model.distribution(instants.basis(model.terms))
        results.fill(block, quality.exceedances(gev, events, level))
        if folds:
            results.fill(block, cross_validate(events, specification, data.maxima[block], folds))
        for index, location in enumerate(block if bootstrap else ()):
            models = full.at(location), seasonal.at(location)
            bounds = resampling.bounds(events.at(index), *models, climate.at(location))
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


def _check_options(folds: int, bootstrap: int, confidence: float, seed: int) -> None:
    if folds < 0 or folds == 1:
        raise WaveAtlasError(f"folds is {folds}; use 0 (no cross-validation) or at least 2")
    if bootstrap < 0 or seed < 0:
        raise WaveAtlasError("bootstrap and seed must not be negative")
    check_confidence(confidence)
    if 0 < bootstrap < (fewest := fewest_replicates(confidence)):
        warnings.warn(
            f"{bootstrap} bootstrap samples make a {100 * confidence:g}% interval too narrow; "
            f"use at least {fewest}",
            WaveAtlasWarning,
            stacklevel=3,
        )

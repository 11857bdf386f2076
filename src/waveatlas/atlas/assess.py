"""How far the fits can be believed: all the work that refits, none of which needs the SOM."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from waveatlas.atlas import variables
from waveatlas.atlas.intervals import Bootstrap
from waveatlas.atlas.record import Record
from waveatlas.atlas.significance import fit_test_model
from waveatlas.atlas.skill import cross_validate
from waveatlas.atlas.variables import Results, by_location
from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.extremes import quality
from waveatlas.extremes.bootstrap import fewest_replicates
from waveatlas.extremes.covariates import month_label
from waveatlas.extremes.kernel.problem import Samples
from waveatlas.extremes.layout import climate_basis, flat_models, observed_months, provenance
from waveatlas.extremes.levels import CACHE_BLOCK, annual_weights, check_confidence, check_periods
from waveatlas.extremes.locations import Design
from waveatlas.extremes.model import Model
from waveatlas.extremes.rows import are_peaks, rows_of

CHECKED_PERIOD = 10  # years: short enough that a record holds a few exceedances


def assess_fits(
    sample: xr.DataArray,
    maxima: xr.DataArray,
    covariates: xr.DataArray,
    fits: xr.Dataset,
    fit: Callable[..., xr.Dataset],
    *,
    folds: int = 5,
    bootstrap: int = 0,
    return_periods: Sequence[float] = (50,),
    confidence: float = 0.95,
    seed: int = 0,
) -> xr.Dataset:
    """Fit quality, skill and bootstrap intervals at each location, for `build_atlas`.

    Parameters
    ----------
    sample, covariates, fits, fit
        Such that `fits = fit(sample, covariates)`, where `fit` is `fit_gev` or `fit_pot`, with
        any options bound by `functools.partial`.
    maxima
        The monthly maxima that skill is scored on. For `fit_gev` they are `sample`.
    folds
        Blocks of years in the cross-validation, or 0 for none. Each costs about one more fit.
    bootstrap
        Samples in the bootstrap, or 0 for none. Each costs about one more fit.
    return_periods, confidence, seed
        Of the bootstrap. A location's draws depend on `seed` and on its own data alone.

    Returns
    -------
    The variables that `build_atlas` copies to the atlas, NaN where `status` is not 0, and the
    model with every PC on which it bases its test.
    """
    _check_options(folds, bootstrap, confidence, seed)
    fits, periods = fits.compute(), check_periods(return_periods)
    record = Record.behind(fits, sample, maxima, covariates, fit)
    design = record.design
    full, seasonal = flat_models(fits)
    seasonal_terms = by_location(fits.selected_seasonal, fits) == 1
    observed = observed_months(fits).reshape(-1, 12)
    climate, month = climate_basis(design.terms, covariates.dropna("time"))
    resampling = Bootstrap(design, climate, periods, confidence, bootstrap, seed)

    wanted = variables.TEST_MODEL | variables.QUALITY
    wanted |= (variables.SKILL if folds else {}) | (variables.BOOTSTRAP if bootstrap else {})
    size = len(design.terms.names)
    sizes = {"term": size, "other_term": size, "return_period": len(periods), "month": 12}
    results = Results(fits, wanted, sizes)
    for block in results.blocks(CACHE_BLOCK):
        samples, floor = record.samples(block)
        weights = annual_weights(observed[block], month)
        level = full.at(block).level(climate, weights, CHECKED_PERIOD).value
        results.fill(block, fit_test_model(samples, design, seasonal_terms[block]))
        results.fill(block, _quality(samples, design, full.at(block), level))
        if folds:
            outcomes = record.maxima[block]
            results.fill(block, cross_validate(samples, design, outcomes, floor[:, None], folds))
        for index, location in enumerate(block if bootstrap else ()):
            models = full.at(location), seasonal.at(location)
            bounds = resampling.bounds(rows_of(samples, index), *models, weights[index])
            results.fill(block[[index]], {name: np.array([one]) for name, one in bounds.items()})

    assessment = results.dataset().assign_coords(term=fits.term, other_term=fits.other_term)
    assessment.attrs = provenance(fits, maxima, covariates)
    assessment.test_coefficient.attrs["fitted_months"] = " ".join(
        month_label(number) for number in design.months[[0, -1]]
    )
    for name in variables.SKILL if folds else ():
        assessment[name].attrs["folds"] = folds
    if bootstrap:
        assessment = assessment.assign_coords(
            month=fits.month,
            return_period=(
                "return_period",
                periods,
                {"long_name": "return period", "units": "year"},
            ),
        )
        for name in variables.BOOTSTRAP:
            if "month" in assessment[name].dims:
                assessment[name] = assessment[name].where(fits.years_observed.variable > 0)
            assessment[name].attrs |= {"confidence": confidence, "samples": bootstrap}
    return assessment


def _quality(
    samples: Samples, design: Design, model: Model, level: np.ndarray
) -> dict[str, np.ndarray]:
    gev, peaks = model.distribution(design.basis(model.terms)), are_peaks(samples)
    residuals = quality.gumbel_residuals(gev, samples)
    statistic = quality.anderson_darling(residuals)
    shape = model.coefficient[:, model.terms.names.index("shape")]
    covariates = np.count_nonzero(model.coefficient[:, model.terms.of_kind("covariate")], axis=1)
    share = covariates / np.diff(residuals.offsets)
    correlation, correlation_p_value = quality.lag_one(residuals, None if peaks else design.months)
    observed, expected = quality.exceedances(gev, samples, level)
    return {
        "anderson_darling": statistic,
        "fit_p_value": quality.anderson_darling_p_value(
            statistic, shape, peaks=peaks, covariate_share=share
        ),
        "lag1_correlation": correlation,
        "lag1_p_value": correlation_p_value,
        "exceedances_observed": observed,
        "exceedances_expected": expected,
    }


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

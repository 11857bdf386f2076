"""The atlas: return levels, and their anomalies under each weather type, at every location."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from waveatlas.atlas import significance
from waveatlas.atlas.anomaly import Departures, Nodes
from waveatlas.atlas.fitted_data import check_locations
from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.gridded.fits_dataset import climate_of, flat_models
from waveatlas.extremes.gridded.location_arrays import LocationArrays, by_location
from waveatlas.extremes.gridded.return_levels import return_levels
from waveatlas.extremes.model import Model
from waveatlas.extremes.terms import check_fraction
from waveatlas.variables import LATTICE, ORDINARY_ANOMALY, TEST_MODEL, provenance


def build_atlas(
    fits: xr.Dataset,
    assessment: xr.Dataset,
    patterns: xr.Dataset,
    weather_types: xr.Dataset,
    *,
    return_periods: Sequence[float] = (50,),
    level: float = 0.1,
    confidence: float = 0.95,
) -> xr.Dataset:
    """Project the fits onto the lattice of weather types (Izaguirre et al. 2012, section 4).

    The anomaly of the monthly return level is evaluated in every month of `patterns`, with any
    trend held at the end of the record, and averaged by weather type. Calendar months that a
    location never observed are left out there. If cyclones were fitted, the anomaly is that of the
    ordinary storms' level, since the PCs act on those alone.

    Parameters
    ----------
    fits, assessment
        From `fit_gev` or `fit_pot` with `patterns.pc` as covariates, and from `assess_fits`.
    return_periods
        In years.
    level
        Of the test behind `significant`, and the false-discovery rate of `significant_fdr`.
    confidence
        Of the intervals of the return levels.

    Returns
    -------
    A Dataset laid out as `atlas.nc`. Only `significant_fdr` depends on which other locations are
    given; every other variable is the same for a tile as for the whole map.

    Examples
    --------
    >>> import waveatlas
    >>> pressure = waveatlas.sample_data("pressure").sel(lat=slice(35, 65), lon=slice(-40, 0))
    >>> patterns = waveatlas.find_patterns(pressure, modes=3)
    >>> types = waveatlas.find_weather_types(patterns, pressure, rows=3, columns=3, starts=1)
    >>> heights = waveatlas.sample_data("hindcast").wave_height
    >>> maxima = waveatlas.monthly_maxima(heights).maximum
    >>> fits = waveatlas.fit_gev(maxima, patterns.pc, method="shrinkage")
    >>> checks = waveatlas.assess_fits(maxima, patterns.pc, fits, folds=0)
    >>> atlas = waveatlas.build_atlas(fits, checks, patterns, types)
    >>> round(atlas.annual_return_level.item(), 1), atlas.anomaly.dims
    (10.4, ('return_period', 'row', 'col'))
    """
    check_fraction("level", level, 0.1)
    fits = fits.compute()
    levels = return_levels(fits, patterns.pc, return_periods=return_periods, confidence=confidence)
    periods = levels.return_period.values
    check_locations(assessment.test_coefficient, fits, "assessment", "term")
    if not np.array_equal(patterns.time, weather_types.time):
        raise WaveAtlasError("the weather types are not those of these patterns' months")
    _check_bootstrap(assessment, periods, confidence)

    full, seasonal = flat_models(fits)
    test_terms = significance.terms_of_test(full.terms)
    test_coefficient, test_covariance, freedom = (
        by_location(assessment[name], fits) for name in TEST_MODEL
    )
    climate = climate_of(fits, patterns.pc)
    basis, month = climate.basis(full.terms), climate.month
    count = weather_types.sizes["row"] * weather_types.sizes["col"]
    nodes = Nodes(weather_types.weather_type.values, count)
    starts = [Nodes(types, count) for types in weather_types.weather_type_by_start.values]

    results = LocationArrays(
        fits, LATTICE, return_period=periods, row=weather_types.row, col=weather_types.col
    )
    for block in results.blocks():
        departures = Departures(full.at(block), seasonal.at(block), basis, month)
        tested = Model(
            test_terms, test_coefficient[block].astype(float), test_covariance[block].astype(float)
        )
        counted = climate.observed[block][:, month]
        by_period = []
        for period in periods:
            _, anomaly, effect = np.where(counted, departures.at(period), np.nan)
            estimate, error = significance.node_effects(
                tested, basis, month, counted, nodes, period
            )
            p_value = significance.two_sided_p_value(estimate / error, freedom[block, None])
            by_period.append(
                {
                    "anomaly": nodes.mean(anomaly),
                    "circulation_effect": nodes.mean(effect),
                    "tested_effect": estimate,
                    "tested_effect_standard_error": error,
                    "p_value": p_value,
                    "significant": p_value.astype(np.float32) <= level,
                    "significant_t_test": significance.t_test(anomaly, nodes) <= level,
                    "anomaly_mean": np.nanmean(anomaly, axis=1),
                    "anomaly_std": np.nanstd(anomaly, axis=1),
                    "anomaly_seed_spread": _seed_spread(anomaly, starts),
                }
            )
        results.fill_by_period(block, by_period)

    copied = assessment.drop_vars([*TEST_MODEL, "term", "other_term"])
    atlas = results.dataset().assign(levels.data_vars).assign(copied.data_vars)
    atlas.anomaly.attrs["fitted_months"] = assessment.test_coefficient.attrs["fitted_months"]
    for name in ("anomaly", "circulation_effect") if "n_cyclones" in fits else ():
        atlas[name].attrs["comment"] = ORDINARY_ANOMALY
    atlas.significant.attrs |= {"test": significance.TEST_NAME, "level": level}
    atlas.significant_t_test.attrs |= {"test": "t-test of the node's months", "level": level}
    atlas["significant_fdr"] = significance.control_false_discoveries(atlas.p_value, level)
    return atlas.assign_attrs(provenance(fits, patterns))


def _seed_spread(anomaly: np.ndarray, starts: list[Nodes]) -> np.ndarray:
    """How much the value that the lattice shows for a month owes to the SOM's training."""
    if len(starts) < 2:
        return np.full(len(anomaly), np.nan)
    shown = np.array([start.mean(anomaly)[:, start.weather_type] for start in starts])
    variance = np.where(np.isfinite(anomaly), shown.var(axis=0, ddof=1), np.nan)
    return np.sqrt(np.nanmean(variance, axis=1))


def _check_bootstrap(assessment: xr.Dataset, periods: np.ndarray, confidence: float) -> None:
    if "n_bootstrap" in assessment and not (
        np.array_equal(assessment.return_period, periods)
        and assessment.n_bootstrap.attrs["confidence"] == confidence
    ):
        raise WaveAtlasError(
            "the bootstrap was made for other `return_periods` or another `confidence`; "
            "give `assess_fits` and `build_atlas` the same"
        )

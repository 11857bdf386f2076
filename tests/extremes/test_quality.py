from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support.samples import of_maxima, of_peaks

from waveatlas.extremes import quality
from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.estimators import fit_sample
from waveatlas.extremes.sample import Instants
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import Terms


def constant(shape, size):
    return Gev(*(np.full(size, value) for value in (4.0, 0.8, shape)))


def test_anderson_darling_agrees_with_scipy():
    values = stats.genextreme.rvs(0.1, 4.1, 0.8, size=(2, 80), random_state=0)
    values[1, :30] = np.nan
    residuals = quality.gumbel_residuals(constant(-0.1, (2, 80)), of_maxima(values))
    known = {"c": 0.1, "loc": 4, "scale": 0.8}
    for statistic, row in zip(quality.anderson_darling(residuals), values, strict=True):
        peer = stats.goodness_of_fit(
            stats.genextreme, row[np.isfinite(row)], known_params=known, n_mc_samples=1
        )
        assert statistic == pytest.approx(peer.statistic)


def test_residuals_of_peaks_are_those_of_the_generalised_pareto():
    peaks = np.array([5.2, 6.0, 7.5])
    samples = of_peaks(peaks, [0, 1, 1], 5.0, np.ones(3))
    residuals = quality.gumbel_residuals(constant(-0.1, 3), samples)
    probability = stats.genpareto.cdf(peaks, -0.1, 5, 0.8 - 0.1 * (5 - 4))
    np.testing.assert_allclose(residuals.value, stats.gumbel_r.ppf(probability))


@pytest.mark.parametrize("shape", [-0.2, 0.0, 0.15])
def test_p_values_are_uniform_for_annual_maxima_far_from_those_of_the_calibration(shape):
    samples = of_maxima(stats.genextreme.rvs(-shape, 4, 0.8, (2000, 60), random_state=1))
    fit = fit_sample(samples, Specification(Terms(harmonics=0), shape_bound=None))
    p_value = quality.check_fit(fit.model, samples)["fit_p_value"]
    assert 0.07 < np.mean(p_value < 0.1) < 0.13
    assert 0.42 < np.mean(p_value < 0.5) < 0.58


def test_lag_one_pairs_only_neighbouring_months():
    scores = np.repeat(np.random.default_rng(0).normal(size=300), 2)
    residuals = of_maxima(stats.gumbel_r.ppf(stats.norm.cdf(scores)))
    correlation, p_value = quality.lag_one(residuals)
    assert correlation == pytest.approx(np.corrcoef(scores[1:], scores[:-1])[0, 1], abs=0.005)
    assert p_value < 1e-10
    twins_only = Instants.of_months(np.arange(600) + np.arange(600) // 2)
    assert quality.lag_one(replace(residuals, instants=twins_only))[0] == pytest.approx(1)


def test_exceedances_allow_for_gaps_and_exposure():
    gev, level, truth = constant(-0.1, 4), np.array([6.0]), stats.genextreme(0.1, 4, 0.8)
    counts = quality.exceedances(gev, of_maxima([7, 5, np.nan, 6.5]), level)
    np.testing.assert_allclose(np.ravel([*counts.values()]), [2, 3 * truth.sf(6)])
    counts = quality.exceedances(gev, of_peaks([7, 5.5], [0, 0], 5.0, [1, 0.5, 0, 1]), level)
    np.testing.assert_allclose(np.ravel([*counts.values()]), [1, -2.5 * truth.logcdf(6)])

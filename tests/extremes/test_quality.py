import numpy as np
import pytest
from scipy import stats

from waveatlas.extremes import quality
from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.fitting import Search, fit_samples, maxima_samples, peak_samples
from waveatlas.extremes.terms import Terms


def constant(shape, size):
    return Gev(*(np.full(size, value) for value in (4.0, 0.8, shape)))


def test_anderson_darling_agrees_with_scipy():
    values = stats.genextreme.rvs(0.1, 4.1, 0.8, size=(2, 80), random_state=0)
    values[1, :30] = np.nan
    residuals = quality.gumbel_residuals(constant(-0.1, (2, 80)), maxima_samples(values))
    known = {"c": 0.1, "loc": 4, "scale": 0.8}
    for statistic, row in zip(quality.anderson_darling(residuals), values, strict=True):
        peer = stats.goodness_of_fit(
            stats.genextreme, row[np.isfinite(row)], known_params=known, n_mc_samples=1
        )
        assert statistic == pytest.approx(peer.statistic)


def test_residuals_of_peaks_are_those_of_the_generalised_pareto():
    peaks = np.array([5.2, 6.0, 7.5])
    samples = peak_samples(peaks, [0, 1, 1], 5.0, np.ones(3))
    residuals = quality.gumbel_residuals(constant(-0.1, 3), samples)
    probability = stats.genpareto.cdf(peaks, -0.1, 5, 0.8 - 0.1 * (5 - 4))
    np.testing.assert_allclose(residuals.value, stats.gumbel_r.ppf(probability))


@pytest.mark.parametrize("shape", [-0.2, 0.0, 0.15])
def test_p_values_are_uniform_for_annual_maxima_far_from_those_of_the_calibration(shape):
    samples = maxima_samples(stats.genextreme.rvs(-shape, 4, 0.8, (2000, 60), random_state=1))
    terms = Terms(harmonics=0)
    basis = terms.basis(np.zeros(60))
    fit = fit_samples(samples, basis, terms, Search(shape_bound=None))
    statistic = quality.anderson_darling(
        quality.gumbel_residuals(fit.model.distribution(basis), samples)
    )
    p_value = quality.anderson_darling_p_value(statistic, fit.model.coefficient[:, 2], peaks=False)
    assert 0.07 < np.mean(p_value < 0.1) < 0.13
    assert 0.42 < np.mean(p_value < 0.5) < 0.58


def test_lag_one_pairs_only_neighbouring_months():
    scores = np.repeat(np.random.default_rng(0).normal(size=300), 2)
    residuals = maxima_samples(stats.gumbel_r.ppf(stats.norm.cdf(scores)))
    correlation, p_value = quality.lag_one(residuals, np.arange(600))
    assert correlation == pytest.approx(np.corrcoef(scores[1:], scores[:-1])[0, 1], abs=0.005)
    assert p_value < 1e-10
    twins_only = np.arange(600) + np.arange(600) // 2
    assert quality.lag_one(residuals, twins_only)[0] == pytest.approx(1)


def test_exceedances_allow_for_gaps_and_exposure():
    gev, level, truth = constant(-0.1, 4), np.array([6.0]), stats.genextreme(0.1, 4, 0.8)
    counts = quality.exceedances(gev, maxima_samples([7, 5, np.nan, 6.5]), level)
    np.testing.assert_allclose(np.ravel(counts), [2, 3 * truth.sf(6)])
    counts = quality.exceedances(gev, peak_samples([7, 5.5], [0, 0], 5.0, [1, 0.5, 0, 1]), level)
    np.testing.assert_allclose(np.ravel(counts), [1, -2.5 * truth.logcdf(6)])

import numpy as np
import pytest
from scipy import stats
from support.samples import of_maxima, of_peaks

from waveatlas.extremes.bootstrap import fewest_replicates, generator_for, interval, simulate
from waveatlas.extremes.model import DeltaEstimate, Model
from waveatlas.extremes.terms import Terms

TERMS = Terms(harmonics=0)
MODEL = Model(TERMS, np.array([4, np.log(0.8), -0.1]), np.zeros((3, 3)))
TRUTH = stats.genextreme(0.1, 4, 0.8)


def replicates(samples):
    return simulate(MODEL, samples, 3000, np.random.default_rng(0))


def test_simulated_maxima_follow_the_model_and_keep_the_gaps():
    drawn = replicates(of_maxima([1, np.nan, 1, 1]))
    assert (drawn.instant.reshape(3000, 3) == [0, 2, 3]).all()
    assert stats.kstest(drawn.value, TRUTH.cdf).pvalue > 0.01


def test_simulated_peaks_are_poisson_in_number_and_pareto_in_height():
    exposure = np.array([1, 0, 0.25, 1])
    drawn = replicates(of_peaks([6.0], [0], 4.5, exposure))
    assert (drawn.exposure == exposure).all()
    rate = np.bincount(drawn.instant) / 3000
    np.testing.assert_allclose(rate, -TRUTH.logcdf(4.5) * exposure, atol=0.04)
    assert stats.kstest(drawn.value, stats.genpareto(-0.1, 4.5, 0.75).cdf).pvalue > 0.01


def test_the_interval_of_a_normal_mean_is_students():
    draws = np.random.default_rng(0).normal(10, 2, (100_000, 5))
    means = DeltaEstimate(draws.mean(1), stats.sem(draws, 1), None)
    bounds = interval(DeltaEstimate(np.array(10.0), np.array(0.7), None), means, 0.9)
    np.testing.assert_allclose(bounds, stats.t.interval(0.9, 4, 10, 0.7), atol=0.02)


def test_a_bias_of_the_replicates_moves_the_interval_the_other_way():
    biased = DeltaEstimate(np.linspace(10, 12, 99), np.ones(99), None)
    lower, upper = interval(DeltaEstimate(np.array(10.0), np.array(1.0), None), biased)
    assert 8 < lower < upper < 10


def test_no_interval_where_most_replicates_failed():
    values = np.random.default_rng(0).normal(size=(100, 2))
    values[:10, 0] = values[:60, 1] = np.nan
    lower, _ = interval(
        DeltaEstimate(np.zeros(2), np.ones(2), None), DeltaEstimate(values, 1.0, None)
    )
    assert np.isfinite(lower[0]) and np.isnan(lower[1])


def test_draws_depend_on_the_seed_and_the_data_alone():
    def first(values, seed):
        return generator_for(of_maxima(values), seed).random()

    assert first([1.1, 2.2], 0) == first(np.float32([1.1, 2.2]), 0)
    assert len({first([1.1, 2.2], 0), first([1.1, 2.2], 1), first([1.1, 2.3], 0)}) == 3


@pytest.mark.parametrize(("confidence", "fewest"), [(0.9, 19), (0.95, 39), (0.99, 199)])
def test_fewest_replicates(confidence, fewest):
    assert fewest_replicates(confidence) == fewest

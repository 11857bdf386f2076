"""Pooling, the test of heights and the combination of intervals, against known answers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from waveatlas.calibration.factor import Factor
from waveatlas.calibration.statistics import height_test, pool, ratio_of_means


def pooled(*factors, error=0.01):
    return pool(np.array(factors), np.full(len(factors), error), 0.05, 0.95)


def test_one_buoy_and_the_place_each_stray_from_the_region():
    one = pooled(1.2, error=0)
    assert (one.spread, one.spread_source) == (approx(0.05), "default")
    assert one.upper == approx(1.2 * np.exp(1.96 * 0.05 * 2**0.5), abs=1e-4)


def test_two_buoys_can_only_raise_the_default_spread():
    assert pooled(1.16, 1.16).spread == approx(0.05)
    apart = pooled(1.0, 1.3)
    assert apart.spread_source == "two buoys" and apart.lower < 1 and apart.upper > 1.3


def test_many_buoys_measure_the_spread():
    factors = np.random.default_rng(0).lognormal(0.1, 0.1, 200)
    many = pooled(*factors)
    assert (many.spread, many.spread_source) == (approx(0.1, abs=0.01), "measured")
    assert np.mean((many.lower < factors) & (factors < many.upper)) == approx(0.95, abs=0.03)


@pytest.mark.parametrize("persistence", [0, 0.5])
def test_the_standard_error_allows_for_a_drifting_sensor(persistence):
    rng = np.random.default_rng(1)
    errors = rng.normal(0, 0.1, (4000, 60))
    for month in range(1, 60):
        errors[:, month] += persistence * errors[:, month - 1]
    model = rng.gumbel(4, 1, errors.shape)
    ratio, error = np.transpose(list(map(ratio_of_means, model, 1.2 * model * (1 + errors))))
    assert np.mean(abs(ratio - 1.2) < 1.96 * error) > 0.91


def test_the_test_of_heights_holds_its_level_when_both_sides_are_noisy():
    rng = np.random.default_rng(2)

    def rejected(exponent):
        storms = rng.lognormal(1.5, 0.35, (500, 2, 40))
        model, buoy = storms * rng.lognormal(0, 0.08, (2, *storms.shape))
        buoy = [[1.0], [1.3]] * buoy**exponent
        trials = map(zip, model, buoy)
        return np.mean([height_test(list(pairs))[1] < 0.05 for pairs in trials])

    assert rejected(1) == approx(0.05, abs=0.025) and rejected(1.15) > 0.9


@given(st.floats(0.1, 30), st.floats(0, 40), st.floats(0, 40))
def test_an_interval_is_exact_where_either_part_is_certain(level, below, above):
    raw = level, level - below, level + above
    assert Factor(1.2, 1.2, 1.2, 0.95, 3).apply(*raw) == approx([1.2 * x for x in raw], abs=1e-9)
    uncertain = Factor(1.2, 1.1, 1.4, 0.95, 3)
    assert uncertain.apply(level, level, level) == approx([k * level for k in (1.2, 1.1, 1.4)])
    _, lower, upper = uncertain.apply(*raw)
    assert lower < 1.2 * raw[1] and upper > 1.2 * raw[2]

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import integrate, stats

from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.scores import crps, quantile_score


def gev(shape):
    return Gev(np.array(4.0), np.array(0.8), np.array(shape))


@given(
    shape=st.floats(-0.5, 0.5).map(lambda shape: round(shape, 9)),
    outcome=st.floats(0, 15),
    floor=st.one_of(st.just(-np.inf), st.floats(0, 9)),
)
@example(shape=0.0, outcome=5.0, floor=-np.inf)
@example(shape=-0.4, outcome=9.0, floor=7.0)  # both above the upper end point
@example(shape=0.5, outcome=1.0, floor=0.5)  # both below the lower one
def test_crps_is_the_integral_that_defines_it(shape, outcome, floor):
    cdf = stats.genextreme(-shape, 4, 0.8).cdf
    start, step = max(floor, -30), max(floor, outcome)
    below = np.linspace(start, step, 20001)
    expected = integrate.simpson(cdf(below) ** 2, x=below)
    for first, last in pairwise(step + np.array([0, 20, 500, 1e4])):
        above = np.linspace(first, last, 20001)
        expected += integrate.simpson((1 - cdf(above)) ** 2, x=above)
    assert crps(gev(shape), outcome, floor) == pytest.approx(expected, abs=2e-6)


def test_quantile_score_weighs_the_two_sides_unequally():
    quantile = stats.genextreme.ppf(0.9, 0.1, 4, 0.8)
    scores = quantile_score(gev(-0.1), quantile + np.array([1, 0, -1]), 0.9)
    np.testing.assert_allclose(scores, [0.9, 0, 0.1], atol=1e-12)
    assert quantile_score(gev(-0.1), 2.0, 0.9, floor=quantile + 1) == 0


def test_a_missing_outcome_has_no_score():
    assert np.isnan(crps(gev(0.1), np.nan, 3.0)) and np.isnan(quantile_score(gev(0.1), np.nan, 0.9))

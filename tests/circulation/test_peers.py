"""What is too small to import a library for, against that library."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import false_discovery_control
from sklearn.metrics import adjusted_rand_score

from waveatlas.atlas.significance import _discoveries
from waveatlas.circulation.weather_types import _adjusted_rand_index


@given(st.lists(st.tuples(st.integers(0, 63), st.integers(0, 3)), min_size=2))
def test_the_adjusted_rand_index_is_scikit_learns(pairs):
    one, other = np.array(pairs, np.int16).T
    assert _adjusted_rand_index(one, other) == pytest.approx(adjusted_rand_score(one, other))


@given(st.lists(st.floats(0, 0.3), min_size=1))
def test_the_discoveries_are_scipys(p_values):
    expected = false_discovery_control(p_values) <= 0.1
    np.testing.assert_array_equal(_discoveries(np.array(p_values), 0.1), expected)

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from waveatlas.sampling.peaks import storm_peaks


def test_a_storm_with_two_crests_has_one_peak():
    values = np.array([0, 5, 0, 7, 7, 0, 0, 6, 0.0])
    assert storm_peaks(values, values > 1, 3)[0].tolist() == [3, 7]


@given(arrays(float, (3, 30), elements=st.integers(0, 9)), st.integers(1, 6))
def test_peaks_are_apart_and_locations_do_not_mix(values, separation):
    owner, day = storm_peaks(values, values > 6, separation)
    for location, row in enumerate(values):
        own = day[owner == location]
        assert own.tolist() == storm_peaks(row, row > 6, separation)[0].tolist()
        assert (np.diff(own) >= separation).all() and (row[own] > 6).all()
        assert row.max() <= 6 or row.argmax() in own

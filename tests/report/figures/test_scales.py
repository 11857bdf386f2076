import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import colormaps

from waveatlas.report.figures import scales

fields = st.lists(st.floats(-1e4, 1e4).map(lambda x: round(x, 4)) | st.just(np.nan), max_size=20)


@given(fields, st.booleans())
def test_a_sequential_scale_holds_its_values(values, whole):
    scale = scales.sequential(values, "YlGnBu", whole=whole)
    known = np.array(values)[np.isfinite(values)]
    assert (np.diff(scale.edges) > 0).all() and 2 <= len(scale.edges) <= 20
    assert ((scale.edges[0] - 1e-9 <= known) & (known <= scale.edges[-1] + 1e-9)).all()
    assert 1 <= len(scale.ticks(6)) <= 6


@given(fields)
def test_a_diverging_scale_is_neutral_at_zero(values):
    scale = scales.diverging(values, "RdBu_r")
    np.testing.assert_allclose(scale.edges, -scale.edges[::-1])
    np.testing.assert_allclose(scale.colours(0.0), colormaps["RdBu_r"](0.5))
    assert 0 in scale.ticks(6)


def test_a_wild_cell_extends_the_bar_instead_of_stretching_it():
    scale = scales.sequential(np.append(np.linspace(5, 12, 5000), 300), "YlGnBu")
    assert (scale.edges[-1], scale.extend) == (12, "max")


def test_cells_take_the_colours_of_the_bar():
    values = np.random.default_rng(0).normal(size=5000)
    scale = scales.diverging(values, "RdBu_r", steps=60)
    np.testing.assert_allclose(scale.colours(values), scale.mappable.to_rgba(values))

"""Rules for waves apply to waves only."""

import numpy as np
import pytest
from support.grids import save, wave_grid

from waveatlas import WaveAtlasWarning, open_waves

VALUES = [0, 0.001, 1.5, 150]

pytestmark = pytest.mark.filterwarnings("error::waveatlas.WaveAtlasWarning")


def read(folder, name, **attrs):
    stored = wave_grid(name=name)[name].assign_attrs(attrs)
    stored[0, 0] = VALUES
    found = open_waves(save(stored, folder / "a.nc"), variable=name)
    return found.values[0, 0], found.attrs["units"]


@pytest.mark.parametrize(
    ("name", "attrs"),
    [
        ("rr", {"units": "mm"}),
        ("precip", {"units": "inches"}),
        ("pr", {"units": "mm/day"}),
        ("tp", {"units": "m", "long_name": "Total precipitation"}),
        ("x", {"units": "cm", "standard_name": "thickness_of_rainfall_amount"}),
    ],
)
def test_rain_keeps_its_units_its_dry_days_and_its_downpours(tmp_path, name, attrs):
    values, units = read(tmp_path, name, **attrs)
    np.testing.assert_allclose(values, VALUES, rtol=1e-6)
    assert units == attrs["units"]


@pytest.mark.parametrize(
    ("name", "long_name"), [("VHM0_SW1", ""), ("x", "Swell train 1"), ("x", "Altura de ola")]
)
def test_other_heights_of_waves_are_in_metres_and_missing_at_zero(tmp_path, name, long_name):
    values, units = read(tmp_path, name, units="cm", long_name=long_name)
    np.testing.assert_allclose(values, [np.nan, np.nan, 0.015, 1.5], rtol=1e-6)
    assert units == "m"


def test_a_surge_may_be_zero(tmp_path):
    values, _ = read(tmp_path, "surge", units="m")
    np.testing.assert_allclose(values, [0, 0.001, 1.5, np.nan], rtol=1e-6)


def test_a_length_that_may_be_either_draws_a_notice(tmp_path):
    with pytest.warns(WaveAtlasWarning, match="zeros count as data"):
        values, _ = read(tmp_path, "x", units="m", long_name="Snow depth")
    np.testing.assert_allclose(values, VALUES, rtol=1e-6)
    (tmp_path / "other").mkdir()
    with pytest.warns(WaveAtlasWarning, match="is taken as a wave height"):
        values, _ = read(tmp_path / "other", "x", units="m")
    assert np.isnan(values).tolist() == [True, True, False, True]

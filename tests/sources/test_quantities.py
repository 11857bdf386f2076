"""Grids and records know the same names, and make the same choices."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from waveatlas import WaveAtlasWarning, open_waves, read_record


def write_point(path, units, **variables):
    time = pd.date_range("2003-01-01", periods=4, freq="3h")
    fields = {
        name: (("time", "lat", "lon"), np.resize(values, (4, 1, 1)), {"units": units})
        for name, values in variables.items()
    }
    xr.Dataset(fields, {"time": time, "lat": [41.0], "lon": [-9.0]}).to_netcdf(path)
    return path


@pytest.mark.parametrize("read", [open_waves, read_record])
class TestBothReaders:
    @pytest.mark.parametrize("name", ["HTSGW", "VAVH", "H13"])
    def test_know_each_name_of_wave_height(self, tmp_path, read, name):
        assert read(write_point(tmp_path / "a.nc", "m", **{name: 2.5})).max() == 2.5

    def test_prefer_the_energy_period(self, tmp_path, read):
        path = write_point(tmp_path / "a.nc", "s", VTM02=6.0, VTM10=8.0)
        assert read(path, variable="mean_period").max() == 8

    def test_share_the_largest_believable_wave(self, tmp_path, read):
        path = write_point(tmp_path / "a.nc", "m", hs=[2.0, 35.0, 29.0, 3.0])
        with pytest.warns(WaveAtlasWarning, match="impossible"):
            assert float(read(path).max()) == 29


def test_a_zero_crossing_period_asked_for_is_not_the_energy_period(tmp_path):
    path = write_point(tmp_path / "a.nc", "s", VTM02=6.0, VTM10=8.0)
    assert read_record(path, variable="Tz").max() == 6

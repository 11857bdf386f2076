"""Buoys and tracks in NetCDF, read as a record and as waves at sites."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from waveatlas import WaveAtlasError, open_waves, read_record

TIME = pd.date_range("2012-01-01", periods=6, freq="h")


def buoy(path, flags):
    heights = np.full((6, 2), np.nan)
    heights[:, 1] = [1.5, 2.5, 19.0, 3.25, 2.0, 1.0]
    variables = {
        "VHM0": (("TIME", "DEPTH"), heights, {"units": "m"}),
        "VHM0_QC": (("TIME", "DEPTH"), np.repeat(np.int8(flags), 2).reshape(6, 2)),
    }
    place = {"TIME": TIME, "LATITUDE": np.full(6, 44.25), "LONGITUDE": np.full(6, -3.5)}
    packing = {"dtype": "int32", "scale_factor": 0.001, "_FillValue": -2147483647}
    xr.Dataset(variables, place).to_netcdf(path, encoding={"VHM0": packing})
    return path


def test_an_in_situ_file_is_one_site(tmp_path):
    waves = open_waves(buoy(tmp_path / "buoy.nc", [1, 1, 4, 1, 1, 1]))
    assert (waves.dims, waves["lat"].item(), waves["lon"].item()) == (("time", "site"), 44.25, -3.5)
    np.testing.assert_allclose(waves[:, 0], [1.5, 2.5, np.nan, 3.25, 2, 1])


def test_a_real_in_situ_file_gives_both_readers_the_same_values(real_data):
    path = real_data / "formats/Faro_IR_TS_MO_6200200.nc"
    waves = open_waves(path).squeeze("site").dropna("time")
    np.testing.assert_allclose(waves, read_record(path), rtol=1e-6)


@pytest.mark.parametrize("read", [open_waves, read_record])
class TestBothReaders:
    def test_say_when_every_value_is_flagged(self, tmp_path, read):
        with pytest.raises(WaveAtlasError, match="flagged as bad"):
            read(buoy(tmp_path / "buoy.nc", [4] * 6))

    def test_refuse_a_satellite_track(self, tmp_path, read):
        variables = {
            "VAVH": ("time", np.full(6, 2.0), {"units": "m"}),
            "latitude": ("time", np.linspace(-20, 25, 6)),
            "longitude": ("time", np.linspace(100, 120, 6)),
        }
        packing = {"dtype": "int32", "scale_factor": 1e-6, "_FillValue": 2**31 - 1}
        xr.Dataset(variables, {"time": TIME}).to_netcdf(
            tmp_path / "pass.nc", encoding={"latitude": packing, "longitude": packing}
        )
        with pytest.raises(WaveAtlasError, match=r"track of a satellite.*-20\.0 to 25\.0"):
            read(tmp_path / "pass.nc")

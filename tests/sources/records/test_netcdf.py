import zipfile

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from waveatlas import WaveAtlasError, WaveAtlasWarning, monthly_maxima, read_record

TIMES = pd.date_range("2020-01-01", periods=4, freq="h")


def mooring(flags=(1, 1, 1, 1), **flag_attrs):
    heights = np.full((4, 3), np.nan)
    heights[:2, 1], heights[2:, 0] = [1, 2], [3, 4]  # the sensor's level changes at a refit
    return xr.Dataset(
        {
            "VHM0": (("TIME", "DEPTH"), heights, {"units": "m"}),
            "VHM0_QC": (("TIME", "DEPTH"), np.repeat(flags, 3).reshape(4, 3), flag_attrs),
            "TIME_QC": ("TIME", [1, 1, 1, 1]),
        },
        coords={"TIME": TIMES, "LATITUDE": [36.4], "LONGITUDE": [352.0]},
    )


@pytest.fixture
def read(tmp_path):
    def read(dataset, **options):
        dataset.to_netcdf(tmp_path / "buoy.nc")
        return read_record(tmp_path / "buoy.nc", **options)

    return read


def test_bad_values_and_bad_times_are_dropped_and_counted(read):
    dataset = mooring(flags=(1, 4, 2, 0))
    dataset["TIME_QC"][3] = 4
    with pytest.warns(WaveAtlasWarning, match="2 values flagged"):
        record = read(dataset)
    assert list(record.values) == [1, 3]
    assert (record["lat"], record["lon"]) == (36.4, -8)


def test_flags_mean_what_the_file_says_they_mean(read):
    dataset = mooring(flags=(3, 1, 3, 3), flag_values=[1, 3], flag_meanings="failed good")
    with pytest.warns(WaveAtlasWarning, match="1 values flagged"):
        assert list(read(dataset).values) == [1, 3, 4]


def test_several_filled_depths_are_refused(read):
    dataset = mooring()
    dataset["VHM0"][0, 2] = 1.5
    with pytest.raises(WaveAtlasError, match="several depths"):
        read(dataset)


def test_one_model_point_by_standard_name_in_centimetres_even_zipped(read, tmp_path):
    attrs = {"standard_name": "sea_surface_wave_significant_height", "units": "cm"}
    heights = np.array([110, 728, 90, 35], "float32").reshape(1, 4, 1)
    dataset = xr.Dataset(
        {"x1": (("latitude", "valid_time", "longitude"), heights, attrs)},
        coords={"valid_time": TIMES, "latitude": [38.0], "longitude": [-10.5]},
    )
    record = read(dataset)
    assert list(record.values) == [1.1, 7.28, 0.9, 0.35]
    with zipfile.ZipFile(tmp_path / "buoy.zip", "w") as archive:
        archive.write(tmp_path / "buoy.nc", "buoy.nc")
    xr.testing.assert_identical(read_record(tmp_path / "buoy.zip"), record)


def test_a_model_calendar_keeps_every_storm_in_its_month(read):
    time = xr.date_range("2001-01-01", periods=90, calendar="360_day", use_cftime=True)
    heights = np.ones(90)
    heights[59] = 7  # 30 February
    with pytest.warns(WaveAtlasWarning, match="repeated"):
        record = read(xr.Dataset({"hs": ("time", heights)}, coords={"time": time}))
    assert list(monthly_maxima(record)["maximum"].values) == [1, 7, 1]


def test_monthly_means_cannot_pass_for_maxima(read):
    means = ("time", [1.0, 2.0, 3.0], {"cell_methods": "time: mean"})
    record = read(xr.Dataset({"hs": means}, {"time": pd.date_range("2001", periods=3, freq="MS")}))
    with pytest.raises(WaveAtlasError, match="monthly means"):
        monthly_maxima(record)


def test_a_grid_is_not_a_record(real_data):
    with pytest.raises(WaveAtlasError, match="many places"):
        read_record(real_data / "formats/glo_java_wave_data.nc")


def test_a_real_mooring_matches_its_good_values(real_data):
    path = real_data / "formats/Faro_IR_TS_MO_6200200.nc"
    with pytest.warns(WaveAtlasWarning, match="7 values flagged"):
        record = read_record(path)
    with netCDF4.Dataset(path) as file:
        good = file["VHM0"][:, 1][file["VHM0_QC"][:, 1].filled(9) == 1]
    np.testing.assert_allclose(record, good, rtol=1e-6)
    assert record["time"][0] == np.datetime64("2016-06-06T13:00")

"""Directions are read as coming from, clockwise from north, whatever the data say they are."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from waveatlas import WaveAtlasError, open_waves, read_record

TIME = pd.date_range("2001-01-01", periods=4, freq="3h")
NORTH_EAST_SOUTH_WEST = [0, 90, 180, 270]


def table(folder, header, values, remark=""):
    rows = [f"{time};1.5;{value};10" for time, value in zip(TIME, values, strict=True)]
    path = folder / "record.csv"
    path.write_text("\n".join([f"# {remark}", f"time;Hs;{header};WDIR", *rows]))
    return path


@pytest.mark.parametrize(
    ("header", "remark", "values"),
    [
        ("MWD", "", NORTH_EAST_SOUTH_WEST),
        ("MWD (going to)", "", [180, 270, 0, 90]),
        ("MWD (deg, towards)", "", [180, 270, 0, 90]),
        ("MWD", "MWD: direction that the waves are going to", [180, 270, 0, 90]),
        ("MWD", "Directions follow the oceanographic convention", [180, 270, 0, 90]),
        ("MWD", "Wave direction, Cartesian convention", [270, 180, 90, 0]),
        ("MWD", "Waves: coming from, anticlockwise from east", [90, 0, 270, 180]),
        ("MWD", "Waves coming from, currents going to", NORTH_EAST_SOUTH_WEST),
        ("MWD", "WDIR: direction the wind is blowing to", NORTH_EAST_SOUTH_WEST),
        ("MWD", "Wave direction is coming from (not going to)", NORTH_EAST_SOUTH_WEST),
        ("MWD", "Wave direction relative to true north", NORTH_EAST_SOUTH_WEST),
        ("MWD (rad)", "", np.radians(NORTH_EAST_SOUTH_WEST)),
    ],
)
def test_a_table_is_read_in_the_convention_that_it_states(tmp_path, header, remark, values):
    record = read_record(table(tmp_path, header, values, remark), variable="wave_direction")
    np.testing.assert_allclose(record, NORTH_EAST_SOUTH_WEST, atol=1e-6)
    assert ("conversions" in record.attrs) == (list(values) != NORTH_EAST_SOUTH_WEST)


@pytest.mark.parametrize(
    "remark",
    ["Wave direction: anticlockwise from east", "Waves going to, in the nautical convention"],
)
def test_a_convention_that_is_not_clear_is_refused(tmp_path, remark):
    with pytest.raises(WaveAtlasError, match="cannot tell how its directions are counted"):
        read_record(table(tmp_path, "MWD", [1, 2, 3, 4], remark), variable="wave_direction")


def test_a_code_for_no_data_is_not_turned_into_a_direction(tmp_path):
    path = table(tmp_path, "MWD (going to)", [10, 999, 30, 40])
    with pytest.warns(match="1 impossible"):
        assert read_record(path, variable="wave_direction").values.tolist() == [190, 210, 220]


@pytest.mark.parametrize("read", [open_waves, read_record])
def test_netcdf_is_read_in_the_convention_of_its_standard_name(tmp_path, read):
    attrs = {"standard_name": "sea_surface_wave_to_direction", "units": "degree"}
    values = np.reshape([180.0, -90.0, 0.0, 90.0], (4, 1, 1))
    grid = xr.Dataset(
        {"theta": (("time", "lat", "lon"), values, attrs)},
        {"time": TIME, "lat": [40.0], "lon": [-10.0]},
    )
    grid.to_netcdf(tmp_path / "waves.nc")
    direction = read(tmp_path / "waves.nc", variable="wave_direction")
    assert direction.values.ravel().tolist() == NORTH_EAST_SOUTH_WEST

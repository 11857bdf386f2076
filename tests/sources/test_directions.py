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
        ("MWD (°N)", "", NORTH_EAST_SOUTH_WEST),
        ("MWD (degrees from true north)", "", NORTH_EAST_SOUTH_WEST),
        ("MWD", "Wave data of the Oceanographic Institute", NORTH_EAST_SOUTH_WEST),
        ("MWD", "Current speed, direction towards", NORTH_EAST_SOUTH_WEST),
        ("MWD", "", ["N", "east", "S", "w"]),
        ("MWD (rad)", "", np.radians(NORTH_EAST_SOUTH_WEST)),
    ],
)
def test_a_table_is_read_in_the_convention_that_it_states(tmp_path, header, remark, values):
    record = read_record(table(tmp_path, header, values, remark), variable="wave_direction")
    np.testing.assert_allclose(record, NORTH_EAST_SOUTH_WEST, atol=1e-6)
    assert ("conversions" in record.attrs) == (list(values) != NORTH_EAST_SOUTH_WEST)


@pytest.mark.parametrize(
    "remark",
    [
        "Wave direction: anticlockwise from east",
        "Waves going to, in the nautical convention",
        "Directions are mathematical angles",
    ],
)
def test_a_convention_that_is_not_clear_is_refused(tmp_path, remark):
    with pytest.raises(WaveAtlasError, match="cannot tell how its directions are counted"):
        read_record(table(tmp_path, "MWD", [1, 2, 3, 4], remark), variable="wave_direction")


@pytest.mark.parametrize(
    ("header", "remark"),
    [
        ("MWD", "Convention: oceanographic"),
        ("MWD", "Hs in metres; directions point toward the travel"),
        ("MWD", "Directions are given as to"),
        ("MWD", "Profiler, direction going to"),
        ("MWD (to, deg)", ""),
        ("to_dir", ""),
        ("WaveDirTo", ""),
    ],
)
def test_a_sign_of_another_convention_asks_for_the_option(tmp_path, header, remark):
    path, variable = table(tmp_path, header, [180, 270, 0, 90], remark), f"wave_direction={header}"
    with pytest.raises(WaveAtlasError, match="--direction-convention from or to"):
        read_record(path, variable=variable)
    record = read_record(path, variable=variable, direction_convention="to")
    assert record.values.tolist() == NORTH_EAST_SOUTH_WEST
    assert read_record(path, variable=variable, direction_convention="from")[0] == 180


def long_table(folder, name="record.csv", start="2010", **columns):
    frame = pd.DataFrame({"Hs": 2.0} | columns)
    frame.insert(0, "time", pd.date_range(start, periods=len(frame), freq="h"))
    frame.to_csv(folder / name, index=False)
    return folder / name


def bearings(centre, count=400):
    return np.round(np.random.default_rng(4).normal(centre, 20, count), 1) % 360


@pytest.mark.parametrize(
    ("code", "count", "centre"),
    [(-99.9, 1, 120), (-1, 2, 120), (-9, 150, 350), (0, 15, 220), (0, 150, 5), (99, 150, 280)],
)
def test_a_code_that_could_be_a_bearing_is_no_direction(tmp_path, code, count, centre):
    real = bearings(centre)
    real = real[real != code]
    path = long_table(tmp_path, MWD=[code] * count + list(real))
    with pytest.warns(match="dropped"), pytest.warns(match=f"{code} in 'MWD'.*no data"):
        np.testing.assert_array_equal(read_record(path, variable="wave_direction"), real)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "real",
    [
        np.round(bearings(0, 3000)),
        np.round(bearings(275, 3000) - 360),
        np.append(np.minimum(bearings(130), 180), [-178, -171]),
        np.round(bearings(0) / 10) * 10,
        np.repeat([0, 45, 90, 315], [300, 20, 5, 20]),
    ],
    ids=["about north", "negative", "just past south", "in tens", "in octants"],
)
def test_real_bearings_are_no_codes(tmp_path, real):
    record = read_record(long_table(tmp_path, MWD=real), variable="wave_direction")
    np.testing.assert_array_equal(record, real)


def test_a_code_may_fill_one_file_of_a_record(tmp_path):
    long_table(tmp_path, "a.csv", MWD=np.zeros(100))
    long_table(tmp_path, "b.csv", "2011", MWD=bearings(200))
    with pytest.warns(match="100 (impossible )?values"):
        record = read_record(tmp_path, variable="wave_direction")
    np.testing.assert_array_equal(record, bearings(200))


def test_a_convention_in_one_file_only_is_asked_about(tmp_path):
    long_table(tmp_path, "a.csv", **{"MWD (going to)": bearings(20)})
    long_table(tmp_path, "b.csv", "2011", MWD=bearings(20))
    with pytest.raises(WaveAtlasError, match=r"b\.csv does not say so.*--direction-convention"):
        read_record(tmp_path, variable="wave_direction")


@pytest.mark.parametrize("header", ["MWD", "MWD (deg)"])
def test_values_that_may_be_radians_are_asked_about(tmp_path, header):
    path = long_table(tmp_path, **{header: np.radians(bearings(300))})
    with pytest.raises(WaveAtlasError, match="--direction-units"):
        read_record(path, variable="wave_direction")
    record = read_record(path, variable="wave_direction", direction_units="radians")
    np.testing.assert_allclose(record, bearings(300))
    assert read_record(path, variable="wave_direction", direction_units="degrees").max() < 7
    assert read_record(path, direction_units="radians", direction_convention="to").max() == 2


@pytest.mark.parametrize(
    ("others", "chosen"),
    [
        (["Direction (deg)"], "Direction (deg)"),
        (["Dirp", "Wind speed"], "Dirp"),
        (["Dp", "Mean Dir"], "Mean Dir"),
        (["Dir", "VMDR"], "VMDR"),
        (["Dir", "WSPD"], None),
        (["Current dir"], None),
    ],
)
def test_a_plain_name_beside_the_height_is_the_direction_of_the_waves(tmp_path, others, chosen):
    path = long_table(tmp_path, **dict.fromkeys(others, (10, 20, 30)))
    if chosen:
        assert read_record(path, variable="wave_direction").attrs["column"] == chosen
    else:
        with pytest.raises(WaveAtlasError, match="found no mean wave direction"):
            read_record(path, variable="wave_direction")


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

"""Longitude conventions, regions, meshes and stations."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from support.grids import assert_same, hours, save, wave_grid

from waveatlas import WaveAtlasError, open_waves


def region(west, east, south=40, north=42):
    return {"south": south, "north": north, "west": west, "east": east}


@pytest.fixture(scope="module")
def globes(tmp_path_factory):
    """One global field, 10 degrees apart, as files that start at different meridians."""
    folder = tmp_path_factory.mktemp("globes")
    truth = wave_grid(hours(periods=2), lon=np.arange(0, 360, 10))
    layouts = [np.arange(0, 360, 10), np.arange(-180, 181, 10), np.arange(380, 20, -10)]
    return truth["swh"], [
        save(truth.sel(lon=lon % 360).assign_coords(lon=lon), folder / f"{number}.nc")
        for number, lon in enumerate(layouts)
    ]


@given(
    layout=st.integers(0, 2),
    west=st.integers(-180, 359),
    width=st.integers(10, 350),
    wrap=st.booleans(),
)
def test_any_region_of_any_global_layout(globes, layout, west, width, wrap):
    truth, files = globes
    east = (west + width + 180) % 360 - 180 if wrap else west + width
    start = (west + 180) % 360 - 180
    lon = np.array([x for x in range(start, start + width + 1) if x % 10 == 0], float)
    lon -= 360 * (lon[0] >= 180)
    found = open_waves(files[layout], region=region(west, east))
    assert_same(found, truth.sel(lon=lon % 360).assign_coords(lon=lon))


@pytest.mark.parametrize("whole", [None, region(0, 360), region(-180, 180)])
def test_the_globe_starts_at_the_date_line(globes, whole):
    for path in globes[1]:
        np.testing.assert_array_equal(open_waves(path, region=whole).lon, np.arange(-180, 180, 10))


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        ([170, 180, 190, 200], [170, 180, 190, 200]),
        ([-170, -160, 170, 180], [170, 180, 190, 200]),
        ([0, 10, 340, 350], [-20, -10, 0, 10]),
        (np.float32([350.1, 350.2, 350.3, 350.4]), [-9.9, -9.8, -9.7, -9.6]),
    ],
)
def test_regional_longitudes_are_continuous(tmp_path, stored, expected):
    dataset = wave_grid().assign_coords(lon=stored)
    waves = open_waves(save(dataset, tmp_path / "a.nc"))
    np.testing.assert_array_equal(waves.lon, expected)
    original = dataset["swh"].assign_coords(lon=dataset.lon % 360).sortby("lon")
    np.testing.assert_array_equal(waves, original.sel(lon=waves.lon.values % 360, method="nearest"))


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (region(20, 30), r"lies outside the data, which cover latitudes 40 to 42, longitudes -12"),
        (region(-12, -9, 0, 10), "lies outside"),
        (region(-13, -9), "partly outside"),
        (region(-12, -9, 41, 43), "partly outside"),
        (region(-9, -12), "partly outside"),
        (region(-11.8, -11.2), "between the points"),
        (region(-12, -9, 42, 40), "South must not exceed north"),
        ({"south": 1}, "needs south, north, west and east"),
    ],
)
def test_bad_regions(tmp_path, asked, message):
    with pytest.raises(WaveAtlasError, match=message):
        open_waves(save(wave_grid(), tmp_path / "a.nc"), region=asked)


def test_a_region_may_end_between_the_last_point_and_the_next(tmp_path):
    path = save(wave_grid(), tmp_path / "a.nc")
    assert open_waves(path, region=region(-12.9, -8.1, 39.1, 42.9)).shape == (16, 3, 4)


def curvilinear(shear):
    grid = wave_grid()
    lat, lon = (axis.values for axis in xr.broadcast(grid.lat, grid.lon))
    return xr.Dataset(
        {"hs": (("time", "y", "x"), grid["swh"].values, {"units": "m"})},
        coords={
            "time": grid.time,
            "y": ("y", [-1.0, 0, 1], {"standard_name": "grid_latitude", "units": "degrees"}),
            "latitude": (("y", "x"), lat + shear * np.arange(4)),
            "longitude": (("y", "x"), lon % 360),
        },
    )


def test_curvilinear_mesh_is_a_list_of_sites(tmp_path):
    mesh = curvilinear(shear=0.3)
    waves = open_waves(save(mesh, tmp_path / "a.nc"), region=region(-11, -9, 40.7, 41.7))
    assert waves.site.values.tolist() == ["y0_x3", "y1_x1", "y1_x2"]
    np.testing.assert_allclose([waves.lat, waves.lon], [[40.9, 41.3, 41.6], [-9, -11, -10]])
    np.testing.assert_array_equal(waves, mesh["hs"].values[:, [0, 1, 1], [3, 1, 2]])


def test_two_dimensional_coordinates_of_an_ordinary_grid(tmp_path):
    assert_same(open_waves(save(curvilinear(shear=0), tmp_path / "a.nc")), wave_grid()["swh"])


def nodes(dim="node"):
    return xr.Dataset(
        {
            "hs": (("time", dim), wave_grid()["swh"].values[:, 0], {"units": "m"}),
            "latitude": (dim, [40.0, 50, 41, 42]),
            "longitude": (dim, [179.0, 178, -179, 100]),
        },
        coords={"time": hours()},
    )


def test_unstructured_mesh_across_the_date_line(tmp_path):
    path = save(nodes(), tmp_path / "a.nc")
    waves = open_waves(path, region=region(170, -170))
    assert waves.site.values.tolist() == ["node0", "node2"]
    assert waves.lon.values.tolist() == [179, 181]
    np.testing.assert_array_equal(waves, nodes()["hs"][:, [0, 2]])
    with pytest.raises(WaveAtlasError, match="lies outside"):
        open_waves(path, region=region(0, 10))


def test_wavewatch_stations_with_names_and_repeated_positions(tmp_path):
    stations = nodes("station")
    for axis in ("latitude", "longitude"):
        stations[axis] = stations[axis].expand_dims(time=stations.time)
    stations["station_name"] = ("station", np.array(["44005  ", "a", "b", "c"], "S16"))
    waves = open_waves(save(stations, tmp_path / "a.nc", format="NETCDF3_CLASSIC"))
    assert waves.site.values.tolist() == ["44005", "a", "b", "c"]
    assert waves.lat.values.tolist() == [40, 50, 41, 42]
    np.testing.assert_array_equal(waves, stations["hs"])


def test_flagged_station_values_are_missing(tmp_path):
    stations = nodes("station")
    stations["hs_qc"] = xr.ones_like(stations["hs"], dtype="int8").drop_attrs()
    stations["hs_qc"][3, 1] = 4
    waves = open_waves(save(stations.transpose("station", "time"), tmp_path / "a.nc"))
    np.testing.assert_array_equal(waves, stations["hs"].where(stations["hs_qc"] == 1))


@pytest.mark.parametrize("layout", ["contiguous", "indexed", "padded"])
def test_stations_with_their_own_times(tmp_path, layout):
    time, heights = [0.0, 1, 2, 1, 3], [1.0, 2, 3, 4, 5]
    dims, extra = "obs", {}
    if layout == "contiguous":
        extra = {"row_size": ("station", [3, 2], {"sample_dimension": "obs"})}
    elif layout == "indexed":
        extra = {"index": ("obs", [0, 0, 0, 1, 1], {"instance_dimension": "station"})}
    else:
        dims = ("station", "obs")
        time, heights = (np.reshape([*values, np.nan], (2, 3)) for values in (time, heights))
    stations = xr.Dataset(
        {
            "hs": (dims, heights, {"units": "m"}),
            "time": (dims, time, {"units": "hours since 2001-01-01"}),
            "id": ("station", ["north", "south"], {"cf_role": "timeseries_id"}),
            "lat": ("station", [50, 40]),
            "lon": ("station", [-5, -9]),
            **extra,
        }
    )
    waves = open_waves(save(stations, tmp_path / "a.nc"))
    assert waves.site.values.tolist() == ["north", "south"]
    np.testing.assert_array_equal(waves.time, hours(periods=4, step=1))
    np.testing.assert_array_equal(waves.T, [[1, 2, 3, np.nan], [np.nan, 4, np.nan, 5]])


def test_one_point_is_one_site(tmp_path):
    point = wave_grid().isel(lat=1, lon=2)
    waves = open_waves(save(point, tmp_path / "a.nc"))
    assert (waves.dims, waves.lat.item(), waves.lon.item()) == (("time", "site"), 41, -10)
    np.testing.assert_array_equal(waves[:, 0], point["swh"])

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from waveatlas.crs import state_crs
from waveatlas.pipeline.analysis.joined_maxima import read_cells
from waveatlas.pipeline.publishing.tile_merging import merge_tiles
from waveatlas.pipeline.tiles import LAND_ALLOWANCE, rectangles, split_into_tiles
from waveatlas.storage import write_netcdf

masks = arrays(bool, array_shapes(min_dims=1, max_dims=2, max_side=15)).filter(np.any)


@given(masks, st.integers(1, 50))
def test_tiles_cover_the_grid_once_and_respect_their_size(sea, size):
    tiles = split_into_tiles(sea, size)
    assert [cell for tile in tiles for cell in range(tile.start, tile.stop)] == [*range(sea.size)]
    for start, stop, count in tiles:
        assert count == sea.ravel()[start:stop].sum() <= size
        assert 0 < stop - start <= LAND_ALLOWANCE * size


def test_tiles_are_balanced_by_sea_and_not_by_area():
    sea = np.random.default_rng(0).random((100, 100)) < np.linspace(0.2, 1, 100)[:, None]
    tiles = split_into_tiles(sea, 1000)
    assert np.ptp([tile.sea for tile in tiles]) <= 1
    assert tiles[0].stop - tiles[0].start > 2 * (tiles[-1].stop - tiles[-1].start)


@given(st.integers(1, 9), st.integers(1, 9), st.data())
def test_rectangles_are_a_run_of_cells_in_order(rows, columns, data):
    start = data.draw(st.integers(0, rows * columns - 1))
    stop = data.draw(st.integers(start + 1, rows * columns))
    cells = np.arange(rows * columns).reshape(rows, columns)
    boxes = list(rectangles(start, stop, cells.shape))
    assert [cell for box in boxes for cell in cells[box].ravel()] == [*range(start, stop)]
    assert len(boxes) <= 3


@pytest.fixture(params=["grid", "stations"])
def whole(request, tmp_path):
    values = np.random.default_rng(0).random((3, 5, 7)).astype("f4")
    values[:, 1:3, 2:] = np.nan
    coords = {"time": xr.date_range("2000-01", periods=3, freq="MS")}
    if request.param == "grid":
        dims, coords = ("lat", "lon"), coords | {"lat": np.arange(5.0), "lon": np.arange(7.0)}
    else:
        dims, values = ("site",), values.reshape(3, -1)
        coords |= {axis: ("site", np.arange(35.0)) for axis in ("lat", "lon")}
        coords["site"] = [f"Gijón {number}" for number in range(35)]
    maximum = xr.DataArray(values, coords, ("time", *dims), "maximum", {"units": "m"})
    write_netcdf(maximum.to_dataset(), tmp_path / "grid.nc")
    return maximum


def analyse(maximum):
    """Some of everything that a tile holds: floats, flags, labels and what all cells share."""
    scaled = xr.DataArray([1.0, 2.0], {"term": ["location", "shape"]}) * maximum
    flag = maximum.notnull().all("time").astype("i1").assign_attrs(flag_meanings="land sea")
    return xr.Dataset({"scaled": scaled, "flag": flag, "shared": 3.0}, attrs={"credit": "NOAA"})


def write_tiles(whole, size, folder):
    tiles = split_into_tiles(whole[0].notnull().values, size)
    paths = [folder / f"{tile.start}.nc" for tile in tiles]
    for tile, path in zip(tiles, paths, strict=True):
        write_netcdf(analyse(read_cells(whole, tile)), path)
    return paths


@pytest.mark.parametrize("size", [2, 9, 100])
def test_merged_tiles_are_the_analysis_of_the_whole(whole, size, tmp_path):
    merge_tiles(write_tiles(whole, size, tmp_path), tmp_path / "grid.nc", tmp_path / "merged.nc")
    state_crs(tmp_path / "merged.nc")  # as publishing it does
    write_netcdf(analyse(whole), tmp_path / "expected.nc")
    xr.testing.assert_identical(
        xr.load_dataset(tmp_path / "merged.nc"), xr.load_dataset(tmp_path / "expected.nc")
    )


def test_a_missing_tile_is_not_merged_over(whole, tmp_path):
    paths = write_tiles(whole, 9, tmp_path)
    with pytest.raises(ValueError, match="the grid has 35"):
        merge_tiles(paths[:-1], tmp_path / "grid.nc", tmp_path / "merged.nc")

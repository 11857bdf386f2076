import json
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

from waveatlas import WaveAtlasError, WaveAtlasWarning, daily_maxima
from waveatlas.pipeline.analysis import joined_maxima
from waveatlas.pipeline.analysis.tile_fits import _check_overlap
from waveatlas.pipeline.reading.reduction import _write_maxima
from waveatlas.pipeline.tiles import Tile
from waveatlas.storage import write_netcdf


def year(folder, number, coverage=1.0, lon=(0.0, 1.0), months=12):
    maximum = xr.DataArray(
        np.full((12, 1, 2), [number, np.nan], "f4"),
        {"time": xr.date_range(str(number), periods=12, freq="MS"), "lat": [0.0], "lon": [*lon]},
        attrs={"units": "m"},
    )[:months]
    reduced = xr.Dataset(
        {"maximum": maximum, "coverage": (maximum.notnull() * coverage).astype("f4")}
    )
    write_netcdf(reduced, path := folder / f"{number}.nc")
    return str(path)


def plan(folder, *years):
    out = str(folder / "maxima.nc"), str(folder / "tiles.json")
    joined_maxima.plan_tiles(years, *out, min_coverage=0.6, tile_size=10)
    return xr.load_dataset(out[0]), json.loads((folder / "tiles.json").read_text())


@pytest.mark.parametrize("in_memory", [10, 10**6], ids=["streamed", "whole"])
def test_absent_and_thin_years_are_missing_but_not_skipped(tmp_path, monkeypatch, in_memory):
    monkeypatch.setattr(joined_maxima, "VALUES_IN_MEMORY", in_memory)
    years = year(tmp_path, 2000, 0.6), year(tmp_path, 2002, 0.59), year(tmp_path, 2003)
    maxima, tiles = plan(tmp_path, *years)
    np.testing.assert_equal(maxima.maximum.values[::12, 0, 0], [2000, np.nan, np.nan, 2003])
    np.testing.assert_allclose(maxima.coverage.values[::12, 0, 0], [0.6, 0, 0.59, 1])
    assert (maxima.sizes["time"], maxima.maximum.units, tiles) == (48, "m", [[0, 2, 1]])


def test_years_on_different_grids_are_refused(tmp_path):
    with pytest.raises(WaveAtlasError, match="not all on the same grid"):
        plan(tmp_path, year(tmp_path, 2000), year(tmp_path, 2001, lon=(0.5, 1.5)))


def test_nothing_observed_is_refused(tmp_path):
    with pytest.raises(WaveAtlasError, match="no location has a month that is 60% observed"):
        plan(tmp_path, year(tmp_path, 2000, 0.2))


def test_peaks_are_not_sought_in_monthly_input(tmp_path):
    with pytest.raises(WaveAtlasError, match="`pot` needs daily or finer waves"):
        joined_maxima.read_tile([year(tmp_path, 2000, months=0)], Tile(0, 2, 1))


def test_files_that_share_no_year_are_refused(tmp_path):
    waves, pressure = (xr.load_dataset(year(tmp_path, number)).maximum for number in (2000, 1990))
    with pytest.raises(WaveAtlasError, match=r"\(1990-1990\) and the waves \(2000-2000\) do not"):
        _check_overlap(waves, pressure)


@pytest.mark.parametrize("in_memory", [100, 10**6], ids=["streamed", "whole"])
def test_a_change_of_level_in_one_cell_is_noticed(tmp_path, monkeypatch, in_memory):
    monkeypatch.setattr(joined_maxima, "VALUES_IN_MEMORY", in_memory)
    days = xr.date_range("2001", "2012-12-31")
    heights = np.random.default_rng(0).gamma(4, 0.5, (days.size, 1, 2))
    heights[days.year >= 2009, 0, 1] *= 1.4
    waves = xr.DataArray(heights, {"time": days, "lat": [40.0], "lon": [-9.0, -8.5]})
    out = SimpleNamespace(daily=tmp_path / "daily.nc", monthly=tmp_path / "monthly.nc")
    _write_maxima(daily_maxima(waves), out)
    notice = r"change of level at 1 of 2 locations, most clearly in 2009-01, at lat 40, lon -8\.5"
    with pytest.warns(WaveAtlasWarning, match=notice):
        maxima, _ = plan(tmp_path, out.monthly)
    assert set(maxima.data_vars) == {"maximum", "coverage"}

"""Every kind of NetCDF result passes the IOOS compliance checker, which works offline."""

from copy import copy
from functools import cache

import netCDF4
import pytest
import xarray as xr
from compliance_checker.base import BaseCheck
from compliance_checker.cf import util
from compliance_checker.suite import CheckSuite
from support.forecasts import hindcasts
from typer.testing import CliRunner

from waveatlas.cli import app

# A recommendation only. The layout pc(time, mode) is part of the interface.
DIMENSION_ORDER = "dimensions are not in the recommended order"
# The checker searches a file for these thousands of times, which is most of its work.
SEARCHES = (
    "get_auxiliary_coordinate_variables",
    "get_axis_variables",
    "get_bounds_variables",
    "get_cell_boundary_variables",
    "get_climatology_variable",
    "get_latitude_variables",
    "get_longitude_variables",
    "get_time_variable",
    "get_time_variables",
    "get_z_variables",
)


@pytest.fixture(autouse=True)
def each_search_made_once(monkeypatch):
    """A file is open only for reading while it is checked, so the answers cannot change."""

    def remembered(search):
        answer = cache(search)
        return lambda dataset: copy(answer(dataset))

    for name in SEARCHES:
        monkeypatch.setattr(util, name, remembered(getattr(util, name)))


def findings(path):
    """The checker's errors and warnings, and any of its checks that could not run."""
    suite = CheckSuite()
    suite.load_all_available_checkers()
    with netCDF4.Dataset(path) as dataset:
        assert "standard_name_vocabulary" not in dataset.ncattrs()  # or it would fetch that table
        standard = dataset.Conventions.replace("CF-", "cf:")
        results, crashes = suite.run_all(dataset, [standard], skip_checks=[])[standard]
    assert results
    failed = [r for r in results if r.value[0] < r.value[1] and r.weight >= BaseCheck.MEDIUM]
    messages = [f"{r.name}: {message}" for r in failed for message in r.msgs or ["failed"]]
    return [*crashes, *(message for message in messages if DIMENSION_ORDER not in message)]


def faults_in(files):
    assert files
    return {path.name: found for path in files if (found := findings(path))}


@pytest.mark.slow
def test_a_grid_atlas_with_its_site_study(portugal_results):
    files = [*portugal_results.glob("*.nc"), *portugal_results.glob("studies/*/*.nc")]
    assert {"atlas.nc", "sites.nc", "indices.nc", "study.nc"} <= {path.name for path in files}
    assert faults_in(files) == {}


@pytest.mark.slow
def test_a_station_atlas_of_storm_peaks(station_results):
    names = ("daily_maxima.nc", "maxima.nc", "fits.nc", "atlas.nc")
    assert faults_in([station_results / name for name in names]) == {}


@pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")
def test_an_atlas_applied_to_new_pressure(portugal_results, tmp_path):
    pressure, out = portugal_results / "pressure.nc", tmp_path / "applied.nc"
    command = ["apply", str(portugal_results), str(pressure), "--out", str(out)]
    assert CliRunner().invoke(app, command, catch_exceptions=False).exit_code == 0
    assert findings(out) == []


@pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")
def test_an_atlas_applied_to_forecasts_over_a_window(portugal_results, tmp_path):
    pressure = xr.load_dataset(portugal_results / "pressure.nc").pressure
    forecasts = hindcasts(pressure, ["2015-01-01", "2015-07-01"], 6, 0.1, members=(0, 1))
    forecasts.assign_attrs(units="hPa").to_netcdf(tmp_path / "forecasts.nc")
    command = ["apply", portugal_results, tmp_path / "forecasts.nc", "--out", tmp_path / "a.nc"]
    command += ["--window", 2015, 2015, "--no-figures"]
    assert CliRunner().invoke(app, list(map(str, command)), catch_exceptions=False).exit_code == 0
    assert findings(tmp_path / "a.nc") == []


def test_the_checker_does_find_faults(portugal_results, tmp_path):
    (tmp_path / "a.nc").write_bytes((portugal_results / "indices.nc").read_bytes())
    with netCDF4.Dataset(tmp_path / "a.nc", "r+") as dataset:
        dataset["nao"].units = "waves"
    assert any("UDUNITS" in message for message in findings(tmp_path / "a.nc"))

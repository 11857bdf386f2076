import sys

import numpy as np
import pytest
import xarray as xr
from support.atlases import analyse, ncep, ncep_circulation, portugal_maxima, write_atlas

from waveatlas.cli import main

pytestmark = pytest.mark.filterwarnings("ignore:.*outside the range")


@pytest.fixture(scope="module")
def results(real_data, tmp_path_factory):
    patterns, types = ncep_circulation(real_data)
    fits, atlas = analyse(portugal_maxima(real_data), patterns, types)
    files = {"patterns": patterns, "weather_types": types, "fits": fits, "atlas": atlas}
    return write_atlas(tmp_path_factory.mktemp("portugal"), **files)


@pytest.fixture
def run(monkeypatch):
    """Run the command, and give its error message or 0."""
    monkeypatch.setattr("warnings.showwarning", None)  # `main` sets its own, until the test ends

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["waveatlas", "apply", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code

    return run


def test_the_atlas_of_portugal_is_reproduced_from_its_own_file(run, results, real_data, tmp_path):
    file, out = real_data / "ncep" / "slp_monmean_NH.nc", tmp_path / "applied.nc"
    assert run(results, file, "--out", out) == 0
    applied, atlas = xr.load_dataset(out), xr.load_dataset(results / "atlas.nc")
    assert applied.sizes["time"] == 929 and "NCEP" in applied.attrs["credit"]
    patterns, types = ncep_circulation(real_data)
    applied = applied.sel(time=patterns.time)
    np.testing.assert_allclose(applied.pc, patterns.pc, atol=1e-10)
    np.testing.assert_array_equal(applied.weather_type, types.weather_type)
    means = applied.anomaly[0].groupby(applied.weather_type).mean()
    np.testing.assert_allclose(means.values.reshape(atlas.anomaly.shape), atlas.anomaly, atol=1e-5)


def test_a_biased_ensemble_in_pascals_on_a_model_calendar(run, results, real_data, tmp_path):
    fields = ncep(real_data)
    model = 100 * (fields + xr.DataArray([2.0, -3.0], {"realization": [1, 2]}))
    model["time"] = xr.date_range("2028-01-01", periods=876, freq="MS", calendar="360_day")
    model.attrs = {"units": "Pa"}
    model.to_dataset(name="psl").to_netcdf(tmp_path / "model.nc")
    out = tmp_path / "applied.nc"
    assert run(results, tmp_path / "model.nc", "--out", out, "--reference-period", 2028, 2100) == 0
    applied = xr.load_dataset(out)
    assert applied.anomaly.dims == ("return_period", "time", "realization", "lat", "lon")
    assert (
        ncep_circulation(real_data)[1].weather_type.values == applied.weather_type.values.T
    ).all()


def test_a_file_of_one_month(run, results, real_data, tmp_path):
    ncep(real_data)[-1:].to_netcdf(tmp_path / "december.nc")
    assert run(results, tmp_path / "december.nc", "--out", tmp_path / "applied.nc") == 0
    expected = ncep_circulation(real_data)[1].weather_type[-1]
    assert xr.load_dataset(tmp_path / "applied.nc").weather_type.item() == expected


def test_errors_leave_everything_as_it_was(run, results, real_data, tmp_path):
    file, out = tmp_path / "pressure.nc", tmp_path / "applied.nc"
    ncep(real_data)[:24, :5].to_netcdf(file)
    before = file.read_bytes(), (results / "atlas.nc").read_bytes()
    assert "partly outside" in run(results, file, "--out", out)
    assert "no atlas to apply" in run(tmp_path, file, "--out", out)
    assert "absent.nc" in run(results, tmp_path / "absent.nc", "--out", out)
    assert "is a folder" in run(results, file, "--out", tmp_path)
    assert "overwrite an input" in run(results, file, "--out", file)
    assert "overwrite an input" in run(results, file, "--out", results / "atlas.nc")
    assert list(tmp_path.iterdir()) == [file]
    assert before == (file.read_bytes(), (results / "atlas.nc").read_bytes())

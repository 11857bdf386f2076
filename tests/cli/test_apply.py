import sys

import eccodes
import numpy as np
import pytest
import xarray as xr
from support.atlases import analyse, ncep, ncep_circulation, portugal_maxima, write_atlas

from waveatlas import apply_atlas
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


@pytest.fixture(scope="module")
def cases(real_data):
    folder = real_data.parent / "cases" / "forecasts"
    if not folder.is_dir():
        pytest.skip(f"no forecasts at {folder}")
    return folder


@pytest.mark.parametrize("name", ["one_start.grib", "cfgrib_step.nc", "forecastMonth.nc"])
def test_a_seasonal_forecast_gives_its_months_own_pcs(results, real_data, cases, name):
    applied = apply_atlas(results, cases / f"seasonal_{name}")
    expected = ncep_circulation(real_data)[0].pc.sel(time=slice("2016-01", "2016-03"))
    np.testing.assert_array_equal(applied.time, expected.time)
    assert applied.sizes["number"] == 7 and abs(applied.pc - expected).max() < 1e-6


def test_two_starts_are_kept_apart(run, results, real_data, cases, tmp_path, capsys):
    assert run(results, cases / "seasonal_two_starts.grib", "--out", tmp_path / "a.nc") == 0
    assert "42 fields from 2 starts, 2016-01 to 2016-04" in capsys.readouterr().out
    applied = xr.load_dataset(tmp_path / "a.nc")
    for start, last, raised in (("2016-01-01", "2016-03", 0), ("2016-02-01", "2016-04", 5)):
        expected = apply_atlas(results, ncep(real_data).sel(time=slice(start, last)) + raised)
        expected = expected.reindex(time=applied.time)
        for name in ("pc", "weather_type", "anomaly"):
            found = applied[name].sel(start=start).isel(number=-1)
            np.testing.assert_allclose(found, expected[name], atol=1e-5)


def test_a_lagged_ensemble_has_one_start(results, cases):
    """The file keeps one bit of each value, so the truth is its own fields, decoded one by one."""
    file, fields = cases / "seasonal_ncep_lagged.grib", np.empty((3, 124, 23, 33))
    with file.open("rb") as stream, eccodes.StreamReader(stream) as messages:
        for message in messages:
            at = message["verifyingMonth"] - 202109, message["number"]
            fields[at] = message.data.reshape(23, 33) / 100
    coords = {
        "time": xr.date_range("2021-09", periods=3, freq="MS"),
        "number": range(124),
        "lat": np.linspace(75, 20, 23),
        "lon": np.linspace(-65, 15, 33),
    }
    applied, expected = (apply_atlas(results, one) for one in (file, xr.DataArray(fields, coords)))
    xr.testing.assert_allclose(applied.pc, expected.pc, atol=1e-4)
    assert applied.attrs["forecast_start"] == "2021-09" and list(applied.lead) == [1, 2, 3]


@pytest.mark.slow
def test_a_window_is_written_and_drawn(run, results, real_data, tmp_path, capsys):
    ncep(real_data).expand_dims(member=["a", "b"]).to_netcdf(tmp_path / "model.nc")
    options = "--window", 1948, 2020, "--no-monthly-maps", "--out", tmp_path / "future.nc"
    assert run(results, tmp_path / "model.nc", *options) == 0
    assert "Only the change that monthly pressure explains" in capsys.readouterr().out
    applied, atlas = xr.load_dataset(tmp_path / "future.nc"), xr.load_dataset(results / "atlas.nc")
    np.testing.assert_allclose(applied.annual_return_level, atlas.annual_return_level, rtol=1e-8)
    assert "anomaly" not in applied and applied.annual_return_level_change_spread.max() == 0
    assert {path.stem for path in (tmp_path / "future-figures").glob("*.png")} == {
        "annual_return_level_change_50yr",
        "weather_type_frequency_change",
    }

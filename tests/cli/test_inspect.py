import json
import subprocess
import sys

import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

from waveatlas import WaveAtlasError
from waveatlas.cli import app


def run(*arguments):
    return CliRunner().invoke(app, ["inspect", *map(str, arguments)], catch_exceptions=False)


def summary(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


@pytest.fixture
def record(tmp_path):
    times = pd.date_range("2001-01-01", "2001-04-10 21:00", freq="3h")
    heights = pd.Series(150.0, times, name="Hs")
    heights["2001-01-20 06:00"], heights["2001-01-21 06:00"] = 820, 0
    heights = heights.drop(heights["2001-02-05":"2001-02-24"].index)
    heights.rename_axis("time").to_csv(tmp_path / "buoy.csv")
    return tmp_path / "buoy.csv"


def test_json_holds_what_was_understood(record):
    found = summary(record, "--units", "cm")
    expected = {
        "variable": "wave_height",
        "units": "m",
        "start": "2001-01-01T00:00:00",
        "end": "2001-04-10T21:00:00",
        "step_seconds": 10800,
        "n_valid": 639,
        "n_usable_months": 2,
        "n_gaps": 1,
        "max": 8.2,
        "time_of_max": "2001-01-20T06:00:00",
    }
    assert {key: found[key] for key in expected} == expected
    assert found["coverage"] == pytest.approx(0.8, abs=0.01)
    assert found["dropped"]["zeros"] == 1 and "1 zeros" in found["warnings"][0]


def test_text_shows_the_same(record):
    text = run(record, "--units", "cm").stdout
    for fact in ("'Hs'", "3 hours", "(20.1 days)", "8.2 m on 2001-01-20 06:00"):
        assert fact in text


def test_a_doubtful_file_gives_one_line_and_no_traceback(record):
    command = [sys.executable, "-m", "waveatlas", "inspect", record, "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "buoy.csv" in done.stderr and "--units" in done.stderr


def test_an_own_index(tmp_path):
    (tmp_path / "amo.csv").write_text("date,amo\n2001-01,-0.2\n2001-02,0\n2001-04,0.3\n")
    found = summary(tmp_path / "amo.csv", "--index")
    assert (found["variable"], found["n_valid"], found["coverage"]) == ("amo", 3, 0.75)


@pytest.mark.parametrize(
    ("file", "variable", "kind", "n_valid", "highest"),
    [
        ("formats/46097.txt", None, "record", 2164, 5.7),
        ("formats/Faro_IR_TS_MO_6200200.nc", None, "record", 23179, 7.28),
        ("indices/soi.txt", None, "index", 889, 2.9),
        ("indices/norm.nao.monthly.b5001.current.ascii", None, "index", 841, 3.04),
        ("textbook/portpirie.csv", "SeaLevel", "record", 65, 4.69),
        ("textbook/fremantle.csv", "sea_level", "record", 86, 1.92),
        ("textbook/fort.csv", "Prec", "record", 36524, 4.63),
    ],
)
def test_real_records_and_indices(real_data, file, variable, kind, n_valid, highest):
    found = summary(real_data / file, *(["--variable", variable] if variable else []))
    assert (found["kind"], found["n_valid"], found["max"]) == (kind, n_valid, highest)


def test_a_real_hindcast_point_matches_pandas(real_data):
    files = sorted(real_data.glob("waverys-hossegor/*.csv"))
    table = pd.concat(map(pd.read_csv, files), ignore_index=True)
    found = summary(*files)
    assert (found["n_valid"], found["coverage"]) == (len(table), 1)
    assert found["max"] == pytest.approx(table["VHM0"].max())
    assert found["time_of_max"] == table["Datetime"][table["VHM0"].idxmax()].replace(" ", "T")


def test_a_real_grid_matches_xarray(real_data):
    path = real_data / "formats/glo_java_wave_data.nc"
    found, heights = summary(path), xr.load_dataset(path)["VHM0"]
    assert (found["kind"], found["n_valid"]) == ("grid", heights.count())
    assert found["max"] == pytest.approx(float(heights.max()))


@pytest.mark.parametrize(
    ("file", "held"),
    [
        ("formats/data_stream-oper_stepType-instant.nc", "sst"),
        pytest.param("formats/era5_u10v10_download.grib", "'u10', 'v10'", marks=pytest.mark.slow),
        ("indices/tele_index.nh", "'NAO', 'EA'"),
        ("textbook/rain.csv", "no date or year among 'rain_mm'"),
    ],
)
def test_real_files_without_waves_name_what_they_hold(real_data, file, held):
    if file.endswith(".grib"):
        pytest.importorskip("cfgrib")
    with pytest.raises(WaveAtlasError, match=held):
        run(real_data / file)


def test_a_conversion_is_shown_with_its_line(tmp_path):
    (tmp_path / "a.csv").write_text("# Hs in feet\ntime (UTC+2),Hs\n2001-01-01 02:00,10\n")
    assert summary(tmp_path / "a.csv")["conversions"] == [
        "shifted the times to UTC from UTC+2 (line 2: 'time (UTC+2)')",
        "converted 'Hs' from feet to m (line 1: '# Hs in feet')",
    ]
    assert "from feet to m (line 1" in run(tmp_path / "a.csv").stdout


@pytest.mark.parametrize("steps", [1, 5])
def test_a_pressure_file_needs_no_options(tmp_path, steps):
    axes = {"time": pd.date_range("2001", periods=steps), "lat": [40, 45], "lon": [0, 5]}
    xr.DataArray(101300.0, axes, list(axes), name="msl", attrs={"units": "Pa"}).to_netcdf(
        tmp_path / "a.nc"
    )
    found = summary(tmp_path / "a.nc")
    assert (found["variable"], found["units"], found["max"]) == ("pressure", "hPa", 1013)

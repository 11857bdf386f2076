import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.atlases import validation_design
from support.studies import quiet_study, storm_record
from typer.testing import CliRunner

from waveatlas import WaveAtlasError, read_record
from waveatlas.cli import app


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """One record in two files, with a wind column and a zero to drop."""
    folder = tmp_path_factory.mktemp("record")
    table = storm_record(years=10).to_series().round(3).to_frame("hs")
    table["wspd"] = (3 * table["hs"] + np.random.default_rng(0).uniform(0, 2, len(table))).round(1)
    table.iloc[5, 0] = 0
    table[:"1994"].to_csv(folder / "a.csv")
    table["1995":].to_csv(folder / "b.csv")
    return [str(folder / "b.csv"), str(folder / "a.csv")]


def fit(*arguments):
    return CliRunner().invoke(app, ["fit", *map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize(("model", "count"), [("gev", "n_maxima"), ("pot", "n_peaks")])
def test_json_is_all_that_is_printed(files, model, count):
    result = fit(*files, "--model", model, "--json")
    assert result.stderr.count("--method shrinkage") == 1  # as none was named
    summary = json.loads(result.stdout)
    assert {"loglik", "aic", "coefficients", count} <= set(summary) and summary["status"] == 0
    with pytest.warns(UserWarning):
        level = quiet_study(read_record(files), model=model).return_level(50)
    assert summary["annual_return_level"]["50"] == level._asdict()
    assert any("zero" in text for text in summary["warnings"])
    assert all(text in result.stderr for text in summary["warnings"])


def test_the_flags_reach_the_study(files, tmp_path):
    months = pd.date_range("1990-01-01", periods=120, freq="MS", name="time")
    pd.Series(np.random.default_rng(0).normal(size=120), months, name="mine").to_csv(
        tmp_path / "i.csv"
    )
    flags = (
        "--return-period 30 --height 6 --season Nov-Mar --confidence 0.9 --timing instant "
        "--scale-link identity --trend linear --year 1995 --harmonics 1 --criterion bic "
        "--event Anna=1993-02-01 --largest 0 --window 1992-1999 --wind --shape-bound inf "
        "--min-coverage 0.5 --search fast --name Cape --no-figures"
    )
    result = fit(*files, *flags.split(), "--covariate", f"mine={tmp_path}/i.csv", "--out", tmp_path)
    for shown in (
        "at Cape",
        "90% shrinkage",
        "Nov-Mar",
        "6.00 m",
        "without Anna",
        "1992-1999 only",
        "Wind (m s-1)",
    ):
        assert shown in result.stdout
    assert result.stdout == (tmp_path / "study.txt").read_text()
    summary = json.loads((tmp_path / "study.json").read_text())
    assert list(summary["annual_return_level"]) == ["30"]
    assert [len(genes) for genes in summary["chromosome"].split(".")] == [1, 1, 1, 1, 2, 2]
    chosen = {"timing": "instant", "criterion": "bic", "year": 1995, "min_coverage": 0.5}
    assert chosen.items() <= summary["options"].items()
    assert not (tmp_path / "figures").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--window 90-99", "write it as 1980-1999"),
        ("--model gpd", "use one of 'gev', 'pot'"),
        ("--event A=1991-01-01 --event A=1992-01-01", "another event has that name"),
    ],
)
def test_bad_flags(files, flags, message):
    with pytest.raises(WaveAtlasError, match=message):
        fit(*files, *flags.split())


@pytest.mark.slow
def test_a_short_record_ends_with_a_message_that_names_the_file(tmp_path):
    storm_record(years=2).to_series().to_frame("hs").to_csv(tmp_path / "short.csv")
    command = [sys.executable, "-m", "waveatlas", "fit", tmp_path / "short.csv", "--json"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (1, "")
    assert "short.csv: the record is too short" in result.stderr
    assert "Traceback" not in result.stderr


def test_a_grid_is_studied_at_the_sea_cell_nearest_to_a_place(tmp_path):
    sea = validation_design.sea(np.random.default_rng(0), years=6)
    scale = xr.DataArray([[1, 0.5], [0.7, np.nan]], {"lat": [39.0, 39.5], "lon": [350.0, 350.5]})
    grid = (sea + 0 * scale).assign(wave_height=sea.wave_height * scale)
    for name in grid:
        grid[name].attrs = sea[name].attrs
    grid.to_netcdf(tmp_path / "grid.nc")
    command = [
        "fit",
        str(tmp_path / "grid.nc"),
        "--method",
        "shrinkage",
        "--largest",
        "0",
        "--json",
    ]

    def run(*options):
        return CliRunner().invoke(app, [*command, *options], catch_exceptions=False)

    done = run("--lat", "39.5", "--lon", "-9.6", "--individual-waves", "--sectors", "225-315")
    summary = json.loads(done.stdout)
    assert summary["max"] == pytest.approx(0.7 * sea.wave_height.max())
    assert "at lat 39.5, lon -10, is 34.3 km away" in done.stderr
    assert summary["maximum_wave_height"].keys() == summary["annual_return_level"].keys()
    assert summary["period_variable"] == "peak_period" and summary["sector_return_level"]["270"]
    refusals = {
        "a place with --lat and --lon": (),
        "west is negative": ("--lat", "39.5", "--lon", "9.6"),
        "leave out --units": ("--lat", "39", "--lon", "-10", "--units", "ft"),
    }
    for message, options in refusals.items():
        with pytest.raises(WaveAtlasError, match=message):
            run(*options)

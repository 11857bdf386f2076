"""Whole runs against the stand-ins. The first runs the tutorial's own commands."""

import os
import re
import subprocess
import sys
import zipfile
from datetime import datetime
from functools import partial
from pathlib import Path

import pytest
import xarray as xr
import yaml
from support.cds import KEY, portugal, synthetic_file
from support.manual import blocks
from support.runs import QUICK, ROOT, WAVEATLAS, run_atlas

from waveatlas import (
    daily_maxima,
    fit_gev,
    label_cyclones,
    monthly_maxima,
    read_record,
    read_tracks,
)
from waveatlas.config import parse_config
from waveatlas.config.downloads import ADDRESSES, DownloadSettings
from waveatlas.pipeline.planning.run_plan import RunPlan
from waveatlas.sources.download.download_plan import plan_downloads
from waveatlas.sources.download.request import RUN_DATE

HOME = os.environ.get("HOME", "")
CALIBRATED = ("calibrat", "buoy_", "sheltered")
# Added to the tutorial's configs. They change no number.
TIME_SAVERS = {
    "buoys": {"outputs": {"studies": False}},
    "portugal": {"outputs": QUICK["outputs"], "compute": {"years_per_job": 32}},
}
SMALL = QUICK | {
    "pressure": {"source": "ncep", "period": [2018, 2020]},
    "waves": {
        "source": "era5",
        "period": [2019, 2019],
        "region": {"south": 38, "north": 39, "west": -11, "east": -10},
        "step_hours": 6,
    },
}


@pytest.fixture(autouse=True)
def environment(providers, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", HOME)  # for its caches of fonts and compiled code
    monkeypatch.setenv("CDSAPI_RC", str(tmp_path / "home" / ".cdsapirc"))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def follow_tutorial(folder):
    for language, text in blocks(ROOT / "docs" / "first-atlas.md"):
        if language == "text":
            Path(os.environ["CDSAPI_RC"]).write_text(text.replace("YOUR-TOKEN", KEY))
        if language in ("text", "console"):  # test_any_coast.py has the latter
            continue
        command = {"sh": ["sh", "-ec", text], "python": [sys.executable, "-c", text]}[language]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, text + done.stderr
        yield done.stdout + done.stderr
        if started := re.match(r"waveatlas init (\w+)", text):
            with (folder / started[1] / "config.yaml").open("a") as config:
                yaml.safe_dump(TIME_SAVERS[started[1]], config)


@pytest.mark.slow
def test_the_tutorial(noaa, cds, store, real_data, portugal_results, tmp_path, monkeypatch):
    monkeypatch.delenv("CDSAPI_KEY")
    store.values = portugal(real_data)
    printed = "".join(follow_tutorial(tmp_path))

    buoys = tmp_path / "buoys" / "results"
    with xr.open_dataset(buoys / "fits.nc") as fits:
        assert not fits["status"].any()
        tracks = read_tracks(real_data / "tracks/ibtracs-1980-2024.csv.gz")
        for buoy in ("44005", "42040"):
            record = read_record(sorted(real_data.glob(f"ndbc/{buoy}h*")))
            daily = daily_maxima(record.sel(time=slice("1980", None)))
            maxima = monthly_maxima(daily, min_coverage=0.25)
            place = {axis: fits[axis].sel(site=buoy).item() for axis in ("lat", "lon")}
            labels = label_cyclones(maxima.assign_coords(place), tracks)
            from_files = fit_gev(maxima, method="shrinkage", cyclone=labels)
            for count in ("n_maxima", "n_cyclones"):
                assert fits[count].sel(site=buoy) == from_files[count] > 0
            assert fits["aic_seasonal"].sel(site=buoy).item() == pytest.approx(
                from_files["aic"].item(), abs=0.01
            )
        assert "National Data Buoy Center" in fits.attrs["credit"]
    with xr.open_dataset(buoys / "indices.nc") as indices:
        assert set(indices) == {"nao", "pna", "soi"}
        assert "Climate Prediction Center" in indices.attrs["credit"]
    assert "soi,1," in (buoys / "tables" / "index_correlations.csv").read_text()
    assert "no record of 44005 for 2013, 2018-2024" in (buoys / "summary.txt").read_text()
    assert "National Data Buoy Center" in (buoys / "atlas.html").read_text()

    results = tmp_path / "portugal" / "results"
    for name in ("atlas", "fits", "sites", "maxima", "patterns", "weather_types", "indices"):
        with (
            xr.open_dataset(results / f"{name}.nc") as downloaded,
            xr.open_dataset(portugal_results / f"{name}.nc") as from_files,
        ):
            # The tutorial has no buoys, which must change no raw variable.
            added = [v for v in from_files.data_vars if v.startswith(CALIBRATED)]
            xr.testing.assert_equal(downloaded, from_files.drop_vars(added))
    with xr.open_dataset(results / "atlas.nc") as atlas:
        assert "Copernicus Climate Change Service" in atlas.attrs["credit"]
        assert "NOAA PSL" in atlas.attrs["credit"]
    assert (len(cds.jobs), noaa.count("slp.mon.mean")) == (0, 1)
    assert len(store.served) == len(set(store.served)) == 63
    assert printed.count("ERA5 swh 1989-2020: 63 requests") == 2  # by the dry run, and the run

    archive = tmp_path / "portugal.zip"
    subprocess.run([*WAVEATLAS, "archive", results, "--out", archive], check=True)
    with zipfile.ZipFile(archive) as members:
        members.extractall(tmp_path / "unpacked")
    assert KEY not in printed
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert [path.name for path in files if KEY.encode() in path.read_bytes()] == [".cdsapirc"]


@pytest.mark.slow
def test_a_dry_run_of_the_basin_preset_says_what_it_needs(providers, store, tmp_path):
    subprocess.run([*WAVEATLAS, "init", tmp_path, "--preset", "ne-atlantic"], check=True)
    config = yaml.safe_load((tmp_path / "config.yaml").read_text())
    done = run_atlas(tmp_path, config, "--", "--dry-run")
    jobs = dict(re.findall(r"^download_(\w+) +(\d+)$", done.stdout + done.stderr, re.MULTILINE))
    assert jobs == {"cpc": "1", "era5": "61", "ncep": "1"}
    assert "To download in all: 8,282 requests, about 36 GB" in done.stderr
    assert providers.asked == []


@pytest.mark.slow
def test_a_missing_key_stops_the_run_before_any_job(providers, monkeypatch, tmp_path):
    monkeypatch.delenv("CDSAPI_KEY")
    done = run_atlas(tmp_path, SMALL, check=False)
    assert done.returncode != 0
    assert "CDSAPI_KEY" in done.stderr
    assert "Traceback" not in done.stderr
    assert providers.asked == []


@pytest.mark.slow
def test_raw_years_are_dropped_and_only_new_or_unfinished_ones_fetched(cds, tmp_path, monkeypatch):
    config, work = SMALL | {"downloads": {"keep_raw": False}}, tmp_path / "results" / "work"

    def fetched_years(last, day, until="reduce_waves"):
        config["waves"] = SMALL["waves"] | {"period": [2019, last]}
        monkeypatch.setenv(RUN_DATE, day)
        cds.jobs.clear()
        run_atlas(tmp_path, config, "--", "--until", until)
        return sorted(year for job in cds.jobs for year in job["year"])

    cds.make_file = partial(synthetic_file, preliminary_from=datetime(2020, 12, 1))
    assert fetched_years(2020, "2021-02-01") == ["2019", "2020"]
    cds.make_file = synthetic_file
    assert fetched_years(2021, "2022-06-01") == ["2020", "2021"]

    # Neither another day nor a change of code repeats a download.
    (year,) = work.glob("waves-2019-*/")
    for file in year.rename(f"{str(year)[:-12]}{'0' * 12}").iterdir():  # as if by other code
        os.utime(file, (0, 0))
    assert fetched_years(2021, "2022-06-02", until="plan_tiles") == []
    assert list(work.glob("maxima-*/maxima.nc"))
    assert list(tmp_path.rglob("swh-*.nc")) == []
    (notice,) = RunPlan(parse_config(config), tmp_path, work.parent).notices
    assert "stand as earlier code read them" in notice


def test_the_manual_has_a_valid_config_and_the_true_addresses():
    ((_, example),) = blocks(ROOT / "docs" / "downloads.md")
    assert plan_downloads(parse_config(yaml.safe_load(example))).providers == ["cmems", "era5"]
    mirrors = (ROOT / "docs" / "download-cache.md").read_text(encoding="utf-8")
    for text in sum(ADDRESSES.values(), ()):
        assert f"`{text}`" in mirrors
    reference = (ROOT / "config" / "README.md").read_text(encoding="utf-8")
    for key in DownloadSettings.model_fields:
        assert f"`downloads.{key}`" in reference

"""What a run makes, and what running again does."""

import hashlib
import json
import subprocess
import sys
import zipfile

import pytest
import xarray as xr
import yaml
from support.comparing import assert_same_results
from support.runs import (
    INDICES,
    QUICK,
    ROOT,
    copy_run,
    demo_config,
    portugal_config,
    readme_config,
    run_atlas,
)

from waveatlas import __version__
from waveatlas.pipeline.result_paths import RESULTS

NETCDF = {"atlas", "fits", "maxima", "patterns", "pressure", "sites", "weather_types"}


def times(results, pattern):
    found = {path: path.stat().st_mtime_ns for path in results.glob(pattern) if path.is_file()}
    assert found
    return found


def published(results):
    return {name for name in RESULTS if (results / name).exists()}


def test_the_demo_makes_everything_and_calls_it_synthetic(demo_results):
    absent = {"indices.nc", "daily_maxima.nc", "reliability"}
    absent |= {"calibration.nc", "pairs.nc", "design.nc", "sea_states.nc"}  # no buoys or sectors
    absent |= {"cyclones.nc", "tracks.nc", "previous_edition", "changes.nc", "changes.txt"}
    assert published(demo_results) == set(RESULTS) - absent
    for name in NETCDF:
        with xr.open_dataset(demo_results / f"{name}.nc") as result:
            assert "Synthetic" in result.attrs["synthetic"]
            assert result.attrs["waveatlas_version"] == __version__
            assert result.attrs["config"] == (demo_results / "config.yaml").read_text()
    for text in ("summary.txt", "atlas.html", "studies/ireland/study.json"):
        assert "Synthetic" in (demo_results / text).read_text()
    report = "studies/ireland/report.html"
    assert f'href="{report}"' in (demo_results / "atlas.html").read_text()
    assert "Synthetic" in (demo_results / report).read_text()


def test_the_summary_counts_the_cells_and_credits_the_data(portugal_results):
    summary = (portugal_results / "summary.txt").read_text()
    assert "75 of 75 sea cells fitted, 0 flagged; 42 on land." in summary
    assert all(provider in summary for provider in ("Copernicus", "NCEP", "Climate Prediction"))
    assert "Synthetic" not in summary
    with xr.open_dataset(portugal_results / "atlas.nc") as atlas:
        cell = atlas.sel(return_period=50, lat=38, lon=-10.5).load()
    assert f"lisbon: {cell.calibrated_annual_return_level:.2f} m" in summary
    assert f"; raw {cell.annual_return_level:.2f} m" in summary
    assert "× 1.157" in summary and "3-hour sea states" in summary
    study = json.loads((portugal_results / "studies/lisbon/study.json").read_text())
    assert study["calibrated_annual_return_level"]["50"]["upper"] == pytest.approx(
        cell.calibrated_annual_return_level_upper.item(), abs=0.01
    )


def test_a_site_has_the_results_of_its_cell(portugal_results):
    site = xr.load_dataset(portugal_results / "sites.nc").sel(site="lisbon")
    for name in ("fits", "atlas", "maxima"):
        cell = xr.load_dataset(portugal_results / f"{name}.nc").sel(lat=38, lon=-10.5)
        for key in set(cell.data_vars) - {"anomaly_regional_mean"}:
            xr.testing.assert_allclose(site[key].variable, cell[key].variable, rtol=1e-6)
    assert site.daily_maximum.max() == site.maximum.max()
    assert site.annual_return_level_bootstrap_lower < site.annual_return_level


def test_every_file_read_has_its_checksum(portugal_results, real_data):
    read = json.loads((portugal_results / "inputs.json").read_text())
    assert [entry["role"] for entry in read] == ["pressure", "index"] + ["waves"] * 32 + [
        "buoy"
    ] * 2
    content = (real_data / "era5-portugal/2020.nc").read_bytes()
    assert (read[-3]["size"], read[-3]["sha256"]) == (
        len(content),
        hashlib.sha256(content).hexdigest(),
    )


@pytest.mark.slow
def test_plain_snakemake_gives_the_same_atlas(portugal_results, real_data, tmp_path):
    (tmp_path / "project").mkdir()
    (tmp_path / "project/data").symlink_to(real_data)
    config = readme_config(indices=INDICES, outputs=QUICK["outputs"], compute={"years_per_job": 32})
    (tmp_path / "project/atlas.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile"]
    done = subprocess.run(
        [*snakemake, "--cores", "2", "--configfile", "project/atlas.yaml"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert "75 of 75 sea cells fitted" in done.stderr, done.stderr
    names = [f"{name}.nc" for name in NETCDF]
    assert_same_results(tmp_path / "results/portugal", portugal_results, names)


@pytest.mark.slow
def test_a_second_run_does_nothing_and_can_be_reported(demo_results, tmp_path):
    results = copy_run(demo_results, tmp_path)
    before = times(results, "*.*") | times(results, "figures/*") | times(results, "work/*-*/*")
    assert "Nothing to do" in run_atlas(tmp_path, demo_config()).stdout
    assert all(path.stat().st_mtime_ns == time for path, time in before.items())

    from waveatlas.report.captions import caption

    run_atlas(tmp_path, demo_config(), "--", "--report", str(tmp_path / "report.zip"))
    with zipfile.ZipFile(tmp_path / "report.zip") as report:
        assert any(name.endswith("overview.png") for name in report.namelist())
        page = report.read("report/report.html").decode()
    assert caption("overview")[:30] in page
    assert "map linked to the lattice" in page


@pytest.mark.slow
def test_changing_the_config_redoes_little_and_leaves_nothing_stale(demo_results, tmp_path):
    results = copy_run(demo_results, tmp_path)
    earlier, fitted = published(results), times(results, "work/fits-*/*")

    failed = run_atlas(tmp_path, demo_config(sites={"alps": {"lat": 46, "lon": 9}}), check=False)
    assert failed.stderr.splitlines()[-1].startswith("Error: sites.alps: the nearest sea cell")
    assert not published(results)
    assert published(results / "superseded") == earlier

    smaller = {"rows": 4, "columns": 3, "starts": 1}
    run_atlas(tmp_path, demo_config(weather_types=smaller, sites={}, outputs=QUICK["outputs"]))
    assert times(results, "work/fits-*/*") == fitted
    assert earlier - published(results) == {
        "sites.nc",
        "figures",
        "tables",
        "studies",
        "atlas.html",
    }
    assert not (results / "superseded").exists()
    assert len(list(results.glob("work/atlas-*"))) == 1
    for name in NETCDF - {"sites"}:
        with xr.open_dataset(results / f"{name}.nc") as result:
            assert yaml.safe_load(result.attrs["config"])["weather_types"]["columns"] == 3
    with xr.open_dataset(results / "atlas.nc") as atlas:
        assert (atlas.sizes["row"], atlas.sizes["col"]) == (4, 3)


@pytest.mark.slow
def test_a_single_target_follows_the_config(demo_results, tmp_path):
    """New maxima mean new tiles, and Snakemake cannot yet tell what the target is made from."""
    results = copy_run(demo_results, tmp_path)
    corner = {"south": 50, "north": 52, "west": -14, "east": -12}
    config = demo_config(waves={"source": "demo", "region": corner}, sites={})
    dry = run_atlas(tmp_path, config, "--", "tables", "--dry-run")
    assert "write_tables" in dry.stdout + dry.stderr
    assert (results / "summary.txt").exists()

    run_atlas(tmp_path, config, "--", "atlas.nc")
    assert xr.load_dataset(results / "atlas.nc").lat.values.tolist() == [50, 52]
    assert published(results) == {"atlas.nc"}


@pytest.mark.slow
def test_peaks_over_threshold_feed_the_same_lattice(demo_results, tmp_path):
    from waveatlas import fit_pot

    results = copy_run(demo_results, tmp_path)
    options = {"threshold_quantile": 0.9, "separation_days": 2}
    keys = QUICK | {"model": "pot", "fit": options, "weather_types": {}, "sites": {}}
    run_atlas(tmp_path, demo_config(**keys))
    daily, patterns, fits, atlas = (
        xr.load_dataset(results / f"{name}.nc")
        for name in ("daily_maxima", "patterns", "fits", "atlas")
    )
    cell = {"lat": 50, "lon": -12}
    expected = fit_pot(daily.maximum.sel(cell), patterns.pc, **options)
    assert fits.n_peaks.sel(cell) == expected.n_peaks > 100
    assert fits.loglik.sel(cell).item() == pytest.approx(expected.loglik.item())
    assert atlas.anomaly.sel(cell).std() > 0.1


@pytest.mark.slow
def test_a_station_atlas_with_studies_and_reliability(real_data, tmp_path):
    odd = '<b>A & "B"</b>'
    stations = {
        "44005": {"lat": 43.2, "lon": -69.1, "path": f"{real_data}/ndbc/44005h*"},
        odd: {"lat": 29.2, "lon": -88.2, "path": f"{real_data}/ndbc/42040h2005*"},
    }
    (tmp_path / "wall.yaml").write_text(
        "variables: {Hs: {distribution: monthly_maximum, site: '44005'}}\nlimit_state: 9 - Hs"
    )
    keys = QUICK | {
        "waves": {"stations": stations},
        "sites": {},
        "reliability": {"sea wall": "wall.yaml"},
    }
    keys["outputs"] = QUICK["outputs"] | {"studies": True}
    done = run_atlas(tmp_path, portugal_config(real_data, **keys))
    results = tmp_path / "results"

    sites = xr.load_dataset(results / "sites.nc")
    assert sites.site.values.tolist() == ["44005", odd]
    assert (sites.n_maxima[0], sites.status.values.tolist()) == (378, [0, 2])
    assert sites.aic_seasonal[0] == pytest.approx(1093.82, abs=0.02)
    assert xr.load_dataset(results / "atlas.nc").anomaly.dims[-1] == "site"
    assert "1 of 2 locations fitted, 1 flagged (1 too few data)" in done.stdout
    assert f"Warning: Seasonal study: there is none of {odd}" in done.stdout
    assert json.loads((results / "studies/44005/study.json").read_text())["n_maxima"] == 378
    assert (results / "reliability/sea_wall/reliability.json").exists()
    assert str(real_data) not in sites.attrs["config"]

"""An atlas of a synthetic coast with cyclones, whose tracks are downloaded."""

import json
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest
from support.providers import serving
from support.runs import run_atlas
from support.small_results import random_pressure, random_waves, write_results
from support.tracks import strike, write_tracks

import waveatlas as wa
from waveatlas.archive.packing import write_archive
from waveatlas.archive.verification import rerun_archive
from waveatlas.config import parse_config
from waveatlas.pipeline.publishing.run_summary import write_summary
from waveatlas.report.page import write_page
from waveatlas.sources.download.download_plan import plan_downloads
from waveatlas.storage import load_result

FILE = "/ibtracs/ibtracs.since1980.list.v04r01.csv"
CONFIG = {
    "name": "cyclones",
    "pressure": {"source": "files", "path": "pressure.nc"},
    "waves": {"source": "files", "path": "waves.nc", "period": [2006, 2020]},
    "cyclones": {"source": "ibtracs", "distance_km": 400},
    "sites": {"struck": {"lat": 38, "lon": -14}},
    "patterns": {"modes": 2},
    "weather_types": {"method": "batch", "rows": 2, "columns": 2, "starts": 1},
    "fit": {"method": "shrinkage"},
    "validation": {"folds": 2, "bootstrap_sites": 0},
    "compute": {"tile_size": 15},
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")
def test_an_atlas_with_cyclones_is_that_of_the_functions_and_reruns_alone(tmp_path):
    waves = wa.sample_data("waves").wave_height.sel(lat=slice(36, 44), lon=slice(-18, -10))
    waves, fixes = strike(waves, 38, -14)
    waves.to_netcdf(tmp_path / "waves.nc")
    wa.sample_data("pressure").to_netcdf(tmp_path / "pressure.nc")
    with serving({FILE: write_tracks(tmp_path / "tracks.csv", fixes)}) as server:
        environment = server.environment | {"WAVEATLAS_CACHE": str(tmp_path / "cache")}
        run_atlas(tmp_path, CONFIG, env=environment)
        assert server.asked == [FILE]

    results = tmp_path / "results"
    atlas, pcs = load_result(results / "atlas.nc"), load_result(results / "patterns.nc").pc
    maxima = wa.monthly_maxima(wa.open_waves(tmp_path / "waves.nc").load())
    labels = wa.label_cyclones(maxima, wa.read_tracks(tmp_path / "tracks.csv"), distance_km=400)
    expected = wa.return_levels(wa.fit_gev(maxima, pcs, method="shrinkage", cyclone=labels), pcs)
    for name in expected:
        np.testing.assert_allclose(atlas[name], expected[name], rtol=1e-5, err_msg=name)
    assert (atlas.cyclone_share > 0.5).sum() == 9 and "Knapp" in atlas.credit

    study = json.loads((results / "studies/struck/study.json").read_text())
    row = pd.read_csv(results / "tables/site_return_levels.csv").iloc[0]
    level = study["annual_return_level"]["50"]
    assert [row.return_level, row.upper] == pytest.approx([level["estimate"], level["upper"]], 1e-4)
    assert row.cyclone_share > 0.9 and study["n_cyclones"] == 15
    for name in ("summary.txt", "atlas.html"):
        assert "govern the 50-year level at 9." in (results / name).read_text()
    for name in (
        "figures/cyclones",
        "figures/storm_kinds_50yr",
        "studies/struck/figures/storm_kinds",
    ):
        assert (results / f"{name}.png").is_file()

    write_archive(results, tmp_path / "atlas.zip")
    differences = rerun_archive(tmp_path / "atlas.zip", tolerance=1e-6, cores=2).differences
    assert "cyclone_return_level" in {one.variable for one in differences}
    assert not [one for one in differences if one.n_beyond]


@pytest.mark.parametrize(
    ("waves", "files"),
    [
        ({"region": {"south": 24, "north": 30, "west": -92, "east": -84}}, ["NA"]),
        ({"region": {"south": -20, "north": -10, "west": 175, "east": -175}}, ["SP"]),
        ({"region": {"south": -15, "north": -10, "west": 130, "east": 133}}, ["SI", "SP"]),
        ({"stations": {"a": {"path": "a.csv", "lat": 22, "lon": 121}}}, ["WP"]),
        ({"stations": {"a": {"path": "a.nc"}}, "period": [1970, 2020]}, ["ALL"]),
    ],
)
def test_the_files_of_the_basins_within_reach_are_downloaded(waves, files):
    grid = {"path": "waves.nc"} if "region" in waves else {}
    config = parse_config(CONFIG | {"sites": {}, "waves": {"source": "files", **grid, **waves}})
    plan = plan_downloads(config)
    assert [plan.requests[folder][0].variable for folder in plan.tracks] == files
    assert "IBTRACS" in " ".join(plan.forecast(plan.tracks))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fit": {}}, "not by a search"),
        ({"model": "pot"}, "only to monthly maxima"),
        ({"cyclones": {"source": "files"}}, "go together"),
        ({"cyclones": {"hours": 12}}, "no effect without a `source`"),
    ],
)
def test_a_config_that_would_leave_the_cyclones_out_is_refused(keys, message):
    with pytest.raises(wa.WaveAtlasError, match=message):
        parse_config(CONFIG | keys)


def test_a_region_in_a_basin_with_no_tracks_is_told_so(tmp_path):
    pressure = random_pressure()
    write_results(tmp_path, pressure, random_waves(pressure, lat=[25.0, 27.0], lon=[-90.0, -88.0]))
    with chdir(tmp_path):
        write_summary("summary.txt", name="gulf", folders=[], notices=[])
    write_page(tmp_path, tmp_path / "atlas.html")
    for name in ("summary.txt", "atlas.html"):
        assert "(the North Atlantic basin), and no tracks" in (tmp_path / name).read_text()

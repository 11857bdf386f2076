"""An atlas calibrated by a map of factors: its download, its reports, and its archive."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support.altimeter import imos_file
from support.atlases import validation_calibration as simulation
from support.providers import serving
from support.runs import QUICK, run_atlas

from waveatlas import apply_atlas, sample_data
from waveatlas.config import parse_config
from waveatlas.pipeline.running.rerun import reduced_inputs
from waveatlas.sources.download import imos
from waveatlas.storage import load_result


def write_inputs(folder):
    """A config, and the files of IMOS's stand-in: one holds the passes of all the squares."""
    grid, samples = simulation.region(np.random.default_rng(1), 0.4, years=10, passes=3000)
    grid = grid.sel(lat=[40, 41], lon=slice(-28, -22)).copy()
    grid[:, 1, -1] = np.nan
    grid.to_dataset().assign_attrs(grid.attrs).to_netcdf(folder / "waves.nc")
    sample_data("pressure").to_netcdf(folder / "pressure.nc")
    imos_file(samples).to_netcdf(folder / "passes.nc")
    config = QUICK | {
        "pressure": {"path": "pressure.nc"},
        "waves": {"path": "waves.nc"},
        "patterns": {"modes": 2},
        "weather_types": {"rows": 2, "columns": 2, "starts": 1},
        "fit": {"method": "shrinkage"},
        "sites": {"east": {"lat": 40, "lon": -22}},
        "return_periods": [50],
        "calibration": {"altimeter": {"source": "imos"}},
        "outputs": {"figures": False},
        "downloads": {"cache": "cache"},
    }
    return config, {f"/imos/{imos.address('TOPEX', (40, 335))}": folder / "passes.nc"}


@pytest.mark.slow
def test_downloaded_passes_calibrate_each_cell_by_its_own_factor(tmp_path):
    config, files = write_inputs(tmp_path)
    with serving(files) as server:
        run_atlas(tmp_path, config, env=server.environment)
    results = tmp_path / "results"

    atlas, site = load_result(results / "atlas.nc"), load_result(results / "sites.nc").squeeze()
    factor, truth = atlas.calibration_factor, simulation.planted_map(atlas.lat, atlas.lon, 0.4)
    assert factor.isnull().sum() == 1 and abs(factor / truth - 1).max() < 0.08
    for level in ("annual_return_level", "monthly_return_level"):
        assert abs(atlas[f"calibrated_{level}"] / atlas[level] - factor).max() < 1e-6
    own = factor.sel(lat=40, lon=-22).item()
    assert own > 1.1 * factor.sel(lat=40, lon=-28) and site.calibration_factor == own
    study = load_result(results / "studies/east/study.nc").squeeze()
    assert study.calibrated_annual_return_level == approx(site.calibrated_annual_return_level)

    applied = apply_atlas(results, results / "pressure.nc", period=(2020, 2020))
    ratio = applied.calibrated_conditional_return_level / applied.conditional_return_level
    assert abs(ratio - factor).max() < 1e-5

    for name in ("summary.txt", "atlas.html", "tables/README.txt"):
        text = " ".join((results / name).read_text(encoding="utf-8").split())
        assert "satellite passes" in text and "assimilate" in text
    assert len(pd.read_csv(results / "tables/calibration_patches.csv")) >= 4
    assert "altimeter" in {one["role"] for one in json.loads((results / "inputs.json").read_text())}
    assert "pairs.nc" in reduced_inputs(parse_config(config))

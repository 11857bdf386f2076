"""With shrinkage, an atlas and the study of one of its sites give the same levels."""

import json

import pytest
import xarray as xr
from support.runs import QUICK, portugal_config
from support.stages import study_sites


def assert_same_levels(results, name):
    site = xr.load_dataset(results / "sites.nc").sel(site=name, return_period=50)
    study = json.loads((results / "studies" / name / "study.json").read_text())
    january = study["monthly_return_level"]["Jan"]
    for kind, levels in (("annual", study["annual_return_level"]), ("monthly", january)):
        bounded = [
            site[f"{kind}_return_level{end}"].values.flat[0] for end in ("", "_lower", "_upper")
        ]
        assert list(levels["50"].values()) == pytest.approx(bounded, abs=1e-3)
    return site


@pytest.mark.parametrize("name", ["ireland", "portugal"])
def test_at_the_sites_of_the_demo(demo_results, name):
    assert_same_levels(demo_results, name)


@pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")
@pytest.mark.parametrize("model", ["gev", "pot"])
@pytest.mark.slow
def test_at_a_buoy_with_gaps_and_a_trend(real_data, tmp_path, model):
    buoy = {"lat": 29.2, "lon": -88.2, "path": f"{real_data}/ndbc/42040h200*"}
    keys = QUICK | {
        "waves": {"stations": {"gulf": buoy}},
        "sites": {},
        "calibration": {},
        "model": model,
        "fit": {"method": "shrinkage", "trend": "linear"},
    }
    site = assert_same_levels(study_sites(tmp_path, portugal_config(real_data, **keys)), "gulf")
    assert site.maximum.sel(time="2004-09").item() == pytest.approx(15.96)  # Hurricane Ivan
    assert ((site.coverage > 0) & (site.coverage < 0.9)).any()

"""The study of one model record, calibrated against a buoy."""

import json

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from support.atlases import validation_calibration as simulation
from typer.testing import CliRunner

from waveatlas import WaveAtlasError, assess_reliability, calibrate, monthly_maxima, study_site
from waveatlas.cli import app

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")


@pytest.fixture(scope="module")
def model():
    return simulation.records(np.random.default_rng(4), years=10, gaps=0)[0].rename("swh")


def test_fit_calibrates_one_record(model, tmp_path):
    model.to_series().to_csv(tmp_path / "model.csv")
    (1.2 * model.sel(time=slice("2019", None))).to_series().to_csv(tmp_path / "buoy.csv")
    command = ["fit", tmp_path / "model.csv", "--calibrate-with", tmp_path / "buoy.csv", "--json"]
    command += ["--method", "shrinkage", "--out", tmp_path / "study", "--no-figures"]
    found = json.loads(CliRunner().invoke(app, [*map(str, command)], catch_exceptions=False).stdout)

    assert found["calibration"]["factor"] == approx(1.2)
    assert found["calibration"]["duration_hours"] == 3
    raw, calibrated = (found[f"{kind}annual_return_level"]["50"] for kind in ("", "calibrated_"))
    assert calibrated["estimate"] == approx(1.2 * raw["estimate"])
    assert calibrated["lower"] < 1.2 * raw["lower"] and calibrated["upper"] > 1.2 * raw["upper"]
    stored = xr.load_dataset(tmp_path / "study/study.nc").sel(return_period=50)
    assert stored.calibrated_annual_return_level_upper == approx(calibrated["upper"])
    text = (tmp_path / "study/study.txt").read_text(encoding="utf-8")
    assert text.index("Calibrated return levels") < text.index("\nReturn levels")

    result = assess_reliability(
        variables={"Hs": {"distribution": "monthly_maximum"}},
        limit_state=f"{calibrated['estimate']} - Hs",
        results=tmp_path / "study",
        samples=1000,
    )
    assert result.wave_climate.year.failure_probability == approx(1 / 50, rel=0.05)


def test_a_calibrated_height_has_the_period_of_its_level(model):
    finished = calibrate(model, 1.2 * model[-6000:])
    maxima = monthly_maxima(model).maximum
    plain = study_site(maxima, method="shrinkage")
    height = 1.2 * plain.return_level(20).estimate
    study = study_site(maxima, method="shrinkage", heights=[height], calibrate_with=finished)
    assert study.return_level(20) == plain.return_level(20)
    assert study.calibrated_return_level(20).estimate == approx(height)
    year = study.tables["calibrated_return_periods"].set_index("stretch").loc["year"]
    certain = plain.return_period(height / 1.2)
    assert year.estimate == approx(20, rel=1e-3)
    assert 1 < year.lower < certain.lower and year.upper >= certain.upper

    with pytest.raises(WaveAtlasError, match="not calibrated"):
        plain.calibrated_return_level(20)
    with pytest.raises(WaveAtlasError, match="no effect without a buoy"):
        study_site(maxima, duration_hours=1)
    with pytest.raises(WaveAtlasError, match=r"that of the calibration is 0\.95"):
        study_site(maxima, confidence=0.9, calibrate_with=finished)

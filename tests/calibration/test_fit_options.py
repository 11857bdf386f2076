"""What `waveatlas fit` and `study_site` calibrate with, and what they say of it."""

import json

import numpy as np
import pytest
from pytest import approx
from support.altimeter import imos_file, passes_over
from support.atlases import validation_calibration as simulation
from typer.testing import CliRunner

from waveatlas import WaveAtlasError, calibrate, study_site
from waveatlas.cli import app

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")

SITE = "--lat", "38", "--lon", "-12"


@pytest.fixture(scope="module")
def model():
    return simulation.records(np.random.default_rng(4), years=6, gaps=0)[0][::2].rename("swh")


@pytest.fixture(scope="module")
def folder(model, tmp_path_factory):
    """The sea is 1.2 times the model. At the buoy, 111 km north, both are a tenth lower."""
    folder, there = tmp_path_factory.mktemp("fit"), 0.9 * model[-2900:].to_series()
    model.to_series().to_csv(folder / "site.csv")
    there.to_csv(folder / "there.csv")
    (1.2 * there).to_csv(folder / "buoy.csv")
    (120 * there).shift(10, "h").rename("reading").to_csv(folder / "local.csv")
    imos_file(passes_over(model, 1.2)).to_netcdf(folder / "passes.nc")
    return folder


@pytest.fixture
def fit(folder, monkeypatch):
    monkeypatch.chdir(folder)

    def fit(*options):
        command = ["fit", "site.csv", "--terms", "location_cos1", "--largest", "0", "--json"]
        done = CliRunner().invoke(app, [*command, *options], catch_exceptions=False)
        return json.loads(done.stdout)

    return fit


def warns(found, text):
    return any(text in warning for warning in found["warnings"])


def test_the_buoy_has_reading_options_and_a_model_of_its_own(fit):
    reading = "--buoy-timezone", "UTC+10", "--buoy-units", "cm", "--buoy-variable", "reading"
    found = fit("--calibrate-with", "local.csv", *reading, "--model-at-buoy", "there.csv")
    assert found["calibration"]["factor"] == approx(1.2)
    assert warns(found, "distance from the site is unknown")


def test_a_far_buoy_beside_the_sites_own_series_is_doubted(fit):
    found = fit("--calibrate-with", "buoy.csv", *SITE, "--buoy-lat", "39", "--buoy-lon", "-12")
    assert warns(found, "111 km from the model's place") and warns(found, "--model-at-buoy")
    assert found["calibration"]["spread"] == approx(0.17)


def test_a_known_factor_needs_no_buoy(fit):
    found = fit("--calibration-factor", "1.15", "--calibration-spread", "0")
    raw, calibrated = (found[f"{kind}annual_return_level"]["50"] for kind in ("", "calibrated_"))
    assert calibrated == approx({bound: 1.15 * value for bound, value in raw.items()})
    assert found["calibration"]["basis"] == "given" and not warns(found, "Not calibrated")


def test_satellites_stand_for_a_buoy(fit, folder):
    found = fit("--calibrate-with", "passes.nc", *SITE, "--out", "study", "--no-figures")
    assert found["calibration"]["factor"] == approx(1.2, abs=1e-3)
    text = " ".join((folder / "study/study.txt").read_text(encoding="utf-8").split())
    assert "against 400 satellite passes" in text and "assimilate" in text


def test_a_reanalysis_is_cautioned_and_a_buoy_of_the_same_column_is_not(fit, model):
    assert warns(fit(), "Not calibrated")
    measured = (
        model.drop_isel(time=range(900, 930)).rename("wave_height").assign_attrs(column="swh")
    )
    study = study_site(measured, terms="location_cos1", largest=0)
    assert not warns(study.to_dict(), "Not calibrated")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--calibrate-with", "local.csv"), "--buoy-variable"),
        (("--buoy-timezone", "UTC+1"), "no effect without --calibrate-with"),
        (("--calibrate-with", "buoy.csv", "--calibration-factor", "1.1"), "not both"),
        (("--calibration-factor", "16"), "from 0.5 to 2"),
        (("--calibrate-with", "passes.nc"), "Give --lat and --lon"),
    ],
)
def test_mistakes_name_the_flag_that_mends_them(fit, options, message):
    with pytest.raises(WaveAtlasError, match=message):
        fit(*options)


def test_a_heights_factor_is_not_applied_to_a_period(model):
    periods = (6 + model).rename("peak_period").assign_attrs(units="s")
    with pytest.raises(WaveAtlasError, match="'peak_period', but the factor was found for 'wave_h"):
        study_site(periods, calibrate_with=calibrate(model, 1.2 * model))

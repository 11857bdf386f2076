import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from support.studies import monthly_record, quiet_study, series, storm_record

from waveatlas import return_levels
from waveatlas.storage import open_result

RECORD = storm_record(years=12)
NAME = "=Cape $x^$ \x1b[2J"


@pytest.fixture(scope="module")
def study():
    noise = np.random.default_rng(0).lognormal(0, 0.1, RECORD.size)
    wind = series(RECORD.time.values, 4 * RECORD.values * noise, "wind", "m s-1")
    return quiet_study(RECORD, name=NAME, events={"$\\bad{$": "1995-01-10"}, largest=1, wind=wind)


def figures_in(folder):
    for path in folder.glob("figures/*.png"):
        assert imread(path).std() > 0.05
        assert b"Drawn for a test" in path.with_suffix(".pdf").read_bytes()
    return {path.stem for path in folder.glob("figures/*.png")}


def test_every_format_holds_the_same_level_and_says_that_it_is_synthetic(study, tmp_path):
    study.write(tmp_path, figures=False)
    level = study.return_level(50)
    summary = json.loads((tmp_path / "study.json").read_text())
    assert summary["annual_return_level"]["50"] == level._asdict()
    assert (summary["name"], summary["synthetic"]) == (NAME, "Drawn for a test.")

    row = pd.read_csv(tmp_path / "tables/return_levels.csv").query("return_period == 50").iloc[0]
    assert row[["stretch", "data"]].tolist() == ["year", "synthetic"]
    assert row[list(level._fields)].tolist() == pytest.approx(level, rel=1e-5)

    text = (tmp_path / "study.txt").read_text()
    assert "{:.2f} ({:.2f}, {:.2f})".format(*level) in text
    assert "SYNTHETIC DATA" in text and "\x1b" not in text

    with open_result(tmp_path / "study.nc") as fits:
        assert fits.attrs["synthetic"] and fits["coefficient"].attrs["block"] == "month"
        again = return_levels(fits, return_periods=fits["return_period"].values)
        for name in ("annual_return_level_upper", "monthly_return_level"):
            assert fits[name].values == pytest.approx(again[name].values)


@pytest.mark.slow
def test_the_figures_of_a_gev_study_with_wind(study, tmp_path):
    study.write(tmp_path)
    assert figures_in(tmp_path) == {
        *("record", "return_levels", "comparison", "box_plots", "seasons", "parameters"),
        *("diagnostics", "wind_seasons", "wind_regressions", "wind_residuals"),
    }


@pytest.mark.slow
def test_the_figures_of_a_pot_study_with_a_trend(tmp_path):
    terms = "location_cos1,location_trend,shape"
    quiet_study(RECORD, model="pot", trend="exponential", terms=terms, largest=0).write(tmp_path)
    assert figures_in(tmp_path) >= {"thresholds", "event_rate", "through_time", "diagnostics"}
    with open_result(tmp_path / "study.nc") as fits:
        assert fits["coefficient"].attrs["block"] == "year"
        assert fits["n_peaks"] == fits.sizes["event"]
        assert fits["event_value"].min() > fits["threshold"]


@pytest.mark.slow
def test_the_figures_of_annual_maxima(tmp_path):
    quiet_study(monthly_record().resample(time="YS").max(), largest=0).write(tmp_path)
    assert figures_in(tmp_path) == {"record", "return_levels", "comparison", "diagnostics"}


def test_a_failed_study_leaves_no_level_of_an_earlier_one_and_keeps_the_users_files(tmp_path):
    quiet_study(monthly_record(), largest=0).write(tmp_path, figures=False)
    (tmp_path / "tables/mine.csv").write_text("mine")
    assert (tmp_path / "tables/through_the_year.csv").exists()
    quiet_study(monthly_record({"location": 3, "scale": 0.5, "shape": 0.9})).write(tmp_path)
    assert not (tmp_path / "tables/through_the_year.csv").exists()
    assert (tmp_path / "tables/mine.csv").read_text() == "mine"
    assert pd.read_csv(tmp_path / "tables/return_levels.csv")["estimate"].isna().all()
    assert figures_in(tmp_path) == {"record", "box_plots"}

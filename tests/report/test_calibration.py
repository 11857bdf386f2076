"""A calibrated atlas leads with its calibrated values, and a raw one says that it is low."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support.small_results import AWKWARD_NAME, random_pressure, random_waves, write_results

from waveatlas import apply_atlas
from waveatlas.pipeline.publishing.run_summary import write_summary
from waveatlas.report.calibration_text import is_lacking
from waveatlas.report.figures import buoy_evidence
from waveatlas.report.figures.window_changes import window_sheets, window_summary
from waveatlas.report.page import write_page
from waveatlas.report.results import open_results
from waveatlas.report.style import save_figure, styled
from waveatlas.report.tables import write_tables
from waveatlas.storage import load_result


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Six cells, of which the northern two are 334 km and more from the one buoy."""
    pressure = random_pressure()
    waves = random_waves(pressure, lat=[50, 51.5, 53], lon=[-12, -11])
    buoys = {AWKWARD_NAME: (1.2 * waves[-800:, 0, 0]).assign_attrs(credit="The buoy's owner.")}
    sites = {"cape": {"lat": 53, "lon": -12}}
    folder = tmp_path_factory.mktemp("calibrated")
    return write_results(folder, pressure, waves, sites=sites, buoys=buoys, folds=0, bootstrap=30)


@pytest.mark.parametrize("file", ["atlas.nc", "sites.nc"])
def test_calibrated_levels_stand_beside_the_raw_ones(results, file):
    levels = load_result(results / file)
    assert levels.calibration_factor == approx(1.2) and "buoy's owner" in levels.attrs["credit"]
    reach = float(levels.calibration_factor_upper) - 1.2
    for name in ("annual_return_level", "monthly_return_level"):
        raw, upper = levels[name].values, levels[f"{name}_upper"].values
        assert levels[f"calibrated_{name}"].values == approx(1.2 * raw)
        assert levels[f"calibrated_{name}_upper"].values == approx(
            1.2 * raw + np.sqrt((1.2 * (upper - raw)) ** 2 + (reach * raw) ** 2)
        )
    assert levels.buoy_distance.max() == approx(340.7 if file == "atlas.nc" else 333.6, abs=0.1)


def test_the_tables_lead_with_the_calibrated_level(results, tmp_path):
    write_tables(results, tmp_path)
    levels = pd.read_csv(tmp_path / "site_return_levels.csv")
    assert list(levels).index("calibrated_return_level") < list(levels).index("return_level")
    assert levels.calibrated_return_level.values == approx(1.2 * levels.return_level, rel=1e-4)
    assert (levels.calibrated_bootstrap_upper > 1.2 * levels.bootstrap_upper).all()
    assert pd.read_csv(tmp_path / "calibration_buoys.csv").buoy.item() == f"'{AWKWARD_NAME}"
    assert "for 24-hour sea states" in (tmp_path / "README.txt").read_text(encoding="utf-8")


def test_the_evidence_is_drawn_and_far_cells_are_counted(results, tmp_path):
    with open_results(results) as opened, styled():
        figures = {stem: sheet.finish() for stem, sheet in buoy_evidence.calibration(opened)}
        for stem, figure in figures.items():
            save_figure(figure, tmp_path / stem, {})
    assert list(figures) == ["calibration", "calibration_pairs"]
    text = " ".join(line.get_text() for line in figures["calibration"].texts)
    assert "At 2 of 6 cells the nearest buoy is over 250 km away" in text
    assert "One buoy cannot measure" in text and "default spread of 5%" in text


@pytest.mark.parametrize(
    ("waves", "quantity", "low"),
    [
        ({"source": "era5"}, "significant wave height", True),
        ({"source": "era5"}, "peak wave period", False),
        ({"stations": {"44005": {}}}, "significant wave height", False),
    ],
)
def test_only_a_models_heights_are_called_low(waves, quantity, low):
    raw = SimpleNamespace(calibration=None, config={"waves": waves}, quantity=quantity)
    assert is_lacking(raw) is low


def test_the_summary_and_page_lead_with_it_or_miss_it(results, tmp_path, monkeypatch):
    def reports(folder):
        monkeypatch.chdir(folder)
        write_summary(tmp_path / "summary", name="test", folders=[], notices=[])
        write_page(folder, tmp_path / "page")
        return [(tmp_path / name).read_text(encoding="utf-8") for name in ("summary", "page")]

    site = load_result(results / "sites.nc").squeeze()
    level, raw = f"{site.calibrated_annual_return_level:.2f} m", f"{site.annual_return_level:.2f} m"
    summary, page = reports(results)
    for text in (summary, page):
        assert text.index(level) < text.index(raw) and "alibrated annual 50-year level" in text
        assert "× 1.200" in text and "over 250 km" in text and "likely to be low" not in text
    assert AWKWARD_NAME not in page  # as markup

    pressure = random_pressure()
    waves = random_waves(pressure, lat=[50], lon=[-12, -11])
    for text in reports(write_results(tmp_path, pressure, waves, folds=0)):
        assert "Not calibrated against buoys" in text and "likely to be low" in text


@pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")
def test_new_pressure_gets_calibrated_levels(results):
    applied = apply_atlas(results, random_pressure(), window=(1996, 2020))
    atlas = load_result(results / "atlas.nc")
    raw = applied.conditional_return_level.values
    assert applied.calibrated_conditional_return_level.values == approx(1.2 * raw)
    for end in ("", "_lower", "_upper"):
        name = f"calibrated_annual_return_level{end}"
        assert applied[name].values == approx(atlas[name].values, rel=1e-4)
    assert "Change in the calibrated annual 50-year" in window_summary(applied)[1]
    assert next(window_sheets(applied))[0] == "calibrated_annual_return_level_change_50yr"

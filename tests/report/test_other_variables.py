"""An atlas of something other than waves says so, and shows its values on land."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba_array
from support.small_results import random_pressure, random_waves, write_results

from waveatlas import apply_atlas
from waveatlas.report.atlas_summary import findings
from waveatlas.report.figures import level_maps, maps
from waveatlas.report.figures.panels import covers_land
from waveatlas.report.figures.window_changes import window_sheets
from waveatlas.report.page import write_page
from waveatlas.report.results import Places, open_results
from waveatlas.report.tables import write_tables
from waveatlas.variables import Status


@pytest.fixture(scope="module")
def rain(tmp_path_factory):
    """Over the middle of Spain."""
    field = 10 * random_waves(random_pressure(), lat=[39, 40], lon=[-5, -4])
    field.attrs = {"units": "mm", "long_name": "rainfall", "synthetic": "Drawn for a test."}
    sites = {"inland": {"lat": 40, "lon": -4.2}}
    return write_results(tmp_path_factory.mktemp("rain"), random_pressure(), field, sites=sites)


def test_the_maps_show_the_values_and_name_the_variable(rain):
    with open_results(rain) as results:
        ((_, sheet),) = level_maps.annual_return_level(results)
        assert findings(results)[0] == "4 of 4 cells fitted, 0 flagged; 0 without data."
    canvas = FigureCanvasAgg(sheet.finish())
    canvas.draw()
    is_land = (np.asarray(canvas.buffer_rgba()) == 255 * to_rgba_array(maps.LAND)).all(-1)
    assert is_land.mean() < 0.001
    assert "level of rainfall" in sheet.figure.texts[0].get_text()

    applied = apply_atlas(rain, random_pressure(), window=(2011, 2020))
    assert "rainfall" in next(window_sheets(applied))[1].figure.texts[0].get_text()


def test_the_tables_and_the_page_name_it(rain, tmp_path):
    write_tables(rain, tmp_path)
    levels = pd.read_csv(tmp_path / "site_return_levels.csv")
    assert set(levels.variable) == {"rainfall"} and set(levels.units) == {"mm"}
    write_page(rain, tmp_path / "atlas.html")
    shown, content = re.split(
        r'<script type="application/json" id="content">', (tmp_path / "atlas.html").read_text()
    )
    assert "Atlas of extreme rainfall" in shown
    assert not re.search(r"\bwaves?\b|sea cell", shown)
    assert json.loads(content.partition("</script>")[0])["coversLand"] is False


@pytest.mark.parametrize(("inland", "covers"), [(Status.LAND, True), (Status.OK, False)])
def test_land_covers_waves_unless_it_would_hide_a_cell(inland, covers):
    """A sea cell, a coastal one and one wholly inland, as on a lake that the map leaves out."""
    coords = {"lat": [40.0], "lon": [-10.0, -9.0, -8.0]}
    status = xr.DataArray([[Status.OK, Status.OK, inland]], coords)
    places = Places(xr.Dataset({"status": status}, attrs={"quantity": "significant wave height"}))
    assert covers_land(places) is covers

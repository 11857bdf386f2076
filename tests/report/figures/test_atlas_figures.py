import dataclasses
from itertools import combinations

import numpy as np
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import RendererAgg
from PIL import Image
from support.small_results import (
    AWKWARD_NAME,
    random_pressure,
    random_waves,
    write_awkward_grid,
    write_results,
)

from waveatlas import apply_atlas
from waveatlas.errors import held_notices
from waveatlas.report.captions import caption
from waveatlas.report.figures import anomalies, atlas_sheets, overview, site_plots, wording
from waveatlas.report.figures.window_changes import window_sheets
from waveatlas.report.results import open_results
from waveatlas.report.style import literal, styled

ALWAYS = {
    *("overview", "domain", "eofs", "weather_types", "weather_type_probability"),
    *("status", "fit_quality"),
}
BY_PERIOD = ("annual_return_level", "monthly_return_level", "anomaly_maps")

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    with open_results(write_awkward_grid(tmp_path_factory.mktemp("awkward"))) as results:
        yield results


@styled()
def checked_texts(sheets, captioned=True):
    """Draw each sheet, see that its lettering fits and stays apart, and return it by stem."""
    texts = {}
    for stem, sheet in sheets:
        figure = sheet.finish()
        renderer = RendererAgg(*figure.bbox.size, figure.dpi)
        figure.draw(renderer)
        ticks = [axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)]
        labels = [tick.label1 for axis in ticks for tick in axis._update_ticks()]
        shown = [
            text for text in (*figure.texts, *labels) if text.get_visible() and text.get_text()
        ]
        boxes = [(text.get_text(), text.get_window_extent(renderer)) for text in shown]
        for text, box in boxes:
            assert figure.bbox.count_contains(box.corners()) == 4, (stem, text)
        for (one, box), (other, other_box) in combinations(boxes, 2):
            assert not box.padded(-1).overlaps(other_box), (stem, one, other)
        assert stem not in texts and (not captioned or caption(stem))
        texts[stem] = " ".join(text.get_text() for text in figure.texts)
    return texts


@pytest.mark.slow
def test_an_awkward_grid(awkward):
    texts = checked_texts(atlas_sheets(awkward))
    assert set(texts) == ALWAYS | {
        *(f"{name}_{period}yr" for name in (*BY_PERIOD, "site_lattices") for period in (2.5, 100)),
        *("indices", "lattice_stability", "skill", "site_series", "site_seasons_100yr"),
        "largest_unexplained",
    }
    assert literal(AWKWARD_NAME) in texts["site_lattices_100yr"]
    assert "too few data" in texts["site_lattices_100yr"]
    for words in ("storm peaks", "1 cell flagged", "At 1 cell the level omits calendar months"):
        assert words in texts["annual_return_level_100yr"]
    for stem in ("overview", "anomaly_maps_100yr", "site_lattices_100yr"):
        assert awkward.atlas.significant.attrs["test"] in texts[stem]


@pytest.mark.slow
def test_stations_with_empty_weather_types(tmp_path):
    pressure = random_pressure(-100)
    names = ["A buoy with a very long name indeed " * 4, *map(str, range(44001, 44007))]
    waves = random_waves(
        pressure, site=names, lat=np.linspace(26, 43, 7), lon=np.linspace(-90, -65, 7)
    )
    write_results(tmp_path, pressure, waves, lattice=(13, 12), starts=1, folds=0)
    with open_results(tmp_path) as results:
        texts = checked_texts(atlas_sheets(results))
    assert set(texts) == ALWAYS | {
        *(f"{name}_50yr" for name in (*BY_PERIOD, "site_lattices")),
        *(f"{name}_page{page}" for name in ("site_series", "site_seasons_50yr") for page in (1, 2)),
    }
    assert "7 stations" in texts["overview"]
    assert "no month falls" in texts["weather_types"]


@pytest.mark.slow
def test_one_flagged_cell_one_mode_one_type_and_no_site(tmp_path):
    pressure = random_pressure()
    waves = random_waves(pressure, lat=[45], lon=[-20])
    waves[400:] = np.nan
    with open_results(write_results(tmp_path, pressure, waves, lattice=(1, 1), modes=1)) as results:
        texts = checked_texts(atlas_sheets(results))
    assert set(texts) == ALWAYS | {"skill", *(f"{name}_50yr" for name in BY_PERIOD)}
    assert "0 cells fitted" in texts["overview"]


def test_fifty_sites_each_appear_once(awkward):
    names = [f"site {number}" for number in range(50)]
    many = awkward.sites.isel(site=[0] * 50).assign_coords(site=names)
    pages = dict(wording.site_pages(dataclasses.replace(awkward, sites=many), "stem", 12))
    assert list(pages) == [f"stem_page{page}" for page in range(1, 6)]
    assert [name for page in pages.values() for name in page.site.values] == names


def test_dots_are_those_of_the_calibrated_test(awkward):
    marks = awkward.sites.significant.copy(data=np.zeros(awkward.sites.significant.shape))
    marks.loc[{"site": AWKWARD_NAME, "row": 1, "col": 2}] = 1
    results = dataclasses.replace(awkward, sites=awkward.sites.assign(significant=marks))
    _, sheet = next(anomalies.site_lattices(results))
    assert sheet.figure.axes[0].collections[-1].get_offsets().tolist() == [[2, 1]]


def test_the_anomaly_series_averages_to_the_lattice(awkward):
    ((_, sheet),) = site_plots.site_seasons(awkward)
    types = awkward.weather_types.weather_type.values
    middles = 1996 + (np.arange(len(types)) + 0.5) / 12
    series = np.zeros(len(types))
    for part in sheet.figure.axes[1].collections:
        x, y = part.get_paths()[0].vertices.T
        flat = np.flatnonzero((np.diff(x) != 0) & (y[1:] != 0))
        series[np.abs((x[flat] + x[flat + 1])[:, None] / 2 - middles).argmin(axis=1)] = y[flat]
    lattice = awkward.sites.anomaly.sel(site=AWKWARD_NAME, return_period=100).values.ravel()
    np.testing.assert_allclose(np.bincount(types, series) / np.bincount(types), lattice, atol=1e-5)


def test_the_overview_names_the_extreme_types(awkward):
    means = np.nanmean(awkward.atlas.anomaly.sel(return_period=100).values.reshape(6, -1), axis=1)
    text = checked_texts(overview.overview(awkward))["overview"].replace("−", "-")
    assert f"Highest: {means.max():+.2f} m, type {means.argmax()}" in text
    assert f"Lowest: {means.min():+.2f} m, type {means.argmin()}" in text


def test_every_figure_of_the_demo_says_that_it_is_synthetic(demo_results):
    pictures = sorted((demo_results / "figures").glob("*.png"))
    assert {picture.stem for picture in pictures} > ALWAYS
    for picture in pictures:
        assert picture.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        with Image.open(picture) as image:
            assert "synthetic" in image.info["Description"].lower()


@pytest.mark.parametrize(
    ("months", "offsets", "name", "words"),
    [
        (slice(None), [0, 0.5], "annual", ["2 members", "Spread between", "1 cell flagged"]),
        (slice(-14, -11), 0, "season", ["level of Nov–Jan", "One run", "do not design"]),
    ],
)
def test_a_window_of_new_pressure(awkward, months, offsets, name, words):
    pressure = awkward.pressure.pressure[months] + xr.DataArray(offsets)
    parts = awkward.patterns, awkward.weather_types, awkward.fits, awkward.atlas
    with held_notices():
        applied = apply_atlas(parts, pressure, window=(2019, 2020))
    texts = checked_texts(window_sheets(applied), captioned=False)
    levels = [f"{name}_return_level_change_{period}yr" for period in (2.5, 100)]
    assert list(texts) == [*levels, "weather_type_frequency_change"]
    for expected in ("Only the change that monthly pressure explains", *words):
        assert expected in texts[levels[0]]

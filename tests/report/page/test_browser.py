"""The page in headless Chromium, against the NetCDF files that it was written from."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from selenium.webdriver import ActionChains, Keys
from support.atlases import validation_design
from support.browser import DESKTOP, PHONE, Page, chromium
from support.small_results import (
    AWKWARD_NAME,
    random_pressure,
    random_waves,
    write_awkward_grid,
    write_results,
)

from waveatlas.report.design_dataset import design_variables
from waveatlas.report.page import write_page
from waveatlas.storage import write_netcdf
from waveatlas.variables import VARIABLES, Variable, describe

pytestmark = pytest.mark.slow

MARKUP = '<b>A & "B"</b>'
CELL = {"lat": 40.5, "lon": -10.0}


def shown(value, form=".2f"):
    """As the page writes a number: with a true minus, and no sign on zero."""
    text = format(float(value), form)
    return text.replace("-", "−") if float(text) else text.lstrip("+-")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    """Opens a run's page, or stays on it if it is open: loading is what takes the time."""
    folder, last = tmp_path_factory.mktemp("pages"), None
    with chromium() as driver:

        def open_page(results, fragment="", size=DESKTOP, *, afresh=False):
            nonlocal last
            path = folder / f"{results.name}.html"
            if not path.exists():
                write_page(results, path)
            if last and (last.path, last.size) == (path, size) and not afresh:
                return last.visit(fragment)
            last = Page(driver, path, fragment, size)
            return last

        yield open_page


@pytest.fixture
def open_page(browser):
    """Every test also checks that its page asked the network nothing and logged nothing."""
    pages = []

    def open_and_remember(*args, **options):
        pages.append(browser(*args, **options))
        return pages[-1]

    yield open_and_remember
    assert pages[-1].complaints() == []
    assert pages[-1].requests() == []


@pytest.fixture(scope="module")
def atlas(portugal_results):
    parts = (xr.load_dataset(portugal_results / name) for name in ("atlas.nc", "fits.nc"))
    return xr.merge(parts, compat="override")


def assert_table_is(table, place):
    """Every number of a downloaded table is the dataset's, to the last digit written."""
    numbers = table[table.variable.isin(list(place))]
    for row in numbers.to_dict("records"):
        node = np.divmod(row["weather_type"], place.sizes["col"])
        labels = row | dict(zip(("row", "col"), node, strict=True))
        variable = place[row["variable"]]
        expected = variable.sel({dim: labels[dim] for dim in variable.dims}).item()
        written = row["value"]
        if np.isnan(expected):
            assert pd.isna(written), row
        else:
            assert float(written) == round(expected, len(written.partition(".")[2])), row
    return set(numbers.variable)


def test_a_node_and_a_cell_show_the_values_of_the_atlas(open_page, portugal_results, atlas):
    page = open_page(portugal_results)
    page.click("#lattice [value='42']")
    page.click_map(**CELL)
    cell = atlas.sel(CELL).squeeze("return_period")

    assert page.text("#map-title") == "Anomaly under type 42"
    assert page.text("#readout").startswith(f"40.5°N 10°W: {shown(cell.anomaly[5, 2], '+.2f')} m (")
    assert page.texts("#lattice span") == [shown(a, "+.2f") for a in cell.anomaly.values.ravel()]
    dotted = [int(number) for number in page.texts("#lattice .significant small")]
    assert dotted == np.flatnonzero(cell.significant.values).tolist()
    annual = "calibrated_annual_return_level"
    level, lower, upper = (shown(cell[annual + end]) for end in ("", "_lower", "_upper"))
    assert page.text("#place-level") == (
        f"Calibrated annual 50-year level {level} m (95% interval {lower} to {upper} m); "
        f"raw, {shown(cell.annual_return_level)} m"
    )
    months = list(page.rows("#levels-table").values())[1:]
    assert [row[0] for row in months] == [
        f"{shown(m)} m" for m in cell.calibrated_monthly_return_level
    ]
    selected = cell.coefficient[cell.selected == 1]
    assert [row[0] for row in page.rows("#model").values()][1:] == [
        shown(coefficient, ".4f") for coefficient in selected
    ]
    assert page.rows("#diagnostics")["AIC, full model"] == [shown(cell.aic, ".1f")]

    types = xr.load_dataset(portugal_results / "weather_types.nc").isel(row=5, col=2)
    drawn = page.driver.execute_script("return [pressure.data[0].z, seasons.data[0].y]")
    np.testing.assert_allclose(drawn[0], types.pressure_anomaly, atol=0.0501)
    np.testing.assert_allclose(drawn[1], 100 * types.seasonal_probability, atol=0.0501)


def test_the_map_is_coloured_and_dotted_as_the_atlas_says(open_page, portugal_results, atlas):
    page = open_page(portugal_results, "#layer=anomaly&type=59")
    node = atlas.isel(return_period=0, row=7, col=3)
    steps, paths, layers = page.driver.execute_script(
        "return [map.data[0].z, map.layout.shapes.map(shape => shape.path ?? '').join(''),"
        "JSON.parse(content.textContent).layers]"
    )
    [edges] = (layer["scales"][0]["edges"] for layer in layers if layer["name"] == "anomaly")
    assert edges == [-edge for edge in reversed(edges)]
    expected = np.digitize(node.anomaly.astype(float).round(2), edges)
    np.testing.assert_array_equal(
        np.array(steps, float), np.where(node.status == 1, np.nan, expected)
    )
    rows, columns = np.nonzero(node.significant.values)
    dots = {tuple(map(float, dot[1:].split(","))) for dot in paths.split("Z")[:-1]}
    assert dots == set(zip(node.lon.values[columns], node.lat.values[rows], strict=True))


def test_every_layer_gives_its_value_on_hover(open_page, portugal_results, atlas):
    page = open_page(portugal_results, "#type=0&month=7")
    cell = atlas.sel(CELL).squeeze("return_period")
    for layer, reading in {
        "Distance to the nearest buoy or pass": f"{shown(cell.buoy_distance, '.0f')} km",
        "Monthly return level (raw)": f"{shown(cell.monthly_return_level.sel(month=7))} m",
        "Circulation effect": f"{shown(cell.circulation_effect[0, 0], '+.2f')} m",
        "Skill by CRPS": f"{shown(100 * cell.crps_skill, '+.1f')}%",
        "Status of the fit": "fitted",
    }.items():
        page.choose("#layer", layer)
        assert page.hover_map(**CELL).startswith(f"40.5°N 10°W\n{reading}")


def test_the_download_holds_the_values_of_the_atlas(open_page, portugal_results, atlas, tmp_path):
    path, table = open_page(portugal_results, "#cell=40.5,-10").download(tmp_path)
    assert path.name == "portugal-40.5N-10W.csv" and "synthetic" not in table
    held = assert_table_is(table, atlas.sel(CELL))
    assert held >= {"anomaly", "significant", "monthly_return_level_upper", "coefficient"}
    assert (table.variable == "anomaly").sum() == 64
    assert table.note.str.contains("Copernicus").any()


def test_the_keyboard_does_what_the_mouse_does(open_page, portugal_results):
    page = open_page(portugal_results, "#cell=40.5,-10&type=0")
    page.driver.execute_script("document.getElementById('zoom-out').focus()")
    page.press(Keys.TAB, Keys.ARROW_LEFT, Keys.ARROW_DOWN)
    assert page.text("#place-name") == "Cell at 40°N 10.5°W"
    page.press(Keys.TAB, Keys.ARROW_DOWN, Keys.ARROW_RIGHT)
    assert page.text("#weather-title") == "Weather type 9"


def test_a_link_in_the_summary_shows_its_type(open_page, portugal_results):
    page = open_page(portugal_results, "#cell=40.5,-10&type=1")
    number, anomaly = page.text(".influences a").split()[1], page.text(".influences b")
    page.click(".influences a")
    page.wait(lambda: page.text("#weather-title") == f"Weather type {number}")
    assert page.text("#readout").startswith(f"lisbon: {anomaly}")


def test_the_url_keeps_the_view(open_page, portugal_results):
    page = open_page(portugal_results, "#layer=none&type=99&month=x&zoom=a&cell=,&period=7")
    assert page.text("#map-title") == "Calibrated annual 50-year level"
    page.click_map(38, -9.5)
    page.click("#lattice [value='20']")
    page.choose("#month", "March")
    page.choose("#lattice-view", "Pressure patterns")
    page.click("#zoom-in")
    ranges = "return [map.layout.xaxis.range, map.layout.yaxis.range]"
    frame = page.driver.execute_script(ranges)
    drag = ActionChains(page.driver, duration=0).click_and_hold(page.find("#map"))
    drag.move_by_offset(0, 30).move_by_offset(0, 30).release().perform()
    page.wait(lambda: ",38.000," not in page.driver.current_url)
    page.settle()

    def seen():
        return page.texts("#explorer h2"), np.array(page.driver.execute_script(ranges))

    titles, panned = seen()
    assert titles[:3] == [
        "Calibrated monthly 50-year level in March",
        *("Pressure pattern of each type", "Weather type 20"),
    ]
    assert "38°N 9.5°W" in titles[3] and panned[1, 0] > frame[1][0]
    page = open_page(portugal_results, "#" + page.driver.current_url.split("#")[1], afresh=True)
    assert seen()[0] == titles
    np.testing.assert_allclose(seen()[1], panned, atol=0.001)


def test_a_phone_needs_no_sideways_scrolling_and_takes_taps(open_page, portugal_results):
    page = open_page(portugal_results, size=PHONE)
    page.click_map(**CELL)
    assert page.text("#place-name") == "Cell at 40.5°N 10°W"
    width = "return document.documentElement.scrollWidth"
    assert page.driver.execute_script(width) == PHONE[0]
    page.resize(320, 600)
    page.wait(lambda: page.driver.execute_script(width) == 320)


def test_an_awkward_grid(open_page, tmp_path):
    """Storm peaks across the date line, with a flagged cell and one under ice until April."""
    results = write_awkward_grid(tmp_path / "awkward")
    atlas, sites = (xr.load_dataset(results / name) for name in ("atlas.nc", "sites.nc"))
    page = open_page(results)
    assert page.text("h1") == AWKWARD_NAME and page.text(".synthetic").startswith("Synthetic")
    assert "Storm peaks fitted" in page.rows("#diagnostics")
    assert "At 1 cell there is no result" in page.text("#flags")

    _, table = page.download(tmp_path / "site")
    assert set(table.site) == {f"'{AWKWARD_NAME}"} and set(table.synthetic) == {"True"}
    assert set(table.lon) == {-176} and "threshold" in assert_table_is(table, sites.isel(site=0))

    page.choose("#period", "2.5 years")
    page.click_map(52, 182)
    level = atlas.annual_return_level.sel(return_period=2.5, lat=52, lon=182)
    assert page.text("#readout").startswith(f"52°N 178°W: {shown(level)} m")
    assert "annual 2.5-year level is" in page.text("#summary")
    assert page.text("[data-period='1']") == ""

    page.choose("#place", "ice")
    page.choose("#month", "February")
    assert page.text("#readout") == "ice: no value (month never observed)"
    assert "never observed" in page.text("#place-caution")

    page.choose("#place", "short")
    assert page.text("#readout") == "short: no result (too few data)"
    assert not page.find("#place-results").is_displayed()
    _, table = page.download(tmp_path / "flagged")
    assert set(table.status) == {"too_few_data"}
    assert not table.variable.str.contains("return_level|coefficient|significant$").any()


def test_stations_with_markup_for_names(open_page, tmp_path):
    """Also with no cross-validation, and with weather types in which no month falls."""
    pressure = random_pressure(160)
    waves = random_waves(pressure, site=["46005", MARKUP], lat=[46, 50], lon=[-131, 170])
    options = {"name": "</script><!--", "folds": 0, "bootstrap": 30, "lattice": (11, 11)}
    results = write_results(tmp_path / "stations", pressure, waves, starts=1, **options)
    page = open_page(results)
    assert page.text("h1") == options["name"]
    assert not any("Skill" in layer for layer in page.texts("#layer option"))

    assert page.hover_map(50, 170).startswith(MARKUP)
    page.click_map(50, 170)
    for selector in ("#place-name", "#place option", "#map .annotation-text", "article h3 a"):
        assert MARKUP in page.texts(selector)
    assert 'A & "B"' not in page.texts("b, tspan")
    assert page.visit("#" + page.driver.current_url.split("#")[1]).text("#place-name") == MARKUP

    site = xr.load_dataset(results / "sites.nc").sel(site=MARKUP)
    lower = site.annual_return_level_lower.item()
    assert f"interval {shown(lower)} to" in page.text("#place-level")
    _, table = page.download(tmp_path / "station")
    assert set(table.site) == {MARKUP}
    assert "annual_return_level_bootstrap_lower" in assert_table_is(table, site)

    empty = np.flatnonzero(site.anomaly.isnull())[0]
    page.click(f"#lattice [value='{empty}']")
    assert page.text("#readout") == f"{MARKUP}: no value (no months of this type)"


def test_one_cell_without_a_fit_or_a_site(open_page, tmp_path):
    pressure = random_pressure()
    waves = random_waves(pressure, lat=[45], lon=[-20])
    waves[400:] = np.nan
    page = open_page(write_results(tmp_path / "lone", pressure, waves))
    assert page.text("#readout") == "45°N 20°W: no result (too few data)"
    assert "0 of 1 cell fitted" in page.text("header")


def test_declaring_a_variable_is_all_it_takes_to_show_it(open_page, tmp_path, monkeypatch):
    level = replace(VARIABLES["annual_return_level"], label="Raised return level")
    monkeypatch.setitem(VARIABLES, "raised", level)
    gain = Variable("gain", label="Gain", decimals=1, signed=True, diagnostic=True)
    monkeypatch.setitem(VARIABLES, "gain", gain)
    pressure = random_pressure()
    write_results(tmp_path, pressure, random_waves(pressure, lat=[40], lon=[-10]), folds=0)
    atlas = xr.load_dataset(tmp_path / "atlas.nc")
    raised = atlas.annual_return_level + 1
    added = describe(xr.Dataset({"raised": raised, "gain": xr.full_like(atlas.fit_p_value, 2.5)}))
    atlas.assign(added.data_vars).to_netcdf(tmp_path / "atlas.nc")

    page = open_page(tmp_path)
    page.choose("#layer", "Raised return level")

    assert page.text("#map-title") == "Raised 50-year level"
    assert page.text("#readout").endswith(f": {shown(raised.item())} m")
    assert page.rows("#diagnostics")["Gain"] == ["+2.5"]


def test_a_site_shows_its_design_conditions_by_season(open_page, tmp_path):
    pressure = random_pressure(160)
    waves = random_waves(pressure, site=["plain", "reef"], lat=[46, 50], lon=[-131, 170])
    results = write_results(tmp_path / "design", pressure, waves, starts=1, folds=0)
    sea = validation_design.sea(np.random.default_rng(0), years=12)
    tables = validation_design.design(sea, return_periods=[50], seasons=["Nov-Mar"]).tables()
    design = design_variables(tables).assign(design_warnings="Some storms have no direction.")
    write_netcdf(design.expand_dims(site=["reef"]), results / "design.nc")
    page = open_page(results)
    page.choose("#place", "plain")
    assert not page.find("#design").is_displayed()
    page.choose("#place", "reef")
    west = tables["design_conditions"].query("direction == 270").set_index("season")
    for season, row in west.iterrows():
        page.choose("#design-season", season.replace("year", "Year"))
        height, period, _ = page.rows("#design-table")["225-315°"]
        assert height.startswith(f"{row.height:.2f} (")
        assert period.endswith(f", {row.period_upper:.1f})")
    assert "together meet 50 years" in page.text("#design-combined")
    assert page.find("#design").location["y"] < page.find("#coefficients").location["y"]
    assert not page.find("#model").is_displayed()
    assert page.text("#design-caution") == "Some storms have no direction."

"""The page as a file: its packed values, its size and its summary."""

import base64
import html
import json
import re
import tracemalloc
import zlib

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from support.large_results import enlarge
from support.small_results import random_pressure, random_waves, write_results

from waveatlas.errors import WaveAtlasError
from waveatlas.report import page
from waveatlas.report.page import places, write_page
from waveatlas.report.page.array_packing import pack


def unpack(packed):
    width = packed["width"]
    planes = np.frombuffer(zlib.decompress(base64.b64decode(packed["bytes"])), np.uint8)
    steps = planes.reshape(width, -1).T.copy().view("<f8" if width == 8 else f"<i{width}").ravel()
    missing = steps == -(2 ** (8 * width - 1)) if width < 8 else False
    return np.where(missing, np.nan, steps) / 10 ** packed["decimals"]


def written(results, folder):
    """The words of a run's page, and its content."""
    write_page(results, folder / "atlas.html")
    markup, _, scripts = (folder / "atlas.html").read_text("utf-8").partition("<script")
    words = " ".join(html.unescape(re.sub("<[^>]*>", "", markup.partition("<body>")[2])).split())
    return words, json.loads(scripts.partition(">")[2].partition("</script>")[0])


def assert_holds(content, results, name):
    """The page's places have the values of atlas.nc at their coordinates."""
    where = {axis: xr.DataArray(unpack(content["places"][axis])) for axis in ("lat", "lon")}
    with xr.open_dataset(results / "atlas.nc") as atlas:
        expected = atlas[name].load().sel(where, method="nearest", tolerance=1e-4)
    np.testing.assert_allclose(
        unpack(content["variables"][name]), expected.values.ravel(), rtol=0, atol=0.005001
    )


@given(
    st.lists(st.floats(-1e12, 1e12) | st.sampled_from([np.nan, -128, -327.68]), min_size=1),
    st.integers(0, 4),
)
def test_packing_only_rounds(values, decimals):
    np.testing.assert_allclose(
        unpack(pack(values, decimals)), values, rtol=1e-15, atol=0.500001 / 10**decimals
    )


def test_summary_names_the_strongest_weather_types(portugal_results, tmp_path):
    words, _ = written(portugal_results, tmp_path)
    site = xr.load_dataset(portugal_results / "sites.nc").squeeze()
    anomaly = site.anomaly.values.ravel()
    high, low = np.nanargmax(anomaly), np.nanargmin(anomaly)
    assert f"raise the monthly level most Type {high} anomaly +{anomaly[high]:.2f} m" in words
    assert f"lower it most Type {low} anomaly −{-anomaly[low]:.2f} m" in words
    level = site.calibrated_annual_return_level.item()
    assert f"The calibrated annual 50-year level is {level:.2f} m" in words
    assert f"The effect of {site.significant.sum().item()} of" in words
    assert "75 of 75 cells fitted" in words
    assert "Copernicus" in words and "NOAA PSL" in words
    assert "ynthetic" not in words and "Thinned" not in words


@pytest.mark.slow
def test_ten_thousand_cells_are_whole_and_small(portugal_results, tmp_path):
    large = enlarge(portugal_results, tmp_path / "large", 100, 100, (10, 50, 100))
    words, content = written(large, tmp_path)
    assert (tmp_path / "atlas.html").stat().st_size < 25e6
    assert content["places"]["cellCount"] == 10_000 and "Thinned" not in words
    assert "This atlas names no sites" in words
    assert_holds(content, large, "anomaly")


@pytest.mark.slow
def test_a_larger_grid_is_thinned_without_being_loaded(portugal_results, tmp_path):
    large = enlarge(portugal_results, tmp_path / "large", 250, 400)
    tracemalloc.start()
    write_page(large, tmp_path / "atlas.html")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (large / "atlas.nc").stat().st_size / 2
    words, content = written(large, tmp_path)
    assert "one row and one column in 3 (11,256 of 100,000 sea cells)" in words
    assert_holds(content, large, "monthly_return_level")


def test_a_page_over_its_size_is_thinned_but_keeps_its_sites(
    portugal_results, tmp_path, monkeypatch
):
    written(portugal_results, tmp_path)
    monkeypatch.setattr(page, "MAX_BYTES", (tmp_path / "atlas.html").stat().st_size - 1)
    words, content = written(portugal_results, tmp_path)
    assert (tmp_path / "atlas.html").stat().st_size <= page.MAX_BYTES
    assert "one row and one column in 2" in words and content["places"]["names"] == ["lisbon"]
    assert_holds(content, portugal_results, "anomaly")


def test_stations_are_thinned_and_all_their_flags_counted(tmp_path, monkeypatch):
    pressure = random_pressure()
    waves = random_waves(pressure, site=list("abc"), lat=[40, 41, 42], lon=[-20, -21, -22])
    waves[400:, 1] = np.nan
    monkeypatch.setattr(places, "MAX_STATIONS", 2)
    words, content = written(write_results(tmp_path, pressure, waves, folds=0), tmp_path)
    assert content["places"]["names"] == ["a", "c"] and "one station in 2 (2 of 3)" in words
    assert "At 1 station there is no result: the record is too short" in words


def test_an_unfinished_run_is_refused(tmp_path):
    with pytest.raises(WaveAtlasError, match="not a finished atlas"):
        write_page(tmp_path, tmp_path / "atlas.html")
    assert not (tmp_path / "atlas.html").exists()

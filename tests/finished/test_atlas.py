"""`make_atlas` and `open_atlas` give one kind of object, with the numbers of a run."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from support.runs import readme_config
from support.small_results import AWKWARD_NAME, random_pressure, random_waves
from support.tracks import strike, tracks_of

import waveatlas
from waveatlas import WaveAtlasError, make_atlas, open_atlas

SMALL = {"modes": 3, "rows": 2, "columns": 2, "folds": 0}

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")


@pytest.fixture(scope="module")
def waves():
    field = random_waves(random_pressure(), lat=[40, 39], lon=[-11, -10, -9])
    return field.where(field.lon < -9)


@pytest.fixture(scope="module")
def atlas(waves):
    sites = {"coast": {"lat": 39, "lon": -9.4}}
    keys = {"name": AWKWARD_NAME, "sites": sites, "return_periods": [100, 10]}
    return make_atlas(waves, random_pressure(), **keys, **SMALL)


def test_it_has_the_numbers_of_the_readmes_run(portugal_results, real_data):
    config = readme_config()
    pressure = {key: config["pressure"][key] for key in ("period", "region", "resolution")}
    buoys = {
        name: real_data.parent / one["path"] for name, one in config["calibration"]["buoys"].items()
    }
    made = make_atlas(
        waveatlas.open_waves(real_data / "era5-portugal/*.nc"),
        waveatlas.read_pressure(real_data / "ncep/slp_monmean_NH.nc", **pressure),
        sites=config["sites"],
        calibrate_with={name: waveatlas.read_record(path) for name, path in buoys.items()},
    )
    with open_atlas(portugal_results) as run:
        for part in ("atlas", "sites"):
            ours, theirs = getattr(made, part), getattr(run, part)
            assert all("bootstrap" in name for name in set(theirs) - set(ours))
            for name in set(ours) & set(theirs):
                np.testing.assert_allclose(
                    ours[name], theirs[name].transpose(*ours[name].dims), 1e-4, 1e-5, err_msg=name
                )
        assert "lisbon: 11.77 m" in repr(run) and "lisbon: 11.77 m" in repr(made)


def test_a_place_on_the_coast_takes_the_nearest_sea_cell(atlas):
    found = atlas.at(39, 350.6)
    assert (found.lat, found.lon, found.status) == (39, -10, 0)
    assert found.distance == pytest.approx(0.6 * 111.2 * np.cos(np.radians(39)), rel=0.01)
    cell = atlas.atlas.sel(lat=39, lon=-10)
    np.testing.assert_array_equal(found.annual_return_level, cell.annual_return_level)
    np.testing.assert_array_equal(found.anomaly, atlas.sites.anomaly.sel(site="coast"))
    with pytest.raises(WaveAtlasError, match=r"is 1665 km away.*west is negative"):
        atlas.at(39, 9.4)
    with pytest.raises(WaveAtlasError, match="latitude comes first"):
        atlas.at(120, 39)


def test_the_summary_is_text_in_a_notebook_too(atlas):
    assert "4 of 4 sea cells fitted" in repr(atlas) and "SYNTHETIC DATA" in repr(atlas)
    assert "coast: " in repr(atlas) and "from a cell 52 km away" in repr(atlas)
    assert "&lt;b&gt;</b>" in atlas._repr_html_() and atlas._repr_html_().count("<b>") == 1


def test_figures_come_by_name(atlas):
    titles = {"annual_return_level": "100-year", "annual_return_level_10yr": " 10-year"}
    for name, title in (titles | {"overview": "Extreme", "site_series": "at the sites"}).items():
        figure = atlas.plot(name)
        assert isinstance(figure, Figure) and title in figure.texts[0].get_text()
        assert any("SYNTHETIC" in text.get_text() for text in figure.texts)
    refusals = {"map": "choose from overview", "skill": "made without", "anomaly_maps_5yr": "_10yr"}
    for name, message in refusals.items():
        with pytest.raises(WaveAtlasError, match=message):
            atlas.plot(name)


def test_it_is_written_opened_and_applied(atlas, tmp_path):
    atlas.write(tmp_path / "results")
    with open_atlas(tmp_path / "results") as again:
        assert repr(again) == repr(atlas)
        xr.testing.assert_equal(again.at(40, -11), atlas.at(40, -11))
        applied = waveatlas.apply_atlas(again, random_pressure())
    np.testing.assert_array_equal(applied.weather_type, atlas.weather_types.weather_type)
    with pytest.raises(WaveAtlasError, match="already holds something"):
        atlas.write(tmp_path / "results")
    for path, message in (
        (tmp_path, "not a finished atlas"),
        (tmp_path / "results/atlas.nc", "give its folder"),
    ):
        with pytest.raises(WaveAtlasError, match=message):
            open_atlas(path)


@pytest.mark.parametrize(
    "archive", sorted(Path(__file__).parents[1].glob("formats/*.zip")), ids=lambda path: path.stem
)
def test_the_archive_of_any_release_opens(archive):
    with open_atlas(archive) as stored:
        site = stored.sites.isel(site=0)
        found = stored.at(site.lat.item(), site.lon.item())
        np.testing.assert_allclose(found.annual_return_level, site.annual_return_level, 1e-6)
        assert str(site.site.item()) in repr(stored) and stored.plot("annual_return_level").axes


def test_one_record_with_cyclones_and_stations_by_peaks(waves, tmp_path):
    struck, fixes = strike(waves.assign_coords(time=waves.time + np.timedelta64(12, "h")), 39, -10)
    one = make_atlas(
        struck.sel(lat=39, lon=-10), random_pressure(), cyclones=tracks_of(tmp_path, fixes), **SMALL
    )
    assert one.fits.n_cyclones.item() == 20 and "atlas: " in repr(one)
    stations = random_waves(random_pressure(), site=["a", "b"], lat=[39, 45], lon=[-10, -9])
    by_peaks = make_atlas(stations, random_pressure(), model="pot", **SMALL)
    assert by_peaks.at(44.9, -9).lat == 45 and by_peaks.sites.n_peaks.min() > 30
    with pytest.raises(WaveAtlasError, match="do not say where"):
        make_atlas(waves.isel(lat=0, lon=0, drop=True), random_pressure())

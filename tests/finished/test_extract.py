"""`waveatlas extract`, and the coordinate system that a GIS needs."""

import json

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from support.small_results import write_awkward_grid
from typer.testing import CliRunner

from waveatlas import WaveAtlasError, WaveAtlasWarning
from waveatlas.cli import app

POINTS = """name,lat,lon
=cmd(),52.1234567,-176.2
on land,52,174.9
iced,52,178
far,-52,178
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Cells from 174°E to 174°W: the first land, the second too short, the third iced in."""
    return write_awkward_grid(tmp_path_factory.mktemp("awkward"))


def extract(results, folder, out, *options):
    (folder / "points.csv").write_text(POINTS)
    command = ["extract", results, folder / "points.csv", "--out", folder / out, *options]
    return CliRunner().invoke(app, list(map(str, command)), catch_exceptions=False)


def test_each_point_takes_its_nearest_sea_cell_or_says_why_not(results, tmp_path):
    with pytest.warns(WaveAtlasWarning) as caught:
        done = extract(results, tmp_path, "levels.csv")
    assert "levels at 2 of 4 points, each within 19.4 km" in done.stdout
    assert [str(one.message)[:20] for one in caught[:2]] == [
        "'far': no levels, as",
        "'on land': no levels",
    ]
    table = pd.read_csv(tmp_path / "levels.csv").query("return_period == 100").set_index("name")
    assert list(table.status) == ["ok", "too_few_data", "ok", "too_far"]
    first = table.loc["'=cmd()"]
    assert (first.lat, first.lon, first.cell_lon, first.units) == (52.1234567, -176.2, -176, "m")
    with xr.open_dataset(results / "atlas.nc") as atlas:
        cell = atlas.sel(lat=52, lon=184, return_period=100)
        for name in ("annual_return_level", "annual_return_level_upper"):
            assert first[name] == pytest.approx(cell[name].item(), rel=1e-5)
    assert table.annual_return_level.isna().tolist() == [False, True, False, True]
    assert "never observed" in table.cautions["iced"] and table.synthetic.all()


@pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")
def test_geojson_has_a_feature_for_each_point(results, tmp_path):
    extract(results, tmp_path, "levels.csv")
    extract(results, tmp_path, "levels.geojson", "--max-distance", "20000")
    collection = json.loads((tmp_path / "levels.geojson").read_text())
    first, short, _, far = collection["features"]
    assert first["geometry"] == {"type": "Point", "coordinates": [-176.2, 52.1234567]}
    levels = pd.read_csv(tmp_path / "levels.csv").annual_return_level[:2]
    assert [first["properties"][f"annual_return_level_{t}yr"] for t in (2.5, 100)] == list(levels)
    assert first["properties"]["name"] == "=cmd()" and collection["synthetic"]
    assert short["properties"]["annual_return_level_100yr"] is None
    assert far["properties"]["status"] == "ok" and far["properties"]["distance_km"] > 11_000


@pytest.mark.parametrize(
    ("out", "message"), [("points.csv", "is the table"), ("a.shp", ".geojson")]
)
def test_the_points_are_never_overwritten(results, tmp_path, out, message):
    with pytest.raises(WaveAtlasError, match=message):
        extract(results, tmp_path, out)
    assert (tmp_path / "points.csv").read_text() == POINTS


@pytest.mark.parametrize(
    "layer",
    [
        "atlas.nc:calibrated_annual_return_level",
        "atlas.nc:anomaly",
        "fits.nc:status",
        "maxima.nc:maximum",
    ],
)
def test_gdal_places_the_results(portugal_results, layer):
    with rasterio.open(f"netcdf:{portugal_results}/{layer}") as raster:
        assert raster.crs.to_epsg() == 4326
        assert tuple(raster.bounds) == (-11.25, 35.75, -6.75, 42.25)
        ((value, *_),) = raster.sample([(-10.5, 41.5)])
    file, name = layer.split(":")
    with xr.open_dataset(portugal_results / file) as stored:
        assert value == np.ravel(stored[name].sel(lat=41.5, lon=-10.5))[0]
        assert "crs" not in stored.data_vars

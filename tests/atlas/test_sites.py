import numpy as np
import pytest
import xarray as xr

from waveatlas import WaveAtlasError
from waveatlas.atlas.site_cells import select_sites, snap_sites
from waveatlas.sampling.distances import great_circle_km


def grid(lon=(-11.0, -10.0, -9.0)):
    values = np.array([[1, 2, np.nan], [4, 5, np.nan]])
    return xr.Dataset({"height": (("lat", "lon"), values)}, {"lat": [38.0, 39.0], "lon": list(lon)})


def snap(dataset, limit=100, **sites):
    positions = {name: {"lat": lat, "lon": lon} for name, (lat, lon) in sites.items()}
    return snap_sites(dataset.height.notnull(), positions, max_distance_km=limit)


def test_distances_on_the_sphere():
    assert great_circle_km(0, 0, 90, 0) == pytest.approx(10007.6, abs=0.1)
    assert great_circle_km(60, 179.5, 60, -179.5) == pytest.approx(55.6, abs=0.01)


@pytest.mark.parametrize(
    "layout",
    [
        lambda data: data,
        lambda data: data.transpose("lon", "lat"),
        lambda data: data.stack(cell=("lat", "lon")).reset_index("cell"),
        lambda data: (
            data.stack(site=("lat", "lon")).reset_index("site").assign_coords(site=list("abcdef"))
        ),
    ],
)
def test_a_site_on_land_takes_the_nearest_sea_cell(layout):
    dataset = layout(grid())
    sites = select_sites(dataset, snap(dataset, port=(39, -9.1), offshore=(38, 349)))
    assert list(sites.site.values) == ["port", "offshore"]
    np.testing.assert_array_equal(sites.height, [5, 1])
    np.testing.assert_array_equal(sites.lon, [-10, -11])
    np.testing.assert_array_equal(sites.requested_lon, [-9.1, 349])
    np.testing.assert_allclose(
        sites.distance, [0.9 * 111.195 * np.cos(np.deg2rad(39)), 0], atol=0.01
    )


def test_a_site_across_the_date_line():
    assert snap(grid((179.0, 181.0, 183.0)), east=(38, -179.2)).lon == 181


def test_bad_sites_are_refused():
    with pytest.raises(WaveAtlasError, match=r"sites.madrid: .* 5\d\d km away"):
        snap(grid(), madrid=(40.4, -3.7))
    with pytest.raises(WaveAtlasError, match="not on the globe"):
        snap(grid(), nowhere=(np.nan, 0))
    with pytest.raises(WaveAtlasError, match="no sea cell"):
        snap(grid() * np.nan, port=(38, -10))
    with pytest.raises(WaveAtlasError, match="another grid"):
        select_sites(grid((0.0, 1.0, 2.0)), snap(grid(), port=(38, -10)))

import numpy as np
import pytest
import shapely

from waveatlas.report.coastlines import MapExtent, land_rings

IBERIA, BERING, WORLD = (
    MapExtent(-12, -6, 35, 43),
    MapExtent(160, 210, 50, 72),
    MapExtent(-180, 180, -90, 90),
)


@pytest.mark.parametrize(
    ("box", "lon", "lat", "is_land"),
    [
        pytest.param(IBERIA, -7.9, 38.6, True, id="Evora"),
        pytest.param(IBERIA, -10.5, 38, False, id="off Lisbon"),
        pytest.param(BERING, 179.9, 67, True, id="Chukotka, west of the date line"),
        pytest.param(BERING, 180.1, 67, True, id="Chukotka, east of it"),
        pytest.param(BERING, 205, 64, True, id="Alaska"),
        pytest.param(BERING, 182, 57, False, id="Bering Sea"),
        pytest.param(MapExtent(-95, -75, 40, 50), -87.5, 47.7, False, id="Lake Superior"),
        pytest.param(WORLD, 60, -80, True, id="Antarctica"),
        pytest.param(WORLD, -140, 0, False, id="Pacific"),
    ],
)
def test_known_places(box, lon, lat, is_land):
    rings = [shapely.Polygon(ring) for ring in land_rings(box)]
    around = [ring for ring in rings if ring.contains(shapely.Point(lon, lat))]
    assert sum(1 if ring.exterior.is_ccw else -1 for ring in around) == is_land


def test_no_coast_is_drawn_along_the_date_line():
    for ring in land_rings(BERING):
        on_line = np.isclose(ring[:, 0], 180)
        assert not (on_line[1:] & on_line[:-1] & (abs(np.diff(ring[:, 1])) > 0.5)).any()
        assert (ring >= (160, 50)).all() and (ring <= (210, 72)).all()


def test_open_ocean_has_no_land():
    assert land_rings(MapExtent(-45, -40, 25, 30)) == ()

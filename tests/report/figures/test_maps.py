"""Maps are rendered, and their pixels read at positions worked out here."""

import numpy as np
import pytest
import xarray as xr
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba

from waveatlas.report.figures import geography, scales
from waveatlas.report.figures.lattice import draw_lattice
from waveatlas.report.figures.maps import FLAGGED, LAND, NO_DATA, Maps
from waveatlas.report.figures.sheet import Rect, Sheet

DPI = 200


def render(sheet):
    figure = sheet.finish()
    figure.set_dpi(DPI)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba()) / 255


def colour_at(image, maps, index, lon, lat):
    panel, (west, east, south, north) = maps.panel(index), maps.box
    x = panel.left + (lon - west) / (east - west) * panel.width
    y = panel.top + (north - lat) / (north - south) * panel.height
    return image[int(y * DPI), int(x * DPI)]


def maps_of(field, shape=(1, 1)):
    return Maps(Sheet(""), Rect(0.5, 0.2, 6, 6), geography.extent(field), shape)


def grid(values, lat, lon):
    dims = ("row", "col", "lat", "lon")[-np.ndim(values) :]
    return xr.DataArray(values, {"lat": np.array(lat, float), "lon": np.array(lon, float)}, dims)


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        pytest.param([30, 31, 32], [178, 180, 182, 184], id="date line"),
        pytest.param([30], [-40, -39, -38], id="one row"),
        pytest.param([30, 31], [-40], id="one column"),
        pytest.param([30], [-40], id="one cell"),
        pytest.param([20, 21, 24, 30], [-50, -45, -44], id="uneven"),
    ],
)
def test_each_cell_of_each_map_shows_its_own_value(lat, lon):
    field = grid(np.random.default_rng(0).normal(size=(2, 3, len(lat), len(lon))), lat, lon)
    scale, maps = scales.diverging(field, "RdBu_r"), maps_of(field, (2, 3))
    maps.values(field, scale)
    image = render(maps.sheet)
    assert maps.panel(0).top < maps.panel(3).top and maps.panel(0).left < maps.panel(1).left
    for (row, col, i, j), value in np.ndenumerate(field.values):
        seen = colour_at(image, maps, 3 * row + col, lon[j], lat[i])
        np.testing.assert_allclose(seen, scale.mappable.to_rgba(value), atol=0.01)


def test_flags_gaps_dots_and_land_lie_where_they_belong():
    field = grid([[0.0, 0.0, 0.0], [np.nan, np.nan, 0.0]], [38, 40], [-12, -10, -8])
    maps = maps_of(field)
    maps.values(
        field,
        scales.diverging(field, "RdBu_r"),
        flagged=field.copy(data=[[False] * 3, [True, False, False]]),
        dotted=field.copy(data=[[0, 1, 0], [0, 0, 0]]),
    )
    maps.land()
    image = render(maps.sheet)
    expected = {
        (-12, 38): colormaps["RdBu_r"](0.5),
        (-10, 38): (0.1, 0.1, 0.1, 1),
        (-8, 38): LAND,
        (-12, 40): FLAGGED,
        (-10, 40): NO_DATA,
    }
    for place, colour in expected.items():
        np.testing.assert_allclose(colour_at(image, maps, 0, *place), to_rgba(colour), atol=0.01)


def test_stations_on_both_sides_of_the_date_line_share_a_small_map():
    coords = {"lon": ("site", [175.0, -170.0]), "lat": ("site", [30.0, 35.0])}
    field = xr.DataArray([1.0, 9.0], coords, "site")
    scale, maps = scales.sequential(field, "YlGnBu"), maps_of(field)
    maps.values(field, scale)
    image = render(maps.sheet)
    assert maps.box.east - maps.box.west < 25
    for lon, lat, value in ((175, 30, 1.0), (190, 35, 9.0)):
        np.testing.assert_allclose(
            colour_at(image, maps, 0, lon, lat), scale.colours(value), atol=0.01
        )


def test_contours_follow_the_field_and_skip_an_empty_type():
    lat, lon = np.arange(20, 41, 5), np.arange(-60, -29, 5)
    plane = (lat[:, None] - 30) + 0.5 * (lon + 45)
    field = grid([[plane * np.nan, plane]], lat, lon)
    scale = scales.diverging(field, "PuOr_r")
    maps = Maps(Sheet(""), Rect(0.5, 0.2, 6, 6), geography.centres_extent(field), (1, 2))
    maps.contours(field, scale)
    image = render(maps.sheet)
    for x, y, value in ((-45, 30, 0), (-37, 36, 10), (-53, 28, -6)):
        np.testing.assert_allclose(colour_at(image, maps, 1, x, y), scale.colours(value), atol=0.01)
    assert (colour_at(image, maps, 0, -45, 30) == 1).all()


def test_contours_leave_out_masked_points():
    lat, lon = np.arange(20, 41, 5), np.arange(-60, -29, 5)
    plane = (lat[:, None] - 30) + 0.5 * (lon + 45)
    plane[3:, :2] = np.nan
    field = grid([[plane]], lat, lon)
    scale = scales.diverging(field, "PuOr_r")
    maps = Maps(Sheet(""), Rect(0.5, 0.2, 6, 6), geography.centres_extent(field), (1, 1))
    maps.contours(field, scale)
    image = render(maps.sheet)
    np.testing.assert_allclose(colour_at(image, maps, 0, -37, 36), scale.colours(10), atol=0.01)
    assert (colour_at(image, maps, 0, -57, 37) == 1).all()


def test_a_fine_grid_makes_a_small_pdf(tmp_path):
    lat, lon = np.linspace(20, 40, 250), np.linspace(-60, -30, 400)
    field = grid(np.broadcast_to(np.sin(lat[:, None] + lon), (2, 2, 250, 400)), lat, lon)
    maps = maps_of(field, (2, 2))
    maps.values(field, scales.diverging(field, "RdBu_r"), dotted=field > 0)
    maps.sheet.finish().savefig(tmp_path / "fine.pdf")
    assert maps.sheet.dots_thinned
    assert (tmp_path / "fine.pdf").stat().st_size < 500_000


def test_a_lattice_reads_like_the_maps():
    values = np.array([[-3.0, -2, -1], [1, 2, 3]])
    sheet, scale = Sheet(""), scales.diverging(values, "RdBu_r")
    draw_lattice(sheet, Rect(1, 1, 3, 2), values, scale, dotted=values == 1)
    image = render(sheet)
    for (row, col), value in np.ndenumerate(values):
        expected = (0.1, 0.1, 0.1, 1) if value == 1 else scale.colours(value)
        seen = image[int((1.5 + row) * DPI), int((1.5 + col) * DPI)]
        np.testing.assert_allclose(seen, expected, atol=0.01)


def test_longitudes_are_labelled_across_the_date_line():
    assert list(geography.graticule(170, 190, 2, "WE").values()) == ["170°E", "180°", "170°W"]

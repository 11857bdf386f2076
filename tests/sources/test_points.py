import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.workbooks import WRITERS

from waveatlas import WaveAtlasError
from waveatlas.sources.points import read_points

EXPECTED = [["Nazaré", 39.6, -9.08], ["007", -33.0, 18.25]]
LAYOUTS = {
    "plain": "name,lat,lon\nNazaré,39.6,-9.08\n007,-33,18.25\n",
    "Excel": "\ufeffSite;Longitude;Latitude;\r\nNazaré;−9,08;39,6;\r\n007;18,25;-33;\r\n;;;",
    "quoted": '"name","lat","lon","note"\n"Nazaré","39,6","-9,08","a, b"\n"007","-33","18,25",""\n',
    "titled": "# lat and lon\n\nName\tLat (°)\tLon\nNazaré\t39.6°N\t9.08 W\n007\t33S\t18.25E",
    "aligned": "name     lat    lon\nNazaré  39.6  -9.08\n007    -33    18.25\n",
    "exponents": "name,lat,lon\nNazaré,3.96E+01,-908e-2\n007,-3.3E+01,18.25\n",
}


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "points.txt").write_bytes(text.encode(encoding))
    return read_points(tmp_path / "points.txt").to_numpy().tolist()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_tables_as_people_save_them(tmp_path, layout):
    assert read(tmp_path, LAYOUTS[layout]) == EXPECTED


@pytest.mark.parametrize("kind", WRITERS)
def test_workbooks(tmp_path, kind):
    path = WRITERS[kind](tmp_path / f"p.{kind}", {"ports": [["name", "lat", "lon"], *EXPECTED]})
    assert read_points(path).to_numpy().tolist() == EXPECTED


def test_a_header_may_say_west_and_rows_without_names_are_numbered(tmp_path):
    assert read(tmp_path, "lat (°N),lon (°W)\n39.6,9.08\n", "cp1252") == [["1", 39.6, -9.08]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,lat,lon\n", "holds no points"),
        ("a,39.6,-9\n", "needs a header"),
        ("name,lat,lon\na,39,6,-9,1\n", "line 2: has 5 cells"),
        ("name,lat,lon\na,39,-9\nb,,-9\n", "line 3: cannot read the lat ''"),
        ("name,lat,lon\na,120,39\n", "cannot read the lat '120'"),
        ("name,lat,lon\na,39°36'N,9W\n", "Give decimal degrees"),
        ("name,lat,lon\na,39E,9N\n", "cannot read the lat"),
        ("name,lat,lon\na,39,-9W\n", "cannot read the lon"),
        ("lat,latitude,lon\n1,2,3\n", "two columns"),
        ('name,lat,lon\n"a,39,-9\nb,40,-9\n', "quotes"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, text, message):
    with pytest.raises(WaveAtlasError, match=message):
        read(tmp_path, text)


@given(
    st.lists(st.tuples(st.floats(-90, 90), st.floats(-180, 360)), min_size=1, max_size=4),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), (" ", ".")]),
)
def test_positions_are_read_as_written(tmp_path_factory, positions, marks):
    separator, point = marks
    rows = [("lat", "lon"), *([f"{x:.5f}".replace(".", point) for x in one] for one in positions)]
    found = read(tmp_path_factory.mktemp("points"), "\n".join(map(separator.join, rows)))
    assert [row[1:] for row in found] == [[round(x, 5) for x in one] for one in positions]

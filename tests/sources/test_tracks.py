import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from waveatlas import WaveAtlasError, read_tracks

# Synthetic storms, in the providers' layouts.
IBTRACS = """\
SID,SEASON,BASIN,ISO_TIME,NATURE,LAT,LON,WMO_WIND,TRACK_TYPE,USA_STATUS,USA_WIND
 ,Year, , , ,degrees_north,degrees_east,kts, , ,kts
A,2001,NA,2001-08-31 21:00:00,TS,20.5,-60.0,40,main,TS,45
A,2001,NA,2001-09-01 00:00:00,ET,21.0,-61.0,50,main,TS, 
B,2001,NA,2001-09-01 00:00:00,TS,21.1,-61.1,50,spur-merge,TS,50
C,2002,SP,2002-02-01 06:00:00,NR,-15.0,185.0, ,PROVISIONAL, , 
"""  # noqa: W291
HURDAT2 = """\
AL012001,            SYNTHETIC,      2,
20010831, 2100,  , TS, 20.5N,  60.0W,  45, -999,
20010901, 0000, L, EX, 21.0N,  61.0W,  50,  990,
CP022002,            SYNTHETIC,      1,
20020201, 0600,  , HU, 15.0S, 185.0E, -99, -999,
"""


def read(tmp_path, text):
    (tmp_path / "tracks.txt").write_text(text)
    return read_tracks(tmp_path / "tracks.txt")


@pytest.mark.parametrize(("text", "credit"), [(IBTRACS, "Knapp"), (HURDAT2, "HURDAT2")])
def test_both_layouts_give_the_same_fixes(tmp_path, text, credit):
    tracks = read(tmp_path, text)
    times = ["2001-08-31T21", "2001-09-01T00", "2002-02-01T06"]
    np.testing.assert_array_equal(tracks.fix_time, np.array(times, "M8[ns]"))
    np.testing.assert_array_equal(tracks.storm, [0, 0, 1])
    np.testing.assert_array_equal(tracks.fix_lat, [20.5, 21, -15])
    np.testing.assert_array_equal(tracks.fix_lon, [-60, -61, -175])
    np.testing.assert_array_equal(tracks.fix_wind, [45, 50, np.nan])
    np.testing.assert_array_equal(tracks.fix_is_tropical, [1, 0, 1])
    assert credit in tracks.credit


def test_a_storm_in_two_files_counts_once(tmp_path):
    (tmp_path / "north.csv.gz").write_bytes(gzip.compress(IBTRACS.encode()))
    (tmp_path / "south.csv").write_text(IBTRACS, encoding="utf-16")
    assert read_tracks(tmp_path / "*.csv*").sizes["fix"] == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,height\n2001-01-01,3\n", "is neither IBTrACS"),
        (IBTRACS.replace("LAT", "Y"), "needs the column LAT"),
        (IBTRACS.replace("BASIN", "LAT"), "needs the column .*LAT.* once"),
        (
            IBTRACS.replace("2002-02-01 06:00:00", "01/02/2002 06:00"),
            "line 6: cannot read the time",
        ),
        (IBTRACS.replace("20.5", "120.5"), "line 3: cannot read the lat '120.5'"),
        (IBTRACS[: IBTRACS.index("A,2001")], "holds no track"),
        pytest.param(IBTRACS.replace("SID", "SID" + "," * 6000), "5,000 columns", id="wide"),
        pytest.param(HURDAT2.replace("  2,", "2" * 5000 + ","), "not a storm's header", id="count"),
        (HURDAT2.replace("60.0W", "60.0"), "line 2: cannot read the lon"),
        (HURDAT2.replace("      1,", "      2,"), "cut short within CP022002"),
        (HURDAT2.replace("      2,", "      3,"), "line 4: is not a fix of AL012001"),
    ],
)
def test_a_faulty_file_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(WaveAtlasError, match=message):
        read(tmp_path, text)


@given(st.sampled_from([IBTRACS, HURDAT2]), st.data())
def test_a_damaged_file_gives_tracks_or_a_clear_error(tmp_path_factory, text, data):
    at = data.draw(st.integers(0, len(text)))
    damaged = text[:at] + data.draw(st.text(',"\n -.9NW', max_size=3)) + text[at + 2 :]
    try:
        tracks = read(tmp_path_factory.mktemp("tracks"), damaged)
    except WaveAtlasError as error:
        assert "tracks.txt" in str(error)
    else:
        assert (abs(tracks.fix_lat) <= 90).all() and tracks.fix_time.notnull().all()


def test_real_files_agree_on_the_atlantic_season_of_2005(real_data):
    for name in ("hurdat2-atlantic-1970-2018.txt.gz", "ibtracs-1980-2024.csv.gz"):
        fixes = read_tracks(real_data / "tracks" / name).to_dataframe()
        gulf = fixes[(fixes.fix_time == "2005-08-28 18:00") & fixes.fix_lon.between(-100, -80)]
        # Katrina at its strongest, as the National Hurricane Center reports it.
        assert gulf[["fix_lat", "fix_lon", "fix_wind"]].values == pytest.approx(
            np.array([[26.3, -88.6, 150]])
        )
    assert read_tracks(
        real_data / "tracks" / "ibtracs.ACTIVE.list.v04r01.csv"
    ).fix_is_tropical.any()

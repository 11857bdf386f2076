"""Units, zones and codes come only from what is plainly about the column, and are reported."""

import numpy as np
import pandas as pd
import pytest

from waveatlas import WaveAtlasError, WaveAtlasWarning, read_record

pytestmark = pytest.mark.filterwarnings("error::waveatlas.WaveAtlasWarning")

START = pd.Timestamp("2014-06-20 02:00")


@pytest.fixture
def read(tmp_path):
    def read(above="", header="time,Hs", extra="", below="", **options):
        rows = [
            f"{START + pd.Timedelta(hours=at)},{value}{extra}"
            for at, value in enumerate([2, 5, 3.5, 8.88])
        ]
        path = tmp_path / "buoy.csv"
        path.write_text("\n".join([*above.splitlines(), header, *rows, below]), encoding="utf-8")
        return read_record(path, **options)

    return read


def hours_ahead(record):
    return (START - record.indexes["time"][0]) / pd.Timedelta(hours=1)


@pytest.mark.parametrize(
    "remark",
    [
        "# Hs = in meters",
        "Hs: in water of 30 ft",
        "Hs: in the lee of the mole",
        "Barometer height in feet: 9",
        "Mooring units = feet",
        "Height (ft): 12",
        "Columns: time, Hs, depth (ft)",
        "Hs in metres, depth in feet",
        "Hs resolution: 1 cm",
        "Hs peaked at 29 feet",
        "Maximum wave height (feet)",
        "Sea level in cm",
        "Tide in metres (feet)",
        "Depth,60,ft",
        "Parameter: depth\nUnits: ft",
        "Units: metric",
        "Generated 2015-01-01 09:00 AEST",
        "Server time zone: PST",
        "Tz: mean zero-crossing period",
        "La houle est mesurée à chaque heure",
        "Times of high water at the local gauge are elsewhere",
        "Number of missing values: 2",
        "Wind speed missing value: 8.88",
        "No data: 2001-2003",
    ],
)
def test_prose_about_other_things_changes_nothing(read, remark):
    record = read(remark)
    assert (list(record.values), hours_ahead(record)) == ([2, 5, 3.5, 8.88], 0)
    assert "conversions" not in record.attrs


@pytest.mark.parametrize(
    ("remark", "factor"),
    [
        ("Buoy 17: significant wave height [ft]", 0.3048),
        ("Wave heights in feet", 0.3048),
        ("Significant wave height off the cape (feet)", 0.3048),
        ("# Hs: mean of the highest third, in feet", 0.3048),
        ("Hs and Hmax are given in feet", 0.3048),
        ("Depth in metres; Hs in feet; Tp in s", 0.3048),
        ("Hs,Significant wave height,ft", 0.3048),
        ("Hs (in)", 0.0254),
        ("hs_units = cm", 0.01),
        ("Units: cm, s, degrees", 0.01),
        ("Alturas en centímetros", 0.01),
    ],
)
def test_a_plain_statement_converts_and_is_reported_with_its_line(read, remark, factor):
    record = read(f"A title\n{remark}")
    assert record[0] == pytest.approx(2 * factor)
    assert f"line 2: {remark!r}" in record.attrs["conversions"]


@pytest.mark.parametrize(
    ("header", "extra"),
    [
        ("time,Hs,Hs units", ",feet"),
        ("time,Hs,unit_hs,depth,depth_unit", ",ft,20,m"),
        ("time,WaveHeightFeet", ""),
        ("time,Hs_ft_buoy", ""),
        ("time,Hs (in feet)", ""),
    ],
)
def test_feet_in_the_table_itself(read, header, extra):
    assert read(header=header, extra=extra)[0] == pytest.approx(0.6096)


def test_the_units_of_a_neighbour_are_its_own(read):
    assert read(header="time,Hs,depth,depth_unit", extra=",20,ft")[0] == 2
    with pytest.warns(WaveAtlasWarning, match="in spite of line 1: the column 'units'"):
        assert read(header="time,Hs,depth,units", extra=",20,ft")[0] == 2


def test_a_line_of_units_above_the_header_speaks_by_position(read):
    assert read(",,ft", "time,Hs,depth", ",20")[0] == 2
    assert read(",ft,m", "time,Hs,depth", ",20")[0] == pytest.approx(0.6096)


def test_an_unknown_word_under_the_header_is_a_warning(read):
    with pytest.warns(WaveAtlasWarning, match="in spite of line 2: ',fathoms'"):
        read(header="time,Hs\n,fathoms")


def test_a_footnote_counts(read):
    with pytest.warns(WaveAtlasWarning, match="below the table"):
        assert read(below="Note: all heights are in feet")[0] == pytest.approx(0.6096)


@pytest.mark.parametrize(
    "remark",
    [
        "Hs was converted from feet",
        "Hs in tenths of a metre",
        "Hs (m x 100)",
        "Hs units: varas",
        "Units: imperial",
        "Hs in feet\nHs in cm",
        "Water depth: 60\nUnits: ft",
        "Spread of Hs in cm",
        "Datum: MLLW, Units: Feet",
        "Wind-sea Hs in feet",
    ],
)
def test_units_that_are_not_understood_are_an_error(read, remark):
    with pytest.raises(WaveAtlasError, match=r"line \d.*--units"):
        read(remark)
    assert read(remark, units="m")[0] == 2


def test_a_header_and_a_remark_must_agree(read):
    with pytest.raises(WaveAtlasError, match=r"both in m \(line 2.*and in feet \(line 1"):
        read("Hs in feet", "time,Hs (m)")


def test_a_comment_among_the_rows_may_hold_for_some_only(read):
    with pytest.raises(WaveAtlasError, match="line 6"):
        read(below="# Hs in feet\n2014-06-21 00:00,9")


@pytest.mark.parametrize(
    ("remark", "notice"),
    [
        ("Surf log, everything in feet", "read in m, in spite of line 1"),
        ("Harbour of Gladstone (AEST)", "read as UTC, in spite of line 1"),
        ("Turbidity fill value: 3.5", "3.5 is kept as a value.*line 1"),
        ("Offset: +10:00", "read as UTC, in spite of line 1"),
        ("Missing values: 2", "2 is kept as a value.*line 1"),
    ],
)
def test_a_statement_with_no_plain_subject_is_a_warning(read, remark, notice):
    with pytest.warns(WaveAtlasWarning, match=notice):
        record = read(remark)
    assert (record[0], hours_ahead(record)) == (2, 0)


@pytest.mark.parametrize(
    ("above", "header", "hours"),
    [
        ("", "time (GMT - 4),Hs", -4),
        ("", "time [UTC+5.5],Hs", 5.5),
        ("", "time (+09:00),Hs", 9),
        ("", "Time_ACDT,Hs", 10.5),
        ("", "timeAEST,Hs", 10),
        ("", "time,Hs\nAEST,m", 10),
        ("Processed data; all times are AWST", "time,Hs", 8),
        ("Data are in GMT+1", "time,Hs", 1),
        ("", "time (Etc/GMT+3),Hs", -3),
        ("Time zone: NZST", "time (local),Hs", 12),
        ("# timezone = -03:30", "time,Hs", -3.5),
        ("UTC offset: 7", "time,Hs", 7),
        ("Times are local (UTC+2)", "time,Hs", 2),
        ("All dates and times in Europe/Madrid", "time,Hs", 2),
        ("lat,lon,utc_offset_seconds,timezone\n1,2,-10800,America/Bahia\n", "time,Hs", -3),
    ],
)
def test_a_stated_zone_shifts_the_times_and_is_reported(read, above, header, hours):
    record = read(above, header)
    assert hours_ahead(record) == hours
    assert "shifted the times to UTC" in record.attrs["conversions"]
    assert "(line " in record.attrs["conversions"]


@pytest.mark.parametrize(
    ("above", "header"),
    [
        ("", "time (IST),Hs"),
        ("", "time (WITA),Hs"),
        ("", "time (FJT),Hs"),
        ("Time zone: Sydney", "time,Hs"),
        ("Times are Eastern Standard Time", "time,Hs"),
        ("All times are local", "time,Hs"),
        ("Times are 10 hours ahead of UTC", "time,Hs"),
        ("Time zone: Europe/Madrid (UTC+1)", "time,Hs"),
    ],
)
def test_an_unclear_zone_is_an_error(read, above, header):
    with pytest.raises(WaveAtlasError, match=r"unclear \(line 1.*--timezone"):
        read(above, header)
    assert hours_ahead(read(above, header, timezone="UTC+1")) == 1


@pytest.mark.parametrize("period", ["6.4", "-9", "8"])
def test_tz_with_numbers_is_a_period(read, period):
    assert hours_ahead(read(header="time,Hs,Tz", extra=f",{period}")) == 0


def test_each_row_may_name_its_zone(tmp_path):
    path = tmp_path / "gauge.csv"
    path.write_text("time,tz_cd,Hs\n2020-03-08 01:00,EST,1\n2020-03-08 03:00,EDT,2\n")
    assert list(read_record(path)["time"].dt.hour) == [6, 7]


@pytest.mark.parametrize("zone", ["Europe/Madrid", "Australia/Brisbane", "Europe/Lisbon"])
def test_monthly_values_at_local_midnight_keep_their_months(tmp_path, zone):
    months = pd.date_range("2001", periods=24, freq="MS", name="time")
    pd.Series(3.0, months.tz_localize(zone), name="Hs").to_csv(tmp_path / "maxima.csv")
    record = read_record(tmp_path / "maxima.csv")
    np.testing.assert_array_equal(record["time"], months)
    assert "kept the local dates" in record.attrs["conversions"]


@pytest.mark.parametrize(
    "remark", ["Fill value = 8.88", "8.88 means no data", "Missing Hs values are coded as 8.88"]
)
def test_a_declared_code_is_dropped_and_reported(read, remark):
    record = read(remark)
    assert record.max() == 5
    assert record.attrs["conversions"] == f"took 8.88 for no data (line 1: {remark!r})"

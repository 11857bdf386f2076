"""The layouts of agencies, models and statistics packages."""

import numpy as np
import pytest

from waveatlas import WaveAtlasError, WaveAtlasWarning, read_record

pytestmark = pytest.mark.filterwarnings("error::waveatlas.WaveAtlasWarning")


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "site.txt").write_text(text.replace(" / ", "\n") + "\n")
        record = read_record(tmp_path / "site.txt", **options)
        return dict(
            zip(record["time"].values.astype("M8[m]").astype(str), record.values, strict=True)
        )

    return read


@pytest.mark.parametrize(
    "text",
    [
        "Year,Date,Time,Hs / 2016,24-Mar,06:30,1.5 / 2016,25-Mar,18:00,2.5",
        "Year,Date,Hs / 2016,24/03 06:30,1.5 / 2016,25/03 18:00,2.5",
        "Y M D H M HS / 2016 3 24 6 30 1.5 / 2016 3 25 18 0 2.5",
        "YY MM DD HH MM HS / 2016 3 24 6 30 1.5 / 2016 3 25 18 0 2.5",
        "Date,Time,Hs / 2016-03-24,0.270833,1.5 / 2016-03-25,0.75,2.5",
        "Date,Time,Hs / 2016-03-24,6.5,1.5 / 2016-03-25,18,2.5",
        "Date,Time,Hs / 2016-03-24,06.30,1.5 / 2016-03-25,18.00,2.5",
        "Date,Time,Hs / 2016-03-24,063000,1.5 / 2016-03-25,180000,2.5",
        "Unix time,Hs / 1458801000,1.5 / 1458928800,2.5",
        "epoch (ms),Hs / 1458801000000,1.5 / 1458928800000,2.5",
        '"date" "Hs" / "7" "2016-03-24 06:30" 1.5 / "9" "2016-03-25 18:00" 2.5',
        "date,Hs / 1,2016-03-24 06:30,1.5 / 2,2016-03-25 18:00,2.5",
        "Day Time Hs / 3/24/2016 6:30 am 1.5 / 3/25/2016 6:00 pm 2.5",
        "Date,Time,Half,Hs / 3/24/2016,6:30,AM,1.5 / 3/25/2016,6:00,PM,2.5",
        "Data;Hs / 24.03.2016 06.30.00;1,5 / 25.03.2016 18.00.00;2,5",
        "% Run: 1 / % Time Hsig Dir / % [ ] [cm] [degr] / % / "
        "20160324.063000 150 200 / 20160325.180000 250 210",
        "time              Hs    Tp / 2016-03-24T06:30  1.5     / "
        "2016-03-24T09:30        9.0 / 2016-03-25T18:00  2.5   8.0",
        "time,Hs_Buoy,Hs_swell,Hs_std / 2016-03-24 06:30,1.5,1,0 / 2016-03-25 18:00,2.5,1,0",
        "time,significant_wave_height_0 / 2016-03-24 06:30,1.5 / 2016-03-25 18:00,2.5",
        ",Swell,,Total, / time,Hs,Tp,Hs,Tp / "
        "2016-03-24 06:30,1,9,1.5,8 / 2016-03-25 18:00,2,9,2.5,8",
    ],
)
def test_each_layout_gives_the_same_two_values(read, text):
    assert read(text) == {"2016-03-24T06:30": 1.5, "2016-03-25T18:00": 2.5}


def test_am_and_pm_count_in_a_file_without_a_header(read):
    found = read("3/24/2016 12:10 AM 1 / 3/24/2016 3:00 PM 2", variable="wave_height=column4")
    assert list(found) == ["2016-03-24T00:10", "2016-03-24T15:00"]


def test_a_day_and_month_are_not_a_year_and_month(read):
    with pytest.raises(WaveAtlasError, match="has no year"):
        read("Date,Hs / 12-Feb,5 / 27-Nov,6")


def test_an_overlooked_month_draws_a_notice(read):
    with pytest.warns(WaveAtlasWarning, match="'Maand' is not read as the month"):
        read("Year,Maand,Hs / 2001,3,5 / 2002,11,6")


def test_groups_of_columns_are_named_by_their_titles(read):
    text = """\
                 TOTAL SEA      WIND SEA       SWELL
YEAR  M  D  H    HS    TP      HS    TP      HS    TP
1999 12  3  0   5.0  11.0     3.0   7.0     4.0  13.0
1999 12  3  3   5.0  11.0     3.0   7.0    99.0  13.0"""
    for variable, value in {None: 5, "peak_period": 11, "wind sea hs": 3, "SWELL TP": 13}.items():
        assert set(read(text, variable=variable).values()) == {value}
    with pytest.warns(WaveAtlasWarning, match="1 impossible"):
        assert set(read(text, variable="SWELL HS").values()) == {4}


def test_repeated_names_without_titles_are_told_apart_by_position(read):
    text = "time,Hs,Hs / 2001-01-01,1,2"
    with pytest.raises(WaveAtlasError, match="'Hs #2', 'Hs #3' could each be"):
        read(text)
    assert read(text, variable="Hs #3") == {"2001-01-01T00:00": 2}


@pytest.mark.parametrize(
    ("column", "variable"),
    [("VCAR", None), ("Hs_model", "Hs_model"), ("Golven", "wave_height=Golven")],
)
def test_a_column_named_as_the_waves_gets_their_checks(read, column, variable):
    text = f"date,{column} / 2001-01-01,2 / 2001-01-02,71.5 / 2001-01-03,0 / 2001-01-04,3"
    with pytest.warns(WaveAtlasWarning, match="1 zeros, 1 impossible"):
        assert list(read(text, variable=variable).values()) == [2, 3]


def test_an_unknown_column_that_looks_like_waves_draws_a_notice(read):
    with pytest.warns(WaveAtlasWarning, match="71.5 is kept.*wave_height=Golven"):
        read("date,Golven / 2001-01-01,2 / 2001-01-02,71.5 / 2001-01-04,3", variable="Golven")


def test_a_summary_under_a_few_rows_is_no_data(read):
    with pytest.warns(WaveAtlasWarning, match="below the table, from line 4"):
        found = read("date,Hs / 2001-01-01,2 / 2001-01-02,3 / Average,2.5 / Maximum,3 / Count,2")
    assert list(found.values()) == [2, 3]


def test_a_buoy_that_reports_twice_is_one_station_but_two_seas_are_not(read):
    def twice(ratio):
        rows = [f"2001-01-{day:02},{height}" for day in range(1, 9) for height in (2, 2 * ratio)]
        return " / ".join(["date,Hs", *rows])

    with pytest.warns(WaveAtlasWarning, match="8 repeated times"):
        np.testing.assert_allclose(list(read(twice(1.03)).values()), 2.06)
    with pytest.raises(WaveAtlasError, match="several stations"):
        read(twice(1.5))

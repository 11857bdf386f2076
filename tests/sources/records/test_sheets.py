"""Workbooks and Parquet read as the same table in text does."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from waveatlas import WaveAtlasError, WaveAtlasWarning, read_index, read_record

pytestmark = pytest.mark.filterwarnings("error::waveatlas.WaveAtlasWarning")

TIMES = pd.date_range("2011-05-01", periods=12, freq="7h")
HEIGHTS = np.round(np.linspace(1.111, 6.2, 12), 3)
FRAME = pd.DataFrame({"time": TIMES, "Hs (m)": HEIGHTS, "note": "a\tb\nc"})


def assert_is_the_record(record):
    np.testing.assert_array_equal(record["time"], TIMES)
    np.testing.assert_allclose(record, HEIGHTS, rtol=1e-12)


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    return path


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_workbook_is_known_by_its_content(tmp_path, suffix):
    path = workbook(tmp_path / f"a.{suffix}", waves=FRAME)
    assert_is_the_record(read_record(path.rename(tmp_path / "download")))


def test_a_sheet_with_a_title_and_separate_clock_times(tmp_path):
    book = openpyxl.Workbook()
    for row in [[], [None, "Wave height in mm"], [], [None, "Date", "Time", "Hs"]]:
        book.active.append(row)
    for time, height in zip(TIMES, HEIGHTS, strict=True):
        book.active.append([None, time.date(), time.time(), 1000 * height])
    book.save(tmp_path / "a.xlsx")
    record = read_record(tmp_path / "a.xlsx")
    assert_is_the_record(record)
    assert "(line 2: 'Wave height in mm')" in record.attrs["conversions"]


def test_sheets_that_follow_one_another_are_joined(tmp_path):
    path = workbook(tmp_path / "a.xlsx", early=FRAME[:6], late=FRAME[6:])
    with pytest.warns(WaveAtlasWarning, match="'early', 'late' were joined"):
        assert_is_the_record(read_record(path))


def test_sheets_of_the_same_times_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", north=FRAME.assign(**{"Hs (m)": 1}), south=FRAME)
    with pytest.raises(WaveAtlasError, match=r"'north', 'south' cover the same times.*--sheet"):
        read_record(path)
    with pytest.raises(WaveAtlasError, match="no sheet 'east'"):
        read_record(path, sheet="east")
    assert_is_the_record(read_record(path, sheet="south"))


def test_a_sheet_of_notes_is_searched_for_statements(tmp_path):
    notes = pd.DataFrame({"Notes": ["Hs is in feet"]})
    path = workbook(tmp_path / "a.xlsx", notes=notes, data=FRAME.rename(columns={"Hs (m)": "Hs"}))
    record = read_record(path)
    np.testing.assert_allclose(record, HEIGHTS * 0.3048)
    assert "sheet notes, line 2" in record.attrs["conversions"]


def test_a_stray_cell_far_away_is_refused_unread(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZZ900000"] = "time", 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(WaveAtlasError, match="limit of 50,000,000 cells"):
        read_record(tmp_path / "a.xlsx")


@pytest.mark.parametrize("start", [b"PAR1", b"\xd0\xcf\x11\xe0"])
def test_a_damaged_file_is_named(tmp_path, start):
    (tmp_path / "a").write_bytes(start + bytes(600))
    with pytest.raises(WaveAtlasError, match="is damaged"):
        read_record(tmp_path / "a")


def test_parquet_with_a_zone_aware_index_and_single_precision(tmp_path):
    index = TIMES.tz_localize("UTC").tz_convert("Asia/Tokyo")
    pd.DataFrame({"Hs": HEIGHTS.astype("f4")}, index).to_parquet(tmp_path / "a.parquet")
    assert_is_the_record(read_record(tmp_path / "a.parquet"))


def test_an_index_in_a_workbook(tmp_path):
    frame = pd.DataFrame({"year": 2001, "month": [1, 2, 3], "NAO": [0.5, None, -1.125]})
    np.testing.assert_array_equal(read_index(workbook(tmp_path / "a.xlsx", a=frame)), frame["NAO"])

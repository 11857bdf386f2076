"""Workbooks and Parquet read as the same table in text does."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support.workbooks import WRITERS, write_xlsx

from waveatlas import WaveAtlasError, WaveAtlasWarning, read_index, read_record
from waveatlas.sources import limits
from waveatlas.sources.records.workbooks.sheets import read_sheets

pytestmark = pytest.mark.filterwarnings("error::waveatlas.WaveAtlasWarning")

TIMES = pd.date_range("2011-05-01", periods=12, freq="7h")
HEIGHTS = np.round(np.linspace(1.111, 6.2, 12), 3)
FRAME = pd.DataFrame({"time": TIMES, "Hs (m)": HEIGHTS, "note": "a\tb\nc"})
ROWS = [["time", "Hs"], *map(list, zip(TIMES.to_pydatetime(), HEIGHTS.tolist(), strict=True))]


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


@pytest.mark.parametrize("repeats", [1, 12], ids=["short", "long"])
@pytest.mark.parametrize(("kind", "far"), [("xlsx", (1_000_000, 16_000)), ("xls", (65_000, 255))])
def test_a_stray_cell_far_away_costs_nothing(tmp_path, monkeypatch, kind, far, repeats):
    monkeypatch.setattr(limits, "MAX_SPARSE_CELLS", 2000)
    rows = [[*row, "remark " * 3 * repeats] for row in ROWS]  # Excel 97 stores short files apart
    path = WRITERS[kind](tmp_path / "a", {"a": rows}, extra={far: "x"})
    assert len(read_sheets(path, "a")[0].lines) < 200
    assert_is_the_record(read_record(path))


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_rows_far_below_the_others_are_not_lost(tmp_path, kind):
    extra = {
        (60_000 + at, c): cell for at, row in enumerate(ROWS[7:]) for c, cell in enumerate(row)
    }
    path = WRITERS[kind](tmp_path / "a", {"a": ROWS[:7]}, extra=extra | {(3, 200): "x"})
    assert_is_the_record(read_record(path))


def test_a_sheet_that_stays_too_large_is_refused_by_its_limit(tmp_path):
    diagonal = {(100 * at, 2 * at): "x" for at in range(1, 200)}
    for kind, extra in (("xlsx", diagonal), ("ods", {(900_000, 40): 1.0})):
        with pytest.raises(WaveAtlasError, match="limit of 4,000,000 cells"):
            read_record(WRITERS[kind](tmp_path / kind, {"a": ROWS}, extra=extra))


@pytest.mark.parametrize("kind", WRITERS)
def test_units_in_a_number_format_are_asked_about(tmp_path, kind):
    path = WRITERS[kind](tmp_path / "a", {"a": ROWS}, suffix=" cm")
    with pytest.raises(WaveAtlasError, match=r"number format that shows 'cm'.*--units"):
        read_record(path)
    np.testing.assert_allclose(read_record(path, units="cm"), HEIGHTS / 100)
    for harmless in (" m", " s", "%"):
        assert_is_the_record(read_record(WRITERS[kind](path, {"a": ROWS}, suffix=harmless)))


@pytest.mark.parametrize("place", [(0, 2), (0, 4), (3, 2), (5, 3)])
def test_a_note_beside_the_table_gives_its_units(tmp_path, place):
    path = write_xlsx(tmp_path / "a", {"a": ROWS}, extra={place: "All heights are in feet"})
    pd.read_excel(path, header=None, engine="openpyxl").to_csv(
        tmp_path / "a.csv", header=False, index=False
    )
    for saved in (path, tmp_path / "a.csv"):
        np.testing.assert_allclose(read_record(saved), HEIGHTS * 0.3048)


def test_figures_beside_the_table_are_no_columns_but_sparse_flags_are(tmp_path):
    extra = {(0, 3): "Flag", (12, 3): "bad", (0, 5): "Highest Hs", (0, 6): 6.2, (1, 6): 3.6}
    with pytest.warns(WaveAtlasWarning, match="largest values of 'Hs' are flagged"):
        assert_is_the_record(read_record(write_xlsx(tmp_path / "a", {"a": ROWS}, extra=extra)))


def test_units_on_one_sheet_only_are_asked_about(tmp_path):
    sheets = {"May": [["Hs in feet"], *ROWS[:7]], "more": [ROWS[0], *ROWS[7:]]}
    with pytest.raises(WaveAtlasError, match=r"sheet May.*feet.*sheet more states no.*--units"):
        read_record(write_xlsx(tmp_path / "a", sheets))


def test_a_sheet_without_a_header_continues_the_one_before(tmp_path):
    path = write_xlsx(tmp_path / "a", {"May": [["Hs in feet"], *ROWS[:7]], "more": ROWS[7:]})
    with pytest.warns(WaveAtlasWarning, match="were joined"):
        np.testing.assert_allclose(read_record(path), HEIGHTS * 0.3048)


def test_a_hidden_sheet_gives_way_only_where_it_repeats_times(tmp_path):
    draft = [ROWS[0], *([time, 9.0] for time, _ in ROWS[1:])]
    path = write_xlsx(tmp_path / "a", {"final": ROWS, "draft": draft}, hidden=["draft"])
    with pytest.warns(WaveAtlasWarning, match="draft: is hidden"):
        assert_is_the_record(read_record(path))
    assert read_record(path, sheet="draft").max() == 9
    write_xlsx(path, {"new": [ROWS[0], *ROWS[7:]], "old": ROWS[:7]}, hidden=["old"])
    with pytest.warns(WaveAtlasWarning, match="were joined"):
        assert_is_the_record(read_record(path))


@pytest.mark.parametrize("label", ["Week total", "May 2011 mean", "02/05/2011 Average"])
def test_a_subtotal_is_no_value(tmp_path, label):
    path = write_xlsx(tmp_path / "a", {"a": [*ROWS[:7], [label, 17.5], *ROWS[7:]]})
    with pytest.warns(WaveAtlasWarning, match=f"subtotals.*line 8: '{label}"):
        assert_is_the_record(read_record(path))


def test_a_date_given_once_holds_until_the_clock_goes_back(tmp_path):
    dated = ~TIMES.normalize().duplicated()
    rows = [
        [time.date() if is_first else None, time.time(), height]
        for (time, height), is_first in zip(ROWS[1:], dated, strict=True)
    ]
    path = write_xlsx(tmp_path / "a", {"a": [["Date", "Time", "Hs"], *rows]})
    assert_is_the_record(read_record(path))
    rows[4][0] = None
    with pytest.raises(WaveAtlasError, match="line 6: has a value but no time"):
        read_record(write_xlsx(path, {"a": [["Date", "Time", "Hs"], *rows]}))


def test_a_day_stored_as_midnight_does_not_hide_the_clock_time(tmp_path):
    frame = pd.DataFrame({"Date": TIMES.normalize(), "Time": TIMES.time, "Hs": HEIGHTS})
    frame.to_parquet(tmp_path / "a")
    assert_is_the_record(read_record(tmp_path / "a"))


def test_dates_that_a_spreadsheet_half_converted_are_refused(tmp_path):
    days = pd.date_range("2015-12-02", periods=25).to_pydatetime()

    def saved(convert):
        rows = [[convert(day) if day.day <= 12 else f"{day:%m/%d/%Y}", 2.5] for day in days]
        return write_xlsx(tmp_path / "a", {"a": [ROWS[0], *rows]})

    with pytest.raises(WaveAtlasError, match=r"line 2: '2015-02-12.*day and month swapped"):
        read_record(saved(lambda day: day.replace(month=day.day, day=12)))
    np.testing.assert_array_equal(read_record(saved(lambda day: day))["time"], pd.Index(days))


@pytest.mark.parametrize("form", ["%d-%b-%y %R", "%y %b %d %R"])
def test_a_short_year_beside_a_month_s_name_is_told_by_the_run_of_days(tmp_path, form):
    rows = [[time.strftime(form), height] for time, height in ROWS[1:]]
    assert_is_the_record(read_record(write_xlsx(tmp_path / "a", {"a": [ROWS[0], *rows]})))


def test_a_workbook_in_a_zip_or_beside_the_lock_of_an_open_excel(tmp_path):
    (folder := tmp_path / "data").mkdir()
    path = write_xlsx(folder / "May.xlsx", {"a": ROWS})
    (folder / "~$May.xlsx").write_bytes(b"\x05owner" + bytes(150))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(path, "data/May.xlsx")
    for given in (folder, folder / "*.xlsx", tmp_path / "a.zip"):
        assert_is_the_record(read_record(given))


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_parquet_with_unix_time(tmp_path, unit):
    counts = TIMES.as_unit(unit).astype("int64")
    pd.DataFrame({f"unix_{unit}": counts, "Hs": HEIGHTS}).to_parquet(tmp_path / "a")
    assert_is_the_record(read_record(tmp_path / "a"))


def test_parquet_with_periods_for_times(tmp_path):
    months = pd.period_range("1968-03", periods=12, freq="M")
    pd.DataFrame({"Hs": HEIGHTS}, months).to_parquet(tmp_path / "a")
    np.testing.assert_array_equal(read_record(tmp_path / "a")["time"], months.to_timestamp())


def test_parquet_in_partitions_of_time_but_not_of_place(tmp_path):
    parts = {"year": 2011, "month": 5, "day": TIMES.day, "hour": TIMES.hour, "Hs": HEIGHTS}
    frame = pd.DataFrame(parts | {"buoy": ["north"] * 6 + ["south"] * 6})
    frame.drop(columns="buoy").to_parquet(tmp_path / "a", partition_cols=["year", "day"])
    (tmp_path / "a" / "_SUCCESS").touch()
    assert_is_the_record(read_record(tmp_path / "a"))
    frame.to_parquet(tmp_path / "b", partition_cols=["buoy"])
    with pytest.raises(WaveAtlasError, match="divided into 'buoy=north', 'buoy=south'"):
        read_record(tmp_path / "b")


def test_spectra_in_parquet_are_not_read_and_rows_have_a_limit(tmp_path, monkeypatch):
    bins = {f"E{at}": 0.5 for at in range(40)}
    FRAME.assign(spectrum=[[1.0, 2.0]] * 12, **bins).to_parquet(tmp_path / "a")
    monkeypatch.setattr(limits, "MAX_CELLS", 4 * 12)
    assert_is_the_record(read_record(tmp_path / "a"))
    assert read_record(tmp_path / "a", variable="E7").max() == 0.5
    monkeypatch.setattr(limits, "MAX_RECORD_LENGTH", 11)
    with pytest.raises(WaveAtlasError, match="limit of 11 rows"):
        read_record(tmp_path / "a")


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

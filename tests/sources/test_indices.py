import numpy as np
import pandas as pd
import pytest
import xarray as xr

from waveatlas import WaveAtlasError, read_index

MONTHS = pd.date_range("2001-01-01", periods=24, freq="MS")
VALUES = np.round(np.sin(np.arange(24)), 2)
VALUES[14] = np.nan


def rows(header, row, code=-99.9):
    return "\n".join([header, *map(row, MONTHS, np.nan_to_num(VALUES, nan=code))]) + "\n"


def years(values, cell="{:6.2f}", code=-999.9):
    table = np.nan_to_num(values, nan=code).reshape(2, 12)
    return "".join(f"{2001 + n}{''.join(map(cell.format, row))}\n" for n, row in enumerate(table))


WIDE = "YEAR JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC\n"
LAYOUTS = {
    "cpc rows": rows("", lambda t, v: f" {t.year} {t.month:4} {v:12.5E}"),
    "cpc combined": rows(
        "column 3: NAO\nSET TO -99.9 IF NOT A LEADING MODE\n\nyyyy mm NAO EA PT Expl. Var.\n",
        lambda t, v: f"{t.year}{t.month:3}   0.56{v:6.2f}-99.90   86.0",
    ),
    "cpc single": rows("EA index\n\nYEAR MONTH INDEX", lambda t, v: f"{t.year} {t.month} {v}"),
    "cpc soi": f"SOI\n ANOMALY\n{WIDE}{years(VALUES + 1)}SOI\n STANDARDIZED DATA\n{WIDE}"
    + years(VALUES),
    "years without a header": years(VALUES),
    "psl": f" 2001 2002\n{years(VALUES, '{:8.2f}', -9.9)}  -9.9\n EA from CPC\n updated 2003\n",
    "dates": rows("date,ea,note", lambda t, v: f"{t:%F},{v},ok").replace("-99.9", ""),
    "month ends": rows("time,ea", lambda t, v: f"{t + pd.offsets.MonthEnd():%F},{v}"),
    "day first": rows("Fecha;EA", lambda t, v: f"{t:%d/%m/%Y};{v}".replace(".", ",")),
    "month first": rows("date,EA", lambda t, v: f"{t:%m/%d/%Y},{v}"),
    "year and month": rows("month,EA,NAO", lambda t, v: f"{t:%Y-%m},{v},1"),
    "compact": rows("Date,Value", lambda t, v: f"{t:%Y%m},{v}", code=-999),
    "month names": rows("year,month,EA", lambda t, v: f"{t:%Y,%B},{v}"),
    "spreadsheet months": rows("date,EA", lambda t, v: f"{t:%b-%y},{v}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_series(tmp_path, layout):
    (tmp_path / "index").write_text(LAYOUTS[layout])
    index = read_index(tmp_path / "index", name="ea")
    np.testing.assert_array_equal(index["time"], MONTHS)
    np.testing.assert_array_equal(index, VALUES)
    assert index.name == "ea"


def test_a_netcdf_series(tmp_path):
    mid_month = MONTHS + pd.Timedelta(days=14)
    xr.Dataset({"value": ("time", VALUES)}, {"time": mid_month}).to_netcdf(tmp_path / "amo.nc")
    np.testing.assert_array_equal(read_index(tmp_path / "amo.nc"), VALUES)


def test_a_yearly_value_holds_all_year(tmp_path):
    (tmp_path / "index.csv").write_text("Year,SOI\n2001,0.5\n2003,-1\n")
    np.testing.assert_array_equal(
        read_index(tmp_path / "index.csv"), np.repeat([0.5, np.nan, -1], 12)
    )


def test_ninety_nine_is_real_in_an_index_that_reaches_it(tmp_path):
    (tmp_path / "spots.csv").write_text("year,month,spots\n2001,1,140\n2001,2,99\n2001,3,-999\n")
    assert list(read_index(tmp_path / "spots.csv").values) == [140, 99]


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("date,a\n2001-01-01,1\n2001-01-02,2\n", None, "must be monthly"),
        ("date,NAO,EA\n2001-01-01,1,2\n", None, "several columns.*'NAO', 'EA'"),
        ("date,NAO,EA\n2001-01-01,1,2\n", "PNA", "'PNA'.*'NAO', 'EA'"),
        ("date,a\n36892,1\n", None, "not a date. Write the index as rows"),
        ("<html>moved</html>", None, "web page"),
        ("", None, "no rows"),
    ],
)
def test_bad_files_are_refused(tmp_path, content, name, message):
    (tmp_path / "index.csv").write_text(content)
    with pytest.raises(WaveAtlasError, match=rf"index\.csv.*{message}"):
        read_index(tmp_path / "index.csv", name=name)


def test_real_cpc_files_match_a_fixed_width_parse(real_data):
    path = real_data / "indices/tele_index.nh"
    table = [line for line in path.read_text().splitlines() if line[:4].isdigit()]
    for name, place in {"NAO": 0, "EA": 1, "PNA": 4, "TNH": 7, "POL": 8}.items():
        expected = np.array([float(line[8 + 6 * place :][:6]) for line in table])
        index = read_index(path, name=name)
        np.testing.assert_array_equal(index.dropna("time"), expected[expected != -99.9])

    path = real_data / "indices/soi.txt"
    lines = path.read_text().split("STANDARDIZED")[1].splitlines()
    table = [line for line in lines if line[:4].isdigit()]
    expected = np.array([float(line[4 + 6 * month :][:6]) for line in table for month in range(12)])
    soi = read_index(path)
    np.testing.assert_array_equal(soi, expected[expected > -999])
    assert soi.sel(time="1983-02-01") < -3  # El Niño is negative
    assert "CPC" in soi.attrs["credit"]

    path = real_data / "indices/norm.nao.monthly.b5001.current.ascii"
    np.testing.assert_array_equal(read_index(path), np.loadtxt(path)[:, 2])


def read(tmp_path, text):
    (tmp_path / "index.txt").write_text(text)
    return read_index(tmp_path / "index.txt")


@pytest.mark.parametrize(
    "header", ["", "YEAR" + "".join(f"{m:>6}" for m in WIDE.split()[1:]) + "\n"]
)
def test_blank_months_in_aligned_columns_keep_their_places(tmp_path, header):
    values = np.round(np.cos(np.arange(48)), 2)
    values[[*range(9), 25, 46, 47]] = np.nan
    lines = [
        f"{2001 + n}" + "".join(" " * 6 if np.isnan(v) else f"{v:6.2f}" for v in row)
        for n, row in enumerate(values.reshape(4, 12))
    ]
    np.testing.assert_array_equal(read(tmp_path, header + "\n".join(lines)), values[9:46])


def test_a_short_row_that_shows_no_places_is_refused(tmp_path):
    with pytest.raises(WaveAtlasError, match="line 2: does not show which months"):
        read(tmp_path, WIDE + "2000 1 2 3 4 5 6 7 8\n" + years(VALUES, " {}"))


def test_the_year_in_progress_may_stop_short(tmp_path):
    index = read(tmp_path, WIDE + years(VALUES, " {}") + "2003 0.5 0.25\n")
    np.testing.assert_array_equal(index, [*VALUES, 0.5, 0.25])


def test_the_year_may_come_last_and_the_months_in_any_order(tmp_path):
    frame = pd.DataFrame(VALUES.reshape(2, 12), columns=WIDE.split()[1:]).assign(Year=[2001, 2002])
    text = frame[[*sorted(frame.columns[:12]), "Year"]].to_csv(index=False)
    np.testing.assert_array_equal(read(tmp_path, text), VALUES)


def test_a_code_is_no_data_in_an_index_of_wide_range(tmp_path):
    index = read(
        tmp_path, rows("year,month,SOI", lambda t, v: f"{t:%Y,%m},{v if v < -9 else 40 * v}")
    )
    np.testing.assert_allclose(index, 40 * VALUES)
    assert "took -99.9 for no data" in index.attrs["conversions"]


def test_a_code_in_the_header_is_no_data_and_no_part_of_the_name(tmp_path):
    index = read(tmp_path, rows("date,AMO (missing = -1.5)", lambda t, v: f"{t:%F},{v}", code=-1.5))
    np.testing.assert_array_equal(index, VALUES)
    assert index.name == "AMO"


@pytest.mark.parametrize(
    "text", ["My own yearly series\n2001 0.5\n2002 -1\n", "date,x\n2001-07-01,0.5\n2002-07-01,-1\n"]
)
def test_one_value_a_year_holds_all_year_however_it_is_dated(tmp_path, text):
    np.testing.assert_array_equal(read(tmp_path, text), np.repeat([0.5, -1], 12))

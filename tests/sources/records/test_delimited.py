"""One small record, saved in many ways, must always read as the same record."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from waveatlas import WaveAtlasError, WaveAtlasWarning, read_record

pytestmark = pytest.mark.filterwarnings("error::waveatlas.WaveAtlasWarning")

TIMES = pd.date_range("2001-01-10", periods=40, freq="6h")
HEIGHTS = np.round(1 + np.random.default_rng(1).gamma(2, 0.7, TIMES.size), 2)
HOUR = pd.Timedelta(hours=1)


def table(header, row, footer=""):
    return "\n".join([header, *map(row, TIMES, HEIGHTS)]) + "\n" + footer


def comma(number):
    return str(number).replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "record.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_record(path, **options)

    return read


def assert_is_the_record(record):
    np.testing.assert_array_equal(record["time"], TIMES)
    np.testing.assert_allclose(record, HEIGHTS, rtol=1e-7)
    assert (record.name, record.attrs["units"]) == ("wave_height", "m")


CLEAN = table("time,hs", lambda t, h: f"{t},{h}")
SPANISH = table("Año;Mes;Día;Hora;Altura significante (m)", lambda t, h: f"{t:%Y;%m;%d;%H};{h}")
PUERTOS = """\
 PUERTOS DEL ESTADO. Conjunto de datos de prueba, 2001

 1. Las fechas están en horario GMT
 2. Los datos nulos se representan por -9999.9

 LISTADO DE PARÁMETROS
 Hm0 : Altura significante Espectral (cm)
 Tm02 : Periodo Medio Espectral Momentos 0 y 2 (s)

 LISTADO DE DATOS

   AA MM DD HH   Hm0   Tm02
 2001 01 09 18-9999.9-9999.9"""

VARIANTS = {
    "clean": CLEAN,
    "windows": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "gzip": gzip.compress(CLEAN.encode()),
    **{
        name: SPANISH.encode(name)
        for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman")
    },
    "decimal commas": table("sep=;\nFecha;Hs", lambda t, h: f"{t:%d/%m/%Y %H:%M};{comma(h)}"),
    "quoted decimal commas": table('"time","hs"', lambda t, h: f'"{t}","{comma(h)}"'),
    "spaces and decimal commas": table("time hs", lambda t, h: f"{t:%FT%T} {comma(h)}"),
    "tabs": table("Date\tTime\tHm0 [m]", lambda t, h: f"{t:%d.%m.%Y}\t{t:%H:%M}\t{h}"),
    "pipes": table("| time | hs |\n|---|---|", lambda t, h: f"| {t} | {h} |"),
    "a space within the time": table("time hs tp", lambda t, h: f"{t} {h} 8.0"),
    "date and time apart": table("date time Hs (m) Tp (s)", lambda t, h: f"{t} {h} 8.0"),
    "aligned names with spaces": table(
        "Date and time        Wave height   Peak period", lambda t, h: f"{t}  {h}  8.0"
    ),
    "puertos": table(PUERTOS, lambda t, h: f" {t:%Y %m %d %H} {100 * h:6.0f}    5.1"),
    "puertos portal": table(
        "Valor nulo: -9999.9\nFecha (GMT)\tAltura Signif. del Oleaje(m)\tPeriodo de Pico(s)",
        lambda t, h: f"{t:%Y %m %d %H}\t{h}\t9.1",
    ),
    "metadata as rows": table(
        "Station,62001\nStart,2001-01-10\nLatitude,43.5\n,\ntime,hs", lambda t, h: f"{t},{h}"
    ),
    "metadata with the station first": table(
        "Start,2001-01-10,\nEnd,2001-01-19,\nDepth,43,\nstation,time,hs",
        lambda t, h: f"A,{t},{h}",
    ),
    "long preamble": "Remark 1, of 1999.\n" * 700 + CLEAN,
    "commented header": table("# buoy\n# time,hs\n# no more remarks", lambda t, h: f"{t},{h}"),
    "line of units": table("time,swh,mwd\nUTC,cm,degrees", lambda t, h: f"{t:%FT%TZ},{h * 100},9"),
    "units under spaces": table(
        "YY MM DD HH Hs Tp\n(cm) (s)", lambda t, h: f"{t:%Y %m %d %H} {100 * h} 8"
    ),
    "units on a second line of the cell": table('time,"Hs\n(cm)"', lambda t, h: f"{t},{100 * h}"),
    "column of units": table("time,hs,units", lambda t, h: f"{t},{100 * h},cm"),
    "units in the preamble": table("Units: cm\ntime,hs", lambda t, h: f"{t},{100 * h}"),
    "feet in prose": table("All heights are in feet.\ntime,hs", lambda t, h: f"{t},{h / 0.3048}"),
    "rows within quotes": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "a minimum is no minute": table("date,min,hour,hs", lambda t, h: f"{t:%F},5,{t.hour},{h}"),
    "feet": table("time,Hs_ft", lambda t, h: f"{t},{h / 0.3048}"),
    "alias in brackets": table("time,Wave height (Hm0)", lambda t, h: f"{t},{h}"),
    "index column": table(",time,hs", lambda t, h: f"7,{t},{h}"),
    "trailing separators": table("time;hs;;", lambda t, h: f"{t};{h};;") + ";;;\n",
    "blank lines": CLEAN.replace("\n", "\n\n"),
    "header repeated": CLEAN.replace("\n2001-01-15 00", "\ntime,hs\n2001-01-15 00"),
    "newest first": "\n".join(["time,hs", *CLEAN.splitlines()[:0:-1]]),
    "line break in a remark": table("note,time,hs", lambda t, h: f'"a\nb",{t},{h}'),
    "american": table("Date,Hs", lambda t, h: f"{t:%m/%d/%Y %I:%M:%S %p},{h}"),
    "month names": table("Date,Hs", lambda t, h: f"{t:%d-%b-%Y %H:%M},{h}"),
    "spanish month names": table("Fecha,Hs", lambda t, h: f"{t:%d de enero de %Y %Hh%M},{h}"),
    "compact": table("date,hs", lambda t, h: f"{t:%Y%m%d%H},{h}"),
    "compact with hhmm": table("date,time,hs", lambda t, h: f"{t:%Y%m%d},{t.hour * 100},{h}"),
    "date and hour": table("date,hour,hs", lambda t, h: f"{t:%F},{t.hour},{h}"),
    "day of year": table("year,doy,hour,hs", lambda t, h: f"{t:%Y,%j,%H},{h}"),
    "midnight left out": CLEAN.replace(" 00:00:00", ""),
    "midnight as 24:00": table(
        "time,hs", lambda t, h: f"{t},{h}" if t.hour else f"{t - HOUR:%F} 24:00,{h}"
    ),
    "offsets": table("time,hs", lambda t, h: f"{t + 5.5 * HOUR:%FT%T}+05:30,{h}"),
    "zone in the header": table("time (UTC-3),hs", lambda t, h: f"{t - 3 * HOUR},{h}"),
    "zone in the preamble": table("Time zone: CET\ntime,hs", lambda t, h: f"{t + HOUR},{h}"),
    "zone in a column": table("time,tz,hs", lambda t, h: f"{t - 5 * HOUR},EST,{h}"),
    "west in the preamble": "Time series from the WEST buoy\n" + CLEAN,
    "elapsed time": table(
        "time (hours since 2001-01-10),hs", lambda t, h: f"{(t - TIMES[0]) / HOUR},{h}"
    ),
    "declared code within range": "Missing value: 9.99\n" + CLEAN + "2001-02-01,9.99\n",
    "blank and n/a": CLEAN + "2001-02-01,\n2001-02-02,n/a\n2001-02-03,#N/A\n2001-02-04\n",
}


@pytest.mark.parametrize("name", VARIANTS)
def test_ordinary_variants_read_as_the_clean_file(read, name):
    assert_is_the_record(read(VARIANTS[name]))


AMBIGUOUS = {
    "--variable": (table("time,Hs,Hm0", lambda t, h: f"{t},1,{h}"), {"variable": "Hm0"}),
    "--units": (table("time,hs", lambda t, h: f"{t},{100 * h}"), {"units": "cm"}),
    "known unit": (table("time,hs (varas)", lambda t, h: f"{t},{h}"), {"units": "m"}),
    "--missing": (CLEAN + "2001-02-01,broken\n", {"missing": "broken"}),
    "--decimal": (
        table("time;Hs (mm)", lambda t, h: f"{t};{1000 * h:,.0f}"),
        {"decimal": "."},
    ),
    "--time-column": (
        table("utc,local,hs", lambda t, h: f"{t},{t + HOUR},{h}"),
        {"time_columns": "utc"},
    ),
    "'column1'": (
        table("", lambda t, h: f"{t:%Y %m %d %H} {h}"),
        {"time_columns": [f"column{n}" for n in "1234"], "variable": "column5", "units": "m"},
    ),
    "repeat a time": (
        table("date,uur,hs", lambda t, h: f"{t:%F},{t.hour},{h}"),
        {"time_columns": ["date", "uur"]},
    ),
    "--time-units": (
        table("time,hs", lambda t, h: f"{36901 + (t - TIMES[0]) / HOUR / 24},{h}"),
        {"time_units": "days since 1899-12-30"},
    ),
    "--timezone": (
        table("time (local),hs", lambda t, h: f"{t + HOUR},{h}"),
        {"timezone": "Europe/Madrid"},
    ),
    "--date-order": (table("time,hs", lambda t, h: f"{t:%d/%m/%y %R},{h}"), {"date_order": "dmy"}),
}


@pytest.mark.parametrize("hint", AMBIGUOUS)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, hint):
    content, options = AMBIGUOUS[hint]
    with pytest.raises(WaveAtlasError, match=rf"record\.csv.*{hint}"):
        read(content)
    record = read(content, **options)
    assert_is_the_record(record.rename("wave_height"))


def test_day_or_month_first_is_never_guessed(read):
    content = "date,hs\n01/02/2020,1.5\n01/03/2020,2.5\n"
    with pytest.raises(WaveAtlasError, match=r"line 2.*01 February 2020 or 02 January 2020"):
        read(content)
    assert read(content, date_order="mdy")["time"][1] == np.datetime64("2020-01-03")
    hinted = read(content.replace("date", "date (dd/mm/yyyy)"))
    assert hinted["time"][1] == np.datetime64("2020-03-01")


@pytest.mark.parametrize("step", [1, -1])
def test_the_hour_that_summer_time_repeats_is_kept_twice(read, step):
    utc = pd.date_range("2020-10-24 22:00", periods=6, freq="h")
    local = utc.tz_localize("UTC").tz_convert("Europe/Madrid")
    rows = [f"{time:%F %R},{height}" for height, time in enumerate(local, 1)]
    record = read("\n".join(["time,hs", *rows[::step]]), timezone="Europe/Madrid")
    np.testing.assert_array_equal(record["time"], utc)
    np.testing.assert_array_equal(record, np.arange(1, 7))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no rows"),
        ("time,hs\n", "holds no rows"),
        ("time,hs\n2001-01-01,\n2001-01-02,\n", "no valid value"),
        ("<!DOCTYPE html><p>404</p>", "web page"),
        (bytes(range(256)) * 4, "not a text"),
        (gzip.compress(CLEAN.encode())[:-20], "damaged or cut short"),
        (CLEAN.replace(".", ","), "line 2: has 3 fields.*decimal commas"),
        (CLEAN.replace("2001-01-15 06", "2001-02-30 06"), "line 23: '2001-02-30'.*not a date"),
        (CLEAN.replace("2001-01-15 06", "2001-01-15 26"), "line 23.*not a time of day"),
        (CLEAN.replace("2001-01-15 06:00:00", ""), "line 23: has a value but no time"),
        (CLEAN.replace("2001-01-10 00:00:00", "?"), "line 2: has a value but no time"),
        ("year,month,day,hs\n2001,2,28,1\n2001,2,29,1\n", "line 3: '29'"),
        ("yy mm dd hs tp\n2001 1 1 1.5 8\n2001 1 2 8\n2001 1 3 1.5 8\n", "line 3: has 4 fields"),
        ("time,tp,dir\n2001-01-01,8,270\n", "no significant wave height.*'tp', 'dir'"),
        ("site,time,hs\nA,2001-01-01,1\nB,2002-01-01,3\n", "holds the stations 'A', 'B'"),
        ("time,hs (s)\n2001-01-01,8\n", "not a known unit"),
    ],
)
def test_bad_files_are_refused_with_the_cause(read, content, message):
    with pytest.raises(WaveAtlasError, match=message):
        read(content)


def test_drops_are_counted_and_a_hurricane_is_kept(read):
    extra = {"02-01": 0, "02-02": -1.5, "02-03": 99.99, "02-04": 16.9, "01-10": 0.5}
    content = CLEAN + "".join(f"2001-{day},{height}\n" for day, height in extra.items())
    with pytest.warns(WaveAtlasWarning, match="1 zeros, 1 repeated times, 2 impossible.*larger"):
        record = read(content)
    assert_is_the_record(record[:-1])
    assert record[-1] == 16.9
    assert [record.attrs[f"dropped_{why}"] for why in ("zeros", "repeats")] == [1, 1]


def test_zeros_and_negatives_are_real_in_other_variables(read):
    content = "date,wind (knots),rain_mm,surge (cm)\n2001-01-01,0,0,-35\n2001-01-02,36,99.9,0\n"
    content += "2001-01-03,18,41,120\n"
    np.testing.assert_allclose(read(content, variable="wind_speed"), [0, 18.52, 9.26])
    rain, surge = read(content, variable="rain"), read(content, variable="surge")
    assert (list(rain.values), rain.attrs["units"]) == ([0, 99.9, 41], "mm")
    assert (list(surge.values), surge.attrs["units"]) == ([-0.35, 0, 1.2], "m")


def test_an_undeclared_code_is_dropped_from_any_variable(read):
    with pytest.warns(WaveAtlasWarning, match="2 impossible"):
        record = read("year,surge\n2001,-0.4\n2002,-999\n2003,9999\n2004,1.1\n", variable="surge")
    assert list(record.values) == [-0.4, 1.1]


def test_a_code_within_range_draws_a_notice(read):
    heights = [*np.round(np.linspace(1, 5, 90), 2), *[9.99] * 10]
    frame = pd.DataFrame({"time": pd.date_range("2001", periods=100), "hs": heights})
    with pytest.warns(WaveAtlasWarning, match=r"9\.99, occurs 10 times"):
        read(frame.to_csv(index=False))


def test_wind_speed_comes_from_its_components(read):
    record = read("valid_time,u10,v10\n2001-01-01,3,-4\n2001-01-02,-5,12\n", variable="wind_speed")
    assert list(record.values) == [5, 13]


def test_a_footer_is_ignored_with_a_notice(read):
    with pytest.warns(WaveAtlasWarning, match="below the table, from line 42"):
        assert_is_the_record(read(CLEAN + "Maximum,19.5\nExported by the agency\n"))


def test_a_zip_holds_a_record_but_a_damaged_workbook_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("point.csv", CLEAN)
    assert_is_the_record(read_record(tmp_path / "a.zip"))
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("[Content_Types].xml", "")
    with pytest.raises(WaveAtlasError, match="Save the sheet as CSV"):
        read_record(tmp_path / "a.xlsx")


@given(
    separator=st.sampled_from([";", "\t", "|", " ; ", "   "]),
    stamp=st.sampled_from(["%FT%T", "%Y/%m/%d %R", "%d-%m-%Y %T", "%m/%d/%Y %R", "%Y%m%d%H%M"]),
    decimal=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    preamble=st.lists(st.sampled_from(["", "Boya nº 3", "Lat;43,5", "2001 report, v2", "# a"])),
    columns=st.permutations(range(3)),
    rows=st.permutations(range(TIMES.size)),
)
def test_variations_combine(
    tmp_path_factory, separator, stamp, decimal, encoding, preamble, columns, rows
):
    cells = [("Fecha", "Hs", "Dirección")] + [
        (TIMES[row].strftime(stamp), str(HEIGHTS[row]).replace(".", decimal), "NW") for row in rows
    ]
    lines = [separator.join(row[column] for column in columns) for row in cells]
    path = tmp_path_factory.getbasetemp() / "combined.txt"
    path.write_text("\n".join(preamble + lines), encoding=encoding)
    assert_is_the_record(read_record(path))


@pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")
@given(st.lists(st.tuples(st.integers(0, 120), st.text(',;"\n -:.9eé\t#', max_size=4)), max_size=6))
def test_a_mangled_file_is_read_or_refused_but_never_crashes(tmp_path_factory, edits):
    text = CLEAN[:200]
    for place, junk in edits:
        text = text[:place] + junk + text[place + 1 :]
    path = tmp_path_factory.getbasetemp() / "mangled.csv"
    path.write_text(text, encoding="utf-8")
    try:
        record = read_record(path)
    except WaveAtlasError as error:
        assert "mangled.csv" in str(error)
    else:
        assert record.indexes["time"].is_monotonic_increasing and (record > 0).all()

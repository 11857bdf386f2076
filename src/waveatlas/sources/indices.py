"""Monthly climate indices: CPC's layouts, and a user's own series."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, listing, warn
from waveatlas.sampling.calendars import ONE_MONTH, as_time_coordinate
from waveatlas.sources.records import netcdf
from waveatlas.sources.records.columns import choose_variable, split_header
from waveatlas.sources.records.dates import month_number, time_role
from waveatlas.sources.records.numbers import is_all_nines, parse_numbers, undeclared_codes
from waveatlas.sources.records.parts import ReadingOptions
from waveatlas.sources.records.statements.codes import without_declaration, without_declared_codes
from waveatlas.sources.records.statements.subjects import Topic
from waveatlas.sources.records.table import SPACES, Table, place_cells, split_row
from waveatlas.sources.records.table_layout import find_table
from waveatlas.sources.records.text_lines import read_texts
from waveatlas.sources.records.time_columns import find_time_columns
from waveatlas.sources.records.times import parse_times
from waveatlas.sources.records.workbooks.sheets import is_workbook, read_sheets, workbooks_in
from waveatlas.sources.units import plain

CPC_CREDIT = "Climate indices: NOAA Climate Prediction Center (CPC)."
_CPC_TITLES = re.compile("TELECONNECTION INDICES|STAND TAHITI")
_CPC_FILE_NAMES = re.compile(r"norm\.(\w+)\.monthly|(\w+)_index\.tim|(soi)(?:\.txt)?$", re.I)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_GENERIC_HEADERS = ("index", "value", "valor", "indice")


def read_index(path: str | Path, *, name: str | None = None) -> xr.DataArray:
    r"""Read a monthly index.

    The file may hold a row a month (a date, or year and month, then one or more indices), a row
    a year with twelve values, or a row a year with one value, which then holds all year.

    Parameters
    ----------
    path
        A text, workbook, Parquet or NetCDF file.
    name
        The index to take from a file of several, such as "NAO"; else just its label.

    Returns
    -------
    The index on `time`, stamped on the first of every month from its first value to its last, NaN
    where missing.

    Examples
    --------
    >>> from pathlib import Path
    >>> import waveatlas
    >>> _ = Path("index.csv").write_text("year,month,NAO\n2020,1,1.3\n2020,3,-1.0\n")
    >>> waveatlas.read_index("index.csv", name="NAO").values
    array([ 1.3,  nan, -1. ])
    """
    path = Path(path).expanduser()
    if not path.is_file():
        raise WaveAtlasError(f"{path}: no such file. Check the path.")
    if netcdf.is_binary(path):
        part, *_ = netcdf.read_netcdf(
            path, ReadingOptions(variable=name or path.stem), any_name=True
        )
        label = name or part.column
        return _monthly_series(path, label, part.time, part.values, part.credit, [])

    table = _find_index_table(path)
    try:
        time, values, header = _read_rows(table, name)
    except WaveAtlasError as error:
        # The options that settle a doubtful record do not exist for an index.
        cause, options = re.subn(r"(?<=\.) [A-Z][^.]* --(?!variable).*", "", str(error))
        remedy = " Write the index as rows of year, month and value, such as 1950,1,-0.25."
        raise WaveAtlasError(cause + remedy if options else cause) from error
    cpc_name = _CPC_FILE_NAMES.match(path.name)
    from_cpc = _CPC_TITLES.search(" ".join(table.preamble)) or (cpc_name and not header)
    label = name or header or (cpc_name[cpc_name.lastindex or 0].upper() if cpc_name else path.stem)
    if undated := int((np.isnat(time) & ~np.isnan(values)).sum()):
        raise WaveAtlasError(f"{path}: has {undated:,} values without a date. Fill in the dates.")
    for notice in dict.fromkeys(table.notices):
        warn(notice)
    credit = CPC_CREDIT if from_cpc else ""
    return _monthly_series(path, label, time, values, credit, table.conversions)


def looks_like_index(path: Path) -> bool:
    """Whether a text file is laid out as CPC's indices are, and records are not."""
    try:
        table = None if netcdf.is_binary(path) else _find_index_table(path)
    except WaveAtlasError:
        return False
    return table is not None and bool(
        _CPC_TITLES.search(" ".join(table.preamble))
        or _CPC_FILE_NAMES.match(path.name)
        or set(range(1, 13)) <= set(map(month_number, table.headers))
    )


def _find_index_table(path: Path) -> Table:
    """The table of an index file, with headers supplied where the layout has none."""
    texts = [
        (sheet.source, sheet.lines)
        for source, workbook in workbooks_in(path)
        for sheet in sorted(read_sheets(workbook, source), key=lambda sheet: sheet.is_hidden)
    ]
    if not is_workbook(path):
        texts += read_texts(path, None)
    texts = [(source, lines) for source, lines in texts if any(lines)]
    if len(texts) > 1:
        message = f"{path}: holds several tables, of which only {texts[0][0]} is read."
        warn(message, stacklevel=3)
    source, lines = texts[0] if texts else (str(path), [""])
    # CPC's SOI file holds the anomalies first, and then the standardised index.
    titles = [at for at, line in enumerate(lines) if re.search(r"STANDARDIZED\W+DATA", line)]
    if titles:
        lines = [lines[0]] + [""] * (titles[0] - 1) + lines[titles[0] :]
    # The header of tele_index.nh has a space within its last name.
    lines = [line.replace("Expl. Var.", "Expl.Var.") for line in lines]
    table = find_table(source, _without_psl_frame(lines))
    if table is None:
        raise WaveAtlasError(
            f"{path}: found no rows of numbers. An index needs a date and a value in each row."
        )
    if table.headers[0] == "column1":
        layouts = {2: ["date", "value"], 3: ["year", "month", "value"], 13: ["year", *_MONTHS]}
        if len(table.headers) not in layouts:
            raise WaveAtlasError(
                f"{path}: has {len(table.headers)} columns and no header. "
                "Add a header line, such as: year, month, NAO, EA."
            )
        table.headers = layouts[len(table.headers)]
    return table


def _without_psl_frame(lines: list[str]) -> list[str]:
    """NOAA PSL's layout puts the span of years above the rows, and the missing code below."""
    span = re.fullmatch(r"\s*(\d{4})\s+(\d{4})\s*", lines[0])
    if not span or span[2] < span[1] or len(lines) < 2 or len(lines[1].split()) != 13:
        return lines
    end = int(span[2]) - int(span[1]) + 2
    return ["", *lines[1:end], f"# missing value: {''.join(lines[end : end + 1]).strip()}", ""]


def _read_rows(table: Table, name: str | None) -> tuple[np.ndarray, np.ndarray, str | None]:
    """The times and values of the index, and its header if that says what it is."""
    months = {month_number(header): at for at, header in enumerate(table.headers)}
    if set(range(1, 13)) <= set(months):
        return *_read_years(table, [months[month] for month in range(1, 13)], name), None

    time_columns = find_time_columns(table, variable=name)
    others = [at for at in table.numeric_columns() if at not in time_columns.values()]
    headers = [table.headers[at] for at in others]
    column, *cells = table.read([others[_choose(table, headers, name)], *time_columns.values()])
    time = parse_times(table, time_columns, cells, ReadingOptions(), monthly=True)
    header = split_header(without_declaration(column.header))[0]
    topic = Topic(header, None, tuple(headers))
    values = without_declared_codes(parse_numbers(column), table, topic, column.header)
    if list(time_columns) == ["year"]:
        time, values = _all_year(time, values)
    return time, values, None if plain(header) in _GENERIC_HEADERS else header


def _read_years(table: Table, months: list[int], name: str | None) -> tuple[np.ndarray, np.ndarray]:
    """From a row a year, with a column for each month."""
    others = [at for at in range(len(table.headers)) if at not in months]
    named = [at for at in others if time_role(table.headers[at]) == "year"]
    if not others:
        raise WaveAtlasError(f"{table.source}: has no column of years. Add one.")
    place = (named or others)[0]
    year, *columns = table.read([place, *months], ragged=True)
    if table.separator == SPACES:
        _refuse_unplaced_months(table, year.line_numbers, max(place, *months) + 1, place == 0)
    january = parse_times(table, {"year": place}, [year], ReadingOptions(), monthly=True)
    values = np.column_stack([parse_numbers(column) for column in columns]).ravel()
    time = january.astype("datetime64[M]")[:, None] + np.arange(12)
    return time.ravel(), without_declared_codes(values, table, Topic(name or "index", None, ()))


def _refuse_unplaced_months(table: Table, rows: list[int], width: int, year_leads: bool) -> None:
    """Between spaces, a short row must show by its alignment which months it lacks.

    Only the year in progress may simply stop.
    """
    widest = 0
    for number in rows:
        line = table.lines[number - 1]
        gap = max(map(len, re.findall(" +", line.strip())), default=0)
        count = len(split_row(line, SPACES))
        stops = number == rows[-1] and year_leads and gap <= widest
        if count >= width:
            widest = max(widest, gap + (gap > 1))  # padding varies with the values
        elif not stops and not place_cells(line, table.spans):
            raise WaveAtlasError(
                f"{table.source}, line {number}: does not show which months its {count - 1} "
                "values are for. Write NaN for those without one."
            )


def _all_year(time: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    january = time.astype("datetime64[Y]").astype("datetime64[M]")
    return (january[:, None] + np.arange(12)).ravel(), values.repeat(12)


def _choose(table: Table, headers: list[str], name: str | None) -> int:
    if not headers:
        raise WaveAtlasError(f"{table.source}: has no column of values. Check the file.")
    if len(headers) == 1:
        return 0
    if name is not None:
        try:
            return choose_variable(table.source, headers, name)[0]
        except WaveAtlasError:
            pass
    cause = "holds several columns" if name is None else f"has no one column {name!r}"
    raise WaveAtlasError(
        f"{table.source}: {cause}. Name the index to read, "
        f"one of {listing(headers)} (for `inspect`, with --variable)."
    )


def _monthly_series(
    path: Path,
    label: str,
    time: np.ndarray,
    values: np.ndarray,
    credit: str,
    conversions: list[str],
) -> xr.DataArray:
    codes = undeclared_codes(values, smallest=9.9)
    codes += [code for code in np.unique(values[np.abs(values) > 9000]) if is_all_nines(code)]
    conversions += [f"took {code:g} for no data, as it lies far beyond the rest" for code in codes]
    dated = time[~np.isnat(time)].astype("datetime64[M]").astype(int)
    if dated.size > 1 and np.unique(dated // 12).size == dated.size and np.ptp(dated % 12) == 0:
        time, values = _all_year(time, values)
        conversions.append("took each year's one value to hold all year")
    valid = np.isfinite(values) & ~np.isin(values, codes) & ~np.isnat(time)
    if not valid.any():
        raise WaveAtlasError(f"{path}: {label!r} holds no valid value. Check the file.")
    months, values = time[valid].astype("datetime64[M]"), values[valid]
    every_month = np.arange(months.min(), months.max() + ONE_MONTH)
    places = (months - months.min()).astype(int)
    series = np.full(len(every_month), np.nan)
    series[places] = values
    if (clash := series[places] != values).any():
        raise WaveAtlasError(
            f"{path}: has several values for {months[clash][0]}, and an index must be monthly. "
            "Average it by month first."
        )
    attrs = {"long_name": f"{label} index", "units": "1"} | ({"credit": credit} if credit else {})
    if conversions:
        attrs["conversions"] = "\n".join(dict.fromkeys(conversions))
    coords = {"time": as_time_coordinate(every_month)}
    return xr.DataArray(series, dims="time", coords=coords, name=label, attrs=attrs)

"""Monthly climate indices: CPC's layouts, and a user's own series."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, listing, warn
from waveatlas.sampling.calendars import as_time_coordinate
from waveatlas.sources.records import netcdf
from waveatlas.sources.records.columns import choose_variable, split_header
from waveatlas.sources.records.dates import month_number
from waveatlas.sources.records.layout import find_table
from waveatlas.sources.records.numbers import declared_missing, is_all_nines, parse_numbers
from waveatlas.sources.records.parts import Options
from waveatlas.sources.records.table import Table
from waveatlas.sources.records.text import read_texts
from waveatlas.sources.records.times import find_time_columns, parse_times
from waveatlas.sources.units import plain

CPC_CREDIT = "Climate indices: NOAA Climate Prediction Center (CPC)."
_CPC_TITLES = re.compile("TELECONNECTION INDICES|STAND TAHITI")
_CPC_FILE_NAMES = re.compile(r"norm\.(\w+)\.monthly|(\w+)_index\.tim|(soi)(?:\.txt)?$", re.I)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_GENERIC_HEADERS = ("index", "value", "valor", "indice")


def read_index(path: str | Path, *, name: str | None = None) -> xr.DataArray:
    """Read a monthly index.

    The file may hold a row a month (a date, or year and month, then one or more indices), a row
    a year with twelve values, or a row a year with one value, which then holds all year.

    Args:
        path: A text or NetCDF file.
        name: The index to take from a file of several, such as "NAO"; else just its label.

    Returns:
        The index on `time`, stamped on the first of every month from its first value to its
        last, NaN where missing.
    """
    path = Path(path).expanduser()
    if not path.is_file():
        raise WaveAtlasError(f"{path}: no such file. Check the path.")
    if netcdf.is_binary(path):
        part, *_ = netcdf.read_netcdf(path, Options(variable=name or path.stem), any_name=True)
        return _monthly_series(path, name or part.column, part.time, part.values, part.credit)

    table = _find_index_table(path)
    try:
        time, values, header = _read_rows(table, name)
    except WaveAtlasError as error:
        # The options that settle a doubtful record do not exist for an index.
        cause, options = re.subn(r"(?<=\.) [A-Z][^.]* --(?!variable).*", "", str(error))
        remedy = " Write the index as rows of year, month and value, such as 1950,1,-0.25."
        raise WaveAtlasError(cause + remedy * options) from error
    cpc_name = _CPC_FILE_NAMES.match(path.name)
    from_cpc = _CPC_TITLES.search(" ".join(table.preamble)) or (cpc_name and not header)
    label = name or header or (cpc_name[cpc_name.lastindex or 0].upper() if cpc_name else path.stem)
    for notice in table.notices:
        warn(notice)
    return _monthly_series(path, label, time, values, CPC_CREDIT if from_cpc else "")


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
    source, lines = next(read_texts(path, None), (str(path), [""]))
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
    if not span or len(lines) < 2 or len(lines[1].split()) != 13:
        return lines
    end = int(span[2]) - int(span[1]) + 2
    return [f"# missing value: {''.join(lines[end : end + 1]).strip()}", *lines[1:end], ""]


def _read_rows(table: Table, name: str | None) -> tuple[np.ndarray, np.ndarray, str | None]:
    """The times and values of the index, and its header if that says what it is."""
    missing = declared_missing(table.preamble)
    months = {month_number(header): at for at, header in enumerate(table.headers)}
    if set(range(1, 13)) <= set(months):
        year, *columns = table.read([0, *(months[month] for month in range(1, 13))], ragged=True)
        january = parse_times(table, {"year": year}, Options(), monthly=True)
        values = np.column_stack([parse_numbers(column, missing=missing) for column in columns])
        time = january.astype("datetime64[M]")[:, None] + np.arange(12)
        return time.ravel(), values.ravel(), None

    time_columns = find_time_columns(table, Options())
    others = [at for at in table.numeric_columns() if at not in time_columns.values()]
    chosen = others[_choose(table, [table.headers[at] for at in others], name)]
    column, *parts = table.read([chosen, *time_columns.values()])
    time = parse_times(table, dict(zip(time_columns, parts, strict=True)), Options(), monthly=True)
    values = parse_numbers(column, missing=missing)
    if list(time_columns) == ["year"]:
        time = (time.astype("datetime64[M]")[:, None] + np.arange(12)).ravel()
        values = values.repeat(12)
    header = split_header(column.header)[0]
    return time, values, None if plain(header) in _GENERIC_HEADERS else header


def _choose(table: Table, headers: list[str], name: str | None) -> int:
    if not headers:
        raise WaveAtlasError(f"{table.source}: has no column of values. Check the file.")
    if len(headers) == 1:
        return 0
    if name is not None:
        try:
            return choose_variable(table.source, headers, name)
        except WaveAtlasError:
            pass
    cause = "holds several columns" if name is None else f"has no one column {name!r}"
    raise WaveAtlasError(
        f"{table.source}: {cause}. Name the index to read, "
        f"one of {listing(headers)} (for `inspect`, with --variable)."
    )


def _monthly_series(
    path: Path, label: str, time: np.ndarray, values: np.ndarray, credit: str
) -> xr.DataArray:
    codes = [value for value in np.unique(values[np.abs(values) >= 99]) if is_all_nines(value)]
    # -99.9 is a code in a standardised index, but 99 is a fair count of sunspots.
    if np.abs(values[np.isfinite(values) & ~np.isin(values, codes)]).max(initial=0) > 33:
        codes = [code for code in codes if abs(code) > 9000 or code < -900]
    valid = np.isfinite(values) & ~np.isin(values, codes) & ~np.isnat(time)
    if not valid.any():
        raise WaveAtlasError(f"{path}: {label!r} holds no valid value. Check the file.")
    months, values = time[valid].astype("datetime64[M]"), values[valid]
    every_month = np.arange(months.min(), months.max() + 1)
    places = (months - months.min()).astype(int)
    series = np.full(len(every_month), np.nan)
    series[places] = values
    if (clash := series[places] != values).any():
        raise WaveAtlasError(
            f"{path}: has several values for {months[clash][0]}, and an index must be monthly. "
            "Average it by month first."
        )
    attrs = {"long_name": f"{label} index", "units": "1"} | ({"credit": credit} if credit else {})
    coords = {"time": as_time_coordinate(every_month)}
    return xr.DataArray(series, dims="time", coords=coords, name=label, attrs=attrs)

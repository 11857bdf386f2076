"""The time of each row of a table, from one column or several, in UTC."""

import datetime as dt
import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.sources.records import dates, zones
from waveatlas.sources.records.numbers import is_missing, parse_numbers
from waveatlas.sources.records.parts import Options
from waveatlas.sources.records.table import Column, Table
from waveatlas.sources.units import plain

_CALENDAR = ("year", "month", "day", "hour", "minute", "second")
_SECONDS = {"day": 86400, "hour": 3600, "minute": 60, "second": 1, "millisecond": 0.001}
_SINCE = re.compile(rf"\b({'|'.join(_SECONDS)})s? since ([^)\]]+)", re.IGNORECASE)
_ORDER_HINTS = {"dmy": r"dd.mm.[ya]{2}", "mdy": r"mm.dd.[ya]{2}", "ymd": r"[ya]{2}.mm.dd"}
_YEARS = (1600, 2299)


def find_time_columns(table: Table, options: Options) -> dict[str, int]:
    """The columns that hold the time, by role: "date" and "clock", or "year", "month" and so on."""
    if options.time_columns:
        return _named_time_columns(table, options.time_columns)
    found: dict[str, list[int]] = {}
    for column, header in enumerate(table.headers):
        role = _role_by_content(table, column) or dates.time_role(header)
        if role == "month" and "month" in found and "hour" in found:
            role = "minute"  # YY MM DD hh mm
        if role == "minute" and "hour" not in found:
            continue  # more likely a minimum
        if role and table.sampled(column):
            found.setdefault(role, []).append(column)
    if "stamp" in found:
        found = {"date": found["stamp"]}
    elif "year" in found and "month" in found and "day" in found:
        if len(found.get("date", [])) == 1 and plain(table.headers[found["date"][0]]) == "time":
            found.setdefault("hour", found["date"])
        found.pop("date", None)
    elif "date" in found:
        found = {role: found[role] for role in ("date", "clock", *_CALENDAR[3:]) if role in found}
        if [plain(table.headers[column]) for column in found["date"][1:]] == ["time"]:
            found["hour"] = [found["date"].pop()]
    if "date" not in found and "year" not in found:
        raise WaveAtlasError(
            f"{table.source}: found no date or year among {listing(table.headers)}. "
            "Add the time to the file, or name its columns with --time-column."
        )
    for columns in found.values():
        if len(columns) > 1:
            raise WaveAtlasError(
                f"{table.source}: {listing([table.headers[column] for column in columns])} could "
                "each give the time. Choose with --time-column."
            )
    return {role: columns[0] for role, columns in found.items()}


def _role_by_content(table: Table, column: int) -> str | None:
    cells = table.sampled(column)
    if 2 * sum(map(dates.looks_like_date, cells)) > len(cells):
        return "stamp" if any(dates.split_stamp(cell)[1] for cell in cells) else "date"
    return (
        "clock" if 2 * sum(bool(dates.parse_clock(cell)) for cell in cells) > len(cells) else None
    )


def _named_time_columns(table: Table, names: Sequence[str]) -> dict[str, int]:
    """Columns in the order given: a date and perhaps a clock time, or year, month, day, ..."""
    columns = []
    for name in names:
        matches = [at for at, header in enumerate(table.headers) if header == name] or [
            at for at, header in enumerate(table.headers) if plain(header) == plain(name)
        ]
        if not matches:
            raise WaveAtlasError(
                f"{table.source}: has no column {name!r} for --time-column. "
                f"It holds {listing(table.headers)}."
            )
        columns.append(matches[0])
    first = table.sampled(columns[0])
    by_parts = len(columns) > 1 and all(len(cell) <= 4 for cell in first)
    roles = _CALENDAR if by_parts else ("date", *_CALENDAR[3:])
    if len(columns) > len(roles):
        raise WaveAtlasError(f"--time-column: {listing(names)} are too many for one time.")
    found = {}
    for role, column in zip(roles, columns, strict=False):
        if _role_by_content(table, column) == "clock":
            role = "clock"
        elif role == "month" and dates.time_role(table.headers[column]) == "day_of_year":
            role = "day_of_year"
        found[role] = column
    return found


def parse_times(
    table: Table, columns: dict[str, Column], options: Options, *, monthly: bool = False
) -> np.ndarray:
    """Naive UTC times, NaT where the cells are blank.

    With `monthly`, the rows are known to be a month apart, and are in no time zone.
    """
    labels = " ".join(
        f"{column.header} {table.units[table.headers.index(column.header)]}"
        for column in columns.values()
    )
    clocks = columns.get("clock")
    if "date" not in columns:
        seconds = _calendar_seconds(columns)
    elif since := _SINCE.search(options.time_units or labels):
        seconds = _elapsed_seconds(columns["date"], since, options)
    elif options.time_units:
        raise WaveAtlasError(
            f"--time-units: {options.time_units!r} is not of the form 'days since 1950-01-01'."
        )
    else:
        days, stamps = _split_stamps(columns["date"])
        hints = " ".join([labels, *table.preamble])
        seconds = _date_seconds(days, options.date_order, hints, monthly)
        clocks = clocks or stamps
    for role in _CALENDAR[3:]:
        if role in columns and not (clocks and any(clocks.cells)):
            seconds = seconds + _clock_part_seconds(columns[role], role)
    offsets = np.full(len(seconds), np.nan)
    if clocks:
        seconds = seconds + _each(clocks, lambda cell: _clock(clocks, cell)[0])
        offsets = _each(clocks, lambda cell: _clock(clocks, cell)[1])
    if not monthly:
        local = np.isnan(offsets)
        if local.any():
            zone = zones.find_zone(table, labels, options.timezone)
            offsets[local] = zones.offsets_from_utc(table.source, seconds[local], zone)
        seconds = seconds - offsets
    return np.round(seconds * 1000).astype("datetime64[ms]")


def _each(column: Column, parse: Callable[[str], float]) -> np.ndarray:
    """Parse each distinct cell once: a record has few distinct dates and fewer clock times."""
    places, cells = pd.factorize(np.array(column.cells, dtype=object))
    return np.array([parse(cell) for cell in cells], dtype=float)[places]


def _split_stamps(column: Column) -> tuple[Column, Column]:
    pairs = [
        (cell[:10], cell[11:])  # ISO 8601, much the commonest, needs no search
        if cell[4:14:3] in ("-- :", "--T:")
        else dates.split_stamp(cell)
        for cell in column.cells
    ]
    days, clocks = (
        Column(column.source, column.header, [pair[side] for pair in pairs], column.line_numbers)
        for side in (0, 1)
    )
    return days, clocks


def _epoch_seconds(date: dt.date) -> float:
    return 86400.0 * (date - dt.date(1970, 1, 1)).days


def _date_seconds(column: Column, order: str | None, hints: str, monthly: bool) -> np.ndarray:
    texts = [text for text in dict.fromkeys(column.cells) if not is_missing(text)]
    hinted = [name for name, hint in _ORDER_HINTS.items() if re.search(hint, hints, re.I)]
    orders = [order] if order else hinted if len(hinted) == 1 else list(_ORDER_HINTS)
    if all(text[:4].isdigit() for text in texts):
        orders = orders[:1]
    readings = {name: [dates.parse_date(text, name) for text in texts] for name in orders}
    valid = {name: days for name, days in readings.items() if all(days)}
    if not valid:
        best = min(readings.values(), key=lambda days: days.count(None))
        text = texts[best.index(None)]
        remedy = "Write all dates one way, such as 2020-01-31, or check --date-order."
        if re.fullmatch(r"[\d.,]+", text):
            remedy = (
                "If it counts time, give --time-units, such as 'days since 1899-12-30' for a "
                "spreadsheet or 'seconds since 1970-01-01' for Unix time."
            )
        raise column.error(text, f"is not a date. {remedy}")
    if monthly:
        valid = {
            name: days
            for name, days in valid.items()
            if len({(day.year, day.month) for day in days if day}) == len(days)
        } or valid
    chosen, *others = valid.values()
    for other in others:
        for text, one, another in zip(texts, chosen, other, strict=True):
            if one != another:
                raise column.error(
                    text,
                    f"may be {one:%d %B %Y} or {another:%d %B %Y}. Say whether the day or the "
                    f"month comes first with --date-order {' or '.join(valid)}.",
                )
    seconds = {text: _epoch_seconds(day) for text, day in zip(texts, chosen, strict=True) if day}
    return _each(column, lambda text: seconds.get(text, np.nan))


def _clock(column: Column, cell: str) -> tuple[float, float]:
    """Seconds since midnight, and the seconds ahead of UTC if the cell states them."""
    if not cell.strip():
        return 0.0, np.nan  # spreadsheets leave out midnight
    clock = dates.parse_clock(cell)
    if clock is None:
        raise column.error(cell, "is not a time of day. Write it as 23:59 or 23:59:00.")
    if not clock[1]:
        return clock[0], np.nan
    zone = zones.parse_zone(clock[1])
    offset = zone.utcoffset(None) if zone else None
    if offset is None:
        raise column.error(
            cell, "has an unclear time zone. Write it as +01:00, or remove it and give --timezone."
        )
    return clock[0], offset.total_seconds()


def _whole_numbers(column: Column, what: str, low: int, high: int) -> np.ndarray:
    values = parse_numbers(column)
    _refuse(column, (values < low) | (values > high) | (values % 1 > 0), f"is not {what}")
    return values


def _refuse(column: Column, wrong: np.ndarray, complaint: str) -> None:
    if wrong.any():
        row = int(wrong.argmax())
        only = Column(column.source, column.header, [column.cells[row]], [column.line_numbers[row]])
        raise only.error(only.cells[0], f"{complaint}. Mend that line, or check --time-column.")


def _calendar_seconds(columns: dict[str, Column]) -> np.ndarray:
    year = _whole_numbers(columns["year"], "a year", 0, _YEARS[1])
    _refuse(columns["year"], (year > 99) & (year < _YEARS[0]), "is not a year")
    years, places = np.unique(year, return_inverse=True)
    year = np.array([np.nan if np.isnan(at) else dates.full_year(int(at)) for at in years])[places]
    by_month = "month" in columns and ("day" in columns or "day_of_year" not in columns)
    month = np.ones(len(year))
    if by_month:
        column = columns["month"]
        numbers = {cell: str(dates.month_number(cell) or cell) for cell in set(column.cells)}
        cells = [numbers[cell] for cell in column.cells]
        numbered = Column(column.source, column.header, cells, column.line_numbers)
        month = _whole_numbers(numbered, "a month", 1, 12)
    first = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    day = first.astype("datetime64[D]")
    if days := columns.get("day" if by_month else "day_of_year") or columns.get("day"):
        day = day + (_whole_numbers(days, "a day", 1, 366) - 1).astype("timedelta64[D]")
        length = np.timedelta64(1 if by_month else 12, "M")
        _refuse(days, day >= first + length, "is not a day of that month or year")
    return (day - np.datetime64("1970-01-01")) / np.timedelta64(1, "s")


def _clock_part_seconds(column: Column, role: str) -> np.ndarray:
    values = parse_numbers(column)
    if role == "hour" and (values >= 100).any() and not (values[values < 100] % 5).any():
        hours, minutes = np.divmod(values, 100)  # written as 0630
        _refuse(column, (values < 0) | (values > 2400) | (minutes > 59), "is not a time of day")
        return 3600 * hours + 60 * minutes
    _refuse(column, (values < 0) | (values > (24 if role == "hour" else 60)), f"is no {role}")
    return _SECONDS[role] * values


def _elapsed_seconds(column: Column, since: re.Match[str], options: Options) -> np.ndarray:
    try:
        origin = pd.Timestamp(since[2]).timestamp()
    except ValueError as error:
        raise WaveAtlasError(
            f"{column.source}: cannot read the origin of {since[0]!r}. "
            "Give --time-units in the form 'days since 1950-01-01'."
        ) from error
    seconds = origin + _SECONDS[since[1].lower()] * parse_numbers(column, decimal=options.decimal)
    low, high = (_epoch_seconds(dt.date(year, 1, 1)) for year in _YEARS)
    _refuse(column, (seconds < low) | (seconds > high), f"is no plausible count of {since[0]}")
    return np.round(seconds)  # fractions of a day are seldom written exactly

"""The time of each row of a table, from one column or several, in UTC."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from waveatlas.errors import WaveAtlasError
from waveatlas.sampling import calendars
from waveatlas.sources.records import dates
from waveatlas.sources.records.clocks import time_of_day
from waveatlas.sources.records.numbers import is_missing, parse_numbers
from waveatlas.sources.records.parts import ReadingOptions
from waveatlas.sources.records.statements.stated_zones import OTHER_TIMES, find_offsets
from waveatlas.sources.records.statements.subjects import Statement
from waveatlas.sources.records.table import Column, Remark, Table

_SECONDS = {
    "day": 86400, "hour": 3600, "minute": 60, "second": 1,
    "millisecond": 1e-3, "microsecond": 1e-6, "nanosecond": 1e-9,
}  # fmt: skip
_SINCE = re.compile(rf"\b({'|'.join(_SECONDS)})s? since ([^)\]]+)", re.IGNORECASE)
_ORDER_HINTS = {"dmy": r"dd.mm.[ya]{2}", "mdy": r"mm.dd.[ya]{2}", "ymd": r"[ya]{2}.mm.dd"}
_UNIX = re.compile("epoch|unix|posix", re.IGNORECASE)
_YEARS = (1600, 2299)


def parse_times(
    table: Table,
    places: dict[str, int],
    cells: Sequence[Column],
    options: ReadingOptions,
    *,
    monthly: bool = False,
) -> np.ndarray:
    """Naive UTC times, NaT where the cells are blank. `cells` are those of the columns `places`.

    With `monthly`, the rows are known to be a month apart, and are in no time zone.
    """
    columns = dict(zip(places, cells, strict=True))
    labels = " ".join(f"{table.headers[at]} {table.units[at]}" for at in places.values())
    clocks = columns.get("clock")
    counted = _count_of_time(table, columns, labels, options) if "date" in columns else None
    if "date" not in columns:
        seconds = _calendar_seconds(columns)
    elif counted:
        seconds = _elapsed_seconds(columns["date"], counted, options)
    else:
        days, stamps = _split_stamps(columns["date"])
        days = _with_year(days, columns.get("year"), options.date_order)
        seconds = _date_seconds(
            table, days, options.date_order, _order_hints(table, labels), monthly
        )
        clocks = clocks or stamps
    if clocks and not any(clocks.cells):
        clocks = None
    of_day, offsets = time_of_day(table, columns, clocks, len(np.unique(seconds)))
    if "clock" in columns or "hour" in columns:
        seconds = _dated_from_above(table, seconds, of_day)
    seconds = seconds + of_day
    if monthly or np.isnan(seconds).all():
        return _as_times(seconds)

    stated = None
    if clocks and np.nan_to_num(offsets).any():
        row = int(np.nan_to_num(offsets).astype(bool).argmax())
        origin = Remark(clocks.line_numbers[row], clocks.cells[row])
        stated = Statement("the offset after each time", str(origin))
    if (bare := np.isnan(offsets) & ~np.isnan(seconds)).any():
        is_unix = counted and not options.time_units and _UNIX.search(labels)
        in_utc = is_unix or (counted and pd.Timestamp(counted[2]).tzinfo)
        zone = "UTC" if in_utc else options.timezone
        in_zone, said = find_offsets(table, list(places.values()), seconds, zone)
        if stated and not said and (bare & (of_day != 0)).any():
            raise WaveAtlasError(
                f"{table.source}, line {cells[0].line_numbers[bare.argmax()]}: has no offset from "
                "UTC, though other times have. Give the zone of such times with --timezone."
            )
        offsets, stated = np.where(bare, in_zone, offsets), said or stated
    if not stated or not np.nan_to_num(offsets).any():
        return _as_times(seconds)
    local, utc = _as_times(seconds), _as_times(seconds - offsets)
    has_clock = counted or clocks or "hour" in columns
    if not has_clock or calendars.labels_months(local, utc):
        table.conversions.append(
            f"kept the local dates, which label whole days or months ({stated.origin})"
        )
        return local
    table.conversions.append(f"shifted the times to UTC from {stated.value} ({stated.origin})")
    return utc


def _dated_from_above(table: Table, days: np.ndarray, of_day: np.ndarray) -> np.ndarray:
    """Fill in the dates of a table that gives each only once, as merged cells do."""
    blank = np.isnan(days)
    if not blank.any() or np.unique(days[~blank]).size < np.count_nonzero(~blank):
        return days
    above = np.maximum.accumulate(np.where(blank, 0, np.arange(days.size)))
    # Once the clock has gone back, the day is another one.
    turns = np.cumsum(np.append(False, ~(np.diff(of_day) > 0)))
    filled = np.where(turns == turns[above], days[above], np.nan)
    if (blank & ~np.isnan(filled)).any():
        table.conversions.append("gave each row without a date that of the row above")
    return filled


def _as_times(seconds: np.ndarray) -> np.ndarray:
    return np.round(seconds * 1000).astype("datetime64[ms]")


def _count_of_time(
    table: Table, columns: dict[str, Column], labels: str, options: ReadingOptions
) -> re.Match[str] | None:
    """The `days since 1950-01-01` of times that are numbers."""
    if since := _SINCE.search(options.time_units or labels):
        return since
    if options.time_units:
        raise WaveAtlasError(
            f"--time-units: {options.time_units!r} is not of the form 'days since 1950-01-01'."
        )
    column = columns["date"]
    first = next((cell.strip() for cell in column.cells if not is_missing(cell)), "")
    if not (_UNIX.search(labels) and re.fullmatch(r"-?\d+(\.\d*)?(e\+\d+)?", first)):
        return None
    # From 1974 to 2286, the size of a count tells its unit.
    largest = np.nanmax(np.abs(parse_numbers(column, decimal=options.decimal)))
    prefix = ("", "milli", "micro", "nano")[np.searchsorted([1e10, 1e13, 1e16], largest)]
    units = f"{prefix}seconds since 1970-01-01"
    origin = Remark(table.header_line, column.header)
    table.conversions.append(f"read the times as {units} ({origin})")
    return _SINCE.search(units)


def _with_year(days: Column, years: Column | None, order: str | None) -> Column:
    """Complete dates such as `15-Jan` from the column of years."""
    if years:
        numbers = _years(years)
        return replace(
            days,
            cells=[
                "" if np.isnan(year) or is_missing(day) else f"{day.strip()} {year:.0f}"
                for day, year in zip(days.cells, numbers, strict=True)
            ],
        )
    texts = (text for text in days.cells if not is_missing(text))
    day_first = (text.strip()[0].isdigit() and dates.lacks_year(text) for text in texts)
    if order != "ymd" and any(days.cells) and all(day_first):
        raise days.error(
            next(filter(None, days.cells)),
            "has no year. Add a column `year`; or, if the number is one, give --date-order ymd.",
        )
    return days


def _order_hints(table: Table, labels: str) -> list[str]:
    """The orders of day and month that the header spells out, or else a remark on the dates."""
    remarks = [
        remark.text
        for remark in table.remarks
        if not OTHER_TIMES.search(remark.text) and not re.search(r"\d{4}", remark.text)
    ]
    for text in (labels, " ".join(remarks)):
        if hinted := [name for name, hint in _ORDER_HINTS.items() if re.search(hint, text, re.I)]:
            return hinted
    return []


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


def _date_seconds(
    table: Table, column: Column, order: str | None, hinted: list[str], monthly: bool
) -> np.ndarray:
    texts = [text for text in dict.fromkeys(column.cells) if not is_missing(text)]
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
    elif len(valid) > 1 and all(re.search("[A-Za-z]{3}", text) for text in texts):
        # Of `14-Mar-09` and `15-Mar-09`, only one reading is of days that follow each other.
        daily = {name: days for name, days in valid.items() if _usual_step(days) == 1}
        if 0 < len(daily) < len(valid):
            valid = daily
            day = next(iter(daily.values()))[0]
            table.conversions.append(f"read {texts[0]!r} as {day}, so that the days run on")
    chosen, *others = valid.values()
    _refuse_swapped_dates(column, texts, chosen)
    for other in others:
        for text, one, another in zip(texts, chosen, other, strict=True):
            if one != another:
                raise column.error(
                    text,
                    f"may be {one:%d %B %Y} or {another:%d %B %Y}. Say whether the day or the "
                    f"month comes first with --date-order {' or '.join(valid)}.",
                )
    seconds = {text: _epoch_seconds(day) for text, day in zip(texts, chosen, strict=True) if day}
    return column.each(lambda text: seconds.get(text, np.nan))


def _usual_step(days: Sequence[dt.date | None]) -> float:
    steps = np.diff([day.toordinal() for day in days if day])
    return float(np.median(np.abs(steps))) if steps.size else np.nan


def _refuse_swapped_dates(column: Column, texts: list[str], days: list[dt.date | None]) -> None:
    """A spreadsheet set to the other order converts days 1 to 12 wrongly, and leaves the rest."""
    converted = {
        text: day for text, day in zip(texts, days, strict=True) if day and text[:4].isdigit()
    }
    left = [day for text, day in zip(texts, days, strict=True) if day and text not in converted]
    if not left or any(day.day <= 12 for day in left):
        return
    if any(day.day > 12 for day in converted.values()):
        return
    in_sequence = (np.abs(np.diff([day.toordinal() for day in days if day])) == 1).all()
    swapped = [text for text, day in converted.items() if day.day != day.month]
    if swapped and not in_sequence:
        raise column.error(
            swapped[0],
            "may have its day and month swapped: days 1 to 12 are dates and the others text, as "
            "a spreadsheet leaves them when it expects the other order. Read the original file, "
            "or import it again with the right order of day and month.",
        )


def _whole_numbers(column: Column, what: str, low: int, high: int) -> np.ndarray:
    values = parse_numbers(column)
    column.refuse_times((values < low) | (values > high) | (values % 1 > 0), f"is not {what}")
    return values


def _years(column: Column) -> np.ndarray:
    year = _whole_numbers(column, "a year", 0, _YEARS[1])
    column.refuse_times((year > 99) & (year < _YEARS[0]), "is not a year")
    years, places = np.unique(year, return_inverse=True)
    return np.array([np.nan if np.isnan(at) else dates.full_year(int(at)) for at in years])[places]


def _calendar_seconds(columns: dict[str, Column]) -> np.ndarray:
    year = _years(columns["year"])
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
        days.refuse_times(day >= first + length, "is not a day of that month or year")
    return (day - np.datetime64("1970-01-01")) / np.timedelta64(1, "s")


def _elapsed_seconds(column: Column, since: re.Match[str], options: ReadingOptions) -> np.ndarray:
    try:
        origin = pd.Timestamp(since[2]).timestamp()
    except (ValueError, OverflowError) as error:
        raise WaveAtlasError(
            f"{column.source}: cannot read the origin of {since[0]!r}. "
            "Give --time-units in the form 'days since 1950-01-01'."
        ) from error
    seconds = origin + _SECONDS[since[1].lower()] * parse_numbers(column, decimal=options.decimal)
    low, high = (_epoch_seconds(dt.date(year, 1, 1)) for year in _YEARS)
    column.refuse_times((seconds < low) | (seconds > high), f"is no plausible count of {since[0]}")
    return np.round(seconds)  # fractions of a day are seldom written exactly

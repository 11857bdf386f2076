"""The time of day of each row of a table, from a clock time or from numbers."""

import re

import numpy as np

from waveatlas.sources.records import dates
from waveatlas.sources.records.numbers import is_missing, parse_numbers
from waveatlas.sources.records.table import Column, Remark, Table
from waveatlas.sources.records.zones import parse_zone
from waveatlas.sources.units import plain


def time_of_day(
    table: Table, columns: dict[str, Column], clocks: Column | None, days: int
) -> tuple[np.ndarray, np.ndarray]:
    """Seconds since midnight, and seconds ahead of UTC where the clock times state them."""
    rows = len(next(iter(columns.values())).cells)
    seconds, offsets = np.zeros(rows), np.full(rows, np.nan)
    if clocks:
        seconds = clocks.each(lambda cell: _clock(clocks, cell)[0])
        offsets = clocks.each(lambda cell: _clock(clocks, cell)[1])
    else:
        if "hour" in columns:
            seconds = _hour_seconds(table, columns["hour"], days)
        for role, length in (("minute", 60), ("second", 1)):
            if role in columns:
                values = parse_numbers(columns[role])
                columns[role].refuse_times((values < 0) | (values > 60), f"is no {role}")
                seconds = seconds + length * values
    if half := columns.get("half"):
        noon = half.each(lambda cell: {"am": 0, "pm": 43200}.get(plain(cell), np.nan))
        half.refuse_times(seconds >= 13 * 3600, "follows an hour beyond 12")
        seconds = seconds % 43200 + noon
    return seconds, offsets


def _clock(column: Column, cell: str) -> tuple[float, float]:
    """Seconds since midnight, and the seconds ahead of UTC if the cell states them."""
    if not cell.strip():
        return 0.0, np.nan  # spreadsheets leave out midnight
    clock = dates.parse_clock(cell)
    if clock is None:
        raise column.error(cell, "is not a time of day. Write it as 23:59 or 23:59:00.")
    if not clock[1]:
        return clock[0], np.nan
    zone = parse_zone(clock[1])
    offset = zone.utcoffset(None) if zone else None
    if offset is None:
        raise column.error(
            cell, "has an unclear time zone. Write it as +01:00, or remove it and give --timezone."
        )
    return clock[0], offset.total_seconds()


def _hour_seconds(table: Table, column: Column, days: int) -> np.ndarray:
    """A time of day that is one number: 6, 6.5, 0630, 063000, 06.30 or a fraction of the day."""
    values = parse_numbers(column)
    known = values[~np.isnan(values)]
    column.refuse_times((values < 0) | (values > 240000), "is not a time of day")
    origin = Remark(table.header_line, column.header)
    fractions = set(np.round(known % 1, 6)) - {0}
    if fractions and known.max() <= 1 and (days > 1 or dates.time_role(column.header) != "hour"):
        table.conversions.append(f"read the time of day as a fraction of the day ({origin})")
        return np.round(86400 * values)
    cells = [cell.strip() for cell in set(column.cells) if not is_missing(cell)]
    if fractions - {0.25, 0.5} and all(re.fullmatch(r"\d\d?[.,][0-5]\d", cell) for cell in cells):
        table.conversions.append(f"read the time of day as hours.minutes ({origin})")
        digits = np.round(values * 100) * 100
    elif (known > 2400).any() and any(len(cell) == 6 for cell in cells):
        digits = values
    elif (known >= 100).any() and not (known[known < 100] % 5).any():
        digits = values * 100
    else:
        column.refuse_times(values > 24, "is no hour")
        return 3600 * values
    hours, minutes, seconds = digits // 10000, digits // 100 % 100, digits % 100
    column.refuse_times((digits > 240000) | (minutes > 59) | (seconds > 59), "is not a time of day")
    return 3600 * hours + 60 * minutes + seconds

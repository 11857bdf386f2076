"""The lines above the rows of a table that name its columns and give their units."""

import re
from dataclasses import dataclass

from waveatlas.sources import limits
from waveatlas.sources.records.columns import BRACKETS, quantity_of
from waveatlas.sources.records.dates import month_number, time_role
from waveatlas.sources.records.table import JOINS, SPACES, is_comment, is_value, split_row
from waveatlas.sources.records.zones import ZONE
from waveatlas.sources.units import parse_units

_SPACED_NAME = re.compile(r'"([^"]*)"|([^\s(\[]+(?: {0,3}[(\[][^)\]]{0,80}[)\]])*|\S+)')
_SPACED_UNIT = re.compile(r"[(\[][^)\]]{0,80}[)\]]|\S+")


@dataclass(frozen=True)
class Header:
    line: int
    names: list[str]
    familiarity: int
    join: re.Pattern[str] | None = None


def find_header(above: list[tuple[int, str]], rows: list[str], separator: str) -> Header | None:
    candidates = []
    for join in JOINS if separator == SPACES else JOINS[:1]:
        cells = [split_row(row, separator, join) for row in rows]
        for index, line in above:
            for names in _header_readings(line, separator):
                if _has_row_names(len(names), rows, cells):
                    names = ["", *names]
                if _fits(names, cells, separator):
                    candidates.append(Header(index, names, familiarity(names), join))
    best = max(candidates, key=lambda header: (header.familiarity, header.line), default=None)
    # A title may have as many words as there are columns, above a true header that does not fit.
    for index, line in above:
        if best and index > best.line and not is_comment(line):
            names = _header_readings(line, separator)[0]
            if familiarity(names) > best.familiarity and not _are_units(names):
                return None
    return best


def _has_row_names(width: int, rows: list[str], cells: list[list[str]]) -> bool:
    """Whether each row starts with a label that has no header, as R writes them.

    Decimal commas also make one field too many, so the labels must be quoted or count from 1.
    """
    labels = [row[0] for row in cells]
    if any(len(row) != width + 1 for row in cells) or not all(map(str.isdecimal, labels)):
        return False
    is_marked = labels[0] == "1" or all(row.startswith('"') for row in rows)
    return is_marked and len(set(labels)) == len(labels)


def number_columns(first_row: int, rows: list[str], separator: str) -> Header:
    width = max(len(split_row(row, separator)) for row in rows)
    return Header(first_row - 1, [f"column{number + 1}" for number in range(width)], -1)


def _header_readings(line: str, separator: str) -> list[list[str]]:
    line = line.lstrip("#%!/ ")
    if separator == SPACES:
        words = [quoted or bare for quoted, bare in _SPACED_NAME.findall(line)]
        readings = [words, re.split(r"\s{2,}|\t", line.strip())]
    else:
        readings = [split_row(line, separator)]
    return [[" ".join(name.split()).strip("'") for name in names] for names in readings]


def _fits(names: list[str], rows: list[list[str]], separator: str) -> bool:
    if not any(names) or any(map(is_value, names)) or _are_units(names):
        return False
    if familiarity(names) > (11 if separator == SPACES else 1):
        return True  # surely the header: rows of another width are then reported by line
    widths = [len(row) for row in rows]
    if separator == SPACES:  # NDBC's last column was empty for part of 2000
        return len(names) in widths or ("WVHT" in names and len(names) - 1 in widths)
    filled = max(at + 1 for row in rows for at, cell in enumerate(row) if cell.strip())
    return filled <= len(names) <= max(widths) + 1 and sum(map(bool, names)) >= filled - 1


def _are_units(cells: list[str]) -> bool:
    return 2 * sum(bool(BRACKETS.fullmatch(cell) or parse_units(cell)) for cell in cells) > len(
        cells
    )


def familiarity(names: list[str]) -> int:
    """How many of the names are those of a time or of a known quantity."""
    names = [name for name in names[: limits.MAX_COLUMNS] if len(name) <= 200]
    return sum(bool(time_role(name) or quantity_of(name) or month_number(name)) for name in names)


def read_units(
    below: list[tuple[int, str]], header: Header, separator: str
) -> tuple[int, int, list[str]]:
    """Where the rows start; and the number and the cells of a line of units above them."""
    padding = [""] * len(header.names)
    start, units_line, units = header.line + 1, 0, padding
    for index, line in below:
        text = line.lstrip("#%! ")
        cells = _SPACED_UNIT.findall(text) if separator == SPACES else split_row(text, separator)
        cells = [cell.strip('()[]" ') for cell in cells]
        if any(map(is_value, cells)) and not is_comment(line) and not _are_units(cells):
            break  # a faulty row, which must be reported and not passed over
        start = index + 1
        if not units_line and _is_line_of_units(cells, len(padding), separator):
            # Between spaces, the time columns on the left may have no units.
            units = (padding + cells)[-len(padding) :] if separator == SPACES else cells + padding
            units_line = index + 1
            if separator == SPACES and len(cells) < len(padding):
                units = _units_by_kind(header.names, cells) or units
    return start, units_line, units


def _is_line_of_units(cells: list[str], width: int, separator: str) -> bool:
    """Unlike a comment that mentions one, such as `depth in ft`."""
    known = [cell for cell in cells if cell != "in" and parse_units(cell)]
    zones = [cell for cell in cells if ZONE.fullmatch(cell)]
    if separator != SPACES:
        return len(cells) > 1 and bool(known or zones or "in" in cells)
    is_prose = "in" in cells[:-1] or any(cell.endswith(":") or is_value(cell) for cell in cells)
    return bool(known) and not is_prose and (len(cells) == width or _are_units(cells))


def _units_by_kind(names: list[str], cells: list[str]) -> list[str] | None:
    """Too few units for the columns: the one shift at which they suit the known quantities."""
    quantities = list(map(quantity_of, names))
    suiting = []
    for shift in range(len(names) - len(cells) + 1):
        units = [""] * shift + cells + [""] * (len(names) - len(cells) - shift)
        suits = [
            bool(q.factor(unit)) for q, unit in zip(quantities, units, strict=True) if q and unit
        ]
        if suits and all(suits):
            suiting.append(units)
    return suiting[0] if len(suiting) == 1 else None

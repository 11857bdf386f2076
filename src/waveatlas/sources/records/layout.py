"""Finding the table in a text file: its separator, its header and its first row.

Each separator is tried. The shape of a row is learnt well below any preamble, and the header is
the line above the rows that fits them and has the most familiar names.
"""

import re
from dataclasses import dataclass

from waveatlas.sources.records.columns import BRACKETS, quantity_of
from waveatlas.sources.records.dates import month_number, time_role
from waveatlas.sources.records.table import (
    SPACES,
    Table,
    is_blank,
    is_comment,
    is_value,
    split_row,
)
from waveatlas.sources.units import parse_units

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_HEAD = 2000  # lines in which the table must begin
_SAMPLE = 40  # rows from which its shape is learnt
_HEADER_REACH = 6  # lines of units and remarks that may lie between the header and the rows
_SPACED_NAME = re.compile(r'"([^"]*)"|([^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])*|\S+)')


@dataclass(frozen=True)
class _Header:
    line: int
    names: list[str]
    familiarity: int
    joins_clock: bool = False


def find_table(source: str, lines: list[str]) -> Table | None:
    """The likeliest reading of the lines as a table, or None if they hold no rows."""
    head = {index: line for index, line in enumerate(lines[:_HEAD]) if not is_blank(line)}
    uncommented = {index: line for index, line in head.items() if not is_comment(line)}
    readings = []
    for separator in _SEPARATORS:
        if found := _find_rows(uncommented, separator):
            key, rows = found
            sample = [lines[index] for index in rows[:: max(1, len(rows) // _SAMPLE)]]
            above = [(index, line) for index, line in head.items() if index < rows[0]]
            header = _find_header(above[-_HEADER_REACH:], sample, separator)
            below = [(index, line) for index, line in above if header and index > header.line]
            header = header or _number_columns(rows[0], sample, separator)
            readings.append((header, separator, key, sample, below))
    if not readings:
        return None
    header, separator, key, sample, below = max(readings, key=lambda read: read[0].familiarity)
    width = len(header.names)
    start, units = _read_units(below, header, separator)
    cells = [split_row(row, separator, header.joins_clock) for row in sample]
    return Table(
        source,
        lines,
        separator,
        header.names,
        start,
        preamble=lines[:start],
        units=units,
        sample=[[cell.strip() for cell in row] + [""] * width for row in cells],
        key=min(key, width - 1),
        joins_clock=header.joins_clock,
    )


def _find_rows(lines: dict[int, str], separator: str) -> tuple[int, list[int]] | None:
    """A column that holds a value in nearly every row, and the lines that are rows."""
    indices = [index for index, line in lines.items() if separator in line or separator == SPACES]

    def cells(index: int) -> list[str]:
        return [cell.strip() for cell in split_row(lines[index], separator)]

    with_digits = [index for index in indices if re.search(r"\d", lines[index])]
    late = [index for index in with_digits[-2 * _SAMPLE :] if any(map(is_value, cells(index)))]
    late = late[len(late) // 2 :]
    if not late:
        return None
    sample = [cells(index) for index in late]
    width = sorted(map(len, sample))[len(sample) // 2]
    counts = [sum(any(map(is_value, row[at : at + 1])) for row in sample) for at in range(width)]
    key = next(at for at, count in enumerate(counts) if count >= 0.8 * max(counts))

    def is_row(index: int) -> bool:
        row = cells(index)
        is_prose = len(row) != width and 2 * sum(cell[:1].isalpha() for cell in row) > len(row)
        return len(row) > max(key, width / 2) and is_value(row[key]) and not is_prose

    def is_header(index: int) -> bool:
        return len(row := cells(index)) >= width - 1 and not any(map(is_value, row))

    # Metadata such as `Start,2001-01-01` can pass for rows, but not above an unmistakable header.
    early = [index for index in indices if index < late[0]]
    floor = next((at for at in early[:100] if is_header(at) and _familiarity(cells(at)) > 1), -1)
    rest = [index for index in lines if index > floor]
    # A run of three tells the rows from a stray number in the preamble.
    runs = (at for at in range(len(rest)) if all(map(is_row, rest[at : at + 3])))
    start = next(runs, None)
    if start is None or start + 3 > len(rest):
        start = next((at for at, index in enumerate(rest) if is_row(index)), len(rest))
    spread = rest[start :: max(1, (len(rest) - start) // _SAMPLE)]
    rows = list(filter(is_row, spread))
    return (key, rows) if rows else None


def _find_header(above: list[tuple[int, str]], rows: list[str], separator: str) -> _Header | None:
    candidates = []
    for joins_clock in (False, True) if separator == SPACES else (False,):
        cells = [split_row(row, separator, joins_clock) for row in rows]
        candidates += [
            _Header(index, names, _familiarity(names), joins_clock)
            for index, line in above
            for names in _header_readings(line, separator)
            if _fits(names, cells, separator)
        ]
    return max(candidates, key=lambda header: (header.familiarity, header.line), default=None)


def _number_columns(first_row: int, rows: list[str], separator: str) -> _Header:
    width = max(len(split_row(row, separator)) for row in rows)
    return _Header(first_row - 1, [f"column{number + 1}" for number in range(width)], -1)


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
    if _familiarity(names) > 1 and separator != SPACES:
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


def _familiarity(names: list[str]) -> int:
    """How many of the names are those of a time or of a known quantity."""
    return sum(bool(time_role(name) or quantity_of(name) or month_number(name)) for name in names)


def _read_units(
    below: list[tuple[int, str]], header: _Header, separator: str
) -> tuple[int, list[str]]:
    """The line at which the rows start, and a unit for each column from the lines before it."""
    padding = [""] * len(header.names)
    start, units = header.line + 1, padding
    for index, line in below:
        cells = [cell.strip("()[] ") for cell in split_row(line.lstrip("#%! "), separator)]
        if any(map(is_value, cells)) and not is_comment(line) and not _are_units(cells):
            break  # a faulty row, which must be reported and not passed over
        start = index + 1
        if any(map(parse_units, cells)) and not any(units):
            # Between spaces, the time columns on the left may have no units.
            units = (padding + cells)[-len(padding) :] if separator == SPACES else cells + padding
    return start, units

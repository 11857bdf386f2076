"""Finding the table in a text file: its separator, its header and its rows."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from operator import itemgetter

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.records.dates import looks_like_date, month_number, time_role
from waveatlas.sources.records.quantities import BRACKETS, parse_units, quantity_of

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_HEAD = 2000  # lines in which the table must begin
_SAMPLE = 60  # rows from which its shape is learnt
_HEADER_REACH = 6  # lines of units and remarks that may lie between the header and the rows
_COMMENT = ("#", "%", "//", "!")
_RULE = re.compile(r"[-=_*+|,;:\"'\s]*")
_VALUE = re.compile(r"['=\"]*[-+]?[.,]?\d[\d\s.,:/+TZeE-]*\"?")
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+)')
_SPACED_NAME = re.compile(r'"([^"]*)"|([^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])*|\S+)')
_TOUCHING = re.compile(r"-(?<=\d-)(?=\d+\.\d)")  # fixed-width numbers, as in -0.71-99.90
_DATE_AND_CLOCK = re.compile(r"(\d[\w/.-]{5,10}) +(\d\d?:\d\d\S*(?: [AaPp][Mm]\b)?)")
_MOST_FOOTER_LINES = 20


@dataclass
class Table:
    source: str
    lines: list[str]
    separator: str
    headers: list[str]
    start: int  # index of the first line below the header and its units
    preamble: list[str]
    units: list[str]  # from a line under the header; empty strings if there is none
    sample: list[list[str]]  # some rows, padded to the header's width
    key: int  # a column that holds a number or a date in every row
    joins_clock: bool = False  # a space-separated date and clock time share one header
    notices: list[str] = field(default_factory=list)

    def sampled(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if row[column]]

    def read(self, wanted: Sequence[int], *, ragged: bool = False) -> list["Column"]:
        """The wanted columns of every row. With `ragged`, any row may stop short."""
        split = partial(_split, separator=self.separator, joins_clock=self.joins_clock)
        width, pick = len(self.headers), itemgetter(self.key, *wanted)
        exact = self.separator == SPACES and not ragged
        numbers, rows = [], []
        end = self._end()
        for number, line in enumerate(self.lines[self.start : end], self.start + 1):
            cells = split(line)
            if len(cells) != width or not cells[self.key][:1].isdigit():
                if self._is_filler(line):
                    continue
                if len(cells) < width and number == len(self.lines) and self.separator == SPACES:
                    self.notices.append(
                        f"{self.source}: ignored the last line, which is cut short."
                    )
                    continue
                if any(cell.strip() for cell in cells[width:]) or (exact and len(cells) < width):
                    raise self._width_error(number, len(cells))
                cells += [""] * (width - len(cells))
            numbers.append(number)
            rows.append(pick(cells))
        return [
            Column(self.source, self.headers[column], [row[place] for row in rows], numbers)
            for place, column in enumerate(wanted, 1)
        ]

    def _is_filler(self, line: str) -> bool:
        """Blank lines, rules, comments, and the header again where files were joined."""
        if _RULE.fullmatch(line) or line in self.lines[: self.start]:
            return True
        return line.lstrip(' "').startswith(_COMMENT)

    def _end(self) -> int:
        """Where the rows stop and a footer of totals or remarks begins."""
        footer: list[int] = []
        for end in range(len(self.lines), self.start, -1):
            line = self.lines[end - 1]
            cells = _split(line, self.separator, self.joins_clock)
            if len(cells) > self.key and _is_value(cells[self.key].strip()):
                break
            if not self._is_filler(line):
                footer.append(end)
            if len(footer) > _MOST_FOOTER_LINES:
                return len(self.lines)
        if not footer:
            return len(self.lines)
        self.notices.append(
            f"{self.source}: ignored the text below the table, from line {footer[-1]} "
            f"({self.lines[footer[-1] - 1][:40]!r})."
        )
        return footer[-1] - 1

    def _width_error(self, number: int, count: int) -> WaveAtlasError:
        remedy = "Mend that line"
        if self.separator == "," and count > len(self.headers):
            remedy = "If it has decimal commas, save the file with semicolons between columns"
        elif self.separator == SPACES:
            remedy = "Between spaces, a missing value needs a code such as NaN"
        return WaveAtlasError(
            f"{self.source}, line {number}: has {count} fields, but the header has "
            f"{len(self.headers)}. {remedy}."
        )


@dataclass
class Column:
    source: str
    header: str
    cells: list[str]
    line_numbers: list[int]

    def error(self, cell: str, complaint: str) -> WaveAtlasError:
        """An error that points at the first line on which `cell` stands."""
        row = next((row for row, text in enumerate(self.cells) if cell in text), 0)
        if cell in self.cells:
            row = self.cells.index(cell)
        return WaveAtlasError(
            f"{self.source}, line {self.line_numbers[row]}: {cell.strip()[:60]!r} in column "
            f"{self.header!r} {complaint}"
        )


def find_table(source: str, lines: list[str]) -> Table | None:
    """The likeliest reading of the lines as a table, or None if they hold no rows."""
    readings = [_read_as(source, lines, separator) for separator in _SEPARATORS]
    best = max(filter(None, readings), key=itemgetter(0), default=None)
    return best[1] if best else None


def _read_as(source: str, lines: list[str], separator: str) -> tuple[tuple, Table] | None:
    """The table that `separator` gives, and a rank for comparing it with the others."""
    head = [(index, line) for index, line in enumerate(lines[:_HEAD]) if not _RULE.fullmatch(line)]
    rows = {
        index: [cell.strip() for cell in _split(line, separator)]
        for index, line in head
        if not line.lstrip(' "').startswith(_COMMENT)
    }
    sample = _sample_rows(list(rows.values()))
    if not sample:
        return None
    width = sorted(map(len, sample))[len(sample) // 2]
    if width == 1 and separator != SPACES:
        return None
    shares = [
        sum(len(row) > column and _is_value(row[column]) for row in sample)
        for column in range(width)
    ]
    key = next(column for column, share in enumerate(shares) if share >= 0.8 * max(shares))
    first = _first_row(rows, key, width)
    if first is None:
        return None

    body = [lines[index] for index, row in rows.items() if index >= first and _has_value(row, key)]
    body = body[:: max(1, len(body) // _SAMPLE)]
    above = [(index, line) for index, line in head if index < first][-_HEADER_REACH:]
    candidates = [
        ((_familiarity(names), -joins_clock, index), names, joins_clock)
        for index, line in above
        for names in _header_readings(line, separator)
        for joins_clock in ((False, True) if separator == SPACES else (False,))
        if _fits(names, [_split(row, separator, joins_clock) for row in body], separator)
    ]
    if candidates:
        (familiarity, _, at), headers, joins_clock = max(candidates, key=itemgetter(0))
    else:
        familiarity, at, joins_clock = -1, first - 1, False
        headers = [f"column{number + 1}" for number in range(max(map(len, sample)))]

    units, start = [""] * len(headers), at + 1
    for index, line in above:
        if index > at and not any(map(looks_like_date, rows.get(index, []))):
            start = index + 1
            cells = _split(line.lstrip("#%! "), separator)
            if any(map(parse_units, cells)) and not any(units):
                units = _align_units(cells, len(headers), separator)
    padding = [""] * len(headers)
    sample = [[cell.strip() for cell in _split(row, separator, joins_clock)] for row in body]
    table = Table(
        source,
        lines,
        separator,
        headers,
        start,
        preamble=lines[:start],
        units=units,
        sample=[row + padding for row in sample],
        key=min(key, len(headers) - 1),
        joins_clock=joins_clock,
    )
    tidy = sum(_is_value(cell) and " " not in cell for row in sample for cell in row) > 0
    return (familiarity, separator not in (",", SPACES), tidy), table


def _sample_rows(rows: list[list[str]]) -> list[list[str]]:
    """Rows from the end of the head, as far from any preamble as can be."""
    with_values = [row for row in rows if any(map(_is_value, row))]
    return with_values[len(with_values) // 2 :][-_SAMPLE:]


def _first_row(rows: dict[int, list[str]], key: int, width: int) -> int | None:
    """The first line that begins a run of rows, unlike a stray number in a preamble."""
    marks = [
        (index, _has_value(row, key) and 2 * len(row) > width and not _is_prose(row, width))
        for index, row in rows.items()
    ]
    for place, (index, is_row) in enumerate(marks):
        run = [mark for _, mark in marks[place : place + 3]]
        if is_row and (all(run) or sum(mark for _, mark in marks[place:]) < 3):
            return index
    return next((index for index, is_row in marks if is_row), None)


def _is_prose(row: list[str], width: int) -> bool:
    return len(row) != width and sum(cell[:1].isalpha() for cell in row) > len(row) / 2


def _has_value(row: list[str], column: int) -> bool:
    return len(row) > column and _is_value(row[column])


def _is_value(cell: str) -> bool:
    return bool(_VALUE.fullmatch(cell)) or looks_like_date(cell)


def _split(line: str, separator: str, joins_clock: bool = False) -> list[str]:
    if separator != SPACES:
        if '"' not in line:
            return line.split(separator)
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:  # a field too long to be data
            return [line]
    if "-" in line:
        line = _TOUCHING.sub(" -", line)
    if joins_clock:
        line = _DATE_AND_CLOCK.sub(r'"\1 \2"', line, count=1)
    return _find_cells(_SPACED_CELL.findall, line) if '"' in line else line.split()


def _find_cells(findall: Callable[[str], list[tuple[str, str]]], line: str) -> list[str]:
    return [quoted or bare for quoted, bare in findall(line)]


def _header_readings(line: str, separator: str) -> list[list[str]]:
    line = line.lstrip("#%!/ ")
    if separator == SPACES:
        readings = [_find_cells(_SPACED_NAME.findall, line), re.split(r"\s{2,}|\t", line.strip())]
    else:
        readings = [_split(line, separator)]
    return [[" ".join(name.split()).strip("'") for name in names] for names in readings]


def _fits(names: list[str], rows: list[list[str]], separator: str) -> bool:
    if not any(names) or any(map(_is_value, names)):
        return False
    if _familiarity(names) > 1 and separator != SPACES:
        return True  # surely the header: rows of another width are then reported by line
    widths = [len(row) for row in rows]
    if separator == SPACES:  # NDBC's last column was empty for part of 2000
        return len(names) in widths or ("WVHT" in names and len(names) - 1 in widths)
    filled = max(len(row) - next((n for n, c in enumerate(row[::-1]) if c), 0) for row in rows)
    return filled <= len(names) <= max(widths) + 1 and sum(map(bool, names)) >= filled - 1


def _familiarity(names: list[str]) -> int:
    """How many of the names are those of a time or of a known quantity."""
    if sum(bool(BRACKETS.fullmatch(name) or parse_units(name)) for name in names) > len(names) / 2:
        return 0  # a line of units
    return sum(bool(time_role(name) or quantity_of(name) or month_number(name)) for name in names)


def _align_units(cells: list[str], width: int, separator: str) -> list[str]:
    """A unit for each column. Between spaces, the time columns on the left may have none."""
    cells = [cell.strip("()[] ") for cell in cells]
    padding = [""] * width
    return (padding + cells)[-width:] if separator == SPACES else (cells + padding)[:width]

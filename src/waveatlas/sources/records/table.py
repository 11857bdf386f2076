"""A table in a text file, and the cells of its rows."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from operator import itemgetter

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.records.dates import looks_like_date
from waveatlas.sources.units import plain

SPACES = " "
_COMMENT = ("#", "%", "//", "!")
_SPREADSHEET_ERROR = re.compile(r"#+(N/A|VALUE!|REF!|##)[,;\t]")
_RULE = re.compile(r"[-=_*+|,;:\"'\s]*")
_VALUE = re.compile(r"['=\"]*[-+]?[.,]?\d[\d\s.,:/+TZeE-]*\"?")
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+)')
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

    def numeric_columns(self) -> list[int]:
        named = [column for column, header in enumerate(self.headers) if header]
        return [column for column in named if any(map(is_value, self.sampled(column)))]

    def distinct(self, names: Sequence[str]) -> list[str]:
        """The different texts in the first column that has one of these `plain` names, if any."""
        found = [column for column, header in enumerate(self.headers) if plain(header) in names]
        cells = self.read(found[:1], ragged=True)[0].cells if found else []
        return sorted({cell.strip() for cell in cells} - {""})

    def read(self, wanted: Sequence[int], *, ragged: bool = False) -> list["Column"]:
        """The wanted columns of every row. With `ragged`, any row may stop short."""
        split = partial(split_row, separator=self.separator, joins_clock=self.joins_clock)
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
        return is_blank(line) or is_comment(line) or line in self.preamble

    def _end(self) -> int:
        """Where the rows stop and a footer of totals or remarks begins."""
        footer: list[int] = []
        for end in range(len(self.lines), self.start, -1):
            line = self.lines[end - 1]
            cells = split_row(line, self.separator, self.joins_clock)
            if len(cells) > self.key and is_value(cells[self.key].strip()):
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


def is_blank(line: str) -> bool:
    return bool(_RULE.fullmatch(line))


def is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith(_COMMENT) and not _SPREADSHEET_ERROR.match(line)


def is_value(cell: str) -> bool:
    """Whether a cell holds a number or a time, as no header does."""
    return bool(_VALUE.fullmatch(cell)) or looks_like_date(cell)


def split_row(line: str, separator: str, joins_clock: bool = False) -> list[str]:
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
    if '"' not in line:
        return line.split()
    return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]

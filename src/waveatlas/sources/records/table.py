"""A table in a text file, and the cells of its rows."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter

import numpy as np
import pandas as pd

from waveatlas.errors import WaveAtlasError
from waveatlas.sources import limits
from waveatlas.sources.records.columns import quantity_of
from waveatlas.sources.records.dates import looks_like_date

SPACES = " "
# Between spaces, one cell may have spaces in it: a clock time and its AM, or a date and both.
JOINS = (
    None,
    re.compile(r"(?<!\S)\d\d?:\d\d\S{0,12} [AaPp]\.?[Mm]\.?(?!\S)"),
    re.compile(r"(?<!\S)\d[\w/.-]{5,10} +\d\d?:\d\d\S{0,20}(?: [AaPp]\.?[Mm]\.?(?!\S))?"),
)
_COMMENT = ("#", "%", "//", "!")
_SPREADSHEET_ERROR = re.compile(r"#+(N/A|VALUE!|REF!|##)[,;\t]")
_RULE = re.compile(r"[-=_*+|,;:\"'\s]*")
_VALUE = re.compile(r"['=\"]*[-+]?[.,]?\d[\d\s.,:/+TZeE-]*\"?")
_SUBTOTAL = re.compile(
    r"\b(?:m[aá]x(?:imum|imo)?|m[ií]n(?:imum|imo)?|mean|media|average|avg|(?:sub)?total|sum|count"
    r"|promedio|moyenne)\b",
    re.IGNORECASE,
)
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+)')
_TOUCHING = re.compile(r"-(?<=\d-)(?=\d+\.\d)")  # fixed-width numbers, as in -0.71-99.90
_FIXED_CELL = re.compile(r"\S+?(?=\s|$|(?<=\d)-\d{1,9}\.\d)")

_ROWS_WITH_NOTES = 30

Span = tuple[int, int]


@dataclass(frozen=True)
class Remark:
    """A line that is not a row: a title, a legend, a comment or a footnote."""

    line: int
    text: str
    among_rows: bool = False
    sheet: str = ""  # if it stands on another sheet than the table

    def sentences(self) -> list[str]:
        text = self.text.lstrip('#%!/* \t"').rstrip(' ,;\t"')
        return [part[: limits.MAX_SENTENCE] for part in re.split(r"(?<=\w{3})\. +(?=[A-Z])", text)]

    def __str__(self) -> str:
        text = " ".join(self.text.split())
        place = f"sheet {self.sheet}, line" if self.sheet else "line"
        return f"{place} {self.line}: {text if len(text) <= 80 else text[:79] + '…'!r}"


@dataclass
class Table:
    source: str
    lines: list[str]
    separator: str
    headers: list[str]
    header_line: int  # counted from 1, as in messages; 0 if there is none
    units: list[str]  # from a line under the header; empty strings if there is none
    units_line: int
    start: int  # the rows are lines[start:end]
    end: int
    sample: list[list[str]]  # some rows, padded to the header's width
    key: int  # a column that holds a number or a date in every row
    join: re.Pattern[str] | None = None  # one of JOINS
    spans: list[Span] = field(default_factory=list)  # of the columns, if their width is fixed
    notes: list[Remark] = field(default_factory=list)  # from elsewhere in a workbook
    shown_units: list[str] = field(default_factory=list)  # in a workbook's number formats
    notices: list[str] = field(default_factory=list)
    conversions: list[str] = field(default_factory=list)

    @property
    def preamble(self) -> list[str]:
        return self.lines[: self.start]

    def sampled(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if row[column]]

    def numeric_columns(self) -> list[int]:
        named = [column for column, header in enumerate(self.headers) if header]
        return [column for column in named if any(map(is_value, self.sampled(column)))]

    def is_note(self, column: int) -> bool:
        """Whether a header is a sentence beside the table, with nothing under it."""
        header = self.headers[column]
        return len(header.split()) > 2 and not self.sampled(column) and not quantity_of(header)

    def distinct(self, column: int) -> list[str]:
        """The different texts in a column."""
        return sorted({cell.strip() for cell in self.read([column], ragged=True)[0].cells} - {""})

    @cached_property
    def remarks(self) -> list[Remark]:
        """The different lines above, among and below the rows, but for the header and its units."""
        found: dict[str, Remark] = {}
        for number, line in enumerate(self.lines[self.start :], self.start + 1):
            among_rows = number <= self.end
            if among_rows and (line[:1].isdigit() or not is_comment(line)):
                continue
            if line not in self._preamble and not is_blank(line):
                found.setdefault(line, Remark(number, line, among_rows))
        remarks, size = [], 0
        for remark in (*self.notes, *self._above(), *self._beside(), *found.values()):
            size += len(remark.text)
            if size > limits.MAX_REMARKS or len(remark.text) > limits.MAX_SENTENCE:
                self.notices.append(
                    f"{self.source}: its comments are too long to be read in full. If they give "
                    "units, a time zone or a code for no data, give those as options."
                )
            if size <= limits.MAX_REMARKS:
                remarks.append(remark)
        return remarks

    def _above(self) -> Iterator[Remark]:
        """The preamble. A line of keys over a line of values becomes `key: value` remarks."""
        lines = {
            number: line
            for number, line in enumerate(self.preamble, 1)
            if number not in (self.header_line, self.units_line) and not is_blank(line)
        }
        paired = 0
        for number, line in lines.items():
            keys, values = (
                [cell.strip() for cell in split_row(text.rstrip(",;\t"), self.separator)]
                for text in (line, lines.get(number + 1, ""))
            )
            is_pair = self.separator != SPACES and len(keys) == len(values) > 2 and all(keys)
            if is_pair and not any(map(is_value, keys)) and any(map(is_value, values)):
                paired = number + 1
                yield from (Remark(paired, f"{k}: {v}") for k, v in zip(keys, values, strict=True))
            elif number != paired:
                yield Remark(number, line)

    def _beside(self) -> Iterator[Remark]:
        """Notes to the side of the header, and of the first rows in columns that have no name."""
        for at in filter(self.is_note, range(len(self.headers))):
            yield Remark(self.header_line, self.headers[at])
        if all(self.headers):
            return
        for number, line in enumerate(self.lines[self.start :][:_ROWS_WITH_NOTES], self.start + 1):
            cells = zip(self.headers, split_row(line, self.separator), strict=False)
            beside = [cell for header, cell in cells if cell.strip() and not header]
            if not all(map(is_value, beside)):
                yield Remark(number, " ".join(beside))

    @cached_property
    def _preamble(self) -> set[str]:
        return set(self.preamble)

    def read(self, wanted: Sequence[int], *, ragged: bool = False) -> list["Column"]:
        """The wanted columns of every row. With `ragged`, any row may stop short."""
        width, pick = len(self.headers), itemgetter(self.key, *wanted)
        numbers, rows, subtotals = [], [], []
        for number, line in enumerate(self.lines[self.start : self.end], self.start + 1):
            cells = split_row(line, self.separator, self.join)
            key = cells[self.key] if len(cells) == width else ""
            if not (key[:1].isdigit() and key[-1] in "0123456789Z") or line[0] in "#%!/":
                # The preamble and the header come again where files were joined.
                if is_blank(line) or is_comment(line) or line in self._preamble:
                    continue
                if self._is_subtotal(cells):
                    subtotals.append(Remark(number, line))
                    continue
                if not (cells := self._mend(number, cells, ragged)):
                    continue
            numbers.append(number)
            rows.append(pick(cells))
        if subtotals:
            self.notices.append(
                f"{self.source}: ignored the subtotals ({len(subtotals):,}), from {subtotals[0]}."
            )
        return [
            Column(self.source, self.headers[column], [row[place] for row in rows], numbers)
            for place, column in enumerate(wanted, 1)
        ]

    def _is_subtotal(self, cells: list[str]) -> bool:
        """Whether a label such as `March average` stands in place of the time."""
        label = next((cell for cell in reversed(cells[: self.key + 1]) if cell.strip()), "")
        return bool(_SUBTOTAL.search(label))

    def _mend(self, number: int, cells: list[str], ragged: bool) -> list[str]:
        """A row of the header's width, or none if it is to be left out."""
        width = len(self.headers)
        if any(cell.strip() for cell in cells[width:]):
            raise self._width_error(number, len(cells))
        if self.separator == SPACES and len(cells) < width:
            if placed := place_cells(self.lines[number - 1], self.spans):
                return placed
            if number == len(self.lines):
                self.notices.append(f"{self.source}: ignored the last line, which is cut short.")
                return []
            if not ragged:
                raise self._width_error(number, len(cells))
        return cells + [""] * (width - len(cells))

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

    def each(self, parse: Callable[[str], float]) -> np.ndarray:
        """Parse each distinct cell once: a record has few distinct dates and fewer clock times."""
        places, cells = pd.factorize(np.array(self.cells, dtype=object))
        return np.array([parse(cell) for cell in cells], dtype=float)[places]

    def refuse_times(self, wrong: np.ndarray, complaint: str) -> None:
        """Raise for the first row at which this part of the time is `wrong`."""
        if wrong.any():
            row = int(wrong.argmax())
            only = replace(self, cells=[self.cells[row]], line_numbers=[self.line_numbers[row]])
            raise only.error(only.cells[0], f"{complaint}. Mend that line, or check --time-column.")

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


def split_row(line: str, separator: str, join: re.Pattern[str] | None = None) -> list[str]:
    if separator != SPACES:
        if '"' not in line:
            return line.split(separator)
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:  # a field too long to be data
            return [line]
    if "-" in line:
        line = _TOUCHING.sub(" -", line)
    if join:
        line = join.sub(r'"\g<0>"', line, count=1)
    if '"' not in line:
        return line.split()
    return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]


def spans_of(line: str) -> list[Span]:
    """Where each cell of a row between spaces starts and ends."""
    return [cell.span() for cell in _FIXED_CELL.finditer(line)]


def place_cells(line: str, columns: list[Span]) -> list[str] | None:
    """The cells of a fixed-width row with blanks in it, or None unless each fits one column."""
    cells = [""] * len(columns)
    for start, end in spans_of(line):
        under = [at for at, (left, right) in enumerate(columns) if start < right and end > left]
        if len(under) != 1 or cells[under[0]]:
            return None
        left, right = columns[under[0]]
        if end != right and (start != left or end == len(line) < right):  # or it may be cut short
            return None
        cells[under[0]] = line[start:end]
    return cells

"""A record from a table: NDBC's, an agency's export, a workbook or Parquet."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.sources.quantities import DIRECTIONS, Quantity
from waveatlas.sources.records import ndbc_columns
from waveatlas.sources.records.columns import choose_variable, split_header
from waveatlas.sources.records.numbers import parse_numbers
from waveatlas.sources.records.parts import FilePart, ReadingOptions
from waveatlas.sources.records.sheets import is_workbook, read_sheets
from waveatlas.sources.records.statements.codes import without_declared_codes
from waveatlas.sources.records.statements.stated_directions import (
    find_convention,
    without_convention,
)
from waveatlas.sources.records.statements.stated_units import find_units
from waveatlas.sources.records.statements.subjects import Statement, Topic
from waveatlas.sources.records.table import Remark, Table
from waveatlas.sources.records.table_layout import find_table
from waveatlas.sources.records.text_lines import read_texts
from waveatlas.sources.records.time_columns import find_time_columns
from waveatlas.sources.records.times import parse_times
from waveatlas.sources.units import plain, vocabulary

_STATION_HEADERS = vocabulary(
    "station stationid stationname stnid site siteid sitename buoy buoyid platform estacion boya"
)
_LONGEST_NOTES = 200  # lines; a longer sheet holds other data
_FLAG_HEADER = re.compile(r"(?<![a-z])(qc|qf|flag|quality|calidad)(?![a-z])", re.IGNORECASE)

_Columns = tuple[dict[str, int], int, Quantity | None]  # of the time; of the values; what they are


def read_delimited(path: Path, options: ReadingOptions) -> Iterator[FilePart]:
    """The tables of a file. An empty file has none, and nor has a bare NDBC header."""
    if is_workbook(path):
        yield from _read_workbook(path, options)
        return
    for source, lines in read_texts(path, options.encoding):
        for section in ndbc_columns.sections(lines):
            if table := find_table(source, section):
                yield _read_table(table, options)
            elif sum(bool(line.strip()) for line in section) > 2:
                raise WaveAtlasError(
                    f"{source}: found no rows of numbers. A record needs a header, and under it "
                    "a row for each time."
                )


def _read_workbook(path: Path, options: ReadingOptions) -> list[FilePart]:
    """The sheets that hold the variable. The others are searched for statements about it."""
    tables, notes, failures = {}, [], []
    for name, lines in read_sheets(path, options.sheet).items():
        try:
            if table := find_table(f"{path}, sheet {name}" if name else str(path), lines):
                tables[name] = table, _find_columns(table, options)
        except WaveAtlasError as error:
            failures.append(error)
        if name not in tables and len(lines) <= _LONGEST_NOTES:
            notes += [Remark(at, line, sheet=name) for at, line in enumerate(lines, 1) if line]
    if failures and not tables:
        raise failures[0]
    parts = [
        _read_table(replace(table, notes=notes), options, columns)
        for table, columns in tables.values()
    ]
    spans = sorted((part.time.min(), part.time.max()) for part in parts if part.time.size)
    names = list(tables)
    if any(later[0] < earlier[1] for earlier, later in pairwise(spans)):
        raise WaveAtlasError(
            f"{path}: the sheets {listing(names)} cover the same times. Choose one with --sheet."
        )
    if len(parts) > 1:
        parts[0].notices.append(f"{path}: the sheets {listing(names)} were joined into one record.")
    for failure in failures:
        parts[0].notices.append(f"Left out: {failure}")
    return parts


def _find_columns(table: Table, options: ReadingOptions) -> _Columns:
    time_columns = find_time_columns(table, options.time_columns, options.variable)
    others = [
        at for at, name in enumerate(table.headers) if name and at not in time_columns.values()
    ]
    headers = [table.headers[at] for at in others]
    chosen, quantity = choose_variable(table.source, headers, options.variable)
    return time_columns, others[chosen], quantity


def _read_table(table: Table, options: ReadingOptions, columns: _Columns | None = None) -> FilePart:
    time_columns, chosen, quantity = columns or _find_columns(table, options)
    header = table.headers[chosen]
    taken = (chosen, *time_columns.values())
    others = [name for at, name in enumerate(table.headers) if at not in taken]
    topic = Topic(split_header(header)[0], quantity, tuple(split_header(n)[0] for n in others))

    is_ndbc = ndbc_columns.is_ndbc(table.headers)
    ndbc_units, code = ndbc_columns.COLUMNS.get(header.upper(), ("", "")) if is_ndbc else ("", "")
    column, *cells = table.read([chosen, *time_columns.values()], ragged=is_ndbc)
    if not column.cells:
        raise WaveAtlasError(f"{table.source}: holds no rows under its header. Check the file.")
    values = parse_numbers(column, decimal=options.decimal, missing=[*options.missing, code])
    values = without_declared_codes(values, table, topic, header)
    time = parse_times(table, time_columns, cells, options)
    if (timeless := np.isnat(time) & ~np.isnan(values)).any():
        raise WaveAtlasError(
            f"{table.source}, line {column.line_numbers[timeless.argmax()]}: has a value but no "
            "time. Fill in the time, or remove the line."
        )
    _refuse_several_stations(table, chosen)
    if flags := [name for name in others if _FLAG_HEADER.search(name)]:
        table.notices.append(
            f"Quality flags in text files are not applied ({listing(flags)}), since their "
            "meanings vary. Remove the bad rows first."
        )
    units = (
        Statement(options.units, "--units") if options.units else find_units(table, chosen, topic)
    )
    if not units and ndbc_units:
        units = Statement(ndbc_units, "NDBC's format")
    convention = find_convention(table, chosen, topic) if quantity in DIRECTIONS else None
    if units and convention:
        units = replace(units, value=without_convention(units.value))
    dated = ~np.isnat(time)
    return FilePart(
        table.source,
        header,
        quantity,
        units.value if units else None,
        time[dated],
        values[dated],
        units_origin=units.origin if units else "",
        convention=convention,
        credit=ndbc_columns.CREDIT if is_ndbc else "",
        synthetic=next((line.strip("#% ") for line in table.preamble if _is_synthetic(line)), ""),
        notices=table.notices,
        conversions=table.conversions,
    )


def _refuse_several_stations(table: Table, chosen: int) -> None:
    named = [at for at, name in enumerate(table.headers) if plain(name) in _STATION_HEADERS]
    if named and named[0] != chosen and len(stations := table.distinct(named[0])) > 1:
        raise WaveAtlasError(
            f"{table.source}: holds the stations {listing(stations)}. Give each its own file; "
            "or, if they are one place, remove that column."
        )


def _is_synthetic(line: str) -> bool:
    return line.strip("#% ").lower().startswith("synthetic")

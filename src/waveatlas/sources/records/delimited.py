"""A record from a table: NDBC's, an agency's export, a workbook or Parquet."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.sources.directions import compass_bearing
from waveatlas.sources.quantities import DIRECTIONS, Quantity
from waveatlas.sources.records import ndbc_columns
from waveatlas.sources.records.columns import choose_variable, split_header
from waveatlas.sources.records.dates import looks_like_date
from waveatlas.sources.records.flags import Flags, find_flag_columns
from waveatlas.sources.records.numbers import parse_numbers
from waveatlas.sources.records.parts import FilePart, ReadingOptions
from waveatlas.sources.records.statements.codes import without_declared_codes
from waveatlas.sources.records.statements.stated_directions import (
    find_convention,
    without_convention,
)
from waveatlas.sources.records.statements.stated_units import find_units
from waveatlas.sources.records.statements.subjects import Statement, Topic
from waveatlas.sources.records.table import Column, Remark, Table, is_value
from waveatlas.sources.records.table_layout import find_table
from waveatlas.sources.records.text_lines import read_texts
from waveatlas.sources.records.time_columns import find_time_columns
from waveatlas.sources.records.times import parse_times
from waveatlas.sources.records.workbooks.sheets import Sheet, is_workbook, read_sheets, workbooks_in
from waveatlas.sources.units import plain, vocabulary

_STATION_HEADERS = vocabulary(
    "station stationid stationname stnid site siteid sitename buoy buoyid platform estacion boya"
)
_LONGEST_NOTES = 200  # lines; a longer sheet holds other data

_Columns = tuple[dict[str, int], int, Quantity | None]  # of the time; of the values; what they are


def read_delimited(path: Path, options: ReadingOptions) -> Iterator[FilePart]:
    """The tables of a file. An empty file has none, and nor has a bare NDBC header."""
    for source, workbook in workbooks_in(path):
        yield from _read_workbook(source, read_sheets(workbook, source, options), options)
    if is_workbook(path):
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


def _read_workbook(source: str, sheets: list[Sheet], options: ReadingOptions) -> list[FilePart]:
    """The sheets that hold the variable. The others are searched for statements about it."""
    found: list[tuple[Sheet, Table, _Columns]] = []
    notes, failures = [], []
    for sheet in sheets:
        try:
            if table := find_table(sheet.source, sheet.lines):
                table = replace(table, notes=sheet.side_notes, shown_units=sheet.shown_units)
                table = _continuing(table, *found[-1][:2]) if found else table
                found.append((sheet, table, _find_columns(table, options)))
                continue
        except WaveAtlasError as error:
            failures.append(error)
        if len(sheet.lines) <= _LONGEST_NOTES:
            lines = enumerate(sheet.lines, 1)
            notes += [Remark(at, line, sheet=sheet.name) for at, line in lines if line]
            notes += sheet.side_notes
    if failures and not found:
        raise failures[0]

    parts: dict[str, FilePart] = {}
    for sheet, table, columns in sorted(found, key=lambda one: one[0].is_hidden):
        part = _read_table(replace(table, notes=table.notes + notes), options, columns)
        if not any(_overlap(part, other) for other in parts.values()):
            parts[sheet.name] = part
        elif sheet.is_hidden:
            failures.append(WaveAtlasError(f"{sheet.source}: is hidden, and repeats times."))
        else:
            names = [sheet.name for sheet, _, _ in found]
            raise WaveAtlasError(
                f"{source}: the sheets {listing(names)} cover the same times. "
                "Choose one with --sheet."
            )
    joined = list(parts.values())
    if len(joined) > 1:
        notice = f"{source}: the sheets {listing(list(parts))} were joined into one record."
        if len({bool(part.conversions) for part in joined}) > 1:
            notice += " A time zone or a code for no data holds only on the sheet that states it."
        joined[0].notices.append(notice)
    for failure in failures:
        joined[0].notices.append(f"Left out: {failure}")
    return joined


def _continuing(table: Table, sheet: Sheet, before: Table) -> Table:
    """A sheet without a header takes that of the sheet before, if its rows are of the same form."""

    def dated(one: Table) -> list[bool]:
        return [any(map(looks_like_date, one.sampled(at))) for at in range(len(one.headers))]

    if table.header_line or dated(table) != dated(before):
        return table
    table.conversions.append(f"took the header of sheet {sheet.name} for a sheet without one")
    notes = table.notes + [
        replace(remark, sheet=remark.sheet or sheet.name) for remark in before.remarks
    ]
    return replace(table, headers=before.headers, units=before.units, notes=notes)


def _overlap(one: FilePart, other: FilePart) -> bool:
    if not (one.time.size and other.time.size):
        return False
    return bool(one.time.min() < other.time.max() and other.time.min() < one.time.max())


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
    others = [
        name for at, name in enumerate(table.headers) if at not in taken and not table.is_note(at)
    ]
    topic = Topic(split_header(header)[0], quantity, tuple(split_header(n)[0] for n in others))

    is_ndbc = ndbc_columns.is_ndbc(table.headers)
    ndbc_units, code = ndbc_columns.COLUMNS.get(header.upper(), ("", "")) if is_ndbc else ("", "")
    flag_columns = find_flag_columns(table.source, table.headers, chosen, options.keep_flags)
    column, *cells = table.read([*taken, *flag_columns], ragged=is_ndbc)
    cells, flag_cells = cells[: len(time_columns)], cells[len(time_columns) :]
    if not column.cells:
        raise WaveAtlasError(f"{table.source}: holds no rows under its header. Check the file.")
    bearings = _from_compass(column) if quantity in DIRECTIONS else None
    values = parse_numbers(
        bearings or column, decimal=options.decimal, missing=[*options.missing, code]
    )
    values = without_declared_codes(values, table, topic, header)
    time = parse_times(table, time_columns, cells, options)
    if (timeless := np.isnat(time) & ~np.isnan(values)).any():
        raise WaveAtlasError(
            f"{table.source}, line {column.line_numbers[timeless.argmax()]}: has a value but no "
            "time. Fill in the time, or remove the line."
        )
    _refuse_several_stations(table, chosen)
    units = options.units_of(quantity) or find_units(table, chosen, topic)
    if not units and ndbc_units:
        units = Statement(ndbc_units, "NDBC's format")
    if bearings:
        units = Statement("degree", "the points of the compass")
        table.conversions.append(f"read the points of the compass in {header!r} as their bearings")
    convention = None
    if quantity in DIRECTIONS:
        convention = find_convention(table, chosen, topic, options.direction_convention)
        units = replace(units, value=without_convention(units.value)) if units else None
    part = FilePart(
        table.source,
        header,
        quantity,
        units.value if units else None,
        time,
        values,
        units_origin=units.origin if units else "",
        convention=convention,
        flags=[Flags.of(flags.header, flags.cells) for flags in flag_cells],
        credit=ndbc_columns.CREDIT if is_ndbc else "",
        synthetic=next((line.strip("#% ") for line in table.preamble if _is_synthetic(line)), ""),
        notices=table.notices,
        conversions=table.conversions,
    )
    return part.where(~np.isnat(time))


def _from_compass(column: Column) -> Column | None:
    """The column with bearings in place of the points of the compass, if it has any."""
    found = {cell: compass_bearing(cell) for cell in set(column.cells) if not is_value(cell)}
    bearings = {cell: str(bearing) for cell, bearing in found.items() if bearing is not None}
    if not bearings:
        return None
    return replace(column, cells=[bearings.get(cell, cell) for cell in column.cells])


def _refuse_several_stations(table: Table, chosen: int) -> None:
    named = [at for at, name in enumerate(table.headers) if plain(name) in _STATION_HEADERS]
    if named and named[0] != chosen and len(stations := table.distinct(named[0])) > 1:
        raise WaveAtlasError(
            f"{table.source}: holds the stations {listing(stations)}. Give each its own file; "
            "or, if they are one place, remove that column."
        )


def _is_synthetic(line: str) -> bool:
    return line.strip("#% ").lower().startswith("synthetic")

"""A record from a text file: NDBC's, an agency's export or a spreadsheet's."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.sources.records import ndbc
from waveatlas.sources.records.columns import BRACKETS, choose_variable, quantity_of, split_header
from waveatlas.sources.records.layout import find_table
from waveatlas.sources.records.numbers import declared_missing, parse_numbers
from waveatlas.sources.records.parts import Options, Part
from waveatlas.sources.records.table import Table
from waveatlas.sources.records.text import read_texts
from waveatlas.sources.records.times import find_time_columns, parse_times
from waveatlas.sources.units import parse_units

_UNITS_HEADERS = ("unit", "units", "unidad", "unidades")
_UNITS_LINE = re.compile(r"\b(?:units?|unidad(?:es)?)\b[\s\"]*[:=;,\t][\s\";,]*([^;,\t\"]+)", re.I)
_HEIGHTS_IN = re.compile(
    r"\b(?:height|altura|value|valor).*\b[ie]n (feet|ft|pies|cm|cent[ií]met\w+)\b", re.I
)
_STATION_HEADERS = ("station", "stationid", "site", "buoy", "platform", "estacion", "boya")
_FLAG_HEADER = re.compile(r"(?<![a-z])(qc|qf|flag|quality|calidad)(?![a-z])", re.IGNORECASE)


def read_delimited(path: Path, options: Options) -> Iterator[Part]:
    """The tables of a file. An empty file has none, and nor has a bare NDBC header."""
    for source, lines in read_texts(path, options.encoding):
        for section in ndbc.sections(lines):
            if table := find_table(source, section):
                yield _read_table(table, options)
            elif sum(bool(line.strip()) for line in section) > 2:
                raise WaveAtlasError(
                    f"{source}: found no rows of numbers. A record needs a header, and under it "
                    "a row for each time."
                )


def _read_table(table: Table, options: Options) -> Part:
    time_columns = find_time_columns(table, options)
    others = [
        at for at, name in enumerate(table.headers) if name and at not in time_columns.values()
    ]
    headers = [table.headers[at] for at in others]
    chosen = others[choose_variable(table.source, headers, options.variable)]
    header = table.headers[chosen]

    is_ndbc = ndbc.is_ndbc(table.headers)
    ndbc_units, code = ndbc.COLUMNS.get(header.upper(), (None, "")) if is_ndbc else (None, "")
    column, *parts = table.read([chosen, *time_columns.values()], ragged=is_ndbc)
    missing = [*options.missing, *declared_missing(table.preamble), code]
    values = parse_numbers(column, decimal=options.decimal, missing=missing)
    time = parse_times(table, dict(zip(time_columns, parts, strict=True)), options)
    if (timeless := np.isnat(time) & ~np.isnan(values)).any():
        raise WaveAtlasError(
            f"{table.source}, line {column.line_numbers[timeless.argmax()]}: has a value but no "
            "time. Fill in the time, or remove the line."
        )
    _refuse_several_stations(table)
    if flags := [name for name in headers if _FLAG_HEADER.search(name) and name != header]:
        table.notices.append(
            f"Quality flags in text files are not applied ({listing(flags)}), since their "
            "meanings vary. Remove the bad rows first."
        )
    return Part(
        table.source,
        header,
        quantity_of(header),
        options.units or _stated_units(table, chosen) or ndbc_units,
        time,
        values,
        credit=ndbc.CREDIT if is_ndbc else "",
        synthetic=next((line.strip("#% ") for line in table.preamble if _is_synthetic(line)), ""),
        notices=table.notices,
    )


def _refuse_several_stations(table: Table) -> None:
    if len(stations := table.distinct(_STATION_HEADERS)) > 1:
        raise WaveAtlasError(
            f"{table.source}: holds the stations {listing(stations)}. Give each its own file; "
            "or, if they are one place, remove that column."
        )


def _is_synthetic(line: str) -> bool:
    return line.strip("#% ").lower().startswith("synthetic")


def _stated_units(table: Table, column: int) -> str | None:
    """Units from the header, the line under it, a column of units, or the preamble."""
    name, in_header = split_header(table.headers[column])
    if in_header and parse_units(in_header):
        return in_header
    if table.units[column].strip("-"):
        return table.units[column]
    if len(in_column := table.distinct(_UNITS_HEADERS)) > 1:
        raise WaveAtlasError(
            f"{table.source}: mixes the units {listing(in_column)}. "
            "Keep the rows of one variable, in one unit."
        )
    return in_column[0] if in_column else _units_in_preamble(table, name) or in_header


def _units_in_preamble(table: Table, name: str) -> str | None:
    """Units from lines such as `Hm0 : Altura significante (m)` or `Units: cm`."""
    mention = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)(.*)", re.IGNORECASE)
    prose = [line for line in table.preamble if not all(h in line for h in table.headers)]
    for line in prose:
        if about := mention.search(line):
            notes = BRACKETS.findall(about[1]) + re.findall(
                r"(?:\b[ie]n\s|[:=])\s*([\w/]+)", about[1]
            )
            if units := next((note for note in notes if parse_units(note)), None):
                return units
    for line in prose:
        if (general := _UNITS_LINE.search(line)) and parse_units(general[1]):
            return general[1].strip()
        if heights := _HEIGHTS_IN.search(line):
            return heights[1] if (quantity := quantity_of(name)) and quantity.units == "m" else None
    return None

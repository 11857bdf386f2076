"""A table of named places: text with any usual separator, or a workbook."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sources.records.columns import split_header
from waveatlas.sources.records.text_lines import read_texts
from waveatlas.sources.records.workbooks.sheets import is_workbook, read_sheets
from waveatlas.sources.units import plain

_HEADERS = {
    "name": ("name", "site", "station", "point", "place", "location", "nombre", "id"),
    "lat": ("lat", "latitude", "latitud"),
    "lon": ("lon", "long", "lng", "longitude", "longitud"),
}
_AXES = {"lat": ("NS", 90), "lon": ("EW", 360)}
_DEGREES = re.compile(
    r"([-+]?(?:[0-9]{1,3}(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[-+][0-9]{1,2})?) ?[°º]? ?([NSEW]?)", re.I
)
_LINES_ABOVE = 20  # the header, as a title or comments


def read_points(path: Path) -> pd.DataFrame:
    """The `name`, `lat` and `lon` of each row. Without names, the rows are numbered."""
    if not path.is_file():
        raise WaveAtlasError(f"{path}: no such file. Give a table of name, lat and lon.")
    if is_workbook(path):
        texts = [
            (one.source, one.lines) for one in read_sheets(path, str(path)) if not one.is_hidden
        ]
    else:
        texts = list(read_texts(path, None))
    tables = [(source, rows) for source, lines in texts if (rows := list(_points(source, lines)))]
    if not tables:
        raise WaveAtlasError(
            f"{path}: holds no points. It needs a header of name, lat and lon, and a row for each."
        )
    if len(tables) > 1:
        warn(f"{path}: holds several tables, of which only {tables[0][0]} is read.")
    return pd.DataFrame(tables[0][1], columns=list(_HEADERS))


def _points(source: str, lines: list[str]) -> Iterator[tuple[str, float, float]]:
    if (found := _find_header(source, lines)) is None:
        return
    top, separator, header, columns = found
    rows = csv.reader(
        (f"{line}\n" for line in lines[top + 1 :]),
        delimiter=separator,
        skipinitialspace=True,
        strict=True,
    )
    count = 0
    try:
        for row in rows:
            cells, where = (
                [cell.strip() for cell in row],
                f"{source}, line {top + 1 + rows.line_num}",
            )
            if not any(cells) or cells[: len(header)] == header:
                continue
            if cells[0].startswith("#") and not any(cells[1:]):
                continue
            if any(cells[len(header) :]) or len(cells) <= max(columns.values()):
                raise WaveAtlasError(
                    f"{where}: has {len(cells)} cells, and the header {len(header)}. Put in quotes "
                    f"any name or number that holds {separator!r}."
                )
            count += 1
            lat, lon = (
                _degrees(where, axis, cells[columns[axis]], header[columns[axis]]) for axis in _AXES
            )
            yield cells[columns["name"]] if "name" in columns else str(count), lat, lon
    except csv.Error as error:
        raise WaveAtlasError(
            f"{source}, line {top + 1 + rows.line_num}: {error}. Check its quotes."
        ) from None


def _find_header(
    source: str, lines: list[str]
) -> tuple[int, str, list[str], dict[str, int]] | None:
    """Its line, the separator, its cells, and the place of each column."""
    for top, line in enumerate(lines[:_LINES_ABOVE]):
        for separator in ",;\t| ":
            header = [cell.strip(' "') for cell in line[:9999].strip(" ").split(separator)]
            header = list(filter(None, header)) if separator == " " else header
            names = [plain(split_header(cell)[0]) for cell in header]
            places = {
                column: [at for alias in aliases for at, name in enumerate(names) if name == alias]
                for column, aliases in _HEADERS.items()
            }
            is_prose = separator == " " and not all(
                any(name in own for own in _HEADERS.values()) for name in names
            )
            if places["lat"] and places["lon"] and not is_prose:
                if len(places["lat"]) + len(places["lon"]) > 2:
                    raise WaveAtlasError(
                        f"{source}: has two columns of latitude or longitude; keep one."
                    )
                return top, separator, header, {key: at[0] for key, at in places.items() if at}
    return None


def _degrees(where: str, axis: str, text: str, header: str) -> float:
    """Degrees north or east. The cell or its header may say that they are south or west."""
    sides, limit = _AXES[axis]
    match = _DEGREES.fullmatch(text)
    value, side = (float(match[1].replace(",", ".")), match[2].upper()) if match else (1e9, "")
    if not side and re.search(rf"\b({sides[1]}|south|west)\b", header.replace("_", " "), re.I):
        side = sides[1]
    if abs(value) > limit or side not in ("", *sides) or (side == sides[1] and value < 0):
        raise WaveAtlasError(
            f"{where}: cannot read the {axis} {text[:40]!r}. Give decimal degrees, from -{limit} "
            f"to {limit}, with south and west negative."
        )
    return -value if side == sides[1] else value

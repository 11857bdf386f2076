"""What a look at a workbook finds before its cells are read."""

import io
import re
import zipfile
from collections.abc import Collection, Iterable
from typing import NamedTuple

from waveatlas.errors import WaveAtlasError
from waveatlas.sources import limits
from waveatlas.sources.units import parse_units

_SMALL = 1_000_000  # cells of a rectangle that costs little, however empty
_ROW_GAP, _COLUMN_GAP = 100, 2  # the longest steps that are left between cells with values


class Survey(NamedTuple):
    content: bytes  # of the file, with any far cells moved in
    shown_units: list[str]  # that its number formats write after numbers


def close_gaps(
    source: str, rows: Collection[int], columns: Collection[int], filled: int
) -> tuple[dict[int, int], dict[int, int]]:
    """New places for the far rows and columns of a sheet, counted from 0. Nothing is lost."""
    if (max(rows, default=0) + 1) * (max(columns, default=0) + 1) <= _SMALL:
        return {}, {}
    new_rows, new_columns = _closer(rows, _ROW_GAP), _closer(columns, _COLUMN_GAP)
    check_extent(source, max(new_rows.values()) + 1, max(new_columns.values()) + 1, filled)
    return (
        {old: new for old, new in new_rows.items() if new != old},
        {old: new for old, new in new_columns.items() if new != old},
    )


def _closer(places: Collection[int], longest: int) -> dict[int, int]:
    moved, old, new = {}, -1, -1
    for place in sorted(places):
        old, new = place, new + min(place - old, longest)
        moved[old] = new
    return moved


def check_extent(source: str, rows: int, columns: int, filled: int) -> None:
    is_sparse = rows * columns > 10 * filled
    limit = limits.MAX_SPARSE_CELLS if is_sparse else limits.MAX_CELLS
    if rows * columns > limit:
        kind = " for a sheet that is mostly empty" if is_sparse else ""
        raise WaveAtlasError(
            f"{source}: spans {rows:,} rows and {columns:,} columns, more than the limit of "
            f"{limit:,} cells{kind}. Copy the time and the values to a new file."
        )


def with_parts(archive: zipfile.ZipFile, changed: dict[str, bytes]) -> bytes:
    """A copy of a zipped workbook, with some of its parts replaced."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, changed.get(name) or archive.read(name))
    return buffer.getvalue()


def units_in_formats(formats: Iterable[str]) -> list[str]:
    """The units in number formats such as `0.0" ft"`, `0\\ \\c\\m` and `0.0'`."""
    found = []
    for section in (part for code in formats for part in code[:255].split(";")):
        bare = re.sub(r'\[[^\]]*\]|[_*].|["\\]', "", section)
        if suffix := re.fullmatch(r"(?:[-+#0?., ]*[#0?]|General)([^#0?]+)", bare):
            found.append("ft" if suffix[1].strip() in ("'", "\u2032") else suffix[1].strip())
    return [units for units in dict.fromkeys(found) if parse_units(units)]

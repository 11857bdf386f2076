"""A look at an Excel workbook in XML."""

import html
import re
import zipfile
from functools import partial

from waveatlas.sources.records.workbooks.survey import (
    Survey,
    close_gaps,
    units_in_formats,
    with_parts,
)

# A cell with a value: what precedes its address, its column and row, and the rest of its tag.
_CELL = re.compile(
    rb"""(<(?:\w{1,9}:)?c (?:[^<>]{0,200}? )??r=["'])([A-Z]{1,3})(\d{1,9})"""
    rb"""(["'][^<>/]{0,200}>)(?!</)"""
)
_FORMAT = re.compile(rb"""formatCode=(["'])(.{0,999}?)\1""")


def survey_xlsx(source: str, archive: zipfile.ZipFile, content: bytes) -> Survey:
    formats, changed = [], {}
    for name in archive.namelist():
        if name.endswith("styles.xml"):
            codes = _FORMAT.findall(archive.read(name))
            formats += [html.unescape(code.decode(errors="replace")) for _, code in codes]
        elif name.endswith(".xml") and (closer := _without_gaps(source, archive.read(name))):
            changed[name] = closer
    return Survey(with_parts(archive, changed) if changed else content, units_in_formats(formats))


def _without_gaps(source: str, xml: bytes) -> bytes | None:
    """The sheet with its far cells moved in, if it has any. Its stated extent may be wrong."""
    rows, columns, filled = set(), set(), 0
    for cell in _CELL.finditer(xml):
        columns.add(cell[2])
        rows.add(cell[3])
        filled += 1
    new_rows, new_columns = close_gaps(
        source, {int(row) - 1 for row in rows}, set(map(_column_number, columns)), filled
    )
    if not (new_rows or new_columns):
        return None
    return _CELL.sub(partial(_moved, new_rows, new_columns), xml)


def _moved(rows: dict[int, int], columns: dict[int, int], cell: re.Match[bytes]) -> bytes:
    row, column = int(cell[3]) - 1, _column_number(cell[2])
    letters = _column_letters(columns.get(column, column))
    return b"%b%b%d%b" % (cell[1], letters, rows.get(row, row) + 1, cell[4])


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _column_letters(number: int) -> bytes:
    before, last = divmod(number, 26)
    return (_column_letters(before - 1) if before else b"") + bytes([65 + last])

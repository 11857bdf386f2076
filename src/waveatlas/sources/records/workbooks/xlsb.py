"""A look at Excel's binary workbook: the records of [MS-XLSB], in the parts of a ZIP."""

import struct
import zipfile
from collections.abc import Iterator

from waveatlas.sources.records.workbooks.survey import (
    Survey,
    close_gaps,
    units_in_formats,
    with_parts,
)

_ROW, _FORMAT, _DIMENSIONS = 0, 44, 148
_CELLS = range(2, 12)  # records of values, which begin with their column


def survey_xlsb(source: str, archive: zipfile.ZipFile, content: bytes) -> Survey:
    formats, changed = [], {}
    for name in archive.namelist():
        if name.endswith("styles.bin"):
            part = archive.read(name)
            codes = (part[at + 6 : end] for kind, at, end in _records(part) if kind == _FORMAT)
            formats += [code.decode("utf-16-le", "replace") for code in codes]
        elif "sheets/" in name and name.endswith(".bin"):
            changed[name] = _without_gaps(source, bytearray(archive.read(name)))
    return Survey(with_parts(archive, changed) if changed else content, units_in_formats(formats))


def _without_gaps(source: str, sheet: bytearray) -> bytes:
    row, rows, columns, filled, numbers = 0, set(), set(), 0, []
    for kind, start, end in _records(sheet):
        if kind == _DIMENSIONS:  # for which calamine would reserve memory
            sheet[start:end] = bytes(end - start)
        elif kind == _ROW or kind in _CELLS:
            (number,) = struct.unpack("<I", sheet[start:end][:4])
            numbers.append((kind, start, number))
            if kind == _ROW:
                row = number
            else:
                rows.add(row)
                columns.add(number)
                filled += 1
    new_rows, new_columns = close_gaps(source, rows, columns, filled)
    for kind, start, number in numbers if new_rows or new_columns else ():
        moved = new_rows if kind == _ROW else new_columns
        struct.pack_into("<I", sheet, start, moved.get(number, number))
    return bytes(sheet)


def _records(part: bytes | bytearray) -> Iterator[tuple[int, int, int]]:
    """The kind of each record, and where its content starts and ends."""
    end = 0
    while end < len(part):
        kind, at = _number(part, end, most_bytes=2)
        size, start = _number(part, at, most_bytes=4)
        end = start + size
        if end > len(part):
            raise ValueError("it is cut short")
        yield kind, start, end


def _number(part: bytes | bytearray, at: int, most_bytes: int) -> tuple[int, int]:
    """One that is written seven bits to a byte, and where it ends."""
    number = 0
    for place in range(most_bytes):
        number |= (part[at + place] & 0x7F) << 7 * place
        if part[at + place] < 0x80:
            break
    return number, at + place + 1

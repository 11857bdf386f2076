"""A look at an Excel 97 workbook: BIFF records, in a stream of a compound file."""

import struct
from collections.abc import Iterator

import numpy as np

from waveatlas.sources.records.workbooks.survey import Survey, close_gaps, units_in_formats

_END_OF_SHEET, _DIMENSIONS, _FORMAT, _PASSWORD, _RUN_OF_NUMBERS = 0x0A, 0x200, 0x41E, 0x2F, 0xBD
# Records that begin with a row and a column: a formula, numbers, texts and a truth value.
_CELLS = {0x06, 0x203, 0x27E, _RUN_OF_NUMBERS, 0xFD, 0x204, 0xD6, 0x205}
_LAST_SECTOR = 0xFFFFFFFA  # higher numbers are marks, such as that of a chain's end


def survey_xls(source: str, content: bytes) -> Survey:
    places = _stream_places(content)
    file = np.frombuffer(content, np.uint8).copy()
    stream = bytearray(file[places].tobytes())
    formats, cells = [], []
    for kind, start, end in _records(stream):
        if kind == _PASSWORD:
            raise ValueError("it is encrypted")
        if kind in _CELLS:
            row, column = struct.unpack_from("<HH", stream, start)
            count = (end - start - 6) // 6 if kind == _RUN_OF_NUMBERS else 1
            cells.append((row, range(column, column + count), start, end))
        elif kind == _FORMAT and end - start > 5:
            encoding = "utf-16-le" if stream[start + 4] == 1 else "latin-1"
            formats.append(stream[start + 5 : end].decode(encoding, "replace"))
        elif kind == _DIMENSIONS:  # for which calamine would reserve memory
            stream[start:end] = bytes(end - start)
        elif kind == _END_OF_SHEET:
            _move_in(source, stream, cells)
            cells = []
    _move_in(source, stream, cells)
    file[places] = np.frombuffer(stream, np.uint8)
    return Survey(file.tobytes(), units_in_formats(formats))


def _move_in(source: str, stream: bytearray, cells: list[tuple[int, range, int, int]]) -> None:
    rows = {row for row, *_ in cells}
    columns = {column for span in {span for _, span, *_ in cells} for column in span}
    filled = sum(len(span) for _, span, *_ in cells)
    new_rows, new_columns = close_gaps(source, rows, columns, filled)
    for row, span, start, end in cells if new_rows or new_columns else ():
        column = new_columns.get(span.start, span.start)
        struct.pack_into("<HH", stream, start, new_rows.get(row, row), column)
        if struct.unpack_from("<H", stream, start - 4)[0] == _RUN_OF_NUMBERS:
            struct.pack_into("<H", stream, end - 2, column + len(span) - 1)


def _records(stream: bytearray) -> Iterator[tuple[int, int, int]]:
    """The kind of each record, and where its content starts and ends."""
    end = 0
    while end + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, end)
        start, end = end + 4, end + 4 + size
        if end <= len(stream):
            yield kind, start, end


def _stream_places(content: bytes) -> np.ndarray:
    """Where in the file each byte of the workbook's stream lies, following [MS-CFB]."""
    (shift,) = struct.unpack_from("<H", content, 30)
    directory, _, least_size, small_table, _, more_tables = struct.unpack_from("<6I", content, 48)
    if shift not in (9, 12):
        raise ValueError("its sectors have no valid size")
    size, file = 2**shift, np.frombuffer(content, np.uint8)

    def places(sectors: list[int]) -> np.ndarray:
        every = ((np.array(sectors, np.int64)[:, None] + 1) * size + np.arange(size)).ravel()
        return every[every < file.size]

    def numbers(sectors: list[int]) -> list[int]:
        return file[places(sectors)].view("<u4").tolist()

    tables, seen = list(struct.unpack_from("<109I", content, 76)), set()
    while more_tables < _LAST_SECTOR and more_tables not in seen:
        seen.add(more_tables)
        *listed, more_tables = numbers([more_tables])
        tables += listed
    table = numbers([sector for sector in dict.fromkeys(tables) if sector < file.size // size])
    entries = file[places(_chain(table, directory))].tobytes()
    for at in range(0, len(entries), 128):
        if (
            entries[at : at + 64]
            .decode("utf-16-le", "replace")
            .startswith(("Workbook\0", "Book\0"))
        ):
            first, length = struct.unpack_from("<II", entries, at + 116)
            if length >= least_size:
                return places(_chain(table, first))[:length]
            # A short stream lies within that of the first entry, in pieces of 64 bytes.
            holder = places(_chain(table, struct.unpack_from("<I", entries, 116)[0]))
            pieces = np.array(_chain(numbers(_chain(table, small_table)), first), np.int64)
            return holder[(pieces[:, None] * 64 + np.arange(64)).ravel()[:length]]
    raise ValueError("it holds no sheets that are open to read")


def _chain(table: list[int], sector: int) -> list[int]:
    sectors: list[int] = []
    while sector < _LAST_SECTOR:
        sectors.append(sector)
        sector = table[sector]
        if len(sectors) > len(table):
            raise ValueError("its sectors run in a circle")
    return sectors

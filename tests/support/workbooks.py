"""Rows of cells, saved as Excel (XML, binary and 97), OpenDocument and Parquet files."""

import datetime as dt
import struct
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import openpyxl
import pandas as pd
from support.layouts import pick

_END, _FREE = 0xFFFFFFFE, 0xFFFFFFFF


def cells_of(rows, extra):
    placed = {(r, c): cell for r, row in enumerate(rows) for c, cell in enumerate(row)}
    return sorted((at, cell) for at, cell in (placed | (extra or {})).items() if cell is not None)


def write_xlsx(path, sheets, *, extra=None, suffix=None, hidden=()):
    """`extra` maps (row, column) to more cells of each sheet. Numbers are shown with `suffix`."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for (row, column), value in cells_of(rows, extra):
            cell = sheet.cell(row + 1, column + 1, value)
            if suffix and isinstance(value, float):
                cell.number_format = f'0.0"{suffix}"'
    book.save(path)
    return path


def write_ods(path, sheets, *, extra=None, suffix=None):
    def cell_xml(value):
        if isinstance(value, str):
            kind, text = 'value-type="string"', f"<text:p>{escape(value)}</text:p>"
        elif isinstance(value, dt.datetime):
            kind, text = f'value-type="date" office:date-value="{value.isoformat()}"', ""
        else:
            kind, text = f'value-type="float" office:value="{value}"', ""
        return f"<table:table-cell office:{kind}>{text}</table:table-cell>"

    def blank_rows(count):
        blank = '<table:table-cell table:number-columns-repeated="1024"/>'
        return f'<table:table-row table:number-rows-repeated="{count}">{blank}</table:table-row>'

    xml = '<office:document-content xmlns:office="o" xmlns:table="t" xmlns:text="x">'
    if suffix:
        xml += (
            f'<number:number-style><number:number number:decimal-places="1"/><number:text>{suffix}'
        )
        xml += "</number:text></number:number-style>"
    for name, rows in sheets.items():
        xml += f'<table:table table:name="{name}"><table:table-row>'
        last_row, last_column = 0, -1
        for (row, column), value in cells_of(rows, extra):
            if row > last_row:
                gap = blank_rows(row - last_row - 1) if row > last_row + 1 else ""
                xml += f"</table:table-row>{gap}<table:table-row>"
                last_column = -1
            if skipped := column - last_column - 1:
                xml += f'<table:table-cell table:number-columns-repeated="{skipped}"/>'
            xml += cell_xml(value)
            last_row, last_column = row, column
        xml += f"</table:table-row>{blank_rows(1000)}</table:table>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", xml + "</office:document-content>")
    return path


def write_xls(path, sheets, *, extra=None, suffix=None):
    """The fewest records that make a workbook of [MS-XLS]."""

    def record(kind, content=b""):
        return struct.pack("<HH", kind, len(content)) + content

    def text(string, count="<H"):
        return struct.pack(count, len(string)) + b"\x01" + string.encode("utf-16-le")

    def start(kind):
        return record(0x809, struct.pack("<HH", 0x600, kind) + bytes(12))

    def cell(row, column, value):
        if isinstance(value, str):
            return record(0x204, struct.pack("<3H", row, column, 0) + text(value))
        if is_date := isinstance(value, dt.datetime):
            value = (value - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1)
        return record(0x203, struct.pack("<3Hd", row, column, is_date, value))

    head = start(5) + record(0x42, struct.pack("<H", 1200))
    head += record(0x41E, struct.pack("<H", 164) + text(f'0.0"{suffix or ""}"'))
    head += b"".join(record(0xE0, struct.pack("<HH", 0, code) + bytes(16)) for code in (164, 22))
    offset = len(head) + sum(12 + 2 * len(name) for name in sheets) + 4
    body = b""
    for name, rows in sheets.items():
        head += record(0x85, struct.pack("<IH", offset + len(body), 0) + text(name, "<B"))
        cells = b"".join(cell(*at, value) for at, value in cells_of(rows, extra))
        body += start(16) + cells + record(0x0A)
    path.write_bytes(_compound_file(head + record(0x0A) + body))
    return path


def _compound_file(stream):
    """Sectors 0 to 2 hold the two tables and the directory. The stream's follow, last first."""
    count, is_small = -(-len(stream) // 512), len(stream) < 4096
    table = [0xFFFFFFFD, _END, _END, _END, *range(3, count + 2)]
    small_table = [*range(1, -(-len(stream) // 64)), _END] if is_small else []

    def entry(name, kind, child, first, size):
        start = name.encode("utf-16-le").ljust(64, b"\0")
        links = struct.pack("<HBB3I", 2 * len(name) + 2, kind, 1, _FREE, _FREE, child)
        return start + links + bytes(36) + struct.pack("<IQ", first, size)

    def sector(numbers, length=128):
        return struct.pack(f"<{length}I", *numbers, *[_FREE] * (length - len(numbers)))

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16)
    header += struct.pack("<5H10x8I", 62, 3, 0xFFFE, 9, 6, 1, 2, 0, 4096, 1, 1, _END, 0)
    holder = (count + 2, 512 * count) if is_small else (_END, 0)
    directory = entry("Root Entry", 5, 1, *holder)
    directory += entry("Workbook", 2, _FREE, 0 if is_small else count + 2, len(stream))
    pieces = [stream[at : at + 512].ljust(512, b"\0") for at in range(0, len(stream), 512)]
    tables = sector([0], 109) + sector(table) + sector(small_table)
    return header + tables + directory.ljust(512, b"\0") + b"".join(reversed(pieces))


def write_xlsb(path, sheets, *, extra=None, suffix=None):
    """The fewest records that make a workbook of [MS-XLSB]."""

    def number(value):
        return bytes([value]) if value < 128 else bytes([value % 128 + 128]) + number(value // 128)

    def record(kind, content=b""):
        return number(kind) + number(len(content)) + content

    def text(string):
        return struct.pack("<I", len(string)) + string.encode("utf-16-le")

    def cell(row, column, value):
        start = record(0, struct.pack("<I", row) + bytes(21))
        if isinstance(value, str):
            return start + record(6, struct.pack("<2I", column, 0) + text(value))
        if is_date := isinstance(value, dt.datetime):
            value = (value - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1)
        return start + record(5, struct.pack("<2Id", column, is_date, value))

    styles = record(615, struct.pack("<I", 1))
    styles += record(44, struct.pack("<H", 164) + text(f'0.0"{suffix or ""}"'))
    styles += record(617, struct.pack("<I", 2))
    styles += b"".join(record(47, struct.pack("<HH", 0, code) + bytes(12)) for code in (164, 22))
    book, links = b"", ""
    with zipfile.ZipFile(path, "w") as archive:
        for at, (name, rows) in enumerate(sheets.items()):
            book += record(156, struct.pack("<2I", 0, at) + text(f"r{at}") + text(name))
            kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"
            links += f'<Relationship Id="r{at}" Type="{kind}" Target="worksheets/{at}.bin"/>'
            cells = b"".join(cell(*place, value) for place, value in cells_of(rows, extra))
            sheet = record(148, bytes(16)) + record(145) + cells + record(146)
            archive.writestr(f"xl/worksheets/{at}.bin", sheet)
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr("xl/workbook.bin", book + record(144) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        archive.writestr("xl/styles.bin", styles)
    return path


WRITERS = {"xlsx": write_xlsx, "xlsb": write_xlsb, "xls": write_xls, "ods": write_ods}


def random_workbook(seed, path):
    """Save a workbook with a random few of the usual habits. Gives its times and metres."""
    rng = np.random.default_rng(seed)
    times = pd.date_range("2012-03-09", periods=int(rng.integers(20, 44)), freq="6h")
    kind, in_feet = pick(rng, [*WRITERS, "parquet"]), rng.random() < 0.4
    written = np.round(rng.uniform(1, 9, times.size), 2)
    known = times, written * (0.3048 if in_feet else 1)
    if kind == "parquet":
        time = pick(rng, [times, times.to_period("h"), times.as_unit("ms").astype("int64")])
        columns = {"epoch" if time.dtype == "int64" else "time": time}
        columns["Hs_ft" if in_feet else "Hs"] = written.astype(pick(rng, ["f4", "f8"]))
        pd.DataFrame(columns | {"spectrum": [[0.5, 1.5]] * times.size}).to_parquet(path)
        return known

    stamps = times.to_pydatetime()
    swapped = [t.replace(month=t.day, day=t.month) if t.day <= 12 else None for t in stamps]
    header, cells = pick(
        rng,
        [
            (["Time"], [[t] for t in stamps]),
            (["Time"], [[f"{t:%d-%b-%y %H:%M}"] for t in stamps]),
            (["Date", "Time"], [[None if t.hour else t, f"{t:%H:%M}"] for t in stamps]),
            (["Time"], [[s or f"{t:%d/%m/%Y %R}"] for s, t in zip(swapped, stamps, strict=True)]),
        ],
    )
    where = pick(rng, ["header", "title", "side", "format"]) if in_feet else None
    header = [*header, "Hs (ft)" if where == "header" else "Hs"]
    rows = [[*time, float(height)] for time, height in zip(cells, written, strict=True)]
    if rng.random() < 0.3:
        label = pick(rng, ["Mar 2012 average", "Subtotal", "10/03/2012 Max"])
        rows.insert(8, [label, *[None] * (len(header) - 2), 9.5])
    title = [["Heights in feet"]] if where == "title" else [[]] * rng.integers(3)
    sheets = {"one": [*title, header, *rows]}
    if rng.random() < 0.4:
        cut = len(rows) - times.size + 12
        sheets = {
            "one": [*title, header, *rows[:cut]],
            "two": [header] * rng.integers(2) + rows[cut:],
        }
    extra = pick(rng, [{}, {}, {(0, 6): "Largest", (0, 7): 9.5}, {(60_000, 250): "x"}])
    if where == "side":
        extra[int(rng.integers(4)), len(header) + int(rng.integers(2))] = "Wave heights in feet"
    WRITERS[kind](path, sheets, extra=extra, suffix=" ft" if where == "format" else None)
    return known

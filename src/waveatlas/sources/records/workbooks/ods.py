"""A look at an OpenDocument workbook."""

import html
import re
import zipfile

from waveatlas.sources.records.workbooks.survey import Survey, check_extent, units_in_formats

_TAG = re.compile(rb"<\w{1,9}:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,18})""")
_TEXT_AFTER_NUMBER = re.compile(rb"<number:number\b[^<>]*/>\s*<number:text>([^<]{1,40})<")


def survey_ods(source: str, archive: zipfile.ZipFile, content: bytes) -> Survey:
    cells = archive.read("content.xml")
    _check_extents(source, cells)
    styles = archive.read("styles.xml") if "styles.xml" in archive.namelist() else b""
    texts = _TEXT_AFTER_NUMBER.findall(cells) + _TEXT_AFTER_NUMBER.findall(styles)
    formats = ["0" + html.unescape(text.decode(errors="replace")) for text in texts]
    return Survey(content, units_in_formats(formats))


def _check_extents(source: str, xml: bytes) -> None:
    """One tag may stand for a million rows. Only those up to the last value count."""
    row = column = height = width = filled = 0
    row_repeats = 1
    for tag in _TAG.finditer(xml):
        kind, attributes = tag.groups()
        repeats = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
        if kind == b"table":
            check_extent(source, height, width, filled)
            row = column = height = width = filled = 0
        elif kind == b"table-row":
            row, column, row_repeats = row + repeats, 0, repeats
        else:
            column += repeats
            if b"value" in attributes:
                height, width = row, max(width, column)
                filled += repeats * row_repeats
    check_extent(source, height, width, filled)

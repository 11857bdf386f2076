"""From the bytes of a text file, however it was saved, to its lines."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from waveatlas.errors import WaveAtlasError
from waveatlas.sources import limits
from waveatlas.sources.records.workbooks.sheets import WORKBOOK_MAGIC

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY_ENCODINGS = ("cp1252", "cp850", "mac_roman")
_LIKELY_LETTERS = re.compile("[áéíóúñãõçèêôäöü°º]", re.IGNORECASE)
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")
_QUOTED_CELL = re.compile(r'(?<![^,;\t|\n])"(?:[^"]|""){0,1000}"(?![^,;\t|\n])')
_MOST_LINES_IN_A_ROW = 8
_SUBSTITUTES = {
    "\r\n": "\n",
    "\r": "\n",
    "\ufeff": "",  # left in the middle by joining files
    "\u200b": "",
    "\0": "",  # padding of fixed-width text
    "\x1a": "",  # the end-of-file mark of DOS
    "\xa0": " ",
    "\u202f": " ",
    "−": "-",
}


def read_texts(path: Path, encoding: str | None) -> Iterator[tuple[str, list[str]]]:
    """The name and the lines of a plain or gzipped file, or of each text file in a ZIP."""
    with path.open("rb") as file:
        magic = file.read(4)
    if magic != limits.ZIP_MAGIC:
        yield str(path), _lines(str(path), limits.read_bytes(path), encoding)
        return
    with limits.open_zip(path, limit=limits.MAX_TEXT_BYTES) as archive:
        for member in archive.infolist():
            if not member.is_dir() and not PurePosixPath(member.filename).name.startswith("."):
                source = f"{path}/{member.filename}"
                with archive.open(member) as stream:
                    if stream.read(4) in WORKBOOK_MAGIC:
                        continue
                    stream.seek(0)
                    limits.measure_text(source, stream)
                yield source, _lines(source, archive.read(member), encoding)


def _lines(source: str, content: bytes, encoding: str | None) -> list[str]:
    text = _decode(source, content, encoding)
    is_binary = len(_CONTROL.findall(text, 0, 4096)) > 0.05 * min(len(text), 4096)
    for old, new in _SUBSTITUTES.items():
        text = text.replace(old, new)
    if is_binary:
        raise WaveAtlasError(
            f"{source}: is not a text, workbook, Parquet, NetCDF or GRIB file. Export it as CSV "
            "or NetCDF, or give --encoding if it is text."
        )
    if re.match(r"\s*<(!doctype|html|\?xml)", text, re.IGNORECASE):
        raise WaveAtlasError(
            f"{source}: is a web page, not data, as a failed download leaves. Download it again."
        )
    lines = text.split("\n")
    if max(map(len, lines)) > limits.MAX_LINE:
        raise limits.long_line(source, 1 + lines.index(max(lines, key=len)))
    if '"' not in text:
        return lines
    # A spreadsheet that took each row for one cell saves it within quotes.
    if all(_QUOTED_CELL.fullmatch(line) for line in lines if line):
        return [line[1:-1].replace('""', '"') for line in lines]
    return _join_quoted(lines)


def _join_quoted(lines: list[str]) -> list[str]:
    """Rejoin rows that a line break inside a quoted cell has split, keeping the line numbers."""
    for start, line in enumerate(lines):
        if line.count('"') % 2:
            for end in range(start + 2, start + _MOST_LINES_IN_A_ROW + 1):
                row = " ".join(lines[start:end])
                if '"' not in _QUOTED_CELL.sub("", row):
                    lines[start:end] = [row] + [""] * (len(lines[start:end]) - 1)
                    break
    return lines


def _decode(source: str, content: bytes, encoding: str | None) -> str:
    encoding = encoding or _wide_encoding(content)
    try:
        return content.decode(encoding or "utf-8")
    except LookupError as error:
        raise WaveAtlasError(
            f"--encoding: {encoding!r} is not known. Try utf-8, utf-16, cp1252 or latin-1."
        ) from error
    except UnicodeError as error:
        if encoding:
            raise WaveAtlasError(
                f"{source}: is damaged, or not in {encoding} ({error}). Check --encoding."
            ) from error
    head = content[:65536]
    as_utf8 = head.decode("utf-8", "replace")
    if len(_LIKELY_LETTERS.findall(as_utf8)) >= as_utf8.count("\ufffd"):
        return content.decode("utf-8", "replace")  # only a stray byte is of another encoding
    # Digits are the same in every legacy code page, so a wrong choice can only garble a header,
    # which is then not recognised. The few accents of a header are too few for statistics.
    likeliest = max(
        _LEGACY_ENCODINGS,
        key=lambda name: len(_LIKELY_LETTERS.findall(head.decode(name, "replace"))),
    )
    return content.decode(likeliest, "replace")


def _wide_encoding(content: bytes) -> str | None:
    for mark, name in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return name
    even, odd = content[0:200:2], content[1:200:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return name
    return None

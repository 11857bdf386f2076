"""Workbooks and Parquet files as lines of text, so that one reader serves every table."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.sources import limits

_EXCEL_97_MAGIC = b"\xd0\xcf\x11\xe0"
_PARQUET_MAGIC = b"PAR1"
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "content.xml"}
_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d{1,9})"')


def is_workbook(path: Path) -> bool:
    """Whether a file is Excel's, OpenDocument's or Parquet, which is a workbook of one sheet."""
    magic = _magic(path)
    if magic != limits.ZIP_MAGIC:
        return magic in (_EXCEL_97_MAGIC, _PARQUET_MAGIC)
    with limits.open_zip(path) as archive:
        return bool(_WORKBOOK_MEMBERS & set(archive.namelist()))


def read_sheets(path: Path, sheet: str | None = None) -> dict[str, list[str]]:
    """The lines of each sheet, or of one, by its name. A line's number is that of its row."""
    limits.check_size(path, path.stat().st_size, limits.MAX_TEXT_BYTES)
    try:
        if _magic(path) == _PARQUET_MAGIC:
            return {"": _lines(_parquet_rows(path))}
        return {name: _lines(rows) for name, rows in _sheets(path, sheet)}
    except (WaveAtlasError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise WaveAtlasError(
            f"{path}: is damaged, has a password or is no table ({error}). Save the sheet as CSV."
        ) from error


def _magic(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


def _sheets(path: Path, wanted: str | None) -> Iterator[tuple[str, Iterable[Iterable[object]]]]:
    from python_calamine import CalamineWorkbook

    if _magic(path) == limits.ZIP_MAGIC:
        _check_extents(path)
    with path.open("rb") as file:  # by content, since suffixes lie
        workbook = CalamineWorkbook.from_filelike(file)
    if wanted is not None and wanted not in workbook.sheet_names:
        raise WaveAtlasError(
            f"{path}: has no sheet {wanted!r} for --sheet. It has {listing(workbook.sheet_names)}."
        )
    for name in workbook.sheet_names if wanted is None else [wanted]:
        yield name, workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)


def _check_extents(path: Path) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away would fill the memory."""
    with limits.open_zip(path, limit=limits.MAX_TEXT_BYTES) as archive:
        for member in archive.infolist():
            with archive.open(member) as file:
                extent = _EXTENT.search(file.read(4096))
            if extent:
                letters = enumerate(reversed(extent[1]))
                columns = sum((letter - ord("A") + 1) * 26**place for place, letter in letters)
                _check_cells(path, columns * int(extent[2]))


def _check_cells(path: Path, cells: int) -> None:
    if cells > limits.MAX_CELLS:
        raise WaveAtlasError(
            f"{path}: spans more than the limit of {limits.MAX_CELLS:,} cells. "
            "Copy the time and the values to a new file."
        )


def _parquet_rows(path: Path) -> Iterator[Iterable[object]]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as file:
        _check_cells(path, file.metadata.num_rows * file.metadata.num_columns)
        table = file.read()
    units = [(field.metadata or {}).get(b"units", b"").decode() for field in table.schema]
    yield [
        f"{name} ({unit})" if unit else name
        for name, unit in zip(table.column_names, units, strict=True)
    ]
    # Through text, single precision keeps its own digits: 7.28 and not 7.28000021.
    columns = [
        column.cast(pa.string()).cast(pa.float64()) if column.type == pa.float32() else column
        for column in table.columns
    ]
    yield from zip(*(column.to_pylist() for column in columns), strict=True)


def _lines(rows: Iterable[Iterable[object]]) -> list[str]:
    return ["\t".join(map(_text, row)) for row in rows] + [""]


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = f"{cell:.15g}"
        # A fourth decimal shows that the point of 1.234 is no mark between thousands.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, dt.datetime):
        # Workbooks count in fractions of a day, which miss the second by a little.
        return (cell + dt.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(cell, dt.timedelta):  # a clock time in the format [h]:mm
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return (
        "" if cell is None else " ".join(str(cell)[: limits.MAX_SENTENCE].replace('"', "").split())
    )

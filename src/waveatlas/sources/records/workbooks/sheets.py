"""The sheets of a workbook or a Parquet file, as lines of text."""

import datetime as dt
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path, PurePosixPath

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.scratch import scratch_folder
from waveatlas.sources import limits
from waveatlas.sources.quantities import find_quantity
from waveatlas.sources.records.columns import split_header
from waveatlas.sources.records.flags import is_flag
from waveatlas.sources.records.parts import ReadingOptions
from waveatlas.sources.records.table import Remark
from waveatlas.sources.records.workbooks.ods import survey_ods
from waveatlas.sources.records.workbooks.parquet import parquet_rows
from waveatlas.sources.records.workbooks.survey import Survey
from waveatlas.sources.records.workbooks.xls import survey_xls
from waveatlas.sources.records.workbooks.xlsb import survey_xlsb
from waveatlas.sources.records.workbooks.xlsx import survey_xlsx

_EXCEL_97_MAGIC = b"\xd0\xcf\x11\xe0"
_PARQUET_MAGIC = b"PAR1"
WORKBOOK_MAGIC = (_EXCEL_97_MAGIC, _PARQUET_MAGIC, limits.ZIP_MAGIC)
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "content.xml"}
_MOST_SIDE_NOTES = 50  # cells in one column; more are data


@dataclass(frozen=True)
class Sheet:
    name: str
    source: str  # for messages
    lines: list[str]  # a line's number is that of its row
    side_notes: list[Remark] = field(default_factory=list)
    shown_units: list[str] = field(default_factory=list)  # in the workbook's number formats
    is_hidden: bool = False


def is_workbook(path: Path) -> bool:
    """Whether a file is Excel's, OpenDocument's or Parquet, which is a workbook of one sheet."""
    magic = _magic(path)
    if magic != limits.ZIP_MAGIC:
        return magic in WORKBOOK_MAGIC
    with limits.open_zip(path) as archive:
        return bool(_WORKBOOK_MEMBERS & set(archive.namelist()))


def workbooks_in(path: Path) -> Iterator[tuple[str, Path]]:
    """The name and the path of the workbook that a file is, or of each one in a ZIP."""
    if is_workbook(path):
        yield str(path), path
    elif _magic(path) == limits.ZIP_MAGIC:
        names = []
        with limits.open_zip(path, limit=limits.MAX_TEXT_BYTES) as archive:
            for name in archive.namelist():
                with archive.open(name) as member:
                    if member.read(4) in WORKBOOK_MAGIC and PurePosixPath(name).name[0] != ".":
                        names.append(name)
        if names:
            with scratch_folder() as folder:
                files = limits.unpack_zip(path, folder, only=names)
                yield from ((f"{path}/{file.relative_to(folder)}", file) for file in files)


def read_sheets(path: Path, source: str, options: ReadingOptions | None = None) -> list[Sheet]:
    """Every sheet, or the one that the options name."""
    options = options or ReadingOptions()
    limits.check_size(source, path.stat().st_size, limits.MAX_TEXT_BYTES)
    try:
        if _magic(path) == _PARQUET_MAGIC:
            return [Sheet("", source, _lines(parquet_rows(path, source, options)))]
        return list(_sheets(_survey(path, source), source, options.sheet))
    except (WaveAtlasError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise WaveAtlasError(
            f"{source}: is damaged, has a password or is no table ({error}). Save the sheet as CSV."
        ) from error


def _magic(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


def _survey(path: Path, source: str) -> Survey:
    if _magic(path) == _EXCEL_97_MAGIC:
        return survey_xls(source, path.read_bytes())
    with limits.open_zip(path, limit=limits.MAX_TEXT_BYTES) as archive:
        surveys = {"content.xml": survey_ods, "xl/workbook.bin": survey_xlsb}
        survey = next((surveys[n] for n in archive.namelist() if n in surveys), survey_xlsx)
        return survey(source, archive, path.read_bytes())


def _sheets(survey: Survey, source: str, wanted: str | None) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(survey.content))
    if wanted is not None and wanted not in workbook.sheet_names:
        names = listing(workbook.sheet_names)
        raise WaveAtlasError(f"{source}: has no sheet {wanted!r} for --sheet. It has {names}.")
    for about in workbook.sheets_metadata:
        if wanted in (None, name := about.name):
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            width = _width_of_table(rows)
            beside = {at: row[width:] for at, row in enumerate(rows, 1) if any(row[width:])}
            texts = {at: " ".join(filter(None, map(_text, cells))) for at, cells in beside.items()}
            yield Sheet(
                name,
                f"{source}, sheet {name}",
                _lines(row[:width] for row in rows),
                [Remark(at, text, sheet=name) for at, text in texts.items()],
                survey.shown_units,
                is_hidden=about.visible != SheetVisibleEnum.Visible,
            )


def _width_of_table(rows: Sequence[Sequence[object]]) -> int:
    """The columns of a sheet, less any notes that an empty column sets apart on the right."""
    counts = [len(rows) - column.count("") for column in zip(*rows, strict=True)]
    most = min(_MOST_SIDE_NOTES, max(counts, default=0) / 2)
    width = 0
    for is_filled, group in groupby(range(len(counts)), key=lambda at: counts[at] > 0):
        block = list(group)
        if not is_filled:
            continue
        header = next(_text(row[block[0]]) for row in rows if row[block[0]] != "")
        is_named = len(block) == 1 and (is_flag(header) or find_quantity(split_header(header)[0]))
        if is_named or any(counts[at] > most for at in block):
            width = block[-1] + 1
    return width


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

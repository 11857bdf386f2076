"""A report as a workbook: a sheet for each table, and one for the text of each section.

Numbers are stored whole and only shown rounded. Text is stored as text, so none is a formula.
"""

import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from xlsxwriter import Workbook

from waveatlas.report.text import printable
from waveatlas.storage import atomic_path
from waveatlas.study.report.design_report.report_parts import Report, ReportTable

_LINE = 110  # letters


def write_workbook(report: Report, path: Path) -> None:
    with (
        atomic_path(path) as scratch,
        scratch.open("wb") as file,
        Workbook(file, {"in_memory": True}) as book,
    ):
        book.set_properties({"title": printable(report.title)})
        for section in report.sections:
            for table in section.tables:
                _write_table(book, table, report)
            if section.paragraphs:
                taken = section.title in (table.name for table in section.tables)
                name = f"{section.title}, notes" if taken else section.title
                sheet, row = _new_sheet(book, name, section.title, report)
                _write_text(sheet, row, section.paragraphs)


def _new_sheet(book: Workbook, name: str, title: str, report: Report) -> tuple[Any, int]:
    """With its heading, and the first free row."""
    sheet = book.add_worksheet(name)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.write_string(0, 0, printable(f"{report.title}: {title}"), book.add_format({"bold": True}))
    if not report.synthetic:
        return sheet, 2
    warning = book.add_format({"font_color": "#b34700"})
    sheet.write_string(1, 0, printable(f"SYNTHETIC DATA. {report.synthetic}"), warning)
    return sheet, 3


def _write_table(book: Workbook, table: ReportTable, report: Report) -> None:
    sheet, top = _new_sheet(book, table.name, table.title, report)
    place = 0
    for column in table.columns:
        is_text = column.decimals is None
        side = "left" if is_text else "right"
        heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "align": side})
        shown = book.add_format({"num_format": f"{0:.{column.decimals or 0}f}"})
        for key, end in zip(table.keys_of(column), ("", ", lower", ", upper"), strict=False):
            sheet.write_string(top, place, printable(column.heading + end), heading)
            for row, value in enumerate(table.rows[key], top + 1):
                if is_text:
                    sheet.write_string(row, place, printable(value))
                elif np.isfinite(value):
                    sheet.write_number(row, place, value, shown)
                elif np.isinf(value):
                    sheet.write_string(row, place, "never")
            longest = max(map(len, map(str, table.rows[key])), default=0) if is_text else 0
            sheet.set_column(place, place, np.clip(longest + 2, 14, _LINE))
            place += 1
    sheet.freeze_panes(top + 1, 1)
    _write_text(sheet, top + len(table.rows) + 2, [table.note])


def _write_text(sheet: Any, row: int, paragraphs: Iterable[str]) -> None:
    for paragraph in paragraphs:
        for line in [*textwrap.wrap(printable(paragraph), _LINE), ""]:
            sheet.write_string(row, 0, line)
            row += 1

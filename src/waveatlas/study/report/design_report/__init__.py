"""The design report of a study: `report.html` to read and print, and its tables as a workbook."""

from collections.abc import Sequence
from pathlib import Path

from waveatlas.study.findings import Findings
from waveatlas.study.report.design_report.report_html import write_html
from waveatlas.study.report.design_report.report_parts import Report, Section
from waveatlas.study.report.design_report.report_sections import design_report
from waveatlas.study.report.design_report.report_workbook import write_workbook


def write_report(
    findings: Findings, warnings: Sequence[str], figures: Sequence[Path], folder: Path
) -> list[Path]:
    """Write both files, with those of the study's `figures` that a client needs."""
    report = design_report(findings, warnings, figures)
    page, workbook = folder / "report.html", folder / "report.xlsx"
    write_html(report, page)
    write_workbook(report, workbook)
    return [page, workbook]


def write_failure(name: str, reason: str, folder: Path) -> None:
    """In place of the report of a site that has no study, since the atlas's page links to it."""
    section = Section("There is no study", [reason])
    write_html(Report(name, "No design values can be given.", [section]), folder / "report.html")

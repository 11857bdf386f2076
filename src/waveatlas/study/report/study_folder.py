"""Writing a study's folder."""

import json
from collections.abc import Sequence
from pathlib import Path

from waveatlas.errors import WaveAtlasError
from waveatlas.storage import write_csv, write_netcdf, write_text
from waveatlas.study.findings import Findings
from waveatlas.study.report.design_report import write_report
from waveatlas.study.report.study_dataset import as_dataset
from waveatlas.study.report.study_json import summarise
from waveatlas.study.report.study_text import describe


def write_study(
    findings: Findings, warnings: Sequence[str], folder: Path, *, figures: bool
) -> None:
    """Write every file, then remove those of an earlier study that this one does not replace."""
    if folder.exists() and not folder.is_dir():
        raise WaveAtlasError(f"{folder}: is a file; name a folder for the study")
    earlier = _earlier_files(folder)
    written = [folder / "study.txt", folder / "study.nc"]
    write_text(describe(findings, warnings) + "\n", written[0])
    write_netcdf(as_dataset(findings, warnings), written[1])
    marks = {"data": "synthetic"} if "synthetic" in findings.notes else {}
    for name, table in findings.tables.items():
        written.append(folder / "tables" / f"{name}.csv")
        write_csv(table.assign(**marks), written[-1])
    if figures:
        from waveatlas.study.report.figures import draw_study

        written += draw_study(findings, folder / "figures")
    written += write_report(findings, warnings, written, folder)

    files = [path.relative_to(folder).as_posix() for path in written]
    summary = summarise(findings, warnings) | {"files": files}
    write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", folder / "study.json")
    for path in set(earlier) - set(written):
        path.unlink()


def _earlier_files(folder: Path) -> list[Path]:
    """The tables and figures that the folder's `study.json` lists. The user's own stay."""
    try:
        listed = list(json.loads((folder / "study.json").read_text(encoding="utf-8"))["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return []
    present = (*folder.glob("tables/*.csv"), *folder.glob("figures/*"))
    return [path for path in present if path.relative_to(folder).as_posix() in listed]

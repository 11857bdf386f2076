"""`waveatlas verify`: check an archive, and perhaps recompute it."""

import json
import math
import os
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from waveatlas.errors import WaveAtlasError

if TYPE_CHECKING:
    from waveatlas.archive.differences import Difference
    from waveatlas.archive.verification import Rerun

_SHOWN = 10


def command(
    file: Annotated[Path, typer.Argument(help="A ZIP written by `waveatlas archive`.")],
    rerun: Annotated[
        bool, typer.Option("--rerun", help="Also recompute, with the installed waveatlas.")
    ] = False,
    tolerance: Annotated[
        float, typer.Option(min=0, help="A result x may differ by this times (1 + |x|).")
    ] = 1e-4,
    cores: Annotated[
        int | None, typer.Option(min=1, help="Cores for the rerun.", show_default="all")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Check an archive's checksums, and with --rerun that its results come out again."""
    from waveatlas.archive.verification import check_archive, rerun_archive

    if not math.isfinite(tolerance):
        raise WaveAtlasError("--tolerance: must be a small number, such as 1e-4.")
    count, checksum = check_archive(file)
    report: dict[str, Any] = {"n_files": count, "sha256": checksum}
    if not as_json:
        typer.echo(f"{file}: all {count:,} files are intact.\nSHA-256 {checksum}")
    differing = False
    if rerun:
        found = rerun_archive(file, tolerance=tolerance, cores=cores or os.cpu_count() or 1)
        differing = any(one.n_beyond and not one.corrected for one in found.differences)
        report["rerun"] = {"reproduced": not differing, "tolerance": tolerance, **asdict(found)}
        for line in () if as_json else _lines(found):
            typer.echo("".join(filter(str.isprintable, line)))
    if as_json:
        typer.echo(json.dumps(report, indent=2))
    if differing:
        raise WaveAtlasError(
            f"{file}: the recomputed and archived results differ by more than --tolerance "
            f"{tolerance:g}. Install the versions in its software/ folder and try again; if they "
            "still differ, the results did not come from the archived inputs."
        )


def _lines(rerun: "Rerun") -> Iterator[str]:
    if rerun.software_changes:
        yield f"Changed since the run: {', '.join(rerun.software_changes)}."
    unequal = [found for found in rerun.differences if found.largest != 0 or found.n_beyond]
    equal = len(rerun.differences) - len(unequal)
    yield f"Recomputed {len(rerun.differences)} variables, of which {equal} are identical."
    for reason in dict.fromkeys(found.corrected for found in unequal if found.corrected):
        yield f"Corrected since the run, because {reason}:"
        yield from (_row(found, "differ") for found in unequal if found.corrected == reason)
    unequal = [found for found in unequal if not found.corrected]
    if not unequal:
        yield "The largest difference is 0."
        return
    yield "The largest differences:"
    unequal.sort(key=lambda found: (not found.n_beyond, -(found.largest or math.inf)))
    yield from (_row(found, "beyond the tolerance") for found in unequal[:_SHOWN])


def _row(found: "Difference", beyond: str) -> str:
    units = found.units if found.units != "1" else ""
    size = "not comparable" if found.largest is None else f"{found.largest:.3g} {units}"
    count = f"{found.n_beyond:,} of {found.n_values:,} {beyond}"
    verdict = count if found.n_beyond else "within the tolerance"
    return f"  {found.file:<18}{found.variable:<38}{size:<16}{verdict}"

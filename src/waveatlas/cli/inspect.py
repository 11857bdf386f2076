"""`waveatlas inspect`: show what was understood of some files."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from waveatlas.cli.record_options import with_record_options
from waveatlas.errors import held_notices
from waveatlas.report.text import printable

_STEPS = (("day", 86400), ("hour", 3600), ("minute", 60), ("second", 1))


@with_record_options
def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="One record, one grid or one index.")
    ],
    record_options: dict[str, Any],
    index: Annotated[bool, typer.Option("--index", help="Read a monthly climate index.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show the variable, units, period, step, coverage, gaps and maximum of some files."""
    from waveatlas.sources.records.description import summarise

    with held_notices() as notices:
        summary = summarise(files, record_options, index=index)
    summary["warnings"] = list(dict.fromkeys(notices))
    for notice in summary["warnings"]:
        typer.echo(f"Warning: {notice}", err=True)
    if as_json:
        typer.echo(json.dumps(summary, indent=2, allow_nan=False))
        return
    for label, text in _lines(summary):
        typer.echo(f"{label:<10}{printable(text)}")


def _lines(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    units = summary["units"] if summary["units"] != "1" else ""
    column = f", from {summary['column']!r}" if "column" in summary else ""
    yield "variable", summary["long_name"] + column
    assumed = " (assumed: the file states none)" if summary.get("units_assumed") else ""
    yield "units", (summary["units"] or "not stated") + assumed
    if summary["kind"] == "grid":
        shape = " × ".join(f"{size:,} {name}" for name, size in summary["shape"].items())
        yield "places", f"{shape}, {summary['n_sea_cells']:,} with data"
        yield "region", ", ".join(f"{side} {at:g}" for side, at in summary["region"].items())
    elif "lat" in summary:
        yield "position", f"lat {summary['lat']:g}, lon {summary['lon']:g}"
    yield "period", f"{_minute(summary['start'])} to {_minute(summary['end'])} UTC"
    if summary["step_seconds"]:
        yield "step", _duration(summary["step_seconds"])
    yield "values", f"{summary['n_valid']:,}"
    months = summary["n_usable_months"]
    usable = "" if months is None else f"; months complete enough to fit: {months:,}"
    yield "coverage", f"{summary['coverage']:.1%}{usable}"
    yield "gaps", f"{summary['n_gaps']:,}, the longest:" if summary["n_gaps"] else "none"
    for gap in summary["longest_gaps"]:
        yield "", f"{_minute(gap['start'])} to {_minute(gap['end'])} ({gap['days']:g} days)"
    largest = f"{summary['max']:.4g} {units}".strip()
    yield "maximum", f"{largest} on {_minute(summary['time_of_max'])}"
    for conversion in summary["conversions"]:
        yield "read", conversion
    for key in ("credit", "synthetic"):
        if key in summary:
            yield key, summary[key]


def _minute(stamp: str) -> str:
    return stamp[:16].replace("T", " ")


def _duration(seconds: int) -> str:
    if seconds >= 28 * 86400:
        months = round(seconds / (30.44 * 86400))
        count, name = (months, "month") if months % 12 else (months // 12, "year")
    else:
        count, name = next((seconds // size, name) for name, size in _STEPS if not seconds % size)
    return f"{count} {name}{'s' if count > 1 else ''}"

"""`waveatlas init`: start an atlas for a region, or from a preset."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline import result_paths
from waveatlas.report.text import printable
from waveatlas.storage import write_text


def command(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write config.yaml.")],
    preset: Annotated[
        str, typer.Option(metavar="NAME", help="demo, portugal, ne-atlantic or us-buoys.")
    ] = "demo",
    region: Annotated[
        tuple[float, float, float, float] | None,
        typer.Option(
            metavar="SOUTH NORTH WEST EAST",
            help="Any sea, in degrees north and east, in place of a preset.",
        ),
    ] = None,
    sample_data: Annotated[
        bool, typer.Option("--sample-data", help="Also write synthetic grids and records to try.")
    ] = False,
) -> None:
    """Write a config to edit and run."""
    lines = []
    if region is None:
        text = result_paths.preset(preset).read_text(encoding="utf-8")
    elif getattr(context.get_parameter_source("preset"), "name", "") != "DEFAULT":
        raise WaveAtlasError("give either --region or --preset, not both")
    else:
        from waveatlas.pipeline.planning.new_region import NewRegion

        new = NewRegion.of(printable(folder.resolve().name)[:100].strip() or "atlas", *region)
        text, lines = new.text, [*new.explanation(), ""]
    config = folder / "config.yaml"
    _refuse_existing(config)
    if folder.is_file():
        raise WaveAtlasError(f"{folder}: is a file; give a folder")
    if sample_data:
        _write_samples(folder)
    write_text(text, config)
    lines.append(f"Wrote {config}. Edit it, then: waveatlas run {shlex.quote(str(config))}")
    print("\n".join(lines))


def _write_samples(folder: Path) -> None:
    from waveatlas.sources.sample_data import sample_files, write_samples

    paths = sample_files(folder).values()
    _refuse_existing(*paths)
    write_samples(folder)
    print(f"Wrote synthetic data to {folder}: {', '.join(path.name for path in paths)}.")


def _refuse_existing(*paths: Path) -> None:
    for path in paths:
        if path.exists():
            raise WaveAtlasError(f"{path}: already exists; remove it, or give another folder")

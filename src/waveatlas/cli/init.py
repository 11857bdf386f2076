"""`waveatlas init`: start an atlas from a preset."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline import layout
from waveatlas.storage import write_text


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write config.yaml.")],
    preset: Annotated[
        str, typer.Option(metavar="NAME", help="demo, portugal, ne-atlantic or us-buoys.")
    ] = "demo",
) -> None:
    """Write a config to edit and run."""
    text = layout.preset(preset).read_text(encoding="utf-8")
    config = folder / "config.yaml"
    if config.exists():
        raise WaveAtlasError(f"{config}: already exists; remove it, or give another folder")
    if folder.is_file():
        raise WaveAtlasError(f"{folder}: is a file; give a folder")
    write_text(text, config)
    print(f"Wrote {config}. Edit it, then: waveatlas run {shlex.quote(str(config))}")

"""`waveatlas compare`: say what changed between two editions of an atlas, and why."""

from pathlib import Path
from typing import Annotated

import typer

from waveatlas.errors import WaveAtlasError


def command(
    old: Annotated[Path, typer.Argument(help="The earlier edition: a results folder or archive.")],
    new: Annotated[Path, typer.Argument(help="The later edition, likewise.")],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Folder for changes.nc, changes.txt and figures.")
    ] = Path("changes"),
    figures: Annotated[bool, typer.Option(help="Draw the figures.")] = True,
) -> None:
    """Say what changed between two editions of an atlas, and why."""
    from waveatlas.editions.changes import write_changes
    from waveatlas.report.figures import save_sheets
    from waveatlas.report.figures.edition_changes import FIGURE_FILES, change_sheets
    from waveatlas.variables import provenance

    if out.is_file() or (out / "atlas.nc").exists():
        cause = "is a file" if out.is_file() else "holds an atlas"
        raise WaveAtlasError(f"--out: {out} {cause}; give a new folder for the comparison")
    changes = write_changes(old, new, out / "changes.nc", out / "changes.txt")
    for pattern in FIGURE_FILES:  # an earlier comparison may have drawn others
        for stale in (out / "figures").glob(pattern):
            stale.unlink()
    if figures:
        save_sheets(change_sheets(changes), out / "figures", provenance(changes))
    typer.echo((out / "changes.txt").read_text(encoding="utf-8"))
    typer.echo(f"The comparison is in {out}.")

"""`waveatlas archive`: pack finished results for deposit."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    results: Annotated[Path, typer.Argument(metavar="RESULTS_DIR", help="A finished run.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The ZIP to write.")],
    authors: Annotated[
        list[str] | None,
        typer.Option("--author", metavar="NAME", help="An author. May be repeated."),
    ] = None,
    licence: Annotated[
        str | None,
        typer.Option("--license", metavar="SPDX_ID", help="The licence, such as CC-BY-4.0."),
    ] = None,
    previous_doi: Annotated[
        str | None, typer.Option(metavar="DOI", help="The DOI of the config's `previous` edition.")
    ] = None,
) -> None:
    """Pack results, with all that is needed to recompute them, as one RO-Crate ZIP."""
    from waveatlas.archive.packing import write_archive

    count = write_archive(
        results, out, authors=authors or (), licence=licence, previous_doi=previous_doi
    )
    typer.echo(f"Wrote {out}: {count:,} files, {out.stat().st_size / 1e6:,.1f} MB.")

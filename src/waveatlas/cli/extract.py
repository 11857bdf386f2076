"""`waveatlas extract`: an atlas's levels at a table of points."""

from pathlib import Path
from typing import Annotated

import typer

from waveatlas.errors import WaveAtlasError


def command(
    results: Annotated[Path, typer.Argument(help="The folder of a finished run, or its archive.")],
    points: Annotated[Path, typer.Argument(help="A table or workbook of name, lat and lon.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ending in .csv or .geojson.")],
    max_distance: Annotated[
        float,
        typer.Option(metavar="KM", min=0, help="A point farther from any sea cell gets no levels."),
    ] = 100,
) -> None:
    """Give the annual return levels at a list of places, each from its nearest sea cell."""
    from waveatlas.finished.atlas_object import open_folder_or_archive
    from waveatlas.finished.extraction import check_suffix, levels_at, write_levels
    from waveatlas.sources.points import read_points

    check_suffix(out)
    wanted = read_points(points)
    if out.exists() and out.samefile(points):
        raise WaveAtlasError(f"{out}: is the table of points; give another file for the levels")
    with open_folder_or_archive(results) as opened:
        table = levels_at(opened, wanted, max_distance)
        write_levels(table, opened, out)
    found = table[table["status"] == "ok"]
    farthest = (
        f", each within {found['distance_km'].max():.1f} km of its cell" if len(found) else ""
    )
    print(f"Wrote {out}: levels at {found.index.nunique()} of {len(wanted)} points{farthest}.")

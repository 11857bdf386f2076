"""`waveatlas apply`."""

from pathlib import Path
from typing import Annotated

import typer

from waveatlas.errors import WaveAtlasError

Years = tuple[int, int] | None


def command(
    results: Annotated[Path, typer.Argument(help="The folder of a finished atlas.")],
    pressure: Annotated[list[Path], typer.Argument(help="Sea level pressure, on any grid.")],
    out: Annotated[Path, typer.Option(help="The NetCDF file to write.")],
    variable: Annotated[
        str | None, typer.Option(help="The pressure's name in the files, if it is not found.")
    ] = None,
    period: Annotated[
        Years, typer.Option(metavar="FIRST LAST", help="Read only these years.")
    ] = None,
    reference_period: Annotated[
        Years,
        typer.Option(
            metavar="FIRST LAST",
            help="Take anomalies from the new data's own mean in these years, to remove a bias.",
        ),
    ] = None,
) -> None:
    """Find the weather types and return-level anomalies of new pressure fields."""
    from waveatlas.atlas.apply import apply_atlas
    from waveatlas.sources.grids.files import find_files
    from waveatlas.storage import write_netcdf

    _check_target(out, results, find_files(pressure))
    applied = apply_atlas(
        results, pressure, variable=variable, period=period, reference_period=reference_period
    )
    write_netcdf(applied, out)
    first, last = applied.time.values[[0, -1]].astype("datetime64[M]")
    print(
        f"Wrote {out}: {applied.weather_type.size} fields, {first} to {last}, at "
        f"{int((applied.status == 0).sum())} locations; "
        f"{int(applied.outside_range.sum())} outside the fitted range."
    )
    if "synthetic" in applied.attrs:
        print(applied.attrs["synthetic"])


def _check_target(out: Path, results: Path, pressure: list[Path]) -> None:
    from waveatlas.atlas.apply import FILES

    if out.is_dir():
        raise WaveAtlasError(f"--out {out}: is a folder; name a file, such as applied.nc")
    of_the_run = (*FILES, "maxima.nc", "pressure.nc", "sites.nc", "indices.nc")
    inputs = [*pressure, *(results / name for name in of_the_run)]
    if out.exists() and any(path.exists() and path.samefile(out) for path in inputs):
        raise WaveAtlasError(f"--out {out}: would overwrite an input; name another file")

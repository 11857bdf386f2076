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
    reference: Annotated[
        list[Path] | None,
        typer.Option(help="Hindcasts or a historical run that hold that mean. May be repeated."),
    ] = None,
    window: Annotated[
        Years,
        typer.Option(
            metavar="FIRST LAST",
            help="Give the return level and the weather types' frequencies over these years.",
        ),
    ] = None,
    reference_window: Annotated[
        Years,
        typer.Option(
            metavar="FIRST LAST",
            help="Take their change from these years. Default: the reference period, or the atlas.",
        ),
    ] = None,
    monthly_maps: Annotated[
        bool, typer.Option(help="Write each month's levels at every location, which can be large.")
    ] = True,
    figures: Annotated[
        bool, typer.Option(help="Draw a window's figures, in a folder named after --out.")
    ] = True,
) -> None:
    """Find the weather types and return levels under new pressure, such as a forecast's."""
    from waveatlas.atlas.apply import apply_atlas
    from waveatlas.atlas.apply.monthly import MONTHLY_MAPS
    from waveatlas.report.calibration_text import factor_sentence
    from waveatlas.sources.grids.files import find_files
    from waveatlas.storage import write_netcdf

    _check_target(out, results, find_files([*pressure, *(reference or [])]))
    folder = out.with_name(f"{out.stem}-figures")
    if window and figures and folder.is_file():
        raise WaveAtlasError(f"{folder}: is a file, where the figures would go; name another --out")
    applied = apply_atlas(
        results,
        pressure,
        variable=variable,
        period=period,
        reference_period=reference_period,
        reference=reference or None,
        window=window,
        reference_window=reference_window,
    )
    maps = [name for name in applied if str(name).removeprefix("calibrated_") in MONTHLY_MAPS]
    write_netcdf(applied if monthly_maps else applied.drop_vars(maps), out)
    first, last = applied.time.values[[0, -1]].astype("datetime64[M]")
    starts = f" from {applied.sizes['start']} starts" if "start" in applied.dims else ""
    print(
        f"Wrote {out}: {int(applied.weather_type.count())} fields{starts}, {first} to {last}, at "
        f"{int((applied.status == 0).sum())} locations; "
        f"{int(applied.outside_range.sum())} outside the fitted range."
    )
    if "calibration_factor" in applied:
        print(f"{factor_sentence(applied)} Design on the calibrated_ variables.")
    if window:
        from waveatlas.report.figures.window_changes import draw_window, window_summary

        print(*window_summary(applied), sep="\n")
        if figures:
            draw_window(applied, folder)
            print(f"Figures are in {folder}.")
    if "synthetic" in applied.attrs:
        print(applied.attrs["synthetic"])


def _check_target(out: Path, results: Path, pressure: list[Path]) -> None:
    from waveatlas.atlas.apply.stored import FILES

    if out.is_dir():
        raise WaveAtlasError(f"--out {out}: is a folder; name a file, such as applied.nc")
    of_the_run = (*FILES, "maxima.nc", "pressure.nc", "sites.nc", "indices.nc")
    of_the_run += "calibration.nc", "pairs.nc"
    inputs = [*pressure, *(results / name for name in of_the_run)]
    if out.exists() and any(path.exists() and path.samefile(out) for path in inputs):
        raise WaveAtlasError(f"--out {out}: would overwrite an input; name another file")

"""`waveatlas fit`: the design study of one record."""

import json
import re
import sys
import warnings
from dataclasses import replace
from inspect import signature
from pathlib import Path
from typing import Annotated, Any

import typer

from waveatlas.cli.record_options import with_record_options
from waveatlas.errors import WaveAtlasError, WaveAtlasWarning, held_notices

_LEVELS, _MODEL, _PEAKS = "Return levels", "The model", "Peaks over threshold"
_CHECKS, _BUOY, _DESIGN = (
    "Sensitivity and wind",
    "Calibration",
    "Direction, period and single waves",
)
_CYCLONES = "Position and cyclones"


def _flag(name: str, metavar: str | None, panel: str | None, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel=panel)


# An option goes to the argument of `study_site` that has its name, unless it is None.
# fmt: off
@with_record_options
def command(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Of a record or grid.")],
    record_options: dict[str, Any],
    buoy_options: dict[str, Any],
    model: Annotated[str, _flag(
        "--model", "gev|pot", None, "Monthly maxima, or peaks over a threshold.")] = "gev",
    method: Annotated[str | None, _flag(
        "--method", "NAME", None, "shrinkage, for design, or stepwise (default).")] = None,
    out: Annotated[Path | None, _flag(
        "--out", "DIR", None, "Also write the report, tables and figures here.")] = None,
    as_json: Annotated[bool, _flag("--json", None, None, "Print one JSON object.")] = False,
    no_figures: Annotated[bool, _flag("--no-figures", None, None, "Draw no figures.")] = False,
    name: Annotated[str | None, _flag("--name", "TEXT", None, "The site's name.")] = None,
    return_periods: Annotated[list[float] | None, _flag(
        "--return-period", "YEARS", _LEVELS, "May be repeated. Default: 10, 25, 50, 100.")] = None,
    heights: Annotated[list[float] | None, _flag(
        "--height", "VALUE", _LEVELS, "Give this value's return period. May be repeated.")] = None,
    seasons: Annotated[list[str] | None, _flag(
        "--season", "Nov-Mar", _LEVELS, "In place of the four seasons. May be repeated.")] = None,
    confidence: Annotated[float | None, _flag(
        "--confidence", "FRACTION", _LEVELS, "Of the intervals. Default: 0.95.")] = None,
    interval: Annotated[str | None, _flag(
        "--interval", "KIND", _LEVELS, "shrinkage (default), delta, profile or bootstrap.")] = None,
    replicates: Annotated[int | None, _flag(
        "--replicates", "N", _LEVELS, "Of the bootstrap. Default: 500.")] = None,
    seed: Annotated[int | None, _flag(
        "--seed", "N", _LEVELS, "Of the bootstrap. Default: 0.")] = None,
    year: Annotated[int | None, _flag(
        "--year", "YEAR", _LEVELS, "With a trend, give this year's. Default: the last.")] = None,
    terms: Annotated[str | None, _flag(
        "--terms", "MODEL", _MODEL, "Fit 10.10.1.00, or location_cos1,shape; no search.")] = None,
    harmonics: Annotated[int | None, _flag(
        "--harmonics", "N", _MODEL, "Candidate harmonics, 0 to 5. Default: 2.")] = None,
    scale_link: Annotated[str | None, _flag(
        "--scale-link", "LINK", _MODEL, "log (default) or identity.")] = None,
    timing: Annotated[str | None, _flag(
        "--timing", "TIME", _MODEL, "Of a maximum: mid_month (default) or instant.")] = None,
    trend: Annotated[str | None, _flag(
        "--trend", "FORM", _MODEL, "linear, exponential or exponential_quadratic.")] = None,
    covariates: Annotated[list[str] | None, _flag(
        "--covariate", "[NAME=]FILE", _MODEL, "A monthly index. May be repeated.")] = None,
    criterion: Annotated[str | None, _flag(
        "--criterion", "NAME", _MODEL, "aic (default) or bic.")] = None,
    search: Annotated[str | None, _flag(
        "--search", "KIND", _MODEL, "exhaustive (default) or fast.")] = None,
    shape_bound: Annotated[float | None, _flag(
        "--shape-bound", "LIMIT", _MODEL, "On the shape, or inf. Default: 0.5.")] = None,
    min_coverage: Annotated[float | None, _flag(
        "--min-coverage", "FRACTION", _MODEL, "Of a month. Default: 0.6; shrinkage 0.25.")] = None,
    threshold: Annotated[float | None, _flag(
        "--threshold", "VALUE", _PEAKS, "In the units of the results.")] = None,
    threshold_quantile: Annotated[float | None, _flag(
        "--threshold-quantile", "Q", _PEAKS, "Of the record. Default: 0.995.")] = None,
    separation_days: Annotated[float | None, _flag(
        "--separation-days", "DAYS", _PEAKS, "Least time between storms. Default: 3.")] = None,
    years_observed: Annotated[list[str] | None, _flag(
        "--years-observed", "1980-1999", _PEAKS, "Of a list of storms. May be repeated.")] = None,
    sectors: Annotated[list[str] | None, _flag(
        "--sectors", "N|280-340", _DESIGN, "Equal sectors, or one; may be repeated.")] = None,
    direction_variable: Annotated[str | None, _flag(
        "--direction-variable", "NAME", _DESIGN, "Its column, if it is not recognised.")] = None,
    associated_period: Annotated[bool, _flag(
        "--associated-period", None, _DESIGN, "The period that comes with each height.")] = False,
    period_variable: Annotated[str | None, _flag(
        "--period-variable", "NAME", _DESIGN, "In place of the peak period.")] = None,
    contours: Annotated[bool, _flag(
        "--contours", None, _DESIGN, "Contours of height and period.")] = False,
    individual_waves: Annotated[bool, _flag(
        "--individual-waves", None, _DESIGN, "The highest single wave and crest.")] = False,
    depth: Annotated[float | None, _flag(
        "--depth", "METRES", _DESIGN, "Of the water, for those. Default: deep.")] = None,
    events: Annotated[list[str] | None, _flag(
        "--event", "NAME=DATE", _CHECKS, "Report this storm's weight. May be repeated.")] = None,
    largest: Annotated[int | None, _flag(
        "--largest", "N", _CHECKS, "Report that of the N largest. Default: 3.")] = None,
    windows: Annotated[list[str] | None, _flag(
        "--window", "1980-1999", _CHECKS, "Refit on these years. May be repeated.")] = None,
    wind: Annotated[bool, _flag(
        "--wind", None, _CHECKS, "Study the companion wind, from the same files.")] = False,
    wind_files: Annotated[list[Path] | None, _flag(
        "--wind-file", "FILE", _CHECKS, "From this file or quoted glob. May be repeated.")] = None,
    wind_variable: Annotated[str | None, _flag(
        "--wind-variable", "NAME", _CHECKS, "The wind's column, if it is not recognised.")] = None,
    track_files: Annotated[list[Path] | None, _flag(
        "--cyclones", "FILE", _CYCLONES, "IBTrACS or HURDAT2 tracks. May be repeated.")] = None,
    lat: Annotated[float | None, _flag(
        "--lat", "DEGREES", _CYCLONES, "North: of a record, or of the place in a grid.")] = None,
    lon: Annotated[float | None, _flag(
        "--lon", "DEGREES", _CYCLONES, "East, likewise.")] = None,
    cyclone_distance_km: Annotated[float | None, _flag(
        "--cyclone-distance", "KM", _CYCLONES, "From a track. Default: 600.")] = None,
    cyclone_hours: Annotated[float | None, _flag(
        "--cyclone-hours", "HOURS", _CYCLONES, "From a maximum. Default: 24.")] = None,
    cyclone_min_wind_knots: Annotated[float | None, _flag(
        "--cyclone-min-wind", "KNOTS", _CYCLONES, "Of a storm that counts. Default: 34.")] = None,
    buoy_files: Annotated[list[Path] | None, _flag(
        "--calibrate-with", "FILE", _BUOY, "A buoy's files, or IMOS's. May be repeated.")] = None,
    model_files: Annotated[list[Path] | None, _flag(
        "--model-at-buoy", "FILE", _BUOY, "If the buoy is elsewhere. May be repeated.")] = None,
    buoy_lat: Annotated[float | None, _flag(
        "--buoy-lat", "DEGREES", _BUOY, "North, if its record does not say.")] = None,
    buoy_lon: Annotated[float | None, _flag(
        "--buoy-lon", "DEGREES", _BUOY, "East, likewise.")] = None,
    calibration_factor: Annotated[float | None, _flag(
        "--calibration-factor", "FACTOR", _BUOY, "A known one, in place of a buoy.")] = None,
    duration_hours: Annotated[float | None, _flag(
        "--duration-hours", "HOURS", _BUOY, "Of a sea state. Default: the model's step.")] = None,
    calibration_spread: Annotated[float | None, _flag(
        "--calibration-spread", "FRACTION", _BUOY, "Default: 0.05; 0.17 in shelter.")] = None,
) -> None:
    # fmt: on
    """Study the extremes of one buoy or hindcast record, and give its design values."""
    from waveatlas.cli.measurements import read_measurements, read_model_at_buoy
    from waveatlas.cli.site_files import SiteFiles
    from waveatlas.pipeline.analysis.compiling import announced
    from waveatlas.sources.indices import read_index
    from waveatlas.sources.tracks import read_tracks
    from waveatlas.study.study_site import study_site

    if buoy_files and calibration_factor is not None:
        raise WaveAtlasError("give either --calibrate-with or --calibration-factor, not both")
    if not buoy_files and (model_files or buoy_options or (buoy_lat, buoy_lon) != (None, None)):
        raise WaveAtlasError(
            "--model-at-buoy and the --buoy- options have no effect without --calibrate-with; "
            "give the buoy's file, or leave them out"
        )
    taken = signature(study_site).parameters.keys() - {"covariates", "wind"}
    options = {key: value for key, value in context.params.items() if key in taken and value != ()}
    options |= {"events": _events(events or []), "windows": list(map(_window, windows or ()))}
    options["years_observed"] = [_window(text, "--years-observed") for text in years_observed or ()]
    with held_notices() as notices:
        source = SiteFiles(files, record_options, lat, lon)
        record = source.record
        if track_files:
            options["cyclones"] = read_tracks(track_files)
        indices = [read_index(**_covariate(text)) for text in covariates or ()]
        if wind or wind_files or wind_variable:
            named = wind_variable or "wind_speed"
            of_wind = SiteFiles(wind_files, {"variable": named}, lat, lon) if wind_files else None
            options["wind"] = of_wind.record if of_wind else source.also(named, "--wind-variable")
        if buoy_files:
            position = buoy_lat, buoy_lon
            measured = read_measurements(buoy_files, record, buoy_options, position)
            options["calibrate_with"] = measured
            if model_files:
                model_there = read_model_at_buoy(model_files, record_options, measured, position)
                options["model_at_buoy"] = model_there
        else:
            options["calibrate_with"] = calibration_factor
        if sectors or direction_variable:
            kind = "wind_direction" if record.name == "wind_speed" else "wave_direction"
            named = f"{kind}={direction_variable}" if direction_variable else kind
            options["direction"] = source.also(named, "--direction-variable")
        if associated_period or period_variable or contours:
            named = period_variable or "peak_period"
            options["period"] = source.also(named, "--period-variable")
        elif individual_waves:
            options["period"] = source.if_held("peak_period", "mean_period")

    given = {key: value for key, value in options.items() if value is not None}
    try:
        with warnings.catch_warnings(action="ignore", category=WaveAtlasWarning), announced(_note):
            study = study_site(record, indices, **given)
    except WaveAtlasError as error:
        _warn(notices)  # they may be the cause
        label = str(files[0]) + (f" and {len(files) - 1} more" if files[1:] else "")
        raise WaveAtlasError(f"{label}: {error}") from error
    study = replace(study, warnings=list(dict.fromkeys([*notices, *study.warnings])))
    if out is not None:
        study.write(out, figures=not no_figures)
    if as_json or not sys.stdout.isatty():  # on a terminal, the table ends with them
        _warn(study.warnings)
    if method is None and terms is None:
        typer.echo("Note: no method was named. For design, add --method shrinkage.", err=True)
    typer.echo(json.dumps(study.to_dict(), indent=2, allow_nan=False) if as_json else study)


def _note(text: str) -> None:
    if sys.stderr.isatty():  # a script should see the same on its first run as on its next
        typer.echo(f"Note: {text}.", err=True)


def _warn(notices: list[str]) -> None:
    for notice in notices:
        typer.echo(f"Warning: {notice}", err=True)


def _covariate(text: str) -> dict[str, Any]:
    name, equals, path = text.partition("=")
    return {"path": path, "name": name} if equals and not Path(text).exists() else {"path": text}


def _events(texts: list[str]) -> dict[str, str]:
    events: dict[str, str] = {}
    for text in texts:
        name, _, date = text.rpartition("=")
        if events.setdefault(name or date, date) != date:
            raise WaveAtlasError(f"--event {text}: another event has that name; rename one")
    return events


def _window(text: str, flag: str = "--window") -> tuple[int, int]:
    if not (years := re.fullmatch(r"(\d{4})[-:](\d{4})", text.strip())):
        raise WaveAtlasError(f"{flag} {text}: is not a span of years; write it as 1980-1999")
    return int(years[1]), int(years[2])

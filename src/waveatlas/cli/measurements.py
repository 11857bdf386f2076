"""Reading what `waveatlas fit` calibrates against: a buoy's files, IMOS's, or both."""

from pathlib import Path
from typing import Any

import xarray as xr

from waveatlas.cli.record_options import as_buoy_flags, placed
from waveatlas.errors import WaveAtlasError, held_notices, warn
from waveatlas.sources.altimeter import is_altimeter_file, read_altimeter
from waveatlas.sources.quantities import find_quantity
from waveatlas.sources.records import read_record
from waveatlas.sources.records.record_files import find_record_files


def read_measurements(
    paths: list[Path],
    record: xr.DataArray,
    options: dict[str, Any],
    position: tuple[float | None, float | None],
) -> dict[str, xr.DataArray]:
    """The buoy and the satellites, by name. `options` and `position` are the buoy's."""
    tracks, others = [], []
    for path in paths:
        files = find_record_files(path)
        of_satellites = list(filter(is_altimeter_file, files))
        tracks += of_satellites
        others += [file for file in files if file not in of_satellites] if of_satellites else [path]
    measured = {"satellites": read_altimeter(tracks)} if tracks else {}
    if not others:
        if options:
            raise WaveAtlasError("a --buoy- option has no effect on IMOS's files; leave it out")
        return measured
    quantity = find_quantity(str(record.name))
    options = {"variable": quantity.name if quantity else None} | options
    try:
        with held_notices() as notices:
            buoy = read_record(others, **options)
    except WaveAtlasError as error:
        raise WaveAtlasError(as_buoy_flags(str(error))) from error
    for notice in notices:
        warn(as_buoy_flags(notice))
    return measured | {others[0].name: placed(buoy, *position, prefix="buoy-")}


def read_model_at_buoy(
    paths: list[Path],
    options: dict[str, Any],
    measured: dict[str, xr.DataArray],
    position: tuple[float | None, float | None],
) -> xr.DataArray:
    """The model's series at the buoy. If it does not say where it is, that is the buoy's place."""
    model = read_record(paths, **options)
    if "lat" in model.coords:
        return model
    for buoy in measured.values():
        if "lat" in buoy.coords and not buoy["lat"].ndim:
            position = float(buoy["lat"]), float(buoy["lon"])
    return placed(model, *position, prefix="buoy-")

"""Opening a grid for `waveatlas inspect`, whether it holds waves or pressure."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.sampling import calendars
from waveatlas.sampling.maxima import daily_maxima
from waveatlas.sources.grids.files import find_files
from waveatlas.sources.grids.forecasts import ISSUED, split_runs
from waveatlas.sources.grids.series import MissingVariableError, join, scan
from waveatlas.sources.pressure import read_pressure
from waveatlas.sources.quantities import PRESSURE
from waveatlas.sources.waves import open_waves

_MOST_DAILY_VALUES = 50_000_000


def open_any(paths: Sequence[Path], variable: str | None) -> xr.DataArray:
    """The variable that is named; else the wave height; else the pressure."""
    try:
        return open_waves(paths, variable=variable)
    except MissingVariableError as no_waves:
        if variable not in (None, PRESSURE.name):
            raise
        try:
            return _open_pressure(paths)
        except MissingVariableError:
            raise no_waves from None


def days_to_search(waves: xr.DataArray) -> xr.DataArray | None:
    """The daily maxima in which to look for a change of level, if they fit in memory."""
    days = np.unique(calendars.days_of(waves["time"].values)).size
    if waves.name == PRESSURE.name or days * waves[0].size > _MOST_DAILY_VALUES:
        return None
    try:
        return daily_maxima(waves)["maximum"]
    except WaveAtlasError:  # too coarse for maxima, which is for a fit to say
        return None


def _open_pressure(paths: Sequence[Path]) -> xr.DataArray:
    """The pressure at the files' own times, where `read_pressure` would give monthly means."""
    fields = list(scan(find_files(paths), PRESSURE, split=split_runs))
    if any(ISSUED in field.stored.coords for field in fields):
        return read_pressure(paths)  # forecasts overlap, and it alone keeps them apart
    pressure = join(fields, None, lambda field: field.locations)
    if float(pressure[0].max()) > 10_000:  # as in `read_pressure`, pascals show by their size
        pressure = pressure.copy(data=pressure.data / 100)
    return pressure

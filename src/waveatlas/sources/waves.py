"""Opening wave grids, meshes and station files as one lazy series."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sampling.calendars import list_years, months_of, years_of
from waveatlas.sources import quantities
from waveatlas.sources.grids.fields import Field
from waveatlas.sources.grids.files import Paths, describe_files, find_files
from waveatlas.sources.grids.locations import Locations, Region
from waveatlas.sources.grids.regions import crop
from waveatlas.sources.grids.series import (
    FieldPart,
    MissingVariableError,
    Period,
    check_period,
    join,
    scan,
    steps_within,
)


def open_waves(
    paths: Paths,
    *,
    variable: str | None = None,
    region: Region | None = None,
    period: Period | None = None,
) -> xr.DataArray:
    """Open wave data lazily, as (time, lat, lon) for a grid and (time, site) otherwise.

    `paths` is a file, folder or pattern, or a list of them: NetCDF, GRIB, Zarr or ZIP.
    `variable` is a name in the files, or "wave_height" (the default), "peak_period",
    "mean_period", "wave_direction" or "wind_speed". `region` maps south, north, west and east to
    degrees, and `period` is the first and last year. Values are in SI units, and a direction is
    where the waves come from, in degrees clockwise from north. Land and ice are NaN.

    Examples
    --------
    >>> import waveatlas
    >>> waveatlas.sample_data("waves").sel(time="2020").to_netcdf("waves.nc")
    >>> region = {"south": 36, "north": 42, "west": -14, "east": -10}
    >>> waveatlas.open_waves("waves.nc", region=region).shape
    (1464, 4, 3)
    """
    files = find_files(paths)
    components = [list(fields) for fields in _components(files, variable)]
    _survey(iter(components[0]), region, period, describe_files(files))
    return _combine(components, region, period)


def open_year(
    paths: Paths, year: int, *, variable: str | None = None, region: Region | None = None
) -> xr.DataArray:
    """Open one year of files that `files_by_year` has vetted. The year may be all ice."""
    components = [list(fields) for fields in _components(find_files(paths), variable)]
    return _combine(components, region, (year, year))


def files_by_year(
    paths: Paths,
    *,
    variable: str | None = None,
    region: Region | None = None,
    period: Period | None = None,
) -> dict[int, list[Path]]:
    """The files that hold each year, from their headers. Raises whatever `open_waves` would."""
    files = find_files(paths)
    years: dict[int, list[Path]] = {}
    for fields in _components(files, variable):
        for year, held_in in _survey(fields, region, period, describe_files(files)).items():
            years[year] = list(dict.fromkeys(years.get(year, []) + held_in))
    return dict(sorted(years.items()))


def _components(files: list[Path], variable: str | None) -> list[Iterator[Field]]:
    """The fields of the variable; or of both components, for a wind that is stored as a vector."""
    named = {one.name: one for one in (*quantities.SEA_STATE, quantities.WAVE_DIRECTION)}
    wanted = quantities.WAVE_HEIGHT if variable is None else named.get(variable, variable)
    if wanted is quantities.WIND_SPEED:
        try:
            next(scan(files, wanted))
        except MissingVariableError:
            return [scan(files, quantities.EASTWARD_WIND), scan(files, quantities.NORTHWARD_WIND)]
    return [scan(files, wanted)]


def _combine(
    components: list[list[Field]], region: Region | None, period: Period | None
) -> xr.DataArray:
    series = [join(fields, period, lambda field: _place(field, region)) for fields in components]
    if len(series) == 1:
        return series[0]
    try:
        east, north = xr.align(*series, join="exact")
    except ValueError as error:
        raise WaveAtlasError(
            f"{components[0][0].path}: the eastward and northward winds are not given at the same "
            "times and places. Check that no file of either is missing."
        ) from error
    speed = east.copy(data=np.hypot(east.data, north.data)).rename(quantities.WIND_SPEED.name)
    return speed.assign_attrs(long_name=quantities.WIND_SPEED.long_name)


def _place(field: Field, region: Region | None) -> Locations:
    if field.extra_dims:
        raise WaveAtlasError(
            f"{field.path}: {field.stored.name} varies along {' and '.join(field.extra_dims)} as "
            "well as time and place. Select one member or level and save it to a new file."
        )
    return crop(field.locations, region, field.path)


def _survey(
    fields: Iterator[Field], region: Region | None, period: Period | None, label: str
) -> dict[int, list[Path]]:
    """Check fields one by one, so that ZIPs are not all unpacked at once, and sort them by year."""
    held: list[np.ndarray] = []
    years: dict[int, list[Path]] = {}
    first: FieldPart | None = None
    has_sea = False
    for field in fields:
        held.append(np.unique(years_of(field.times)))
        steps = steps_within(field, period)
        if not steps.size:
            continue
        part = FieldPart(field, steps, _place(field, region))
        first = first or part
        part.check_joins(first)
        has_sea = has_sea or _has_data(part)
        for year in np.unique(years_of(part.times)):
            years.setdefault(int(year), []).append(field.path)
    check_period(np.concatenate(held), period, label)
    assert first is not None  # check_period has seen data in the period
    if not has_sea and first.field.has_flags:
        raise WaveAtlasError(
            f"{label}: every value of {first.field.stored.name} at {first.locations} is missing "
            "or flagged as bad by its provider. Use another period, or another instrument."
        )
    if not has_sea:
        raise WaveAtlasError(
            f"{label}: {first.field.stored.name} has no values at {first.locations}: the region "
            "is all land or ice. Move or widen `region` to take in open sea."
        )
    start, end = period or (min(years), max(years))
    if absent := sorted(set(range(start, end + 1)) - set(years)):
        message = f"{label}: no data for {list_years(absent)}; the other years are used."
        warn(message, stacklevel=3)
    return years


def _has_data(part: FieldPart) -> bool:
    """Search until a value turns up. Ice may cover a whole region for a season."""
    if part.locations.sites is None:  # a grid that is all land would be long to read in full
        # The middle of each month, since a model run starts from a flat sea.
        _, first, count = np.unique(months_of(part.times), return_index=True, return_counts=True)
        samples = list(part.steps[first + count // 2, None])
    else:
        samples = [part.steps[:1], part.steps]
    return any(
        not np.isnan(block.compute(scheduler="synchronous")).all()
        for steps in samples
        for block in part.field.read(steps, part.locations).blocks.ravel()
    )

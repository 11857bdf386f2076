"""Reading sea level pressure as monthly means on a chosen grid."""

import math
from functools import partial

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sampling.calendars import (
    ONE_MONTH,
    as_time_coordinate,
    days_in_months,
    is_monthly,
    list_months,
    months_of,
    seconds_of,
)
from waveatlas.sampling.checks import check_pressure, units_per_hpa
from waveatlas.sources.ensembles import on_shared_months, read_by_start
from waveatlas.sources.grids.fields import Field
from waveatlas.sources.grids.files import Paths, describe_files, find_files
from waveatlas.sources.grids.forecasts import split_runs
from waveatlas.sources.grids.locations import Locations, Region, grid_coords
from waveatlas.sources.grids.regions import Box, crop
from waveatlas.sources.grids.regrid import interpolate, regular_grid, stencils
from waveatlas.sources.grids.series import Period, join, scan, steps_within
from waveatlas.sources.grids.time_axis import calendar_name
from waveatlas.sources.quantities import PRESSURE

MIN_MONTH_COVERAGE = 0.9


def read_pressure(
    paths: Paths,
    *,
    variable: str | None = None,
    region: Region | None = None,
    resolution: float | None = None,
    period: Period | None = None,
    grid: xr.DataArray | xr.Dataset | None = None,
) -> xr.DataArray:
    """Read monthly mean sea level pressure in hPa, as (time, lat, lon), with no month skipped.

    `paths`, `region` and `period` are as for `open_waves`. With `resolution` (degrees), the
    fields are interpolated bilinearly to a grid that starts at the region's south-west corner;
    with `grid`, to the `lat` and `lon` of that object instead. Daily or finer data are averaged.
    Further dimensions, such as the members of an ensemble, are kept after `time`. Points that
    never have a value are NaN.

    A forecast's `time` is the month that a field verifies. Several forecasts lie along `start`,
    with NaN where one does not reach a month.

    Examples
    --------
    >>> import waveatlas
    >>> waveatlas.sample_data("pressure").to_netcdf("pressure.nc")
    >>> region = {"south": 25, "north": 70, "west": -60, "east": 10}
    >>> waveatlas.read_pressure("pressure.nc", region=region, resolution=5).shape
    (600, 10, 15)
    """
    return on_shared_months(read_starts(paths, variable, region, resolution, period, grid))


def read_starts(
    paths: Paths,
    variable: str | None = None,
    region: Region | None = None,
    resolution: float | None = None,
    period: Period | None = None,
    grid: xr.DataArray | xr.Dataset | None = None,
    *,
    seasons: bool = False,
) -> list[xr.DataArray]:
    """As `read_pressure`, with an array for each start of a forecast.

    With `seasons`, the files may hold only some months of each year, such as the winters.
    """
    files = find_files(paths)
    label = describe_files(files)
    wanted = PRESSURE if variable in (None, PRESSURE.name) else str(variable)
    fields = list(scan(files, wanted, PRESSURE, split_runs))
    for field in fields:
        if field.locations.sites is not None:
            raise WaveAtlasError(
                f"{field.path}: the pressure is not on a latitude-longitude grid. "
                "Interpolate it to one first, for example with `cdo remapbil`."
            )
    target = _target_grid(fields[0].locations, region, resolution, grid)
    read = partial(_read_series, region=region, target=target, seasons=seasons)
    return read_by_start(fields, period, read, label)


def _read_series(
    fields: list[Field],
    period: Period | None,
    region: Region | None,
    target: tuple[np.ndarray, np.ndarray] | None,
    seasons: bool,
) -> xr.DataArray:
    label = describe_files(list(dict.fromkeys(field.path for field in fields)))

    def place(field: Field) -> Locations:
        if target is None:
            return crop(field.locations, region, field.path)
        return stencils(field.locations, *target, field.path)[0]

    series = join(fields, period, place)
    months, means = _monthly_means(series, period, label, seasons)
    if target is not None:
        used = next(field for field in fields if steps_within(field, period).size)
        _, along_lat, along_lon = stencils(used.locations, *target, used.path)
        means = interpolate(means, along_lat, along_lon)
    coords = {**series.coords, "time": as_time_coordinate(months)}
    return xr.DataArray(
        means,
        dims=series.dims,
        coords=coords if target is None else coords | grid_coords(*target),
        name=PRESSURE.name,
        attrs=series.attrs
        | {"standard_name": "air_pressure_at_mean_sea_level", "cell_methods": "time: mean"},
    )


def _target_grid(
    source: Locations,
    region: Region | None,
    resolution: float | None,
    grid: xr.DataArray | xr.Dataset | None,
) -> tuple[np.ndarray, np.ndarray] | None:
    if grid is not None:
        if region is not None or resolution is not None:
            raise WaveAtlasError("grid: sets the region and the resolution; do not give them too.")
        return grid["lat"].values.astype(float), grid["lon"].values.astype(float)
    if resolution is None:
        return None
    if not resolution > 0:
        raise WaveAtlasError(f"resolution: must be a positive number of degrees, not {resolution}.")
    whole = Box(source.lat[0], source.lat[-1], source.lon[0], source.lon[-1])
    return regular_grid(whole if region is None else Box.of(region), resolution)


def _monthly_means(
    series: xr.DataArray, period: Period | None, label: str, seasons: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The complete months and their means. A month cut short at either end is left out."""
    times = series["time"].values
    month_of_step = months_of(times)
    months = np.arange(month_of_step[0], month_of_step[-1] + ONE_MONTH)
    position = (month_of_step - months[0]).astype(int)
    counts = np.bincount(position)
    if is_monthly(times) or (times.size == 1 and "cell_methods" in series.attrs):
        complete = counts > 0
    else:
        complete = _coverage(times, position, months) >= MIN_MONTH_COVERAGE
    if not complete.any():
        raise WaveAtlasError(f"{label}: holds no complete month of pressure. Add the missing days.")
    start, stop = int(not complete[0]), months.size - int(not complete[-1])
    held = np.unique(months[complete].astype(int) % 12)  # calendar months
    is_seasonal = seasons and held.size < 12
    if not (is_seasonal or complete[start:stop].all()):
        raise WaveAtlasError(
            f"{label}: the pressure is missing or incomplete in "
            f"{list_months(months[start:stop][~complete[start:stop]])}. Add the missing files, "
            "or choose a `period` without these months."
        )
    if period is not None:
        months_asked = np.arange(f"{period[0]:04}-01", f"{period[1] + 1:04}-01", dtype="M8[M]")
    else:
        months_asked = months
    if is_seasonal and not complete[start:stop].all():
        in_season = np.isin(months_asked.astype(int) % 12, held)
        months_asked = months_asked[in_season | np.isin(months_asked, month_of_step)]
    if (left_out := np.setdiff1d(months_asked, months[complete])).size:
        message = f"{label}: no complete month of pressure in {list_months(left_out)}; left out."
        warn(message, stacklevel=3)
    first, last = np.flatnonzero(complete)[[0, -1]]
    used = slice(*np.searchsorted(position, [first, last + 1]))
    sums = _sum_by_month(series[used], month_of_step[used], label)[complete[first : last + 1]]
    return months[complete], (sums.T / counts[complete]).T


def _coverage(times: np.ndarray, position: np.ndarray, months: np.ndarray) -> np.ndarray:
    """The fraction of each month's steps that is present, at that month's own time step."""
    seconds = np.split(seconds_of(times), np.searchsorted(position, np.arange(1, months.size)))
    covered = [month.size * np.median(np.diff(month)) if month.size > 4 else 0 for month in seconds]
    return np.array(covered) / (86400 * days_in_months(months, calendar_name(times)))


def _sum_by_month(series: xr.DataArray, months: np.ndarray, label: str) -> np.ndarray:
    """Sum in hPa, block by block, so that decades of hourly fields need little memory.

    Pascals are recognised by their size where units are absent or wrong.
    """
    position = (months - months[0]).astype(int)
    sums = np.zeros((position[-1] + 1, *series.shape[1:]))
    lowest, highest = np.empty((2, months.size))
    per_hpa = np.ones(months.size)
    holes = np.zeros(months.size, int)
    ever_held = np.zeros(series.shape[-2:], bool)
    edges = np.cumsum(series.data.chunks[0])[:-1]
    for number, steps in enumerate(np.split(np.arange(months.size), edges)):
        block = series.data.blocks[number].compute(scheduler="synchronous")
        space = tuple(range(1, block.ndim))
        lowest[steps], highest[steps] = np.fmin.reduce(block, space), np.fmax.reduce(block, space)
        absent = np.isnan(block)
        holes[steps] = absent.sum(space)
        ever_held |= ~absent.all(tuple(range(block.ndim - 2)))
        per_hpa[steps] = units_per_hpa(lowest[steps])
        if (per_hpa[steps] != 1).any():
            block = block / np.expand_dims(per_hpa[steps], space)
        held, starts = np.unique(position[steps], return_index=True)
        sums[held] += np.add.reduceat(block, starts, dtype=float)
    _check_holes(holes, ever_held, math.prod(series.shape[1:-2]), months, label)
    check_pressure(lowest / per_hpa, highest / per_hpa, months, label)
    if (per_hpa != 1).any():
        message = (
            f"{label}: the pressure is not labelled as pascals but is of that size; converted."
        )
        warn(message, stacklevel=4)
    return sums


def _check_holes(
    holes: np.ndarray, ever_held: np.ndarray, members: int, months: np.ndarray, label: str
) -> None:
    """Points that never have a value, such as those under high ground, are masked. Gaps are not."""
    masked = int((~ever_held).sum())
    if (holed := (holes > masked * members) | ~ever_held.any()).any():
        raise WaveAtlasError(
            f"{label}: the pressure has missing values in {list_months(np.unique(months[holed]))}."
            " Choose a `region` and `period` where it is complete."
        )
    if masked:
        message = f"{label}: {masked:,} of {ever_held.size:,} points never have a value; masked."
        warn(message, stacklevel=5)

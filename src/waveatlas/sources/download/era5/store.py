"""ERA5 from ECMWF's Zarr store, which has no queue.

A chunk holds many years of a few cells. So all the missing years that begin in one chunk are made
together: their chunks are fetched into the cache, and then copied into a file for each year.
"""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.backlog import Arrival, Order
from waveatlas.sources.download.cache import Cache
from waveatlas.sources.download.cds_account import find_account
from waveatlas.sources.download.era5.catalogue import (
    FIELDS,
    FINAL_AFTER,
    PUBLISHED_AFTER,
    credit,
    file_name,
    grid_lines,
    published_days,
)
from waveatlas.sources.download.request import DownloadSize, Fetched, Request, describe, today
from waveatlas.sources.download.retry import RUN_AGAIN

if TYPE_CHECKING:
    from waveatlas.sources.download.era5.cube import Cube

# Variable: the chunks that the store is known to use. Only `estimate` relies on them.
EXPECTED = {
    **dict.fromkeys(("swh", "mwp", "mwd"), (135_168, 2, 4)),
    **dict.fromkeys(("u10", "v10"), (67_584, 4, 4)),
}
FIRST_DAY = date(1940, 1, 1)
LONGEST_LAG = 2 * PUBLISHED_AFTER  # a store that is further behind lacks what the queue has
VALUES_IN_MEMORY = 2**25
STEPS_PER_CHUNK = 512  # of the files that are written

Pack = dict[Request, np.ndarray]  # years that are made together, each with its steps in the store


class Unsuitable(Exception):
    """The store cannot give these `years`, so they have to come through the queue."""

    def __init__(self, reason: object, years: list[Request]) -> None:
        # The run goes on, so it need not be started again.
        super().__init__(str(reason).removesuffix(RUN_AGAIN).rstrip(".") + ".")
        self.years = years


def _coordinates(request: Request) -> Any:
    """The latitudes and longitudes of its cells, or else of its grid's lines."""
    return np.transpose(request.cells) if request.cells else grid_lines(request)


def estimate(years: list[Request]) -> DownloadSize:
    request = years[0]
    hours, rows, columns = EXPECTED[request.variable]
    in_time = {
        24 * (day - FIRST_DAY).days // hours
        for year in years
        for day in (year.until.replace(month=1, day=1), min(year.until + timedelta(1), today()))
    }
    step = FIELDS[request.variable][1]
    lat, lon = _coordinates(request)
    row = (np.round((lat + 90) / step) // rows).tolist()
    column = (np.round((lon + 180) % 360 / step) // columns).tolist()
    places = (
        len(set(zip(row, column, strict=True))) if request.cells else len({*row}) * len({*column})
    )
    count = len(in_time) * places
    return DownloadSize(count, count * 4 * hours * rows * columns, "from ECMWF's store")


def fetch_years(order: Order, address: str) -> list[Arrival]:
    from waveatlas.sources.download.era5.cube import Cube

    account, request = find_account(order.settings), order.request
    try:
        cube = Cube.open(order, address, account)
    except WaveAtlasError as error:
        raise Unsuitable(error, order.missing) from None
    steps = {year: found for year in order.missing if (found := _steps(cube, year)).size}
    if request not in steps:
        lacking = [year for year in order.missing if year not in steps]
        first, last = cube.times[[0, -1]].astype("M8[D]")
        raise Unsuitable(f"it lacks some of the hours, and runs from {first} to {last}", lacking)

    begins_in = {year: found[0] // cube.chunks[0] for year, found in steps.items()}
    pack = {year: found for year, found in steps.items() if begins_in[year] == begins_in[request]}
    what = describe(list(pack))
    try:
        # Other regions share chunks with this one.
        with Cache(order.settings.cache_folder()).writing(f"era5-store-{request.variable}", what):
            pack = _fetch_whole_years(cube, pack, what)
            files = _write(cube, pack, order.folder)
    except WaveAtlasError as error:
        raise Unsuitable(error, list(pack)) from None
    if not order.keep:
        cube.keep_only([found for year, found in steps.items() if year not in pack])
    # The store does not mark the preliminary release.
    final = {year: min(year.until, today() - FINAL_AFTER) for year in pack}
    return [
        Arrival(year, [files[year]], Fetched(final[year], credit(year.dataset))) for year in pack
    ]


def _steps(cube: "Cube", year: Request) -> np.ndarray:
    """Where the year's times are in the store; nowhere, if it lacks any that it should have."""
    end = min(year.until, today() - PUBLISHED_AFTER) + timedelta(1)
    step = np.timedelta64(year.step_hours or 1, "h")
    wanted = np.arange(f"{year.year}-01-01", str(end), step, dtype="M8[s]")
    steps = np.searchsorted(cube.times, wanted).clip(max=cube.times.size - 1)
    found = cube.times[steps] == wanted
    due = wanted < np.datetime64(today() - LONGEST_LAG)
    return steps[found] if found[due].all() else steps[:0]


def _cells(cube: "Cube", request: Request) -> tuple[np.ndarray, ...]:
    """The row and the column of each cell that is wanted."""
    rows, columns = cube.locate(*_coordinates(request))
    return (rows, columns) if request.cells else np.meshgrid(rows, columns, indexing="ij")


def _fetch_whole_years(cube: "Cube", pack: Pack, what: str) -> Pack:
    """Fetch the chunks, and return the years that have no gap. The order's own must be one."""
    from waveatlas.sources.download.era5.gaps import find_gaps

    request, steps = cube.order.request, np.concatenate(list(pack.values()))
    rows, columns = _cells(cube, request)
    cube.fetch(steps, rows, columns, what)
    gaps = find_gaps(cube, steps, rows, columns)
    gaps = gaps[cube.times[gaps] < np.datetime64(today() - LONGEST_LAG)]  # the rest are only late
    lacking = [year for year, found in pack.items() if np.isin(found, gaps).any()]
    if request in lacking:
        first, last = cube.times[gaps[[0, -1]]].astype("M8[h]")
        reason = f"it has blank hours from {first} to {last}, which its maps do not show to be ice"
        raise Unsuitable(reason, lacking)
    return {year: found for year, found in pack.items() if year not in lacking}


def _write(cube: "Cube", pack: Pack, folder: Path) -> dict[Request, Path]:
    import netCDF4

    request, steps = next(iter(pack)), np.concatenate(list(pack.values()))
    rows, columns = _cells(cube, request)
    paths = {year: folder / file_name(year, published_days(year)) for year in pack}
    band = 1 if request.cells else cube.chunks[1]
    width = min(rows.shape[-1], max(1, VALUES_IN_MEMORY // (steps.size * band)))
    ends = np.cumsum([found.size for found in pack.values()])
    with ExitStack() as open_files:
        fields = []
        for year, found in pack.items():
            file = open_files.enter_context(netCDF4.Dataset(paths[year], "w"))
            fields.append(_new_field(file, year, cube, found, width))
        for tile in _tiles(rows, band, width):
            values = cube.read(steps, rows[tile], columns[tile])
            for field, part in zip(fields, np.split(values, ends[:-1]), strict=True):
                field[:, *tile] = part
    return paths


def _tiles(rows: np.ndarray, band: int, width: int) -> Iterator[tuple[slice, ...]]:
    """Pieces of a list of cells, or of a grid, in which case none spans two rows of chunks."""
    across = [slice(start, start + width) for start in range(0, rows.shape[-1], width)]
    if rows.ndim == 1:
        yield from ((piece,) for piece in across)
        return
    starts = np.flatnonzero(np.diff(rows[:, 0] // band, prepend=-1))
    for start, stop in zip(starts, [*starts[1:], len(rows)], strict=True):
        yield from ((slice(start, stop), piece) for piece in across)


def _new_field(file: Any, year: Request, cube: "Cube", steps: np.ndarray, width: int) -> Any:
    """The empty variable of a new file, in chunks that each tile fills whole."""
    lat, lon = _coordinates(year)
    axes = {
        "time": (cube.times[steps].astype("i8"), "seconds since 1970-01-01"),
        "latitude": (lat, "degrees_north"),
        "longitude": (lon, "degrees_east"),
    }
    for name, (values, units) in axes.items():
        dim = "site" if year.cells and name != "time" else name
        if dim not in file.dimensions:
            file.createDimension(dim, values.size)
        file.createVariable(name, values.dtype, dim).units = units
        file[name][:] = values
    chunks = (min(STEPS_PER_CHUNK, steps.size), *(() if year.cells else (1,)), width)
    field = file.createVariable(
        year.variable,
        "f4",
        tuple(file.dimensions),
        zlib=True,
        complevel=1,
        chunksizes=chunks,
        chunk_cache=4 * math.prod(chunks),  # by default, each open file would hold many MB
        fill_value=np.nan,
    )
    field.setncatts(cube.attrs | ({"coordinates": "latitude longitude"} if year.cells else {}))
    return field

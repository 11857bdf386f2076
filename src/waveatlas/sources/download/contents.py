"""Telling a whole file of data from a cut one, or from an error page sent with status 200."""

from datetime import date, datetime, timedelta
from itertools import compress
from pathlib import Path
from typing import NamedTuple

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.retry import PassingFailure
from waveatlas.sources.grids.netcdf3 import check_complete
from waveatlas.sources.limits import read_bytes


class Stamps(NamedTuple):
    """The times of a file's fields, and those among them that are ERA5's preliminary release."""

    times: list[datetime]
    preliminary: list[datetime]


def end_of_month(day: date) -> date:
    return (date(day.year, day.month, 28) + timedelta(4)).replace(day=1) - timedelta(1)


def _refuse_web_page(path: Path) -> None:
    with path.open("rb") as file:
        if file.read(1024).removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<"):
            raise PassingFailure("the server sent a web page in place of the data")


def whole_text(path: Path) -> str:
    """The text of a table, gzipped or not."""
    _refuse_web_page(path)
    try:
        return read_bytes(path).decode("latin-1")
    except WaveAtlasError:
        raise PassingFailure("the gzip file is damaged or cut short") from None


def netcdf_stamps(path: Path, variable: str) -> Stamps:
    """The times at which a NetCDF file holds `variable`."""
    import netCDF4
    import numpy as np

    _refuse_web_page(path)
    try:
        check_complete(path)
        dataset = netCDF4.Dataset(path)
    except (OSError, WaveAtlasError):
        raise PassingFailure("what came is not a whole NetCDF file") from None
    with dataset:
        found = dataset.variables
        clock = found.get("valid_time", found.get("time"))
        if variable not in found or clock is None or not clock.size:
            raise PassingFailure(f"what came holds no {variable} in time, but {', '.join(found)}")
        decoded = netCDF4.num2date(clock[:].ravel(), clock.units, only_use_cftime_datetimes=False)
        times = list(np.asarray(decoded).ravel())
        releases = np.ravel(found["expver"][...]) if "expver" in found else np.ones(1)
        preliminary = [int(release) != 1 for release in releases]
        if "expver" not in found or found["expver"].dimensions != clock.dimensions:
            preliminary = [any(preliminary)] * len(times)
        return Stamps(times, list(compress(times, preliminary)))

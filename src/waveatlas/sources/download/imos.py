"""Altimeter wave heights from Australia's Integrated Marine Observing System."""

import logging
import math
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import count, product
from pathlib import Path

import requests

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.request import Area, DownloadSize, Fetched, Request, today
from waveatlas.sources.download.retry import PassingFailure
from waveatlas.sources.download.web import NotFound, fetch_file

MISSIONS = (
    *("GEOSAT", "ERS-1", "TOPEX", "ERS-2", "GFO", "JASON-1", "ENVISAT", "JASON-2", "CRYOSAT-2"),
    *("HY-2", "SARAL", "JASON-3", "SENTINEL-3A", "SENTINEL-3B", "HY-2B", "CFOSAT", "SENTINEL-6A"),
    "SWOT",
)
MOST_SQUARES = 250  # about a gigabyte; a smooth factor gains little from more

_FILE_BYTES = 0.21e6  # the mean of 52 files off Spain and New Zealand
_LAST_LATITUDE = 82  # of any orbit
_AROUND_KM = 50  # of a station
_DELAY = timedelta(365)  # until IMOS has calibrated a day's passes

log = logging.getLogger(__name__)
Square = tuple[int, int]  # its southern edge, and its western in degrees east from 0 to 359


def region_request(region: dict[str, float], last_year: int) -> Request:
    """All missions' passes over a region."""
    return _request(last_year, Area.around(region, 1), ())


def stations_request(positions: Iterable[tuple[float, float]], last_year: int) -> Request:
    """All missions' passes near these latitudes and longitudes."""
    near: set[Square] = set()
    for lat, lon in positions:
        rise = _AROUND_KM / 111.2
        run = rise / max(math.cos(math.radians(lat)), 0.1)
        near |= {*_squares_in(Area(lat + rise, lon - run, lat - rise, lon + run))}
    return _request(last_year, None, tuple(sorted(near)))


def _request(last_year: int, area: Area | None, cells: tuple[Square, ...]) -> Request:
    # Waves that run to this year would otherwise have every file fetched again each day.
    until = date(min(last_year, today().year - 2), 12, 31)
    return Request("imos", "DM00", "altimeter", until, until + _DELAY, area=area, cells=cells)


def squares(request: Request) -> list[Square]:
    """The one-degree squares to fetch: of a large region, every second or third each way."""
    if request.area is None:
        return [(int(south), int(west)) for south, west in request.cells]
    thinned = (_squares_in(request.area, stride) for stride in count(1))
    return next(chosen for chosen in thinned if len(chosen) <= MOST_SQUARES)


def _squares_in(area: Area, stride: int = 1) -> list[Square]:
    def edges(low: float, high: float) -> range:
        every = range(math.floor(low), max(math.ceil(high), math.floor(low) + 1))
        return every[(len(every) - 1) % stride // 2 :: stride]

    rows = edges(max(area.south, -_LAST_LATITUDE), min(area.north, _LAST_LATITUDE))
    return [(south, west % 360) for south in rows for west in edges(area.west, area.east)]


def address(mission: str, square: Square) -> str:
    """Where a file lies below the base URL. Folders are of 20°, named by the same two edges."""
    south, west = square
    side = "S" if south < 0 else "N"
    folder = f"{abs(south // 20 * 20):03}{side}_{west // 20 * 20:03}E"
    name = f"IMOS_SRS-Surface-Waves_MW_{mission}_FV02_{abs(south):03}{side}-{west:03}E-DM00.nc"
    return f"{mission}/{folder}/{name}"


def estimate(wanted: list[Request], settings: DownloadSettings) -> DownloadSize:
    """At most: land has no files, and some missions miss a square."""
    n_squares = sum(len(squares(request)) for request in wanted)
    files = n_squares * len(MISSIONS)
    return DownloadSize(files, files * _FILE_BYTES, f"at most, for {n_squares} one-degree squares")


def fetch(request: Request, folder: Path, settings: DownloadSettings) -> Fetched:
    """Fetch every file that exists. Those of a run that was cut short are not fetched again."""
    from waveatlas.sources.altimeter import IMOS_CREDIT

    finished, base = folder / ".finished", settings.url("imos")
    finished.mkdir(exist_ok=True)
    places = [address(mission, square) for square, mission in product(squares(request), MISSIONS)]
    with requests.Session() as session:
        for number, place in enumerate(places, start=1):
            name = Path(place).name
            if not (finished / name).exists():
                try:
                    fetch_file(f"{base}/{place}", folder / name, _check, settings, session=session)
                except NotFound:
                    continue
                finally:
                    if number % 200 == 0:
                        log.info("%s: %d of %d files asked for", request, number, len(places))
                (folder / name).replace(finished / name)
    files = list(finished.iterdir())
    if not files:
        raise WaveAtlasError(
            f"calibration.altimeter: {base} has no file of the waves' region, such as "
            f"{places[-1]}. If the region is at sea, IMOS has moved: name its address as "
            "downloads.urls.imos."
        )
    for file in files:
        file.replace(folder / file.name)
    return Fetched(today() - _DELAY, IMOS_CREDIT)


def _check(path: Path) -> None:
    from waveatlas.sources.altimeter import is_altimeter_file
    from waveatlas.sources.grids.netcdf3 import check_complete

    try:
        check_complete(path)
    except WaveAtlasError:
        raise PassingFailure("the file is cut short") from None
    if not is_altimeter_file(path):
        raise PassingFailure("what came is not a whole file of altimeter data")

"""ERA5 pressure, waves and wind: a request for each variable and year, split when refused."""

import logging
import tempfile
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.cds import DataStore, NotYetPublished, TooLarge, find_account
from waveatlas.sources.download.contents import Stamps, end_of_month, netcdf_stamps
from waveatlas.sources.download.request import Area, Fetched, Request, today
from waveatlas.sources.download.retry import PassingFailure
from waveatlas.sources.limits import ZIP_MAGIC, unpack_zip

FIRST_YEAR = 1940
HOURLY = "reanalysis-era5-single-levels"
MONTHLY = "reanalysis-era5-single-levels-monthly-means"
DOIS = {HOURLY: "10.24381/cds.adbb2d47", MONTHLY: "10.24381/cds.f17050d7"}

# Name in the file: name in a request, and degrees between grid lines.
FIELDS = {
    "msl": ("mean_sea_level_pressure", 0.25),
    "swh": ("significant_height_of_combined_wind_waves_and_swell", 0.5),
    "pp1d": ("peak_wave_period", 0.5),
    "mwp": ("mean_wave_period", 0.5),
    "u10": ("10m_u_component_of_wind", 0.25),
    "v10": ("10m_v_component_of_wind", 0.25),
}
VARIABLES = {
    "wave_height": ("swh",),
    "peak_period": ("pp1d",),
    "mean_period": ("mwp",),
    "wind_speed": ("u10", "v10"),
}

PUBLISHED_AFTER = timedelta(7)  # the preliminary release runs five or six days behind
FINAL_AFTER = timedelta(100)  # and is replaced within three months

log = logging.getLogger(__name__)
check_account = find_account


def pressure_request(year: int, region: Mapping[str, float]) -> Request:
    return _request(MONTHLY, "msl", year, region, None)


def wave_requests(
    variable: str, year: int, region: Mapping[str, float], step_hours: int
) -> list[Request]:
    names = next((names for key, names in VARIABLES.items() if variable in (key, *names)), None)
    if names is None:
        raise WaveAtlasError(
            f"waves.variable: ERA5 has no {variable!r}. Choose from {', '.join(VARIABLES)}."
        )
    return [_request(HOURLY, name, year, region, step_hours) for name in names]


def _request(
    dataset: str, name: str, year: int, region: Mapping[str, float], step_hours: int | None
) -> Request:
    until = date(year, 12, 31)
    return Request(
        "era5",
        dataset,
        name,
        until=until,
        settles=until + FINAL_AFTER,
        year=year,
        area=Area.around(region, grid=FIELDS[name][1]),  # off the grid, the CDS may interpolate
        step_hours=step_hours,
        bulky=dataset == HOURLY,
    )


def published_days(request: Request) -> list[date]:
    """The days of the request's year that the CDS should hold; for monthly means, each day 1."""
    first, last = date(request.until.year, 1, 1), min(request.until, today() - PUBLISHED_AFTER)
    days = [first + timedelta(n) for n in range((last - first).days + 1)]
    if request.dataset == MONTHLY:
        return [day for day in days if day.day == 1 and end_of_month(day) <= last]
    return days


def fetch(request: Request, folder: Path, settings: DownloadSettings) -> Fetched:
    store = DataStore(request.dataset, request, settings)
    days = published_days(request)
    # A request is every combination of its months and days, so a month under way goes alone.
    ended = [day for day in days if request.dataset == MONTHLY or end_of_month(day) <= days[-1]]
    final: set[datetime] = set()
    for span in filter(None, (ended, days[len(ended) :])):
        for stamps in _fetch_span(store, request, span, folder):
            final.update(set(stamps.times) - set(stamps.preliminary))
    if not any(folder.iterdir()):
        raise WaveAtlasError(f"{request}: is not published yet. End the period a year earlier.")

    through = None
    for day in days:
        if not final.issuperset(_times(request, [day])):
            break
        through = end_of_month(day) if request.dataset == MONTHLY else day
    return Fetched(through, _credit(request.dataset))


def _fetch_span(
    store: DataStore, request: Request, days: list[date], folder: Path
) -> Iterator[Stamps]:
    """Fetch whole months, or days of one month, halving the span for as long as it is refused."""
    target = folder / f"{request.variable}-{days[0]:%Y%m%d}-{days[-1]:%Y%m%d}.nc"
    try:
        yield store.retrieve(
            _inputs(request, days), target, lambda path: _examine(path, request, days)
        )
    except NotYetPublished:
        if days[0] < today() - FINAL_AFTER:
            raise
    except TooLarge:
        if len(days) == 1:
            raise
        starts = [n for n, day in enumerate(days) if day.day == 1]
        middle = starts[len(starts) // 2] if len(starts) > 1 else len(days) // 2
        log.info("%s: %s to %s is too large; asking for its halves", request, days[0], days[-1])
        yield from _fetch_span(store, request, days[:middle], folder)
        yield from _fetch_span(store, request, days[middle:], folder)


def _hours(request: Request) -> range:
    return range(0, 24, request.step_hours or 24)


def _times(request: Request, days: list[date]) -> set[datetime]:
    return {datetime.combine(day, time(hour)) for day in days for hour in _hours(request)}


def _inputs(request: Request, days: list[date]) -> dict[str, Any]:
    monthly = request.dataset == MONTHLY
    return {
        "product_type": ["monthly_averaged_reanalysis" if monthly else "reanalysis"],
        "variable": [FIELDS[request.variable][0]],
        "year": [str(request.year)],
        "month": sorted({f"{day:%m}" for day in days}),
        **({} if monthly else {"day": sorted({f"{day:%d}" for day in days})}),
        "time": [f"{hour:02}:00" for hour in _hours(request)],
        "area": request.area,
        "data_format": "netcdf",
        "download_format": "unarchived",
    }


def _examine(path: Path, request: Request, days: list[date]) -> Stamps:
    """Check that a result holds every field asked for, except ones that may be late."""
    with path.open("rb") as file:
        zipped = file.read(4) == ZIP_MAGIC  # which the CDS may send in spite of `unarchived`
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        members = unpack_zip(path, Path(scratch)) if zipped else [path]
        parts = [netcdf_stamps(member, request.variable) for member in members]
    times = [stamp for part in parts for stamp in part.times]
    due = _times(request, [day for day in days if day < today() - FINAL_AFTER])
    if missing := due.difference(times):
        raise PassingFailure(f"the result lacks {len(missing)} fields, from {min(missing)} on")
    return Stamps(times, [stamp for part in parts for stamp in part.preliminary])


def _credit(dataset: str) -> str:
    return (
        f"Contains modified Copernicus Climate Change Service information {today().year}: ERA5 "
        f"(Hersbach et al. 2020), https://doi.org/{DOIS[dataset]}, CC BY. Neither the European "
        "Commission nor ECMWF is responsible for any use that may be made of it."
    )

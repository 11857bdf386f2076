"""Standard meteorological records of NOAA's National Data Buoy Center."""

import re
from datetime import date, timedelta
from pathlib import Path

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError
from waveatlas.sampling.calendars import MONTHS
from waveatlas.sources.download.contents import whole_text
from waveatlas.sources.download.request import DownloadSize, Fetched, Request, today
from waveatlas.sources.download.retry import PassingFailure
from waveatlas.sources.download.web import NotFound, fetch_file

FIRST_YEAR = 1970
CREDIT = "Buoy data from the NOAA National Data Buoy Center, https://www.ndbc.noaa.gov."


def last_day(section: object) -> date:
    return today() - timedelta(7)


def station_request(station: str, year: int) -> Request:
    if not re.fullmatch(r"[0-9A-Za-z]{4,7}", station):
        raise WaveAtlasError(
            f"waves.stations: {station!r} is not an NDBC station. "
            "Use its identifier, such as 44005 or BUZM3."
        )
    until = date(year, 12, 31)
    # A year's monthly files are joined into one at some time in the next spring.
    return Request("ndbc", "stdmet", station.lower(), until, until + timedelta(180), year=year)


def estimate(years: list[Request], settings: DownloadSettings) -> DownloadSize:
    """A year of hourly rows is 0.2 MB gzipped. Some stations report six times as often."""
    return DownloadSize(
        sum(1 if today() > year.settles else 12 for year in years), 0.2e6 * len(years)
    )


def fetch(request: Request, folder: Path, settings: DownloadSettings) -> Fetched:
    """Fetch a year's file, or its months while there is none. A year may have no file at all."""
    station, year = request.variable, request.until.year

    def fetch_first(name: str, *places: str) -> bool:
        for place in places:
            target = folder / (name + "".join(Path(place).suffixes))
            try:
                fetch_file(f"{settings.url('ndbc')}/{place}", target, _check_table, settings)
            except NotFound:
                continue
            return True
        return False

    name = f"{station}h{year}"
    if today() > request.until and fetch_first(name, f"historical/stdmet/{name}.txt.gz"):
        return Fetched(request.until, CREDIT)
    if today() <= request.settles:
        for number, month in enumerate(MONTHS, start=1):
            if date(year, number, 1) < today().replace(day=1):
                # Clients disagree on whether October is `a` or `10`; the latest month is undated.
                codes = dict.fromkeys((f"{number:x}", str(number)))
                dated = [f"stdmet/{month}/{station}{code}{year}.txt.gz" for code in codes]
                fetch_first(f"{name}-{number:02}", *dated, f"stdmet/{month}/{station}.txt")
    return Fetched(None, CREDIT)


def _check_table(path: Path) -> None:
    if not path.stat().st_size:
        raise PassingFailure("the server sent nothing")
    text = whole_text(path)
    if not text.strip():
        path.unlink()  # NDBC holds some empty years
    elif not re.match(r"\s*#?YY(YY)?\s+MM\s", text):
        raise PassingFailure("what came is not an NDBC table")
    elif path.suffix != ".gz" and not text.endswith("\n"):
        raise PassingFailure("the table is cut short")

"""Monthly sea level pressure of the NCEP/NCAR Reanalysis 1: one global file, no account."""

from datetime import date
from pathlib import Path

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import warn
from waveatlas.sources.download.contents import end_of_month, netcdf_stamps
from waveatlas.sources.download.request import DownloadSize, Fetched, Request
from waveatlas.sources.download.web import fetch_file

FIRST_YEAR = 1948
LAST_DAY = date(2026, 2, 28)  # production stopped on 18 March 2026
FILE = "Monthlies/surface/slp.mon.mean.nc"
CREDIT = (
    "NCEP/NCAR Reanalysis 1 data provided by the NOAA PSL, Boulder, Colorado, USA, "
    "https://psl.noaa.gov (Kalnay et al. 1996)."
)


def last_day(section: object) -> date:
    return LAST_DAY


def pressure_request(year: int, region: object = None) -> Request:
    if year == LAST_DAY.year:
        notice = "NCEP/NCAR pressure ends for good in February 2026; `source: era5` goes on."
        warn(f"pressure.period: {notice}")
    until = min(date(year, 12, 31), LAST_DAY)
    return Request("ncep", FILE, "slp", until=until, settles=until)


def estimate(requests: list[Request], settings: DownloadSettings) -> DownloadSize:
    months = 12 * (LAST_DAY.year - FIRST_YEAR) + LAST_DAY.month
    return DownloadSize(1, 4 * 73 * 144 * months)


def fetch(request: Request, folder: Path, settings: DownloadSettings) -> Fetched:
    stamps = fetch_file(
        f"{settings.url('ncep')}/{request.dataset}",
        folder / Path(request.dataset).name,
        lambda path: netcdf_stamps(path, request.variable),
        settings,
    )
    return Fetched(end_of_month(max(stamps.times)), CREDIT)

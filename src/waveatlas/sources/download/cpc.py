"""Monthly climate indices of NOAA's Climate Prediction Center."""

import re
from datetime import date, timedelta
from pathlib import Path

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.contents import end_of_month, whole_text
from waveatlas.sources.download.request import DownloadSize, Fetched, Request
from waveatlas.sources.download.retry import PassingFailure
from waveatlas.sources.download.web import fetch_file

# NAO, EA and PNA come from one table, so that they share a method and a base period.
FILES = {"nao": "tele_index.nh", "ea": "tele_index.nh", "pna": "tele_index.nh", "soi": "soi"}
CREDIT = "Climate indices from the NOAA Climate Prediction Center, https://www.cpc.ncep.noaa.gov."


def index_request(name: str, last_year: int) -> Request:
    if name.lower() not in FILES:
        raise WaveAtlasError(
            f"indices.{name}: the CPC indices are {', '.join(FILES)}. "
            "For any other, give the path of a file."
        )
    file, until = FILES[name.lower()], date(last_year, 12, 31)
    return Request("cpc", file, Path(file).stem, until=until, settles=until + timedelta(45))


def estimate(requests: list[Request], settings: DownloadSettings) -> DownloadSize:
    return DownloadSize(1, 70e3)


def fetch(request: Request, folder: Path, settings: DownloadSettings) -> Fetched:
    address, last_month = (
        ("soi", _last_soi_month) if request.dataset == "soi" else ("cpc", _last_pattern_month)
    )
    url = f"{settings.url(address)}/{request.dataset}"
    return Fetched(fetch_file(url, folder / request.dataset, last_month, settings), CREDIT)


def _rows(text: str) -> list[str]:
    rows = re.findall(r"^ *(\d{4}[ -].*)", text, flags=re.MULTILINE)
    if not rows or len(rows[-1].rstrip()) < len(rows[0].rstrip()):
        raise PassingFailure("what came is not a whole table of indices")
    return rows


def _last_pattern_month(path: Path) -> date:
    """`tele_index.nh` has a row a month, which begins with year and month."""
    year, month = _rows(whole_text(path))[-1].split()[:2]
    return end_of_month(date(int(year), int(month), 1))


def _last_soi_month(path: Path) -> date:
    """The standardized table of `soi` has a row a year, with -999.9 for months yet to come."""
    months = [
        date(int(row[:4]), month, 1)
        for row in _rows(whole_text(path).partition("STANDARDIZED")[2])
        for month, value in enumerate(re.findall(r"-?\d+\.\d", row[4:])[:12], start=1)
        if float(value) > -999
    ]
    if not months:
        raise PassingFailure("the table holds no value")
    return end_of_month(max(months))

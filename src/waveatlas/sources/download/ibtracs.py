"""Cyclone tracks of NOAA's IBTrACS: a file for each basin, and no account."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from waveatlas.config.downloads import DownloadSettings
from waveatlas.sampling.basins import BASINS, basin_of
from waveatlas.sources.download.contents import whole_text
from waveatlas.sources.download.request import Area, DownloadSize, Fetched, Request, today
from waveatlas.sources.download.retry import PassingFailure
from waveatlas.sources.download.web import fetch_file

CREDIT = "Cyclone tracks from IBTrACS, NOAA NCEI (Knapp et al. 2010)."

_FILES = dict(zip(BASINS, ("NA", "EP", "WP", "NI", "SI", "SP"), strict=True))
_BYTES = {"ALL": 330e6, "since1980": 140e6, "WP": 114e6}  # roughly; any other is taken as 60 MB
_DELAY = timedelta(7)  # within which a storm reaches the files


def track_requests(
    regions: Sequence[Mapping[str, float]], distance_km: float, period: tuple[int, int] | None
) -> list[Request]:
    """The files of the basins within reach of the regions; or, if none is, that of the world."""
    margin, basins = distance_km / 90, set()  # degrees, with room for the meridians' convergence
    for north, west, south, east in map(Area.around, regions):
        lat, lon = (
            np.arange(south - margin, north + margin),
            np.arange(west - margin, east + margin),
        )
        basins |= set(np.unique(basin_of(lat[:, None], lon))) - {-1}
    world = "since1980" if period and period[0] >= 1980 else "ALL"
    names = [list(_FILES.values())[index] for index in sorted(basins)] or [world]
    until = date(period[1] if period else today().year, 12, 31)
    return [
        Request("ibtracs", f"ibtracs.{name}.list.v04r01.csv", name, until, until + _DELAY)
        for name in names
    ]


def estimate(requests: list[Request], settings: DownloadSettings) -> DownloadSize:
    return DownloadSize(1, _BYTES.get(requests[0].variable, 60e6))


def fetch(request: Request, folder: Path, settings: DownloadSettings) -> Fetched:
    url = f"{settings.url('ibtracs')}/{request.dataset}"
    fetch_file(url, folder / request.dataset, _check, settings)
    return Fetched(today() - _DELAY, CREDIT)


def _check(path: Path) -> None:
    text = whole_text(path).rstrip()
    header, last = text[: text.find("\n")], text[text.rfind("\n") :]
    if "ISO_TIME" not in header or last.count(",") != header.count(","):
        raise PassingFailure("what came is not a whole table of tracks")

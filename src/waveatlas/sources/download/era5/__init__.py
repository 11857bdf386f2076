"""ERA5 pressure, waves and wind: from ECMWF's Zarr store, or else through the CDS's queue."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

from waveatlas.config.downloads import ADDRESSES, DownloadSettings
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sources.download import cds_account
from waveatlas.sources.download.backlog import Arrival, Order
from waveatlas.sources.download.era5 import queue, store
from waveatlas.sources.download.era5.catalogue import (
    FIELDS,
    FINAL_AFTER,
    HOURLY,
    MONTHLY,
    PUBLISHED_AFTER,
    VARIABLES,
)
from waveatlas.sources.download.request import Area, DownloadSize, Request, today

FIRST_YEAR = 1940
LARGE_DOWNLOAD = 5e9  # bytes of one variable from the store
_PEAK_PERIOD = "The store has no peak period, so that always comes through the queue"

log = logging.getLogger(__name__)
check_account = cds_account.find_account


def last_day(section: object) -> date:
    return today() - PUBLISHED_AFTER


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


def store_address(settings: DownloadSettings) -> str | None:
    """Where the store is, or None if all is to come through the queue.

    The key of a mirror of the CDS is not ECMWF's to see, unless the store is named as well.
    """
    if settings.era5_route == "queue":
        return None
    mirrored = cds_account.find_address(settings) != ADDRESSES["cds"][1]
    return settings.mirror("era5_store") if mirrored else settings.url("era5_store")


def estimate(years: list[Request], settings: DownloadSettings) -> DownloadSize:
    queued = queue.estimate(years)
    if years[0].dataset != HOURLY or not store_address(settings):
        return queued
    if years[0].variable not in store.EXPECTED:
        return queued._replace(advice=f"{_PEAK_PERIOD}, where each request can wait for hours.")
    stored = store.estimate(years)
    if stored.size < LARGE_DOWNLOAD:
        return stored
    advice = (
        "ECMWF asks that downloads this large use the CDS's queue, and not its store. To do so, "
        "set `era5_route: queue` under `downloads`, and allow a day or two. "
        f"{_PEAK_PERIOD}."
    )
    return stored._replace(advice=advice)


def fetch_years(order: Order) -> Iterator[Arrival]:
    """Fetch the order's year, and those that the same chunks or the same job can bring."""
    address = store_address(order.settings) if order.request.dataset == HOURLY else None
    if address:
        try:
            arrivals = store.fetch_years(order, address)
        except store.Unsuitable as error:
            notice = (
                f"ERA5 {order.request.variable} comes through the CDS's queue, which is slower "
                f"than ECMWF's store: {error}"
            )
            log.info("%s", notice)
            warn(notice)
            order = replace(order, missing=error.years)
        else:
            yield from arrivals
            queue.withdraw(order, [arrival.request for arrival in arrivals])
            return
    yield from queue.fetch_years(order)

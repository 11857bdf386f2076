"""ERA5 through the CDS's queue: as many years to a job as its limit allows, split if refused."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.backlog import Arrival, Order
from waveatlas.sources.download.cds import NotYetPublished, Queue, TooLarge
from waveatlas.sources.download.cds_jobs import Job
from waveatlas.sources.download.contents import Stamps, end_of_month, netcdf_stamps
from waveatlas.sources.download.era5.catalogue import (
    FIELDS,
    FINAL_AFTER,
    MONTHLY,
    credit,
    file_name,
    grid_lines,
    hours,
    published_days,
    times,
)
from waveatlas.sources.download.request import DownloadSize, Fetched, Request, describe, today
from waveatlas.sources.download.retry import PassingFailure
from waveatlas.sources.limits import ZIP_MAGIC, unpack_zip

# For planning, and in case the CDS does not say: a request may cost 121,000, and a field costs 6.
MOST_FIELDS = 121_000 // 6

log = logging.getLogger(__name__)
Pack = list[Request]  # years that are asked for together


def estimate(years: list[Request]) -> DownloadSize:
    jobs = sum(len(_spans(pack)) for pack in _pack(years, _usual_room(years[0])))
    fields = sum(len(published_days(year)) * len(hours(year)) for year in years)
    lat, lon = grid_lines(years[0])
    return DownloadSize(jobs, 4 * fields * lat.size * lon.size, "through the CDS's queue")


def fetch_years(order: Order) -> Iterator[Arrival]:
    """Collect the jobs that are under way, and then the one that holds the order's year."""
    packs = _plan_packs(order)
    for pack, following in zip(packs, [*packs[1:], None], strict=True):
        then = _job(order, following, _spans(following)[0]) if following else None
        yield from _fetch_pack(order, pack, then)
        if order.request in pack:
            return


def withdraw(order: Order, years: list[Request]) -> None:
    """Delete the jobs for years that have come, unless another atlas wants more of them."""
    names = {year.name for year in years}

    def served(job: Job) -> bool:
        ours = job.owner == order.owner
        return names.issuperset(job.requests) or (ours and not names.isdisjoint(job.requests))

    Queue(describe(years), order.settings).withdraw(served)


def _plan_packs(order: Order) -> list[Pack]:
    """The missing years in packs, in the order of fetching."""
    if not _spans([order.request]):
        raise _not_published(order.request)
    queue = Queue(order.request, order.settings)
    left = {year.name: year for year in order.missing if _spans([year])}
    under_way = []
    for job in queue.ledger.jobs():
        if job.requests and left.keys() >= set(job.requests):
            under_way.append([left.pop(name) for name in job.requests])
    whole = [year for year in left.values() if _is_whole(year)]
    room = queue.room_for(_job(order, whole[:1], published_days(whole[0]))) if whole[1:] else 1
    packs = _pack(list(left.values()), _usual_room(order.request) if room is None else room)
    return under_way + sorted(packs, key=lambda pack: order.request not in pack)


def _usual_room(request: Request) -> int:
    return MOST_FIELDS // (12 if request.dataset == MONTHLY else 12 * 31 * len(hours(request)))


def _is_whole(year: Request) -> bool:
    days = published_days(year)
    return bool(days) and days[-1] >= year.until.replace(day=1 if year.dataset == MONTHLY else 31)


def _pack(years: list[Request], room: int) -> list[Pack]:
    """A request is every combination of its years and months, so a year under way goes alone."""
    whole, room = list(filter(_is_whole, years)), max(room, 1)
    packs = [whole[start : start + room] for start in range(0, len(whole), room)]
    return packs + [[year] for year in years if year not in whole]


def _spans(pack: Pack) -> list[list[date]]:
    """The days of each job. A month under way goes alone, for the same reason as a year."""
    days = [day for year in pack for day in published_days(year)]
    ended = [day for day in days if pack[0].dataset == MONTHLY or end_of_month(day) <= days[-1]]
    return [span for span in (ended, days[len(ended) :]) if span]


def _fetch_pack(order: Order, pack: Pack, then: Job | None) -> Iterator[Arrival]:
    try:
        results = [found for span in _spans(pack) for found in _fetch_span(order, pack, span, then)]
    except TooLarge:
        if len(pack) == 1:
            raise
        log.info("%s: is too large; asking for its halves", describe(pack))
        for half in (pack[: len(pack) // 2], pack[len(pack) // 2 :]):
            yield from _fetch_pack(order, half, None)
        return
    if not results:
        raise _not_published(pack[0])

    files = [file for file, _ in results]
    final = {time for _, stamps in results for time in set(stamps.times) - set(stamps.preliminary)}
    to_cut = len(pack) > 1 or bool(order.request.cells)
    for year in pack:
        through = None
        for day in published_days(year):
            if not final.issuperset(times(year, [day])):
                break
            through = end_of_month(day) if year.dataset == MONTHLY else day
        own_files = _cut(files, year, order.folder) if to_cut else files
        yield Arrival(year, own_files, Fetched(through, credit(year.dataset)))
    for file in files:
        file.unlink(missing_ok=True)
    withdraw(order, pack)


def _fetch_span(
    order: Order, pack: Pack, days: list[date], then: Job | None
) -> Iterator[tuple[Path, Stamps]]:
    """Fetch whole months, or days of one month, halving a year for as long as it is refused."""
    request, queue = pack[0], Queue(describe(pack), order.settings)
    target = order.folder / file_name(request, days)
    try:
        job = _job(order, pack, days)
        yield target, queue.retrieve(job, target, lambda path: _examine(path, request, days), then)
    except NotYetPublished:
        if days[0] < today() - FINAL_AFTER:
            raise
    except TooLarge:
        if len(pack) > 1 or len(days) == 1:
            raise
        starts = [n for n, day in enumerate(days) if day.day == 1]
        middle = starts[len(starts) // 2] if len(starts) > 1 else len(days) // 2
        log.info("%s: %s to %s is too large; asking for its halves", request, days[0], days[-1])
        yield from _fetch_span(order, pack, days[:middle], None)
        yield from _fetch_span(order, pack, days[middle:], None)


def _job(order: Order, pack: Pack, days: list[date]) -> Job:
    request, monthly = order.request, order.request.dataset == MONTHLY
    inputs = {
        "product_type": ["monthly_averaged_reanalysis" if monthly else "reanalysis"],
        "variable": [FIELDS[request.variable][0]],
        "year": [str(year.year) for year in pack],
        "month": sorted({f"{day.month:02}" for day in days}),
        **({} if monthly else {"day": sorted({f"{day.day:02}" for day in days})}),
        "time": [f"{hour:02}:00" for hour in hours(request)],
        "area": list(request.area or ()),
        "data_format": "netcdf",
        "download_format": "unarchived",
    }
    return Job(request.dataset, inputs, [year.name for year in pack], order.owner)


@contextmanager
def _members(path: Path) -> Iterator[list[Path]]:
    """The NetCDF files of a result, which the CDS may zip in spite of `unarchived`."""
    with path.open("rb") as file:
        zipped = file.read(4) == ZIP_MAGIC
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        yield unpack_zip(path, Path(scratch)) if zipped else [path]


def _examine(path: Path, request: Request, days: list[date]) -> Stamps:
    """Check that a result holds every field asked for, except ones that may be late."""
    with _members(path) as members:
        parts = [netcdf_stamps(member, request.variable) for member in members]
    held = [stamp for part in parts for stamp in part.times]
    settled = today() - FINAL_AFTER
    if missing := set(times(request, [day for day in days if day < settled])).difference(held):
        raise PassingFailure(f"the result lacks {len(missing)} fields, from {min(missing)} on")
    return Stamps(held, [stamp for part in parts for stamp in part.preliminary])


def _cut(files: list[Path], year: Request, folder: Path) -> list[Path]:
    """A year's own files, so that the cache need not know which years came together."""
    from waveatlas.sources.download.cutting import open_as_stored, write_year

    written: list[Path] = []
    for file in files:
        with _members(file) as members:
            for member in members:
                target = folder / f"{year.variable}-{year.year}-{len(written):02}.nc"
                with open_as_stored(member) as whole:
                    if write_year(whole, year, target):
                        written.append(target)
    return written


def _not_published(year: Request) -> WaveAtlasError:
    return WaveAtlasError(f"{year}: is not published yet. End the period a year earlier.")

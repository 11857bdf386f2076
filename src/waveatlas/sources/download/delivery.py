"""Filling a folder with the files of some requests, from the cache or from their providers."""

import logging
import shutil
from collections.abc import Iterable
from pathlib import Path

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sampling.calendars import list_years
from waveatlas.sources.download.backlog import Arrival, Backlog, Order
from waveatlas.sources.download.cache import Entry, link
from waveatlas.sources.download.request import Request, provider, today
from waveatlas.sources.download.retry import Unavailable
from waveatlas.storage import write_text

OWN_SOURCES = ("files", "demo")  # any other is a download
CREDIT_FILE = ".credit"

log = logging.getLogger(__name__)
Folders = str | Path | Iterable[str | Path]


def deliver(
    requests: list[Request],
    folder: str | Path,
    settings: DownloadSettings,
    backlog: Backlog | None = None,
) -> None:
    """Make `folder`, with the files of all `requests` and their credit, or else make nothing.

    Other years in the run's `backlog` may be fetched along with them.
    """
    folder = Path(folder)
    scratch = folder.with_name(f".{folder.name}.partial")
    backlog = backlog or Backlog(scratch / ".backlog", requests, settings)
    shutil.rmtree(scratch, ignore_errors=True)  # of a job that was killed
    try:
        scratch.mkdir(parents=True)
        backlog.add(requests)
        entries = {request: _obtain(request, scratch, backlog) for request in requests}
        _report_gaps(entries)
        credits = dict.fromkeys(entry.credit for entry in entries.values())
        write_text("\n".join(credits), scratch / CREDIT_FILE)
        backlog.strike(requests)
        scratch.rename(folder)
    except OSError as error:
        raise WaveAtlasError(
            f"{error.filename or folder.parent.absolute()}: cannot hold a download "
            f"({error.strerror}). Make room there, or choose another folder: downloads.cache "
            "for the cache, --out for the results."
        ) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def delivered_files(folders: Folders) -> list[Path]:
    """The data files in folders that `deliver` filled."""
    return [file for folder in _each(folders) for file in sorted(folder.glob("[!.]*"))]


def delivered_credit(folders: Folders) -> str:
    """The attribution that their providers ask for, a line each."""
    texts = [(folder / CREDIT_FILE).read_text(encoding="utf-8") for folder in _each(folders)]
    return "\n".join(dict.fromkeys(line for text in texts for line in text.splitlines()))


def release(folders: Folders) -> None:
    """Delete delivered folders that have been read, sparing the cache's copies.

    Snakemake would do it, but only after its last checkpoint, when every year has piled up.
    """
    for folder in _each(folders):
        if (folder / CREDIT_FILE).is_file():
            shutil.rmtree(folder, ignore_errors=True)


def _obtain(request: Request, folder: Path, backlog: Backlog) -> Entry:
    cache = backlog.cache

    def from_cache() -> Entry | None:
        entry = cache.entry(request)
        # A year that was absent is asked for again, lest one stray 404 lose it for ever.
        if entry and entry.sha256 and entry.is_current(request):
            for place in (cache, backlog.early(request)):
                if place.link_into(request, entry, folder):
                    return entry
        return None

    if entry := from_cache():
        log.debug("%s: taken from the cache", request)
        return entry
    together = hasattr(provider(request.provider), "fetch_years")
    name = request.series if together else request.name
    with cache.writing(f"{request.provider}-{name}", request):
        try:
            # Another job may have fetched it while this one waited for the lock.
            return from_cache() or _fetch(backlog.order(request), folder, backlog)
        except Unavailable:
            older = cache.entry(request)
            if older is None or not cache.link_into(request, older, folder):
                raise
            if older.fetched < str(today()):
                warn(f"{request} could not be refreshed, and stands as on {older.fetched}.")
            return older


def _fetch(order: Order, folder: Path, backlog: Backlog) -> Entry:
    """Fetch a request into `folder`, and put by the other years that come with it."""
    cache, entries = backlog.cache, {}
    with cache.turn(order.request.provider, order.settings.max_requests, order.request):
        for request, files, fetched in _arrivals(order):
            older = cache.entry(request)
            if older and older.sha256 and not files:
                raise Unavailable(
                    f"{request}: the provider had it on {older.fetched} and now has not. Run again "
                    f"later, or delete {cache.folder(request)} to go on without it."
                )
            entries[request] = cache.store(request, files, fetched, keep=order.keep)
            for file in files:
                if request == order.request:
                    link(file, folder / file.name)
                if not order.keep:  # this year too, lest the next job take it for missing
                    backlog.put_by(request, file)
                file.unlink(missing_ok=True)
    return entries[order.request]


def _arrivals(order: Order) -> Iterable[Arrival]:
    source = provider(order.request.provider)
    if hasattr(source, "fetch_years"):
        return source.fetch_years(order)
    fetched = source.fetch(order.request, order.folder, order.settings)
    return [Arrival(order.request, sorted(order.folder.glob("[!.]*")), fetched)]


def _report_gaps(entries: dict[Request, Entry]) -> None:
    # Only a station can lack a year; other providers raise an error for one.
    absent = [request for request, entry in entries.items() if not entry.sha256]
    if len(absent) == len(entries):
        raise WaveAtlasError(
            f"waves.stations: NDBC has no record of {absent[0].variable} from {absent[0].year} to "
            f"{absent[-1].year}. Check the identifier and the period at https://www.ndbc.noaa.gov."
        )
    if absent:
        years = list_years([request.until.year for request in absent])
        warn(f"NDBC has no record of {absent[0].variable} for {years}.")
    for request, entry in entries.items():
        if request.year and entry.sha256 and entry.final_through < str(request.until):
            warn(f"{request} is incomplete or preliminary; a run on a later day refreshes it.")


def _each(folders: Folders) -> list[Path]:
    return [Path(folders)] if isinstance(folders, str | Path) else [Path(f) for f in folders]

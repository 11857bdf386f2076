"""Filling a folder with the files of some requests, from the cache or from their providers."""

import logging
import shutil
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.sources.download.cache import Cache, Entry
from waveatlas.sources.download.request import Request, provider, today
from waveatlas.sources.download.retry import Unavailable
from waveatlas.storage import write_text

CREDIT_FILE = ".credit"

log = logging.getLogger(__name__)
Folders = str | Path | Iterable[str | Path]


def deliver(requests: list[Request], folder: str | Path, settings: DownloadSettings) -> None:
    """Make `folder`, with the files of all `requests` and their credit, or else make nothing."""
    folder, cache = Path(folder), Cache(settings.cache_folder())
    scratch = folder.with_name(f".{folder.name}.partial")
    shutil.rmtree(scratch, ignore_errors=True)  # of a job that was killed
    try:
        scratch.mkdir(parents=True)
        entries = {request: _obtain(request, scratch, cache, settings) for request in requests}
        _report_gaps(entries)
        credits = dict.fromkeys(entry.credit for entry in entries.values())
        write_text("\n".join(credits), scratch / CREDIT_FILE)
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


def _obtain(request: Request, folder: Path, cache: Cache, settings: DownloadSettings) -> Entry:
    def from_cache() -> Entry | None:
        entry = cache.entry(request)
        # A year that was absent is asked for again, lest one stray 404 lose it for ever.
        if entry and entry.sha256 and entry.is_current(request):
            return entry if cache.lend(request, entry, folder) else None
        return None

    if entry := from_cache():
        log.debug("%s: taken from the cache", request)
        return entry
    with cache.writing(request):
        try:
            # Another atlas may have fetched it while this one waited for the lock.
            return from_cache() or _fetch(request, folder, cache, settings)
        except Unavailable:
            older = cache.entry(request)
            if older is None or not cache.lend(request, older, folder):
                raise
            if older.fetched < str(today()):
                _notice(f"{request} could not be refreshed, and stands as on {older.fetched}.")
            return older


def _fetch(request: Request, folder: Path, cache: Cache, settings: DownloadSettings) -> Entry:
    with tempfile.TemporaryDirectory(dir=folder, prefix=".partial-") as scratch:
        with cache.turn(request.provider, settings.max_requests):
            fetched = provider(request.provider).fetch(request, Path(scratch), settings)
        files = sorted(Path(scratch).iterdir())
        older = cache.entry(request)
        if older and older.sha256 and not files:
            raise Unavailable(
                f"{request}: the provider had it on {older.fetched} and now has not. Run again "
                f"later, or delete {cache.folder(request)} to go on without it."
            )
        entry = cache.store(request, files, fetched, keep=settings.keep_raw or not request.bulky)
        for file in files:
            file.rename(folder / file.name)
    return entry


def _report_gaps(entries: dict[Request, Entry]) -> None:
    # Only a station can lack a year; other providers raise an error for one.
    absent = [request for request, entry in entries.items() if not entry.sha256]
    if len(absent) == len(entries):
        raise WaveAtlasError(
            f"waves.stations: NDBC has no record of {absent[0].variable} from {absent[0].year} to "
            f"{absent[-1].year}. Check the identifier and the period at https://www.ndbc.noaa.gov."
        )
    if absent:
        _notice(f"NDBC has no record of {absent[0].variable} for {_runs(absent)}.")
    for request, entry in entries.items():
        if request.year and entry.sha256 and entry.final_through < str(request.until):
            _notice(f"{request} is incomplete or preliminary; a run on a later day refreshes it.")


def _each(folders: Folders) -> list[Path]:
    return [Path(folders)] if isinstance(folders, str | Path) else [Path(f) for f in folders]


def _runs(requests: list[Request]) -> str:
    """Their years, as in "1978-1994, 2013"."""
    years = [request.until.year for request in requests]
    firsts = [year for year in years if year - 1 not in years]
    lasts = [year for year in years if year + 1 not in years]
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))


def _notice(text: str) -> None:
    warnings.warn(text, WaveAtlasWarning, stacklevel=2)

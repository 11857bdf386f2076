"""The requests that a run has yet to deliver, so that one job can fetch the years of others too.

Each series has a folder among the run's intermediate files until its last year is delivered:

    due/       an empty file for each request to come
    incoming/  downloads under way, which a later run resumes
    early/     what has come before its turn and may not stay in the cache
"""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from waveatlas.config.downloads import DownloadSettings
from waveatlas.sources.download.cache import Cache
from waveatlas.sources.download.cds import withdraw_unwanted
from waveatlas.sources.download.request import Fetched, Request, digest


@dataclass(frozen=True)
class Order:
    """A request, for a provider that may fetch more of the `missing` years of its series."""

    request: Request
    missing: list[Request]
    folder: Path
    """Where to write. Hidden files in it last until the series is delivered."""
    settings: DownloadSettings
    owner: str
    """The same for every run into one folder of results."""

    @property
    def keep(self) -> bool:
        """Whether what is fetched may stay in the cache."""
        return self.settings.keep_raw or not self.request.bulky


class Arrival(NamedTuple):
    request: Request
    files: list[Path]
    fetched: Fetched


@dataclass(frozen=True)
class Backlog:
    root: Path
    planned: Sequence[Request]
    settings: DownloadSettings

    @property
    def cache(self) -> Cache:
        return Cache(self.settings.cache_folder())

    @property
    def owner(self) -> str:
        return digest(str(self.root.resolve()))

    def restart(self, requests: list[Request]) -> None:
        """Make these requests all that is due, and drop what an earlier run began for others."""
        series = {request.series for request in requests}
        for folder in self.root.glob("*"):
            shutil.rmtree(folder / "due" if folder.name in series else folder, ignore_errors=True)
        self.add(requests)
        wanted = {request.name for request in self.planned if self.lacks(request)}
        withdraw_unwanted(self.owner, wanted, self.settings)

    def add(self, requests: list[Request]) -> None:
        for request in requests:
            self._mark(request).parent.mkdir(parents=True, exist_ok=True)
            self._mark(request).touch()

    def strike(self, requests: list[Request]) -> None:
        """Note that these have been delivered."""
        for request in requests:
            self._mark(request).unlink(missing_ok=True)
            shutil.rmtree(self.early(request).folder(request), ignore_errors=True)
            with suppress(OSError):  # unless more is due
                self._mark(request).parent.rmdir()
                shutil.rmtree(self.root / request.series)

    def early(self, request: Request) -> Cache:
        return Cache(self.root / request.series / "early")

    def put_by(self, request: Request, file: Path) -> None:
        folder = self.early(request).folder(request)
        folder.mkdir(parents=True, exist_ok=True)
        file.replace(folder / file.name)

    def lacks(self, request: Request) -> bool:
        """Whether the request has to go to its provider."""
        entry = self.cache.entry(request)
        came_early = self.early(request).folder(request).is_dir()
        return not (
            self.cache.holds(request) or (came_early and entry and entry.is_current(request))
        )

    def order(self, request: Request) -> Order:
        folder = self.root / request.series / "incoming"
        folder.mkdir(parents=True, exist_ok=True)
        for leftover in folder.glob("[!.]*"):
            shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()
        series = [other for other in self.planned if other.series == request.series]
        due = [other for other in series if self._mark(other).exists() and self.lacks(other)]
        missing = sorted({request, *due}, key=lambda year: year.until)
        return Order(request, missing, folder, self.settings, self.owner)

    def _mark(self, request: Request) -> Path:
        return self.root / request.series / "due" / request.name

"""A folder of checksummed downloads that any number of atlases may use at once.

Each request has a folder with its files and an `entry.json`. Writers hold a lock. Readers need
none: they link the files first and check the links against the entry afterwards, and a file is
only ever replaced, never changed.
"""

import json
import logging
import os
import shutil
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from filelock import AcquireReturnProxy, FileLock, Timeout

from waveatlas.sources.download.request import Fetched, Request, today
from waveatlas.sources.download.retry import Wait
from waveatlas.storage import atomic_path, checksum, write_text

ENTRY = "entry.json"
QUIET_WAIT = 60.0  # seconds for which a wait for another job is not worth a word

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Entry:
    """The record of a download. Dates are ISO text, which sorts as they do."""

    request: dict[str, object]
    sha256: dict[str, str]
    fetched: str
    final_through: str
    edition: str
    credit: str

    def is_current(self, request: Request) -> bool:
        """Whether it holds all that is needed for good, or else all there was today."""
        return self.final_through >= str(request.until) or self.fetched >= str(today())


def link(source: Path, target: Path) -> None:
    """Give a file a second name, or copy it where the two cannot share a disk."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


class Cache:
    def __init__(self, root: Path) -> None:
        self.root = root

    def folder(self, request: Request) -> Path:
        return self.root / request.provider / request.name

    def entry(self, request: Request) -> Entry | None:
        try:
            return Entry(**json.loads((self.folder(request) / ENTRY).read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    def holds(self, request: Request) -> bool:
        """Whether the request can be met without the provider, if the checksums agree."""
        entry = self.entry(request)
        return (
            entry is not None
            and entry.is_current(request)
            and all((self.folder(request) / name).is_file() for name in entry.sha256)
        )

    def edition(self, request: Request) -> str:
        """A label that changes when a download is due for a refresh, and not when it is made."""
        entry = self.entry(request)
        if entry is None:
            return "first" if today() > request.settles else str(today())
        if entry.is_current(request) or (not entry.sha256 and entry.fetched > str(request.settles)):
            return entry.edition
        return str(today())

    def link_into(self, request: Request, entry: Entry, folder: Path) -> bool:
        """Put an entry's files in `folder` if all are sound, and otherwise none."""
        for name, expected in entry.sha256.items():
            try:
                link(self.folder(request) / name, folder / name)
            except (FileNotFoundError, PermissionError):
                break
            if checksum(folder / name) != expected:
                log.info("%s: the cached %s does not match its checksum", request, name)
                break
        else:
            return True
        for name in entry.sha256:
            (folder / name).unlink(missing_ok=True)
        return False

    def store(self, request: Request, files: list[Path], fetched: Fetched, *, keep: bool) -> Entry:
        """Record a download, and `keep` its files. Call it inside `writing`."""
        entry = Entry(
            request=request.identity,
            sha256={file.name: checksum(file) for file in files},
            fetched=str(today()),
            final_through=str(fetched.final_through or ""),
            edition=self.edition(request),
            credit=fetched.credit,
        )
        folder = self.folder(request)
        kept = files if keep else []
        for file in kept:
            with atomic_path(folder / file.name) as scratch:
                link(file, scratch)
                # Some clients write for the owner alone. The folder tells what the umask allows.
                scratch.chmod(folder.stat().st_mode & 0o666)
        self._write(request, entry)
        for path in folder.iterdir():
            if path.name not in (ENTRY, *(file.name for file in kept)):
                path.unlink()
        return entry

    def reopen(self, request: Request) -> None:
        """Note that an entry is not final after all, so that a later day fetches it again."""
        if entry := self.entry(request):
            self._write(request, replace(entry, final_through=""))

    def _write(self, request: Request, entry: Entry) -> None:
        write_text(json.dumps(asdict(entry), indent=2) + "\n", self.folder(request) / ENTRY)

    def writing(self, name: str, what: object) -> AcquireReturnProxy:
        """Hold the right to fetch `name`. The system takes it back from a job that is killed."""
        return self._first_free([name], what, "for another job that is fetching the same data")

    def turn(self, provider: str, places: int, what: object) -> AcquireReturnProxy:
        """Hold one of the `places` at a provider, which all users of the cache share."""
        names = [f"{provider}-place-{number}" for number in range(places)]
        return self._first_free(names, what, "for other downloads to end (downloads.max_requests)")

    def _first_free(self, names: list[str], what: object, reason: str) -> AcquireReturnProxy:
        (self.root / "locks").mkdir(parents=True, exist_ok=True)
        locks, wait = [FileLock(self.root / "locks" / name) for name in names], Wait(what)
        timeout = 0.0
        while True:
            for lock in locks:
                with suppress(Timeout):
                    return lock.acquire(timeout=timeout)
            timeout = 0.2
            if wait.seconds > QUIET_WAIT:
                wait.report(reason)

"""Temporary folders that a killed process does not leave behind for good.

Each is locked while it is in use. The system drops the lock when its holder dies, and the next
process to need a folder then removes it.
"""

import os
import shutil
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock

_PREFIX = "waveatlas-"
_LOCK = ".lock"
_MARK = f".scratch-of-{socket.gethostname()}"  # a lock may not show on another host


@contextmanager
def scratch_folder(within: str | None = None) -> Iterator[Path]:
    """An empty folder in TMPDIR, or `within` another, that lasts as long as the block."""
    parent, owner = Path(within or tempfile.gettempdir()).absolute(), os.getpid()
    _sweep(parent)
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
    lock = _lock(folder)
    try:
        with suppress(OSError):  # a file system without locks: the folder is never swept
            lock.acquire()
            (folder / _MARK).touch()
        (folder / "in").mkdir()
        yield folder / "in"
    finally:
        if os.getpid() == owner:  # and not a process forked from it
            lock.release()
            shutil.rmtree(folder, ignore_errors=True)


def _sweep(parent: Path) -> None:
    for folder in parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):  # it is in use, gone, or another user's
            if (folder / _MARK).exists():
                with _lock(folder):
                    shutil.rmtree(folder)


def _lock(folder: Path) -> BaseFileLock:
    return FileLock(
        folder / _LOCK,
        blocking=False,
        thread_local=False,
        preserve_lock_file=True,
        fallback_to_soft=False,
    )

"""Keeping a results folder honest: one run at a time, and nothing stale that looks current."""

import os
import shutil
import socket
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline.result_paths import ERRORS, PUBLISHED, RESULTS, SUMMARY, SUPERSEDED, WORK
from waveatlas.pipeline.snakemake_internals import LEFTOVERS
from waveatlas.storage import write_text

LOCK = WORK / "waveatlas.lock"
HOLDER = WORK / "waveatlas.holder"
IDENTITY = PUBLISHED / "identity"
STAGE_FOLDERS = "*-" + "[0-9a-f]" * 12

_held: dict[Path, BaseFileLock] = {}  # until the process ends


def check_usable(out: Path) -> None:
    """Refuse a folder in which a run would overwrite files that no run made."""
    if out.exists() and not out.is_dir():
        raise WaveAtlasError(f"{out}: is a file; give a folder for the results")
    if (out / LOCK).exists() or ((out / SUMMARY).exists() and (out / "inputs.json").exists()):
        return
    if taken := [name for name in (*RESULTS, str(WORK), str(SUPERSEDED)) if (out / name).exists()]:
        raise WaveAtlasError(
            f"{out}: holds {', '.join(taken)}, which a run would overwrite; "
            "give a new or empty folder for the results"
        )


def adopt(out: Path) -> None:
    """Mark a folder as one that runs may write in."""
    check_usable(out)
    try:
        (out / WORK).mkdir(parents=True, exist_ok=True)
        (out / LOCK).open("a").close()
    except OSError as error:
        raise WaveAtlasError(
            f"{out}: cannot be written ({error.strerror}); give another folder for the results"
        ) from None


def claim(out: Path) -> None:
    """Hold the folder for as long as this process lives, and clear up after a killed run.

    The system releases the lock when its holder dies, so a lock is never stale.
    """
    if out in _held:
        return
    # The file also marks the folder as a run's. Merely being there, it must lock nothing.
    lock = FileLock(out / LOCK, blocking=False, preserve_lock_file=True, fallback_to_soft=False)
    try:
        lock.acquire()
    except Timeout:
        holder = (out / HOLDER).read_text() if (out / HOLDER).exists() else "just started"
        raise WaveAtlasError(
            f"{out}: another run ({holder}) is writing here; "
            "wait for it to end, or give another folder for the results"
        ) from None
    except OSError:
        return  # a file system without locks: Snakemake's own stay in force
    _held[out] = lock
    write_text(f"process {os.getpid()} on {socket.gethostname()}", out / HOLDER)

    # No other run is alive, so Snakemake's locks are stale. Its marks on unfinished outputs are
    # needless: an output appears whole or not at all, in a folder named after its settings.
    for leftovers in (*LEFTOVERS, ERRORS, "**/.*.partial"):
        for leftover in list(out.glob(str(leftovers))):
            remove(leftover)


def retire_results(out: Path, identity: str) -> None:
    """As a run starts, set aside results that were made from other settings, data or code."""
    if not (out / IDENTITY).exists() or (out / IDENTITY).read_text() != identity:
        if (out / SUMMARY).exists():
            remove(out / SUPERSEDED)
        keep = not (out / SUPERSEDED).exists()  # never trade a whole set for part of one
        for name in RESULTS:
            if keep and (out / name).exists():
                (out / SUPERSEDED).mkdir(exist_ok=True)
                (out / name).rename(out / SUPERSEDED / name)
            remove(out / name)
        remove(out / PUBLISHED)
        write_text(identity, out / IDENTITY)
    remove(out / SUMMARY)


def check_current(out: Path, identity: str) -> None:
    """Stop a job that outlived its run in a queue, and would overwrite a later run's results."""
    if (out / IDENTITY).exists() and (out / IDENTITY).read_text() != identity:
        raise WaveAtlasError(
            f"{out}: the config, the data or the code changed since this job was submitted"
        )


def tidy(out: Path, in_use: Iterable[str]) -> None:
    """Once a run is complete, delete what only earlier runs needed."""
    remove(out / SUPERSEDED)
    for folder in set((out / WORK).glob(STAGE_FOLDERS)) - {out / used for used in in_use}:
        remove(folder)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def atomic_folder(path: str | Path) -> Iterator[Path]:
    """Yield a hidden folder that becomes `path` only if the block finishes."""
    path = Path(path)
    scratch = path.with_name(f".{path.name}.{os.getpid()}.partial")
    scratch.mkdir(parents=True)
    try:
        yield scratch
        remove(path)
        scratch.rename(path)
    finally:
        remove(scratch)

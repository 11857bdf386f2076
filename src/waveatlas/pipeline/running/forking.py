"""Snakemake, with each local job forked from one process that has imported the libraries.

    python -m waveatlas.pipeline.running.forking [--at-once] SNAKEMAKE_ARGUMENTS

Most jobs of a small atlas would otherwise import for longer than they work. A job is still a
process of its own that runs its script, so it fails, is killed and frees its memory as before.
"""

import multiprocessing
import os
import runpy
import sys
import tempfile
import threading
from contextlib import suppress
from multiprocessing import connection, forkserver

from waveatlas.pipeline.snakemake_internals import run_scripts_with

AT_ONCE = "--at-once"  # import while Snakemake starts, rather than when a job first needs it

_FORKS = multiprocessing.get_context("forkserver")
_POLLING = threading.Lock()  # starting a process polls all others, and a status is read only once
_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def main(arguments: list[str]) -> None:
    # The libraries read these as they load. Jobs use their cores through dask, never through BLAS.
    os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    _FORKS.set_forkserver_preload(["waveatlas.pipeline.running.preload"])
    if arguments[:1] == [AT_ONCE]:
        arguments = arguments[1:]
        with suppress(OSError):  # see `fork_script`
            forkserver.ensure_running()

    from snakemake.cli import main as snakemake

    run_scripts_with(fork_script)
    sys.argv[1:] = arguments
    try:
        snakemake()
    finally:  # unless it is waited for, the jobs' processor time is counted for no one
        forkserver._forkserver._stop()  # type: ignore[attr-defined]


def fork_script(script: str, temporary: str | None) -> int | None:
    """Run a script and return its exit status; None if no process could be forked for it."""
    # A forked process runs no exit handlers, so its temporary files are removed from here.
    with tempfile.TemporaryDirectory(prefix="waveatlas-job-", dir=temporary) as scratch:
        process = _FORKS.Process(target=_run, args=(script, dict(os.environ, TMPDIR=scratch)))
        try:
            with _POLLING:
                process.start()
        except (OSError, EOFError):  # as when TMPDIR is too long a path for a socket
            return None
        connection.wait([process.sentinel])
        with _POLLING:
            process.join()
    return process.exitcode


def _run(script: str, environment: dict[str, str]) -> None:
    os.environ.update(environment)
    tempfile.tempdir = None  # look at TMPDIR again
    runpy.run_path(script, run_name="__main__")


if __name__ == "__main__":
    main(sys.argv[1:])

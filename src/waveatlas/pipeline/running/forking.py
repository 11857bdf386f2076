"""Snakemake, with each local job forked from one process that has imported the libraries.

    python -m waveatlas.pipeline.running.forking [--at-once] SNAKEMAKE_ARGUMENTS

Most jobs of a small atlas would otherwise import for longer than they work. A job is still a
process of its own that runs its script, so it fails, is killed and frees its memory as before.
"""

import gc
import multiprocessing
import os
import runpy
import signal
import sys
import tempfile
import threading
from contextlib import suppress
from functools import partial
from multiprocessing import connection, forkserver, util
from multiprocessing.connection import Connection

from waveatlas.pipeline.running import lifelines
from waveatlas.pipeline.running.jobs import AT_ONCE
from waveatlas.pipeline.snakemake_internals import cancel_timers, run_scripts_with
from waveatlas.scratch import scratch_folder

_FORKS = multiprocessing.get_context("forkserver")
_POLLING = threading.Lock()  # starting a process polls all others, and a status is read only once
_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def main(arguments: list[str]) -> None:
    # The libraries read these as they load. Jobs use their cores through dask, never through BLAS.
    os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    lifeline, held_end = _FORKS.Pipe(duplex=False)
    lifelines.interrupt_once(held_end.close)
    lifelines.follow_parent()
    _FORKS.set_forkserver_preload(["waveatlas.pipeline.running.preload"])
    with scratch_folder() as scratch:
        tempfile.tempdir = str(scratch)  # so that even a killed run's folders are swept
        try:
            _run_snakemake(arguments, lifeline)
        finally:  # unless it is waited for, the jobs' processor time is counted for no one
            held_end.close()
            forkserver._forkserver._stop()  # type: ignore[attr-defined]
            util._run_finalizers()  # type: ignore[attr-defined]
            cancel_timers()
            gc.freeze()  # or the exit walks every object


def _run_snakemake(arguments: list[str], lifeline: Connection) -> None:
    if arguments[:1] == [AT_ONCE]:
        arguments = arguments[1:]
        with suppress(OSError):  # see `fork_script`
            forkserver.ensure_running()

    from snakemake.cli import main as snakemake

    run_scripts_with(partial(fork_script, lifeline))
    sys.argv[1:] = arguments
    snakemake()


def fork_script(lifeline: Connection, script: str, temporary: str | None) -> int | None:
    """Run a script and return its exit status; None if no process could be forked for it."""
    if lifeline.poll():  # the run is ending
        return -signal.SIGINT
    # A forked process runs no exit handlers, so its temporary files are removed from here.
    with scratch_folder(temporary) as scratch:
        environment = dict(os.environ, TMPDIR=str(scratch))
        process = _FORKS.Process(target=_run, args=(script, environment, lifeline))
        try:
            with _POLLING:
                process.start()
        except (OSError, EOFError):  # as when TMPDIR is too long a path for a socket
            return -signal.SIGINT if lifeline.poll() else None
        connection.wait([process.sentinel])
        with _POLLING:
            process.join()
    return process.exitcode


def _run(script: str, environment: dict[str, str], lifeline: Connection) -> None:
    lifelines.interrupt_once()
    lifelines.follow(lifeline)
    os.environ.update(environment)
    tempfile.tempdir = None  # look at TMPDIR again
    runpy.run_path(script, run_name="__main__")


if __name__ == "__main__":
    main(sys.argv[1:])

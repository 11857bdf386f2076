"""What every job of the workflow does around its stage: log, gather notices, report failure."""

import errno
import gc
import logging
import os
import re
import resource
import shutil
import sys
import time
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.pipeline.result_paths import ERRORS, PUBLISHED, WORK
from waveatlas.storage import write_text

AT_ONCE = "--at-once"  # import while Snakemake starts, rather than when a job first needs it
NO_FIGURES = "WAVEATLAS_NO_FIGURES"  # in the environment: what draws them need not be imported
PROGRESS_MARK = "* "  # starts the lines of Snakemake's output that `waveatlas run` shows

log = logging.getLogger("waveatlas")


@contextmanager
def job(snakemake: Any) -> Iterator[None]:
    """Run the body as the job that Snakemake describes, and exit with one line if it fails."""
    name = re.sub(r"(-[0-9a-f]{12})+$", "", " ".join([snakemake.rule, *snakemake.wildcards]))
    log_file = Path(snakemake.log[0])
    notices: dict[str, None] = {}

    def note(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        if issubclass(category, WaveAtlasWarning):
            notices[one_line(message)] = None
        log.debug("%s: %s", category.__name__, message)

    started = time.monotonic()
    gc.freeze()  # spares the collector from walking the imported libraries, now and at exit
    try:
        _log_to(log_file, name)
        warnings.showwarning = note
        yield
        sidecar = notices_of(snakemake.output[0])
        sidecar.unlink(missing_ok=True)
        if notices:
            write_text("".join(f"{notice}\n" for notice in notices), sidecar)
    except Exception as error:
        message = _explain(error, name, log_file)
        with suppress(OSError):  # the disk may be full
            with log_file.open("a", encoding="utf-8") as file:
                if not isinstance(error, WaveAtlasError):
                    traceback.print_exc(file=file)
                print(f"Error: {message}", file=file)
            write_text(message, ERRORS / f"{time.time_ns()}-{os.getpid()}.txt")
        sys.exit(f"Error: {message}")
    usage = resource.getrusage(resource.RUSAGE_SELF)
    peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    log.debug("%.1f s of CPU, %.0f MB at the peak", usage.ru_utime + usage.ru_stime, peak_mb)
    log.info("done in %.1f s", time.monotonic() - started)
    gc.freeze()


def notices_of(output: str | Path) -> Path:
    """The file for the notices of the job that makes `output`. It is as current as the output."""
    path = Path(f"{output}.notices")
    return path if path.is_relative_to(WORK) else PUBLISHED / path


def first_error() -> str | None:
    """Why the run in the working directory failed, if one of its jobs said so."""
    reports = sorted(ERRORS.glob("*.txt"))
    return reports[0].read_text(encoding="utf-8") if reports else None


def _log_to(log_file: Path, name: str) -> None:
    to_file = logging.FileHandler(log_file, "w", encoding="utf-8")
    to_file.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    to_screen = logging.StreamHandler()
    to_screen.setFormatter(logging.Formatter(f"{PROGRESS_MARK}{name}: %(message)s"))
    to_screen.setLevel(logging.INFO)
    log.handlers = [to_file, to_screen]
    log.setLevel(logging.DEBUG)
    log.propagate = logging.raiseExceptions = False
    log.debug("%s started as process %d", name, os.getpid())


def _explain(error: Exception, name: str, log_file: Path) -> str:
    if isinstance(error, WaveAtlasError):
        return one_line(error)
    if isinstance(error, MemoryError):
        return f"{name} ran out of memory; lower compute.tile_size or compute.years_per_job"
    # The NetCDF library reports every failed write as an HDF error, and hides the reason.
    no_room = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    if no_room or "NetCDF: HDF error" in str(error):
        free_mb = shutil.disk_usage(".").free / 1e6
        return (
            f"{Path.cwd()}: {name} could not write its file ({one_line(error)}). The disk is "
            f"probably full or over quota ({free_mb:,.0f} MB free); make room and run again"
        )
    return f"{name} failed ({type(error).__name__}: {one_line(error)}); see {log_file.absolute()}"


def one_line(message: object) -> str:
    return " ".join(str(message).split())

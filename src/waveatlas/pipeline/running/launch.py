"""Starting Snakemake on the installed workflow, and what the Snakefile does on being started."""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from waveatlas.config import Config, parse_config, read_yaml
from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline.input_files import digest
from waveatlas.pipeline.result_paths import SUMMARY, WORK, folder_names, preset, workflow_root
from waveatlas.pipeline.results_folder import LOCK, adopt, check_current, claim
from waveatlas.pipeline.running.jobs import AT_ONCE, NO_FIGURES, PROGRESS_MARK, one_line
from waveatlas.pipeline.snakemake_internals import FAILED_RULE, NOTHING_TO_DO, Invocation
from waveatlas.storage import write_text

if TYPE_CHECKING:
    from waveatlas.pipeline.planning.run_plan import RunPlan

LAUNCH_KEY = "_launch"  # what `run_workflow` tells the Snakefile, beside the config's own keys
LOG = Path("logs/snakemake.log")
_FORKING = "waveatlas.pipeline.running.forking"  # not imported: each job runs it as its __main__


def default_folder(config: Config) -> Path:
    (name,) = folder_names([config.name])
    return Path("results", name)


def run_workflow(
    config: Config,
    base: Path,
    out: Path,
    *,
    cores: int | None = None,
    arguments: Sequence[str] = (),
    reduced: str | None = None,
    progress: Callable[[str], None] | None = lambda line: None,
) -> bool:
    """Bring the results in `out` up to date, and return whether they already were.

    The config's relative paths start at `base`. `progress` is given a line now and then, and the
    rest of Snakemake's output goes to a log; with None, that output is left on the screen.
    """
    out = out.absolute()
    adopt(out)
    # Jobs on a cluster read the config again. Given a copy, they are safe from later edits.
    keys = config.model_dump(mode="json", exclude_unset=True)
    keys[LAUNCH_KEY] = {"base": str(base.absolute()), "reduced": reduced}
    frozen = out / WORK / f"launch-{digest(keys)}.json"
    write_text(json.dumps(keys), frozen)

    command = [sys.executable, "-P", "-m"]  # -P: import nothing from the user's folder
    if sys.platform == "linux":  # macOS's own libraries do not survive a fork
        jobs_are_certain = not (arguments or (out / SUMMARY).exists())
        command += [_FORKING, AT_ONCE] if jobs_are_certain else [_FORKING]
    else:
        command += ["snakemake"]
    command += ["--snakefile", str(workflow_root() / "Snakefile")]
    command += ["--directory", str(out), "--configfile", str(frozen), "--rerun-incomplete"]
    command += ["--cores", str(cores)] if cores else []
    command += ["--scheduler", "greedy", *arguments]
    environment = job_environment(out) | {NO_FIGURES: "" if config.outputs.figures else "1"}
    if progress is not None:
        return _follow(command, environment, out, progress)
    with _started(command, environment) as snakemake:
        if snakemake.wait():
            raise WaveAtlasError("the run did not finish; the reason is above")
    return False


def _follow(
    command: list[str], environment: dict[str, str], out: Path, progress: Callable[[str], None]
) -> bool:
    """Run Snakemake quietly. If it fails, raise the first error that it or a job reported."""
    log_file = out / LOG
    log_file.parent.mkdir(exist_ok=True)
    started, lines = time.monotonic(), []
    pipe = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "errors": "replace"}
    with (
        _started(command, environment, **pipe) as snakemake,
        log_file.open("ab", buffering=0) as log,
    ):
        assert snakemake.stdout is not None
        for line in snakemake.stdout:
            lines.append(line.strip())
            with suppress(OSError):  # a full disk is for the jobs to report
                log.write(line.encode())
            if line.startswith(PROGRESS_MARK):
                minutes, seconds = divmod(int(time.monotonic() - started), 60)
                progress(f"{minutes:3d}:{seconds:02d}  {lines[-1].removeprefix(PROGRESS_MARK)}")
        if snakemake.wait() == 0:
            return any(line.startswith(NOTHING_TO_DO) for line in lines)
    raise WaveAtlasError(_reason(lines, log_file))


def _reason(lines: list[str], log_file: Path) -> str:
    """Why Snakemake failed, from its output."""
    if reported := [line for line in lines if line.startswith("Error: ")]:
        return reported[0].removeprefix("Error: ")
    if any("No space left" in line or "quota exceeded" in line for line in lines):
        return f"{log_file.parents[1]}: the disk is full; make room and run again"
    if failed := [match[1] for line in lines if (match := FAILED_RULE.match(line))]:
        return (
            f"the job {failed[0]} died without a reason, perhaps killed for want of memory or "
            f"time; see {log_file}, and run again to resume"
        )
    last = next(filter(None, reversed(lines)), "killed")
    return f"Snakemake stopped early ({last:.200}); see {log_file}, and run again to resume"


@contextmanager
def _started(
    command: list[str], environment: dict[str, str], **streams: Any
) -> Iterator[subprocess.Popen[str]]:
    """A process that does not outlive the block."""
    with subprocess.Popen(command, env=environment, text=True, **streams) as process:
        try:
            yield process
        except BaseException:
            process.send_signal(signal.SIGINT)  # on which Snakemake cancels its jobs
            process.communicate()
            raise


@contextmanager
def plain_errors() -> Iterator[None]:
    """End Snakemake with the one line of a `WaveAtlasError`, in place of a traceback."""
    try:
        yield
    except (WaveAtlasError, OSError) as error:
        sys.exit(f"Error: {one_line(error)}")


def plan_workflow(snakemake: Invocation, keys: dict[str, Any]) -> "RunPlan":
    """Plan the run that Snakemake was started for, and claim its folder.

    `keys` is Snakemake's `config`. The results go to its `--directory`, if it was given one.
    """
    from waveatlas.pipeline.planning.run_plan import RunPlan

    launch = keys.get(LAUNCH_KEY)
    if launch:
        config = parse_config({key: keys[key] for key in keys if key != LAUNCH_KEY})
    else:
        config, launch = _read_again(snakemake)
    # A job on a cluster is not told `--directory`; it is started there.
    already_there = snakemake.has_directory or (snakemake.is_job and LOCK.exists())
    out = Path.cwd() if already_there else default_folder(config).absolute()
    plan = RunPlan(config, Path(launch["base"]), out, launch.get("reduced"))
    if snakemake.is_job:
        check_current(out, plan.results.folder)
    elif not snakemake.is_dry_run:
        claim(out)
    return plan


def _read_again(snakemake: Invocation) -> tuple[Config, dict[str, Any]]:
    """Read `--configfile` strictly (Snakemake lets a repeated key pass), and add `--config`."""
    from snakemake.utils import update_config

    files = snakemake.config_files or [preset("demo")]
    if len({file.parent for file in files}) > 1:
        raise WaveAtlasError("--configfile: put the files in one folder, where their paths start")
    keys: dict[str, Any] = {}
    for update in (*map(read_yaml, files), snakemake.config_keys):
        update_config(keys, update)
    return parse_config(keys, source=str(files[-1])), {"base": files[0].parent}


def job_environment(out: Path) -> dict[str, str]:
    """Snakemake needs a cache folder, and so does numba if the installation is read-only.

    Where the user has none that can be written, both get one among the intermediate files.
    """
    caches = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser().absolute()
    nearest = next(folder for folder in (caches, *caches.parents) if os.access(folder, os.F_OK))
    spare = {} if os.access(nearest, os.W_OK) else {"XDG_CACHE_HOME": str(out / WORK / "cache")}
    return dict(os.environ) | spare

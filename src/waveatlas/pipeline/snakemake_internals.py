"""All that waveatlas knows of Snakemake beyond its documented interface.

Any release of Snakemake may change these, so pyproject.toml caps its version. To raise the cap,
check this module against the new release and run `tests/workflow`.
"""

import re
import threading
from collections.abc import Callable
from pathlib import Path
from subprocess import CalledProcessError
from typing import Any

# What a killed Snakemake leaves behind: its locks, and its marks on unfinished outputs.
LEFTOVERS = (".snakemake/locks/*", ".snakemake/incomplete/*")

# Lines of its output.
NOTHING_TO_DO = "Nothing to be done"
FAILED_RULE = re.compile(r"Error in rule (\w+)")


def run_scripts_with(run: Callable[[str, str | None], int | None]) -> None:
    """Offer `run` each Python script that needs no other environment, and a folder for scratch.

    It returns the exit status, or None to leave the script to Snakemake.
    """
    from snakemake.script import PythonScript

    ordinary = PythonScript.execute_script

    def execute_script(script: Any, fname: str, edit: bool = False) -> None:
        special = script.conda_env or script.container_img or script.env_modules
        status = None if special else run(fname, script.resources.get("tmpdir"))
        if status is None:
            ordinary(script, fname, edit)
        elif status:
            raise CalledProcessError(status, fname)

    PythonScript.execute_script = execute_script


def cancel_timers() -> None:
    """The scheduler leaves some running, for which Python would wait before it exits."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()


class Invocation:
    """The Snakemake that is reading the Snakefile, which knows it as `workflow`."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_job: bool = not workflow.is_main_process
        self.is_dry_run: bool = workflow.output_settings.dryrun
        self.has_directory = bool(workflow.overwrite_workdir)
        self.cores: int = workflow.resource_settings.cores or 1
        self.config_files = [Path(file) for file in workflow.overwrite_configfiles or ()]
        self.config_keys: dict[str, Any] = workflow.config_settings.config

    def limit(self, resource: str, amount: int) -> None:
        """Cap a resource over all jobs, unless `--resources` does."""
        if resource not in self._workflow.global_resources:
            self._workflow.register_resource(resource, amount)

    def force(self, rule: str) -> None:
        """As `--forcerun`. For an input function, since until then there is no graph of jobs."""
        self._workflow.dag.forcerules.add(self._workflow.get_rule(rule))

    def outputs_to_make(self) -> list[str]:
        return [str(path) for job in self._workflow.dag.needrun_jobs() for path in job.output]

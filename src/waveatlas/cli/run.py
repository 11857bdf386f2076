"""`waveatlas run`: make an atlas, or bring one up to date."""

import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from waveatlas.pipeline import result_paths


def command(
    config: Annotated[
        Path | None, typer.Argument(help="A YAML file. Without one, the synthetic demo is run.")
    ] = None,
    snakemake_args: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[-- SNAKEMAKE_ARGS]", help="Passed on to Snakemake, whose output is shown."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder of results.", show_default="results/NAME"),
    ] = None,
    cores: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Cores to use.", show_default="all")
    ] = None,
    profile: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="laptop, slurm, or the folder of a Snakemake profile."),
    ] = None,
) -> None:
    """Make an atlas. Run again, it does only what is missing or out of date."""
    from waveatlas.config import load_config
    from waveatlas.pipeline.running.launch import default_folder, run_workflow

    arguments = snakemake_args or []
    if config is not None and str(config).startswith("-"):  # `waveatlas run -- --dry-run`
        config, arguments = None, [str(config), *arguments]
    quiet = not arguments
    config = config or result_paths.preset("demo")
    settings = load_config(config)
    out = out or default_folder(settings)
    if "method" not in settings.fit.model_fields_set:
        print(
            "Note: the config names no method, so terms are chosen stepwise. To design on the "
            "levels, add `fit: {method: shrinkage}`.",
            file=sys.stderr,
        )
    if profile is None:
        cores = cores or _usable_cores()
    else:
        folder = Path(profile) if Path(profile).is_dir() else result_paths.profile(profile)
        arguments = [*arguments, "--profile", str(folder.absolute())]

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))  # stops Snakemake too
    try:
        current = run_workflow(
            settings,
            config.parent,
            out,
            cores=cores,
            arguments=arguments,
            progress=(lambda line: print(line, file=sys.stderr)) if quiet else None,
        )
    except KeyboardInterrupt:
        print(
            f"\nInterrupted. What is finished is kept in {out}: run the same command to resume.",
            file=sys.stderr,
        )
        raise typer.Exit(128 + signal.SIGINT) from None
    if quiet:
        if not current:
            print()  # after the lines of progress
        print((out / result_paths.SUMMARY).read_text(encoding="utf-8"))
        print(f"Nothing to do: {out} is up to date." if current else f"The results are in {out}.")


def _usable_cores() -> int:
    """Those that a batch system or container leaves to this process, where that can be told."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

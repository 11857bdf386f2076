"""What a finished results folder says of the run that made it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from waveatlas.config import Config, load_config
from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline.result_paths import PREVIOUS, RESULTS, SUMMARY
from waveatlas.pipeline.running.rerun import reduced_inputs
from waveatlas.storage import checksum, open_result

COMPUTED = ("patterns.nc", "weather_types.nc", "fits.nc", "atlas.nc")
# The roles in inputs.json of the previous edition's files, and of the ZIP that they came in.
PREVIOUS_FILE, PREVIOUS_ARCHIVE = "previous edition", "previous archive"


@dataclass(frozen=True)
class EarlierEdition:
    """What a citation says of the edition that a run built on."""

    name: str
    version: str  # of waveatlas
    finished: str  # ISO 8601
    sha256: str | None  # of its archive, if the run was given that


@dataclass(frozen=True)
class FinishedRun:
    config: Config
    files: dict[str, Path]  # by their paths within the folder
    inputs: list[dict[str, Any]]  # the name, role, size and sha256 of each raw file
    environment: dict[str, Any]
    credits: list[str]
    synthetic: list[str]
    finished: str  # ISO 8601
    previous: EarlierEdition | None

    @property
    def seeds(self) -> dict[str, int]:
        sections = ("weather_types", "validation")
        return {f"{name}.seed": getattr(self.config, name).seed for name in sections}


def read_run(folder: Path) -> FinishedRun:
    if not (folder / SUMMARY).is_file():
        cause = "holds no finished run" if folder.is_dir() else "is not a folder"
        raise WaveAtlasError(
            f"{folder}: {cause}. Give the folder that `waveatlas run` wrote, once it has finished."
        )
    config = load_config(folder / "config.yaml")
    files = _result_files(folder)
    if missing := sorted({*COMPUTED, *reduced_inputs(config), "environment.json"} - set(files)):
        raise WaveAtlasError(f"{folder}: lacks {', '.join(missing)}. Run the workflow again.")

    attrs = {}
    for name, file in files.items():
        if name.endswith(".nc") and name in RESULTS:
            with open_result(file) as dataset:
                attrs[name] = dict(dataset.attrs)
    recorded = files["config.yaml"].read_text(encoding="utf-8")
    if strangers := [name for name in attrs if attrs[name].get("config") != recorded]:
        raise WaveAtlasError(
            f"{folder}: config.yaml is not the config that made {', '.join(strangers)}. "
            "Run the workflow again, so that all come from one run."
        )

    def lines(key: str) -> list[str]:
        found = (line for held in attrs.values() for line in held.get(key, "").splitlines())
        return list(dict.fromkeys(filter(None, found)))

    inputs = read_json(files["inputs.json"], list)
    return FinishedRun(
        config,
        files,
        [entry for entry in inputs if entry["role"] not in (PREVIOUS_FILE, PREVIOUS_ARCHIVE)],
        read_json(files["environment.json"], dict),
        lines("credit"),
        lines("synthetic"),
        finished=max(held["history"].split()[0] for held in attrs.values()),
        previous=_earlier_edition(folder / PREVIOUS, inputs) if config.previous else None,
    )


def _earlier_edition(folder: Path, inputs: list[dict[str, Any]]) -> EarlierEdition:
    for entry in inputs:
        file = folder / entry["name"]
        if entry["role"] == PREVIOUS_FILE and not (
            file.is_file() and checksum(file) == entry["sha256"]
        ):
            raise WaveAtlasError(
                f"{file}: is not the file that the run took from the previous edition. "
                f"Remove {folder} and {SUMMARY}, and run the workflow again."
            )
    archives = (entry["sha256"] for entry in inputs if entry["role"] == PREVIOUS_ARCHIVE)
    with open_result(folder / "atlas.nc") as atlas:
        return EarlierEdition(
            name=load_config(folder / "config.yaml").name,
            version=atlas.attrs["waveatlas_version"],
            finished=atlas.attrs["history"].split()[0],
            sha256=next(archives, None),
        )


def read_json(path: Path, kind: type) -> Any:
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, kind):
        raise WaveAtlasError(f"{path}: is damaged. Remove it and run the workflow again.")
    return content


def _result_files(folder: Path) -> dict[str, Path]:
    """Only what a run publishes. Logs and work files name the machine, and so are left out."""
    files = {}
    for entry in RESULTS:
        for path in (folder / entry, *sorted((folder / entry).rglob("*"))):
            name = path.relative_to(folder)
            if any(part.startswith(".") for part in name.parts):
                continue
            if path.is_symlink():
                raise WaveAtlasError(
                    f"{path}: is a link, which could bring any file into the archive. "
                    "Remove it, or replace it by a copy."
                )
            if not name.as_posix().isprintable() or "\\" in name.as_posix():
                raise WaveAtlasError(f"{str(path)!r}: this name is not portable. Rename the file.")
            if path.is_file():
                files[name.as_posix()] = path
    return files

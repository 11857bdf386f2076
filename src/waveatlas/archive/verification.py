"""Checking an archive, and computing its results again from the reduced inputs in it."""

import contextlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from waveatlas.archive import checksums
from waveatlas.archive.crate import METADATA, RESULTS_FOLDER
from waveatlas.archive.finished_run import COMPUTED, read_json
from waveatlas.config import load_config
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.pipeline.result_paths import PREVIOUS, RESULTS
from waveatlas.pipeline.running.rerun import recompute
from waveatlas.pipeline.software import describe_environment, software_changes
from waveatlas.scratch import scratch_folder
from waveatlas.sources.limits import open_zip, unpack_zip
from waveatlas.storage import checksum

if TYPE_CHECKING:
    from waveatlas.archive.differences import Difference

_FAULTS_SHOWN = 5


@dataclass(frozen=True)
class Rerun:
    differences: list["Difference"]
    software_changes: list[str]  # since the archived run


def check_archive(path: Path) -> tuple[int, str]:
    """The number of files and the SHA-256 of an intact archive. Anything else raises."""
    if not path.is_file():
        raise WaveAtlasError(f"{path}: no such file. Give the ZIP that `waveatlas archive` wrote.")
    with open_zip(path) as archive:
        faults = checksums.faulty_members(path, archive)
        names = [member.filename for member in archive.infolist() if not member.is_dir()]
    if METADATA not in names and not faults:
        faults.append(f"{METADATA!r} is missing")
    repacked = checksums.was_repacked(path)
    if not (faults or repacked or checksums.seal_holds(path)):
        faults.append("its bytes have changed since it was sealed")
    if faults:
        more = len(faults) - _FAULTS_SHOWN
        shown = faults[:_FAULTS_SHOWN] + ([f"and {more} more"] if more > 0 else [])
        raise WaveAtlasError(
            f"{path}: is damaged or was altered: {'; '.join(shown)}. Get it again from its source."
        )
    if repacked:
        warn(f"{path}: was packed again by another program; its files match their checksums.")
    return len(names), checksum(path)


def rerun_archive(path: Path, *, tolerance: float, cores: int) -> Rerun:
    """Recompute a checked archive in a scratch folder, with the installed package.

    Only data files of known names are unpacked, so no code of the archive's reaches the disk.
    `recompute` disregards every key of the config that names a path, a host or a scheduler.
    """
    from waveatlas.archive.differences import compare

    names = [name for name in RESULTS if name.endswith((".nc", ".json", ".yaml"))]
    data = {f"{RESULTS_FOLDER}/{within}{name}" for within in ("", f"{PREVIOUS}/") for name in names}
    with scratch_folder() as scratch:
        archived, again = scratch / RESULTS_FOLDER, scratch / "recomputed"
        unpack_zip(path, scratch, only=data)
        try:
            needed = (*COMPUTED, "config.yaml", "environment.json")
            if missing := [name for name in needed if not (archived / name).is_file()]:
                raise WaveAtlasError(f"it lacks {', '.join(missing)}.")
            config = load_config(archived / "config.yaml")
            then = read_json(archived / "environment.json", dict)
            changes = software_changes(then, describe_environment())
            # Python imports from the current folder, which may hold the archive unpacked.
            with contextlib.chdir(scratch):
                recompute(config, archived, again, cores)
            possible = ("sites.nc", "calibration.nc", "design.nc", "changes.nc")
            optional = [name for name in possible if (again / name).exists()]
            differences = [
                found
                for name in (*COMPUTED, *optional)
                for found in compare(archived / name, again / name, tolerance)
            ]
        except WaveAtlasError as error:
            cause = str(error).replace(f"{scratch}/", "")
            raise WaveAtlasError(f"{path}: cannot be recomputed: {cause}") from error
    return Rerun(differences, changes)

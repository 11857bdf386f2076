"""The software that made a result: exact versions, and a fingerprint of waveatlas itself."""

import hashlib
import platform
import re
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from waveatlas import __version__
from waveatlas.pipeline.result_paths import workflow_root

_PACKAGE = Path(__file__).resolve().parents[1]
_DERIVED = re.compile(r"__pycache__|\..*|.*\.(pyc|nbi|nbc)")

# The source files that come too late to change a stage, by the start of their names. Any other
# file counts, so that forgetting one here costs time and never leaves a result stale.
AFTER_CALIBRATION = (
    *(f"src/waveatlas/{name}/" for name in ("archive", "cli", "reliability", "report", "study")),
    *(f"src/waveatlas/{name}/" for name in ("editions", "finished")),
    "src/waveatlas/pipeline/publishing/",
    "workflow/report/",
    "workflow/rules/report.smk",
)
AFTER_ANALYSIS = (
    *AFTER_CALIBRATION,
    "src/waveatlas/calibration/",
    "src/waveatlas/pipeline/analysis/buoy_calibration.py",
)
AFTER_READING = (
    *AFTER_ANALYSIS,
    *(f"src/waveatlas/{name}/" for name in ("atlas", "circulation", "extremes")),
    "src/waveatlas/pipeline/analysis/",
)


def describe_environment() -> dict[str, Any]:
    """What is installed now. It names no user, host or path."""
    return {
        "waveatlas": __version__,
        "source_sha256": source_checksum(),
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "packages": _dependencies(),
    }


def software_changes(then: dict[str, Any], now: dict[str, Any]) -> list[str]:
    """What has another version in the second of two records of `describe_environment`."""
    old, new = _versions(then), _versions(now)
    changes = [
        f"{name} {old[name]!s:.40} → {version!s:.40}"
        for name, version in new.items()
        if old.get(name, version) != version
    ]
    same_release = then.get("waveatlas") == now.get("waveatlas")
    if same_release and then.get("source_sha256") != now.get("source_sha256"):
        changes.insert(0, "the source code of waveatlas")
    return changes


def _versions(environment: dict[str, Any]) -> dict[str, Any]:
    own = {
        key: environment[key] for key in ("waveatlas", "python", "platform") if key in environment
    }
    packages = environment.get("packages")
    return own | (packages if isinstance(packages, dict) else {})


def source_files() -> dict[str, Path]:
    """The installed package and workflow, by their paths in a checkout."""
    root = workflow_root()
    files = {"Snakefile": root / "Snakefile"}
    for prefix, folder in (("workflow", root / "workflow"), ("src/waveatlas", _PACKAGE)):
        for file in sorted(folder.rglob("*")):
            parts = file.relative_to(folder).parts
            if (
                file.is_file()
                and parts[0] != "_workflow"
                and not any(map(_DERIVED.fullmatch, parts))
            ):
                files["/".join((prefix, *parts))] = file
    # A profile describes the user's machine, and changes no result.
    return {name: file for name, file in files.items() if not name.startswith("workflow/profiles")}


def source_checksum(without: tuple[str, ...] = ()) -> str:
    """Tells apart two states of the code that carry one version number."""
    checksum = hashlib.sha256()
    for name, digest in _source_digests():
        if not name.startswith(without):
            checksum.update(name.encode() + digest)
    return checksum.hexdigest()


@cache
def _source_digests() -> list[tuple[str, bytes]]:
    files = sorted(source_files().items())
    return [(name, hashlib.sha256(file.read_bytes()).digest()) for name, file in files]


def _dependencies() -> dict[str, str]:
    """The version of every installed package that waveatlas needs, at any depth."""
    versions: dict[str, str] = {}
    extras = metadata.metadata("waveatlas").get_all("Provides-Extra") or []
    pending = [("waveatlas", extra) for extra in ("", *extras) if extra != "dev"]
    seen = set(pending)
    while pending:
        name, extra = pending.pop()
        try:
            distribution = metadata.distribution(name)
        except metadata.PackageNotFoundError:
            continue  # an extra that is not in use
        versions[name] = distribution.version
        for needed in map(Requirement, distribution.requires or []):
            if needed.marker is None or needed.marker.evaluate({"extra": extra}):
                wanted = {(str(canonicalize_name(needed.name)), e) for e in ("", *needed.extras)}
                pending += wanted - seen
                seen |= wanted
    return {name: versions[name] for name in sorted(versions) if name != "waveatlas"}

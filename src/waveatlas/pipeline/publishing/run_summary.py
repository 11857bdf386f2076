"""The closing summary of a run: what was made, what was flagged, and what to be aware of."""

from collections.abc import Sequence
from pathlib import Path

from waveatlas.pipeline.publishing.tile_merging import open_raw
from waveatlas.pipeline.result_paths import PUBLISHED, RESULTS
from waveatlas.report.atlas_summary import findings
from waveatlas.report.results import open_results
from waveatlas.storage import write_text


def write_summary(out: str, *, name: str, folders: Sequence[str], notices: Sequence[str]) -> None:
    """Summarise the results in the working directory, with the notices kept in `folders`."""
    with open_results(".") as results:
        lines = [f"Atlas: {name}", *_noted("synthetic"), *findings(results)]
    lines.append("")
    for result, text in RESULTS.items():
        if text and Path(result).exists():
            shown = f"{result}/" if Path(result).is_dir() else result
            lines.append(f"  {shown:<17} {text}")
    if gathered := dict.fromkeys([*notices, *_notices([*folders, str(PUBLISHED)])]):
        lines += ["", *(f"Warning: {notice}" for notice in gathered)]
    if credits := _noted("credit"):
        lines += ["", *credits]
    write_text("\n".join(lines) + "\n", out)


def _noted(key: str) -> list[str]:
    """The lines of an attribute, in all the data that went into the atlas."""
    lines: list[str] = []
    sources = map(Path, ("maxima.nc", "pressure.nc", "indices.nc", "pairs.nc", "tracks.nc"))
    for path in filter(Path.exists, sources):
        with open_raw(path) as dataset:
            lines += getattr(dataset, key, "").splitlines()
    return list(dict.fromkeys(lines))


def _notices(folders: Sequence[str]) -> list[str]:
    files: list[Path] = []
    for folder in map(Path, folders):
        files += [*folder.parent.glob(f"{folder.name}.notices"), *sorted(folder.rglob("*.notices"))]
    return [line for file in files for line in file.read_text(encoding="utf-8").splitlines()]

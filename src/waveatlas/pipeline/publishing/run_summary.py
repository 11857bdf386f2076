"""The closing summary of a run: what was made, what was flagged, and what to be aware of."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from netCDF4 import chartostring

from waveatlas.pipeline.publishing.tile_merging import open_raw
from waveatlas.pipeline.result_paths import PUBLISHED, RESULTS
from waveatlas.report import calibration_text, change_text, cyclone_text
from waveatlas.report.results import Results, open_results
from waveatlas.storage import open_result, write_text
from waveatlas.variables import Status


def write_summary(out: str, *, name: str, folders: Sequence[str], notices: Sequence[str]) -> None:
    """Summarise the results in the working directory, with the notices kept in `folders`."""
    with open_results(".") as results:
        lines = [f"Atlas: {name}", *_noted("synthetic"), *_counts(results)]
        quantity = results.quantity
        of_cyclones = [f"Warning: {notice}" for notice in cyclone_text.warnings(results)]
        for said in (cyclone_text.sentences(results) + of_cyclones, _calibration_lines(results)):
            lines += ["", *said] if said else []
    if Path("sites.nc").exists():
        with open_raw("sites.nc") as sites:
            lines += ["", *_site_lines(sites, quantity)]
    if Path("changes.nc").exists():
        with open_result("changes.nc") as changes:
            lines += ["", "Since the previous edition:"]
            lines += [f"  {sentence}" for sentence in change_text.headlines(changes)]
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


def _calibration_lines(results: Results) -> list[str]:
    if results.calibration is None:
        return [calibration_text.UNCALIBRATED] if calibration_text.is_lacking(results) else []
    doubts = [f"Warning: {note}" for note in calibration_text.place_notes(results)]
    return [*calibration_text.lines(results.calibration), *doubts]


def _statuses(codes: np.ndarray) -> list[str]:
    names = {status: status.name.lower().replace("_", " ") for status in Status}
    return [names[code] for code in codes.ravel().tolist()]


def _counts(results: Results) -> list[str]:
    fits = results.fits
    counts = Counter(_statuses(fits["status"].values))
    fitted, land = counts.pop("ok", 0), counts.pop("land", 0)
    places = "locations" if results.is_stations else f"{results.cell}s"
    empty = "on land" if results.is_of_the_sea and not results.is_stations else "without data"
    reasons = ", ".join(f"{count} {reason}" for reason, count in counts.items())
    flagged = f"{counts.total()} flagged" + (f" ({reasons})" if reasons else "")
    lines = [f"{fitted} of {fitted + counts.total()} {places} fitted, {flagged}; {land} {empty}."]
    if bounded := int((fits["shape_rejected"] == 1).sum()):
        lines.append(f"At {bounded} of them, a better model was refused for its extreme shape.")
    return lines


def _site_lines(sites: Any, quantity: str, most: int = 20) -> list[str]:
    """The annual level of the longest return period at each site."""
    raw = sites["annual_return_level"]
    level = sites.variables.get(f"calibrated_{raw.name}", raw)
    calibrated = level.name != raw.name
    estimate, lower, upper = (sites[level.name + end][-1] for end in ("", "_lower", "_upper"))
    by_shrinkage = sites.variables.get("shrinkage_annual_return_level")
    names = chartostring(sites["site"][...], encoding="utf-8")
    annual = "Calibrated annual" if calibrated else "Annual"
    lines = [
        f"{annual} {sites['return_period'][-1]:g}-year level of {quantity}, with its interval:"
    ]
    for i, status in enumerate(_statuses(sites["status"][...])[:most]):
        value = f"{estimate[i]:.2f} {level.units} ({lower[i]:.2f} to {upper[i]:.2f})"
        if calibrated:
            value += f"; raw {raw[-1, i]:.2f} {raw.units}"
        elif by_shrinkage is not None:
            value += f"; by shrinkage {by_shrinkage[-1, i]:.2f} {level.units}"
        moved = f", from a cell {km:.0f} km away" if (km := sites["distance"][i]) >= 0.5 else ""
        lines.append(f"  {names[i]}: {value if status == 'ok' else status}{moved}")
    if len(names) > most:
        lines.append(f"  and {len(names) - most} more in sites.nc")
    return lines


def _notices(folders: Sequence[str]) -> list[str]:
    files: list[Path] = []
    for folder in map(Path, folders):
        files += [*folder.parent.glob(f"{folder.name}.notices"), *sorted(folder.rglob("*.notices"))]
    return [line for file in files for line in file.read_text(encoding="utf-8").splitlines()]

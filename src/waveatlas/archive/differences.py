"""How far recomputed results lie from archived ones."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import yaml
from dask.array.core import normalize_chunks, slices_from_chunks

from waveatlas.storage import open_result
from waveatlas.variables import SKILL

_BLOCK = 4_000_000  # values compared at a time, so that a global atlas needs little memory

_OF_PEAKS = "the shrinkage fit of storm peaks made their tail too heavy where they were few"
_OF_BLANKS = "a sector with few storms had no level, and was left out of the equal risk"
_BOUNDS = r"\w*(return_level|height|period|wind)(_bootstrap)?_(lower|upper)|n_bootstrap"
_OF_THE_DATA = (
    r"(daily_)?(maximum|coverage)|n_peaks|threshold|years_observed|\w*distance|\w*l(at|on)"
)

# The last format in which some variables were wrong; the models and methods, and the files and
# names, by patterns; and what was wrong.
_CORRECTIONS = [
    (
        1,
        r".*",
        r".*: ((annual|monthly)_return_level(_bootstrap)?_(lower|upper)|n_bootstrap)",
        "the intervals took a shape that the search had dropped as known, and were too narrow",
    ),
    (2, "pot stepwise", rf"(atlas|fits|sites|design)\.nc: ({_BOUNDS}|\w*shrinkage\w*)", _OF_PEAKS),
    (2, "pot shrinkage", rf"(atlas|fits|sites|design)\.nc: (?!({_OF_THE_DATA})$).*", _OF_PEAKS),
    (
        3,
        r".*",
        r"design\.nc: ((calibrated_)?(design|equal_risk)_period\w*|design_note|design_warnings)",
        "periods could be too steep to exist, and their exponent was unsteady",
    ),
    (
        3,
        r".*",
        r"design\.nc: ((calibrated_)?equal_risk_\w+|sectors_combined|combined_return_period\w*)",
        _OF_BLANKS,
    ),
]
_SKILL_MOVES = 0.005
_OF_THE_FACTOR = r"calibrat\w+|predicted_factor|(relative_)?bias|rms_error|scatter_index"


@dataclass(frozen=True)
class Difference:
    file: str
    variable: str
    units: str
    largest: float | None  # None if the two cannot be subtracted
    n_beyond: int  # values beyond the tolerance, or missing on one side only
    n_values: int
    corrected: str = ""  # why a later release gives other values, if it does


def compare(archived: Path, recomputed: Path, tolerance: float) -> list[Difference]:
    """Compare every archived variable. Numbers a and b agree if |a - b| ≤ tolerance × (1 + |a|).

    Whole numbers, flags, labels and times must be equal. A variable that a later release has
    added contradicts nothing, and is passed over.
    """
    differences = []
    with open_result(archived) as old, open_result(recomputed) as new:
        for name, one in old.variables.items():
            other = new.variables.get(name)
            if other is None or dict(one.sizes) != dict(other.sizes):
                largest, n_beyond = None, max(one.size, 1)
            else:
                largest, n_beyond = _compare_values(one, other.transpose(*one.dims), tolerance)
            units = str(one.attrs.get("units", ""))
            reason = _correction(f"{archived.name}: {name}", old.attrs) if n_beyond else ""
            if n_beyond and not reason:
                reason = _recalibration(str(name), old, new)
            if n_beyond and not reason and largest is not None:
                reason = _of_folds(str(name), old, largest)
            if n_beyond and not reason and largest is not None and _had_blanks(archived, old):
                filled_only = not _compare_values(
                    one, new.variables[name].where(one.notnull()), tolerance
                )[1]
                reason = _OF_BLANKS if filled_only else ""
            differences.append(
                Difference(archived.name, str(name), units, largest, n_beyond, one.size, reason)
            )
    return differences


def _correction(name: str, attrs: Mapping[str, Any]) -> str:
    config = yaml.safe_load(attrs.get("config", "")) or {}
    fitted = f"{config.get('model', 'gev')} {config.get('fit', {}).get('method', 'stepwise')}"
    for last_wrong, models, names, reason in _CORRECTIONS:
        is_old = attrs["format_version"] <= last_wrong
        if is_old and re.fullmatch(models, fitted) and re.fullmatch(names, name):
            return reason
    return ""


def _of_folds(name: str, old: xr.Dataset, largest: float) -> str:
    """Up to format 3 every fold was fitted afresh, which gives nearly the same scores."""
    if old.attrs["format_version"] > 3 or name not in SKILL or name == "n_scored":
        return ""
    size = 1 if "skill" in name else float(abs(old[name]).max())
    reason = "the folds of a long record now start from its whole fit, for speed"
    return reason if largest <= _SKILL_MOVES * size else ""


def _had_blanks(archived: Path, old: xr.Dataset) -> bool:
    return archived.name == "design.nc" and old.attrs["format_version"] <= 3


def _recalibration(name: str, old: xr.Dataset, new: xr.Dataset) -> str:
    """Release 1.1.0, whose factor states no units, kept one factor whatever the storms showed."""
    if "calibration_factor" not in old or "calibration_factor" not in new:
        return ""
    was, now = (result["calibration_factor"].attrs for result in (old, new))
    if "data_units" in was or not {"exponent", "raised_from"} & set(now):
        return ""
    if not re.fullmatch(_OF_THE_FACTOR, name):
        return ""
    return "the calibration did not allow for a factor that changes with height"


def _compare_values(
    old: xr.Variable, new: xr.Variable, tolerance: float
) -> tuple[float | None, int]:
    numeric = {old.dtype.kind, new.dtype.kind} <= set("fiub")
    allowed = tolerance if np.dtype(old.encoding.get("dtype", old.dtype)).kind == "f" else 0
    largest, n_beyond = 0.0, 0
    for block in slices_from_chunks(normalize_chunks("auto", old.shape, limit=_BLOCK, dtype="i1")):
        a, b = old[block].values, new[block].values
        if numeric:
            a, b = a.astype(float), b.astype(float)
            finite = np.isfinite(a) & np.isfinite(b)
            largest = max(largest, float(np.abs(a[finite] - b[finite]).max(initial=0)))
            agree = np.isclose(b, a, rtol=allowed, atol=allowed, equal_nan=True)
        else:
            agree = a.astype(str) == b.astype(str)
        n_beyond += int(np.size(agree) - np.count_nonzero(agree))
    return (largest if numeric or not n_beyond else None), n_beyond

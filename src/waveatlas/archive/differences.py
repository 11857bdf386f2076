"""How far recomputed results lie from archived ones."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr
from dask.array.core import normalize_chunks, slices_from_chunks

from waveatlas.storage import open_result

_BLOCK = 4_000_000  # values compared at a time, so that a global atlas needs little memory

# The last format in which some variables were wrong, their names, and what was wrong.
_CORRECTIONS = [
    (
        1,
        r"(annual|monthly)_return_level(_bootstrap)?_(lower|upper)|n_bootstrap",
        "the intervals took a shape that the search had dropped as known, and were too narrow",
    ),
]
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
            reason = _correction(str(name), old.attrs["format_version"]) if n_beyond else ""
            if n_beyond and not reason:
                reason = _recalibration(str(name), old, new)
            differences.append(
                Difference(archived.name, str(name), units, largest, n_beyond, one.size, reason)
            )
    return differences


def _correction(name: str, format_version: int) -> str:
    for last_wrong, pattern, reason in _CORRECTIONS:
        if format_version <= last_wrong and re.fullmatch(pattern, name):
            return reason
    return ""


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

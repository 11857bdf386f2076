"""Why two editions may differ: their periods, input files, configs and software."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.archive.finished_run import PREVIOUS_ARCHIVE, PREVIOUS_FILE
from waveatlas.circulation.grid_matching import same_grid
from waveatlas.editions.edition import Edition
from waveatlas.errors import listing
from waveatlas.extremes.covariates import month_label, month_numbers
from waveatlas.pipeline.software import software_changes

_NAMES_SHOWN = 5
_REVISED_HPA = 0.01  # less is the rounding of a file that was packed again


def causes(old: Edition, new: Edition) -> dict[str, str]:
    """Attributes of changes.nc, each with a line for every difference."""
    found = {
        "period_differences": list(_periods(old, new)),
        "input_differences": [*_inputs(old.inputs, new.inputs), *_revised_pressure(old, new)],
        "config_differences": list(_keys(old, new)),
        "software_differences": software_changes(old.environment, new.environment),
    }
    return {name: "\n".join(lines) for name, lines in found.items()}


def _periods(old: Edition, new: Edition) -> Iterator[str]:
    def span(data: xr.DataArray) -> str:
        return " to ".join(map(month_label, month_numbers(data, "results")[[0, -1]]))

    series = {
        "waves": (old.maxima.maximum, new.maxima.maximum),
        "pressure": (old.pressure.pressure, new.pressure.pressure),
    }
    for name, (before, now) in series.items():
        if span(before) != span(now):
            yield f"{name}: {span(before)} → {span(now)}"


def _inputs(old: list[dict[str, Any]], new: list[dict[str, Any]]) -> Iterator[str]:
    """Files are known by their checksums, so one that was only renamed is no change."""
    roles = dict.fromkeys(entry["role"] for entry in (*old, *new))
    for role in (role for role in roles if role not in (PREVIOUS_FILE, PREVIOUS_ARCHIVE)):
        before, now = ([entry for entry in side if entry["role"] == role] for side in (old, new))
        gone, come = _names_not_in(before, now), _names_not_in(now, before)
        unsummed = {entry["name"] for entry in (*before, *now) if entry["sha256"] is None}
        in_both = [name for name in come if name in gone]
        fates = {
            "added": [name for name in come if name not in gone],
            "changed": [name for name in in_both if name not in unsummed],
            "not checksummed in both editions": [name for name in in_both if name in unsummed],
            "removed": [name for name in gone if name not in come],
        }
        for fate, names in fates.items():
            if names:
                yield f"{role}, {fate}: {listing(names, _NAMES_SHOWN)}"


def _names_not_in(entries: list[dict[str, Any]], others: list[dict[str, Any]]) -> list[str]:
    known = {entry["sha256"] or entry["name"] for entry in others}
    return [entry["name"] for entry in entries if (entry["sha256"] or entry["name"]) not in known]


def _revised_pressure(old: Edition, new: Edition) -> Iterator[str]:
    if same_grid(old.pressure, new.pressure):
        before, now = xr.align(old.pressure.pressure, new.pressure.pressure, exclude=["lat", "lon"])
        largest = np.nan_to_num(abs(now.variable - before.variable).max(["lat", "lon"]).values)
        if revised := int((largest > _REVISED_HPA).sum()):
            yield (
                f"pressure, revised: {revised} of {largest.size} shared months, by up to "
                f"{largest.max():.2f} hPa"
            )


def _keys(old: Edition, new: Edition) -> Iterator[str]:
    """Defaults are filled in, so a key that an earlier release lacked is no difference."""
    before, now = (dict(_flat(one.config.model_dump(mode="json"))) for one in (old, new))
    for key in now | before:
        if before.get(key) != now.get(key):
            yield f"{key}: {_shown(before.get(key))} → {_shown(now.get(key))}"


def _flat(keys: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in keys.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _shown(value: Any) -> str:
    return "not set" if value is None else json.dumps(value, ensure_ascii=False)

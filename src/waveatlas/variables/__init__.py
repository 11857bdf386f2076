"""The one registry of what results hold. Files, tables, figures and the page all read it."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from waveatlas.variables.registry import (  # noqa: F401
    APPLIED,
    BOOTSTRAP,
    CALIBRATED_LEVELS,
    CHANGES,
    DESIGN,
    FACTOR,
    FITS,
    LATTICE,
    LEVELS,
    ORDINARY_ANOMALY,
    QUALITY,
    SINGLE_WAVES,
    SKILL,
    STORM_KINDS,
    TEST_MODEL,
    VARIABLES,
)
from waveatlas.variables.status import OUTCOMES, Status  # noqa: F401
from waveatlas.variables.variable import DATA, Variable  # noqa: F401


def describe(
    dataset: xr.Dataset,
    data_units: str = "m",
    registry: Mapping[str, Variable] = VARIABLES,
    confidence: float | None = None,
    **words: str,
) -> xr.Dataset:
    """A copy in which each variable has its registered attributes, beside any others.

    Every data variable must be registered. A coordinate is described if it is registered and has
    no attributes yet. `words` fill the blanks in long names, as in `interval="95% profile"`.
    The bounds that are named so state their `confidence` as a number too.
    """
    described = dataset.copy()
    bare = [name for name in dataset.coords if name in registry and not dataset[name].attrs]
    for name in (*dataset.data_vars, *bare):
        described.variables[name].attrs |= registry[str(name)].attributes(data_units, **words)
        if confidence is not None and "{interval}" in registry[str(name)].long_name:
            described.variables[name].attrs["confidence"] = confidence
    return described


def as_dataset(values: Mapping[str, Any], **coords: Any) -> xr.Dataset:
    """Plain arrays as a described Dataset, each on its registered dimensions."""
    variables = {name: (VARIABLES[name].dims, array) for name, array in values.items()}
    return describe(xr.Dataset(variables, coords))


def provenance(*sources: xr.DataArray | xr.Dataset | None) -> dict[str, str]:
    """The `credit` and `synthetic` notes of all the sources, each line once."""
    given = [source.attrs for source in sources if source is not None]
    notes = {}
    for key in ("credit", "synthetic"):
        if texts := [attrs[key] for attrs in given if key in attrs]:
            notes[key] = "\n".join(dict.fromkeys("\n".join(texts).splitlines()))
    return notes


def quantity_of(maxima: xr.Dataset) -> str:
    """What was fitted, such as "significant wave height": it may be the user's own text."""
    name = str(maxima["maximum"].attrs.get("long_name", "value"))
    return name.removeprefix("monthly maximum").removeprefix(" of").strip() or "value"

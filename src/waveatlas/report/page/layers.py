"""What the map can show, in the colour scales of the printed figures."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import to_hex

from waveatlas.report.figures import scales
from waveatlas.variables import VARIABLES


def map_layers(values: xr.Dataset, periods: int) -> list[dict[str, Any]]:
    """Each layer with a scale for each return period, shared by all months and weather types."""
    names = [name for name, variable in VARIABLES.items() if variable.layer and name in values]
    layers: list[dict[str, Any]] = []
    for name in sorted(names, key=lambda name: VARIABLES[name].diagnostic):  # the checks last
        by_period = (
            values[name].isel(return_period=index, missing_dims="ignore").values
            for index in range(periods)
        )
        steps = [describe_scale(scales.of(name, period)) for period in by_period]
        label = VARIABLES[name].label + (" (raw)" if _is_raw(name, values) else "")
        layers.append({"name": name, "label": label, "scales": steps})
    return [*layers, {"name": "status", "label": VARIABLES["status"].label}]


def _is_raw(name: str, values: xr.Dataset) -> bool:
    """Whether it is a level before calibration, in a calibrated atlas."""
    is_level = "return_level" in name and not name.startswith("calibrated")
    return is_level and "calibrated_annual_return_level" in values


def describe_scale(scale: scales.Scale) -> dict[str, Any]:
    """`colours` has one for each step between `edges`, and one more at each end."""
    middles = (scale.edges[:-1] + scale.edges[1:]) / 2
    colours = scale.colours(np.concatenate([[-np.inf], middles, [np.inf]]))
    if scale.extend == "neither":  # rounding may still carry a value onto the last edge
        colours[[0, -1]] = colours[[1, -2]]
    return {
        "edges": scale.edges.round(10).tolist(),
        "ticks": scale.ticks(7 if scale.edges[0] < 0 else 9).round(10).tolist(),
        "colours": [to_hex(colour) for colour in colours],
        "under": scale.extend in ("min", "both"),
        "over": scale.extend in ("max", "both"),
    }

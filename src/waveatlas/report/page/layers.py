"""What the map can show, in the colour scales of the printed figures."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import to_hex

from waveatlas.report.figures import scales

# variable: its name in the menu, its colours, and whether they are centred on zero
_LAYERS = {
    "annual_return_level": ("Annual return level", scales.LEVEL, False),
    "monthly_return_level": ("Monthly return level", scales.LEVEL, False),
    "anomaly": ("Anomaly", scales.ANOMALY, True),
    "circulation_effect": ("Circulation effect", scales.ANOMALY, True),
    "quantile_skill": ("Skill at the 0.9 quantile", scales.SKILL, True),
    "crps_skill": ("Skill by CRPS", scales.SKILL, True),
}


def map_layers(values: xr.Dataset, periods: int) -> list[dict[str, Any]]:
    """Each layer with a scale for each return period, shared by all months and weather types."""
    layers: list[dict[str, Any]] = []
    for name, (label, colormap, centred) in _LAYERS.items():
        if name in values:
            choose = scales.diverging if centred else scales.sequential
            by_period = (
                values[name].isel(return_period=index, missing_dims="ignore").values
                for index in range(periods)
            )
            steps = [describe_scale(choose(period, colormap)) for period in by_period]
            layers.append({"name": name, "label": label, "scales": steps})
    return [*layers, {"name": "status", "label": "Status of the fit"}]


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

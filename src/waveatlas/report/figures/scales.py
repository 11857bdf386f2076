"""Stepped colour scales with round limits. All stay readable with colour blindness."""

from dataclasses import dataclass
from typing import Literal

import cmocean
import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

Extend = Literal["neither", "min", "max", "both"]

LEVEL = cmocean.cm.deep
ANOMALY = cmocean.tools.crop_by_percent(cmocean.cm.balance, 12)
PRESSURE = matplotlib.colormaps["PuOr_r"]
AMOUNT = cmocean.cm.matter
FREQUENCY = matplotlib.colormaps["Blues"]
MEAN_PRESSURE = cmocean.tools.crop_by_percent(cmocean.cm.tempo, 45, which="max")
SKILL = matplotlib.colormaps["BrBG"]

_EXTENDS: dict[tuple[bool, bool], Extend] = {
    (False, False): "neither",
    (True, False): "min",
    (False, True): "max",
    (True, True): "both",
}
_OUTLIERS = 0.002  # on a large map, a few wild cells must not wash out all the others


@dataclass(frozen=True)
class Scale:
    """A colour for each step between `edges`, and for what lies beyond an extended end."""

    edges: np.ndarray
    colormap: Colormap
    extend: Extend = "neither"

    @property
    def mappable(self) -> ScalarMappable:
        steps = len(self.edges) - 1
        colours = ListedColormap(self.colormap((np.arange(steps) + 0.5) / steps))
        if self.extend != "neither":
            colours = colours.with_extremes(under=self.colormap(0.0), over=self.colormap(1.0))
        return ScalarMappable(BoundaryNorm(self.edges, steps), colours)

    def colours(self, values: ArrayLike) -> np.ndarray:
        """RGBA `(..., 4)` from 0 to 1; transparent where a value is missing."""
        values = np.asarray(values, float)
        rgba = self.mappable.cmap(np.searchsorted(self.edges, values, side="right") - 1)
        return np.where(np.isnan(values)[..., None], 0.0, rgba)

    def ticks(self, most: int) -> np.ndarray:
        """Every edge if there is room, or else the roundest of them."""
        step = np.diff(self.edges)
        if len(self.edges) <= most or not np.allclose(step, step[0]):
            return self.edges
        multiples = np.round(self.edges / step[0])
        stride = next(n for n in (2, 4, 5, 10, 20) if (multiples % n == 0).sum() <= max(most, 3))
        return self.edges[multiples % stride == 0]


def sequential(
    values: ArrayLike, colormap: Colormap, *, steps: int = 14, whole: bool = False
) -> Scale:
    """`whole` keeps the edges to whole numbers, for counts."""
    low, high = _span(values)
    if whole:
        low = min(low, high - steps)
    return _spanning(values, low, high, colormap, steps)


def diverging(values: ArrayLike, colormap: Colormap, *, steps: int = 16) -> Scale:
    """Centred on zero."""
    reach = _span(np.abs(values))[1] or 1.0
    return _spanning(values, -reach, reach, colormap, steps)


def _span(values: ArrayLike) -> tuple[float, float]:
    finite = np.asarray(values, float)[np.isfinite(values)]
    if not finite.size:
        return 0.0, 1.0
    low = np.quantile(finite, _OUTLIERS, method="lower")
    return float(low), float(np.quantile(finite, 1 - _OUTLIERS, method="higher"))


def _spanning(values: ArrayLike, low: float, high: float, colormap: Colormap, steps: int) -> Scale:
    if np.isclose(low, high):
        room = 0.05 * abs(high) or 1.0
        low, high = (low - room if low else 0.0), high + room
    locator = MaxNLocator(steps, steps=[1, 2, 5, 10], symmetric=low == -high)
    edges = np.round(locator.tick_values(low, high), 12) + 0.0  # no "−0"
    values = np.asarray(values, float)
    beyond = bool((values < edges[0]).any()), bool((values > edges[-1]).any())
    return Scale(edges, colormap, _EXTENDS[beyond])


def ink_on(colours: np.ndarray) -> np.ndarray:
    """Black or white `(..., 3)`, whichever reads better on each of the RGBA `colours`."""
    dark = (colours[..., :3] @ [0.299, 0.587, 0.114] < 0.5) & (colours[..., 3] > 0)
    return np.where(dark[..., None], np.ones(3), np.full(3, 0.1))

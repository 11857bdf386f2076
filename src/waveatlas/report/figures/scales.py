"""Stepped colour scales with round limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any, Literal

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap
from numpy.typing import ArrayLike

from waveatlas.variables import VARIABLES

Extend = Literal["neither", "min", "max", "both"]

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

    @cached_property
    def mappable(self) -> ScalarMappable:
        steps = len(self.edges) - 1
        colours: Colormap = ListedColormap(self.colormap((np.arange(steps) + 0.5) / steps))
        if self.extend != "neither":
            colours = colours.with_extremes(under=self.colormap(0.0), over=self.colormap(1.0))
        return ScalarMappable(BoundaryNorm(self.edges, steps), colours)

    def colours(self, values: ArrayLike) -> np.ndarray:
        """RGBA `(..., 4)` from 0 to 1; transparent where a value is missing."""
        values = np.asarray(values, float)
        rgba = self.mappable.cmap(np.searchsorted(self.edges, values, side="right") - 1)
        return np.where(np.isnan(values)[..., None], 0.0, rgba)

    def ticks(self, most: int) -> np.ndarray:
        """The roundest values to label: edges, or middles if a step is centred on zero."""
        steps = np.diff(self.edges)
        if not np.allclose(steps, steps[0]):
            return self.edges
        multiples = np.arange(
            np.ceil(self.edges[0] / steps[0] - 0.01), np.floor(self.edges[-1] / steps[0] + 0.01) + 1
        )
        spacings = (multiples[multiples % stride == 0] for stride in _round_numbers(1))
        chosen = next(ticks for ticks in spacings if len(ticks) <= max(most, 3))
        return chosen * steps[0] + 0.0  # no "−0"


def of(name: str, values: ArrayLike, **options: Any) -> Scale:
    """For `values` of a result variable, or like it, in its registered colours."""
    variable = VARIABLES[name]
    return (diverging if variable.signed else sequential)(values, variable.colours, **options)


def sequential(
    values: ArrayLike, colormap: Colormap | str, *, steps: int = 16, whole: bool = False
) -> Scale:
    """At most about `steps` colours. `whole` keeps the edges to whole numbers, for counts."""
    low, high = _span(values)
    if whole or np.isclose(low, high):
        room = min(steps, high) if whole else 0.1 * abs(high)
        low, high = min(low, high - room), high or 1.0
    step = next(_round_numbers(max((high - low) / steps, whole)))
    multiples = np.arange(np.floor(low / step), np.ceil(high / step) + 1)
    return _scale(values, step * multiples, colormap)


def diverging(values: ArrayLike, colormap: Colormap | str, *, steps: int = 22) -> Scale:
    """With a neutral step centred on zero, so that "no effect" takes neither side's colour."""
    reach = round(_span(np.abs(values))[1], 8) or 1.0  # below that is rounding error
    step = next(_round_numbers(2 * reach / steps))
    last = np.ceil(reach / step - 0.5)
    return _scale(values, step * np.arange(-last - 0.5, last + 1), colormap)


def _round_numbers(least: float) -> Iterator[float]:
    """1, 2 and 5 times the powers of ten, from `least` upwards."""
    for power in count(int(np.floor(np.log10(least)))):
        yield from (n * 10.0**power for n in (1, 2, 5) if n * 10.0**power >= 0.999 * least)


def _span(values: ArrayLike) -> tuple[float, float]:
    finite = np.asarray(values)[np.isfinite(np.asarray(values))]
    if not finite.size:
        return 0.0, 1.0
    low = np.quantile(finite, _OUTLIERS, method="lower")
    return float(low), float(np.quantile(finite, 1 - _OUTLIERS, method="higher"))


def _scale(values: ArrayLike, edges: np.ndarray, colormap: Colormap | str) -> Scale:
    values = np.asarray(values)
    beyond = bool((values < edges[0]).any()), bool((values > edges[-1]).any())
    return Scale(edges, colormaps.get_cmap(colormap), _EXTENDS[beyond])


def ink_on(colours: np.ndarray) -> np.ndarray:
    """Black or white `(..., 3)`, whichever reads better on each of the RGBA `colours`."""
    dark = (colours[..., :3] @ [0.299, 0.587, 0.114] < 0.5) & (colours[..., 3] > 0)
    return np.where(dark[..., None], np.ones(3), np.full(3, 0.1))

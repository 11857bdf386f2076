"""One value for each weather type, drawn as the lattice: row 0 at the top, as the maps are."""

import numpy as np
from matplotlib.axes import Axes

from waveatlas.report.figures.scales import Scale, ink_on
from waveatlas.report.figures.sheet import Rect, Sheet
from waveatlas.report.style import LIGHT_GREY


def lattice_rects(
    room: Rect, shape: tuple[int, ...], count: int, across: int, gaps: tuple[float, float]
) -> list[Rect]:
    """Places for `count` lattices, `across` to a row, each at most as tall as `room`."""
    across = min(across, count)
    width = (room.width - gaps[0] * (across - 1)) / across
    node = min(width / shape[1], room.height / shape[0])
    width, height = node * shape[1], node * shape[0]
    left = room.left + (room.width - across * width - gaps[0] * (across - 1)) / 2
    return [
        Rect(left + column * (width + gaps[0]), room.top + row * (height + gaps[1]), width, height)
        for row, column in (divmod(index, across) for index in range(count))
    ]


def draw_lattice(
    sheet: Sheet,
    rect: Rect,
    values: np.ndarray,
    scale: Scale,
    *,
    dotted: np.ndarray | None = None,
    number_format: str | None = None,
    numbered: bool = True,
) -> Axes:
    """Colour the nodes `(row, col)`, crossing out those with no value.

    If `numbered`, a row is labelled with its first weather type and a column with what to add.
    """
    rows, columns = values.shape
    node = rect.width / columns
    axes = sheet.axes(rect)
    colours = scale.colours(values)
    x, y = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
    axes.pcolormesh(x, y, colours, edgecolors="white", linewidth=min(0.5, 2 * node))
    axes.set(xlim=x[[0, -1]], ylim=y[[-1, 0]], xticks=[], yticks=[])
    axes.spines[:].set(visible=True, linewidth=0.4)
    axes.tick_params(length=0, labelsize=6)
    if numbered:
        across = range(0, columns, int(np.ceil(0.17 / node)))
        down = range(0, rows, int(np.ceil(0.12 / node)))
        axes.set_xticks(across, [f"+{column}" for column in across])
        axes.set_yticks(down, [str(row * columns) for row in down])

    node_x, node_y = np.meshgrid(range(columns), range(rows))
    if (empty := np.isnan(values)).any():
        axes.scatter(
            node_x[empty], node_y[empty], marker="x", s=(30 * node) ** 2, c=LIGHT_GREY, lw=0.6
        )
    ink = ink_on(colours)
    if dotted is not None and (marked := dotted == 1).any():
        axes.scatter(node_x[marked], node_y[marked], s=min(14 * node, 4) ** 2, c=ink[marked], lw=0)
    if number_format and node >= 0.26:
        for i, j in np.argwhere(~empty):
            text = format(values[i, j], number_format).replace("-", "−")
            axes.text(j, i, text, color=ink[i, j], size=7, ha="center", va="center")
    return axes

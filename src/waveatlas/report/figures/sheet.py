"""A figure laid out from the top down, in inches.

Maps have fixed proportions, which matplotlib's layout engines handle slowly and with stray
gaps. Here each block of panels is given its size, and the figure grows to hold them.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, Bbox, ScaledTranslation

from waveatlas.report.figures.lettering import shortened, wrapped
from waveatlas.report.figures.scales import Scale
from waveatlas.report.style import GREY, INK, PAGE_WIDTH, literal, new_figure

MARGIN = 0.06


class Rect(NamedTuple):
    """Inches from the top left corner of the sheet."""

    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


class Sheet:
    """`top` is where the next block goes. All text given to a sheet is shown as typed."""

    def __init__(
        self, title: str, subtitle: str = "", *, width: float = PAGE_WIDTH, title_size: float = 10
    ) -> None:
        self.figure = new_figure(width, 1, layout=None)
        self.width = width
        self.top = MARGIN
        self.has_coasts = False
        self.dots_thinned = False
        self._inches = (
            Affine2D().scale(1, -1)
            + self.figure.dpi_scale_trans
            + ScaledTranslation(0, 1, self.figure.transFigure)  # type: ignore[arg-type]
        )
        self.paragraph(title, size=title_size, weight="bold")
        self.paragraph(subtitle, size=0.75 * title_size, color=GREY)
        self.top += 0.08

    def text(self, left: float, baseline: float, text: str, **style: Any) -> None:
        self.figure.text(left, baseline, literal(text), transform=self._inches, **style)

    def paragraph(
        self, text: str, *, size: float, weight: str = "normal", color: str = INK
    ) -> None:
        for line in wrapped(text, self.width - 2 * MARGIN, size, weight):
            self.top += 1.35 * size / 72
            self.text(MARGIN, self.top - 0.3 * size / 72, line, size=size, weight=weight, c=color)

    def note(self, *sentences: str) -> None:
        thinned = "Dots are drawn for a regular sample of the cells." if self.dots_thinned else ""
        self.paragraph(" ".join(filter(None, (*sentences, thinned))), size=7)

    def heading(
        self, rect: Rect, text: str, *, size: float = 8, weight: str = "normal", color: str = INK
    ) -> None:
        """A panel's title, cut short if it would run past the panel."""
        shown = shortened(text, min(rect.width + 0.05, self.width - rect.left), size, weight)
        self.text(rect.left, rect.top - 0.06, shown, size=size, weight=weight, c=color)

    def axes(self, rect: Rect) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1))
        corners = Bbox.from_extents(rect.left, rect.bottom, rect.right, rect.top)
        axes.set_axes_locator(
            lambda *_: corners.transformed(self._inches + self.figure.transFigure.inverted())
        )
        self.top = max(self.top, rect.bottom)
        return axes

    def colour_bar(self, under: Rect, scale: Scale, label: str, *, gap: float = 0.28) -> None:
        width = min(under.width, 3.6)
        rect = Rect(under.left + (under.width - width) / 2, under.bottom + gap, width, 0.09)
        bar = self.figure.colorbar(
            scale.mappable,
            cax=self.axes(rect),
            orientation="horizontal",
            ticks=scale.ticks(int(width / 0.36) + 1),
            format=lambda value, _: f"{value:g}".replace("-", "−"),
            extend=scale.extend,
            extendfrac=0.04,
        )
        bar.ax.minorticks_off()
        lines = wrapped(label, under.width + 0.2, 7.5)
        for index, line in enumerate(lines):
            baseline = rect.bottom + 0.3 + 0.13 * index
            self.text(rect.left + width / 2, baseline, line, size=7.5, ha="center")
            self.top = max(self.top, baseline + 0.1)

    def legend(
        self, entries: Mapping[str, Artist], *, columns: int = 4, under: Rect | None = None
    ) -> None:
        x, y = (
            (under.left + under.width / 2, under.bottom + 0.2)
            if under
            else (self.width / 2, self.top)
        )
        self.figure.legend(
            list(entries.values()),
            [literal(label) for label in entries],
            loc="upper center",
            bbox_to_anchor=(x, y),
            bbox_transform=self._inches,
            ncols=columns,
            borderaxespad=0,
            columnspacing=1.5,
        )
        self.top = max(self.top, y + 0.1 + 0.15 * -(-len(entries) // columns))

    def finish(self) -> Figure:
        self.figure.set_size_inches(self.width, self.top + 0.03)
        return self.figure


Sheets = Iterator[tuple[str, Sheet]]  # each with the stem of its files

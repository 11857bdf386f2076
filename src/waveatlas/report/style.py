"""The look that all figures share, and how they are saved.

Draw and save inside `styled()`, which leaves the user's own matplotlib settings alone. Figures
are made without pyplot, so they need no display and no closing.
"""

import io
import textwrap
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox

from waveatlas import __version__
from waveatlas.errors import warn
from waveatlas.report.fonts import font_families, missing_letters
from waveatlas.report.png import encode_png
from waveatlas.report.text import printable
from waveatlas.storage import atomic_path

PAGE_WIDTH = 7.2  # a journal's, in inches

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE = "#0072b2"
VERMILION = "#d55e00"
GREEN = "#009e73"
ORANGE = "#e69f00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
INK = "#222222"
GREY = "#6e6e6e"
LIGHT_GREY = "#d4d4d4"

_DPI = 200
_SETTINGS: dict[str, Any] = {
    "font.size": 8,
    "text.color": INK,
    "figure.titlesize": 10,
    "figure.titleweight": "bold",
    "figure.labelsize": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.titley": 1.0,  # or each drawing measures all the ticks, to keep clear of them
    "axes.labelcolor": INK,
    "axes.edgecolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": matplotlib.rcsetup.cycler(color=PALETTE),
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "lines.markersize": 3,
    "legend.frameon": False,
    "legend.fontsize": 7,
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {
            "color": INK,
            "labelsize": 7,
            "major.size": 2.5,
            "major.width": 0.6,
            "major.pad": 2,
            "minor.size": 1.5,
            "minor.width": 0.4,
        }.items()
    },
    "text.hinting": "no_hinting",  # which is slow, and of no use at this resolution
    "savefig.dpi": _DPI,
    "pdf.fonttype": 42,  # journals refuse the default Type 3 fonts
}
_LETTER_WIDTH = 0.58  # of the font size, on average
_LINE_HEIGHT = 1.3 / 72  # inches for each point of the font size


@contextmanager
def styled() -> Iterator[None]:
    """Apply the shared look: `with styled():`, or `@styled()` on a function."""
    with (
        matplotlib.style.context(["default", _SETTINGS, {"font.family": font_families()}]),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings(
            "ignore", "Glyph .* missing|Matplotlib currently does not support"
        )  # see `stamped`
        yield


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """For a notebook, which shows a figure unasked only once pyplot has been imported."""
        self.savefig(image := io.BytesIO(), format="png", dpi=120)
        return image.getvalue()


def new_figure(
    width: float = PAGE_WIDTH,
    height: float = 3.2,
    *,
    layout: Literal["constrained", "compressed"] | None = "constrained",
) -> Figure:
    """An empty figure of the given size in inches."""
    return _Figure(figsize=(width, height), layout=layout)


def literal(text: object) -> str:
    """A user's text, escaped so that matplotlib shows it as typed."""
    shown = printable(text).replace("$", r"\$")
    # A legend drops labels that start with an underscore.
    return f"\N{ZERO WIDTH SPACE}{shown}" if shown.startswith("_") else shown


def stamped(figure: Figure, attrs: Mapping[Any, Any]) -> Figure:
    """The finished figure, laid out, with a strip added below it where it can cover nothing.

    `attrs` are those of the data shown. The strip holds their `synthetic` notice and `credit`.
    """
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if not axis.get_label_text():  # whose place would be worked out at each drawing
            axis.set_label_coords(0.5, 0.5)
    if (engine := figure.get_layout_engine()) is not None:
        engine.execute(figure)  # once, instead of once for each format
        figure.set_layout_engine(None)
    width = figure.get_figwidth()
    lines = list(_notice_lines(attrs, width))
    above = sum(_LINE_HEIGHT * size for _, size, _ in lines) + 0.06 if lines else 0.0
    _add_strip(figure, above)
    for line, size, colour in lines:
        above -= _LINE_HEIGHT * size
        figure.text(
            0.06, above, literal(line), size=size, color=colour, transform=figure.dpi_scale_trans
        )

    texts = figure.findobj(Text)
    if letters := missing_letters("".join(text.get_text() for text in texts)):
        warn(
            f"the figures' font lacks {letters!r}, so boxes are drawn in their place. Text, tables "
            "and pages show them; for figures, give a name in Latin, Greek or Cyrillic letters."
        )
    if hasattr(Text, "set_fontfeatures"):  # matplotlib 3.11 brought ligatures
        # One ligature makes a PDF embed its font twice, which takes longer than the drawing.
        for text in texts:
            text.set_fontfeatures(["-liga"])
    return figure


def save_figure(figure: Figure, stem: str | Path, attrs: Mapping[Any, Any]) -> None:
    """Write it `stamped` to `stem`.png and .pdf, each atomically and the same on every run."""
    stamped(figure, attrs)
    maker = f"waveatlas {__version__}"
    notice = " ".join(str(attrs[key]) for key in ("synthetic", "credit") if attrs.get(key))
    figure.set_dpi(_DPI)
    (canvas := FigureCanvasAgg(figure)).draw()
    with atomic_path(f"{stem}.png") as scratch:
        texts = {"Software": maker, "Description": notice}
        scratch.write_bytes(encode_png(np.asarray(canvas.buffer_rgba()), _DPI, texts))
    with atomic_path(f"{stem}.pdf") as scratch:
        metadata = {"Creator": maker, "Subject": notice, "CreationDate": None}
        figure.savefig(scratch, format="pdf", metadata=metadata)


def _notice_lines(attrs: Mapping[Any, Any], width: float) -> Iterator[tuple[str, float, str]]:
    """Each with its size and colour."""
    notices = []
    if attrs.get("synthetic"):
        notices.append((f"SYNTHETIC DATA. {attrs['synthetic']}", 7.0, VERMILION))
    if attrs.get("credit"):
        credits = (line.rstrip(". ") for line in str(attrs["credit"]).splitlines() if line)
        notices.append((f"Credits: {'; '.join(credits)}.", 5.5, GREY))
    for notice, size, colour in notices:
        for line in textwrap.wrap(notice, int(width * 72 / (_LETTER_WIDTH * size))):
            yield line, size, colour


def _add_strip(figure: Figure, inches: float) -> None:
    """Lengthen a figure at its foot. What is placed by fractions of it keeps its size and place."""
    height = figure.get_figheight()
    figure.set_figheight(height + inches)
    upwards = Affine2D().scale(1, height).translate(0, inches).scale(1, 1 / (height + inches))
    for axes in figure.axes:
        axes.set_position(axes.get_position(original=True).transformed(upwards))
    for legend in figure.legends:
        if legend.get_bbox_to_anchor() is figure.bbox:
            legend.set_bbox_to_anchor(Bbox.unit().transformed(upwards), figure.transFigure)
    for text in figure.texts:
        if text.get_transform() is figure.transFigure:
            text.set_position(tuple(upwards.transform(text.get_position())))

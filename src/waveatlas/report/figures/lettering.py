"""Finding room for text. Lengths are in inches, and font sizes in points."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox

_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_SLACK = 1.02


def text_width(text: str, size: float, weight: str = "normal") -> float:
    """Without kerning, which only narrows it."""
    return _SLACK * size / 72 * sum(_advance(letter, weight) for letter in text)


@cache
def _advance(letter: str, weight: str) -> float:
    """As a share of the font's size."""
    font = FontProperties(family=["DejaVu Sans"], size=100, weight=weight)
    bars, between = (
        text_to_path.get_text_width_height_descent(f"|{one}|", font, False)[0]
        for one in ("", letter)
    )
    return (between - bars) / 100


def shortened(text: str, width: float, size: float, weight: str = "normal") -> str:
    """Cut the middle out of a long name, as names often differ only at the end."""
    shown, kept = text, len(text)
    while kept > 1 and (excess := text_width(shown, size, weight) / width) > 1:
        kept = max(1, min(kept - 1, int(kept / excess)))
        tail = kept // 3
        shown = f"{text[: kept - tail]}…{text[len(text) - tail :]}"
    return shown


def wrapped(text: str, width: float, size: float, weight: str = "normal") -> list[str]:
    def width_of(count: int) -> float:
        return text_width(" ".join(words[:count]), size, weight)

    lines, words = [], text.split()
    while words:
        count = bisect(range(1, len(words) + 1), width, key=width_of)
        lines.append(" ".join(words[:count]) if count else shortened(words[0], width, size, weight))
        words = words[max(count, 1) :]
    return lines


def place_labels(
    points: np.ndarray, names: Sequence[str], width: float, height: float, size: float
) -> Iterator[tuple[float, float, str]]:
    """The centre and text of each name, on a side of its point that is free; none if none is."""
    taken = [Bbox([point, point]).padded(0.04) for point in points]
    for point, name in zip(points, names, strict=True):
        text = shortened(name, 1.2, size)
        half = np.array([text_width(text, size), 1.1 * size / 72]) / 2
        for side in _SIDES:
            x, y = centre = point + side * (half + 0.08 / np.hypot(*side))
            box = Bbox([centre - half, centre + half])
            inside = min(box.x0, box.y0, width - box.x1, height - box.y1) > 0
            if inside and not box.count_overlaps(taken):
                taken.append(box)
                yield x, y, text
                break

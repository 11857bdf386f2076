"""Numbers, labels and columns, as every report writes them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def percent(fraction: float) -> str:
    return f"{100 * fraction:g}%"


def with_units(text: str, units: str) -> str:
    return text if units in ("", "1") else f"{text} ({units})"


def signed(value: float, units: str) -> str:
    """To two decimals. What rounds to zero has no sign."""
    number = f"{value:+z.2f}".replace("-", "−").replace("+0.00", "0.00")
    return number if units in ("", "1") else f"{number} {units}"


def printable(text: object) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in str(text))


def columns(rows: Iterable[Sequence[str]], left: int = 1) -> Iterator[str]:
    """The lines of a table for the terminal: the first `left` columns of text, then numbers."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (
            cell.ljust(width) if column < left else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        yield "  ".join(padded).rstrip()


def degrees_label(degrees: float, hemispheres: str) -> str:
    wrapped = round((float(degrees) + 180) % 360 - 180, 3)
    side = "" if wrapped in (0, -180) else hemispheres[wrapped > 0]
    return f"{abs(wrapped):g}°{side}"


def position(site: "xr.Dataset") -> str:
    return f"{degrees_label(float(site.lat), 'SN')} {degrees_label(float(site.lon), 'WE')}"

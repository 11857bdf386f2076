"""Numbers, labels and columns, as every report writes them."""

from collections.abc import Iterable, Iterator, Sequence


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

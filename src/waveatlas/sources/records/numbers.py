"""Numbers as people write them, and the codes that stand for a missing one."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from waveatlas.sources.records.table import Column

_MISSING_WORDS = re.compile(
    r"|-+|–|—|\*+|\?|\.|#.*|n[/.]?[ad]\.?|-?nan|nat|null|none|nil|mm|missing|no ?data|nulo"
    r"|s/d|sin datos?|<na>|\\n",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|[-+]?inf(inity)?", re.IGNORECASE)
_NINES = re.compile(r"-?9{2,}(\.9*)?0*")


def is_missing(cell: str) -> bool:
    return bool(_MISSING_WORDS.fullmatch(cell.strip()))


def is_all_nines(value: float) -> bool:
    """Whether a number looks like a code for no data: 99, -999.9, 9999 and so on."""
    return bool(_NINES.fullmatch(f"{value:.7g}"))


def undeclared_codes(values: np.ndarray, smallest: float = 99) -> list[float]:
    """Numbers like -999 or 9999 that lie far beyond all the rest.

    99 is a fair count of sunspots. A low value is the sooner doubted, since no maximum is lost.
    """
    distinct = np.unique(values[np.isfinite(values)])
    nines = [value for value in distinct[np.abs(distinct) >= smallest] if is_all_nines(value)]
    rest = np.setdiff1d(distinct, nines)
    low, high = rest.min(initial=0), rest.max(initial=0)
    return [value for value in nines if value < 1.5 * low or (rest.size and value > 3 * high)]


def parse_numbers(
    column: Column, *, decimal: str | None = None, missing: Sequence[str] = ()
) -> np.ndarray:
    """The numbers of a column, NaN where a cell is blank or holds a `missing` code."""
    places, cells = pd.factorize(np.array(column.cells, dtype=object))
    words = {code.strip().casefold() for code in missing}
    texts = [
        "nan" if is_missing(cell) or cell.strip().casefold() in words else _digits(cell)
        for cell in cells
    ]
    mark = decimal or _decimal_mark(column, cells, texts)
    values = np.full(len(cells), np.nan)
    for place, (cell, text) in enumerate(zip(cells, texts, strict=True)):
        if text != "nan":
            number = _with_point(text, mark)
            if not _NUMBER.fullmatch(number):
                raise column.error(
                    cell,
                    "is not a number. Leave only the number in the cell. "
                    "If it stands for no data, name it with --missing.",
                )
            values[place] = float(number)
    codes = [code.replace(",", ".") for code in words]
    values[np.isin(values, [float(code) for code in codes if _NUMBER.fullmatch(code)])] = np.nan
    return values[places]


def _digits(cell: str) -> str:
    """A cell without a spreadsheet's quoting, or spaces and apostrophes between thousands."""
    text = unicodedata.normalize("NFKC", cell).strip().strip("'=\"")
    return re.sub(r"(?<=\d)[ '\u2019](?=\d{3}\b)", "", text)


def _could_be_thousands(text: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+([.,]\d+)?", text))


def _with_point(text: str, mark: str) -> str:
    other = "." if mark == "," else ","
    if other in text and _could_be_thousands(text, other):
        text = text.replace(other, "")
    return text.replace(",", ".")


def _decimal_mark(column: Column, cells: Sequence[str], texts: Sequence[str]) -> str:
    """The decimal mark that some number of the column proves."""
    proven, doubtful = set(), {}
    for cell, text in zip(cells, texts, strict=True):
        marks = re.findall("[.,]", text)
        if len(marks) > 1:
            proven.add(marks[-1] if marks[0] != marks[-1] else {".": ",", ",": "."}[marks[0]])
        elif marks and _could_be_thousands(text, marks[0]):
            doubtful[marks[0]] = cell
        elif marks:
            proven.add(marks[0])
    if len(proven) == 1:
        return proven.pop()
    # 1.234 is taken at face value, unless it stands among whole hundreds such as 987.
    among_hundreds = any(re.fullmatch(r"[1-8]\d\d", text) for text in texts)
    suspect = doubtful.get(",") or (doubtful.get(".") if among_hundreds or proven else None)
    if suspect:
        raise column.error(
            suspect,
            "may have a decimal mark or a mark between thousands. "
            "Say which mark is the decimal one with --decimal ',' or --decimal '.'.",
        )
    return "."

"""Telling apart columns of one name, such as the `HS` of the total sea and that of the swell."""

import re
from collections import Counter
from itertools import pairwise

from waveatlas.sources.records.table import SPACES, spans_of, split_row

_WHOLE_SEA = re.compile(r"total|combined", re.IGNORECASE)


def tell_apart(names: list[str], heading: str, titles: str, separator: str) -> list[str]:
    """Give repeated names the title above their group, as `SWELL HS`, or else their position.

    `heading` is the line of the names, and `titles` the line above it. The total sea's columns
    keep their plain names.
    """
    counts = Counter(names)
    repeated = [name for name in names if name and counts[name] > 1]
    if not repeated:
        return names
    starts = [at for at, name in enumerate(names) if name == repeated[0]]
    renamed = list(names)
    for (start, end), title in zip(
        pairwise([*starts, len(names)]), _titles(starts, heading, titles, separator), strict=False
    ):
        if not _WHOLE_SEA.search(title):
            renamed[start:end] = [f"{title} {name}" if name else "" for name in names[start:end]]
    counts = Counter(renamed)
    return [
        f"{name} #{at}" if name and counts[name] > 1 else name for at, name in enumerate(renamed, 1)
    ]


def without_position(name: str) -> str:
    return name.partition(" #")[0]


def _titles(starts: list[int], heading: str, titles: str, separator: str) -> list[str]:
    """The title of each group of columns; none at all unless each group has just one."""
    if separator == SPACES:
        spans = spans_of(re.sub(r"^[#%!]", " ", heading))
        if len(spans) <= starts[-1]:
            return []
        edges = [spans[start][0] - 1 for start in starts] + [len(heading) + len(titles)]
        placed = [(sum(found.span()) / 2, found[0]) for found in re.finditer(r"\S+( \S+)*", titles)]
    else:
        edges = [*starts, len(titles) + starts[-1] + 1]
        placed = [(at, cell.strip()) for at, cell in enumerate(split_row(titles, separator))]
    found = [
        {text for at, text in placed if text and left <= at < right}
        for left, right in pairwise(edges)
    ]
    return [group.pop() for group in found] if all(len(group) == 1 for group in found) else []

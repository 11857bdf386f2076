"""How a column counts its directions: from its header, the line under it or a remark."""

import re
from collections.abc import Iterator

from waveatlas.sources.directions import Convention, states_convention
from waveatlas.sources.records.columns import BRACKETS
from waveatlas.sources.records.statements.subjects import Topic
from waveatlas.sources.records.table import Table
from waveatlas.sources.units import plain, words_of

_THINGS_THAT_MOVE = {"wave", "wind", "current", "ice"}


def find_convention(table: Table, column: int, topic: Topic) -> Convention:
    header = table.headers[column]
    statements = [header, *BRACKETS.findall(header), table.units[column]]
    for remark in table.remarks:
        statements += _about(remark.text, topic)
    return Convention.stated(statements, f"{table.source}: {topic.name!r}")


def without_convention(units: str) -> str:
    """The units in a note such as "deg, going to"."""
    if not states_convention(units):
        return units
    return "radian" if {"rad", "radian", "radians"} & set(words_of(units)) else "degree"


def _about(line: str, topic: Topic) -> Iterator[str]:
    """The clauses that are about the column. One without a subject keeps the last one's."""
    own = "wind" if topic.quantity and topic.quantity.name == "wind_direction" else "wave"
    others = (_THINGS_THAT_MOVE - {own}) | set(map(plain, topic.others))
    name = re.compile(rf"\b{re.escape(' '.join(words_of(topic.name)))}\b")
    applies = False
    for position, clause in enumerate(re.split(r"[,;.|\t]", line)):
        words = words_of(clause)
        nouns = {*words, *(word.removesuffix("s") for word in words)}
        if name.search(" ".join(words)) or own in nouns:
            applies = True
        elif nouns & others:
            applies = False
        elif "direction" in nouns and not position:
            applies = True
        if applies:
            yield clause.strip("#%! ")

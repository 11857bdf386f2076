"""How a column counts its directions: from its header, the line under it or a remark."""

import re
from collections.abc import Iterator

from waveatlas.sources.directions import ASK_CONVENTION, Convention, states_convention
from waveatlas.sources.records.columns import BRACKETS
from waveatlas.sources.records.statements.subjects import Topic
from waveatlas.sources.records.table import Table
from waveatlas.sources.units import plain, words_of

_THINGS_THAT_MOVE = {"wave", "wind", "current", "ice"}
_OF_DIRECTION = {"direction", "directions", "dir", "direccion", "convention"}


def find_convention(table: Table, column: int, topic: Topic, answer: str | None) -> Convention:
    header = table.headers[column]
    statements = [header, topic.name, *BRACKETS.findall(header), table.units[column]]
    hints, signs = list(statements), _OF_DIRECTION | set(words_of(topic.name)[-1:])
    for remark in table.remarks:
        statements += _about(remark.text, topic)
        if signs.intersection(words_of(remark.text)):
            hints += _about(remark.text, topic, loosely=True)
    label = f"{table.source}: {topic.name!r}"
    return Convention.stated(statements, label, hints=hints, answer=answer, remedy=ASK_CONVENTION)


def without_convention(units: str) -> str:
    """The units in a note such as "deg, going to"; empty if it has none."""
    if not states_convention(units):
        return units
    return next((word for word in words_of(units) if word.startswith(("rad", "deg"))), "")


def _about(line: str, topic: Topic, *, loosely: bool = False) -> Iterator[str]:
    """The clauses that are about the column; or, `loosely`, that are about no other direction."""
    own = "wind" if topic.quantity and topic.quantity.name == "wind_direction" else "wave"
    columns = {name for name in map(plain, topic.others) if not loosely or "dir" in name}
    others = (_THINGS_THAT_MOVE - {own}) | columns
    name = re.compile(rf"\b{re.escape(' '.join(words_of(topic.name)))}\b")
    applies = loosely  # a clause without a subject keeps the last one's
    for position, clause in enumerate(re.split(r"[,;.|\t]", line)):
        words = words_of(clause)
        nouns = {*words, *(word.removesuffix("s") for word in words)}
        is_named = name.search(" ".join(words)) and plain(topic.name) not in _OF_DIRECTION
        if is_named or own in nouns:
            applies = True
        elif nouns & others:
            applies = False
        elif nouns & _OF_DIRECTION and not position:
            applies = True
        if applies:
            yield clause.strip("#%! ")

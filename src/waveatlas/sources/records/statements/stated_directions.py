"""How a column counts its directions: from its header, the line under it or a remark."""

import re
from collections.abc import Iterator

from waveatlas.sources.directions import Convention, states_convention
from waveatlas.sources.quantities import WIND_DIRECTION
from waveatlas.sources.records.columns import BRACKETS
from waveatlas.sources.records.statements.subjects import Topic
from waveatlas.sources.records.table import Table
from waveatlas.sources.units import plain, words_of

ASK_CONVENTION = "Say whether they come from or go to with --direction-convention from or to"

_THINGS_THAT_MOVE = {"wave", "wind", "current", "ice"}
_OF_DIRECTION = {"direction", "dir", "direccion", "convention"}


def find_convention(table: Table, column: int, topic: Topic, answer: str | None) -> Convention:
    header = table.headers[column]
    labels = [header, topic.name, *BRACKETS.findall(header), table.units[column]]
    statements, hints = list(labels), list(labels)
    for remark in table.remarks:
        for clause, is_of_direction in _about(remark.text, topic):
            statements.append(clause)
            if is_of_direction:
                hints.append(clause)
    label = f"{table.source}: {topic.name!r}"
    return Convention.stated(statements, label, hints=hints, answer=answer, remedy=ASK_CONVENTION)


def without_convention(units: str) -> str:
    """The units in a note such as "deg, going to"; empty if it has none."""
    if not states_convention(units):
        return units
    return next((word for word in words_of(units) if word.startswith(("rad", "deg"))), "")


def _about(line: str, topic: Topic) -> Iterator[tuple[str, bool]]:
    """The clauses about the column's waves or wind, and whether their direction is in question.

    A clause without a subject keeps the last one's.
    """
    own = "wind" if topic.quantity and topic.quantity.name == "wind_direction" else "wave"
    others = set(map(plain, topic.others)) - _OF_DIRECTION
    rivals = (_THINGS_THAT_MOVE - {own}) | set(filter(WIND_DIRECTION.is_called, others))
    name = re.compile(rf"\b{re.escape(' '.join(words_of(topic.name)))}\b")
    applies = is_of_direction = is_of_rival = False
    for clause in re.split(r"[,;.|\t]", line):
        words = words_of(clause)
        nouns = {*words, *(word.removesuffix("s") for word in words)}
        is_named = bool(name.search(" ".join(words)))
        is_of_direction |= is_named or bool(nouns & _OF_DIRECTION)
        if own in nouns or (is_named and plain(topic.name) not in _OF_DIRECTION):
            applies = True
        elif nouns & (rivals | others):
            applies, is_of_rival = False, bool(nouns & (rivals | _OF_DIRECTION))
        elif nouns & _OF_DIRECTION and not is_of_rival:
            applies = True
        if applies:
            yield clause.strip("#%! "), is_of_direction

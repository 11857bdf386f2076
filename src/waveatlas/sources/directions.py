"""Directions in one convention: where the waves or wind come from, in degrees clockwise from north.

Data are taken to follow it, as nearly all do, unless they say that they follow another.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.units import words_of

CONVENTION = "coming from, in degrees clockwise from north"

_DESCRIPTIONS = ("standard_name", "long_name", "comment", "description", "convention", "units")
_MOVING = r"(?:going|heading|moving|propagat\w+|travell?(?:ing|s)?|blowing|directed)"
_TO = re.compile(
    rf"\b(?:{_MOVING} (?:to|towards?)|to direction|direction (?:to which|towards?)"
    r"|direction to$|direction of (?:wave )?(?:propagation|travel)|propagation direction"
    r"|(?:oceanographic|cartesian) convention|^(?:deg\w* )?(?:to|towards?)$)\b"
)
_FROM = re.compile(
    rf"\b(?:(?:com(?:e|es|ing)|{_MOVING}) from|from direction|direction from(?: which|$)"
    r"|(?:meteorological|nautical) convention|^(?:deg\w* )?from$)\b"
)
_ANTICLOCKWISE = re.compile(r"\b(?:(?:counter|anti) ?clockwise|ccw|cartesian convention)\b")
_FROM_EAST = re.compile(r"(?:(?:wise|ccw) from (?:\w+ ){0,2}(?:east|x)|cartesian convention)\b")
_NEGATED = re.compile(r"\b(?:not|rather than|instead of|converted from)(?: the)?$")


@dataclass(frozen=True)
class Convention:
    """How some data count their directions."""

    going_to: bool = False
    cartesian: bool = False  # anticlockwise from east

    @classmethod
    def stated(cls, statements: Iterable[str], label: str) -> "Convention":
        """From what is said of the data, which errors call `label`."""
        statements = list(statements)
        to, origin, anticlockwise, east = (
            next((text for text in statements if _says(pattern, text)), None)
            for pattern in (_TO, _FROM, _ANTICLOCKWISE, _FROM_EAST)
        )
        unclear = (to and origin) or bool(anticlockwise) != bool(east)
        if unclear or (east and not (to or origin)):
            said = dict.fromkeys(filter(None, (to, origin, anticlockwise, east)))
            raise WaveAtlasError(
                f"{label}: cannot tell how its directions are counted from "
                f"{' and '.join(map(repr, said))}. Let it say either 'coming from' or 'going to', "
                "and either 'clockwise from north' or 'anticlockwise from east'."
            )
        return cls(bool(to), bool(east))

    @classmethod
    def of(cls, attrs: Mapping[Any, Any], label: str) -> "Convention":
        """From the attributes of a variable."""
        return cls.stated((str(attrs[key]) for key in _DESCRIPTIONS if key in attrs), label)

    @property
    def is_usual(self) -> bool:
        return not (self.going_to or self.cartesian)

    def convert(self, degrees: np.ndarray) -> np.ndarray:
        """To the usual convention, from 0 to 360."""
        bearing = 90 - degrees if self.cartesian else degrees
        return (bearing + 180 if self.going_to else bearing) % 360

    def __str__(self) -> str:
        turn = "anticlockwise from east" if self.cartesian else "clockwise from north"
        return f"{'going to' if self.going_to else 'coming from'}, {turn}"


def states_convention(text: str) -> bool:
    return any(_says(pattern, text) for pattern in (_TO, _FROM, _ANTICLOCKWISE))


def _says(pattern: re.Pattern[str], text: str) -> bool:
    words = " ".join(words_of(text))
    before = (words[: match.start()].rstrip() for match in pattern.finditer(words))
    return any(not _NEGATED.search(start) for start in before)

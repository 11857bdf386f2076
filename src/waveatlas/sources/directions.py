"""Directions in one convention: where the waves or wind come from, in degrees clockwise from north.

Data are taken to follow it, as nearly all do, unless they say that they follow another.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.units import plain, words_of

CONVENTION = "coming from, in degrees clockwise from north"
ASK_CONVENTION = "Say whether they come from or go to with --direction-convention from or to"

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
_NEGATED = re.compile(r"\b(?:not|rather than|instead of|converted from)(?: the| \w+ing)?$")
# Beside the word "direction", these are too little to act on and too much to pass over.
_PERHAPS_TO = re.compile(
    r"\b(?:towards?|oceanographic|going|propaga\w+|travel\w*|hacia|vers|to$|^to|to convention)\b"
)
_PERHAPS_ANTICLOCKWISE = re.compile(r"\b(?:cartesian|mathematical|trigonometric)\b")

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_BEARINGS = {point: 22.5 * at for at, point in enumerate(_POINTS.split())}
_USUAL_CODES = (0, 99, 99.9, 99.99, 360)  # and any negative number
_NEARBY = 25  # degrees; more than a point of the compass


@dataclass(frozen=True)
class Convention:
    """How some data count their directions."""

    going_to: bool = False
    cartesian: bool = False  # anticlockwise from east
    is_assumed: bool = False  # nothing was said

    @classmethod
    def stated(
        cls,
        statements: Sequence[str],
        label: str,
        *,
        hints: Sequence[str] = (),
        answer: str | None = None,
        remedy: str = "Let it say either 'coming from' or 'going to'",
    ) -> "Convention":
        """From what is said of the data, which errors call `label`.

        `hints` are searched for any sign of another convention. The user's `answer`, "from" or
        "to", outranks what is said of that.
        """
        to, origin = _saying(_TO, statements), _saying(_FROM, statements)
        east = _saying(_FROM_EAST, statements)
        anticlockwise = _saying(_ANTICLOCKWISE, statements) or _saying(
            _PERHAPS_ANTICLOCKWISE, hints
        )
        doubt = to or _saying(_PERHAPS_TO, hints)
        if bool(anticlockwise) != bool(east):
            remedy = "Let it say either 'clockwise from north' or 'anticlockwise from east'"
        elif answer:
            return cls(answer == "to", bool(east))
        elif (to and not origin) or (not doubt and (origin or not east)):
            return cls(bool(to), bool(east), is_assumed=not (to or origin))
        said = dict.fromkeys(filter(None, (doubt, origin, anticlockwise, east)))
        raise WaveAtlasError(
            f"{label}: cannot tell how its directions are counted from "
            f"{' and '.join(map(repr, said))}. {remedy}."
        )

    @classmethod
    def of(cls, attrs: Mapping[Any, Any], label: str, name: str = "", **asked: Any) -> "Convention":
        """From the attributes and the name of a variable. `asked` goes to `stated`."""
        statements = [str(attrs[key]) for key in _DESCRIPTIONS if key in attrs]
        formal = [str(attrs.get(key, "")) for key in ("standard_name", "convention")]
        hints = [] if _saying(_FROM, formal) else [name, *statements]
        return cls.stated(statements, label, hints=hints, **asked)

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
    return any(_saying(pattern, [text]) for pattern in (_TO, _FROM, _ANTICLOCKWISE, _PERHAPS_TO))


def _saying(pattern: re.Pattern[str], texts: Sequence[str]) -> str | None:
    """The first text that says this, and does not deny it."""
    for text in texts:
        words = " ".join(words_of(text))
        before = (words[: match.start()].rstrip() for match in pattern.finditer(words))
        if any(not _NEGATED.search(start[-40:]) for start in before):
            return text
    return None


def compass_bearing(name: str) -> float | None:
    """The degrees of `WNW` or `north-east`. English only: `NO` is two bearings in Europe."""
    return _BEARINGS.get(re.sub("orth|ast|outh|est", "", plain(name)))


def codes_among(degrees: np.ndarray) -> list[float]:
    """The numbers that could be bearings, but in this record stand for no direction.

    Directions vary smoothly, so a code shows as a pile, or as a negative number on its own.
    """
    distinct, counts = np.unique(degrees[np.isfinite(degrees)], return_counts=True)
    negative = distinct < 0
    spacing = np.median(np.diff(distinct)) if distinct.size > 2 else np.inf
    codes = []
    few_negative = negative.sum() <= 3
    suspects = np.isin(distinct, _USUAL_CODES) | (negative & (few_negative | (counts >= 10)))
    for at in np.flatnonzero(suspects):
        value, apart = distinct[at], np.abs((distinct - distinct[at] + 180) % 360 - 180)
        neighbours = counts[(apart > 0) & (apart <= _NEARBY)].max(initial=0)
        is_pile = spacing <= 10 and counts[at] >= 10 and counts[at] > 5 * neighbours
        is_alone = apart[~negative].min(initial=180) > max(45, 2 * spacing)
        is_odd = is_alone or -100 < value <= -99 or distinct[-1] > 180
        is_stray = value < 0 and few_negative and is_odd
        if is_pile or is_stray:
            codes.append(float(value))
    return codes


def look_like_radians(values: np.ndarray) -> bool:
    """Whether directions vary, and none passes 2π but a code or two for no data."""
    distinct = np.unique(values[np.isfinite(values)])
    within = int(np.count_nonzero(np.abs(distinct) <= 6.3))
    return within > 2 and distinct.size - within <= min(3, within // 10)

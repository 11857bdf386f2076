"""What became of the fit at a location, and how each outcome is shown."""

from enum import IntEnum
from typing import NamedTuple


class Status(IntEnum):
    OK = 0
    LAND = 1  # no data at all
    TOO_FEW_DATA = 2
    NOT_CONVERGED = 3
    SHAPE_AT_BOUND = 4


class StatusWords(NamedTuple):
    label: str
    colour: str
    cause: str = ""  # of there being no result


OUTCOMES: dict[int, StatusWords] = {
    Status.OK: StatusWords("fitted", "#bfe0f2"),
    Status.LAND: StatusWords("no data", "#e6e3db", "nothing was observed"),
    Status.TOO_FEW_DATA: StatusWords("too few data", "#f0e442", "the record is too short to fit"),
    Status.NOT_CONVERGED: StatusWords(
        "not converged", "#000000", "the search for the best fit did not settle"
    ),
    Status.SHAPE_AT_BOUND: StatusWords(
        "shape at its bound",
        "#d55e00",
        "the data ask for a tail heavier or lighter than the model allows",
    ),
}

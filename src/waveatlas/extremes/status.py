"""What became of the fit at a location."""

from enum import IntEnum


class Status(IntEnum):
    OK = 0
    LAND = 1  # no data at all
    TOO_FEW_DATA = 2
    NOT_CONVERGED = 3
    SHAPE_AT_BOUND = 4

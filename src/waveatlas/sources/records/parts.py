"""What every reader of a record takes and returns."""

from dataclasses import dataclass, field, replace

import numpy as np

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.directions import Convention
from waveatlas.sources.quantities import DIRECTIONS, WAVE_DIRECTION, Quantity
from waveatlas.sources.records.flags import FlagChoice, Flags
from waveatlas.sources.records.statements.subjects import Statement


@dataclass(frozen=True)
class ReadingOptions:
    """The user's answers to what a file leaves open; `read_record` describes them."""

    variable: str | None = None
    units: str | None = None
    time_columns: tuple[str, ...] = ()
    time_units: str | None = None
    date_order: str | None = None
    timezone: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] = ()
    encoding: str | None = None
    sheet: str | None = None
    direction_convention: str | None = None
    direction_units: str | None = None
    keep_flags: FlagChoice | None = None

    def __post_init__(self) -> None:
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise WaveAtlasError(f"--date-order must be dmy, mdy or ymd, not {self.date_order!r}.")
        if self.decimal not in (None, ".", ","):
            raise WaveAtlasError(f"--decimal must be '.' or ',', not {self.decimal!r}.")
        if self.direction_convention not in (None, "from", "to"):
            raise WaveAtlasError(
                f"--direction-convention must be from or to, not {self.direction_convention!r}."
            )
        if self.direction_units and not WAVE_DIRECTION.factor(self.direction_units):
            raise WaveAtlasError(
                f"--direction-units must be degrees or radians, not {self.direction_units!r}."
            )

    def units_of(self, quantity: Quantity | None) -> Statement | None:
        """The units that the user gave for a column of this quantity."""
        if self.direction_units and quantity in DIRECTIONS:
            return Statement(self.direction_units, "--direction-units")
        return Statement(self.units, "--units") if self.units else None


@dataclass
class FilePart:
    """One file's share of a record, in the file's own order and units."""

    source: str
    column: str
    quantity: Quantity | None
    units: str | None
    time: np.ndarray  # naive UTC
    values: np.ndarray  # NaN where missing
    units_origin: str = ""  # where the units are stated
    convention: Convention | None = None  # of a direction
    flags: list[Flags] = field(default_factory=list)  # found, and not yet applied
    flagged: int = 0
    holds_means: bool = False
    credit: str = ""
    synthetic: str = ""
    position: dict[str, float] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    conversions: list[str] = field(default_factory=list)  # each with the line that it rests on

    def where(self, keep: np.ndarray) -> "FilePart":
        flags = [column.where(keep) for column in self.flags]
        return replace(self, time=self.time[keep], values=self.values[keep], flags=flags)


class NotARecordError(WaveAtlasError):
    """The file holds a grid, or several places."""

"""What every reader of a record takes and returns."""

from dataclasses import dataclass, field

import numpy as np

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.directions import Convention
from waveatlas.sources.quantities import Quantity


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

    def __post_init__(self) -> None:
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise WaveAtlasError(f"--date-order must be dmy, mdy or ymd, not {self.date_order!r}.")
        if self.decimal not in (None, ".", ","):
            raise WaveAtlasError(f"--decimal must be '.' or ',', not {self.decimal!r}.")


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
    flagged: int = 0
    holds_means: bool = False
    credit: str = ""
    synthetic: str = ""
    position: dict[str, float] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    conversions: list[str] = field(default_factory=list)  # each with the line that it rests on


class NotARecordError(WaveAtlasError):
    """The file holds a grid, or several places."""

"""The sections of the config that say which data an atlas is made from."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from waveatlas.config.field_types import (
    Label,
    Latitude,
    Longitude,
    Number,
    Paths,
    Period,
    Region,
    Section,
)

Depth = Annotated[Number, Field(gt=0, le=11_000)]

# Source: the keys that it needs, and the others that it takes. A download has a module of the
# same name in `sources/download/`.
PRESSURE_SOURCES = {
    "files": {"path"},
    "ncep": {"period"},
    "era5": {"period", "region"},
    "demo": set(),
}
WAVE_SOURCES = {
    "files": ({"path"}, {"region"}),
    "era5": ({"period", "region"}, {"step_hours"}),
    "cmems": ({"period", "region"}, {"dataset"}),
    "ndbc": ({"period", "stations"}, set()),
    "demo": (set(), {"region"}),
}

# The least of a month that must be observed. A part counts for what it is only with shrinkage,
# and under a week its maximum lies below all that a GEV of whole months describes.
MIN_COVERAGE = {"stepwise": 0.6, "shrinkage": 0.25}


def _check_source(section: "Pressure | Waves", needs: set[str], refuses: set[str]) -> None:
    """Refuse a key that the chosen source lacks, or would silently ignore."""
    for key in sorted(needs):
        if not getattr(section, key):
            raise ValueError(f"`source: {section.source}` needs `{key}`")
    for key in sorted(refuses):
        if getattr(section, key) != type(section).model_fields[key].default:
            raise ValueError(f"`{key}` has no effect with `source: {section.source}`; remove it")


class Pressure(Section):
    """Sea level pressure, from which patterns and weather types are found."""

    source: Literal[*PRESSURE_SOURCES] = "files"  # type: ignore[valid-type]
    """Your own files, a download, or synthetic data."""
    path: Paths | None = None
    """For `files`: a path, a glob or a list of them."""
    variable: str | None = None
    """Name in the files, if it is not recognised without help."""
    period: Period | None = None
    """First and last year. Needed for downloads; otherwise all there is."""
    region: Region | None = None
    """The box to keep. Needed for `era5`; otherwise all there is."""
    resolution: Number | None = Field(default=None, gt=0, le=30)
    """Grid step in degrees; otherwise that of the data."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        needs = PRESSURE_SOURCES[self.source]
        _check_source(self, needs, {"path"} - needs)
        return self


class Station(Section):
    """One record. All keys but the first three say how to read it."""

    lat: Latitude | None = None
    """Degrees north, unless the file gives it."""
    lon: Longitude | None = None
    """Degrees east, unless the file gives it."""
    path: Paths | None = None
    """For `files`: the files of this one record."""
    variable: str | None = None
    """Column to read, if not `waves.variable`."""
    units: str | None = None
    """Units of that column, such as `cm` or `ft`."""
    time_columns: list[str] | None = None
    """Columns that make up the time."""
    time_units: str | None = None
    """For numeric times, such as `days since 1950-01-01`."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """Order of day, month and year."""
    timezone: str | None = None
    """Zone of times that name none; otherwise UTC."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark."""
    missing: list[str] | None = None
    """Values that stand for no data."""
    encoding: str | None = None
    """Text encoding, such as `cp1252`."""
    sheet: str | None = None
    """The sheet of a workbook."""
    direction_convention: Literal["from", "to"] | None = None
    """Whether directions are those that waves come from or go to; otherwise as stated, or from."""
    direction_units: str | None = None
    """`degrees` or `radians`; otherwise as stated, or degrees."""
    keep_flags: list[str] | None = None
    """Quality flags of the values to keep, such as `[0, 1]`. `[status=ok]` names their column."""


class WaveStation(Station):
    """One record of a station atlas."""

    depth: Depth | None = None
    """Metres of water, for `study.individual_waves`; otherwise deep."""


class Waves(Section):
    """The wave record: a grid, or a set of stations."""

    source: Literal[*WAVE_SOURCES] = "files"  # type: ignore[valid-type]
    """Your own files, a download, or synthetic data."""
    path: Paths | None = None
    """For `files`: a path, a glob or a list of them."""
    variable: str | None = None
    """Name in the files, or `wind_speed`, `peak_period`, `mean_period`; otherwise wave height."""
    period: Period | None = None
    """First and last year. Needed for downloads; otherwise all there is."""
    region: Region | None = None
    """The box to keep. Needed for `era5` and `cmems`."""
    stations: dict[Label, WaveStation] = Field(default={})
    """Records by name, in place of a grid. For `ndbc` the name is the buoy's id."""
    min_coverage: Number = Field(default=MIN_COVERAGE["stepwise"], ge=0, le=1)
    """Fraction of a month that must be observed. With shrinkage the default is 0.25."""
    step_hours: Literal[1, 2, 3, 4, 6] = 1
    """For `era5`: hours between the fields requested."""
    dataset: str = "waverys"
    """For `cmems`: `waverys`, `ibi` or a dataset id."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.source == "files" and self.stations and (self.path or self.region):
            raise ValueError("give `path` (and `region`) for a grid, or `stations`, but not both")
        needs, allows = WAVE_SOURCES[self.source]
        if self.source == "files" and self.stations:
            needs = {"stations"}
        optional = {"path", "region", "stations", "step_hours", "dataset"}
        _check_source(self, needs, optional - needs - allows)
        for name, station in self.stations.items():
            if self.source == "files" and not station.path:
                raise ValueError(f"station {name!r} needs a `path`")
            if self.source == "ndbc" and (station.path or None in (station.lat, station.lon)):
                raise ValueError(f"station {name!r} needs `lat` and `lon`, and takes no `path`")
        return self


class Site(Section):
    """A named place, which is given the results of the nearest sea cell."""

    lat: Latitude
    """Degrees north."""
    lon: Longitude
    """Degrees east."""
    depth: Depth | None = None
    """Metres of water, for `study.individual_waves`; otherwise deep."""

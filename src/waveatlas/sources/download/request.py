"""What is asked of a provider, and what comes back."""

import hashlib
import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from waveatlas.sampling.calendars import list_years

RUN_DATE = "WAVEATLAS_RUN_DATE"


def today() -> date:
    """The day on which the run began, so that its jobs agree on what is due across midnight."""
    began = os.environ.get(RUN_DATE)
    return date.fromisoformat(began) if began else datetime.now(UTC).date()


def provider(name: str) -> ModuleType:
    """The module that plans and fetches a source's requests."""
    return import_module(f"waveatlas.sources.download.{name}")


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:12]


class Area(NamedTuple):
    """Degrees, in the CDS's order. `east` runs past 180 where an area crosses the date line."""

    north: float
    west: float
    south: float
    east: float

    @classmethod
    def around(cls, region: Mapping[str, float], grid: float | None = None) -> "Area":
        """The area of a region, grown to the nearest lines of a `grid` degrees apart."""
        width = region["east"] - region["west"]
        if width >= 360:
            west, east = -180.0, 180.0
        else:
            west = (region["west"] + 180) % 360 - 180
            east = west + width % 360
        north, west, south, east = (
            round(float(edge), 6) for edge in (region["north"], west, region["south"], east)
        )
        if grid:
            north, east = (math.ceil(edge / grid) * grid for edge in (north, east))
            south, west = (math.floor(edge / grid) * grid for edge in (south, west))
        return cls(north, west, south, east)


@dataclass(frozen=True)
class Request:
    """One entry of the cache: a year of one variable, or a provider's single file."""

    provider: str
    dataset: str
    variable: str
    until: date
    """The last day that is needed. Asking for less of a file does not make it another file."""
    settles: date
    """When the provider can be expected to have published `until` for good."""
    year: int | None = None
    area: Area | None = None
    step_hours: int | None = None
    bulky: bool = False
    """Whether `keep_raw: false` keeps it out of the cache."""
    cells: tuple[tuple[float, float], ...] = ()
    """The latitude and longitude of the only cells of the area that are wanted."""

    @property
    def identity(self) -> dict[str, object]:
        """All that decides which bytes come back."""
        fields = ("provider", "dataset", "variable", "year", "area", "step_hours")
        cells = {"cells": self.cells} if self.cells else {}
        return {field: getattr(self, field) for field in fields} | cells

    @property
    def name(self) -> str:
        """A folder name that tells this request from every other."""
        parts = (self.variable, self.year, digest(self.identity))
        return "-".join(str(part) for part in parts if part)

    @property
    def series(self) -> str:
        """A folder name that all the years of this request share."""
        return replace(self, year=None).name

    def __str__(self) -> str:
        parts = (self.provider.upper(), self.variable, self.year)
        return " ".join(str(part) for part in parts if part)


def describe(years: list[Request]) -> str:
    """Years of one series, as in "ERA5 swh 1989-1994"."""
    return f"{replace(years[0], year=None)} {list_years([one.until.year for one in years])}"


class Fetched(NamedTuple):
    """What a provider says of the files that it has just written."""

    final_through: date | None
    """The last day up to which they are complete and will not be revised."""
    credit: str


class DownloadSize(NamedTuple):
    """What fetching will take, reckoned offline, and for a grid before compression."""

    requests: int
    size: float
    route: str = ""
    advice: str = ""
    """What the user should know before it begins."""

"""The choices that define a study, and their checks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, get_args

import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.config.data import MIN_COVERAGE
from waveatlas.config.sectors import Sector, parse_sectors
from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.bootstrap import fewest_replicates
from waveatlas.extremes.climate import YEAR
from waveatlas.extremes.covariates import covariate_names
from waveatlas.extremes.gridded.return_levels import check_periods
from waveatlas.extremes.specification import SEPARATION_DAYS, Interval, Specification, Timing
from waveatlas.extremes.terms import check_choice
from waveatlas.sampling.calendars import MONTH_NAMES, MONTHS
from waveatlas.study.chromosomes import named_terms
from waveatlas.study.data.site_record import Record

THRESHOLD_QUANTILE = 0.995


@dataclass(frozen=True)
class StudyOptions:
    """As `study_site` describes them."""

    given: dict[str, Any]  # every option, as results record it
    specification: Specification
    return_periods: Sequence[float]
    heights: Sequence[float]
    seasons: Sequence[str]
    confidence: float
    interval: Interval
    replicates: int
    seed: int
    year: int | None
    min_coverage: float
    threshold: float | None
    events: Mapping[str, str]
    largest: int
    windows: Sequence[tuple[int, int]]
    individual_waves: bool
    depth: float | None
    contours: bool

    @classmethod
    def of(
        cls, arguments: dict[str, Any], record: Record, covariates: xr.DataArray | None
    ) -> "StudyOptions":
        seasons, events = arguments["seasons"], arguments["events"] or {}
        given: dict[str, Any] = arguments | {
            "return_periods": _distinct(arguments["return_periods"], "return_periods"),
            "heights": _distinct(arguments["heights"], "heights"),
            "seasons": [seasons] if isinstance(seasons, str) else list(seasons),
            "events": {str(storm): str(date) for storm, date in events.items()},
            "windows": list(arguments["windows"]),
        }
        specification = _specification(given, record, covariates)
        if record.is_cyclone is not None:
            specification.check_takes_cyclones()
            if given["interval"] not in (None, "shrinkage"):
                raise WaveAtlasError(
                    f"cyclones are too few for {given['interval']!r} intervals; leave that out"
                )
        if given["interval"] is None:
            given["interval"] = specification.interval
        if given["min_coverage"] is None:
            given["min_coverage"] = MIN_COVERAGE[specification.method]
        own = {field.name: given[field.name] for field in fields(cls) if field.name in given}
        return cls(given, specification, **own)

    def __post_init__(self) -> None:
        check_choice("interval", self.interval, get_args(Interval))
        check_periods(self.return_periods)
        for season in self.seasons:
            months_in(season)
        separation = self.specification.separation_days
        rules = {
            "confidence": (0 < self.confidence < 1, "a fraction such as 0.95"),
            "heights": (np.isfinite(self.heights).all(), "finite numbers"),
            "seed": (self.seed >= 0, "0 or more"),
            "min_coverage": (0 <= self.min_coverage <= 1, "a fraction from 0 to 1"),
            "threshold": (np.isfinite(self.threshold or 0), "a finite number"),
            "separation_days": (separation is None or 0 <= separation <= 365, "0 to 365 days"),
            "depth": (self.depth is None or 0 < self.depth <= 11_000, "metres of water, above 0"),
            "largest": (0 <= self.largest <= 50, "0 to 50 storms"),
            "windows": (all(a <= b for a, b in self.windows), "the first year before the last"),
        }
        for key, (holds, remedy) in rules.items():
            if not holds:
                raise WaveAtlasError(f"{key} is {self.given[key]}; give {remedy}")
        self._check_combinations()

    def _check_combinations(self) -> None:
        """Refuse options that do not go together, rather than ignore one."""
        for key in ("threshold", "threshold_quantile", "separation_days"):
            if self.specification.model != "pot" and self.given[key] is not None:
                raise WaveAtlasError(f"{key} applies only to the model 'pot'; choose that model")
        if self.given["threshold"] is not None and self.given["threshold_quantile"] is not None:
            raise WaveAtlasError("give threshold or threshold_quantile, not both")
        if self.interval == "bootstrap" and self.replicates < fewest_replicates(self.confidence):
            raise WaveAtlasError(
                f"replicates is {self.replicates}; at a confidence of {self.confidence}, give at "
                f"least {fewest_replicates(self.confidence)}"
            )
        if self.depth is not None and not self.individual_waves:
            raise WaveAtlasError("depth applies only to individual waves; ask for those too")
        if self.year is not None and self.specification.terms.trend is None:
            raise WaveAtlasError("year applies only to a model with a trend; give a trend too")

    @property
    def sectors(self) -> tuple[Sector, ...]:
        return () if self.given["sectors"] is None else parse_sectors(self.given["sectors"])

    @property
    def quick_interval(self) -> Interval:
        """That of curves and comparisons, for which the other kinds are too slow."""
        quick = self.interval in ("shrinkage", "delta")
        return self.interval if quick else self.specification.interval

    @property
    def whole_coverage(self) -> float:
        """The least that is observed of a month or year that is taken as a whole one."""
        least = MIN_COVERAGE["stepwise"] if self.specification.shrinks else 0.0
        return max(self.min_coverage, least)

    @property
    def design_period(self) -> float:
        """The return period that warnings and figures speak of: 50 years, or else the longest."""
        return 50.0 if 50 in self.return_periods else max(self.return_periods)


def months_in(stretch: str) -> tuple[int, ...]:
    """The months, from 0, of "year", "Jan" or "Nov-Mar". Months may also be numbered from 1."""
    if stretch == "year":
        return YEAR
    numbers: dict[str, int] = {}
    for month, short in enumerate(MONTHS):
        names = (short, MONTH_NAMES[month], str(month + 1), f"{month + 1:02d}")
        numbers |= {name.lower(): month for name in names}
    ends = re.split(r"\s*-\s*", str(stretch).strip().lower())
    if len(ends) > 2 or not set(ends) <= set(numbers):
        raise WaveAtlasError(f"{stretch!r} is not a month or season; write it as Jan or Nov-Mar")
    first, last = numbers[ends[0]], numbers[ends[-1]]
    return tuple((first + step) % 12 for step in range((last - first) % 12 + 1))


def _specification(
    given: dict[str, Any], record: Record, covariates: xr.DataArray | None
) -> Specification:
    options = given | {"covariates": covariate_names(covariates), "terms": None}
    if given["model"] == "pot":
        if given["method"] == "stepwise":  # as Méndez has it; shrinkage fits the grid's model
            check_choice("timing", given["timing"], get_args(Timing))
            options |= {"block": "year", "timing": "instant"}
        if given["threshold"] is None and given["threshold_quantile"] is None:
            options["threshold_quantile"] = THRESHOLD_QUANTILE
        if given["separation_days"] is None:
            options["separation_days"] = float(SEPARATION_DAYS)
    elif record.spacing == "year":
        options |= {"block": "year", "harmonics": 0}
    specification = Specification.from_options(options)
    if given["terms"] is None:
        return specification
    return replace(specification, fixed=named_terms(given["terms"], specification.terms))


def _distinct(numbers: Sequence[float] | float, option: str) -> list[float]:
    try:
        return sorted({float(number) for number in pd.Series(numbers, dtype=object)})
    except (TypeError, ValueError):
        raise WaveAtlasError(f"{option} is {numbers!r}; give numbers") from None

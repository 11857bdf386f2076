"""The choices that define a study, and their checks."""

import calendar
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.bootstrap import fewest_replicates
from waveatlas.extremes.fitting import Criterion, Strategy
from waveatlas.extremes.levels import check_periods
from waveatlas.extremes.terms import ScaleLink, Trend, check_choice

ModelName = Literal["gev", "pot"]
Timing = Literal["mid_month", "instant"]
Interval = Literal["delta", "profile", "bootstrap"]

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
YEAR = tuple(range(12))


@dataclass(frozen=True)
class Options:
    """As `study_site` describes them."""

    model: ModelName
    return_periods: Sequence[float]
    heights: Sequence[float]
    seasons: Sequence[str]
    confidence: float
    interval: Interval
    replicates: int
    seed: int
    harmonics: int
    scale_link: ScaleLink
    timing: Timing
    trend: Trend | None
    year: int | None
    terms: Sequence[str] | str | None
    criterion: Criterion
    search: Strategy
    shape_bound: float | None
    min_coverage: float
    threshold: float | None
    threshold_quantile: float | None
    separation_days: float | None
    events: Mapping[str, str]
    largest: int
    windows: Sequence[tuple[int, int]]

    def __post_init__(self) -> None:
        check_choice("model", self.model, get_args(ModelName))
        check_choice("timing", self.timing, get_args(Timing))
        check_choice("interval", self.interval, get_args(Interval))
        check_periods(self.return_periods)
        for season in self.seasons:
            months_in(season)
        quantile, separation = self.threshold_quantile, self.separation_days
        rules = {
            "confidence": (0 < self.confidence < 1, "a fraction such as 0.95"),
            "heights": (np.isfinite(self.heights).all(), "finite numbers"),
            "seed": (self.seed >= 0, "0 or more"),
            "min_coverage": (0 <= self.min_coverage <= 1, "a fraction from 0 to 1"),
            "threshold": (np.isfinite(self.threshold or 0), "a finite number"),
            "threshold_quantile": (quantile is None or 0 < quantile < 1, "a fraction, as 0.995"),
            "separation_days": (separation is None or 0 <= separation <= 365, "0 to 365 days"),
            "largest": (0 <= self.largest <= 50, "0 to 50 storms"),
            "windows": (all(a <= b for a, b in self.windows), "the first year before the last"),
        }
        for key, (holds, remedy) in rules.items():
            if not holds:
                raise WaveAtlasError(f"{key} is {getattr(self, key)}; give {remedy}")
        self._check_combinations()

    def _check_combinations(self) -> None:
        """Refuse options that do not go together, rather than ignore one."""
        for key in ("threshold", "threshold_quantile", "separation_days"):
            if self.model != "pot" and getattr(self, key) is not None:
                raise WaveAtlasError(f"{key} applies only to the model 'pot'; choose that model")
        if self.threshold is not None and self.threshold_quantile is not None:
            raise WaveAtlasError("give threshold or threshold_quantile, not both")
        if self.interval == "bootstrap" and self.replicates < fewest_replicates(self.confidence):
            raise WaveAtlasError(
                f"replicates is {self.replicates}; at a confidence of {self.confidence}, give at "
                f"least {fewest_replicates(self.confidence)}"
            )
        if self.year is not None and self.trend is None:
            raise WaveAtlasError("year applies only to a model with a trend; give a trend too")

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
        names = (short, calendar.month_name[month + 1], str(month + 1), f"{month + 1:02d}")
        numbers |= {name.lower(): month for name in names}
    ends = re.split(r"\s*-\s*", str(stretch).strip().lower())
    if len(ends) > 2 or not set(ends) <= set(numbers):
        raise WaveAtlasError(f"{stretch!r} is not a month or season; write it as Jan or Nov-Mar")
    first, last = numbers[ends[0]], numbers[ends[-1]]
    return tuple((first + step) % 12 for step in range((last - first) % 12 + 1))

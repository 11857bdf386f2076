"""Return levels by the direction from which the waves come, and the risk of using them together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from waveatlas.config.sectors import Sector
from waveatlas.extremes.distribution import gumbel_variate
from waveatlas.extremes.fit import Fit, Level
from waveatlas.extremes.specification import MIN_MONTHLY_MAXIMA, SEPARATION_DAYS, Specification
from waveatlas.study.data.sea_states import SeaStates, Storms
from waveatlas.study.data.site_record import DAY
from waveatlas.study.options import StudyOptions
from waveatlas.study.site_fit import NO_LEVEL, SiteFit, select_model
from waveatlas.variables import OUTCOMES, Status

CAUTIOUS = "a cautious value"

_PETALS = 24


def storm_specification(options: StudyOptions) -> Specification:
    """Storm peaks by shrinkage, whatever the study's model: a sector is empty in many months.

    Its storms are too few for harmonics or covariates, and each season has a fit of its own.
    """
    own = options.specification
    return Specification(
        replace(own.terms, harmonics=0, covariates=(), scale_link="log"),
        model="pot",
        method="shrinkage",
        separation_days=own.separation_days or SEPARATION_DAYS,
        shape_bound=own.shape_bound,
    )


@dataclass(frozen=True)
class SectorFit:
    """The model of a sector's storms in some months."""

    fitted: SiteFit | None
    months: Sequence[int]
    failure: str = ""  # why there is no model

    @classmethod
    def of(
        cls,
        storms: Storms,
        months: Sequence[int],
        overall: SiteFit,
        options: StudyOptions,
    ) -> "SectorFit":
        sample, specification = storms.sample, storm_specification(options)
        needed = specification.fewest_events
        years = sample.years_observed[[m for m in months if overall.climate.observed[m]]]
        if not years.size or years.min() == 0 or years.mean() < MIN_MONTHLY_MAXIMA / 12 - 0.1:
            return cls(None, months, "directions were observed for too short a time")
        if len(sample.value) < needed:
            return cls(None, months, f"too few storms: {len(sample.value)}, of {needed} needed")
        # The fit has one rate, which gaps in the stormy months would otherwise lower.
        rate = np.sum(1 / sample.years_observed[sample.instants.month[sample.instant]])
        share = len(sample.value) / rate / years.mean()
        sample = replace(sample, coverage=share * sample.coverage)
        year = options.year or overall.trend_origin
        fitted = select_model(sample, None, specification, year, "shrinkage", options.confidence)
        if fitted.status != Status.OK:
            return cls(None, months, OUTCOMES[fitted.status].cause)
        return cls(fitted, months)

    def level(self, period: float) -> tuple[Level, str]:
        """The level of the sector's own fit, or the reason that there is none.

        A model of storms says of a level below them all only that it is under their threshold.
        """
        if self.fitted is None:
            return NO_LEVEL, self.failure
        level = self.fitted.level(period, self.months)
        if np.isnan(level.estimate):
            lowest = float(self.fitted.sample.threshold or np.nan)
            upper = max(float(Fit.level(self.fitted, period, self.months).upper), lowest)
            return Level(lowest, lowest, upper), f"too few storms; {CAUTIOUS} from their threshold"
        # With few storms the prior lengthens a short tail, so the lower side is not narrowed.
        symmetric = replace(self.fitted, interval="delta").level(period, self.months)
        return level._replace(lower=symmetric.lower), ""


def held_to(level: Level, ceiling: Level) -> Level:
    """A part of the sea cannot exceed the whole, though two separate fits can say that it does."""
    if np.isnan(ceiling.estimate):
        return NO_LEVEL
    estimate = np.minimum(level.estimate, ceiling.estimate)
    # A profile or bootstrap bound may be missing, and then limits nothing.
    lower, upper = np.where(np.isnan(ceiling[1:]), level[1:], np.minimum(level[1:], ceiling[1:]))
    return Level(float(estimate), float(min(lower, estimate)), float(upper))


def combined_period(period: float, chances: float) -> float:
    """The return period of any of so many independent events, each of this `period`."""
    return float(-1 / np.expm1(-chances * np.exp(-gumbel_variate(period))))


def equal_risk_period(period: float, sectors: int) -> float:
    """The return period for each sector at which all together have `period`, or a longer one.

    No credit is taken for storms that exceed in two sectors: those get rarer as the levels rise.
    """
    return combined_period(period, 1 / sectors)


def independent_sectors(fits: Sequence[SiteFit]) -> float:
    """As how many sectors they count at their 2-year levels, where a storm may pass several."""
    count = round(min(fits[0].years * np.log(2), *(len(fit.sample.value) for fit in fits)))
    largest = [fit.sample.event_time[np.argsort(fit.sample.value)[-count:]] for fit in fits]
    gaps = np.diff(np.sort(np.concatenate(largest))) / DAY
    distinct = 1 + np.count_nonzero(gaps >= (fits[0].specification.separation_days or 0))
    return max(distinct / count, 1.0)


def sector_row(states: SeaStates, sector: Sector, storms: Storms, fit: SectorFit) -> dict[str, Any]:
    assert states.direction is not None
    inside, known = sector.holds(states.direction), np.isfinite(states.direction)
    return {
        "sector": sector.name,
        "direction": sector.centre,
        "width": sector.width,
        "share_of_time": np.average(inside[known], weights=states.durations(known)),
        "largest": storms.largest,
        "storms": len(storms.peaks),
        "threshold": storms.sample.threshold if inside.any() else np.nan,
        "note": fit.failure,
    }


def rose_table(states: SeaStates) -> pd.DataFrame:
    """The share of the time in each class of direction and height. The last class is open."""
    assert states.direction is not None
    known, value = np.isfinite(states.direction), states.record.value
    width, top = 360 / _PETALS, np.quantile(value, 0.995) - min(value.min(), 0)
    steps = np.outer(10.0 ** np.arange(-3, 6), (1, 2, 5)).ravel()
    step = steps[np.searchsorted(steps, top / 7)]
    lows = step * (np.floor(min(value.min(), 0) / step) + np.arange(np.ceil(top / step)))
    shares, _, _ = np.histogram2d(
        (states.direction[known] + width / 2) % 360,
        value[known],
        [np.linspace(0, 360, _PETALS + 1), np.append(lows, np.inf)],
        weights=states.durations(known),
    )
    classes = pd.MultiIndex.from_product([width * np.arange(_PETALS), lows])
    table = classes.to_frame(index=False, name=["direction", "height_from"])
    return table.assign(share_of_time=shares.ravel() / shares.sum())

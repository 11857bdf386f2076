"""Tables of return levels: by stretch of the year, through the year, through time, and inverted."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from waveatlas.extremes.covariates import dates_of
from waveatlas.extremes.distribution import gumbel_variate, rate_of_period
from waveatlas.extremes.fit import Fit, Level
from waveatlas.extremes.model import DeltaEstimate
from waveatlas.extremes.sample import Instants
from waveatlas.sampling import calendars
from waveatlas.sampling.calendars import MONTHS, season_of
from waveatlas.study.options import StudyOptions, months_in
from waveatlas.study.site_fit import SiteFit

_COMMON_YEAR = np.arange("2001-01-01T12", "2002-01-01", 24, dtype="datetime64[h]")
_SHORTEST, _LONGEST = -2.5, 20.0  # Gumbel variates: return periods of 1 and of 500 million
SEASONS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")


def stretches(fitted: SiteFit, options: StudyOptions) -> list[str]:
    """The year, the seasons and the months."""
    if fitted.is_annual:
        return ["year"]
    return list(dict.fromkeys(["year", *(options.seasons or SEASONS), *MONTHS]))


def level_table(fitted: SiteFit, options: StudyOptions) -> pd.DataFrame:
    """The value exceeded once in T years, T winters or T Januaries."""
    table = _levels(fitted, stretches(fitted, options), options.return_periods)
    return table.assign(interval=options.interval)


def annual_table(fitted: SiteFit, options: StudyOptions) -> pd.DataFrame:
    return _levels(fitted, ["year"], options.return_periods).drop(columns="stretch")


def kinds_table(fitted: SiteFit, periods: Iterable[float]) -> pd.DataFrame:
    """The annual level of both kinds of storm and of each, with its share of the exceedances."""
    rows = []
    for period in periods:
        both = fitted.level(period)
        share = min(float(fitted.cyclone_rate(both.estimate) / rate_of_period(period)), 1.0)
        for kind, level, part in (
            ("both", both, 1.0),
            ("ordinary", fitted.ordinary.level(period), 1 - share),
            ("cyclones", Level(*map(float, fitted.cyclone_level(period))), share),
        ):
            about = {"storms": kind, "return_period": period}
            rows.append(about | level._asdict() | {"share_of_exceedances": part})
    return pd.DataFrame(rows)


def curve_periods(options: StudyOptions) -> list[float]:
    """Enough to draw a curve."""
    return np.geomspace(1.5, 2 * max(100, *options.return_periods), 25).tolist()


def curve_table(fitted: SiteFit, options: StudyOptions) -> pd.DataFrame:
    """The levels of the year and of each month, at enough return periods to draw them."""
    return _levels(
        fitted, ["year"] if fitted.is_annual else ["year", *MONTHS], curve_periods(options)
    )


def _levels(fitted: SiteFit, names: Sequence[str], periods: Sequence[float]) -> pd.DataFrame:
    rows = [
        (stretch, period, *level)
        for stretch in names
        for period, level in zip(periods, fitted.levels(periods, months_in(stretch)), strict=True)
    ]
    return pd.DataFrame(rows, columns=["stretch", "return_period", *Level._fields])


def period_table(fitted: SiteFit, options: StudyOptions) -> pd.DataFrame:
    """Once in how many years, winters or Januaries each height is exceeded."""
    rows = [
        {"stretch": stretch, "height": height}
        | period_of(fitted, height, months_in(stretch))._asdict()
        for height in options.heights
        for stretch in stretches(fitted, options)
    ]
    return pd.DataFrame(rows)


def period_of(fitted: SiteFit, height: float, months: Sequence[int]) -> Level[float]:
    """A return period, with the periods at which the level's bounds reach the height.

    The delta method's interval is that of the period's Gumbel variate instead.
    """
    period = float(fitted.return_period(height, months))
    if fitted.interval != "delta" and not np.isnan(period):
        lower, upper = (_period_of_bound(fitted, height, months, side) for side in (2, 1))
        return Level(period, float(min(lower, period)), float(max(upper, period)))
    if not 1 + 1e-9 < period < np.inf:
        return Level(period, np.nan, np.nan)
    step = 1e-4 * fitted.standard_error(period, months)
    variate, moved = gumbel_variate(np.append(period, fitted.return_period(height + step, months)))
    spread = DeltaEstimate(variate, (moved - variate) / 1e-4, np.empty(0))
    lower, upper = _period_at(spread.interval(fitted.confidence))
    return Level(period, float(lower), float(upper))


def _period_of_bound(fitted: SiteFit, height: float, months: Sequence[int], side: int) -> float:
    def excess(variate: float) -> float:
        # Below a threshold too, since the search for the period passes through such levels.
        return float(Fit.level(fitted, _period_at(variate), months)[side]) - height

    if excess(_SHORTEST) >= 0:
        return 1.0
    if excess(_LONGEST) <= 0:
        return np.inf
    return _period_at(brentq(excess, _SHORTEST, _LONGEST, xtol=1e-5))


def _period_at(variate: ArrayLike) -> Any:
    with np.errstate(over="ignore", divide="ignore"):
        return -1 / np.expm1(-np.exp(np.negative(variate)))


def seasonal_table(fitted: SiteFit, options: StudyOptions) -> pd.DataFrame:
    """The parameters and quantiles on each day of an average year."""
    season, month = season_of(_COMMON_YEAR), calendars.months_of(_COMMON_YEAR).astype(int) % 12
    basis = fitted.terms.basis(season, fitted.mean_covariates, fitted.climate.elapsed)
    gev = fitted.model.distribution(basis)
    parameters = gev._asdict()
    if fitted.sample.threshold is not None:
        blocks_a_year = 12 if fitted.specification.block == "month" else 1
        parameters["storms_per_year"] = gev.rate(fitted.sample.threshold) * blocks_a_year
    known = {key: np.where(fitted.observed(month), v, np.nan) for key, v in parameters.items()}
    return _quantiles(fitted, {"day": np.arange(1, 366), **known}, basis, season, month, options)


def history_table(fitted: SiteFit, options: StudyOptions) -> pd.DataFrame:
    """The quantiles in the middle of each month sampled, under its own trend and covariates."""
    instants = fitted.sample.instants
    months, first = np.unique(instants.months, return_index=True)
    build = Instants.of_years if fitted.is_annual else Instants.of_months
    middles = build(months, instants.covariates[first])
    columns = {"time": dates_of(months).astype("M8[s]"), "year": middles.decimal_year}
    basis, month = middles.basis(fitted.terms), middles.month
    return _quantiles(fitted, columns, basis, middles.season, month, options)


def trend_table(fitted: SiteFit, options: StudyOptions) -> pd.DataFrame:
    """The annual level with the trend held at each year of the record."""
    years = range(fitted.sample.instants.months[0] // 12, fitted.trend_origin + 1)
    tables = {year: annual_table(fitted.held_at(year), options) for year in years}
    return pd.concat(tables, names=["year"]).reset_index("year").reset_index(drop=True)


def _quantiles(
    fitted: SiteFit,
    columns: dict[str, Any],
    basis: np.ndarray,
    season: np.ndarray,
    month: np.ndarray,
    options: StudyOptions,
) -> pd.DataFrame:
    tables = []
    for period in options.return_periods:
        level = fitted.quantiles(basis, season, month, period)._asdict()
        tables.append(pd.DataFrame(columns | {"return_period": period} | level))
    return pd.concat(tables, ignore_index=True)

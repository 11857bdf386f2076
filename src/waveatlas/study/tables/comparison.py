"""The simpler analyses that a study is set beside: stationary, month by month, annual maxima."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from waveatlas.extremes.distribution import gumbel_variate
from waveatlas.extremes.fit import Level
from waveatlas.extremes.model import DeltaEstimate
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import Terms, Trend
from waveatlas.sampling import calendars
from waveatlas.sampling.calendars import MONTHS
from waveatlas.study.data.site_record import Record
from waveatlas.study.data.site_sample import annual_sample, observed_years
from waveatlas.study.options import StudyOptions
from waveatlas.study.site_fit import NO_LEVEL, SiteFit, select_model

_STATIONARY = Terms(harmonics=0, scale_link="identity")
_FEWEST_FOR_A_MONTH = 10


def fit_each_month(fitted: SiteFit, options: StudyOptions) -> dict[int, SiteFit]:
    """A stationary GEV for each calendar month that was observed (Carter and Challenor 1981)."""
    sample, fits = fitted.sample, {}
    for month in np.unique(sample.instants.month):
        own = sample.instants.month == month
        maxima = annual_sample(sample.event_time[own], sample.value[own], None)
        maxima = replace(maxima, coverage=sample.coverage[own])
        fits[int(month)] = _fit_annual(maxima, options, _FEWEST_FOR_A_MONTH)
    return fits


def each_month_table(fits: dict[int, SiteFit], options: StudyOptions) -> pd.DataFrame:
    rows = []
    for month, fitted in fits.items():
        about: dict[str, Any] = {"month": MONTHS[month], "status": fitted.status.name.lower()}
        about["n_maxima"] = len(fitted.sample.value)
        estimates = fitted.model.coefficient, fitted.solution.standard_error
        for name, value, error in zip(_STATIONARY.names, *estimates, strict=True):
            about |= {name: value, f"{name}_error": error if fitted.ok else np.nan}
        for period in options.return_periods:
            level = fitted.level(period)._asdict()
            rows.append(about | {"return_period": period} | level)
    return pd.DataFrame(rows)


def comparison_table(
    record: Record, fitted: SiteFit, each_month: dict[int, SiteFit], options: StudyOptions
) -> pd.DataFrame:
    """Annual levels by each analysis. AICs compare only among rows with the same `sample`."""
    plain = replace(fitted.terms, harmonics=0, trend=None)
    analyses = {
        "selected": fitted,
        "stationary": fitted.as_one_kind.refit(method="stepwise", terms=plain, fixed=["shape"]),
    }
    if fitted.has_cyclones:
        analyses["one kind of storm"] = fitted.as_one_kind.refit()
    if not fitted.is_annual:
        maxima = annual_maxima(record, fitted.sample, options.whole_coverage)
        analyses["annual maxima"] = _fit_annual(maxima, options)
        if trend := fitted.terms.trend:
            analyses["annual maxima with trend"] = _fit_annual(maxima, options, trend=trend)

    tables = []
    for name, analysis in analyses.items():
        levels = {period: analysis.level(period) for period in options.return_periods}
        tables.append(_rows(name, analysis, [analysis], levels))
        if name == "stationary" and each_month:
            months = list(each_month.values())
            levels = {period: _combined_level(months, period) for period in options.return_periods}
            tables.append(_rows("month by month", fitted, months, levels))
    return pd.concat(tables, ignore_index=True)


def annual_maxima(record: Record, sample: Sample, min_coverage: float) -> Sample:
    """The maxima of the years that observed enough of the storm season.

    Each calendar month is weighted by its share of the sample's largest events, two a year, so
    that a gap in a calm summer does not cost a year and a gap in winter does.
    """
    strongest = np.argsort(sample.value)[-2 * int(np.ceil(observed_years(sample))) :]
    share = np.bincount(sample.instants.month[sample.instant[strongest]], minlength=12)
    coverage = record.month_coverage
    weighted = coverage * share[coverage.index.month - 1] / share.sum()
    of_year = weighted.groupby(coverage.index.year).sum()
    largest = record.block_maxima("Y")
    observed = of_year.reindex(calendars.years_of(record.time[largest])).to_numpy()
    largest = largest[observed >= min_coverage - 1e-6]
    return annual_sample(record.time[largest], record.value[largest], None)


def _fit_annual(
    sample: Sample, options: StudyOptions, fewest: int | None = None, trend: Trend | None = None
) -> SiteFit:
    specification = Specification(
        replace(_STATIONARY, trend=trend),
        block="year",
        shape_bound=options.specification.shape_bound,
        fixed=("shape", "location_trend") if trend else ("shape",),
        min_events=fewest,
    )
    return select_model(sample, None, specification, options.year, "delta", options.confidence)


def _combined_level(months: Sequence[SiteFit], period: float) -> Level:
    """The annual level of independent monthly fits, with its delta-method error."""
    if not all(month.ok for month in months):
        return NO_LEVEL
    basis, target = _STATIONARY.basis(0.5), np.exp(-gumbel_variate(period))
    gevs = [month.model.distribution(basis) for month in months]

    def rates(value: float) -> np.ndarray:
        return np.concatenate([gev.rate(value) for gev in gevs])

    def highest_at(rate: float) -> float:
        return max(gev.from_gumbel(-np.log(rate))[0] for gev in gevs)

    bracket = highest_at(1.01 * target), highest_at(0.99 * target / len(gevs))
    value = brentq(lambda value: rates(value).sum() - target, *bracket)

    # The level moves as the density-weighted mean of each month's own quantile.
    density, error = [], []
    for month, gev, rate in zip(months, gevs, rates(value), strict=True):
        if rate > 1e-12:
            density.append(rate / (gev.scale + gev.shape * (value - gev.location))[0])
            error.append(month.model.instant_level(basis, -1 / np.expm1(-rate)).standard_error[0])
    standard_error = np.linalg.norm(np.multiply(density, error)) / sum(density)
    estimate = DeltaEstimate(np.array(value), standard_error, np.empty(0))
    return Level(value, *map(float, estimate.interval(months[0].confidence)))


def _rows(
    name: str, whole: SiteFit, fits: Sequence[SiteFit], levels: dict[float, Level]
) -> pd.DataFrame:
    about = {
        "analysis": name,
        "sample": whole.specification.kind,
        "size": len(whole.sample.value),
        "status": max(part.status for part in fits).name.lower(),
        "parameters": sum(part.solution.parameters for part in fits),
        "aic": sum(np.nan if part.has_cyclones else float(part.solution.aic) for part in fits),
    }
    return pd.DataFrame(about | {"return_period": T} | one._asdict() for T, one in levels.items())

"""The design study of one record."""

import warnings
from collections.abc import Mapping, Sequence

import pandas as pd
import xarray as xr

from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.extremes.fitting import Criterion, Strategy
from waveatlas.extremes.layout import provenance
from waveatlas.extremes.terms import ScaleLink, Trend
from waveatlas.study import cautions, comparison, diagnostics, levels, selection, sensitivity
from waveatlas.study import companion as winds
from waveatlas.study.covariates import join_covariates
from waveatlas.study.findings import Findings
from waveatlas.study.fitted import Fitted, select_model
from waveatlas.study.intervals import Intervals
from waveatlas.study.options import Interval, ModelName, Options, Timing
from waveatlas.study.record import Record, prepare_record
from waveatlas.study.result import Study
from waveatlas.study.sample import check_sample, draw_sample, separation_of
from waveatlas.study.storms import find_storms
from waveatlas.study.thresholds import threshold_table


def study_site(
    record: xr.DataArray,
    covariates: xr.DataArray | Sequence[xr.DataArray] | None = None,
    *,
    model: ModelName = "gev",
    name: str = "",
    return_periods: Sequence[float] = (10, 25, 50, 100),
    heights: Sequence[float] = (),
    seasons: Sequence[str] = (),
    confidence: float = 0.95,
    interval: Interval = "delta",
    replicates: int = 500,
    seed: int = 0,
    harmonics: int = 2,
    scale_link: ScaleLink = "log",
    timing: Timing = "mid_month",
    trend: Trend | None = None,
    year: int | None = None,
    terms: Sequence[str] | str | None = None,
    criterion: Criterion = "aic",
    search: Strategy = "exhaustive",
    shape_bound: float | None = 0.5,
    min_coverage: float = 0.6,
    coverage: xr.DataArray | None = None,
    threshold: float | None = None,
    threshold_quantile: float | None = None,
    separation_days: float | None = None,
    events: Mapping[str, str] | None = None,
    largest: int = 3,
    windows: Sequence[tuple[int, int]] = (),
    wind: xr.DataArray | None = None,
) -> Study:
    """Fit one record, check the fit, and work out its design values.

    Parameters
    ----------
    record
        Any variable on `time`: raw values, or daily, monthly or annual maxima. Gaps may be NaN.
    covariates
        Monthly series, or one array on `time` × `mode`: candidates in location and scale.
    model
        "gev" for monthly maxima (Menéndez et al. 2009), "pot" for storm peaks (Méndez et al. 2006).
    name
        The site's name, for titles.
    return_periods, heights, seasons
        The levels to tabulate, in years; values whose return periods are wanted; and stretches
        such as "Nov-Mar", in place of the four seasons.
    confidence, interval, replicates, seed
        The intervals on annual, seasonal and monthly levels. The bootstrap repeats the selection.
    timing
        Whether a monthly maximum is placed in the middle of its month or at its own instant.
    trend, year
        A candidate trend, and the year whose levels are given; by default the record's last.
    terms
        Fit these terms, or a chromosome such as "10.10.1.00", instead of searching.
    harmonics, scale_link, criterion, search, shape_bound
        As in `fit_gev`.
    min_coverage, coverage
        The fraction of a month that must be observed; and for a record of daily or monthly
        maxima the fraction of each that was, which is otherwise taken as all of it.
    threshold, threshold_quantile, separation_days
        For "pot": the threshold, by default the record's 0.995 quantile, and the least time
        between storms, by default 3 days.
    events, largest, windows
        Repeat the study without each named storm (`{"Ivan": "2004-09-16"}`) and each of the
        `largest`, and over each `(first_year, last_year)`.
    wind
        Wind speeds, to study those at the times of the monthly maxima.

    Returns
    -------
    A `Study`. Each of its `warnings` is also issued as a `WaveAtlasWarning`.
    """
    options = Options(
        model=model,
        return_periods=_distinct(return_periods, "return_periods"),
        heights=_distinct(heights, "heights"),
        seasons=[seasons] if isinstance(seasons, str) else list(seasons),
        confidence=confidence,
        interval=interval,
        replicates=replicates,
        seed=seed,
        harmonics=harmonics,
        scale_link=scale_link,
        timing=timing,
        trend=trend,
        year=year,
        terms=terms,
        criterion=criterion,
        search=search,
        shape_bound=shape_bound,
        min_coverage=min_coverage,
        threshold=threshold,
        threshold_quantile=threshold_quantile,
        separation_days=separation_days,
        events={str(storm): str(date) for storm, date in (events or {}).items()},
        largest=largest,
        windows=list(windows),
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", WaveAtlasWarning)
        series = prepare_record(record, coverage)
    notices = [str(notice.message) for notice in caught if notice.category is WaveAtlasWarning]
    findings = _investigate(name, series, join_covariates(covariates, series), wind, options)
    study = Study(findings, [*notices, *findings.cautions])
    for notice in study.warnings:
        warnings.warn(f"{name}: {notice}" if name else notice, WaveAtlasWarning, stacklevel=2)
    return study


def _investigate(
    name: str,
    record: Record,
    covariates: xr.DataArray | None,
    wind: xr.DataArray | None,
    options: Options,
) -> Findings:
    sample = draw_sample(record, covariates, options)
    check_sample(sample, record, options)
    if sample.is_annual and options.seasons:
        raise WaveAtlasError("annual maxima have no seasons; leave that option out")
    storms = find_storms(record, options.events, options.largest)
    fitted = select_model(sample, covariates, options)
    intervals = Intervals(fitted, options)
    rejected = sensitivity.rejected_model(fitted, options)
    cases = sensitivity.storm_cases(record, covariates, fitted, storms, options)
    cases += sensitivity.window_cases(record, covariates, fitted, options)

    tables = _tabulate(record, intervals)
    tables["sensitivity"] = sensitivity.sensitivity_table(fitted, cases, options)
    doubts = [
        *cautions.of_rejected_model(record, fitted, rejected, options),
        *cautions.of_storms(record, fitted, cases, options),
        *cautions.of_largest_event(record, fitted),
        *(cautions.of_fit_tests(tables["fit_tests"], tables["sample"]) if fitted.ok else ()),
    ]
    notices = [
        *cautions.of_failure(fitted, options),
        *cautions.of_gaps(sample, draw_sample(record, None, options)),
        *doubts,
        *cautions.of_extrapolation(fitted, options),
        *cautions.of_intervals(intervals, tables["return_levels"]),
    ]

    companion = None if wind is None else winds.study_companion(record, wind, options)
    if companion:
        regressions = winds.regression_table(companion, fitted, options)
        tables["wind_pairs"] = winds.pair_table(companion)
        tables["wind_coefficients"] = selection.coefficient_table(companion.fitted)
        tables["wind_regressions"] = regressions
        tables["wind_design"] = winds.design_table(companion, fitted, regressions, options)
        notices += cautions.of_companion(companion, tables["wind_design"])

    notes = provenance(xr.Dataset(attrs=record.notes), covariates, wind)
    return Findings(
        name,
        record,
        covariates,
        intervals,
        rejected,
        cases,
        companion,
        tables,
        notices,
        doubts,
        notes,
    )


def _tabulate(record: Record, intervals: Intervals) -> dict[str, pd.DataFrame]:
    fitted, options = intervals.fitted, intervals.options
    sample = fitted.sample
    tables = {
        "return_levels": levels.level_table(intervals),
        "coefficients": selection.coefficient_table(fitted),
        "selection": selection.path_table(fitted),
        "sample": diagnostics.sample_table(fitted),
    }
    each_month: dict[int, Fitted] = {}
    if options.heights:
        tables["return_periods"] = levels.period_table(fitted, options.heights, options)
    if sample.threshold is not None:
        tables["nested_models"] = selection.nested_table(fitted, options)
        tables["event_rate"] = diagnostics.event_rate_table(fitted)
        tables["thresholds"] = threshold_table(
            record, sample.threshold, separation_of(options), sample.years, options.confidence
        )
    elif not sample.is_annual:
        each_month = comparison.fit_each_month(fitted, options)
        tables["month_by_month"] = comparison.each_month_table(each_month, options)
    tables["comparison"] = comparison.comparison_table(record, fitted, each_month, options)
    if fitted.ok:
        tables["residuals"] = diagnostics.residual_table(tables["sample"])
        tables["fit_tests"] = diagnostics.fit_test_table(fitted, tables["sample"])
        tables["through_time"] = levels.history_table(fitted, options)
        if not sample.is_annual:
            tables["through_the_year"] = levels.seasonal_table(fitted, options)
        if fitted.has("trend"):
            tables["annual_by_year"] = levels.trend_table(fitted, options)
    return tables


def _distinct(numbers: Sequence[float] | float, option: str) -> list[float]:
    try:
        return sorted({float(number) for number in pd.Series(numbers, dtype=object)})
    except (TypeError, ValueError):
        raise WaveAtlasError(f"{option} is {numbers!r}; give numbers") from None

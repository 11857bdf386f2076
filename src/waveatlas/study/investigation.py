"""The steps of a study: from a record to its findings."""

from dataclasses import replace

import pandas as pd
import xarray as xr

from waveatlas.calibration.factor import Factor
from waveatlas.errors import WaveAtlasError, held_notices
from waveatlas.extremes.estimators import fit_sample
from waveatlas.sampling.user_arrays import Data
from waveatlas.study import cautions
from waveatlas.study.data.sea_states import SeaStates
from waveatlas.study.data.site_record import Record
from waveatlas.study.data.site_sample import check_sample, draw_sample
from waveatlas.study.data.storms import find_storms
from waveatlas.study.design import companion as winds
from waveatlas.study.design.conditions import Design
from waveatlas.study.design.contours import contour_table, scatter_table
from waveatlas.study.design.design_cautions import of_design
from waveatlas.study.design.individual_waves import IndividualWaves
from waveatlas.study.findings import Findings
from waveatlas.study.options import StudyOptions
from waveatlas.study.site_fit import SiteFit, study_model
from waveatlas.study.tables import comparison, diagnostics, level_tables, selection, sensitivity
from waveatlas.study.tables.calibrated_tables import calibrated_tables
from waveatlas.study.tables.thresholds import threshold_table
from waveatlas.variables import provenance


def investigate(
    name: str,
    record: Record,
    covariates: xr.DataArray | None,
    wind: Data | None,
    options: StudyOptions,
    calibration: xr.Dataset | None = None,
    states: SeaStates | None = None,
) -> Findings:
    sample = draw_sample(record, covariates, options)
    check_sample(sample, record, options)
    if options.specification.is_annual and options.seasons:
        raise WaveAtlasError("annual maxima have no seasons; leave that option out")
    storms = find_storms(record, options.events, options.largest)
    fitted = study_model(sample, covariates, options)
    as_asked = fitted.with_interval_of(options)
    rejected = sensitivity.rejected_model(fitted)
    cases = sensitivity.storm_cases(record, covariates, fitted, storms, options)
    cases += sensitivity.window_cases(record, covariates, fitted, options)

    tables = {"return_levels": level_tables.level_table(as_asked, options)}
    tables |= _tabulate(record, fitted, options)
    tables["sensitivity"] = sensitivity.sensitivity_table(fitted, cases, options)
    if "through_the_year" in tables and any(case.same_terms.ok for case in cases):
        tables["sensitivity_through_the_year"] = sensitivity.seasons_table(cases, options)
    shrinkage = None
    if options.specification.searches:
        by_shrinkage = replace(
            options, specification=options.specification.shrunk, interval="shrinkage"
        )
        shrunk = study_model(sample, covariates, by_shrinkage)
        tables["shrinkage_levels"] = level_tables.annual_table(shrunk, options)
        shrinkage = shrunk.solution.model
    doubts = [
        *cautions.of_rejected_model(record, fitted, rejected, options),
        *cautions.of_seasonal_shape(fitted),
        *cautions.of_storms(record, fitted, cases, options),
        *cautions.of_largest_event(record, fitted, shrinkage),
        *cautions.of_cyclones(record, fitted),
        *(cautions.of_fit_tests(tables["fit_tests"], tables["sample"]) if fitted.ok else ()),
    ]
    notices = [
        *cautions.of_failure(fitted, options),
        *cautions.of_gaps(fitted, draw_sample(record, None, options)),
        *doubts,
        *cautions.of_extrapolation(fitted, options),
        *cautions.of_intervals(as_asked, tables["return_levels"], options),
    ]

    waves = states.record if states else record
    with held_notices() as of_wind:
        companion = None if wind is None else winds.study_companion(waves, wind, options)
    notices += of_wind
    if companion:
        regressions = winds.regression_table(companion, fitted, options)
        tables["wind_pairs"] = winds.pair_table(companion)
        tables["wind_coefficients"] = selection.coefficient_table(companion.fitted)
        tables["wind_regressions"] = regressions
        tables["wind_design"] = winds.design_table(companion, fitted, regressions, options)
        tables["wind_curves"] = winds.curve_table(companion, tables["wind_design"], options)
        if companion.fitted.ok:
            tables["wind_through_the_year"] = level_tables.seasonal_table(companion.fitted, options)
        notices += cautions.of_companion(companion, tables["wind_design"], fitted.has_cyclones)

    factor = None if calibration is None else Factor.of(calibration)
    design = None if states is None else Design(states, as_asked, options, factor)
    tables |= design.tables() if design else {}
    design_cautions = list(of_design(design, tables)) if design else []
    assumptions: list[str] = []
    if states and states.period is not None:
        tables["scatter"] = scatter_table(states)
    if design and fitted.ok and options.contours:
        if (contours := contour_table(design, fitted)) is not None:
            tables["contours"] = contours
        drawn = set() if contours is None else set(contours["return_period"])
        if lacking := [f"{period:g}" for period in options.return_periods if period not in drawn]:
            design_cautions.append(
                f"There is no contour of {' or '.join(lacking)} years: too few storms."
            )
    if design and fitted.ok and options.individual_waves:
        single = IndividualWaves(design, fitted)
        tables["individual_waves"] = table = single.table()
        design_cautions += single.cautions(table)
        assumptions += single.assumptions(table)

    seasonal = fitted.solution
    if covariates is not None:
        seasonal = fit_sample(sample, options.specification.seasonal)
    if calibration is not None:
        tables = calibrated_tables(tables, calibration, fitted) | tables
    sources = covariates, wind, calibration, states.notes if states else None
    notes = provenance(xr.Dataset(attrs=record.notes), *sources)
    return Findings(
        name,
        record,
        covariates,
        options,
        fitted,
        as_asked,
        seasonal,
        shrinkage,
        sensitivity.rejected_summary(rejected, options) if rejected else None,
        cases,
        companion,
        design,
        tables,
        notices + design_cautions,
        design_cautions,
        assumptions,
        doubts,
        notes,
        calibration,
    )


def _tabulate(record: Record, fitted: SiteFit, options: StudyOptions) -> dict[str, pd.DataFrame]:
    sample = fitted.sample
    tables = {
        "coefficients": selection.coefficient_table(fitted),
        "sample": diagnostics.sample_table(fitted),
    }
    if not fitted.specification.shrinks:
        tables["selection"] = selection.path_table(fitted)
    each_month: dict[int, SiteFit] = {}
    if options.heights:
        tables["return_periods"] = level_tables.period_table(fitted, options)
    if sample.threshold is not None:
        tables["nested_models"] = selection.nested_table(fitted)
        tables["event_rate"] = diagnostics.event_rate_table(fitted)
        tables["thresholds"] = threshold_table(record, fitted, options.confidence)
    elif not fitted.is_annual:
        each_month = comparison.fit_each_month(fitted, options)
        tables["month_by_month"] = comparison.each_month_table(each_month, options)
    tables["comparison"] = comparison.comparison_table(record, fitted, each_month, options)
    if fitted.ok:
        tables["residuals"] = diagnostics.residual_table(tables["sample"])
        tables["fit_tests"] = diagnostics.fit_test_table(fitted, tables["sample"])
        tables["return_level_curves"] = level_tables.curve_table(fitted, options)
        tables["through_time"] = level_tables.history_table(fitted, options)
        if not fitted.is_annual:
            tables["through_the_year"] = level_tables.seasonal_table(fitted, options)
        if fitted.has_cyclones:
            tables["storm_kinds"] = level_tables.kinds_table(fitted, options.return_periods)
            periods = level_tables.curve_periods(options)
            tables["storm_kind_curves"] = level_tables.kinds_table(fitted, periods)
        if fitted.has("trend"):
            tables["annual_by_year"] = level_tables.trend_table(fitted, options)
    return tables

"""`study_site`: the design study of one record, as an object that can report itself."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import xarray as xr

from waveatlas.errors import WaveAtlasError, held_notices, warn
from waveatlas.extremes.specification import (
    Criterion,
    Interval,
    Method,
    ModelName,
    Strategy,
    Timing,
)
from waveatlas.extremes.terms import ScaleLink, Trend
from waveatlas.report.text import with_units
from waveatlas.sampling.cyclone_labels import DISTANCE_KM, HOURS, MIN_WIND_KNOTS, Fixes
from waveatlas.sampling.user_arrays import Data
from waveatlas.study.data.sea_states import SeaStates
from waveatlas.study.data.site_calibration import find_calibration
from waveatlas.study.data.site_covariates import join_covariates
from waveatlas.study.data.site_cyclones import with_cyclones
from waveatlas.study.data.site_record import prepare_record
from waveatlas.study.data.storm_list import with_calm_days
from waveatlas.study.finished_study import Study
from waveatlas.study.investigation import investigate
from waveatlas.study.options import StudyOptions


def study_site(
    record: Data,
    covariates: Data | Sequence[Data] | None = None,
    *,
    model: ModelName = "gev",
    method: Method = "stepwise",
    name: str = "",
    return_periods: Sequence[float] = (10, 25, 50, 100),
    heights: Sequence[float] = (),
    seasons: Sequence[str] = (),
    confidence: float = 0.95,
    interval: Interval | None = None,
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
    min_coverage: float | None = None,
    coverage: Data | None = None,
    threshold: float | None = None,
    threshold_quantile: float | None = None,
    separation_days: float | None = None,
    years_observed: Sequence[tuple[int, int]] = (),
    events: Mapping[str, str] | None = None,
    largest: int = 3,
    windows: Sequence[tuple[int, int]] = (),
    wind: Data | None = None,
    calibrate_with: Data | Mapping[str, Data] | float | None = None,
    model_at_buoy: Data | None = None,
    duration_hours: float | None = None,
    calibration_spread: float | None = None,
    direction: Data | None = None,
    sectors: int | str | Sequence[str] | None = None,
    period: Data | None = None,
    individual_waves: bool = False,
    depth: float | None = None,
    contours: bool = False,
    original: Data | None = None,
    cyclones: xr.Dataset | None = None,
    cyclone_distance_km: float = DISTANCE_KM,
    cyclone_hours: float = HOURS,
    cyclone_min_wind_knots: float = MIN_WIND_KNOTS,
) -> Study:
    """Fit one record, check the fit, and work out its design values.

    Parameters
    ----------
    record
        Any variable on `time`: raw values, or daily, monthly or annual maxima. Gaps may be NaN.
    covariates
        Monthly series, or one array on `time` × `mode`: candidates in location and scale. Levels
        are taken over their values in the record's years, or with shrinkage in all that they have.
    model
        "gev" for monthly maxima (Menéndez et al. 2009), "pot" for storm peaks (Méndez et al. 2006).
    method
        "shrinkage", for design, or the papers' "stepwise" search, as in `fit_gev`.
    name
        The site's name, for titles.
    return_periods, heights, seasons
        The levels to tabulate, in years; values whose return periods are wanted; and stretches
        such as "Nov-Mar", in place of the four seasons.
    confidence, interval, replicates, seed
        The intervals on annual, seasonal and monthly levels. The default is "shrinkage", or
        "delta" where `terms` fix a model without shrinkage. "profile" and "bootstrap" are slower.
    timing
        Whether a monthly maximum is placed in the middle of its month or at its own instant.
    trend, year
        A candidate trend, and the year whose levels are given; by default the record's last.
    terms
        Fit these terms, or a chromosome such as "10.10.1.00", and no others.
    harmonics, scale_link, criterion, search, shape_bound
        As in `fit_gev`.
    min_coverage, coverage
        The fraction of a month that must be observed: 0.6, or 0.25 with shrinkage, which counts a
        month by that fraction. For a record of daily or monthly maxima, `coverage` is the
        fraction of each that was observed, which is otherwise taken as all of it.
    threshold, threshold_quantile, separation_days
        For "pot": the threshold, by default the record's 0.995 quantile, and the least time
        between storms, by default 3 days.
    years_observed
        For "pot" on a list of storm peaks: the spans `(first_year, last_year)` that it covers. By
        default, the fewest whole years that hold the storms.
    events, largest, windows
        Repeat the study without each named storm (`{"Ivan": "2004-09-16"}`) and each of the
        `largest`, and over each `(first_year, last_year)`.
    wind
        Wind speeds, to study those at the times of the monthly maxima.
    calibrate_with, duration_hours, calibration_spread
        The `buoys`, `duration_hours` and `spread` of `calibrate`; or its result; or a factor that
        is known. Calibrated levels are then given ahead of the raw ones.
    model_at_buoy
        The model's series at a buoy that is not at the site, to pair in place of `record`.
    direction, sectors
        Directions, coming from and in degrees clockwise from north, for levels by sector: so many
        equal ones, by default 12, or ranges such as `["280-340", "340-20"]`.
    period
        Wave periods, for the one that comes with each design height.
    individual_waves, depth
        Also the highest single wave and crest, in water of this many metres; by default, deep.
    contours
        Also the contour of height and `period` of each return period.
    original
        The series from which a `record` of maxima was taken, in which to find the storms whose
        direction, period or single waves are wanted.
    cyclones, cyclone_distance_km, cyclone_hours, cyclone_min_wind_knots
        Tracks from `read_tracks`, and the rule of `label_cyclones`. With shrinkage, cyclones are
        then a second kind of storm. The record needs coordinates `lat` and `lon`, and its months
        that the tracks do not cover are left out, with a warning.

    Returns
    -------
    A `Study`. Each of its `warnings` is also issued as a `WaveAtlasWarning`.

    Examples
    --------
    >>> import waveatlas
    >>> heights = waveatlas.sample_data("hindcast").wave_height
    >>> study = waveatlas.study_site(heights, method="shrinkage", return_periods=[50])
    >>> print("{:.1f} m ({:.1f} to {:.1f})".format(*study.return_level(50)))
    10.4 m (9.8 to 11.6)
    """
    arguments = {
        "model": model,
        "method": method,
        "return_periods": return_periods,
        "heights": heights,
        "seasons": seasons,
        "confidence": confidence,
        "interval": interval,
        "replicates": replicates,
        "seed": seed,
        "harmonics": harmonics,
        "scale_link": scale_link,
        "timing": timing,
        "trend": trend,
        "year": year,
        "terms": terms,
        "criterion": criterion,
        "search": search,
        "shape_bound": shape_bound,
        "min_coverage": min_coverage,
        "threshold": threshold,
        "threshold_quantile": threshold_quantile,
        "separation_days": separation_days,
        "events": events,
        "largest": largest,
        "windows": windows,
        "individual_waves": individual_waves,
        "depth": depth,
        "contours": contours,
        "sectors": 12 if direction is not None and sectors is None else sectors,
    }
    if direction is None and sectors is not None:
        raise WaveAtlasError("sectors need the direction of the waves; give `direction` too")
    if contours and period is None:
        raise WaveAtlasError("contours need the period of the waves; give `period` too")
    follows_storms = direction is not None or period is not None or individual_waves
    if original is not None and not follows_storms:
        raise WaveAtlasError(
            "original goes with `direction`, `period` or `individual_waves`; give one of them"
        )
    if years_observed and model != "pot":
        raise WaveAtlasError("years_observed goes only with the model 'pot'; leave it out")
    rule = cyclone_distance_km, cyclone_hours, cyclone_min_wind_knots
    if cyclones is None and rule != (DISTANCE_KM, HOURS, MIN_WIND_KNOTS):
        raise WaveAtlasError("a rule for cyclones has no effect without their tracks; give those")
    with held_notices() as notices:
        whole = with_calm_days(record, threshold, years_observed) if model == "pot" else record
        series, states = prepare_record(whole, coverage), None
        if cyclones is not None:
            series = with_cyclones(series, cyclones, Fixes.of(cyclones, *rule))
        if individual_waves and not series.is_wave_height:
            raise WaveAtlasError(
                f"individual waves follow from the significant wave height in metres, and the "
                f"record is of {with_units(series.long_name, series.units)}; leave them out"
            )
        if follows_storms:
            waves = series if original is None else prepare_record(original)
            states = SeaStates.of(waves, direction, period, wind)
            series = replace(series, conversions=series.conversions + states.conversions)
        calibration = find_calibration(
            record,
            series,
            calibrate_with,
            model_at_buoy,
            confidence=confidence,
            duration_hours=duration_hours,
            spread=calibration_spread,
        )
    joined = join_covariates(covariates, series, all_years=method == "shrinkage")
    options = StudyOptions.of(arguments, series, joined)
    findings = investigate(name, series, joined, wind, options, calibration, states)
    study = Study(findings, [*notices, *findings.cautions])
    for notice in study.warnings:
        warn(f"{name}: {notice}" if name else notice)
    return study

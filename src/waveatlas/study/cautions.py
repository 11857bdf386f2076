"""What an engineer must know before designing on a study's numbers."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from waveatlas.extremes.bootstrap import Bootstrap
from waveatlas.extremes.gridded.return_levels import period_notices
from waveatlas.extremes.model import Model
from waveatlas.extremes.quality import UNEXPLAINED, chance_of_largest, unexplained_words
from waveatlas.extremes.sample import Sample
from waveatlas.sampling.basins import untracked_notice
from waveatlas.sampling.calendars import MONTHS
from waveatlas.study.data.site_record import Record
from waveatlas.study.design.companion import Companion
from waveatlas.study.options import StudyOptions
from waveatlas.study.site_fit import SiteFit
from waveatlas.study.tables.sensitivity import SensitivityCase
from waveatlas.variables import Status

FAR_BEYOND = 4  # times the years observed
GOVERNING_SHARE = 0.1  # of the level; or one standard error, whichever is less
_THIN_MONTH = 3  # years
_MISFIT = 0.01  # p-value
_SURPRISE = 0.05  # chance of the record's largest value
_FEW_CYCLONES = 10
_MANY_FAILURES = 0.05  # of the bootstrap's replicates


def of_failure(fitted: SiteFit, options: StudyOptions) -> Iterator[str]:
    if fitted.status == Status.SHAPE_AT_BOUND:
        shape = fitted.largest_shape
        wanted = f"a shape of {shape:.2f}, " if np.isfinite(shape) else "a shape "
        yield (
            f"No return level is given: the data call for {wanted}beyond the bound of "
            f"±{fitted.specification.shape_bound:g}. Look for faulty values or a mix of storm "
            "types; to accept such a tail, raise shape_bound."
        )
    elif not fitted.ok:
        yield (
            "No return level is given: the fit did not converge. Try fewer terms, or the log link "
            "for the scale."
        )
    elif np.isnan(fitted.estimate(options.design_period)):
        yield (
            "No annual level is given: the model's scale is negative at some time of year, or the "
            "level lies below the threshold. Try the log link, or a lower threshold."
        )


def of_rejected_model(
    record: Record, fitted: SiteFit, rejected: SiteFit | None, options: StudyOptions
) -> Iterator[str]:
    if rejected is None:
        return
    period, shape = options.design_period, rejected.largest_shape
    bound = fitted.specification.shape_bound
    yield (
        f"A {'heavy' if shape > 0 else 'short'}-tailed model, {rejected.chromosome}, fits better "
        f"(AIC {rejected.solution.aic:.1f} against {fitted.solution.aic:.1f}) but was rejected, "
        f"because its shape reaches {shape:.2f}, beyond the bound of ±{bound:g}. "
        f"Its {period:g}-year level would be {_outcome(record, rejected, period)}, not "
        f"{_outcome(record, fitted, period)}: the tail is less certain than the interval shows."
    )


def of_seasonal_shape(fitted: SiteFit) -> Iterator[str]:
    """Shrinkage bounds only the mean shape."""
    bound = fitted.specification.shape_bound or np.inf
    if fitted.ok and abs(shape := fitted.largest_shape) > bound:
        yield (
            f"The shape reaches {shape:.2f} at some time of year, beyond ±{bound:g}. "
            "Such a tail rests on a few storms, often of another kind than the rest."
        )


def of_storms(
    record: Record, fitted: SiteFit, cases: Sequence[SensitivityCase], options: StudyOptions
) -> Iterator[str]:
    """A storm's own weight is measured with the terms kept. Selecting anew tests the search."""
    period = options.design_period
    level = fitted.estimate(period)
    if np.isnan(level):
        return

    def change(other: SiteFit) -> float:
        return float(np.nan_to_num(other.estimate(period) - level))

    def storm(case: SensitivityCase) -> str:
        (own,) = case.storms
        return f"{'' if own.is_named else 'of '}{own.name} ({record.amount(own.value)})"

    def effect(case: SensitivityCase) -> str:
        same, anew = (_outcome(record, fit, period) for fit in (case.same_terms, case.reselected))
        text = f"the {period:g}-year level is {same} instead of {record.amount(level)}"
        return text if anew == same else f"{text} (or {anew} with terms selected anew)"

    singles = [case for case in cases if len(case.storms) == 1]
    removals = [case for case in singles if not case.adds]
    for case in (case for case in singles if case.adds):
        seen = record.coverage_of_month(np.array([case.storms[0].time]))[0]
        yield (
            f"The storm {storm(case)} is not in the fit, because only {seen:.0%} of its month was "
            f"observed. With it {effect(case)}. Lower min_coverage to keep such months, or use the "
            "model 'pot'."
        )

    enough = min(GOVERNING_SHARE * abs(level), fitted.standard_error(period))
    if heavy := [case for case in removals if change(case.same_terms) < -enough]:
        first, *others = sorted(heavy, key=lambda case: change(case.same_terms))
        text = f"One storm governs the design value: without the storm {storm(first)} "
        text += f"{effect(first)}."
        if also := " or ".join(map(storm, others)):
            text += f" It also falls by over {record.amount(enough)} without that {also}."
        yield text
    elif removals and fitted.specification.searches:
        case = max(removals, key=lambda case: abs(change(case.reselected)))
        if abs(change(case.reselected)) > enough:
            yield (
                f"The choice of terms is close: without the storm {storm(case)} the search selects "
                f"{case.reselected.chromosome}, whose {period:g}-year level is "
                f"{_outcome(record, case.reselected, period)}, against "
                f"{_outcome(record, case.same_terms, period)} with the study's terms. The "
                "method 'shrinkage' makes no such choice."
            )


def of_largest_event(record: Record, fitted: SiteFit, shrinkage: Model | None) -> Iterator[str]:
    sample, largest = fitted.sample, fitted.sample.value.max()
    expected = sample.exposure @ fitted.distribution.rate(largest)
    chance = -np.expm1(-expected - fitted.years * fitted.cyclone_rate(largest))
    if chance < _SURPRISE:
        yield (
            f"The model's tail may be too short: it gives a chance of only {chance:.1%} to a "
            f"value as large as the {record.amount(largest)} observed, in a record of this length."
        )
    for_its_month = chance_of_largest(shrinkage or fitted.model, sample, fitted.cyclones)
    if fitted.ok and for_its_month < UNEXPLAINED:
        subject = f"The largest value, {record.amount(largest)}, is"
        yield unexplained_words(subject, fitted.cyclones is not None)


def of_cyclones(record: Record, fitted: SiteFit) -> Iterator[str]:
    if fitted.sample.is_cyclone is None:
        place = [record.place[name].values for name in ("lat", "lon") if name in record.place]
        remedy = "Name them with --cyclones, or in Python with `cyclones`."
        if len(place) == 2 and (notice := untracked_notice(place[0], place[1], remedy)):
            yield notice
    elif 0 < (count := fitted.sample.is_cyclone.sum()) < _FEW_CYCLONES:
        yield (
            f"The cyclones' level rests on {count} of the monthly maxima, and so largely on its "
            "prior. Design on the interval as much as on the estimate."
        )


def _outcome(record: Record, fitted: SiteFit, period: float) -> str:
    level = fitted.estimate(period)
    return record.amount(level) if np.isfinite(level) else f"unknown ({fitted.status.name.lower()})"


def of_extrapolation(fitted: SiteFit, options: StudyOptions) -> Iterator[str]:
    yield from period_notices(options.return_periods)
    far = [f"{period:g}" for period in options.return_periods if period > FAR_BEYOND * fitted.years]
    if far:
        yield (
            f"A return period of {' or '.join(far)} years is far beyond the record, more than "
            f"{FAR_BEYOND} times its {fitted.years:.1f} observed years."
        )
    if fitted.has("trend"):
        year = options.year or fitted.trend_origin
        inside = fitted.sample.instants.months[0] // 12 <= year <= fitted.trend_origin
        yield f"The model has a trend: its levels are those of {year}" + (
            "." if inside else ", outside the record, where nothing shows that the trend holds."
        )
    elif options.year is not None:
        yield f"No trend was selected, so the levels of {options.year} are those of any year."


def of_gaps(fitted: SiteFit, whole: Sample) -> Iterator[str]:
    """`whole` is the sample as it would be without covariates."""
    sample, kind = fitted.sample, fitted.specification.kind
    if lost := len(whole.value) - len(sample.value):
        yield f"{lost} of {len(whole.value)} {kind} were left out for lack of a covariate."
    if fitted.is_annual:
        return
    years = sample.years_observed
    if unseen := list(compress(MONTHS, years == 0)):
        yield (
            f"The record never observed {', '.join(unseen)}. Annual and seasonal levels cover "
            "only the other months, and are too low if storms come in these."
        )
    if thin := list(compress(MONTHS, (years > 0) & (years < _THIN_MONTH))):
        yield f"{', '.join(thin)}: observed in fewer than {_THIN_MONTH} years."


def of_fit_tests(tests: pd.DataFrame, events: pd.DataFrame) -> Iterator[str]:
    # Exponential waiting times have a deviation equal to their mean. Declustering at a low
    # threshold leaves no short ones, and a longer separation would only make that worse.
    regular = "z" in events and events["z"].std() < events["z"].mean()
    doubts = {
        "heights": "The model describes the heights poorly ({}); see the diagnostic plots.",
        "independence": "Successive events are correlated ({}), so the intervals are too narrow.",
        "storm times": (
            "The storms come more evenly than in a Poisson process ({}); try a higher threshold "
            "or a shorter separation."
            if regular
            else "The storms come in clusters, unlike a Poisson process ({}); try a longer "
            "separation."
        ),
    }
    for test in tests[tests["p_value"] < _MISFIT].itertuples():
        yield doubts[test.subject].format(f"{test.test} test, p = {test.p_value:.1g}")


def of_intervals(fitted: SiteFit, levels: pd.DataFrame, options: StudyOptions) -> Iterator[str]:
    if isinstance(draws := fitted.slow_intervals, Bootstrap) and fitted.ok:
        failed = 1 - draws.successes / draws.count
        if failed > _MANY_FAILURES:
            yield (
                f"{failed:.0%} of the bootstrap's replicates had no usable fit, so its intervals "
                "are too narrow."
            )
    given = levels.dropna(subset="estimate")
    if count := given[["lower", "upper"]].isna().any(axis=1).sum():
        yield f"No {options.interval} bound could be found for {count} of {len(given)} levels."


def of_companion(companion: Companion, design: pd.DataFrame, has_cyclones: bool) -> Iterator[str]:
    if has_cyclones:
        yield "The companion wind takes both kinds of storm as one, and may be low in a cyclone."
    if not companion.fitted.ok:
        yield f"The companion wind has no usable GEV ({companion.fitted.status.name.lower()})."
    if months := list(design.loc[design["form"] == "no relation", "month"].unique()):
        yield (
            f"In {', '.join(months)} the companion wind shows no relation to the wave height, so "
            "no wind is paired with the waves."
        )

"""The wind that blows with each month's highest waves: Calderón-Vega et al. (2020)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.sample import Instants, Sample
from waveatlas.sampling.calendars import MONTHS
from waveatlas.sampling.user_arrays import Data
from waveatlas.study.data.sea_states import nearest_reports
from waveatlas.study.data.site_record import Record, prepare_record
from waveatlas.study.data.site_sample import sample_maxima
from waveatlas.study.design.regression import FORMS, Form, Regression
from waveatlas.study.options import StudyOptions
from waveatlas.study.site_fit import SiteFit, select_model


@dataclass(frozen=True)
class Companion:
    """The wind's own GEV, and each calendar month's regressions on the wave height."""

    record: Record
    fitted: SiteFit
    height: np.ndarray  # the wave maximum that goes with each wind of `fitted.sample`
    regressions: dict[tuple[int, Form], Regression]  # by month from 0, where there were pairs


def study_companion(waves: Record, wind: Data, options: StudyOptions) -> Companion:
    record = prepare_record(wind)
    if waves.spacing != "hour" or record.spacing != "hour":
        raise WaveAtlasError(
            "companion winds need waves and wind at steps finer than a day, to know the wind at "
            "the time of each maximum; give the original records"
        )
    terms = replace(options.specification.terms, covariates=(), trend=None)
    plain = {"model": "gev", "block": "month", "timing": options.given["timing"], "fixed": None}
    specification = replace(options.specification, terms=terms, **plain)
    maxima = sample_maxima(waves, None, options.whole_coverage, specification)
    speed = nearest_reports(record.time, record.value, maxima.event_time)
    sample = _paired(maxima, speed)
    if len(sample.value) < specification.fewest_events:
        raise WaveAtlasError(
            f"the wind record is too short: {len(sample.value)} of the {len(speed)} monthly maxima "
            f"have a wind at their time, and a fit needs {specification.fewest_events}. Check "
            "that the records overlap"
        )
    height, regressions = maxima.value[np.isfinite(speed)], {}
    for month in range(12):
        own = sample.instants.month == month
        for form in FORMS:
            if regression := Regression.fit(form, height[own], sample.value[own]):
                regressions[month, form] = regression
    fitted = select_model(
        sample, None, specification, None, options.quick_interval, options.confidence
    )
    return Companion(record, fitted, height, regressions)


def pair_table(companion: Companion) -> pd.DataFrame:
    sample = companion.fitted.sample
    return pd.DataFrame(
        {"time": sample.event_time, "height": companion.height, "wind": sample.value}
    )


def regression_table(companion: Companion, waves: SiteFit, options: StudyOptions) -> pd.DataFrame:
    """The paper's table 1. Of the forms that show a relation, the smaller error is `chosen`."""
    rows = []
    for (month, form), regression in companion.regressions.items():
        height = waves.estimate(options.design_period, [month])
        own = companion.fitted.estimate(options.design_period, [month])
        rows.append(
            {
                "month": MONTHS[month],
                "form": form,
                "pairs": len(regression.x),
                "b": regression.b,
                "alpha": regression.alpha,
                "rmse": regression.rmse,
                "delta": regression.delta(options.confidence),
                "correlation": regression.correlation,
                "p_value": regression.p_value,
                "relation": regression.shows_relation,
                "error_percent": relative_error(own, regression.predict(height)),
            }
        )
    if not rows:
        raise WaveAtlasError(
            "the wind does not vary from one maximum to the next; check its record"
        )
    table = pd.DataFrame(rows)
    ranked = table[table["relation"]].sort_values(["error_percent", "p_value"])
    return table.assign(chosen=table.index.isin(ranked.drop_duplicates("month").index))


def design_table(
    companion: Companion, waves: SiteFit, regressions: pd.DataFrame, options: StudyOptions
) -> pd.DataFrame:
    """Each month's wave level with the wind to expect at it, and bounds on a future wind.

    `wind_linear` and `wind_power` show how much the form matters. Where a month shows no relation
    there is no such wind: `wind_gev`, the level of the wind's own GEV, is then the only guide.
    """
    forms = regressions[regressions["chosen"]].set_index("month")["form"]
    rows = []
    for month, name in enumerate(MONTHS):
        regression = companion.regressions.get((month, forms.get(name)))
        tested = (regressions["month"] == name).any()
        for period in options.return_periods:
            height, own = waves.estimate(period, [month]), companion.fitted.level(period, [month])
            row: dict[str, Any] = {"month": name, "return_period": period, "height": height}
            row["form"] = forms.get(name, "no relation" if tested else "too few pairs")
            winds = np.full(5, np.nan)
            if regression:
                exact = regression.band(height, "future", options.confidence)
                simplified = regression.band(height, "simplified", options.confidence)
                winds[:] = regression.predict(height), *exact, *simplified
            columns = "wind", "wind_lower", "wind_upper", "simplified_lower", "simplified_upper"
            row |= dict(zip(columns, np.maximum(winds, 0), strict=True))
            for form in FORMS:
                line = companion.regressions.get((month, form))
                row[f"wind_{form}"] = float(line.predict(height)) if line and regression else np.nan
            row |= zip(("wind_gev", "wind_gev_lower", "wind_gev_upper"), own, strict=True)
            rows.append(row | {"error_percent": relative_error(own.estimate, winds[0])})
    return pd.DataFrame(rows)


def curve_table(companion: Companion, design: pd.DataFrame, options: StudyOptions) -> pd.DataFrame:
    """Each regression with its intervals, from the lowest wave to the highest design height."""
    curves = []
    for (month, form), regression in companion.regressions.items():
        own = companion.height[companion.fitted.sample.instants.month == month]
        levels = design.loc[design["month"] == MONTHS[month], "height"]
        height = np.linspace(own.min(), np.nanmax([*own, *levels]), 25)
        curve = {"month": MONTHS[month], "form": form, "height": height}
        curve["wind"] = regression.predict(height)
        for kind in ("mean", "future", "simplified"):
            bounds = regression.band(height, kind, options.confidence)
            curve[f"{kind}_lower"], curve[f"{kind}_upper"] = bounds
        curves.append(pd.DataFrame(curve))
    return pd.concat(curves, ignore_index=True)


def relative_error(benchmark: float, estimate: np.ndarray) -> float:
    """Equation 13, in per cent."""
    return float(100 * np.abs((benchmark - estimate) / benchmark))


def _paired(maxima: Sample, speed: np.ndarray) -> Sample:
    known = np.isfinite(speed)
    instants = Instants(*(column[known] for column in maxima.instants[:3]))
    return Sample.of_maxima(instants, speed[known], time=maxima.event_time[known])

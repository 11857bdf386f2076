"""How the annual level depends on single storms, on the years used and on the shape's bound.

The first two follow Calderón-Vega's thesis (2020).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.sample import Sample
from waveatlas.study.data.site_record import Record
from waveatlas.study.data.site_sample import draw_sample
from waveatlas.study.data.storms import Storm, is_fitted
from waveatlas.study.options import StudyOptions
from waveatlas.study.site_fit import SiteFit, study_model
from waveatlas.study.tables.level_tables import seasonal_table
from waveatlas.variables import Status


@dataclass(frozen=True)
class SensitivityCase:
    """The study repeated on other data.

    Keeping the terms shows the weight of the data alone. Selecting anew shows what the study
    would have said, which near the bound on the shape can move the other way.
    """

    name: str
    same_terms: SiteFit
    reselected: SiteFit
    storms: Sequence[Storm] = ()
    adds: bool = False  # whether the storm was put in, not taken out


def _refits(
    fitted: SiteFit, sample: Sample, covariates: xr.DataArray | None, options: StudyOptions
) -> tuple[SiteFit, SiteFit]:
    reselected = study_model(sample, covariates, options)
    if not fitted.selected or reselected.selected == fitted.selected:
        return reselected, reselected
    same = reselected.refit(fixed=fitted.selected)
    return replace(same, companion=reselected.companion, interval=reselected.interval), reselected


def storm_cases(
    record: Record,
    covariates: xr.DataArray | None,
    fitted: SiteFit,
    storms: Sequence[Storm],
    options: StudyOptions,
) -> list[SensitivityCase]:
    """Without each storm and without all those named; or with one that a gap had kept out."""

    def without(some: Sequence[Storm]) -> SensitivityCase:
        name = f"without {' and '.join(storm.name for storm in some)}"
        if fitted.sample.threshold is not None:
            sample = fitted.sample.with_events(_outside(some, fitted.sample.event_time))
        else:  # a month's next largest value takes the place
            sample = draw_sample(record.where(_outside(some, record.time)), covariates, options)
        return SensitivityCase(name, *_refits(fitted, sample, covariates, options), some)

    def weigh(storm: Storm) -> SensitivityCase:
        if options.specification.model == "gev" and not is_fitted(storm, fitted.sample):
            sample = draw_sample(
                record.counting(storm.time, options.min_coverage), covariates, options
            )
            if is_fitted(storm, sample):
                refits = _refits(fitted, sample, covariates, options)
                return SensitivityCase(f"with {storm.name}", *refits, [storm], adds=True)
        return without([storm])

    cases = [weigh(storm) for storm in storms]
    named = [storm for storm in storms if storm.is_named and is_fitted(storm, fitted.sample)]
    return [*cases, without(named)] if len(named) > 1 else cases


def window_cases(
    record: Record, covariates: xr.DataArray | None, fitted: SiteFit, options: StudyOptions
) -> list[SensitivityCase]:
    """Each window alone, at the study's threshold, with any trend held at its own last year."""
    options = replace(options, year=None)
    if fitted.sample.threshold is not None:
        options = replace(options, threshold=fitted.sample.threshold)
    cases = []
    for first, last in options.windows:
        part = record.between(first, last)
        sample = draw_sample(part, covariates, options) if len(part.value) else None
        if sample is None or not len(sample.value):
            raise WaveAtlasError(
                f"the window {first}-{last} holds no {fitted.specification.kind}; choose years "
                "within {}-{}".format(*record.years)
            )
        own = None if covariates is None else covariates.sel(time=slice(f"{first}", f"{last}"))
        cases.append(
            SensitivityCase(f"{first}-{last} only", *_refits(fitted, sample, own, options))
        )
    return cases


def rejected_model(fitted: SiteFit) -> SiteFit | None:
    """The best model that the bound on the shape kept out, if it beats the one selected.

    It is where the search ends without the bound, or else one that was refused on the way.
    """
    if not (fitted.ok and fitted.solution.rejected_shape):
        return None
    specification, unbounded = fitted.specification, fitted.refit(shape_bound=None)
    fits = [*(step.solution for step in fitted.path if not step.accepted), unbounded.solution]
    penalty = 2 if specification.criterion == "aic" else np.log(len(fitted.sample.value))

    def score(model: SiteFit) -> float:
        return float(penalty * len(model.selected) - 2 * model.solution.loglik)

    models = [
        fitted.solved(replace(fit, status=np.array(Status.OK)))
        for fit in fits
        if np.isfinite(fit.model.covariance).all()
    ]
    beyond = [m for m in models if abs(m.largest_shape) > (specification.shape_bound or np.inf)]
    best = min([fitted, *beyond], key=score)
    return None if best is fitted else best


def rejected_summary(rejected: SiteFit, options: StudyOptions) -> dict[str, Any]:
    return {
        "chromosome": rejected.chromosome,
        "aic": float(rejected.solution.aic),
        "largest_shape": rejected.largest_shape,
        "annual_return_level": {f"{T:g}": rejected.estimate(T) for T in options.return_periods},
    }


def sensitivity_table(
    fitted: SiteFit, cases: Sequence[SensitivityCase], options: StudyOptions
) -> pd.DataFrame:
    """Annual levels. `estimate` keeps the study's terms; `reselected` does not."""
    rows = []
    for case in (SensitivityCase("as fitted", fitted, fitted), *cases):
        same, other = case.same_terms, case.reselected
        about = {
            "case": case.name,
            "storm_peak": case.storms[0].value if len(case.storms) == 1 else np.nan,
            "size": len(other.sample.value),
            "status": same.status.name.lower(),
        }
        for period in options.return_periods:
            level = same.level(period)
            rows.append(
                about
                | {"return_period": period, **level._asdict()}
                | {"change": level.estimate - fitted.estimate(period)}
                | {"reselected": other.estimate(period), "chromosome": other.chromosome}
            )
    return pd.DataFrame(rows)


def seasons_table(cases: Sequence[SensitivityCase], options: StudyOptions) -> pd.DataFrame:
    """The design period's quantile through the year, in each case that could be fitted."""
    options = replace(options, return_periods=[options.design_period])
    tables = {c.name: seasonal_table(c.same_terms, options) for c in cases if c.same_terms.ok}
    return pd.concat(tables, names=["case"]).reset_index("case").reset_index(drop=True)


def _outside(storms: Sequence[Storm], time: np.ndarray) -> np.ndarray:
    return ~np.any([storm.during(time) for storm in storms], axis=0)

"""Failure probabilities under a wave climate: by month, year, design life and weather type."""

from dataclasses import dataclass, field, replace

import numpy as np

from waveatlas.reliability.case import Case
from waveatlas.reliability.climate import Exceedance, WaveClimate
from waveatlas.reliability.estimate import Estimate
from waveatlas.reliability.fragility import (
    REPLICATES,
    Fragility,
    UndefinedMargin,
    find_fragility,
    renewed_variables,
)
from waveatlas.reliability.problem import Problem
from waveatlas.reliability.simulation import undefined_at

_MAX_RELATIVE_ERROR = 0.2
_MAX_EXTRAPOLATED = 0.1
_SMALLEST = 1e-10  # the wave heights are followed to a chance of 10⁻¹² a month


@dataclass(frozen=True)
class Exposure:
    """The probability of at least one failure in each stretch of time.

    Intervals hold the uncertainty of the wave model's coefficients and of the integration.
    """

    source: dict[str, str]
    renewed: list[str]
    year: Estimate
    design_life: Estimate | None
    by_month: list[Estimate] = field(default_factory=list)
    by_service_year: list[Estimate] = field(default_factory=list)
    by_calendar_year: list[Estimate] = field(default_factory=list)
    by_weather_type: list[Estimate] = field(default_factory=list)
    fragility: dict[str, list[float]] = field(default_factory=dict)


def assess_exposure(problem: Problem, case: Case, climate: WaveClimate, form: Estimate) -> Exposure:
    """Integrate the structure's fragility over the climate. `form` only guides the sampling."""
    assert case.wave_height
    (wave_height,) = case.wave_height.names
    renewed = renewed_variables(problem, wave_height)
    direction = np.array([(form.sensitivity or {}).get(name, 0.0) for name in problem.names])
    try:
        fragility = find_fragility(problem, wave_height, climate.levels, direction, case.seed)
    except UndefinedMargin as point:
        refusal = undefined_at(str(point))
        return Exposure(
            climate.description, renewed, refusal, refusal if case.design_life else None
        )

    pooled = fragility.pooled()
    total, drawn, in_storms = (
        pooled.failure(exceedance)[:, 0]
        for exceedance in (
            climate.grouped,
            climate.grouped_draws,
            climate.grouped.above(climate.threshold),
        )
    )
    grouped = _estimates(total, drawn, case.confidence)
    grouped = list(map(_flag_extrapolation, grouped, in_storms.T, total.T))
    years = np.arange(1, (case.design_life or 1) + 1)
    service = _estimates(
        _within(years, fragility, climate.grouped),
        _within(years, fragility, climate.grouped_draws),
        case.confidence,
    )
    service = [
        _flag_extrapolation(_label(estimate, years=k), in_storms[:, :12], total[:, :12])
        for k, estimate in enumerate(service, 1)
    ]
    types = zip(climate.weather_types.items(), grouped[12:], strict=True)
    return Exposure(
        source=climate.description,
        renewed=renewed,
        year=service[0],
        design_life=service[-1] if case.design_life else None,
        by_month=[_label(estimate, month=k) for k, estimate in enumerate(grouped[:12], 1)],
        by_service_year=service if case.design_life else [],
        by_calendar_year=_by_calendar_year(fragility, climate),
        by_weather_type=[
            _label(estimate, weather_type=kind, months=int(members.sum()))
            for (kind, members), estimate in types
        ],
        fragility={
            "wave_height": climate.levels[::8].tolist(),
            "failure_probability": fragility.curve(climate.levels)[::8].tolist(),
        },
    )


def _log_survival(by_month: np.ndarray) -> np.ndarray:
    """Months are independent for a given structure, so their chances of survival multiply."""
    with np.errstate(divide="ignore"):
        return np.log1p(-by_month).sum(axis=-1)


def _within(years: np.ndarray, fragility: Fragility, grouped: Exceedance) -> np.ndarray:
    """P(failure within each number of `years`), (replicate, ..., years).

    The average over structures comes last. A weak structure is weak every year, so this is less
    than 1 - (1 - p)ⁿ with p the annual probability.
    """
    months = Exceedance(grouped.levels, grouped.probability[..., :12, :])
    log_survival = _log_survival(fragility.failure(months))
    return np.stack([fragility.mean(-np.expm1(n * log_survival)) for n in years], axis=-1)


def _by_calendar_year(fragility: Fragility, climate: WaveClimate) -> list[Estimate]:
    """Under the covariates of each whole year on record."""
    if len(climate.months) == 12:
        return []
    by_month = fragility.failure(climate.each_month)
    estimates = []
    for year in np.unique(climate.months // 12):
        if (own := climate.months // 12 == year).sum() == 12:
            replicates = fragility.mean(-np.expm1(_log_survival(by_month[..., own])))
            estimates.append(_label(_estimate(replicates), year=int(year)))
    return estimates


def _estimates(replicates: np.ndarray, draws: np.ndarray, confidence: float) -> list[Estimate]:
    """From probabilities (replicate, item) and, under drawn fits, (replicate, draw, item)."""
    tails = [(1 - confidence) / 2, (1 + confidence) / 2]
    intervals = np.quantile(np.minimum(draws.mean(axis=0), 1), tails, axis=0).T
    estimates = []
    for estimate, (lower, upper) in zip(map(_estimate, replicates.T), intervals, strict=True):
        slack = 2 * estimate.details.get("relative_integration_error", 0)
        bounded = estimate.between(lower * (1 - slack), min(upper * (1 + slack), 1))
        estimates.append(bounded if upper > _SMALLEST else estimate)
    return estimates


def _estimate(replicates: np.ndarray) -> Estimate:
    probability = replicates.mean()
    if probability < _SMALLEST:
        message = f"the fitted model gave no failure, or a probability below {_SMALLEST:g}"
        return Estimate.refusal("no_failures", message)
    if probability > 1 - _SMALLEST:
        return Estimate.refusal("no_survivals", "failure is all but certain")
    error = float(replicates.std(ddof=1) / np.sqrt(REPLICATES) / probability)
    if error > _MAX_RELATIVE_ERROR:
        message = f"failure is too rare to resolve: of the order of {probability:.0e}"
        return Estimate.refusal("unresolved", message)
    return Estimate.from_probability(probability, relative_integration_error=error)


def _flag_extrapolation(estimate: Estimate, in_storms: np.ndarray, total: np.ndarray) -> Estimate:
    if estimate.status != "ok" or in_storms.sum() >= (1 - _MAX_EXTRAPOLATED) * total.sum():
        return estimate
    message = (
        "rests on seas below the storm threshold, to which the model was not fitted; "
        "use a model of monthly maxima"
    )
    return replace(estimate, message=message)


def _label(estimate: Estimate, **labels: int) -> Estimate:
    return replace(estimate, details={**labels, **estimate.details})

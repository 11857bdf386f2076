"""Failure probabilities under a wave climate: by month, year, design life and weather type."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from waveatlas.reliability.case import Case
from waveatlas.reliability.estimate import Estimate
from waveatlas.reliability.limit_state import LimitStateProblem
from waveatlas.reliability.methods.simulation import undefined_at
from waveatlas.reliability.waves.fragility import (
    REPLICATES,
    UndefinedMargin,
    find_fragility,
    renewed_variables,
)
from waveatlas.reliability.waves.wave_climate import Exceedance, WaveClimate

_MAX_RELATIVE_ERROR = 0.2
_MAX_EXTRAPOLATED = 0.1
_SMALLEST = 1e-10  # the wave heights are followed to a chance of 10⁻¹² a month


@dataclass(frozen=True)
class Exposure:
    """The probability of at least one failure in each stretch of time.

    Intervals hold the uncertainty of the wave model, its calibration and the integration.
    """

    source: dict[str, str]
    block: str
    """The "month" or "year" whose highest sea state can cause failure, and renews `renewed`."""
    renewed: list[str]
    year: Estimate
    design_life: Estimate | None
    by_month: list[Estimate] = field(default_factory=list)
    by_service_year: list[Estimate] = field(default_factory=list)
    by_calendar_year: list[Estimate] = field(default_factory=list)
    by_weather_type: list[Estimate] = field(default_factory=list)
    fragility: dict[str, list[float]] = field(default_factory=dict)


def assess_exposure(
    problem: LimitStateProblem, case: Case, climate: WaveClimate, form: Estimate
) -> Exposure:
    """Every probability that the climate can give. `form` only guides the sampling."""
    renewed = renewed_variables(problem)
    try:
        integral = _Integral(problem, case, climate, form)
    except UndefinedMargin as point:
        refusal = undefined_at(str(point))
        life = refusal if case.design_life else None
        return Exposure(climate.description, climate.block, renewed, refusal, life)

    service = integral.within(range(1, (case.design_life or 1) + 1))
    grouped = integral.by_group()
    for month in climate.unobserved:
        grouped[month] = Estimate.refusal("unobserved", "the record never observed this month")
    months = grouped[:12] if climate.block == "month" else []
    types = zip(climate.weather_types.items(), grouped[12:], strict=True)
    return Exposure(
        source=climate.description,
        block=climate.block,
        renewed=renewed,
        year=service[0],
        design_life=service[-1] if case.design_life else None,
        by_month=[_label(estimate, month=k) for k, estimate in enumerate(months, 1)],
        by_service_year=service if case.design_life else [],
        by_calendar_year=integral.by_calendar_year() if climate.model.terms.covariates else [],
        by_weather_type=[
            _label(estimate, weather_type=kind, months=int(members.sum()))
            for (kind, members), estimate in types
        ],
        fragility={
            "wave_height": climate.levels[::8].tolist(),
            "failure_probability": integral.fragility.curve(climate.levels)[::8].tolist(),
        },
    )


def failure_within(
    years: int, problem: LimitStateProblem, case: Case, climate: WaveClimate, form: Estimate
) -> Estimate:
    """One entry of `assess_exposure`'s `by_service_year`, without the cost of the rest."""
    try:
        return _Integral(problem, case, climate, form).within([years])[0]
    except UndefinedMargin as point:
        return undefined_at(str(point))


class _Integral:
    """A structure's fragility, integrated over the wave heights of a climate."""

    def __init__(
        self, problem: LimitStateProblem, case: Case, climate: WaveClimate, form: Estimate
    ) -> None:
        direction = np.array([(form.sensitivity or {}).get(name, 0.0) for name in problem.names])
        self.fragility = find_fragility(problem, climate.levels, direction, case.seed)
        self._pooled = self.fragility.pooled()
        self._climate = climate
        self._tails = (1 - case.confidence) / 2, (1 + case.confidence) / 2

    def by_group(self) -> list[Estimate]:
        """In a month of each of the climate's groups."""
        total, in_storms = self._monthly
        estimates = self._estimates(total, self._pooled.failure(self._climate.grouped_draws)[:, 0])
        return list(map(_flag_extrapolation, estimates, total.T, in_storms.T))

    def within(self, years: Sequence[int]) -> list[Estimate]:
        """Within each number of `years`.

        The average over structures comes last. A weak structure is weak every year, so this is
        less than 1 - (1 - p)ⁿ with p the annual probability.
        """

        def probabilities(levels: np.ndarray, grouped: np.ndarray) -> np.ndarray:
            log_survival = _log_survival(self.fragility.failure(Exceedance(levels, grouped[:12])))
            return self.fragility.mean(-np.expm1(log_survival[..., None] * np.array(years)))

        fitted, drawn = self._climate.grouped, self._climate.grouped_draws
        estimates = self._estimates(
            probabilities(fitted.levels, fitted.probability),
            np.stack([probabilities(drawn.levels, draw) for draw in drawn.probability], axis=1),
        )
        if self._climate.unobserved:
            partial = "covers only the months that the record observed"
            estimates = [replace(e, message=e.message or partial) for e in estimates]
        total, in_storms = (by_group[:, :12] for by_group in self._monthly)
        return [
            _flag_extrapolation(_label(estimate, years=count), total, in_storms)
            for count, estimate in zip(years, estimates, strict=True)
        ]

    def by_calendar_year(self) -> list[Estimate]:
        """Under the covariates of each whole year on record."""
        each, years = self._climate.each_month, self._climate.months // 12
        whole = np.unique(self._climate.months % 12).size
        estimates = []
        for year in np.unique(years):
            if (own := years == year).sum() == whole:
                by_month = self.fragility.failure(Exceedance(each.levels, each.probability[own]))
                replicates = self.fragility.mean(-np.expm1(_log_survival(by_month)))
                estimates.append(_label(_estimate(replicates), year=int(year)))
        return estimates

    @cached_property
    def _monthly(self) -> list[np.ndarray]:
        """P(failure), and P(failure in a sea above the threshold), each (replicate, group)."""
        grouped = self._climate.grouped
        exceedances = grouped, grouped.above(self._climate.threshold)
        return [self._pooled.failure(exceedance)[:, 0] for exceedance in exceedances]

    def _estimates(self, replicates: np.ndarray, draws: np.ndarray) -> list[Estimate]:
        """From probabilities (replicate, item) and, under drawn fits, (replicate, draw, item)."""
        intervals = np.quantile(draws.mean(axis=0), self._tails, axis=0).T
        intervals[intervals < _SMALLEST] = 0
        estimates = []
        for estimate, (lower, upper) in zip(map(_estimate, replicates.T), intervals, strict=True):
            if (own := estimate.failure_probability) and upper:  # the draws may be of another fit
                lower, upper = min(lower, own), max(upper, own)
            slack = 2 * estimate.details.get("relative_integration_error", 0)
            bounded = estimate.between(min(lower * (1 - slack), 1), min(upper * (1 + slack), 1))
            estimates.append(bounded if upper else estimate)
        return estimates


def _log_survival(by_month: np.ndarray) -> np.ndarray:
    """Months are independent for a given structure, so their chances of survival multiply."""
    with np.errstate(divide="ignore"):
        return np.log1p(-by_month).sum(axis=-1)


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


def _flag_extrapolation(estimate: Estimate, total: np.ndarray, in_storms: np.ndarray) -> Estimate:
    if estimate.status != "ok" or in_storms.sum() >= (1 - _MAX_EXTRAPOLATED) * total.sum():
        return estimate
    message = (
        "rests on seas below the storm threshold, to which the model was not fitted; "
        "use a model of monthly maxima"
    )
    return replace(estimate, message=message)


def _label(estimate: Estimate, **labels: int) -> Estimate:
    return replace(estimate, details={**labels, **estimate.details})

"""`assess_reliability`, which puts a case to every method, and the result that it returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from waveatlas import __version__
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.reliability.case import Case, naming_file, read_case
from waveatlas.reliability.estimate import Estimate, far_outside
from waveatlas.reliability.limit_state import LimitStateProblem
from waveatlas.reliability.methods.design_point_regression import regression
from waveatlas.reliability.methods.error_study import ErrorStudy, study_error
from waveatlas.reliability.methods.form import form
from waveatlas.reliability.methods.moments import second_moment_indices
from waveatlas.reliability.methods.normality import normality_polynomial
from waveatlas.reliability.methods.simulation import monte_carlo, simulate
from waveatlas.reliability.methods.sweep import Method, Sweep, sweep
from waveatlas.reliability.variables import RandomVariable
from waveatlas.reliability.waves.exposure import Exposure, assess_exposure, failure_within
from waveatlas.reliability.waves.wave_climate import WaveClimate
from waveatlas.report.plain_types import plain

_IMPLAUSIBLE_COV = 2


@dataclass(frozen=True)
class Reliability:
    """An `Estimate` from each method. With a wave climate, they are for a year's highest sea."""

    name: str | None
    confidence: float
    form: Estimate
    monte_carlo: Estimate
    normality_polynomial: Estimate
    regression: Estimate
    cornell: Estimate
    mean_value: Estimate
    wave_climate: Exposure | None
    sweep: Sweep | None
    error_study: ErrorStudy | None
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Everything, ready for JSON: a number that is not finite becomes None."""
        return plain(vars(self)) | {"waveatlas_version": __version__}

    def write(self, folder: str | Path) -> None:
        """Write `reliability.json`, and the tables and figures that this case has."""
        from waveatlas.reliability.report.reliability_folder import write_reliability

        write_reliability(self, Path(folder))


def assess_reliability(
    case: str | Path | Mapping[str, Any] | None = None, **keys: Any
) -> Reliability:
    """The probability that a limit state is negative, by FORM, simulation and related methods.

    `case` is a YAML file or a mapping with the same keys. Any of those keys may be given as a
    keyword argument instead, and then replaces the case's own. `limit_state` is an arithmetic
    expression, or a function whose arguments are named after variables and are NumPy arrays.

    A method that cannot answer has a `status` other than "ok", a `message`, and None for `beta`.

    Examples
    --------
    >>> import waveatlas
    >>> result = waveatlas.assess_reliability(
    ...     variables={
    ...         "R": {"distribution": "lognormal", "mean": 10, "std": 1},
    ...         "L": {"distribution": "lognormal", "mean": 5.6, "std": 0.75},
    ...     },
    ...     limit_state=lambda R, L: R - L,
    ... )
    >>> round(result.form.beta, 4)
    3.5055
    """
    settings = read_case(case, **keys)
    with naming_file(case):
        result = _assess(settings)
    for notice in result.warnings:
        warn(notice)
    return result


def _assess(case: Case) -> Reliability:
    climate = None
    notices: list[str] = []
    if case.wave_height:
        # xarray is slow to import.
        from waveatlas.reliability.waves.stored_climate import read_climate

        climate, notices = read_climate(case.results, case.wave_height)
    problem = LimitStateProblem(case, climate.annual_maximum() if climate else None)
    _check_roles(problem, case)

    first_order = form(problem)
    simulation = simulate(problem, case.samples, case.seed)
    counted = monte_carlo(simulation, case.confidence)
    order = case.polynomial_order
    polynomial = simulation.undefined or normality_polynomial(simulation.margins, order)
    approximate = {
        "form": first_order,
        "normality_polynomial": polynomial,
        "regression": regression(problem, simulation, case.regression_tolerance),
    }
    cornell, mean_value = second_moment_indices(problem, simulation)
    exposure = assess_exposure(problem, case, climate, first_order) if climate else None
    notices += [
        f"variable {name} has no bearing on the limit state"
        for name in case.names
        if name not in problem.used
    ]
    notices += _percentages(problem)
    notices += _disagreements(counted, approximate, exposure)
    return Reliability(
        name=case.name,
        confidence=case.confidence,
        **approximate,
        monte_carlo=counted,
        cornell=cornell,
        mean_value=mean_value,
        wave_climate=exposure,
        sweep=sweep(problem, case.sweep, _swept_methods(case, climate)) if case.sweep else None,
        error_study=(
            study_error(problem, case, case.error_study, counted) if case.error_study else None
        ),
        warnings=notices,
    )


def _check_roles(problem: LimitStateProblem, case: Case) -> None:
    if (name := problem.wave_height) and name not in problem.used:
        raise WaveAtlasError(f"variables.{name}: has no bearing on the limit state; use it there")
    if case.sweep:
        name = case.sweep.parameter
        if not problem.is_constant([name]):
            raise WaveAtlasError(
                f"sweep.parameter: {name} is random; make its mean a constant and sweep that"
            )
        if name not in problem.used:
            raise WaveAtlasError(f"sweep.parameter: {name} has no bearing on the limit state")


def _percentages(problem: LimitStateProblem) -> Iterator[str]:
    medians = problem.values(np.zeros((len(problem.names), 1)))
    for variable in problem.random:
        cov = variable.parameters.get("cov") if isinstance(variable, RandomVariable) else None
        if cov and (value := np.max(cov(medians))) >= _IMPLAUSIBLE_COV:
            yield f"{cov.key} is {value:g}, which means {value:.0%}; write 10% as 0.1"


def _swept_methods(case: Case, climate: WaveClimate | None) -> dict[str, Method]:
    if climate and case.sweep and (over := case.sweep.over):
        years = case.design_life if over == "design_life" else 1
        assert years
        return {over: lambda problem: failure_within(years, problem, case, climate, form(problem))}

    def sampled(problem: LimitStateProblem) -> Estimate:
        return monte_carlo(simulate(problem, case.samples, case.seed), case.confidence)

    return {"form": form, "monte_carlo": sampled}


def _disagreements(
    counted: Estimate, approximate: Mapping[str, Estimate], exposure: Exposure | None
) -> Iterator[str]:
    """Monte Carlo assumes nothing about the limit state, so it is the check on the others."""
    if not (interval := counted.failure_probability_interval):
        return
    for method, estimate in approximate.items():
        if estimate.beta is not None and far_outside(estimate.beta, interval):
            yield (
                f"{method} gives a probability of {estimate.failure_probability:.2g}, far from "
                f"Monte Carlo's {interval[0]:.2g} to {interval[1]:.2g}; its approximation does "
                "not suit this limit state"
            )
    if exposure and exposure.year.status in ("ok", "no_failures") and counted.beta is not None:
        beta = exposure.year.beta
        if beta is None or far_outside(beta, (interval[0], 1.0)):
            yield (
                "the probability for a year is below that for its highest sea state alone: failure "
                "is confined to a narrow band of wave heights, and wave_climate has missed some"
            )

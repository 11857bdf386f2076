"""The entries of a case's `variables`: formulas, distributions and a site's wave height."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from waveatlas.errors import WaveAtlasError
from waveatlas.reliability.distributions import FAMILIES, Builder, Distribution, requirements
from waveatlas.reliability.expression import Expression, Values, suggestion, variable_name


@dataclass(frozen=True)
class Formula:
    """A constant, or a quantity computed from other variables."""

    names: tuple[str, ...]
    expression: Expression


@dataclass(frozen=True)
class RandomVariable:
    """A random variable, or a jointly distributed pair. Parameters may use other variables."""

    names: tuple[str, ...]
    family: str
    parameters: Mapping[str, Expression]
    build: Builder
    renewed: bool | None

    def distribution(self, values: Values) -> Distribution:
        """The distribution given `values`. Samples with impossible parameters come out NaN."""
        parameters = {name: formula(values) for name, formula in self.parameters.items()}
        for name, rule, holds in requirements(self.family, parameters):
            if np.all(holds):
                continue
            if np.ndim(holds) == 0:
                key = self.parameters[name].key
                raise WaveAtlasError(f"{key}: {rule}, but is {parameters[name]:g}")
            parameters[name] = np.where(holds, parameters[name], np.nan)
        return self.build(**parameters)


@dataclass(frozen=True)
class SiteWaveHeight:
    """The monthly maximum of the significant wave height, from a fitted model."""

    names: tuple[str, ...]
    site: str | None
    year: int | None
    """The year at which a trend is held."""
    calibrated: bool = True
    """Whether to use the results' calibration, if they have one."""


Variable = Formula | RandomVariable | SiteWaveHeight


def expressions_of(variable: Variable) -> list[Expression]:
    if isinstance(variable, RandomVariable):
        return list(variable.parameters.values())
    return [variable.expression] if isinstance(variable, Formula) else []


def parse_variables(entries: Mapping[str, Any]) -> list[Variable]:
    variables = [_parse_variable(label, entry) for label, entry in entries.items()]
    names = [name for variable in variables for name in variable.names]
    for name in names:
        if names.count(name) > 1:
            raise WaveAtlasError(f"variables.{name}: is defined twice; keep one")
    for variable in variables:
        for expression in expressions_of(variable):
            check_names(expression.names, names, expression.key)
    if sum(isinstance(variable, SiteWaveHeight) for variable in variables) > 1:
        raise WaveAtlasError("variables: only one variable can be a monthly_maximum")
    return variables


def check_names(used: set[str], known: list[str], key: str) -> None:
    for name in sorted(used - set(known)):
        raise WaveAtlasError(f"{key}: unknown variable {name!r}; {suggestion(name, known)}")


def _expression(entry: Any, key: str) -> Expression:
    if not isinstance(entry, str | Real) or isinstance(entry, bool):
        raise WaveAtlasError(f"{key}: needs a number or an expression")
    return Expression(str(entry), key)


def _parse_variable(label: str, entry: Any) -> Variable:
    key = f"variables.{label}"
    names = tuple(variable_name(part, key) for part in label.split(","))
    if not isinstance(entry, Mapping):
        _check_count(names, "constant", key)
        return Formula(names, _expression(entry, key))

    given = {str(name): value for name, value in entry.items()}
    known = [*FAMILIES, "constant", "monthly_maximum"]
    family = given.pop("distribution", None)
    if not isinstance(family, str):
        raise WaveAtlasError(f"{key}: needs a distribution; choose from {', '.join(known)}")
    family = family.lower().replace("-", "_")
    if family not in known:
        raise WaveAtlasError(f"{key}: unknown distribution {family!r}; {suggestion(family, known)}")
    _check_count(names, family, key)

    if family == "constant":
        _match_parameters(given, [("value",)], family, key)
        return Formula(names, _expression(given["value"], f"{key}.value"))
    if family == "monthly_maximum":
        calibrated = given.pop("calibrated", True)
        if not isinstance(calibrated, bool):
            raise WaveAtlasError(f"{key}.calibrated: must be true or false")
        _match_parameters(given, [("site",), ("year",), ("site", "year"), ()], family, key)
        site, year = given.get("site"), given.get("year")
        if not (year is None or (isinstance(year, int) and 1000 < year < 3000)):
            raise WaveAtlasError(f"{key}.year: must be a calendar year, such as 2050")
        return SiteWaveHeight(names, None if site is None else str(site), year, calibrated)

    renewed = given.pop("renewed", None)
    if not isinstance(renewed, bool | None):
        raise WaveAtlasError(f"{key}.renewed: must be true or false")
    form = _match_parameters(given, list(FAMILIES[family]), family, key)
    parameters = {name: _expression(given[name], f"{key}.{name}") for name in form}
    return RandomVariable(names, family, parameters, FAMILIES[family][form], renewed)


def _check_count(names: tuple[str, ...], family: str, key: str) -> None:
    if family == "longuet_higgins" and len(names) != 2:
        raise WaveAtlasError(f"{key}: {family} gives a height and a period; name both, as in H, T")
    if family != "longuet_higgins" and len(names) != 1:
        raise WaveAtlasError(f"{key}: {family} gives one variable; write an entry for each")


def _match_parameters(
    given: Mapping[str, Any], forms: list[tuple[str, ...]], family: str, key: str
) -> tuple[str, ...]:
    for form in forms:
        if set(form) == set(given):
            return form
    if any(name.isdigit() for name in given):  # in {mean: 5,6} YAML takes the 6 for a key
        raise WaveAtlasError(f"{key}: a number holds a comma; write decimals with a point")
    choices = " or ".join(f"({', '.join(form)})" for form in forms if form)
    raise WaveAtlasError(f"{key}: {family} takes {choices}, but has ({', '.join(given)})")

"""A case as every method sees it: a limit state over independent standard normal scores."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.reliability.case import Case
from waveatlas.reliability.distributions import Distribution
from waveatlas.reliability.expression import Expression, Values
from waveatlas.reliability.variables import (
    Formula,
    RandomVariable,
    Variable,
    check_names,
    expressions_of,
)


class LimitStateProblem:
    """The variables in the order of their dependence (a Rosenblatt transform), and the margin g.

    `scores` are arrays (random variables, samples), with a row for each of `names`. Failure is
    g < 0. `sea_state` is the distribution to use for a site's wave height, if the case has one.
    """

    def __init__(self, case: Case, sea_state: Distribution | None = None) -> None:
        self.wave_height = case.wave_height.names[0] if case.wave_height else ""
        self._sea_state = sea_state
        self._fixed: Values = {}
        self._limit_state = (
            Expression(case.limit_state, "limit_state")
            if isinstance(case.limit_state, str)
            else _Function(case.limit_state, case.names)
        )
        self._owner = {name: v for v in case.parsed_variables for name in v.names}
        self._ordered = self._in_order_of_dependence()
        self.random = [v for v in case.parsed_variables if not isinstance(v, Formula)]
        self.names = [name for variable in self.random for name in variable.names]
        self._check()

    def with_constant(self, name: str, value: float) -> "LimitStateProblem":
        changed = copy(self)
        changed._fixed = {**self._fixed, name: value}
        return changed

    def ancestors(self, names: Iterable[str]) -> set[str]:
        """`names` and every variable that they depend on."""
        found = set(names)
        for variable in reversed(self._ordered):
            if found.intersection(variable.names):
                found.update(variable.names, _inputs(variable))
        return found

    def is_constant(self, names: Iterable[str]) -> bool:
        return self.ancestors(names).isdisjoint(self.names)

    @property
    def used(self) -> set[str]:
        """The variables that bear on the limit state."""
        return self.ancestors(self._limit_state.names)

    @property
    def independent(self) -> bool:
        return all(self.is_constant(_inputs(variable)) for variable in self.random)

    def distribution(self, variable: Variable, values: Values) -> Distribution:
        if isinstance(variable, RandomVariable):
            return variable.distribution(values)
        assert self._sea_state is not None
        return self._sea_state

    def values(self, scores: np.ndarray, given: Values | None = None) -> Values:
        """Every variable at `scores`, except that those `given` keep their given values."""
        values = {**self._fixed, **(given or {})}
        with np.errstate(all="ignore"):  # each method reports the NaNs that matter to it
            for variable in self._ordered:
                if variable.names[0] in values:
                    continue
                if isinstance(variable, Formula):
                    values[variable.names[0]] = variable.expression(values)
                else:
                    first = self.names.index(variable.names[0])
                    own = scores[first : first + len(variable.names)]
                    drawn = self.distribution(variable, values).from_normal(own)
                    values.update(zip(variable.names, drawn, strict=True))
        return values

    def margin(self, scores: np.ndarray, given: Values | None = None) -> np.ndarray:
        """The limit state g, one value a sample."""
        values = self.values(scores, given)
        with np.errstate(all="ignore"):
            return np.broadcast_to(self._limit_state(values), scores.shape[1:])

    def point(self, score: np.ndarray, given: Values | None = None) -> dict[str, float]:
        """The random variables, in their own units, at one point of the normal space."""
        values = self.values(score[:, None], given)
        return {name: np.asarray(values[name]).item() for name in self.names}

    def describe(self, score: np.ndarray, given: Values | None = None) -> str:
        return ", ".join(f"{name} = {x:.4g}" for name, x in self.point(score, given).items())

    def _in_order_of_dependence(self) -> list[Variable]:
        needs = {name: sorted(_inputs(variable)) for name, variable in self._owner.items()}
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            circle = " -> ".join(error.args[1])
            raise WaveAtlasError(f"variables: {circle} is circular; break the chain") from None
        return list({id(self._owner[name]): self._owner[name] for name in order}.values())

    def _check(self) -> None:
        if self.is_constant(self._limit_state.names):
            raise WaveAtlasError("limit_state: uses no random variable; give one a distribution")
        for variable in self.random:
            if isinstance(variable, RandomVariable):
                bandwidth = variable.parameters.get("bandwidth")
                if bandwidth and not self.is_constant(bandwidth.names):
                    raise WaveAtlasError(f"{bandwidth.key}: must not be random; give a constant")
        for name, value in self.values(np.zeros((len(self.names), 1))).items():
            if not np.all(np.isfinite(value)):
                raise WaveAtlasError(
                    f"variables.{name}: has no finite value with every variable at its median; "
                    "check its formula or parameters"
                )


def _inputs(variable: Variable) -> set[str]:
    return {name for expression in expressions_of(variable) for name in expression.names}


class _Function:
    """A Python limit state, called with the variables that its signature names."""

    def __init__(self, function: Callable[..., Any], known: list[str]) -> None:
        parameters = inspect.signature(function).parameters.values()
        if any(p.kind in (p.POSITIONAL_ONLY, p.VAR_POSITIONAL) for p in parameters):
            raise WaveAtlasError("limit_state: must take variables by name, as lambda R, L: R - L")
        self.names = {
            p.name
            for p in parameters
            if p.kind != p.VAR_KEYWORD and (p.name in known or p.default is p.empty)
        }
        check_names(self.names, known, "limit_state")
        if any(p.kind == p.VAR_KEYWORD for p in parameters):
            self.names = set(known)
        self._function = function
        self._takes_arrays = True

    def __call__(self, values: Values) -> np.ndarray:
        arguments = {name: values[name] for name in self.names}
        shape = np.broadcast_shapes(*map(np.shape, arguments.values()))
        margin = self._on_arrays(arguments, shape) if self._takes_arrays else None
        if margin is None:
            margin = np.vectorize(self._on_numbers)(**arguments)
            if self._takes_arrays:
                self._takes_arrays = False
                notice = "limit_state does not work on arrays, so it is called once a sample (slow)"
                warn(notice)
        return margin

    def _on_arrays(self, arguments: Mapping[str, Any], shape: tuple[int, ...]) -> np.ndarray | None:
        try:
            # Copies, so that a function that changes its arguments cannot change them for a retry.
            margin = self._function(**{name: copy(value) for name, value in arguments.items()})
        except (TypeError, ValueError):  # as from math.exp(array) or `if array:`
            return None
        return _as_margin(margin) if np.shape(margin) == shape else None

    def _on_numbers(self, **arguments: float) -> float:
        margin = _as_margin(self._function(**arguments))
        if margin.ndim:
            raise WaveAtlasError("limit_state: must return one number for each sample")
        return float(margin)


def _as_margin(returned: Any) -> np.ndarray:
    margin = np.asarray(returned)
    if margin.dtype.kind not in "fi":
        raise WaveAtlasError(
            f"limit_state: returned {margin.dtype} values; return a number, negative at failure"
        )
    return margin.astype(float, copy=False)

"""The candidate terms of a model, and the basis functions that they multiply."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from waveatlas.errors import WaveAtlasError

ScaleLink = Literal["log", "identity"]
Trend = Literal["linear", "exponential", "exponential_quadratic"]

PARAMETERS = ("location", "scale", "shape")
MID_MONTHS = (np.arange(12) + 0.5) / 12
MAX_HARMONICS = 5  # the sixth cosine is zero at every mid-month


class Term(NamedTuple):
    name: str  # such as "location", "scale_cos1" or "location_pc2"
    parameter: int  # index into PARAMETERS
    column: int  # row of the basis
    kind: Literal["mean", "harmonic", "trend", "covariate"]
    group: int  # a harmonic's cosine and sine share one
    multiplies: bool  # whether it sits in the exponent of a multiplicative trend


def check_choice(option: str, value: object, choices: Iterable[object]) -> None:
    allowed = list(choices)
    if value not in allowed:
        raise WaveAtlasError(f"{option} is {value!r}; use one of {', '.join(map(repr, allowed))}")


def check_fraction(option: str, value: float, example: float) -> None:
    if not 0 < value < 1:
        raise WaveAtlasError(f"{option} is {value}; give a fraction such as {example}")


@dataclass(frozen=True)
class Terms:
    """Every term that a model may hold: Izaguirre et al. (2012), equations 4 to 6.

    Each parameter has a mean and `harmonics` pairs. Location and scale also have the trend and
    each covariate. An exponential trend multiplies the seasonal part (Méndez et al. 2006,
    equation 16), which for a log-linked scale is a linear term of the predictor.
    """

    harmonics: int = 2
    covariates: tuple[str, ...] = ()
    scale_link: ScaleLink = "log"
    trend: Trend | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "covariates", tuple(self.covariates))
        check_choice("harmonics", self.harmonics, range(MAX_HARMONICS + 1))
        check_choice("scale_link", self.scale_link, get_args(ScaleLink))
        check_choice("trend", self.trend, (None, *get_args(Trend)))
        if len(set(self.names)) < len(self.names):
            raise WaveAtlasError(
                f"the covariates {list(self.covariates)} repeat a name or take that of a "
                "harmonic or trend term; rename them"
            )

    @cached_property
    def seasonal(self) -> "Terms":
        """The candidates of the seasonal-only model."""
        return replace(self, covariates=())

    @property
    def _trend_powers(self) -> int:
        return {None: 0, "exponential_quadratic": 2}.get(self.trend, 1)

    @cached_property
    def table(self) -> tuple[Term, ...]:
        orders = range(1, self.harmonics + 1)
        columns: list[tuple[str, Literal["mean", "harmonic", "trend", "covariate"]]]
        columns = [("", "mean")]
        columns += [(f"_{wave}{k}", "harmonic") for k in orders for wave in ("cos", "sin")]
        columns += [(name, "trend") for name in ("_trend", "_trend2")[: self._trend_powers]]
        columns += [(f"_{name}", "covariate") for name in self.covariates]

        table, group = [], -1
        for index, parameter in enumerate(PARAMETERS):
            in_log = parameter == "scale" and self.scale_link == "log"
            for column, (suffix, kind) in enumerate(columns):
                if parameter == "shape" and kind in ("trend", "covariate"):
                    continue
                group += not (kind == "harmonic" and suffix.startswith("_sin"))
                multiplies = kind == "trend" and self.trend != "linear" and not in_log
                table.append(Term(parameter + suffix, index, column, kind, group, multiplies))
        return tuple(table)

    @cached_property
    def names(self) -> list[str]:
        return [term.name for term in self.table]

    def of_kind(self, *kinds: str) -> np.ndarray:
        """A mask over the terms."""
        return np.array([term.kind in kinds for term in self.table])

    def of_parameter(self, parameter: str) -> np.ndarray:
        return np.array([PARAMETERS[term.parameter] == parameter for term in self.table])

    def mask(self, names: Iterable[str] = ()) -> np.ndarray:
        """A mask of the named terms, with the means of location and scale.

        Naming either half of a harmonic pair takes both.
        """
        groups = set()
        for name in ("location", "scale", *names):
            if name not in self.names:
                close = difflib.get_close_matches(name, self.names, n=1)
                hint = f"did you mean {close[0]!r}? " if close else ""
                raise WaveAtlasError(
                    f"there is no term {name!r}; {hint}the terms are {', '.join(self.names)}"
                )
            groups.add(self.table[self.names.index(name)].group)
        return np.array([term.group in groups for term in self.table])

    def basis(
        self, season: ArrayLike, covariates: ArrayLike | None = None, elapsed: ArrayLike = 0.0
    ) -> np.ndarray:
        """The basis functions, `(column, instant)`.

        `season` is the fraction of the year at each instant, `covariates` is
        `(instant, covariate)` (zero if absent), and `elapsed` counts years from the trend's origin.
        """
        angle = 2 * np.pi * np.atleast_1d(np.asarray(season, float))
        rows = [np.ones_like(angle)]
        for k in range(1, self.harmonics + 1):
            rows += [np.cos(k * angle), np.sin(k * angle)]
        years = np.broadcast_to(np.asarray(elapsed, float), angle.shape)
        rows += [years ** (power + 1) for power in range(self._trend_powers)]
        if self.covariates:
            values = np.asarray(0.0 if covariates is None else covariates, float)
            rows += list(np.broadcast_to(values, (len(angle), len(self.covariates))).T)
        return np.array(rows)

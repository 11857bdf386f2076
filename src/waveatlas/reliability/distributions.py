"""Distributions, as maps from standard normal scores. Parameters are floats or arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy.special import gammaln, log_ndtr

from waveatlas.extremes.distribution import Gev
from waveatlas.reliability.expression import Values
from waveatlas.reliability.waves import longuet_higgins


class Distribution(Protocol):
    def from_normal(self, scores: np.ndarray) -> tuple[np.ndarray, ...]:
        """Values at `scores` (components, samples): an array for each component."""

    def moments(self) -> tuple[Any, Any]:
        """Mean and standard deviation; infinite where they do not exist."""


def to_gumbel(score: np.ndarray) -> np.ndarray:
    """The standard Gumbel variate of equal probability, exact far into both tails."""
    return -np.log(-log_ndtr(score))


@dataclass(frozen=True)
class Normal:
    mean: Any
    std: Any

    def from_normal(self, scores: np.ndarray) -> tuple[np.ndarray, ...]:
        return (self.mean + self.std * scores[0],)

    def moments(self) -> tuple[Any, Any]:
        return self.mean, self.std


@dataclass(frozen=True)
class Lognormal:
    log_mean: Any
    log_std: Any

    @classmethod
    def from_moments(cls, mean: Any, std: Any) -> "Lognormal":
        log_variance = np.log1p(np.square(std / mean))
        return cls(np.log(mean) - log_variance / 2, np.sqrt(log_variance))

    def from_normal(self, scores: np.ndarray) -> tuple[np.ndarray, ...]:
        return (np.exp(self.log_mean + self.log_std * scores[0]),)

    def moments(self) -> tuple[Any, Any]:
        log_variance = np.square(self.log_std)
        mean = np.exp(self.log_mean + log_variance / 2)
        return mean, mean * np.sqrt(np.expm1(log_variance))


@dataclass(frozen=True)
class ExtremeValue:
    """The generalised extreme value distribution; a positive shape is a heavy tail, 0 Gumbel."""

    location: Any
    scale: Any
    shape: Any = 0.0

    @classmethod
    def from_moments(cls, mean: Any, std: Any, shape: Any = 0.0) -> "ExtremeValue":
        unit_mean, unit_std = cls(0.0, 1.0, shape).moments()
        scale = std / unit_std
        return cls(mean - scale * unit_mean, scale, shape)

    def from_normal(self, scores: np.ndarray) -> tuple[np.ndarray, ...]:
        return (Gev(self.location, self.scale, self.shape).from_gumbel(to_gumbel(scores[0])),)

    def moments(self) -> tuple[Any, Any]:
        gumbel = np.abs(self.shape) < 1e-5
        shape = np.where(gumbel, 0.1, self.shape)
        first, second = gammaln(1 - shape), gammaln(1 - 2 * shape)
        mean = np.where(gumbel, np.euler_gamma, np.expm1(first) / shape)
        variance = np.exp(2 * first) * np.expm1(second - 2 * first) / shape**2
        variance = np.where(gumbel, np.pi**2 / 6, np.where(shape < 0.5, variance, np.inf))
        mean = np.where(shape < 1, mean, np.inf)
        return self.location + self.scale * mean, self.scale * np.sqrt(variance)


@dataclass(frozen=True)
class LonguetHiggins:
    """Height and period of the highest among `waves` individual waves of a sea state."""

    rms_height: Any
    mean_period: Any
    bandwidth: float
    waves: Any = 1.0

    @classmethod
    def from_sea_state(cls, significant_height: Any, **others: Any) -> "LonguetHiggins":
        """Hs is 4 √m0 and the rms height √(8 m0), where m0 is the variance of the surface."""
        return cls(significant_height / np.sqrt(2), **others)

    def from_normal(self, scores: np.ndarray) -> tuple[np.ndarray, ...]:
        height = longuet_higgins.height_from_normal(scores[0], float(self.bandwidth), self.waves)
        period = longuet_higgins.period_from_normal(scores[1], height, self.bandwidth)
        return self.rms_height * height, self.mean_period * period

    def moments(self) -> tuple[Any, Any]:
        return np.inf, np.inf  # the period's density falls off only as 1/t²


Builder = Callable[..., Distribution]


def _by_moments(build: Builder, *others: str) -> dict[tuple[str, ...], Builder]:
    def from_variation(mean: Any, cov: Any, **rest: Any) -> Distribution:
        return build(mean, np.abs(mean) * cov, **rest)

    return {("mean", "std", *others): build, ("mean", "cov", *others): from_variation}


_SEA_STATE = ("mean_period", "bandwidth")
FAMILIES: dict[str, dict[tuple[str, ...], Builder]] = {
    "normal": _by_moments(Normal),
    "lognormal": _by_moments(Lognormal.from_moments) | {("log_mean", "log_std"): Lognormal},
    "gumbel": _by_moments(ExtremeValue.from_moments) | {("location", "scale"): ExtremeValue},
    "gev": _by_moments(ExtremeValue.from_moments, "shape")
    | {("location", "scale", "shape"): ExtremeValue},
    "longuet_higgins": {
        ("significant_height", *_SEA_STATE): LonguetHiggins.from_sea_state,
        ("significant_height", *_SEA_STATE, "waves"): LonguetHiggins.from_sea_state,
        ("rms_height", *_SEA_STATE): LonguetHiggins,
        ("rms_height", *_SEA_STATE, "waves"): LonguetHiggins,
    },
}
"""For each distribution, the sets of parameters that define it."""

_SIGNED = ("mean", "log_mean", "location", "shape")


def requirements(family: str, parameters: Values) -> list[tuple[str, str, Any]]:
    """What the parameters must satisfy: (parameter, the rule in words, where it holds)."""
    rules = []
    for name, value in parameters.items():
        rules.append((name, "must be finite", np.isfinite(value)))
        if name not in _SIGNED or (family, name) == ("lognormal", "mean"):
            rules.append((name, "must be positive", value > 0))
    if "cov" in parameters:
        rules.append(("mean", "cannot be 0 with cov (give std)", parameters["mean"] != 0))
    if "mean" in parameters and "shape" in parameters:
        rule = "must be below 0.5 for the variance to exist (or give location and scale)"
        rules.append(("shape", rule, parameters["shape"] < 0.5))
    if "waves" in parameters:
        rules.append(("waves", "must be at least 1", parameters["waves"] >= 1))
    if "bandwidth" in parameters:
        rules.append(("bandwidth", "must be at most 1", parameters["bandwidth"] <= 1))
    return rules

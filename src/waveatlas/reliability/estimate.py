"""What a method answers."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
from scipy.special import ndtr, ndtri

Status = Literal[
    "ok",
    "no_failures",
    "no_survivals",
    "too_few_points",
    "poor_fit",
    "not_converged",
    "undefined",
    "unresolved",
    "unobserved",
]

_DISAGREEMENT = 0.25  # in β: a factor of about two in the probability


def far_outside(beta: float, probability_interval: tuple[float, float]) -> bool:
    """Whether an index misses an interval by more than a fair approximation would."""
    highest, lowest = -ndtri(probability_interval)
    return not lowest - _DISAGREEMENT < beta < highest + _DISAGREEMENT


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A reliability index and its failure probability, Φ(-β).

    Unless `status` is "ok" both are None, and `message` gives the cause and the remedy. An
    interval may be known even so: no failure in a million samples still bounds the probability.
    """

    status: Status = "ok"
    message: str | None = None
    beta: float | None = None
    failure_probability: float | None = None
    failure_probability_interval: tuple[float, float] | None = None
    beta_interval: tuple[float, float] | None = None
    design_point: dict[str, float] | None = None
    sensitivity: dict[str, float] | None = None
    details: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def from_beta(cls, beta: float, **details: object) -> Self:
        return cls(beta=float(beta), failure_probability=float(ndtr(-beta)), details=details)

    @classmethod
    def from_probability(cls, probability: float, **details: object) -> Self:
        beta = float(-ndtri(probability))
        return cls(beta=beta, failure_probability=float(probability), details=details)

    @classmethod
    def refusal(cls, status: Status, message: str, **details: object) -> Self:
        return cls(status=status, message=message, details=details)

    def between(self, lower: float, upper: float) -> Self:
        """This estimate with an interval of the failure probability."""
        return replace(
            self,
            failure_probability_interval=(float(lower), float(upper)),
            beta_interval=(float(-ndtri(upper)), float(-ndtri(lower))),
        )

    def located(self, design_point: dict[str, float], direction: np.ndarray) -> Self:
        """This estimate with a design point, and the unit normal there that points to failure."""
        sensitivity = dict(zip(design_point, (direction + 0.0).tolist(), strict=True))
        return replace(self, design_point=design_point, sensitivity=sensitivity)

    def to_dict(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "details"} | self.details

"""What the highest of the paired maxima say of the factor."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from waveatlas.calibration.factor import HeightLaw
from waveatlas.calibration.spread import OPEN_COAST
from waveatlas.calibration.statistics import (
    SIGNIFICANCE,
    Pooled,
    centred_logs,
    height_test,
    ratio_of_means,
)

UPPER_SHARE = 0.1
FEWEST_UPPER = 5

_DESIGN_RATIO = 1.5  # a design level is about this many times the upper maxima
_ONE_SIDED = 1.645  # standard errors, at the 5% level

Pair = tuple[np.ndarray, np.ndarray]  # the model's maxima and the buoy's


class BuoyFactors(NamedTuple):
    """`mean` and `upper` each have a row of the buoys' factors and a row of standard errors."""

    mean: np.ndarray
    upper: np.ndarray
    is_rejected: bool  # one factor for all heights
    law: HeightLaw | None  # unless there are no buoys

    @classmethod
    def of(cls, pairs: Sequence[Pair]) -> Self:
        mean, upper = (
            np.reshape([ratio(*pair) for pair in pairs], (-1, 2)).T
            for ratio in (ratio_of_means, upper_ratio)
        )
        if not pairs:
            return cls(mean, upper, False, None)
        is_rejected = height_test(pairs)[1] < SIGNIFICANCE
        used = [upper_values(model) if is_rejected else model for model, _ in pairs]
        anchor = np.exp(np.mean([np.log(values.mean()) for values in used]))
        return cls(mean, upper, is_rejected, HeightLaw(*_exponent(pairs), float(anchor)))

    @property
    def used(self) -> np.ndarray:
        return self.upper if self.is_rejected else self.mean

    @property
    def growth(self) -> float:
        """How much the factor is shown to rise from the upper maxima to a design level."""
        if self.law is None or not self.is_rejected:
            return 1.0
        return _DESIGN_RATIO ** max(self.law.exponent - 1, 0)

    def doubt(self, spread: float) -> HeightLaw | None:
        """The power law that intervals must allow for.

        A short overlap can miss a mild one. The open coast's spread covers that, so a law that
        the test did not find counts only as far as the spread falls short of it.
        """
        if self.law is None or self.is_rejected:
            return self.law
        if spread >= OPEN_COAST:
            return None
        share = float(np.sqrt(1 - (spread / OPEN_COAST) ** 2))
        exponent, error, anchor = self.law
        return HeightLaw(1 + share * (exponent - 1), share * error, anchor)


def upper_values(values: np.ndarray) -> np.ndarray:
    return np.sort(values)[-max(round(UPPER_SHARE * values.size), FEWEST_UPPER) :]


def upper_ratio(model: np.ndarray, buoy: np.ndarray) -> tuple[float, float]:
    """The ratio of the means of each side's highest maxima, and its standard error.

    Each side is sorted alone: the months of the model's highest are those in which it errs high.
    """
    highest = upper_values(buoy)
    ratio = highest.mean() / upper_values(model).mean()
    modelled, measured = centred_logs([(model, buoy)])
    scatter = np.std(measured - modelled * measured.std() / modelled.std(), ddof=2)
    return float(ratio), float(ratio * scatter / np.sqrt(highest.size))


def _exponent(pairs: Sequence[Pair]) -> tuple[float, float]:
    """That of the power law which all the buoys share, and its standard error."""
    model, buoy = centred_logs(pairs)
    exponent = buoy.std() / model.std()
    unexplained = max(1 - np.corrcoef(model, buoy)[0, 1] ** 2, 0)
    error = exponent * np.sqrt(unexplained / (model.size - len(pairs) - 1))
    return float(exponent), float(error)


def as_storms_support(pooled: Pooled, measured: np.ndarray, growth: float) -> Pooled:
    """A factor below 1 raised towards it, unless the storms clearly show the model to be high.

    `measured` has the ratios of the storms at each buoy and under the satellites, and their errors.
    """
    ratios, errors = measured
    weights = 1 / np.maximum(errors / ratios, 1e-9) ** 2
    storms = growth * np.exp(np.average(np.log(ratios), weights=weights))
    least = min(float(storms), 1.0)
    if pooled.estimate >= least or storms * np.exp(_ONE_SIDED / np.sqrt(weights.sum())) < 1:
        return pooled
    return pooled._replace(estimate=least, upper=pooled.upper * least / pooled.estimate)

"""Wind or period on wave height: Calderón-Vega et al. (2020), equations 7 to 12."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, stdtr, stdtrit

Form = Literal["linear", "power"]
Band = Literal["mean", "future", "simplified"]

FORMS: tuple[Form, ...] = ("linear", "power")
_FEWEST_PAIRS = 5
_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Regression:
    """`value = b + alpha * height`, or `value = b * height ** alpha` fitted in logarithms.

    `x`, `y`, `intercept` and `rmse` are in the space in which the line was fitted.
    """

    form: Form
    x: np.ndarray
    y: np.ndarray
    intercept: float
    alpha: float
    rmse: float
    correlation: float
    p_value: float  # of the two-sided t-test that the slope is zero
    prior_weight: float = 0.0  # of a prior on the slope, as a sum of squares of `x`

    @classmethod
    def fit(
        cls,
        form: Form,
        height: np.ndarray,
        value: np.ndarray,
        prior: tuple[float, float] | None = None,
    ) -> "Regression | None":
        """None if there are too few pairs. A power law leaves out calms: they have no logarithm.

        `prior` is the mean and the standard deviation of a normal prior on `alpha`.
        """
        if form == "power":
            positive = (height > 0) & (value > 0)
            height, value = np.log(height[positive]), np.log(value[positive])
        if len(height) < _FEWEST_PAIRS or np.ptp(height) == 0 or np.ptp(value) == 0:
            return None
        x, y, freedom = height - height.mean(), value - value.mean(), len(value) - 2

        def rmse(slope: float) -> float:
            return float(np.sqrt(np.sum((y - slope * x) ** 2) / freedom))

        slope, weight = x @ y / (x @ x), 0.0
        correlation = x @ y / np.sqrt((x @ x) * (y @ y))
        with np.errstate(divide="ignore"):
            p_value = 2 * stdtr(freedom, -abs(slope) * np.sqrt(x @ x) / rmse(slope))
        if prior is not None:
            weight = (rmse(slope) / prior[1]) ** 2
            slope = (x @ y + weight * prior[0]) / (x @ x + weight)
        intercept = value.mean() - slope * height.mean()
        return cls(form, height, value, intercept, slope, rmse(slope), correlation, p_value, weight)

    @property
    def b(self) -> float:
        return float(self._restore(self.intercept))

    @property
    def fitted_values(self) -> np.ndarray:
        return self.intercept + self.alpha * self.x

    @property
    def residuals(self) -> np.ndarray:
        return self.y - self.fitted_values

    @property
    def shows_relation(self) -> bool:
        """Whether the wind rises with the waves, beyond chance."""
        return bool(self.alpha > 0 and self.p_value < _SIGNIFICANCE)

    def predict(self, height: ArrayLike) -> np.ndarray:
        return self._restore(self.intercept + self.alpha * self._transform(height))

    def band(self, height: ArrayLike, kind: Band, confidence: float) -> tuple[np.ndarray, ...]:
        """Exact bounds on the mean or on a future value, or the simplified ones on the latter."""
        x = self._transform(height)
        multiple = (
            self.delta(confidence) if kind == "simplified" else self._errors(x, kind, confidence)
        )
        centre = self.intercept + self.alpha * x
        return tuple(self._restore(centre + sign * multiple * self.rmse) for sign in (-1, 1))

    def at_scores(self, height: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """The quantiles of a future value that go with these standard normal scores."""
        x = self._transform(height)
        spread = self.rmse * np.sqrt(1 + self._leverage(x))
        deviation = spread * stdtrit(len(self.x) - 2, ndtr(scores))
        return self._restore(self.intercept + self.alpha * x + deviation)

    def delta(self, confidence: float) -> float:
        """The constant of equations 11 and 12: the exact multiple of the RMSE, averaged."""
        return float(self._errors(self.x, "future", confidence).mean())

    def _errors(self, x: np.ndarray, kind: Band, confidence: float) -> np.ndarray:
        variance = self._leverage(x) + (kind != "mean")
        return stdtrit(len(self.x) - 2, 0.5 + confidence / 2) * np.sqrt(variance)

    def _leverage(self, x: np.ndarray) -> np.ndarray:
        squares = len(self.x) * self.x.var() + self.prior_weight
        return 1 / len(self.x) + (x - self.x.mean()) ** 2 / squares

    def _transform(self, height: ArrayLike) -> np.ndarray:
        height = np.asarray(height, float)
        return np.log(np.where(height > 0, height, np.nan)) if self.form == "power" else height

    def _restore(self, y: ArrayLike) -> np.ndarray:
        return np.exp(y) if self.form == "power" else np.asarray(y)

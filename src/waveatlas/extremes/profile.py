"""Profile-likelihood intervals for any smooth function of the coefficients.

The interval runs from the least to the greatest value that the function takes where the
log-likelihood is within half a chi-squared quantile of its maximum. Stated so, it needs no
reparametrisation, which a level that solves Menéndez's equation 10 would not allow.
"""

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
from scipy.optimize import brentq, minimize

from waveatlas.extremes.estimators import Solution, log_likelihood
from waveatlas.extremes.model import DeltaEstimate, Model, Quantity
from waveatlas.extremes.sample import Sample

_FARTHEST = 200.0  # standard errors; a region that reaches further is taken to be open
_SETTLED = 1e-2  # slope, in standard errors a radian, at which a bound is good to 1e-4 of one


@dataclass(frozen=True)
class Profile:
    """The likelihood of one location's `sample` about its `solution`."""

    sample: Sample
    solution: Solution

    def bounds(self, quantity: Quantity, confidence: float) -> tuple[float, float]:
        """NaN where the data set no bound."""
        estimate = quantity(self.solution.model)
        if not (np.isfinite(estimate.value) and estimate.standard_error > 0):
            return np.nan, np.nan
        region = _Region(self.sample, self.solution, confidence)
        return region.extreme(quantity, estimate, -1), region.extreme(quantity, estimate, 1)


class _Region:
    """The likelihood region, in coordinates that would make it a ball if the fit were normal.

    The search moves over directions and always stays on the boundary, so that it never has to
    recover from coefficients under which an observation is impossible.
    """

    def __init__(self, sample: Sample, fit: Solution, confidence: float) -> None:
        self.fit, self.radius = fit, NormalDist().inv_cdf(0.5 + confidence / 2)
        self.rows, self.basis = sample.likelihood_rows(fit.model.terms)
        chosen = np.flatnonzero(fit.selected)
        self.axes = np.zeros((len(fit.selected), len(chosen)))  # (term, selected term)
        self.axes[chosen] = np.linalg.cholesky(fit.model.covariance[np.ix_(chosen, chosen)])
        at_fit = log_likelihood(self.rows, self.basis, fit.model.terms, fit.model.coefficient)
        self.slope = at_fit[1]  # (term)

    def extreme(self, quantity: Quantity, start: DeltaEstimate, sign: int) -> float:
        per_error = -sign / start.standard_error

        def objective(direction: np.ndarray) -> tuple[float, np.ndarray]:
            distance = self._distance(direction)
            model = self._model(distance * direction)
            estimate = quantity(model)
            normal = self._log_likelihood(model)[1] @ self.axes
            slope = estimate.gradient @ self.axes
            along_boundary = slope - normal * (slope @ direction) / (normal @ direction)
            return per_error * (estimate.value - start.value), per_error * distance * along_boundary

        steepest = -per_error * (start.gradient @ self.axes)
        with np.errstate(all="ignore"):
            found = minimize(objective, steepest, jac=True, method="BFGS", tol=_SETTLED / 10)
        settled = np.linalg.norm(found.jac) * np.linalg.norm(found.x) < 10 * _SETTLED
        return float(start.value + found.fun / per_error) if settled else np.nan

    def _distance(self, direction: np.ndarray) -> float:
        """The multiple of `direction` that lies on the boundary."""

        def beyond(distance: float) -> float:
            drop = self.fit.loglik - self._log_likelihood(self._model(distance * direction))[0]
            return float(np.sqrt(2 * np.clip(drop, 0, 1e3))) - self.radius  # nearly linear

        unit = 1 / np.linalg.norm(direction)
        inside, outside = 0.0, self.radius * unit
        while beyond(outside) < 0:
            inside, outside = outside, 1.5 * outside
            if outside > _FARTHEST * unit:
                return np.nan
        return brentq(beyond, inside, outside, rtol=1e-7) if np.isfinite(outside) else np.nan

    def _model(self, point: np.ndarray) -> Model:
        return replace(self.fit.model, coefficient=self.fit.model.coefficient + self.axes @ point)

    def _log_likelihood(self, model: Model) -> tuple[float, np.ndarray]:
        """With that of any prior, and less its slope at the fit, which need not be the mode."""
        loglik, gradient, _ = log_likelihood(self.rows, self.basis, model.terms, model.coefficient)
        moved = model.coefficient - self.fit.model.coefficient
        pull = self.fit.precision * moved
        return loglik - (self.slope + pull / 2) @ moved, gradient - self.slope - pull

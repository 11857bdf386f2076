"""A design point from samples, by multi-linear regression (García-Soto et al. 2020, eqs. 8-14)."""

import numpy as np

from waveatlas.reliability.estimate import Estimate
from waveatlas.reliability.limit_state import LimitStateProblem
from waveatlas.reliability.methods.simulation import Simulation

_POINTS_PER_COEFFICIENT = 2
_MAX_SHARE = 1 / 3


def regression(problem: LimitStateProblem, simulation: Simulation, tolerance: float) -> Estimate:
    """Fit a plane in the normal space to the samples with |g| < `tolerance` × |lowest g|."""
    if simulation.undefined:
        return simulation.undefined
    band = tolerance * abs(simulation.lowest)
    inside = np.abs(simulation.near_margins) < band
    scores, margins = simulation.near_scores[:, inside], simulation.near_margins[inside]
    needed = _POINTS_PER_COEFFICIENT * (len(problem.names) + 1)
    if margins.size < needed or not margins.min() < 0 < margins.max():
        return Estimate.refusal(
            "too_few_points",
            f"{margins.size} samples lie near the failure surface, and it takes {needed}, some on "
            "either side; raise samples or regression_tolerance",
            points=margins.size,
        )
    if np.mean(np.abs(simulation.margins) < band) > _MAX_SHARE:
        return Estimate.refusal(
            "poor_fit",
            "the tolerance takes in the bulk of the samples, not just those near the surface; "
            "lower regression_tolerance, or write the limit state as log(capacity / demand)",
        )
    design = np.vstack([np.ones(margins.size), scores]).T
    coefficients = np.linalg.lstsq(design, margins)[0]
    slope = np.linalg.norm(coefficients[1:])
    beta, direction = coefficients[0] / slope, -coefficients[1:] / slope
    estimate = Estimate.from_beta(beta, points=margins.size, coefficients=coefficients.tolist())
    return estimate.located(problem.point(beta * direction), direction)

"""Second-moment indices, which see only means and covariances (Calderón-Vega 2020, eqs. 33-42)."""

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from waveatlas.reliability.estimate import Estimate
from waveatlas.reliability.limit_state import LimitStateProblem
from waveatlas.reliability.methods.form import Margin, linearise
from waveatlas.reliability.methods.simulation import Simulation


def second_moment_indices(
    problem: LimitStateProblem, simulation: Simulation
) -> tuple[Estimate, Estimate]:
    """The Cornell index, E[g] / sd[g], and the mean-value index, which first linearises g.

    The two are the same, and exact, for a linear limit state. Otherwise Cornell's takes the
    moments of g from the simulation.
    """
    cornell = simulation.undefined or _index(simulation.mean, simulation.std, exact=False)
    values = problem.values(np.zeros((len(problem.names), 1)))
    moments = np.array(
        [np.hstack(problem.distribution(v, values).moments()) for v in problem.random]
    )
    for variable, (_, std) in zip(problem.random, moments, strict=True):
        if not np.isfinite(std):
            message = f"{variable.names[-1]} has no finite variance; use form"
            return cornell, Estimate.refusal("undefined", message)

    mean, root = (
        (moments[:, 0], np.diag(moments[:, 1])) if problem.independent else _joint_moments(problem)
    )

    def margin(standardised: np.ndarray) -> np.ndarray:
        points = mean[:, None] + root @ standardised
        return problem.margin(standardised, dict(zip(problem.names, points, strict=True)))

    value, gradient = linearise(margin, np.zeros(mean.size))
    std = float(np.linalg.norm(gradient))
    if problem.independent and _is_linear(margin, value, gradient):
        cornell = _index(value, std, exact=True)
    return cornell, _index(value, std)


def _index(mean: float, std: float, **details: object) -> Estimate:
    if not (np.isfinite(mean) and 0 < std < np.inf):
        message = "the limit state has no finite mean and spread to compare; use form"
        return Estimate.refusal("undefined", message)
    return Estimate.from_beta(mean / std, mean=mean, std=std, **details)


def _joint_moments(problem: LimitStateProblem) -> tuple[np.ndarray, np.ndarray]:
    """Means of dependent variables and a square root of their covariance, by quadrature."""
    uniform = qmc.Sobol(len(problem.names), bits=52, seed=0).random_base2(16)
    values = problem.values(ndtri(uniform.T))
    points = np.array([values[name] for name in problem.names])
    mean = points.mean(axis=1)
    triangle = np.linalg.qr((points - mean[:, None]).T).R
    return mean, triangle.T / np.sqrt(len(uniform))


@np.errstate(invalid="ignore")
def _is_linear(margin: Margin, value: float, gradient: np.ndarray) -> bool:
    probes = 3 * np.random.default_rng(0).standard_normal((gradient.size, 256))
    departure = np.abs(margin(probes) - value - gradient @ probes)
    return bool(np.all(departure < 1e-6 * np.linalg.norm(gradient)))

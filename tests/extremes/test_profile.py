import numpy as np
import pytest
from scipy import optimize, stats
from support.samples import of_maxima

from waveatlas.extremes.estimators import fit_sample
from waveatlas.extremes.profile import Profile
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import Terms

TERMS = Terms(harmonics=0)


def scipy_profile(values, level, period, start):
    """The log-likelihood at its best with the return level held, by reparametrising."""

    def cost(point):
        scale, c = np.exp(point[0]), -point[1]
        location = level - stats.genextreme.isf(1 / period, c, scale=scale)
        return min(stats.genextreme.nnlf((c, location, scale), values), 1e9)

    return -optimize.minimize(cost, start, method="Nelder-Mead", options={"fatol": 1e-7}).fun


@pytest.mark.parametrize(("shape", "confidence"), [(-0.25, 0.95), (0.0, 0.68), (0.25, 0.95)])
def test_the_profile_falls_by_half_the_chi_squared_quantile_at_each_bound(shape, confidence):
    values = stats.genextreme.rvs(-shape, 5, 0.8, size=60, random_state=3)
    samples, basis = of_maxima(values), TERMS.basis(np.zeros(60))
    fit = fit_sample(samples, Specification(TERMS, fixed=["shape"]))

    def level(model):
        return model.level(basis[:, :1], [1.0], 100)

    lower, upper = Profile(samples, fit).bounds(level, confidence)
    estimate = level(fit.model).value
    assert upper - estimate > estimate - lower > 0
    for bound in (lower, upper):
        drop = fit.loglik - scipy_profile(values, bound, 100, [0.3, 0.1])
        assert drop == pytest.approx(stats.chi2.ppf(confidence, 1) / 2, abs=2e-3)

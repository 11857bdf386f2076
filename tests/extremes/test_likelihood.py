"""The compiled likelihood, against SciPy and against finite differences."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats
from support.samples import of_maxima, of_peaks

from waveatlas.extremes.estimators import log_likelihood
from waveatlas.extremes.kernel import vectormath
from waveatlas.extremes.model import Model
from waveatlas.extremes.terms import Terms

# SciPy, the reference here, loses its digits at subnormal shapes.
SHAPES = st.one_of(
    st.sampled_from([0.0, 1e-12, -1e-9, 1e-5, 3e-3]), st.floats(-0.4, 0.4, allow_subnormal=False)
)
TERMS = st.builds(
    Terms,
    harmonics=st.integers(0, 3),
    covariates=st.sampled_from([(), ("a",), ("a", "b", "c", "d")]),
    scale_link=st.sampled_from(["log", "identity"]),
    trend=st.sampled_from([None, "linear", "exponential", "exponential_quadratic"]),
)


def rows(sample):
    return sample.likelihood_rows(Terms(harmonics=0))[0]


def random_case(terms, shape, seed, peaks):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 90))
    covariates = rng.normal(size=(n, len(terms.covariates)))
    basis = terms.basis(rng.random(n), covariates, rng.uniform(-1, 0, n))
    coefficient = rng.normal(0, 0.03, len(terms.names)) * (abs(shape) > 0.01 or seed % 2)
    coefficient[terms.mask(["shape"])] = 4.0, 0.9, shape
    gev = Model(terms, coefficient, None).distribution(basis)
    values = gev.from_gumbel(rng.uniform(-1, 3, n))
    if not peaks:
        return rows(of_maxima(values)), basis, coefficient, gev, values
    above = np.flatnonzero(values > 4)
    samples = rows(of_peaks(values[above], above, 4.0, np.full(n, 0.3)))
    return samples, basis, coefficient, gev, values


@given(TERMS, SHAPES, st.integers(0, 10_000))
def test_maxima_likelihood_is_scipys(terms, shape, seed):
    samples, basis, coefficient, gev, values = random_case(terms, shape, seed, peaks=False)
    expected = stats.genextreme.logpdf(values, -gev.shape, gev.location, gev.scale).sum()
    assert log_likelihood(samples, basis, terms, coefficient)[0] == pytest.approx(expected, 1e-11)


@given(TERMS, SHAPES, st.integers(0, 10_000))
def test_point_process_is_a_poisson_count_of_pareto_excesses(terms, shape, seed):
    samples, basis, coefficient, gev, values = random_case(terms, shape, seed, peaks=True)
    rate = -stats.genextreme.logcdf(4.0, -gev.shape, gev.location, gev.scale)
    excess_scale = gev.scale + gev.shape * (4.0 - gev.location)
    density = np.log(rate) + stats.genpareto.logpdf(values - 4, gev.shape, 0, excess_scale)
    expected = density[values > 4].sum() - 0.3 * rate.sum()
    assert log_likelihood(samples, basis, terms, coefficient)[0] == pytest.approx(expected, 1e-10)


@given(TERMS, SHAPES, st.integers(0, 10_000), st.booleans())
def test_derivatives_match_finite_differences(terms, shape, seed, peaks):
    samples, basis, coefficient, *_ = random_case(terms, shape, seed, peaks)
    value, gradient, hessian = log_likelihood(samples, basis, terms, coefficient)
    assume(np.isfinite(value))
    for term, step in enumerate(1e-6 * np.eye(len(coefficient))):
        up = log_likelihood(samples, basis, terms, coefficient + step)
        down = log_likelihood(samples, basis, terms, coefficient - step)
        assert gradient[term] == pytest.approx((up[0] - down[0]) / 2e-6, rel=1e-5, abs=1e-5)
        assert hessian[term] == pytest.approx((up[1] - down[1]) / 2e-6, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize(
    ("value", "shape", "possible"),
    [(2 - 1e-12, -0.5, True), (2, -0.5, False), (9, -0.5, False), (-2, 0.5, False)],
)
def test_edge_of_the_support(value, shape, possible):
    terms = Terms(0)
    loglik, gradient, hessian = log_likelihood(
        rows(of_maxima([value])), terms.basis([0]), terms, [0, 0, shape]
    )
    assert np.isfinite(loglik) if possible else loglik == -np.inf
    assert not possible or np.isfinite([*gradient, *hessian.ravel()]).all()


def test_threshold_above_the_end_point_costs_nothing():
    terms = Terms(0)
    samples = rows(of_peaks([], [], 5.0, [1.0]))
    loglik, gradient, hessian = log_likelihood(samples, terms.basis([0]), terms, [0, 0, -0.5])
    assert loglik == 0 and not gradient.any() and not hessian.any()


def test_negative_scale_is_impossible():
    terms = Terms(0, scale_link="identity")
    assert log_likelihood(rows(of_maxima([1])), terms.basis([0]), terms, [0, -1, 0])[0] == -np.inf


def test_exp_and_log_match_the_c_library():
    import numba

    both = numba.njit(lambda x, y: (vectormath.exp(x), vectormath.log(y)))
    rng = np.random.default_rng(0)
    x = np.concatenate([rng.uniform(-690, 690, 500), rng.normal(size=500), [0, 1e-9]])
    exp, log = np.transpose([both(*pair) for pair in zip(x, np.exp(x), strict=True)])
    assert (abs(exp / np.exp(x) - 1) < 4e-16 * (2 + abs(x))).all()
    np.testing.assert_allclose(log, np.log(np.exp(x)), rtol=1e-15)

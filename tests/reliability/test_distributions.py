import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from waveatlas.reliability.distributions import FAMILIES
from waveatlas.reliability.waves import longuet_higgins

SCORES = np.array([[-7.0, -2, 0, 0.5, 3, 9]])


def build(family, **parameters):
    return FAMILIES[family][tuple(parameters)](**parameters)


@pytest.mark.parametrize(
    ("ours", "scipys"),
    [
        (build("normal", mean=-2, cov=0.25), stats.norm(-2, 0.5)),
        (build("lognormal", log_mean=1, log_std=0.3), stats.lognorm(0.3, scale=np.e)),
        (build("gumbel", location=4, scale=0.7), stats.gumbel_r(4, 0.7)),
        (build("gev", location=4, scale=0.7, shape=0.2), stats.genextreme(-0.2, 4, 0.7)),
        (build("gev", location=4, scale=0.7, shape=-0.3), stats.genextreme(0.3, 4, 0.7)),
    ],
)
def test_quantiles_and_moments_match_scipy(ours, scipys):
    scores = SCORES[0]
    expected = np.where(
        scores < 0, scipys.ppf(stats.norm.cdf(scores)), scipys.isf(stats.norm.sf(scores))
    )
    assert ours.from_normal(SCORES)[0] == approx(expected, rel=1e-9)
    assert ours.moments() == approx((scipys.mean(), scipys.std()))


@given(
    family=st.sampled_from(["normal", "lognormal", "gumbel", "gev"]),
    mean=st.floats(0.1, 1000),
    cov=st.floats(0.01, 0.8),
    shape=st.floats(-0.5, 0.25) | st.sampled_from([0.0, 1e-9, 2e-5]),
)
def test_a_mean_and_variation_are_those_of_the_variable(family, mean, cov, shape):
    distribution = build(
        family, mean=mean, cov=cov, **({"shape": shape} if family == "gev" else {})
    )
    scores, weights = np.polynomial.hermite_e.hermegauss(80)
    (values,) = distribution.from_normal(scores[None])
    assert np.average(values, weights=weights) == approx(mean, rel=1e-4)
    assert np.average((values - mean) ** 2, weights=weights) ** 0.5 == approx(mean * cov, rel=1e-4)


def joint_density(period, height, bandwidth):
    factor = 4 / (np.sqrt(np.pi) * bandwidth * (1 + (1 + bandwidth**2) ** -0.5))
    exponent = height**2 * (1 + (1 - 1 / period) ** 2 / bandwidth**2)
    return factor * (height / period) ** 2 * np.exp(-exponent)


@pytest.mark.parametrize("bandwidth", [0.25, 0.6])
@pytest.mark.parametrize("scores", [(-1.5, 1.0), (0.3, -2.0), (4.5, 0.4)])
def test_longuet_higgins_transform_inverts_the_joint_density(bandwidth, scores):
    height = float(longuet_higgins.height_from_normal(np.array(scores[0]), bandwidth))
    period = float(longuet_higgins.period_from_normal(np.array(scores[1]), height, bandwidth))

    def over_periods(height, up_to=np.inf):
        return integrate.quad(joint_density, 0, up_to, args=(height, bandwidth), epsabs=0)[0]

    higher = integrate.quad(over_periods, height, 7, epsabs=0, epsrel=1e-7)[0]
    assert higher == approx(stats.norm.sf(scores[0]), rel=1e-6)
    assert over_periods(height, period) / over_periods(height) == approx(stats.norm.cdf(scores[1]))


def test_the_highest_third_of_a_narrow_sea_averages_its_significant_height():
    sea = build("longuet_higgins", significant_height=4, mean_period=9, bandwidth=0.01)
    scores = stats.norm.ppf((np.arange(30_000) + 0.5) / 30_000)
    heights, _ = sea.from_normal(np.array([scores, 0 * scores]))
    assert heights[20_000:].mean() == approx(4, rel=2e-3)


def test_the_highest_of_many_waves_is_the_maximum_of_single_ones():
    generator = np.random.default_rng(1)
    single = longuet_higgins.height_from_normal(generator.standard_normal((4000, 50)), 0.3)
    highest = longuet_higgins.height_from_normal(generator.standard_normal(4000), 0.3, 50)
    assert stats.ks_2samp(single.max(axis=1), highest).pvalue > 0.01


@given(scores=st.tuples(st.floats(-12, 12), st.floats(-12, 12)), bandwidth=st.floats(0.01, 1))
def test_every_wave_has_a_positive_height_and_period(scores, bandwidth):
    sea = build("longuet_higgins", rms_height=1, mean_period=1, bandwidth=bandwidth)
    wave = np.array(sea.from_normal(np.array(scores)[:, None]))
    assert np.all(np.isfinite(wave) & (wave > 0))

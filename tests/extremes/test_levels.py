import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from waveatlas import WaveAtlasError, fit_gev, return_levels
from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.model import Model
from waveatlas.extremes.terms import MID_MONTHS, Terms

SHAPES = st.one_of(st.sampled_from([0.0, 1e-13, -1e-6]), st.floats(-0.45, 0.45))
PERIODS = st.floats(1.1, 1e4)


@st.composite
def models(draw):
    link = draw(st.sampled_from(["log", "identity"]))
    terms = Terms(1, ("a",), link, draw(st.sampled_from([None, "linear", "exponential_quadratic"])))
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    coefficient = rng.normal(0, 0.05, len(terms.names))
    coefficient[terms.mask(["shape"])] = 4, 0.9, draw(SHAPES)
    coefficient[1] = draw(st.floats(0, 3))
    basis = terms.basis(np.tile(MID_MONTHS, 3), rng.normal(size=(36, 1)), -0.7)
    return Model(terms, coefficient, np.eye(len(coefficient))), basis


@given(SHAPES, PERIODS)
def test_quantile_and_cdf_are_scipys(shape, period):
    gev = Gev(np.array(3.0), np.array(0.7), np.array(shape))
    level = gev.return_level(period)
    assert level == pytest.approx(stats.genextreme.isf(1 / period, -shape, 3, 0.7), 1e-9)
    for value in (level, -50, 500):
        assert gev.cdf(value) == pytest.approx(stats.genextreme.cdf(value, -shape, 3, 0.7))


@given(models(), PERIODS)
def test_level_solves_the_annual_equation_and_inverts(case, period):
    model, basis = case
    gev = model.distribution(basis)

    def excess(value):
        logs = stats.genextreme.logcdf(value, -gev.shape, gev.location, gev.scale)
        return np.exp(logs.sum() / 3) - (1 - 1 / period)

    level = model.level(basis, 1 / 3, period).value
    assert level == pytest.approx(optimize.brentq(excess, 0, 1e6, xtol=1e-12), 1e-7)
    assert model.return_period(basis, 1 / 3, level) == pytest.approx(period, 1e-7)


@given(models(), PERIODS)
def test_delta_method_gradients_match_finite_differences(case, period):
    model, basis = case
    steps = 1e-6 * np.eye(len(model.coefficient))
    for estimate in (
        lambda m: m.level(basis, 1 / 3, period),
        lambda m: m.mean_level(basis, np.linspace(-1, 1, 36), period),
        lambda m: m.instant_level(basis, period),
    ):
        up, down = (
            estimate(Model(model.terms, model.coefficient + step, model.covariance)).value
            for step in (steps, -steps)
        )
        slopes = ((up - down) / 2e-6).T
        np.testing.assert_allclose(estimate(model).gradient, slopes, rtol=1e-4, atol=1e-4)
        np.testing.assert_allclose(estimate(model).standard_error, np.hypot.reduce(slopes.T), 1e-4)


def seasonal_record(years, rise=0.0):
    time = pd.date_range("1800-01-01", periods=12 * years, freq="MS")
    rng = np.random.default_rng(3)
    index = xr.DataArray(rng.normal(size=len(time)), coords={"time": time}, name="nao")
    location = 4 + np.cos(2 * np.pi * (time.month - 0.5) / 12) + rise * (time.year - 1800)
    return index * 0.5 + stats.genextreme.rvs(0.1, location, 0.7, random_state=rng), index


def test_levels_are_exceeded_as_often_as_they_say():
    maxima, index = seasonal_record(400)
    levels = return_levels(fit_gev(maxima, index), index, return_periods=[5]).squeeze()
    by_year = maxima.values.reshape(-1, 12)
    assert (by_year.max(1) > levels.annual_return_level.item()).mean() == pytest.approx(0.2, 0.2)
    assert (by_year > levels.monthly_return_level.values).mean() == pytest.approx(0.2, 0.1)
    assert levels.annual_return_level_lower < levels.annual_return_level
    assert (levels.monthly_return_level < levels.monthly_return_level_upper).all()


def test_months_never_observed_have_no_level():
    maxima, _ = seasonal_record(60)
    open_water = maxima.where(maxima.time.dt.month.isin(range(5, 11)))
    levels = return_levels(fit_gev(open_water), return_periods=[5]).squeeze()
    assert levels.months_covered == 6
    assert levels.month[levels.monthly_return_level.notnull()].values.tolist() == [*range(5, 11)]
    observed = open_water.groupby("time.year").max().quantile(0.8)
    assert levels.annual_return_level.item() == pytest.approx(observed.item(), abs=0.4)


def test_trend_is_held_at_the_last_year_unless_told():
    maxima, _ = seasonal_record(100, rise=0.02)
    fit = fit_gev(maxima, trend="linear", terms=["location_cos1", "location_trend", "shape"])
    now, last, first = (return_levels(fit, year=y).annual_return_level for y in (None, 1899, 1800))
    assert now == last
    assert (now - first).item() == pytest.approx(0.02 * 99, rel=0.15)


def test_bad_input_is_named():
    maxima, index = seasonal_record(10)
    fit = fit_gev(maxima, index)
    with pytest.raises(WaveAtlasError, match="needs its covariates: nao"):
        return_levels(fit)
    with pytest.raises(WaveAtlasError, match="every calendar month"):
        return_levels(fit, index[:3])
    with pytest.raises(WaveAtlasError, match="1 year or longer"):
        return_levels(fit, index, return_periods=[0.5])

"""The shrinkage fit. Its coverage and errors are in tests/atlas/test_validation.py."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support.atlases import planted
from support.samples import of_maxima
from support.studies import monthly_record

from waveatlas import WaveAtlasError, WaveAtlasWarning, assess_fits, fit_gev, return_levels
from waveatlas.extremes.estimators import fit_sample
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import Terms
from waveatlas.variables import Status

SHRINK = {"method": "shrinkage"}
BOUNDED = [f"annual_return_level{end}" for end in ("", "_lower", "_upper")]


@pytest.fixture(scope="module")
def pc():
    return planted.circulation()[0].pc.sel(mode=[1, 2, 3])


def draw(pc, count, years=30, shape=-0.1, seed=0):
    truth = planted.Truth(shape, planted.LINK)
    return truth.draw(pc, years, count, np.random.default_rng(seed))[0]


def annual(fits, covariates=None, **options):
    return return_levels(fits, covariates, **options)[BOUNDED].to_dataarray().squeeze().values


def test_the_estimate_is_the_posterior_mean_and_not_the_mode():
    values = stats.genextreme.rvs(-0.05, 4, 0.8, size=50, random_state=1)
    fit = fit_sample(of_maxima(values), Specification(Terms(0), min_events=1, **SHRINK))
    spans = zip(fit.model.coefficient, 6 * fit.standard_error, strict=True)
    grid = np.array(np.meshgrid(*(np.linspace(x - s, x + s, 31) for x, s in spans))).reshape(3, -1)
    density = stats.genextreme.logpdf(values[:, None], -grid[2], grid[0], np.exp(grid[1])).sum(0)
    weights = np.exp(density + stats.norm.logpdf(grid[2], 0, 0.2) - density.max())
    mean = np.average(grid, weights=weights, axis=1)
    assert (abs(fit.model.coefficient - mean) < 0.03 * fit.standard_error).all()
    assert fit.standard_error**2 == approx(np.diag(np.cov(grid, aweights=weights)), rel=0.15)


@settings(max_examples=15)
@given(
    st.sampled_from([1e-3, 3.28, 1e4]),
    st.floats(-1e3, 1e3),
    st.sampled_from([1e-4, -1.0, 1e5]),
    st.sampled_from([{}, {"scale_link": "identity"}, {"trend": "linear"}]),
)
def test_levels_and_intervals_hold_in_any_units_and_origin(pc, factor, offset, stretch, options):
    maxima, other = draw(pc, 1), stretch * (pc + 7)
    moved = fit_gev(factor * (maxima + offset), other, **SHRINK, **options)
    expected = annual(fit_gev(maxima, pc, **SHRINK, **options), pc)
    assert annual(moved, other) / factor - offset == approx(expected, abs=2e-3)


@pytest.mark.parametrize("trend", ["linear", "exponential", "exponential_quadratic"])
def test_a_strong_trend_and_a_strong_covariate_are_hardly_shrunk(pc, trend):
    maxima, index = draw(0 * pc, 40, years=50), pc[:, 0]
    years = (np.arange(600) - 593.5) / 12
    grown = maxima + xr.DataArray(0.03 * years, {"time": maxima.time}) + index
    fits = fit_gev(grown, index, trend=trend, **SHRINK)
    assert fits.coefficient.sel(term="location_pc").mean() == approx(1, abs=0.03)
    means = [return_levels(fits, index, year=year, return_periods=[1.5]) for year in (1975, 2015)]
    rise = (means[1] - means[0]).annual_return_level.mean()
    assert rise == approx(1.2, abs=0.2 if trend == "linear" else 0.8)


def test_no_month_exceeds_its_year(pc):
    levels = return_levels(
        fit_gev(draw(pc, 100, 10, 0.2), pc, **SHRINK), pc, return_periods=[2, 500]
    )
    assert not (levels.monthly_return_level > levels.annual_return_level).any()
    assert levels.monthly_return_level.notnull().mean() > 0.95


def test_monthly_intervals_and_those_of_other_periods_cover(pc):
    truth = planted.Truth(0.05)
    maxima = truth.draw(pc, 30, 300, np.random.default_rng(1))[0]
    levels = return_levels(fit_gev(maxima, **SHRINK), return_periods=[5, 1000])
    for period in (5, 1000):
        at = levels.sel(return_period=period)
        truths = truth.annual_level(pc, period), truth.monthly(pc[:12]).isf(1 / period)[:, None]
        for kind, level in zip(("annual", "monthly"), truths, strict=True):
            lower, upper = (at[f"{kind}_return_level_{end}"] for end in ("lower", "upper"))
            assert 0.92 < ((lower < level) & (level < upper)).mean() < 0.995


def test_a_partly_observed_month_counts_by_its_exposure(pc):
    truth, rng = planted.Truth(), np.random.default_rng(2)
    whole = truth.draw(pc, 40, 200, rng)[0]
    coverage = whole.copy(data=rng.uniform(0.25, 1, whole.shape))
    gev = truth.monthly(pc[-480:])
    maxima = whole.copy(data=gev.ppf(gev.cdf(whole.values.T) ** (1 / coverage.values.T)).T)
    counted, ignored = (
        annual(fit_gev(maxima, coverage=given, **SHRINK), return_periods=[2])[0].mean()
        for given in (coverage, None)
    )
    assert counted == approx(truth.annual_level(pc, 2), rel=0.01) and ignored < 0.97 * counted

    fits = fit_gev(maxima.chunk(site=70), pc, coverage=coverage, **SHRINK)
    assessment = assess_fits(maxima, maxima, pc, fits, folds=0, coverage=coverage)
    assert 0.04 < (assessment.fit_p_value < 0.1).mean() < 0.17
    with pytest.raises(WaveAtlasError, match="`coverage` is not that"):
        assess_fits(maxima, maxima, pc, fits, folds=0)
    with pytest.raises(WaveAtlasError, match="fraction from 0 to 1"):
        fit_gev(maxima, coverage=100 * coverage, **SHRINK)


def test_each_bad_location_gets_its_status(pc):
    maxima = draw(pc, 6)
    maxima[:, 0], maxima[40:, 1], maxima[:, 2] = np.nan, np.nan, 3.0
    maxima[:, 3] = stats.genextreme.rvs(-0.9, 4, size=360, random_state=0)
    maxima[:, 4] = maxima[:, 4].where(maxima.time.dt.month.isin([7, 8]))  # ice for ten months
    expected = [Status.LAND, Status.TOO_FEW_DATA, Status.NOT_CONVERGED, Status.SHAPE_AT_BOUND, 0, 0]
    assert fit_gev(maxima, pc, **SHRINK).status.values.tolist() == expected


def test_a_constant_or_repeated_covariate_does_no_harm(pc):
    maxima, awkward = draw(pc, 1), pc.copy()
    awkward[:, 0], awkward[:, 2] = 3.7, pc[:, 1]
    fits = fit_gev(maxima, awkward, **SHRINK)
    assert not fits.selected.sel(term="location_pc1").any()
    alone = annual(fit_gev(maxima, pc[:, 1], **SHRINK), pc[:, 1])
    assert annual(fits, awkward) == approx(alone, rel=0.03)


def test_a_search_takes_the_shrinkage_interval_stretched_to_hold_its_estimate(pc):
    maxima = draw(pc, 100, shape=0.05)
    searched = return_levels(fit_gev(maxima, pc), pc).squeeze()
    shrunk, lower, upper = annual(fit_gev(maxima, pc, **SHRINK), pc)
    estimate = searched.annual_return_level.values
    assert searched.shrinkage_annual_return_level.values == approx(shrunk)
    assert searched.annual_return_level_lower.values == approx(np.minimum(lower, estimate))
    assert searched.annual_return_level_upper.values == approx(np.maximum(upper, estimate))
    assert (upper - shrunk > shrunk - lower).all()


def test_the_textbook_interval_is_given_for_fixed_terms_on_request_and_for_format_1():
    searched = fit_gev(monthly_record())
    chosen = searched.term.values[searched.selected == 1]
    estimate, lower, upper = textbook = annual(fit_gev(monthly_record(), terms=chosen))
    assert upper - estimate == approx(estimate - lower)
    assert annual(searched, interval="delta") == approx(textbook, rel=1e-5)
    with pytest.warns(WaveAtlasWarning, match="too narrow"):
        assert annual(searched.drop_vars("coefficient_shrinkage")) == approx(textbook, rel=1e-5)

"""Cyclones as a second kind of storm, against the truths of `benchmarks/cyclones.py`."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from scipy import optimize, stats

from waveatlas import WaveAtlasError, WaveAtlasWarning, fit_gev, monthly_maxima, return_levels
from waveatlas.extremes.gridded.fits_dataset import climate_of, stored_fit

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")

BENCHMARK = runpy.run_path(Path(__file__).parents[2] / "benchmarks" / "cyclones.py")
TRUTHS, scores, warned = (BENCHMARK[name] for name in ("TRUTHS", "scores", "warned"))


@pytest.fixture(scope="module")
def records():
    return TRUTHS["frequent and high"].records(3)


@pytest.fixture(scope="module")
def fits(records):
    return fit_gev(records[0], method="shrinkage", cyclone=records[1])


@pytest.mark.parametrize("name", TRUTHS)
def test_intervals_hold_the_true_level(name):
    found = scores(TRUTHS[name], 128)
    assert found["covers"] >= 90 and found["low"] <= 7
    assert abs(found["bias"]) <= 8 and found["width"] <= 1.1


def test_the_posterior_is_that_of_importance_sampling(records, fits):
    maxima, labels, fit = records[0][0].values, records[1][0].values, fits.isel(record=0)
    median, rng, count = np.median(maxima), np.random.default_rng(0), 20_000
    shape = rng.normal(-0.1, 0.12, (count, 1))
    scale = rng.lognormal(np.log(0.8 * median), 0.6, (count, 1))
    heights, events = stats.genpareto(shape, median, scale), maxima[labels & (maxima > median)]
    years = 0.5 + heights.sf(maxima) @ np.tile(fit.cyclone_season, 30)
    log_weight = heights.logpdf(events).sum(1) - (0.5 + events.size) * np.log(years)
    weight = np.exp(log_weight - log_weight.max())
    rate = rng.gamma(0.5 + events.size, 1 / years)
    level = heights.isf((-np.log1p(-1 / 50) / rate)[:, None])[:, 0]
    expected = np.quantile(level, [0.5, 0.025, 0.975], weights=weight, method="inverted_cdf")
    levels = return_levels(fit)
    found = [levels[f"cyclone_return_level{end}"].item() for end in ("", "_lower", "_upper")]
    assert found == pytest.approx(expected, rel=0.04)
    assert fit.n_cyclones == events.size


def test_the_ordinary_storms_are_censored_where_a_cyclone_won():
    """Were those months dropped instead, the location would come out 0.15 too high."""
    rng, time = np.random.default_rng(0), xr.date_range("1701", periods=6000, freq="MS")
    ordinary, cyclone = rng.gumbel(3, 1, time.size), rng.uniform(-2, 7, time.size)
    labels = xr.DataArray((cyclone > ordinary) & (cyclone > 4.5), {"time": time})
    maxima = labels.copy(data=np.where(labels, cyclone, ordinary))
    fit = fit_gev(maxima, method="shrinkage", harmonics=0, cyclone=labels)

    def cost(values):
        gev = stats.genextreme(-values[2], values[0], np.exp(values[1]))
        return -np.where(labels, gev.logcdf(maxima), gev.logpdf(maxima)).sum()

    expected = optimize.minimize(cost, [3, 0, 0.01], method="Nelder-Mead").x
    assert fit.coefficient.values == pytest.approx(expected, abs=0.005)
    assert expected == pytest.approx([3, 0, 0], abs=0.04)


@pytest.mark.parametrize("months", [range(12), [8], [5, 6], [1]])
@pytest.mark.parametrize("period", [1.5, 50, 1000])
def test_the_rates_of_both_kinds_add_up_to_the_period(fits, months, period):
    fit = stored_fit(fits, climate_of(fits, None))
    level, alone = fit.level(period, months), fit.ordinary.level(period, months)
    assert fit.return_period(level.estimate, months) == pytest.approx(period, rel=1e-3)
    assert (np.diff([level.lower, level.estimate, level.upper], axis=0) > 0).all()
    assert (level.estimate >= alone.estimate).all()
    if months == [1]:  # no cyclone comes in February
        np.testing.assert_array_equal(level, alone)


def test_each_kind_has_its_own_level_and_share(fits):
    levels = return_levels(fits, return_periods=[50])
    assert (levels.cyclone_share > 0.95).all()
    assert levels.ordinary_return_level.values == pytest.approx(7, rel=0.15)  # the truth is 6.9
    np.testing.assert_allclose(levels.cyclone_return_level, levels.annual_return_level, rtol=0.01)


def test_a_location_without_cyclones_gets_the_one_kind_result_exactly(records):
    maxima, labels = records[0].copy(), records[1].copy()
    labels[0], maxima[2] = False, np.nan
    plain, both = (fit_gev(maxima, method="shrinkage", cyclone=one) for one in (None, labels))
    for old, new in ((plain, both), (return_levels(plain), return_levels(both))):
        xr.testing.assert_equal(old.isel(record=[0, 2]), new[list(old)].isel(record=[0, 2]))
    assert return_levels(both).cyclone_return_level[0].notnull().values.tolist() == [0, 1, 0]


def test_dask_and_single_locations_give_the_same_fits(records, fits):
    maxima, labels = (one.chunk(record=2, time=100) for one in records)
    lazy = fit_gev(maxima, method="shrinkage", cyclone=labels)
    assert lazy.cyclone_rate.chunks is not None
    xr.testing.assert_equal(lazy.compute(), fits)
    alone = fit_gev(
        records[0][1].to_series(), method="shrinkage", cyclone=records[1][1].to_series()
    )
    xr.testing.assert_allclose(alone, fits.isel(record=1))


def test_what_cannot_take_cyclones_refuses(records, fits):
    maxima, labels = records
    with pytest.raises(WaveAtlasError, match="a search cannot fit cyclones"):
        fit_gev(maxima, cyclone=labels)
    with pytest.raises(WaveAtlasError, match="not annual maxima"):
        fit_gev(maxima[:, ::12], method="shrinkage", cyclone=labels[:, ::12])
    with pytest.raises(WaveAtlasError, match="not on the times and locations"):
        fit_gev(maxima, method="shrinkage", cyclone=labels[:, 1:])
    with pytest.raises(WaveAtlasError, match="true or false at every maximum"):
        fit_gev(maxima, method="shrinkage", cyclone=labels.where(labels))
    with pytest.raises(WaveAtlasError, match="too few for the delta method"):
        return_levels(fits, interval="delta")


@pytest.mark.parametrize("method", ["shrinkage", "stepwise"])
def test_without_tracks_a_second_kind_is_suspected(method):
    assert warned(TRUTHS["one in four years"], 200, method=method) >= 55
    assert warned(TRUTHS["calm coast"], 100, method=method) >= 55
    assert warned(TRUTHS["one in four years"]._replace(rate=0), 200, method=method) <= 6
    with pytest.warns(WaveAtlasWarning, match=r"At \d+ of 10 locations .* second kind of storm"):
        fit_gev(TRUTHS["calm coast"].records(10)[0], method=method)


def test_at_most_one_of_fifteen_ordinary_coasts_is_suspected(real_data):
    daily = xr.load_dataset(real_data / "waverys" / "fifteen-coasts-daily-maxima.nc")
    fits = fit_gev(monthly_maxima(daily.wave_height), method="shrinkage")
    assert (fits.status == 0).all() and fits.largest_unexplained.sum() <= 1

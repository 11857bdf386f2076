import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats
from support.samples import of_maxima

from waveatlas import (
    WaveAtlasError,
    WaveAtlasWarning,
    fit_gev,
    monthly_maxima,
    open_waves,
    read_record,
    return_levels,
)
from waveatlas.extremes.estimators import fit_sample, trace_search
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import MID_MONTHS, Terms
from waveatlas.variables import Status

TIME = pd.date_range("1961-01-01", periods=720, freq="MS")
COSINE = np.cos(2 * np.pi * np.tile(MID_MONTHS, 60))
PCS = xr.DataArray(
    np.random.default_rng(0).normal(size=(720, 3)), coords={"time": TIME, "mode": [1, 2, 3]}
)
TRUTH = {"location": 4, "location_cos1": 1.2, "location_pc2": -0.3, "scale": -0.4, "scale_pc1": 0.2}


def simulate(cells, shape=-0.1, seed=1):
    location = 4 + 1.2 * COSINE - 0.3 * PCS.values[:, 1]
    scale = np.exp(-0.4 + 0.2 * PCS.values[:, 0])
    values = stats.genextreme.rvs(-shape, location, scale, (cells, 720), random_state=seed)
    return xr.DataArray(values, dims=("cell", "time"), coords={"time": TIME})


@pytest.fixture(scope="module")
def lisbon(real_data):
    table = pd.read_csv(real_data.parent / "reference/lisbon-maxima-and-pcs.csv")
    time = pd.to_datetime(table.month).values
    pcs = xr.DataArray(table.filter(like="pc").values, coords={"time": time, "mode": range(1, 11)})
    return xr.DataArray(table.hs.values, coords={"time": time}), pcs


def test_lisbon_matches_mgcv(lisbon):
    maxima, pcs = lisbon
    seasonal = ["location_cos1", "scale_cos1", "shape"]
    fit = fit_gev(maxima, terms=seasonal)
    assert fit.loglik == pytest.approx(-473.6971, abs=1e-4)
    expected = [4.2791, 1.4276, 0.3756, -0.2845, 0.5097, 0.1251, -0.1035]
    assert fit.coefficient[fit.selected == 1].values == pytest.approx(expected, abs=1e-4)
    assert fit.standard_error.sel(term="shape") == pytest.approx(0.035, abs=5e-4)

    fit = fit_gev(maxima, pcs, terms=seasonal + [f"location_pc{k}" for k in range(1, 11)])
    assert fit.loglik == pytest.approx(-424.7471, abs=1e-4)
    assert fit.loglik_seasonal == pytest.approx(-473.6971, abs=1e-4)
    chosen = fit.sel(term=["location_pc2", "shape"])
    assert chosen.coefficient.values == pytest.approx([-0.3054, -0.0796], abs=1e-4)
    assert chosen.standard_error[0] == pytest.approx(0.043, abs=5e-4)


def test_portugal_matches_a_separate_implementation(real_data, lisbon):
    maxima = monthly_maxima(open_waves(real_data / "era5-portugal/*.nc")).maximum.load()
    reference = pd.read_csv(real_data.parent / "reference/portugal-cells.csv").to_xarray()
    for search in ("fast", "exhaustive"):
        fits = fit_gev(maxima, lisbon[1], search=search)
        assert np.bincount(fits.status.values.ravel()).tolist() == [75, 42]
        cells = fits.sel(lat=reference.lat, lon=reference.lon)
        for name in ("aic", "aic_seasonal"):
            np.testing.assert_allclose(cells[name], reference[name], atol=0.01)


@pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")
def test_fast_search_is_not_misled_by_hurricanes(real_data):
    fit = fit_gev(monthly_maxima(read_record(real_data / "ndbc/42040h*")).maximum)
    assert (fit.status, fit.shape_rejected) == (Status.OK, 1)
    assert fit.aic == pytest.approx(539.25, abs=0.01)
    assert return_levels(fit).annual_return_level.item() == pytest.approx(14.2, abs=0.05)


@pytest.mark.parametrize(("shape", "storms"), [(-0.3, []), (0.1, []), (0.3, []), (0, [17, 11])])
def test_fast_search_finds_what_the_exhaustive_one_does(shape, storms):
    maxima = simulate(40, shape)[:, :228]
    maxima[:, 7 : 7 + len(storms)] = storms
    fast, exhaustive = (fit_gev(maxima, PCS, search=search) for search in ("fast", "exhaustive"))
    np.testing.assert_allclose(fast.aic, exhaustive.aic, atol=1e-3)


def test_known_coefficients_come_back_with_honest_errors():
    truth = TRUTH | {"shape": -0.1}
    fits = fit_gev(simulate(300), PCS, terms=list(truth)).sel(term=list(truth))
    z = (fits.coefficient.values.T - list(truth.values())) / fits.standard_error.values.T
    assert abs(z.mean(0)).max() < 0.3
    assert z.std(0) == pytest.approx(1, abs=0.13)


def test_bic_finds_the_true_terms_and_aic_more():
    maxima = simulate(50, shape=-0.2)
    bic, aic = (fit_gev(maxima, PCS, criterion=name).selected for name in ("bic", "aic"))
    true = bic.term.isin([*TRUTH, "location_sin1", "shape"])
    assert (bic == true).all("term").mean() > 0.85
    assert aic[true].all() and aic.sum() > bic.sum()


def test_path_descends_from_the_stationary_gumbel():
    terms, values = Terms(), simulate(1).values[0]
    fit, path = trace_search(of_maxima(values), Specification(terms))
    assert path[0].solution.model.coefficient[0] == pytest.approx(
        stats.gumbel_r.fit(values)[0], 1e-3
    )
    aics = [float(step.solution.aic) for step in path if step.accepted]
    assert aics == sorted(aics, reverse=True) and aics[-1] == pytest.approx(fit.aic, abs=1e-3)
    held = fit_sample(of_maxima(values), Specification(terms, withheld=["location_cos1"]))
    assert not held.selected[terms.names.index("location_sin1")]


def test_each_bad_location_gets_its_status_and_no_level():
    maxima = simulate(7)
    maxima[1] = np.nan
    maxima[2, 30:] = np.nan
    maxima[3] = 2.0
    for cell, shape in ((4, 0.8), (5, -0.7), (6, -1.3)):
        maxima[cell] = simulate(1, shape)[0]
    fits = fit_gev(maxima, PCS)
    assert fits.status.values.tolist() == [0, 1, 2, 3, 4, 4, 4]
    assert fits.n_maxima.values.tolist() == [720, 0, 30, 720, 720, 720, 720]
    levels = return_levels(fits, PCS).annual_return_level[0]
    assert levels.notnull().values.tolist() == [True] + 6 * [False]
    unbounded = fit_gev(maxima[4], PCS, shape_bound=None)
    assert unbounded.coefficient.sel(term="shape") == pytest.approx(0.8, abs=0.1)


def test_layout_order_chunks_and_neighbours_change_nothing():
    cells = simulate(150)[:, :120]
    grid = xr.DataArray(
        cells.values.reshape(10, 15, -1), dims=("lat", "lon", "time"), coords={"time": TIME[:120]}
    )
    fits = fit_gev(grid, PCS)
    assert fits.coefficient.dims == ("term", "lat", "lon")
    lazy = fit_gev(grid.transpose("time", ...).chunk(lat=3, lon=7, time=50), PCS.T)
    assert lazy.aic.chunks is not None
    xr.testing.assert_identical(lazy.compute(), fits)
    xr.testing.assert_identical(fit_gev(grid[4, 5], PCS), fits.isel(lat=4, lon=5))


def test_the_order_of_the_months_changes_nothing():
    maxima = simulate(1)[0, :120]
    by_calendar_month = fit_gev(maxima.sortby(maxima.time.dt.month))
    assert by_calendar_month.status == Status.OK
    assert by_calendar_month.aic == pytest.approx(fit_gev(maxima).aic.item())


def test_covariates_are_matched_by_month_and_gaps_left_out():
    maxima, gappy = simulate(1)[0], PCS.copy()
    gappy[5, 0] = np.nan
    shuffled = gappy[:600].assign_coords(time=TIME[:600] + pd.Timedelta(days=14))[::-1]
    fit = fit_gev(maxima, shuffled)
    assert fit.n_maxima == 599
    assert fit.aic == pytest.approx(fit_gev(maxima[:600].drop_isel(time=5), PCS).aic.item())


@pytest.mark.parametrize("link", ["log", "identity"])
def test_units_do_not_change_the_model(link):
    maxima = simulate(5)
    metres, millimetres = (fit_gev(maxima * k, PCS, scale_link=link) for k in (1, 1000))
    xr.testing.assert_equal(metres.selected, millimetres.selected)
    np.testing.assert_allclose(millimetres.loglik, metres.loglik - 720 * np.log(1000))


def test_all_covariates_join_the_seasonal_model():
    fit = fit_gev(simulate(1)[0], PCS, all_covariates=True)
    assert fit.selected.sum() == fit.selected_seasonal.sum() + 6


def test_annual_maxima_count_once_a_year():
    values = stats.genextreme.rvs(0.1, 8, 1, 80, random_state=2)
    time = pd.to_datetime([f"{1940 + k}-{1 + k % 12}-15" for k in range(80)])
    fit = fit_gev(xr.DataArray(values, coords={"time": time}), terms=["shape"])
    levels = return_levels(fit)
    expected = stats.genextreme.ppf(0.98, *stats.genextreme.fit(values))
    assert levels.annual_return_level.item() == pytest.approx(expected, abs=2e-3)
    assert "monthly_return_level" not in levels

    with pytest.warns(WaveAtlasWarning, match="taken as annual maxima"):
        passed_through = monthly_maxima(xr.DataArray(values, coords={"time": time})).maximum
    xr.testing.assert_allclose(return_levels(fit_gev(passed_through, terms=["shape"])), levels)
    assert fit_gev(passed_through.resample(time="MS").max()).status == Status.TOO_FEW_DATA


@pytest.mark.parametrize("code", [0, 99, -999])
def test_a_missing_code_among_the_maxima_gets_a_notice(code):
    maxima = simulate(2)[:, :120]
    maxima[1, ::50] = code
    with pytest.warns(WaveAtlasWarning, match=f"exactly {code} are fitted as data"):
        fit_gev(maxima, harmonics=0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"covariates": PCS[:12].assign_coords(time=TIME[:12].shift(-99))}, "no month in common"),
        ({"terms": ["locaton_pc1"]}, "did you mean 'location_pc1'"),
        ({"criterion": "AICc"}, "criterion"),
        ({"terms": "shape"}, "give a list"),
        ({"maxima": simulate(1).assign_attrs(cell_methods="time: mean")}, "monthly means"),
        ({"maxima": simulate(1).to_dataset(name="a").assign(b=PCS)}, "holds 'a', 'b'. Pick one"),
        ({"covariates": PCS.values}, "covariates: needs a pandas Series or an xarray"),
        ({"harmonics": 6}, "harmonics"),
        ({"maxima": simulate(1).assign_coords(time=np.arange(720))}, "must hold dates"),
        ({"maxima": simulate(1)[:, [0, 0, 1]]}, "2 values for 1961-01"),
        ({"maxima": simulate(1)[:, [0, 1, 2, 25, 37, 48, 60]]}, "neither monthly nor annual"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(WaveAtlasError, match=message):
        fit_gev(**{"maxima": simulate(1), "covariates": PCS} | change)

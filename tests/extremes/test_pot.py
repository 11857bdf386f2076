import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from waveatlas import WaveAtlasError, fit_pot, return_levels

DAYS = pd.date_range("1961-01-01", "2020-12-31")
MONTHS = pd.date_range("1961-01-01", "2020-12-01", freq="MS")
PC = xr.DataArray(np.random.default_rng(0).normal(size=(720, 1)), {"time": MONTHS, "mode": [1]})
TRUTH = {"location": 4, "location_cos1": 0.5, "location_pc1": 0.3, "scale": -0.3, "shape": -0.1}


def simulate(cells):
    """Independent days, whose monthly maximum is the GEV of TRUTH."""
    pc = PC[:, 0].reindex(time=DAYS, method="ffill").values
    location = 4 + 0.5 * np.cos(2 * np.pi * (DAYS.month.values - 0.5) / 12) + 0.3 * pc
    chance = np.random.default_rng(1).random((cells, len(DAYS))) ** DAYS.days_in_month.values
    values = stats.genextreme.ppf(chance, 0.1, location, np.exp(-0.3))
    return xr.DataArray(values, dims=("cell", "time"), coords={"time": DAYS})


def test_parameters_are_those_of_the_monthly_maximum_even_with_gaps():
    daily = simulate(30)
    daily = daily.where(np.random.default_rng(2).random(daily.shape) > 0.4)
    options = {"threshold_quantile": 0.98, "separation_days": 1, "terms": list(TRUTH)}
    fits = fit_pot(daily, PC, **options)
    assert (fits.status == 0).all()
    np.testing.assert_allclose(fits.threshold, daily.quantile(0.98, "time"))
    found = fits.coefficient.sel(term=list(TRUTH)).mean("cell")
    assert found.values == pytest.approx(list(TRUTH.values()), abs=0.04)
    xr.testing.assert_allclose(fit_pot(daily[0].dropna("time"), PC, **options), fits.isel(cell=0))


def test_selected_model_gives_the_observed_annual_level():
    daily = simulate(20)
    levels = return_levels(fit_pot(daily, PC, separation_days=1), PC, return_periods=[10])
    observed = daily.groupby("time.year").max().quantile(0.9).item()
    assert levels.annual_return_level.mean().item() == pytest.approx(observed, rel=0.02)


def test_land_and_calm_locations_get_a_status():
    daily = simulate(3)
    daily[1], daily[2] = np.nan, 1.0
    assert fit_pot(daily.chunk(cell=2)).status.values.tolist() == [0, 1, 2]


def test_a_record_that_is_not_daily_is_refused():
    for step in ("3h", "MS"):
        record = xr.DataArray(np.ones(99), {"time": pd.date_range("2000", periods=99, freq=step)})
        with pytest.raises(WaveAtlasError, match="one value a day"):
            fit_pot(record)

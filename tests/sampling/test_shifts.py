"""A step is found and dated; seasons, trends and slow swings are not steps."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import signal

from waveatlas import WaveAtlasWarning, daily_maxima, monthly_maxima, open_waves, read_record
from waveatlas.sampling.shifts import describe_change, find_steps, monthly_means

DAYS = pd.date_range("1991", "2020-12-31", name="time")


def seas(sites, seed=0):
    noise = np.random.default_rng(seed).normal(size=(sites, DAYS.size))
    storms = signal.lfilter([0.25], [1, -0.75], noise).T
    heights = np.exp(storms + 0.3 * np.cos(2 * np.pi * DAYS.day_of_year.values / 365.25)[:, None])
    return xr.DataArray(heights, {"time": DAYS, "site": [f"s{n}" for n in range(sites)]})


@pytest.mark.parametrize(("start", "factor"), [("2017-01", 1.4), ("2003-07", 0.6)])
def test_a_step_in_a_record_is_dated(start, factor):
    record = seas(1).squeeze(drop=True).to_series()
    record[start:] *= factor
    record = record.drop(record["1995":"1996"].index)
    with pytest.warns(WaveAtlasWarning, match="change of level in") as caught:
        monthly_maxima(record)
    date = str(caught[0].message).split(" in ")[1][:7]
    assert abs((pd.Period(date) - pd.Period(start)).n) <= 2


def test_a_grid_counts_its_changed_locations_and_names_the_clearest():
    waves = seas(6)
    waves[-1500:, 1] *= 1.4
    waves[-1500:, 4] *= 2
    waves[:, 5] = np.nan
    assert "at 2 of 5 locations, most clearly in 2016-1" in describe_change(waves)
    assert "at s4" in describe_change(waves)


@pytest.mark.parametrize("swing", [0, 0.1])
def test_weather_and_decadal_swings_are_no_change(swing):
    climate = 1 + swing * np.sin(DAYS.year.values / 3)
    assert describe_change(seas(100) * climate[:, None]) is None


def test_even_a_trend_of_a_half_is_seldom_taken_for_a_step():
    heights = seas(300).values * np.linspace(0.8, 1.2, DAYS.size)[:, None]
    assert find_steps(monthly_means(DAYS.values, heights)).found.mean() < 0.02


def test_a_constant_has_no_step():
    assert describe_change(xr.full_like(seas(1), 2.0)) is None


def test_a_finer_time_step_is_no_change():
    time = pd.date_range("2001", "2012", freq="3h", name="time")
    heights = xr.DataArray(np.random.default_rng(0).gamma(4, size=time.size), {"time": time})
    assert describe_change(heights[(time.year > 2006) | (time.hour == 0)]) is None


@pytest.mark.filterwarnings("ignore:.*dropped")
@pytest.mark.slow
def test_real_waves_raise_no_alarm(real_data):
    for path in ("waverys-hossegor", "ndbc/44005*"):
        assert describe_change(read_record(real_data / path)) is None
    grid = daily_maxima(open_waves(real_data / "era5-portugal"))["maximum"].compute()
    assert describe_change(grid) is None
    raised = grid.where(grid["time"].dt.year < 2017, 1.4 * grid)
    assert "at 75 of 75 locations" in describe_change(raised)

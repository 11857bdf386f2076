import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from support.grids import hours, wave_grid

from waveatlas import WaveAtlasError, WaveAtlasWarning, daily_maxima, monthly_maxima, read_record


def record(*pieces):
    """A series sampled at each (start, end, step) in turn."""
    time = np.concatenate(
        [pd.date_range(start, end, freq=step, inclusive="left") for start, end, step in pieces]
    )
    return xr.DataArray(np.random.default_rng(0).uniform(1, 6, time.size), {"time": time})


@given(
    seed=st.integers(0, 99),
    step=st.sampled_from([1, 3]),
    columns=st.sampled_from([1, 150]),
    chunk=st.sampled_from([None, 77, 500]),
)
def test_maxima_and_slots_agree_with_pandas_however_chunked(seed, step, columns, chunk):
    rng = np.random.default_rng(seed)
    time = hours("2004-01-20 06:00", 50 * 24 // step, step)
    waves = wave_grid(time, lat=[1, 0], lon=range(columns), seed=seed)["swh"][:, ::-1]
    waves = waves.where(rng.random(waves.shape) > 0.2).drop_isel(time=range(90, 170))
    waves = waves.copy(data=waves.values[:, ::-1])  # a reversed view, as a north-first file gives
    table = pd.DataFrame(waves.values.reshape(waves.time.size, -1), waves.time)
    slots = table.resample("3h").max().notna()

    daily = daily_maxima(waves.chunk(time=chunk) if chunk else waves).compute(scheduler="sync")
    monthly = monthly_maxima(daily, min_coverage=0)
    for found, rule, hours_due in (
        (daily, "D", 24),
        (monthly, "MS", 24 * np.array([[31], [29], [31]])),
    ):
        flat = found.stack(cell=("lat", "lon"))
        np.testing.assert_array_equal(flat["maximum"], table.resample(rule).max())
        covered = 3 * slots.resample(rule).sum() / hours_due
        np.testing.assert_allclose(flat["coverage"], covered, atol=1e-6)


@pytest.mark.parametrize("step", ["10min", "1h", "2h", "3h", "4h", "6h", "8h", "12h", "24h"])
@pytest.mark.parametrize("start", ["00:00", "01:50"])
def test_a_complete_series_is_fully_covered_at_any_step(step, start):
    series = record((f"2001-01-01 {start}", "2001-03-01", step))
    np.testing.assert_allclose(monthly_maxima(series)["coverage"], 1)


def test_coverage_follows_time_when_the_sampling_rate_changes():
    series = record(
        ("2001-01-01", "2001-02-01", "6h"),
        ("2001-02-01", "2001-02-22", "3h"),
        ("2001-04-01", "2001-04-16", "10min"),  # the most values, but half a month
        ("2001-05-01", "2001-06-01", "24h"),  # a failing buoy, not a daily one
        ("2001-06-01", "2001-06-19", "1h"),
    )
    monthly = monthly_maxima(series)
    np.testing.assert_allclose(monthly["coverage"], [1, 0.75, 0, 0.5, 0.125, 0.6])
    assert monthly["maximum"].notnull().values.tolist() == [1, 1, 0, 0, 0, 1]


def test_stations_on_one_time_axis_are_judged_on_their_own_schedules():
    steps = ["1h", "6h", "6h"]
    stations = xr.concat(
        [record(("2001-04-01", "2001-05-01", step)) for step in steps], "site", join="outer"
    )
    stations[2, 3] = 1  # a stray report
    stations[2, 15 * 24 :] = np.nan
    np.testing.assert_allclose(monthly_maxima(stations)["coverage"], [[1, 1, 0.5]])


def test_daytime_observations_cover_half_the_time():
    series = record(("2001-04-01", "2001-05-01", "3h"))
    assert monthly_maxima(series[series.time.dt.hour.isin([6, 9, 12, 15])])["coverage"] == 0.5


def test_time_of_maximum_in_an_unsorted_record():
    series = record(("2001-01-01", "2001-03-05", "1h"))
    instants = monthly_maxima(series[::-1])["time_of_maximum"]
    np.testing.assert_array_equal(
        instants[:2], series.to_series().groupby(lambda t: t.month).idxmax()[:2]
    )
    assert instants[2].isnull()


def test_dask_stays_lazy_and_attributes_travel():
    notes = {"credit": "someone", "synthetic": "Made up."}
    waves = wave_grid(hours(periods=600))["swh"].assign_attrs(notes).transpose("lon", ...)
    monthly = monthly_maxima(daily_maxima(waves.chunk(time=100, lon=2)))
    assert monthly["maximum"].chunks
    assert monthly.attrs == notes
    xr.testing.assert_identical(monthly.compute(), monthly_maxima(waves))


def test_monthly_values_pass_through_with_a_notice():
    values = xr.DataArray(
        [3.0, np.nan, 5], {"time": pd.to_datetime(["2001-01-16", "2001-02-15", "2001-04-09"])}
    )
    with pytest.warns(WaveAtlasWarning, match="taken as monthly maxima"):
        monthly = monthly_maxima(values)
    np.testing.assert_array_equal(monthly["maximum"], [3, np.nan, np.nan, 5])
    np.testing.assert_array_equal(monthly.time, pd.date_range("2001", periods=4, freq="MS"))


def test_daily_means_get_a_notice():
    means = record(("2001-01-01", "2001-03-01", "D")).assign_attrs(cell_methods="time: mean")
    with pytest.warns(WaveAtlasWarning, match="daily means"):
        daily_maxima(means)


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        (record(("2001", "2002", "7D")), {}, "every 7 days"),
        (xr.DataArray([1.0, 2], dims="time"), {}, "`time` dimension of dates"),
        (pd.Series([1.0, 2]), {}, "must hold dates"),
        (xr.DataArray([1.0], {"time": np.array(["2001-01-01"], object)}), {}, "must hold dates"),
        (record(("2001", "2002", "D")), {"min_coverage": 60}, "between 0 and 1"),
    ],
)
def test_bad_input(series, options, message):
    with pytest.raises(WaveAtlasError, match=message):
        monthly_maxima(series, **options)


@pytest.mark.filterwarnings("ignore:.*dropped")
@pytest.mark.parametrize(("buoy", "months"), [("44005", 378), ("42040", 220)])
@pytest.mark.slow
def test_month_counts_of_real_buoys(real_data, buoy, months):
    assert monthly_maxima(read_record(real_data / f"ndbc/{buoy}h*"))["maximum"].count() == months


def test_two_days_about_the_end_of_a_month_are_not_two_months():
    monthly = monthly_maxima(record(("2001-01-31", "2001-02-02", "h")))
    np.testing.assert_allclose(monthly["coverage"], [1 / 31, 1 / 28])
    assert monthly["maximum"].isnull().all()


def test_maxima_of_means_are_not_means():
    values = record(("2001", "2002", "ME")).assign_attrs(cell_methods="time: mean time: maximum")
    with pytest.warns(WaveAtlasWarning, match="taken as monthly maxima"):
        np.testing.assert_array_equal(monthly_maxima(values)["maximum"], values)

"""Records of one value a day, on either side, against the factor of the full series."""

import numpy as np
import pytest
from pytest import approx
from support.atlases import validation_calibration as simulation

from waveatlas import WaveAtlasError, WaveAtlasWarning, calibrate, daily_maxima

pytestmark = pytest.mark.filterwarnings("error::waveatlas.WaveAtlasWarning")


@pytest.fixture(scope="module")
def model():
    """With a swing within each day, so that its maxima lie well above its means."""
    series = simulation.records(np.random.default_rng(5), years=2)[0]
    return series.copy(
        data=series.values * np.random.default_rng(6).lognormal(0, 0.12, series.size)
    )


def at_midnight(series):
    return daily_maxima(series).maximum


def at_their_instants(series):
    values = series.to_series()
    return series.sel(time=values.groupby(values.index.date).idxmax().values)


def factor(*records, **options):
    return calibrate(*records, **options).calibration_factor


@pytest.mark.parametrize("daily", [at_midnight, at_their_instants])
def test_daily_maxima_give_the_factor_of_the_full_series_or_ask_for_the_duration(model, daily):
    for records in ((daily(model), 1.2 * model), (model, 1.2 * daily(model))):
        with pytest.raises(WaveAtlasError, match=r"one value a day.*--duration-hours"):
            calibrate(*records)
        found = factor(*records, duration_hours=3)
        assert found == approx(1.2) and found.duration_hours == 3


def test_two_daily_records_say_which_duration_they_assume(model):
    with pytest.warns(WaveAtlasWarning, match="taken as 24-hour sea states"):
        assert factor(at_midnight(model), 1.2 * at_their_instants(model)) == approx(1.2)


def test_days_that_the_buoy_saw_only_in_part_do_not_count(model):
    mornings = (model.time.dt.day % 5 == 0) & (model.time.dt.hour > 6)
    assert factor(at_midnight(model), 1.2 * model[~mornings], duration_hours=3) == approx(1.2)


def test_daily_means_that_say_so_are_sea_states_of_a_day(model):
    means = model.resample(time="D").mean().assign_attrs(cell_methods="time: mean")
    found = factor(means, 1.2 * model)
    assert found == approx(1.2) and found.duration_hours == 24
    with pytest.raises(WaveAtlasError, match="daily means, and so misses the peaks of 3-hour"):
        calibrate(model, means, duration_hours=3)


def test_one_reading_a_day_is_paired_with_the_model_at_that_hour(model):
    with pytest.warns(WaveAtlasWarning, match="taken as a single reading"):
        assert factor(model, 1.2 * model[model.time.dt.hour == 6]) == approx(1.2)

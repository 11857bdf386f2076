"""The factor and its evidence, on the buoys off Portugal and on planted factors."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx
from support.atlases import validation_calibration as simulation

from waveatlas import (
    WaveAtlasError,
    WaveAtlasWarning,
    calibrate,
    fit_gev,
    monthly_maxima,
    open_waves,
    read_record,
    return_levels,
)

quiet = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")
silent = pytest.mark.filterwarnings("error::waveatlas.WaveAtlasWarning")


@pytest.fixture(scope="module")
def portugal(real_data):
    region = {"south": 36, "north": 40, "west": -10, "east": -7.5}
    model = open_waves(real_data / "era5-portugal" / "*.nc", period=(2010, 2020), region=region)
    names = ("nazare", "faro")
    return model.compute(), {n: read_record(real_data / f"buoys-portugal/{n}.nc") for n in names}


@pytest.fixture(scope="module")
def pair():
    return simulation.records(np.random.default_rng(1), years=3)


def factor(*arguments, **options):
    return float(calibrate(*arguments, **options).calibration_factor)


def shifted(record, **by):
    return record.assign_coords(time=record.time + pd.Timedelta(**by))


@quiet
def test_the_buoys_off_portugal_match_a_separate_implementation(portugal):
    found = calibrate(*portugal)
    assert (found.cell_lat.values.tolist(), found.cell_lon.values.tolist()) == (
        [39.5, 36.5],
        [-9.5, -8],
    )
    assert found.n_months.values.tolist() == [66, 33]
    assert found.buoy_factor.values == approx([1.156, 1.159], abs=0.002)
    assert found.buoy_height_exponent.values == approx([1.05, 1.03], abs=0.02)
    assert found.calibration_factor.attrs["duration_hours"] == 3
    bias, error = found.relative_bias, found.rms_error
    assert 1 / (1 + bias.sel(comparison="all_times").values) == approx([1.00, 1.04], abs=0.006)
    assert bias.sel(comparison="maxima").values == approx(-0.14, abs=0.006)
    assert abs(bias.sel(comparison="predicted_maxima")).max() < 0.01
    assert error.sel(comparison="maxima").values == approx([0.95, 0.68], abs=0.006)
    assert error.sel(comparison="predicted_maxima").values == approx([0.59, 0.41], abs=0.006)
    assert "Copernicus Marine" in found.attrs["credit"] and "ERA5" in found.attrs["credit"]

    hourly = calibrate(*portugal, duration_hours=1)
    assert hourly.buoy_factor.values == approx([1.23, 1.22], abs=0.006)


def test_a_planted_factor_is_recovered_at_every_sampling_rate():
    found = simulation.buoys(18)
    assert found.groupby("minutes").ratio.mean().values == approx(1, abs=0.03)
    assert 0.6 < ((found.ratio - 1) / found.error).std() < 1.4


def test_the_calibrated_interval_holds_the_true_level():
    cases = [(2, 0.05, -0.1), (6, 0.1, -0.1)]
    for row in simulation.coverage(cases, count=1000, pool_size=18):
        assert 92 <= row["covers"] < 99.5 and row["raw covers"] < 75


@silent
def test_a_scaled_copy_gives_its_scale_whatever_the_two_steps(pair):
    model = pair[0]
    assert factor(model, 1.2 * model) == approx(1.2)
    assert factor(model, 1.2 * model[::2]) == approx(1.2)
    assert factor(model.to_series(), 1.2 * model.to_series()) == approx(1.2)


@quiet
def test_storms_that_the_buoy_missed_do_not_count(pair):
    model = pair[0]
    assert factor(model, 1.2 * model[model < model.quantile(0.97)]) == approx(1.2)


@quiet
def test_shorter_sea_states_are_higher(pair):
    one, three, twelve = (factor(*pair, duration_hours=hours) for hours in (1, None, 12))
    assert one > three + 0.02 and three > twelve + 0.02


@quiet
@pytest.mark.parametrize("minutes", [60, 180])
@pytest.mark.parametrize("width", [1, 2])
def test_a_spike_does_not_move_the_factor(minutes, width):
    model, buoy = simulation.records(np.random.default_rng(2), years=2, minutes=minutes)
    after_gap = np.diff(buoy.time).argmax() + 1
    spiked = buoy.copy()
    for start in (0, 1000, after_gap):
        spiked[start : start + width] = 19
    with pytest.warns(WaveAtlasWarning, match=f"left out {3 * width} lone spikes.* 19 at"):
        assert factor(model, spiked) == approx(factor(model, buoy), abs=1e-3)


@silent
def test_a_sudden_storm_that_the_model_saw_is_no_spike(pair):
    model = pair[0].copy()
    model[500] = 14
    assert calibrate(model, 1.2 * model).buoy_maximum.max() == approx(16.8)


@quiet
def test_a_run_of_wild_values_is_named(pair):
    buoy = 1.1 * pair[0]
    buoy.loc["2019-07-10":"2019-07-10"] = 11
    with pytest.warns(WaveAtlasWarning, match=r"its maximum of 2019-07 is .* times the model's"):
        calibrate(pair[0], buoy)


def test_a_factor_that_grows_with_height_is_found(pair):
    model = pair[0]
    with pytest.warns(WaveAtlasWarning, match=r"does not suit all heights.* grows .* too low"):
        found = calibrate(model, 0.9 * model**1.2)
    assert found.height_exponent == approx(1.2, abs=1e-4)


@silent
def test_each_buoy_is_predicted_by_the_others_alone(pair):
    model = pair[0]
    found = calibrate(model, {"a": model, "b": 1.1 * model, "c": 1.21 * model})
    assert found.calibration_factor == approx(1.1)
    assert found.predicted_factor.values == approx(np.sqrt([1.1 * 1.21, 1.21, 1.1]))
    assert found.relative_bias.sel(buoy="c", comparison="predicted_maxima") == approx(
        1.1**0.5 / 1.21 - 1, abs=1e-6
    )


@quiet
def test_levels_are_calibrated_beside_the_raw_ones():
    model, buoy = simulation.records(np.random.default_rng(3), years=6)
    levels = return_levels(fit_gev(monthly_maxima(model).maximum), return_periods=[10, 50])
    found = calibrate(model, buoy, levels=levels)
    for name in ("annual_return_level", "monthly_return_level"):
        scaled = {e: found.calibration_factor * levels[name + e] for e in ("", "_lower", "_upper")}
        xr.testing.assert_allclose(found[f"calibrated_{name}"], scaled[""])
        assert (found[f"calibrated_{name}_lower"] < scaled["_lower"]).all()
        assert (found[f"calibrated_{name}_upper"] > scaled["_upper"]).all()
    with pytest.raises(WaveAtlasError, match=r"confidence: is 0.9, but `levels`"):
        calibrate(model, buoy, levels=levels, confidence=0.9)


def shuffled(buoy):
    return buoy.copy(data=np.random.default_rng(0).permutation(buoy.values))


@quiet
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            lambda b: b.sel(time=slice("2019-01", "2019-04")),
            "too little overlap.* of the 10 months",
        ),
        (lambda b: shifted(b, days=4000), "share 0 of .* covers 2028.* model 2018-01 to 2020-12"),
        (lambda b: b[:1], "too little overlap"),
        (lambda b: b * np.nan, "too little overlap"),
        (lambda b: b * 100, r"error of units \(the buoy in centimetres"),
        (lambda b: b * 2.9, r"error of units \(the buoy in feet"),
        (lambda b: b.assign_attrs(units="s"), "its units are 's' and the model's are 'm'"),
        (shuffled, "correlation with the model is poor"),
        (lambda b: 0 * b + 2, "correlation with the model is poor"),
        (lambda b: shifted(b, hours=-40), "clock is likely wrong.* hours behind"),
        (lambda b: b.resample(time="MS").max(), "it has a value every 31 days"),
        (lambda b: b.values, "needs a pandas Series"),
    ],
)
def test_an_unusable_buoy_is_refused_with_the_cause(pair, spoil, message):
    with pytest.raises(WaveAtlasError, match=f"Buoy 'reef': .*{message}"):
        calibrate(pair[0], {"reef": spoil(pair[1])})


@quiet
def test_a_buoy_on_local_time_is_noticed(portugal):
    model, buoys = portugal
    with pytest.warns(WaveAtlasWarning, match=r"clock is likely wrong.* [456] hours behind"):
        calibrate(model, shifted(buoys["nazare"], hours=-5))


def test_a_buoy_outside_the_grid_is_refused(pair):
    grid = pair[0].expand_dims(lat=[38.0, 38.5], lon=[-10.0, -9.5]).copy()
    grid.loc[{"lon": -9.5}] = np.nan
    with pytest.raises(WaveAtlasError, match="does not say where it is"):
        calibrate(grid, pair[1])
    with pytest.raises(WaveAtlasError, match=r"outside the model's grid.* lon -10, is 88 km"):
        calibrate(grid, pair[1].assign_coords(lat=38, lon=-9))
    found = calibrate(grid, pair[1].assign_coords(lat=38, lon=351), max_distance_km=90)
    assert found.cell_distance == approx(87.6, abs=0.1)


def test_a_buoy_far_from_a_lone_record_is_noticed(pair):
    model = pair[0].assign_coords(lat=38, lon=-10)
    with pytest.warns(WaveAtlasWarning, match="is 111 km from the model's place"):
        calibrate(model, model.assign_coords(lat=39))


def test_a_slow_buoy_cannot_tell_of_short_sea_states(pair):
    with pytest.raises(WaveAtlasError, match=r"reports every 3 hours.* 1-hour sea states"):
        calibrate(pair[0], pair[0], duration_hours=1)

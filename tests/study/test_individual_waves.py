"""The highest wave and crest, against worked values, simulated seas and two buoys."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.atlases import validation_waves as planted

from waveatlas import WaveAtlasError, daily_maxima, study_site
from waveatlas.calibration.factor import Factor
from waveatlas.study.design import individual_waves as waves

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")


@pytest.fixture(scope="module")
def sea():
    return planted.sea(np.random.default_rng(0), planted.Climate(), years=12)


def single(sea, factor=None, **keys):
    keys = {"sectors": None, "return_periods": [1, 50], "individual_waves": True} | keys
    design = planted.design(sea, factor, **keys)
    return waves.IndividualWaves(design, design.fitted)


@given(st.floats(2, 25), st.floats(1, 5000))
def test_the_wavenumber_obeys_the_dispersion_relation(period, depth):
    k = waves.wavenumber(period, depth)
    assert 9.81 * k * np.tanh(k * depth) == pytest.approx((2 * np.pi / period) ** 2, rel=0.016)


@pytest.mark.parametrize(("depth", "crest"), [(np.inf, 10.13), (30.0, 11.30)])
def test_one_wave_in_a_thousand_of_a_10_m_sea(depth, crest):
    """With T01 = 11 s: S = 0.0529, and at 30 m, k = 0.0399 and U = 0.232."""
    seas = waves._Seas(np.array(10.0), np.array(11 / 0.834), depth)
    for law, expected in ((waves.wave_law, 16.90), (waves.crest_law, crest)):
        scale, shape = law(seas)
        assert scale * np.log(1000) ** (1 / shape) == pytest.approx(expected, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("climate", ["temperate", "short storms, seen every 6 hours"])
def test_the_50_year_wave_of_simulated_seas_is_recovered(climate):
    found = planted.recovery(planted.CLIMATES[climate], 20).mean()
    assert abs(found["error"]) < 0.04 and found["covered"] >= 0.85


@pytest.mark.parametrize("buoy", planted.DEPTHS)
def test_the_measured_highest_waves_are_predicted_from_the_sea_states(real_data, buoy):
    table = planted.against_buoy(real_data, buoy)
    assert table["maximum_wave_height"].mean() == pytest.approx(table["measured"].mean(), rel=0.08)


def test_many_storms_give_more_than_the_design_sea_state_alone(sea):
    found = single(sea)
    height, table = found.fitted.estimate(50), found.table()
    count = 3 * 3600 / (0.777 * 6 * height**0.4)
    assert table["maximum_wave_height"][1] > 1.05 * height * (np.log(count) / 2.263) ** (1 / 2.126)
    assert (table["crest_height"] / table["maximum_wave_height"]).between(0.55, 0.65).all()
    assert (table["crest_height_lower"] < table["crest_height"]).all()
    assert (table["crest_height_upper"] > table["crest_height"]).all()


def test_they_follow_a_calibration_and_its_doubt(sea):
    table = single(sea, Factor(1.2, 1.05, 1.37, 0.95, 3)).table()
    raw, calibrated = (table.filter(regex=f"^{p}maximum").to_numpy() for p in ("", "calibrated_"))
    np.testing.assert_allclose(calibrated[:, 0], 1.2 * raw[:, 0], rtol=0.01)
    assert (calibrated[:, 1] < 1.15 * raw[:, 1]).all() and (
        calibrated[:, 2] > 1.2 * raw[:, 2]
    ).all()


def test_shallow_water_raises_the_crest_and_breaking_is_warned_of(sea):
    deep, shelf, shallow = (single(sea, depth=depth) for depth in (None, 40, 15))
    table = deep.table()
    assert shelf.table()["crest_height"][1] > 1.03 * table["crest_height"][1]
    assert "taken as deep" in " ".join(deep.assumptions(table))
    assert list(deep.cautions(table)) == [
        "Individual waves are those of deep water, as no depth was given."
    ]
    assert not list(shelf.cautions(table))
    (caution,) = shallow.cautions(table)
    assert caution.startswith("Breaking would limit") and "in 15 m of water" in caution


def test_any_kind_of_period_gives_the_same_waves_and_none_nearly_so(sea):
    expected, period = single(sea).table(), sea.peak_period
    for name, ratio in (("tz", 0.777), ("mean_period", 0.903)):
        given = {"wave_height": sea.wave_height, "peak_period": (ratio * period).rename(name)}
        np.testing.assert_allclose(single(given).table(), expected, rtol=1e-6)
    guessed = single({"wave_height": sea.wave_height})
    np.testing.assert_allclose(table := guessed.table(), expected, rtol=0.02)
    assert "No period is known" in " ".join(guessed.assumptions(table))


def test_what_cannot_give_them_is_refused(sea):
    heights, on = sea.wave_height, {"individual_waves": True}
    cases = {
        "finer than a day": (daily_maxima(heights)["maximum"], on),
        r"record is of wind_speed \(m s-1\)": (
            heights.rename("wind_speed").assign_attrs(units="m s-1"),
            on,
        ),
        "record is of sea_level": (heights.rename("sea_level"), on),
        "depth applies only": (heights, {"depth": 20}),
        "depth is -3": (heights, on | {"depth": -3}),
        "contours need the period": (heights, {"contours": True}),
    }
    for message, (record, keys) in cases.items():
        with pytest.raises(WaveAtlasError, match=message):
            study_site(record, **keys)

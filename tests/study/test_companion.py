import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support.studies import quiet_study, series, storm_record

from waveatlas import WaveAtlasError, daily_maxima
from waveatlas.study.design.regression import Regression

WAVES = storm_record(years=30)


def wind_of(waves):
    """A power law, but for November, when the wind pays the waves no heed."""
    rng = np.random.default_rng(1)  # not the waves' seed, whose draws peak with them
    law = np.where(waves.time.dt.month == 11, 12, 5 * waves.values**0.7)
    return series(waves.time.values, law * rng.lognormal(0, 0.05, waves.size), "wind", "m s-1")


@pytest.fixture(scope="module")
def study():
    return quiet_study(WAVES, wind=wind_of(WAVES), largest=0)


@pytest.mark.parametrize(("form", "space"), [("linear", np.asarray), ("power", np.log)])
def test_the_line_is_scipys(form, space):
    rng = np.random.default_rng(0)
    height = rng.uniform(2, 8, 25)
    wind = 4 + 2 * height + rng.normal(0, 3, 25)
    regression, line = (
        Regression.fit(form, height, wind),
        stats.linregress(space(height), space(wind)),
    )
    assert (regression.alpha, space(regression.b)) == approx((line.slope, line.intercept))
    assert (regression.correlation, regression.p_value) == approx((line.rvalue, line.pvalue))
    assert 1.9 < regression.delta(0.95) < 2.3  # the range that paper A reports


def test_each_band_holds_what_it_should():
    rng, hits = np.random.default_rng(0), []
    for _ in range(1500):
        height = rng.uniform(2, 6, 12)
        regression = Regression.fit("power", height, 5 * height**0.7 * rng.lognormal(0, 0.2, 12))
        cases = [
            ("mean", 9, 1),
            ("future", 9, rng.lognormal(0, 0.2)),
            ("simplified", 4, rng.lognormal(0, 0.2)),
        ]
        bands = [(regression.band(h, kind, 0.95), 5 * h**0.7 * noise) for kind, h, noise in cases]
        hits.append([lower < wind < upper for (lower, upper), wind in bands])
    assert np.mean(hits, axis=0) == approx(0.95, abs=0.018)


def test_a_calm_is_left_out_of_the_power_law_alone():
    height, wind = np.arange(1.0, 8), np.array([0, 3, 5, 6, 9, 9, 12.0])
    assert [len(Regression.fit(form, height, wind).x) for form in ("linear", "power")] == [7, 6]


def test_the_wind_is_that_at_the_time_of_the_maximum(study):
    pairs = study.tables["wind_pairs"]
    assert pairs["height"].to_numpy() == approx(WAVES.resample(time="MS").max().values)
    assert pairs["wind"].to_numpy() == approx(
        wind_of(WAVES).sel(time=pairs["time"].to_numpy()).values
    )


def test_the_planted_law_gives_the_paired_design_values(study):
    design = study.tables["wind_design"].query("month != 'Nov'")
    assert design["wind_power"].to_numpy() == approx(5 * design["height"] ** 0.7, rel=0.09)
    row = design.query("month == 'Jan' and return_period == 50").squeeze()
    assert row["height"] == study.return_level(50, "Jan").estimate
    assert row["wind"] == row[f"wind_{row['form']}"]
    assert row["error_percent"] == approx(100 * abs(1 - row["wind"] / row["wind_gev"]))
    january = study.tables["wind_regressions"].query("month == 'Jan'")
    assert january.query("chosen")["error_percent"].item() == january["error_percent"].min()


def test_a_month_without_a_relation_says_so_and_pairs_no_wind(study):
    november = study.tables["wind_design"].query("month == 'Nov'")
    assert set(november["form"]) == {"no relation"}
    assert november["wind"].isna().all() and november["wind_gev"].notna().all()
    assert any(text.startswith("In Nov the companion wind shows no") for text in study.warnings)


def test_a_wind_hours_away_is_no_companion():
    wind = wind_of(WAVES)
    wind = wind.where(wind.time.dt.hour != 12)
    pairs = quiet_study(WAVES, wind=wind, largest=0).tables["wind_pairs"]
    assert 280 < len(pairs) < 340 and 12 not in set(pairs["time"].dt.hour)


def test_wind_that_cannot_be_paired_is_refused():
    with pytest.raises(WaveAtlasError, match="24 of the 360 monthly maxima have a wind"):
        quiet_study(WAVES, wind=wind_of(WAVES).sel(time=slice("1990", "1991")), largest=0)
    with pytest.raises(WaveAtlasError, match="finer than a day"):
        quiet_study(daily_maxima(WAVES)["maximum"], wind=wind_of(WAVES), largest=0)

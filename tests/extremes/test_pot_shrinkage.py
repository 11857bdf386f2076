"""Storm peaks by shrinkage, where they are few, and on real coasts. Bounds allow for chance."""

import numpy as np
import pytest
import xarray as xr
from support.atlases import intervals, planted, validation_coasts

from waveatlas import study_site

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")


def scores(case, records):
    return intervals.study(case, records, ["shrinkage"])[0]


def test_the_planted_level_is_that_of_the_annual_maxima_drawn():
    storms, pc = planted.Storms(-0.2, intervals.RATES["rate"]), planted.circulation()[0].pc
    _, maxima = storms.draw(pc, 50, 100, np.random.default_rng(0))
    passed = maxima.groupby("time.year").max() > storms.annual_level(pc, 10)
    assert passed.mean().item() == pytest.approx(0.1, abs=0.013)


@pytest.mark.parametrize(("has_pcs", "years", "bias"), [(0, 12, 10), (0, 30, 4), (1, 12, 10)])
def test_intervals_cover_where_the_season_is_in_the_rate(has_pcs, years, bias):
    found = scores(("pot", bool(has_pcs), years, (-0.2, "rate")), 250)
    assert found["covers"] >= 90 and found["low"] < 4
    assert abs(found["bias"]) < bias and found["failed"] < 2


def test_covariates_do_not_shorten_a_heavy_tail():
    truth, pc = planted.Truth(0.25, planted.LINK), planted.circulation()[0].pc
    daily, _ = truth.draw(pc, 10, 250, np.random.default_rng(0), model="pot")
    with_pcs, without = (
        intervals.levels_of(planted.FITS["pot"](daily, given, method="shrinkage"), given)[0]
        for given in (pc, None)
    )
    assert 0.99 < np.nanmean(with_pcs / without) < 1.08


def test_a_study_with_a_given_threshold_finds_the_level_of_a_seasonal_rate():
    storms, pc = planted.Storms(-0.2, intervals.RATES["rate"], 10), planted.circulation()[0].pc
    rng = np.random.default_rng(0)
    daily = storms.draw(pc, 60, 1, rng)[0].squeeze("site")
    daily = daily.where(daily > storms.calm, rng.uniform(1, storms.calm, daily.size))
    study = study_site(daily, model="pot", method="shrinkage", threshold=storms.calm, largest=0)
    level, truth = study.return_level(50), storms.annual_level(pc, 50)
    assert level.lower < truth < level.upper and level.estimate == pytest.approx(truth, rel=0.06)


@pytest.mark.parametrize("model", ["gev", "pot"])
def test_real_coasts_pass_their_levels_as_often_as_promised(real_data, model):
    daily = xr.load_dataset(real_data / "waverys" / "fifteen-coasts-daily-maxima.nc").wave_height
    table = validation_coasts.exceedances(daily, model, "shrinkage").loc[5:]
    assert (table["years"] == 15 * 29).all()
    assert table["ratio"].between(table["chance, from"], table["to"]).all()

"""Quick versions of the simulation study. Bounds allow about three standard errors of chance."""

import numpy as np
import pandas as pd
import pytest
from support.atlases import intervals, planted, validation

from waveatlas import assess_fits, fit_gev

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("method", ["shrinkage", "stepwise"])
def test_without_a_link_the_tests_hold_their_levels(method):
    cases = [("gev", 30, -0.2, 0.0), ("gev", 15, 0.15, 0.0), ("pot", 30, -0.1, 0.0)]
    table = pd.DataFrame(validation.no_link(200, method, cases))
    assert (table["tested"] >= 98).all()
    assert table["marked"].between(7, 13).all() and (table["p<1%"] < 2).all()
    assert (table["t-test"] > 25).all()
    assert 6 < table["misfit at 10%"].mean() < 14 and 6 < table["lag-1 at 10%"].mean() < 15


def test_power_grows_with_the_link_and_false_discoveries_stay_rare():
    weak, strong = validation.power(160, slopes=(0.2, 0.4), lengths=(30,))
    assert 15 < weak["|PC1|>1"] < 50 < strong["|PC1|>1"]
    for row in (weak, strong):
        assert row["|PC1|>1"] == pytest.approx(row["in theory"], abs=6)
        assert row["false discoveries"] < 10 and 92 < row["within 1.96 se"] < 98


def test_the_bootstrap_of_a_search_covers_where_the_search_drops_a_small_shape():
    (row,) = validation.bootstrap(100, "stepwise", samples=39, cases=[(30, 0.05)])
    assert row["covers"] >= 90


def test_the_bootstrap_of_the_monthly_level_covers():
    truth, pc = planted.Truth(), planted.circulation()[0].pc.sel(mode=[1])
    maxima, _ = truth.draw(pc, 30, 50, np.random.default_rng(0))
    bounds = assess_fits(maxima, maxima, pc, fit_gev(maxima, pc), fit_gev, folds=0, bootstrap=39)
    level = truth.monthly(pc[:12]).isf(1 / 50)[:, None]
    lower, upper = (bounds[f"monthly_return_level_bootstrap_{end}"] for end in ("lower", "upper"))
    assert 0.9 < ((lower <= level) & (level <= upper)).mean() < 0.99


def test_skill_is_positive_only_with_a_link():
    table = pd.DataFrame(validation.skill(30))
    assert ((table["CRPS skill"] > 0) == table["link"]).all()


def test_months_that_missed_their_storm_fail_the_test_of_fit():
    rates = [row["misfit at 10%"] for row in validation.misfit(60)]
    assert rates[0] < 22 and rates[-1] > 60


@pytest.mark.parametrize(
    "case",
    [
        ("gev", False, 30, (0.05, 0.0)),
        ("gev", False, 10, (-0.25, 0.0)),
        ("gev", False, 30, intervals.SEASONAL_SHAPE),
        ("gev", True, 30, (0.25, 0.0)),
        ("pot", True, 10, (0.1, 0.0)),
    ],
    ids=str,
)
def test_intervals_hold_the_50_year_level(case):
    shrinkage, stepwise = intervals.study(case, 250)
    assert 89 < shrinkage["covers"] < 100 and shrinkage["low"] < 10.5
    assert stepwise["covers"] > 85 and stepwise["low"] < 13
    assert max(shrinkage["width"], stepwise["width"]) < 1.5
    assert shrinkage["error / stepwise"] < (1 if case[1] else 1.15)
    assert shrinkage["failed"] < 2

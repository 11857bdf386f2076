"""Contours and the scatter table, in a sea whose storms are known."""

import numpy as np
import pytest
from scipy.stats import norm
from support.atlases import validation_design as planted

from waveatlas.calibration.factor import Factor
from waveatlas.study.design.contours import contour_table, scatter_table

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")


@pytest.fixture(scope="module")
def sea():
    return planted.sea(np.random.default_rng(2), years=30).drop_vars("wave_direction")


@pytest.mark.parametrize("model", ["gev", "pot"])
def test_a_contour_is_closed_and_its_top_is_the_design_condition(sea, model):
    keys = {"model": model, "sectors": None, "return_periods": [1, 50]}
    design = planted.design(sea, Factor(1.2, 1.1, 1.3, 0.95, 6), **keys)
    conditions = design.tables()["design_conditions"].set_index("return_period")
    table = contour_table(design, design.fitted)
    assert set(table["return_period"]) == {1, 50} and table.notna().all(axis=None)
    for period, contour in table.groupby("return_period"):
        names = ["height", "period", "calibrated_height", "calibrated_period"]
        np.testing.assert_allclose(contour[names].iloc[0], contour[names].iloc[-1])
        top = contour.loc[contour["height"].idxmax(), names]
        np.testing.assert_allclose(top, conditions.loc[period, names].astype(float))
        assert (
            planted.possible(contour["height"], contour["period"]) < contour["period"] + 0.01
        ).all()


def test_its_side_lies_as_far_out_in_period_as_its_top_does_in_height(sea):
    design = planted.design(sea, sectors=None, return_periods=[50])
    side = contour_table(design, design.fitted).query("angle == 90").iloc[0]
    assert planted.rate(270, side["height"]) == pytest.approx(2, rel=0.25)  # half of four a year
    true = planted.median_period(270, side["height"]) * np.exp(
        planted.SCATTER * norm.isf(0.0202 / 4)
    )
    assert side["period"] == pytest.approx(true, rel=0.04)


def test_the_scatter_table_shares_out_the_time_however_often_it_was_sampled(sea):
    rough = sea.wave_height.resample(time="D").max().reindex(time=sea.time, method="ffill") > 3
    uneven = sea.isel(time=(rough | (sea.time.dt.hour % 12 == 0)).values)
    table = scatter_table(planted.design(uneven, sectors=None).states)
    assert table["share_of_time"].sum() == pytest.approx(1)
    high = table.query("height_from >= 4 and period_from >= 12")["share_of_time"].sum()
    assert high == pytest.approx(((sea.wave_height >= 4) & (sea.peak_period >= 12)).mean())

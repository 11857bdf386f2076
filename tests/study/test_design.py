"""Levels by sector and the periods that come with them, against planted and real seas."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.atlases import validation_design as planted
from typer.testing import CliRunner

from waveatlas import WaveAtlasError, daily_maxima, study_site
from waveatlas.calibration.factor import Factor
from waveatlas.cli import app
from waveatlas.config.sectors import parse_sectors
from waveatlas.study.data.sea_states import SeaStates
from waveatlas.study.data.site_record import prepare_record
from waveatlas.study.design.design_cautions import of_design
from waveatlas.study.design.regression import Regression
from waveatlas.study.design.steepness import shortest_period
from waveatlas.study.report.figures import design_plots as figures

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")


@pytest.fixture(scope="module")
def sea():
    return planted.sea(np.random.default_rng(1), years=20)


@pytest.fixture(scope="module")
def study(sea):
    return study_site(
        sea.wave_height,
        direction=sea.wave_direction,
        period=sea.peak_period,
        wind=(4 * sea.wave_height**0.75).assign_attrs(units="knots"),
        sectors=4,
        method="shrinkage",
        return_periods=[2, 50],
        seasons=["Nov-Mar"],
        largest=0,
    )


def heights(design, period=50):
    return {one.centre: design.height(period, "year", one)[0].estimate for one in design.sectors}


def cautions(design):
    return "\n".join(of_design(design, design.tables()))


def test_sectors_share_out_the_compass():
    bearings = np.arange(0, 360, 0.25)
    for count in (1, 7, 12, 16):
        assert (sum(sector.holds(bearings) for sector in parse_sectors(count)) == 1).all()
    assert [one.name for one in parse_sectors("4")] == ["315-45", "45-135", "135-225", "225-315"]
    across_north, whole = parse_sectors(["330-20", "0-360"])
    assert across_north.centre == 355
    assert across_north.holds(np.array([329, 330, 0, 19, 20])).tolist() == [0, 1, 1, 1, 0]
    assert whole.holds(bearings).all()


@pytest.mark.parametrize("sectors", [0, 37, True, 2.5, [], "west", "90-90", "0-400", "0-20,5-15"])
def test_what_is_not_a_sector_is_refused(sectors):
    with pytest.raises(WaveAtlasError, match="sector"):
        parse_sectors(sectors)


@pytest.mark.slow
def test_planted_levels_and_periods_are_recovered():
    found = planted.recovery(20)
    assert len(found) == 60
    assert found.groupby("sector")["height_error"].mean().abs().max() < 0.05
    assert found.groupby("sector")["period_error"].mean().abs().max() < 0.02
    assert found[["height_covered", "period_covered"]].mean().min() >= 0.92


def test_time_in_other_directions_is_observed_but_time_without_one_is_not(sea):
    whole = heights(planted.design(sea), 2)
    assert whole[90] == pytest.approx(planted.level(90, 2), rel=0.06)
    # The calm seas of the east, moved elsewhere, leave its storms as frequent as they were.
    moved = sea.assign(wave_direction=sea.wave_direction.where(sea.wave_height > 1.5, 200))
    assert heights(planted.design(moved), 2)[90] == pytest.approx(whole[90], rel=0.02)
    # Two of three winters have no direction, and the west's storms come in winter.
    seen = (sea.time.dt.year % 3 == 0) | sea.time.dt.month.isin(range(4, 10))
    gappy = planted.design(sea.assign(wave_direction=sea.wave_direction.where(seen)))
    fitted = gappy.fitted_sectors[gappy.sectors[0]]
    rate = -np.log1p(-1 / fitted.return_period(6.0))
    assert rate == pytest.approx(planted.rate(270, 6.0), rel=0.35)
    assert "largest storms have no direction" in cautions(gappy)


def test_no_part_exceeds_the_whole_and_a_level_that_is_held_says_so(study, sea):
    table = study.tables["design_conditions"].set_index(["sector", "season", "return_period"])
    for bound in ("height", "height_upper"):
        levels = table[bound].unstack("sector")
        assert not levels.gt(levels["all"], axis=0).any(axis=None)
    assert table.loc[("all", "year", 50), "height"] == study.return_level(50).estimate

    short = planted.design(sea, method="stepwise", terms=["shape"], sectors=["0-360"])
    short._overall[50, "year"] = short.fitted.level(10, range(12))
    level, note = short.height(50, "year", short.sectors[0])
    own = short.fitted_sectors[short.sectors[0]].estimate(50)
    assert level.estimate < own
    assert note == f"held to the all-direction level; its own fit gives {own:.2f} m"


def test_sectors_that_fall_short_of_the_whole_are_not_taken_for_shelter(sea):
    design = planted.design(sea)
    overall = design.height(50, "year", None)[0]
    design._overall[50, "year"] = higher = type(overall)(*(1.4 * np.array(overall)))
    assert "short of the all-direction 50-year level" in cautions(design)
    west = design.tables()["equal_risk"].query("return_period == 50").iloc[0]
    assert west["height"] == higher.estimate
    assert west["note"].startswith("raised to the all-direction level")


def test_a_sector_with_few_storms_borrows_a_cautious_level_and_says_so(sea):
    direction = sea.wave_direction.copy()
    direction[sea.wave_height.argmax("time")] = 180
    design = planted.design(sea.assign(wave_direction=direction), sectors=4, seasons=["Jun-Aug"])
    south, largest = design.sectors[2], float(sea.wave_height.max())
    level, note = design.height(2, "year", south)
    assert note == "too few storms: 0, of 30 needed; a cautious value from 115-245°"
    wider = planted.design(sea.assign(wave_direction=direction), sectors=["115-245"])
    assert level == wider.height(2, "year", wider.sectors[0])[0]
    overall = design.height(20, "year", None)[0].estimate
    level, note = design.height(20, "year", south)  # the record's length
    assert level.estimate == largest < overall and note.endswith("from its largest storm")
    assert "135-225° has no fit (too few storms: 0, of 30 needed), yet has seen" in cautions(design)

    tables = design.tables()
    assert tables["equal_risk"][["height", "period"]].notna().all(axis=None)
    assert set(tables["sectors_combined"]["sectors_combined"]) == {4}
    summer = tables["design_conditions"].query("season == 'Jun-Aug' and direction == 180")
    assert summer["height"].isna().all() and set(summer["note"]) == {"no sea came from this sector"}


def test_the_combined_return_period_is_that_of_the_planted_storms(study):
    combined = study.tables["sectors_combined"].set_index("return_period").loc[50]
    assert combined["combined_return_period"] == pytest.approx(1 / (1 - 0.98**3))
    # The north only ever has the west's storms, so the three sectors count as two.
    assert combined["combined_return_period_shared"] == pytest.approx(1 / (1 - 0.98**2), rel=0.1)
    assert (1 - 1 / combined["equal_risk_return_period"]) ** 3 == pytest.approx(0.98)
    equal = study.tables["equal_risk"].query("return_period == 2").dropna(subset="height")
    rate = sum(map(planted.rate, equal["direction"], equal["height"]))
    assert -np.expm1(-rate) == pytest.approx(0.5, abs=0.15)


def test_period_and_wind_are_those_of_the_sectors_own_storms(study):
    table = study.tables["design_conditions"].query("season == 'year' and return_period == 50")
    for row in table[table["direction"].isin([90, 270])].itertuples():
        true = planted.median_period(row.direction, row.height)
        assert row.period == pytest.approx(true, rel=0.06)
        assert row.wind == pytest.approx(4 * row.height**0.75 * 1852 / 3600)


@pytest.mark.parametrize(
    ("name", "height", "shortest"),
    # 2π H / (g T²) is 1/15 at 8 s, 1/25 from 15 s, and midway at 11.5 s; or 1/10 and 1/15.
    [
        ("peak_period", 3.0, 5.369),
        ("peak_period", 6.662, 8),
        ("peak_period", 11.012, 11.5),
        ("peak_period", 16.0, 16.006),
        ("tz", 5.621, 6),
        ("mean_period", 14.989, 12),
    ],
)
def test_the_limits_of_steepness_are_the_codes(sea, name, height, shortest):
    short = sea.isel(time=slice(400))
    record = prepare_record(short.wave_height)
    states = SeaStates.of(record, None, short.peak_period.rename(name), None)
    assert shortest_period(states, height) == pytest.approx(shortest, abs=0.002)


def test_no_period_is_too_steep_and_one_that_was_raised_is_warned_of(sea):
    assert "too steep" not in cautions(planted.design(sea))
    steep = planted.design(
        sea.assign(peak_period=0.5 * sea.peak_period), Factor(1.2, 1, 2, 0.95, 6)
    )
    assert "would be too steep to exist" in cautions(steep)
    tables = steep.tables()
    for table in (tables["design_conditions"], tables["equal_risk"], tables["period_curves"]):
        for prefix in ("", "calibrated_") if "calibrated_height" in table else ("",):
            height, lower = table[f"{prefix}height"], table[f"{prefix}period_lower"]
            assert (planted.possible(height, lower) < lower + 0.01).all()


def test_few_storms_leave_the_exponent_near_its_prior_and_many_do_not():
    rng = np.random.default_rng(0)

    def exponent(count, true):
        height = rng.uniform(4, 6, count)
        period = 7 * height**true * rng.lognormal(0, 0.2, count)
        return Regression.fit("power", height, period, (0.3, 0.15)).alpha

    assert np.std([exponent(20, 0.3) for _ in range(50)]) < 0.1  # and 0.4 without the prior
    assert exponent(5000, 0.6) == pytest.approx(0.6, abs=0.06)


def test_the_calibrated_period_goes_with_the_calibrated_height(sea):
    tables = planted.design(sea, Factor(1.2, 1.1, 1.3, 0.95, 6)).tables()
    table = tables["design_conditions"].query("direction == 270")
    laws = tables["design_regressions"].query("direction == 270")
    np.testing.assert_allclose(table["calibrated_height"], 1.2 * table["height"])
    longer = table["period"] * 1.2 ** laws["alpha"].item()
    np.testing.assert_allclose(table["calibrated_period"], longer)


def test_directions_are_converted_from_the_convention_that_they_state(sea):
    turned = np.radians((sea.wave_direction + 180) % 360)
    turned.attrs = {"units": "radians", "standard_name": "sea_surface_wave_to_direction"}
    with pytest.warns(match="stated as going to"):
        converted = planted.design(sea.assign(wave_direction=turned))
    assert heights(converted) == pytest.approx(heights(planted.design(sea)))


def test_input_that_cannot_give_design_conditions_is_refused(sea):
    daily = daily_maxima(sea.wave_height)["maximum"]
    elsewhen = sea.peak_period.assign_coords(time=sea.time - np.timedelta64(20_000, "D"))
    cases = {
        "need the direction": (sea.wave_height, {"sectors": 12}),
        "finer than a day": (daily, {"direction": sea.wave_direction}),
        "no value at any time": (sea.wave_height, {"period": elsewhen}),
        "cannot be converted to s": (sea.wave_height, {"period": sea.wave_height}),
    }
    for message, (record, keys) in cases.items():
        with pytest.raises(WaveAtlasError, match=message):
            study_site(record, **keys)


def test_every_form_of_the_study_holds_the_same_conditions(study, tmp_path):
    study.write(tmp_path, figures=False)
    summary = json.loads((tmp_path / "study.json").read_text())
    assert list(summary["sector_return_level"]) == ["0", "90", "180", "270"]
    assert summary["sector_return_level"]["180"] == {"2": None, "50": None}
    with xr.open_dataset(tmp_path / "study.nc") as stored:
        year = stored.sel(return_period=50, season="year")
        east, period = (
            summary["sector_return_level"]["90"]["50"],
            summary["associated_period"]["50"],
        )
        assert year["design_height_upper"].sel(sector="45-135") == east["upper"]
        assert year["design_period_lower"].sel(sector="all") == period["lower"]
        assert year["sector_direction"].sel(sector="45-135") == 90
    assert f"{east['estimate']:.2f} ({east['lower']:.2f}, {east['upper']:.2f})" in str(study)
    polar = figures.sector_levels(study._findings).axes[0]
    assert (polar.get_theta_offset(), polar.get_theta_direction()) == (np.pi / 2, -1)
    bar = polar.patches[1]
    assert (bar.get_center()[0], bar.get_height()) == pytest.approx((np.pi / 2, east["estimate"]))
    assert len(figures.periods(study._findings).axes) == 4
    petals = figures.wave_rose(study._findings).axes[0].patches
    assert sum(petal.get_height() for petal in petals) == pytest.approx(1)
    rose = study.tables["wave_rose"].groupby("direction")["share_of_time"].sum()
    assert rose.sum() == pytest.approx(1)
    assert rose[180] == 0 < rose[0]


def test_the_command_reads_direction_and_period_from_the_records_files(sea, tmp_path):
    table = sea.isel(time=slice(4 * 366 * 8)).to_dataframe()
    table.set_axis(["Hs", "theta", "Tp"], axis=1).round(2).to_csv(tmp_path / "buoy.csv")
    command = ["fit", str(tmp_path / "buoy.csv"), "--method", "shrinkage", "--json"]
    command += ["--sectors", "330-30", "--sectors", "240-300", "--associated-period"]
    with pytest.raises(WaveAtlasError, match=r"no mean wave direction.*--direction-variable"):
        CliRunner().invoke(app, command, catch_exceptions=False)
    done = CliRunner().invoke(app, [*command, "--direction-variable", "theta"])
    summary = json.loads(done.stdout)
    assert list(summary["sector_return_level"]) == ["0", "270"]
    assert 12 < summary["associated_period"]["50"]["estimate"] < 20


@pytest.mark.slow
def test_real_levels_are_passed_and_real_periods_held_as_often_as_stated(real_data):
    seas = planted.real_seas(real_data)
    found = pd.concat({name: planted.hindsight(data) for name, data in seas.items()})
    assert found.groupby(level=0).size().min() >= 5
    assert found["passed"].between(0.3, 0.7).all()  # two standard errors of 30 years
    # A site's sectors share their stormy years, so only the mean of all is much more exact.
    assert found["passed"].mean() == pytest.approx(0.5, abs=0.08)
    assert found["in_range"].mean() == pytest.approx(0.95, abs=0.04)
    assert np.mean([list(planted.left_out(data)) for data in seas.values()]) >= 0.88
    lisbon = planted.design(seas["Lisbon"], return_periods=[2, 50], sectors=12).tables()
    table = lisbon["design_conditions"]
    assert table["period"][0] == pytest.approx(15.6, abs=0.5)
    assert (
        planted.possible(table["height"], table["period_lower"]) < table["period_lower"] + 0.01
    ).all()
    assert table.query("sector == '105-135' and return_period == 50")["height"].item() > 4.8
    assert planted.design(seas["Hossegor"], sectors=None).law("period").alpha > 0.05

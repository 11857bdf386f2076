"""Studies by shrinkage, and the shrinkage interval of a search."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support.studies import buoy, monthly_record, quiet_study, series, storm_record

from waveatlas import daily_maxima, fit_gev, fit_pot, monthly_maxima, return_levels

SHRINK = {"method": "shrinkage", "largest": 0}
MONTHS = pd.date_range("1970-01-01", "2020-12-01", freq="MS")
INDEX = series(MONTHS, np.random.default_rng(0).normal(size=len(MONTHS)), "index", "1")


def annual(fits, covariates=None):
    levels = return_levels(fits, covariates)
    return [levels[f"annual_return_level{end}"].item() for end in ("", "_lower", "_upper")]


@pytest.fixture(scope="module")
def record():
    """With gaps of up to three weeks."""
    whole = storm_record()
    weeks = np.random.default_rng(1).random(whole.size // 56 + 1) > 0.3
    return whole.where(weeks.repeat(56)[: whole.size])


def test_the_study_is_the_grid_fit_of_one_location(record):
    monthly, daily = monthly_maxima(record, min_coverage=0.25), daily_maxima(record).maximum
    assert monthly.coverage.where(monthly.maximum.notnull()).min() < 0.3
    fits = fit_gev(monthly, INDEX, method="shrinkage")
    assert quiet_study(record, INDEX, **SHRINK).return_level(50) == approx(
        annual(fits, INDEX), 1e-5
    )
    fits = fit_pot(daily, INDEX, method="shrinkage")
    study = quiet_study(daily, INDEX, model="pot", threshold_quantile=0.95, **SHRINK)
    assert study.return_level(50) == approx(annual(fits, INDEX), 1e-5)
    assert annual(study.to_dataset(), INDEX) == approx(study.return_level(50))
    rates = study.tables["event_rate"]
    assert rates["model_rate"].sum() == approx(rates["observed_rate"].sum(), rel=0.05)
    cycle = study.tables["through_the_year"]["storms_per_year"]
    assert cycle.mean() == approx(rates["observed_rate"].mean(), rel=0.1)


def test_months_seasons_and_the_year_are_in_order_and_periods_invert_them():
    study = quiet_study(monthly_record(), INDEX, **SHRINK)
    month, season, year = (study.return_level(50, part) for part in ("Jan", "Dec-Feb", "year"))
    assert month.estimate < season.estimate < year.estimate
    assert study.return_period(year.estimate).estimate == approx(50)
    assert study.return_period(year.upper).lower == approx(50, rel=1e-3)
    assert study.return_period(year.lower).upper == approx(50, rel=1e-3)
    assert 5 < study.to_dict()["effective_terms"] < 12


@pytest.mark.parametrize("interval", ["delta", "profile", "bootstrap"])
def test_the_other_intervals_are_near_the_default(interval):
    options = SHRINK | {"return_periods": [50], "seasons": ["year"], "replicates": 200}
    default, other = (
        quiet_study(monthly_record(), interval=kind, **options).return_level(50)
        for kind in (None, interval)
    )
    assert other == approx(default, abs=0.2 * (default.upper - default.lower)) and other != default


def test_a_search_shows_the_shrinkage_level_and_takes_its_interval():
    record = monthly_record()
    searched, shrunk = quiet_study(record), quiet_study(record, **SHRINK).return_level(50)
    result = searched.to_dict()
    assert result["interval"] == "shrinkage" and "by shrinkage" in str(searched)
    assert result["shrinkage_annual_return_level"]["50"] == approx(shrunk._asdict())
    assert searched.return_level(50)[1:] == approx(shrunk[1:])
    estimate, lower, upper = quiet_study(record, interval="delta").return_level(50)
    assert estimate == searched.return_level(50).estimate == approx((lower + upper) / 2)


@pytest.mark.parametrize(
    ("record", "options"),
    [
        (monthly_record()[::12], {"trend": "linear"}),
        (storm_record(), {"model": "pot", "timing": "instant", "trend": "exponential"}),
        (storm_record(), {"wind": 4 * storm_record() ** 0.5, "windows": [(1990, 1999)]}),
    ],
)
@pytest.mark.slow
def test_every_kind_of_study_is_written(record, options, tmp_path):
    study = quiet_study(record, method="shrinkage", heights=[6], **options)
    study.write(tmp_path, figures="wind" not in options)
    assert study.status == 0 and "by shrinkage" in (tmp_path / "study.txt").read_text()


def test_ivan_is_in_the_fit_at_42040_and_still_governs(real_data):
    study = quiet_study(buoy(real_data, 42040), method="shrinkage", events={"Ivan": "2004-09-16"})
    assert sorted(study.tables["sample"]["value"])[-2:] == approx([15.96, 16.91])
    assert study.return_level(50).estimate > 16.91
    assert any("governs" in text and "Ivan" in text for text in study.warnings)


def test_the_grid_and_the_study_agree_on_the_peaks_of_44005(real_data):
    daily = daily_maxima(buoy(real_data, 44005)).maximum
    fits = fit_pot(daily, method="shrinkage")
    study = quiet_study(daily, model="pot", threshold=fits.threshold.item(), **SHRINK)
    assert fits.n_peaks == study.to_dict()["n_peaks"] == 340
    assert study.return_level(50) == approx(annual(fits), rel=1e-5)

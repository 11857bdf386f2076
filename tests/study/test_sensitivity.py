import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support.studies import monthly_record, quiet_study, series, storm_record

RECORD = storm_record()
FIXED = {"terms": "10.10.1.00", "return_periods": [50]}


def with_storm(time="2001-01-15 06:00", height=25):
    record = RECORD.copy()
    record.loc[time] = height
    return record


def cases(study):
    return study.tables["sensitivity"].set_index("case")


@pytest.mark.parametrize("options", [{}, {"model": "pot", "threshold": 4.5}])
def test_without_a_planted_storm_the_level_is_that_of_the_plain_record(options):
    plain = quiet_study(RECORD, **FIXED, **options)
    study = quiet_study(with_storm(), events={"Odd": "2001-01-17"}, **FIXED, **options)
    assert cases(study).loc["without Odd", "storm_peak"] == 25
    assert cases(study).loc["without Odd", "estimate"] == approx(
        plain.return_level(50).estimate, abs=0.02
    )
    assert len(cases(study)) == 4  # it is one of the three largest, and is not counted twice
    assert any(text.startswith("One storm governs") and "Odd" in text for text in study.warnings)
    assert plain.warnings == []


def test_a_storm_in_a_month_with_a_gap_is_reported_and_put_back():
    record = with_storm("2001-01-10 06:00", 14)
    record.loc["2001-01-11":"2001-01-31"] = np.nan
    study = quiet_study(record, **FIXED)
    kept = quiet_study(record, min_coverage=0.3, **FIXED)
    assert cases(study).loc["with 2001-01-10", "estimate"] == approx(kept.return_level(50).estimate)
    assert any("only 32% of its month" in text for text in study.warnings)


@pytest.mark.parametrize("options", [{}, {"model": "pot", "threshold": 4.2}])
def test_a_window_is_the_study_of_those_years_alone(options):
    study = quiet_study(RECORD, windows=[(1995, 2006), (2008, 2009)], largest=0, **options)
    alone = quiet_study(RECORD.sel(time=slice("1995", "2006")), largest=0, **options)
    at_50 = cases(study).query("return_period == 50")
    assert at_50.loc["1995-2006 only", "reselected"] == approx(alone.return_level(50).estimate)
    assert at_50.loc["2008-2009 only", "status"] == "too_few_data"
    assert np.isnan(at_50.loc["2008-2009 only", "estimate"])


def test_a_return_period_far_beyond_the_record_is_warned_of():
    study = quiet_study(monthly_record(months=120), return_periods=[40, 41, 1000], largest=0)
    assert any(text.startswith("A return period of 41 or 1000 years") for text in study.warnings)


def test_a_tail_too_short_for_the_largest_storm_is_warned_of():
    study = quiet_study(with_storm(height=16), terms="10.10.0.00", largest=0)
    assert any("tail may be too short" in text and "16.00 m" in text for text in study.warnings)


def test_a_model_that_ignores_the_seasons_is_warned_of():
    study = quiet_study(monthly_record(), harmonics=0, largest=0)
    assert any(text.startswith("Successive events are correlated") for text in study.warnings)


def test_storms_that_govern_share_one_warning():
    record = with_storm()
    record.loc["2005-02-10 06:00"] = 24
    warnings = quiet_study(record, **FIXED).warnings
    (governs,) = [text for text in warnings if "governs" in text]
    assert "2001-01-15" in governs and "2005-02-10" in governs


def test_a_light_storm_that_tips_the_selection_does_not_govern():
    record = storm_record(40).resample(time="MS").max()
    study = quiet_study(record[record.time.dt.month < 3], return_periods=[50])
    assert cases(study)["change"].min() > -0.15
    assert not any("governs" in text for text in study.warnings)
    (close,) = [text for text in study.warnings if text.startswith("The choice of terms")]
    assert f"{cases(study)['reselected'].min():.2f} m" in close


@pytest.mark.parametrize(
    ("waits", "remedy"), [([19, 20, 21], "higher threshold"), ([4, 4, 4, 68], "longer separation")]
)
def test_the_remedy_suits_the_way_that_storm_times_depart_from_poisson(waits, remedy):
    rng = np.random.default_rng(0)
    values = rng.uniform(1, 2, 3000)
    days = np.cumsum(np.resize(waits, 140))
    values[days] = 3 + rng.exponential(size=days.size)
    record = series(pd.date_range("2000", periods=values.size), values)
    study = quiet_study(record, model="pot", threshold=3, harmonics=0, largest=0)
    assert any("Poisson" in text and remedy in text for text in study.warnings)

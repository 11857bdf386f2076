import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support.studies import quiet_study, series, storm_record

from waveatlas import daily_maxima, fit_gev, monthly_maxima
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import Terms
from waveatlas.sampling.calendars import season_of
from waveatlas.study.chromosomes import chromosome, named_terms
from waveatlas.study.data.site_record import prepare_record
from waveatlas.study.data.site_sample import sample_maxima, sample_peaks
from waveatlas.study.options import months_in

RECORD = storm_record()
MENDEZ = Specification(model="pot", block="year", timing="instant", separation_days=3)


def calm_year(**storms):
    record = series(pd.date_range("2001-01-01", "2001-12-31 23:00", freq="h"), np.ones(8760))
    for time, height in storms.items():
        record.loc[time] = height
    return record


def test_exceedances_closer_than_the_separation_are_one_storm():
    storms = {"2001-02-01 00:00": 6, "2001-02-03 23:00": 7, "2001-02-06 23:00": 5.5}
    sample = sample_peaks(prepare_record(calm_year(**storms)), None, 5.0, MENDEZ)
    assert sample.value.tolist() == [7, 5.5]
    assert sample.instant.tolist() == [31 + 2, 31 + 5]


def test_exposure_leaves_out_gaps_and_thin_days_but_not_a_storms_day():
    record = calm_year(**{"2001-09-16 01:00": 9})
    record.loc["2001-03-01 02:00":"2001-03-31 23:00"] = np.nan
    record.loc["2001-09-16 02:00":"2001-09-16 23:00"] = np.nan
    sample = sample_peaks(prepare_record(record), None, 5.0, MENDEZ)
    rows, _ = sample.likelihood_rows(Terms())
    assert rows.exposure.sum() == approx((365 - 31) / 365.25)
    assert sample.value.tolist() == [9]
    assert sample.years_observed == approx([1, 1, 0, *[1] * 9])


def test_the_two_time_conventions():
    record = prepare_record(calm_year(**{"2001-01-30 12:00": 4}))
    assert sample_maxima(record, None, 0.6, Specification()).instants.season[0] == 0.5 / 12
    assert sample_maxima(record, None, 0.6, Specification(timing="instant")).instants.season[
        0
    ] == approx(29.5 / 365)


def test_the_study_and_the_grid_fit_alike_from_any_reduction_of_a_record_with_gaps():
    record = RECORD.where(np.random.default_rng(0).random(RECORD.size) > 0.38)
    daily, monthly = daily_maxima(record), monthly_maxima(record)
    grid = fit_gev(monthly["maximum"], search="exhaustive")
    assert 100 < grid["n_maxima"] < 230
    for study in (
        quiet_study(record, largest=0),
        quiet_study(daily["maximum"], coverage=daily["coverage"], largest=0),
        quiet_study(monthly["maximum"], largest=0),
    ):
        assert study.to_dataset()["coefficient"].values == approx(grid["coefficient"].values)


def test_months_without_a_covariate_are_left_out_with_a_warning():
    months = pd.date_range("1992-01-01", "2020-12-01", freq="MS")
    index = series(months, np.random.default_rng(0).normal(size=len(months)), "mine", "1")
    study = quiet_study(RECORD, [index], largest=0)
    assert "24 of 240 monthly maxima were left out for lack of a covariate." in study.warnings
    stored = study.to_dataset()["covariates"]
    assert stored.sel(mode="mine").values == approx(index.sel(time=slice("1992", "2009")).values)


def test_a_model_calendar_is_studied():
    time = xr.date_range("2001", "2013", freq="12h", calendar="360_day", inclusive="left")
    study = quiet_study(series(time, np.random.default_rng(0).gumbel(size=len(time))), terms=[])
    assert study.to_dict()["n_maxima"] == 144
    assert study.return_level(10).estimate == approx(np.log(720) + 2.25, abs=0.7)


@given(st.datetimes(pd.Timestamp("1700"), pd.Timestamp("2200")))
def test_the_season_is_a_fraction_of_the_year(moment):
    season = season_of(np.array([moment], "datetime64[s]"))[0]
    assert 0 <= season < 1
    assert season == approx((moment.timetuple().tm_yday - 0.5) / 365.25, abs=1.3 / 365)


@given(st.data(), st.integers(0, 3), st.sampled_from([None, "linear", "exponential_quadratic"]))
def test_a_chromosome_names_the_model_that_it_came_from(data, harmonics, trend):
    terms = Terms(harmonics, data.draw(st.sampled_from([(), ("a", "b")])), trend=trend)
    selected = terms.mask(data.draw(st.sets(st.sampled_from(terms.names))))
    assert (terms.mask(named_terms(chromosome(terms, selected), terms)) == selected).all()


@pytest.mark.parametrize(
    ("text", "months"),
    [("Nov-Feb", (10, 11, 0, 1)), ("march", (2,)), ("6-08", (5, 6, 7)), ("Jul - Jul", (6,))],
)
def test_seasons_are_read(text, months):
    assert months_in(text) == months


def test_monthly_maxima_with_their_own_dates_can_be_placed_at_their_instants():
    options = {"timing": "instant", "terms": "10.10.1.00", "largest": 0}
    values = RECORD.to_series()
    dated = RECORD.sel(time=values.groupby(values.index.to_period("M")).idxmax().to_numpy())
    expected = quiet_study(RECORD, **options).return_level(50)
    assert quiet_study(dated, **options).return_level(50) == approx(expected)


@pytest.mark.parametrize("method", ["stepwise", "shrinkage"])
def test_years_read_twice_a_day_count_in_full_beside_3_hourly_ones(method):
    early = RECORD.time.dt.year < 2002
    mixed = RECORD[~early | (RECORD.time.dt.hour % 12 == 0)]
    study = quiet_study(mixed, model="pot", method=method, threshold=4, terms=["shape"], largest=0)
    assert study.to_dict()["years_observed"] == approx(20, abs=0.01)

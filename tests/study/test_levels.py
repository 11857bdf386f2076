"""A study's levels and comparisons, against SciPy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, optimize, stats
from support.studies import monthly_record, quiet_study, scipy_gev, series, storm_record

from waveatlas import return_levels
from waveatlas.study.tables.thresholds import pareto_l_kurtosis

MID_MONTHS = (np.arange(12) + 0.5) / 12
RECORD = monthly_record()
IDENTITY = {"scale_link": "identity", "largest": 0}


@pytest.fixture(scope="module")
def study():
    return quiet_study(RECORD, heights=[7], seasons=["Nov-Mar"], **IDENTITY)


@pytest.fixture(scope="module")
def peaks():
    return quiet_study(storm_record(), model="pot", terms="10.00.1.00", **IDENTITY)


@pytest.mark.parametrize(
    ("stretch", "months"), [("year", range(12)), ("Nov-Mar", [10, 11, 0, 1, 2]), ("Jul", [6])]
)
def test_a_level_has_its_chance_of_being_exceeded(study, stretch, months):
    gev = scipy_gev(study.to_dict()["coefficients"], MID_MONTHS[list(months)])
    assert gev.cdf(study.return_level(50, stretch).estimate).prod() == approx(0.98)


@given(period=st.floats(1.1, 1e4), stretch=st.sampled_from(["year", "Dec-Feb", "Aug"]))
def test_the_return_period_inverts_the_level(study, period, stretch):
    level = study.return_level(period, stretch)
    found = study.return_period(level.estimate, stretch)
    assert level.lower < level.estimate < level.upper
    assert found.lower < found.estimate == approx(period, rel=1e-6) and found.estimate < found.upper


def test_the_default_interval_of_a_return_period_inverts_that_of_the_level(study):
    period = study.return_period(7)
    assert study.return_level(period.lower).upper == approx(7, rel=0.005)
    assert study.return_level(period.upper).lower == approx(7, rel=0.005)


def test_the_delta_interval_of_a_return_period_is_that_of_simulated_coefficients():
    study = quiet_study(RECORD, interval="delta", **IDENTITY)
    fits, rng = study.to_dataset(), np.random.default_rng(0)
    draws = rng.multivariate_normal(fits["coefficient"], fits["covariance"], 1000)
    named = (dict(zip(fits["term"].values, draw, strict=True)) for draw in draws)
    periods = [1 / (1 - scipy_gev(draw, MID_MONTHS).cdf(7).prod()) for draw in named]
    assert study.return_period(7)[1:] == approx(np.quantile(periods, [0.025, 0.975]), rel=0.12)


def test_a_height_above_a_bounded_tail_never_comes(study):
    assert study.return_period(40).estimate == np.inf


def test_the_level_at_an_instant(study):
    gev = scipy_gev(study.to_dict()["coefficients"], 31.5 / 365)
    assert study.instant_level(20, "2001-02-01T12:00").estimate == approx(gev.isf(1 / 20))


def test_a_pot_level_integrates_the_annual_rate_over_the_year(peaks):
    coefficients, level = peaks.to_dict()["coefficients"], peaks.return_level(50).estimate
    rate, _ = integrate.quad(lambda season: -scipy_gev(coefficients, season).logcdf(level), 0, 1)
    assert np.exp(-rate) == approx(0.98, abs=1e-6)


def test_a_pot_study_says_nothing_below_its_threshold(peaks):
    assert np.isnan(peaks.return_level(2, "Jul")).all()
    assert np.isnan(peaks.return_period(peaks.to_dict()["threshold"] - 0.1)).all()


def test_the_default_threshold_and_separation_are_mendezs(peaks):
    assert peaks.to_dict()["threshold"] == approx(np.quantile(storm_record(), 0.995))
    assert peaks.tables["sample"]["time"].diff().min() >= pd.Timedelta(days=3)


def test_l_moments():
    values = stats.genpareto.rvs(0.1, size=50_000, random_state=0)
    skewness, kurtosis = stats.lmoment(values, [3, 4])
    assert kurtosis == approx(pareto_l_kurtosis(skewness), abs=0.005)


def test_the_comparisons_match_scipys_fits():
    study = quiet_study(RECORD, interval="delta", **IDENTITY)  # as the comparisons have

    def fitted(values):
        return stats.genextreme(*stats.genextreme.fit(values, 0.1, loc=values.mean()))

    by_year = RECORD.values.reshape(-1, 12)
    months = [fitted(column) for column in by_year.T]
    levels = study.tables["comparison"].query("return_period == 50").set_index("analysis")
    assert levels["estimate"].drop("selected").to_dict() == approx(
        {
            "stationary": fitted(RECORD.values).ppf(0.98 ** (1 / 12)),
            "month by month": optimize.brentq(
                lambda height: np.prod([month.cdf(height) for month in months]) - 0.98, 5, 20
            ),
            "annual maxima": fitted(by_year.max(axis=1)).ppf(0.98),
        },
        abs=0.005,
    )
    width = levels["upper"] - levels["lower"]
    assert width["selected"] < min(width["month by month"], width["annual maxima"])
    assert levels["aic"].idxmin() == "annual maxima"  # of another sample
    assert levels["aic"].drop("annual maxima").idxmin() == "selected"


def test_a_year_that_missed_its_winter_has_no_annual_maximum():
    year, month = RECORD.time.dt.year, RECORD.time.dt.month
    gaps = ((year == 1990) & month.isin([1, 2, 11, 12])) | (
        (year == 1995) & month.isin([5, 6, 7, 8, 9])
    )
    table = quiet_study(RECORD.where(~gaps), **IDENTITY).tables["comparison"]
    assert set(table.query("analysis == 'annual maxima'")["size"]) == {39}


def test_the_path_holds_each_models_own_fit(study):
    path = study.tables["selection"]
    assert path["chromosome"].iloc[[0, -1]].tolist() == ["00.00.0.00", "10.10.1.00"]
    assert path["aic"].is_monotonic_decreasing
    for _, step in path.iterrows():
        gev = scipy_gev(step.dropna().to_dict(), (RECORD.time.dt.month.values - 0.5) / 12)
        assert gev.logpdf(RECORD.values).sum() == approx(step["loglik"])


def test_gumbel_residuals(study):
    gev = scipy_gev(study.to_dict()["coefficients"], (RECORD.time.dt.month.values - 0.5) / 12)
    plot = study.tables["residuals"]
    assert plot["model_probability"].to_numpy() == approx(np.sort(gev.cdf(RECORD.values)))
    assert plot["expected_residual"].to_numpy() == approx(
        stats.gumbel_r.ppf(np.arange(1, 481) / 481)
    )


@pytest.mark.parametrize("trend", ["linear", "exponential"])
def test_a_trend_and_a_covariate_are_found_and_move_the_level(trend):
    index = series(RECORD.time.values, np.random.default_rng(1).normal(size=480), "index", "1")
    years = np.arange(480) / 12
    grown = RECORD + 0.03 * years if trend == "linear" else RECORD * np.exp(0.008 * years)
    study = quiet_study(grown + 0.4 * index, index, trend=trend, year=2000, **IDENTITY)
    result = study.to_dict()
    for term, truth in {
        "location_index": 0.4,
        "location_trend": 0.03 if trend == "linear" else 0.008,
    }.items():
        assert abs(result["coefficients"][term] - truth) < 3 * result["standard_errors"][term]
    by_year = study.tables["annual_by_year"].query("return_period == 50").set_index("year")
    assert by_year["estimate"].is_monotonic_increasing
    assert by_year.loc[2000, "estimate"] == approx(study.return_level(50).estimate)
    high, low = (study.instant_level(50, "2000-01-15", {"index": x}).estimate for x in (1, -1))
    assert high - low == approx(0.8, abs=0.4)
    assert any("those of 2000" in text for text in study.warnings)

    fits = study.to_dataset()
    again = return_levels(fits, fits["covariates"], year=2000)["annual_return_level"]
    assert again.item() == approx(study.return_level(50).estimate)


@pytest.mark.parametrize("model", ["gev", "pot"])
@pytest.mark.slow
def test_the_bootstrap_is_seeded_and_near_the_profile(model):
    options = {"model": model, "terms": "10.00.1.00", "return_periods": [20], "largest": 0}
    record = storm_record()
    profile = quiet_study(record, interval="profile", **options).return_level(20)
    first, second, other = (
        quiet_study(
            record, interval="bootstrap", replicates=200, seed=seed, **options
        ).return_level(20)
        for seed in (0, 0, 1)
    )
    assert first == second != other
    assert first == approx(profile, abs=0.2 * (profile.upper - profile.lower))

"""Records drawn from the papers' fitted models give those models back."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats
from support.studies import (
    GIJON,
    GPD_P4,
    P4_THRESHOLD,
    SPANISH_BUOYS,
    harmonic,
    monthly_record,
    p4_record,
    quiet_study,
    scipy_gev,
)

from waveatlas.study.data.site_covariates import join_covariates
from waveatlas.study.data.site_record import prepare_record
from waveatlas.study.data.site_sample import draw_sample
from waveatlas.study.site_fit import select_model


def refits(study, values):
    """The study's model fitted to other values at the same times, without all its tables."""
    sample, options = study._findings.sample, study._findings.options
    return [select_model(replace(sample, value=v), None, options.specification) for v in values]


def check_scores(fits, truth):
    """Check the estimates against their own standard errors, and return those."""
    estimates = np.array([fit.solution.model.coefficient[fit.solution.selected] for fit in fits])
    errors = np.array([fit.solution.standard_error[fit.solution.selected] for fit in fits])
    scores = (estimates - [truth[name] for name in fits[0].selected]) / errors
    bias = 0.4  # standard errors: what maximum likelihood has in samples as small as the papers'
    assert np.abs(scores.mean(axis=0)).max() < bias + 3 / np.sqrt(len(fits))
    assert 0.9 < np.mean(np.abs(scores) < 1.96) < 0.98
    return errors


@pytest.mark.parametrize("name", SPANISH_BUOYS)
def test_menendez_table_3(name):
    months, chromosome, truth, published_errors = SPANISH_BUOYS[name]
    record = monthly_record(truth, months)
    study = quiet_study(record, terms=chromosome, scale_link="identity", largest=0)
    result = study.to_dict()
    assert list(result["coefficients"]) == list(truth)
    for term, value in truth.items():
        assert abs(result["coefficients"][term] - value) < 3 * result["standard_errors"][term]

    gev = scipy_gev(truth, (record.time.dt.month.values - 0.5) / 12)
    fits = [fit for fit in refits(study, gev.rvs((200, months), random_state=1)) if fit.ok]
    assert len(fits) > 180
    errors = check_scores(fits, truth)
    rank = (errors < list(published_errors.values())).mean(axis=0)
    assert 0.025 < rank.min() <= rank.max() < 0.975  # the paper's errors are like those simulated


@pytest.mark.parametrize("name", SPANISH_BUOYS)
def test_the_search_finds_each_buoys_chromosome_in_a_long_record(name):
    _, chromosome, truth, _ = SPANISH_BUOYS[name]
    record = monthly_record(truth, 3000)
    study = quiet_study(record, scale_link="identity", criterion="bic", largest=0)
    assert study.to_dict()["chromosome"] == chromosome


@pytest.fixture(scope="module")
def p4_study():
    options = {"threshold": P4_THRESHOLD, "separation_days": 0, "scale_link": "identity"}
    return quiet_study(
        *p4_record(0), model="pot", trend="exponential", terms=list(GPD_P4), **options
    )


@pytest.mark.slow
def test_mendez_gpd_p4(p4_study):
    growth = np.exp(GPD_P4["location_trend"] * 28.5)  # from the paper's origin to mid-2004
    seasonal = ("location", "location_cos", "location_sin")
    truth = {k: v * (growth if k.rstrip("12") in seasonal else 1) for k, v in GPD_P4.items()}
    result = p4_study.to_dict()
    for term, value in truth.items():
        assert abs(result["coefficients"][term] - value) < 3 * result["standard_errors"][term]

    options, fits = p4_study._findings.options, []
    for seed in range(1, 41):
        values, indices = p4_record(seed)
        record = prepare_record(values)
        covariates = join_covariates(indices, record)
        sample = draw_sample(record, covariates, options)
        fits.append(select_model(sample, covariates, options.specification))
    assert all(fit.ok for fit in fits)
    check_scores(fits, truth)


def test_the_log_likelihood_is_mendezs_equation_7(p4_study):
    values, indices = p4_record(0)
    values = values.dropna("time")
    fit, time = p4_study.to_dict()["coefficients"], values.indexes["time"]
    season = (time.day_of_year.to_numpy() - 0.5) / (365 + time.is_leap_year)
    growth = np.exp(fit["location_trend"] * (time.year.to_numpy() + season - 2004.5))
    monthly = indices.sel(time=time, method="ffill").values
    location = harmonic(fit, "location", season) * growth
    location += monthly @ [fit["location_SOI"], fit["location_PNA"]]
    scale = np.maximum(fit["scale"] + fit["shape"] * (P4_THRESHOLD - location), 0)
    rate, storm = (scale / fit["scale"]) ** (-1 / fit["shape"]), values.values > P4_THRESHOLD
    excess = stats.genpareto.logpdf(values[storm], fit["shape"], P4_THRESHOLD, scale[storm])
    expected = np.log(rate[storm]).sum() + excess.sum() - rate.sum() / 365.25
    assert p4_study.to_dict()["loglik"] == approx(expected, abs=1e-6)


def test_nested_models_are_tested_as_in_mendez_table_1(p4_study):
    table = p4_study.tables["nested_models"].set_index("model")
    assert table["parameters"].iloc[:6].tolist() == [3, 4, 8, 6, 10, 12]  # GPD-P0 to P5
    tested = table[table["against"] != ""]
    simpler = table.loc[tested["against"]]
    deviance = 2 * (tested["loglik"].to_numpy() - simpler["loglik"].to_numpy())
    extra = tested["parameters"].to_numpy() - simpler["parameters"].to_numpy()
    assert tested["p_value"].to_numpy() == approx(stats.chi2.sf(deviance, extra))
    assert table.loc[["seasons", "seasons and indices"], "p_value"].max() < 0.01
    assert table.loc["seasonal scale", "p_value"] > 0.01


def test_z_and_w_are_standard_exponential_across_gaps(p4_study):
    events = p4_study.tables["sample"]
    for statistic in ("z", "w"):
        assert stats.kstest(events[statistic], "expon").pvalue > 0.05
    tests = p4_study.tables["fit_tests"].set_index("subject")
    exact = stats.kstest(events["z"], "expon")
    assert tests.loc["storm times", "statistic"] == approx(exact.statistic)
    assert tests.loc["storm times", "p_value"] == approx(exact.pvalue, abs=0.02)
    rates = p4_study.tables["event_rate"]
    expected = (rates["model_rate"] * rates["days_observed"]).sum() / 365.25
    assert expected == approx(len(events), rel=0.01)


@pytest.mark.slow
def test_intervals_cover_the_true_annual_level():
    record = monthly_record(months=360)
    year = scipy_gev(GIJON, (np.arange(12) + 0.5) / 12)
    truth = optimize.brentq(lambda height: year.cdf(height).prod() - 0.98, 5, 12)
    study = quiet_study(
        record,
        terms="10.10.1.00",
        scale_link="identity",
        interval="profile",
        return_periods=[50],
        largest=0,
    )
    gev = scipy_gev(GIJON, (record.time.dt.month.values - 0.5) / 12)
    fits = refits(study, gev.rvs((150, 360), random_state=2))
    profile = pd.DataFrame(fit.with_interval_of(study._findings.options).level(50) for fit in fits)
    delta = np.array([fit.level(50)[1:] for fit in fits])
    assert 0.9 < ((profile["lower"] < truth) & (truth < profile["upper"])).mean() < 0.99
    assert 0.86 < ((delta[:, 0] < truth) & (truth < delta[:, 1])).mean() < 0.99

"""Values from the papers, from R, and from a separate implementation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support.studies import GIJON, buoy, quiet_study, series

from waveatlas import read_index, read_record
from waveatlas.extremes.climate import Climate
from waveatlas.extremes.estimators import fit_sample
from waveatlas.extremes.model import Model
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import Terms
from waveatlas.study.options import months_in
from waveatlas.study.tables.thresholds import fit_pareto


@pytest.mark.parametrize(("stretch", "period"), [("year", 30.9), ("Jan", 78.9), ("Dec", 105.7)])
def test_gijon_reaches_8_m_as_often_as_menendez_found(stretch, period):
    terms = Terms(scale_link="identity")
    model = Model(terms, np.array([GIJON.get(name, 0) for name in terms.names]), np.eye(15))
    climate = Climate.of(Specification(terms, timing="instant"), None, np.ones(12))
    basis, weights = climate.stretch(terms, months_in(stretch))
    assert model.return_period(basis, weights, 8.0) == approx(period, abs=0.05)
    assert model.level(basis, weights, period).value == approx(8, abs=0.001)


def test_port_pirie(real_data):
    record = read_record(real_data / "textbook/portpirie.csv", variable="SeaLevel")
    study = quiet_study(record, terms="shape", scale_link="identity", interval="profile")
    result = study.to_dict()
    assert (result["n_maxima"], result["block"]) == (65, "year")
    assert list(result["coefficients"].values()) == approx([3.87475, 0.19805, -0.0501], abs=2e-5)
    assert list(result["standard_errors"].values()) == approx([0.02793, 0.02025, 0.0983], abs=5e-5)
    assert result["loglik"] == approx(4.339058, abs=1e-6)
    assert study.return_level(100) == approx((4.688, 4.490, 5.261), abs=6e-4)


def test_fremantle_with_a_trend_and_the_soi(real_data):
    path = real_data / "textbook/fremantle.csv"
    result = quiet_study(
        read_record(path, variable="SeaLevel"),
        read_index(path, name="SOI"),
        trend="linear",
        scale_link="identity",
        terms=["location_trend", "location_SOI", "shape"],
    ).to_dict()
    location, trend, soi, scale, shape = result["coefficients"].values()
    in_1896 = location + trend * (1896 - result["trend_origin"])
    assert trend == approx(0.002114, abs=1e-6)
    assert (in_1896, soi, scale, shape) == approx((1.3822, 0.05452, 0.12074, -0.1500), abs=6e-5)
    assert result["loglik"] == approx(53.898750, abs=1e-6)


def test_rain_over_30_mm(real_data):
    rain = pd.read_csv(real_data / "textbook/rain.csv")["rain_mm"].to_numpy()
    excess = rain[rain > 30] - 30
    fit = fit_pareto(excess)
    assert fit.model.coefficient[1:] == approx([7.4403, 0.1845], abs=1e-4)
    assert fit.standard_error[1:] == approx([0.9585, 0.1012], abs=1e-4)
    # At one event a block, the Poisson part of the log-likelihood is minus the count.
    assert -(fit.loglik + len(excess)) == approx(485.093721, abs=1e-5)

    record = series(pd.date_range("1914-01-01", periods=len(rain)), rain, "rain", "mm")
    study = quiet_study(record, model="pot", threshold=30, separation_days=0, terms="shape")
    location, log_scale, shape = study.to_dict()["coefficients"].values()
    assert (np.exp(log_scale) + shape * (30 - location), shape) == approx(
        (7.4403, 0.1845), abs=1e-4
    )
    row = study.tables["thresholds"].query("threshold == 30").squeeze()
    assert (row["storms"], row["scale"]) == approx((152, 7.4403), abs=1e-4)


def test_fort_collins_point_process(real_data):
    table = pd.read_csv(real_data / "textbook/fort.csv")
    record = series(pd.to_datetime(table[["year", "month", "day"]]).to_numpy(), table["Prec"])
    options = {"threshold": 0.395, "separation_days": 0, "harmonics": 1, "largest": 0}
    fitted = quiet_study(record, model="pot", terms="1.1.1.0", **options)._findings.fitted
    expected = [1.2808, -0.8041, -0.0933, -0.8475, -0.6005, -0.1296, 0.1815]
    # The study places a day at its noon, and R at its end: half a day of phase.
    assert fitted.model.coefficient[:7] == approx(expected, abs=0.008)

    as_in_r = fitted.sample.instants._replace(season=table["tobs"].to_numpy() / 365.25)
    refitted = fit_sample(replace(fitted.sample, instants=as_in_r), fitted.specification)
    assert refitted.model.coefficient[:7] == approx(expected, abs=2e-4)


@pytest.mark.slow
def test_buoy_44005(real_data):
    result = quiet_study(buoy(real_data, 44005)).to_dict()
    assert (result["status"], result["n_maxima"], result["rejected_model"]) == (0, 378, None)
    assert result["aic"] == approx(1093.82, abs=0.005)
    assert result["annual_return_level"]["50"]["estimate"] == approx(12.04, abs=0.005)


@pytest.fixture(scope="module")
def gulf(real_data):
    events = {"Ivan": "2004-09-16", "Katrina": "2005-08-29"}
    wind = buoy(real_data, 42040, "wind_speed")
    return {
        model: quiet_study(buoy(real_data, 42040), model=model, events=events, wind=wind)
        for model in ("gev", "pot")
    }


@pytest.mark.slow
def test_buoy_42040_reports_its_rejected_heavy_tail(gulf):
    result = gulf["gev"].to_dict()
    assert (result["status"], result["n_maxima"]) == (0, 220)
    assert result["aic"] == approx(539.25, abs=0.005)
    assert result["annual_return_level"]["50"]["estimate"] == approx(14.2, abs=0.05)
    assert result["rejected_model"]["largest_shape"] == approx(1.09, abs=0.005)
    assert result["rejected_model"]["annual_return_level"]["50"] == approx(63, abs=0.5)
    assert any("heavy-tailed" in text and "rejected" in text for text in result["warnings"])


@pytest.mark.slow
def test_buoy_42040_reports_the_weight_of_ivan_and_katrina(gulf):
    change = {
        model: study.tables["sensitivity"].query("return_period == 50").set_index("case")["change"]
        for model, study in gulf.items()
    }
    # The buoy failed in Ivan, so that half of that month is missing.
    assert change["gev"]["with Ivan"] > 1 and change["gev"]["without Katrina"] < -2
    assert any("Ivan (15.96 m) is not in the fit" in text for text in gulf["gev"].warnings)
    assert any("One storm governs" in t and "Katrina" in t for t in gulf["gev"].warnings)
    both, each = (
        change["pot"]["without Katrina and Ivan"],
        change["pot"].filter(regex="^without .{4,7}$"),
    )
    assert len(each) == 2 and both < each.min() <= each.max() < 0


def test_a_refused_model_that_fits_worse_than_the_chosen_one_is_not_reported(gulf):
    result = gulf["pot"].to_dict()
    assert result["shape_rejected"] and result["rejected_model"] is None


def test_wind_rises_with_the_waves_in_the_hurricane_season(gulf):
    design = gulf["gev"].tables["wind_design"].query("return_period == 50").set_index("month")
    assert design.loc[["Aug", "Sep", "Oct"], "error_percent"].max() < 15
    assert design.loc["Nov", "form"] == "no relation"  # as paper A found at buoy 42001


@pytest.mark.parametrize(("site", "gap"), [("44005", -1.74), ("hossegor", 0.83)])
@pytest.mark.slow
def test_gev_and_pot_side_by_side_as_documented(real_data, site, gap):
    hossegor = real_data / "waverys-hossegor/*.csv"
    record = read_record(hossegor) if site == "hossegor" else buoy(real_data, 44005)
    gev, pot = (quiet_study(record, model=m, largest=0).return_level(50) for m in ("gev", "pot"))
    assert pot.estimate - gev.estimate == approx(gap, abs=0.01)
    assert max(gev.lower, pot.lower) < min(gev.upper, pot.upper)

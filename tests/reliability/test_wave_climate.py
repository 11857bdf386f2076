"""Failure under a fitted wave model, against quadrature with SciPy's distributions."""

import runpy

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx
from scipy import stats
from support.reliability import EXAMPLES, assess, normal
from support.studies import quiet_study, storm_record

from waveatlas import (
    WaveAtlasError,
    WaveAtlasWarning,
    assess_reliability,
    fit_gev,
    fit_pot,
    return_levels,
    study_site,
)
from waveatlas.reliability.report.reliability_text import summarise
from waveatlas.storage import write_netcdf

TIME = pd.date_range("1981-01", periods=480, freq="MS")
COSINE, SINE = (wave(2 * np.pi * (np.arange(12) + 0.5) / 12) for wave in (np.cos, np.sin))
PC = xr.DataArray(
    np.random.default_rng(1).standard_normal((480, 1)), {"time": TIME, "mode": [1]}, name="pc"
)
TYPES = np.digitize(PC.values[:, 0], [-0.5, 1]) * 2  # types 1 and 3 never occur
HS = {"distribution": "monthly_maximum"}
TERMS = ["location_cos1", "shape"]
# The standard normal on a fine grid: the integrands are too sharp for a Gauss rule.
NODES = np.linspace(-7, 7, 701)
WEIGHTS = stats.norm.pdf(NODES) * (NODES[1] - NODES[0])


def synthetic_maxima(shift=0.0):
    location = 5 + 1.5 * np.tile(COSINE, 40) + shift
    values = stats.genextreme.rvs(0.05, location, 0.7, random_state=2)
    return xr.DataArray(values, {"time": TIME}, attrs={"units": "m", "synthetic": "Simulated."})


def exceedance(fit, height, shift=0.0, months=slice(None)):
    """P(monthly maximum > height), with the months on a last axis."""
    c = fit.coefficient.to_series()
    location = c["location"] + (c["location_cos1"] * COSINE + c["location_sin1"] * SINE)[months]
    height = np.asarray(height)[..., None]
    return stats.genextreme.sf(height, -c["shape"], location + shift, np.exp(c["scale"]))


def probabilities(estimates):
    return np.array([estimate.failure_probability for estimate in estimates])


def exposed(folder, limit_state, keys=None, Hs=HS, **variables):
    keys = {"results": folder, "design_life": 50} | (keys or {})
    return assess(limit_state, 20_000, keys, Hs=Hs, **variables)


@pytest.fixture(scope="module")
def fit():
    return fit_gev(synthetic_maxima(), terms=TERMS)


@pytest.fixture(scope="module")
def study(fit, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    write_netcdf(fit, folder / "study.nc")
    return folder


@pytest.fixture(scope="module")
def site_fit():
    return fit_gev(synthetic_maxima(0.5 * PC.values[:, 0]), PC, terms=[*TERMS, "location_pc1"])


@pytest.fixture(scope="module")
def atlas(site_fit, tmp_path_factory):
    folder = tmp_path_factory.mktemp("atlas")
    failed = site_fit.assign(status=site_fit.status + 2)
    sites = xr.concat([failed, site_fit], pd.Index(["bay", "cape $1"], name="site", dtype=object))
    write_netcdf(sites, folder / "sites.nc")
    write_netcdf(PC.to_dataset(), folder / "patterns.nc")
    types = xr.Dataset({"weather_type": ("time", TYPES)}, {"time": TIME})
    write_netcdf(types, folder / "weather_types.nc")
    return folder


def test_a_bare_threshold_fails_as_often_as_its_return_period(fit, study):
    levels = return_levels(fit, return_periods=[50])
    sweep = {"parameter": "crest", "start": 8, "stop": 13, "points": 21, "over": "year"}
    sweep["target"] = {"failure_probability": 0.02}
    crest = levels.annual_return_level.item()
    result = exposed(study, "crest - Hs", {"sweep": sweep}, crest=crest)
    climate = result.wave_climate
    assert probabilities(climate.by_month) == approx(exceedance(fit, crest), rel=2e-3)
    assert climate.year.failure_probability == approx(0.02, rel=1e-3)
    assert result.form.failure_probability == approx(0.02, rel=1e-3)
    assert probabilities(climate.by_service_year) == approx(1 - 0.98 ** np.arange(1, 51), rel=1e-3)
    required = result.sweep.required["year"]
    assert required.value == approx(crest, abs=2e-3)
    delta_method = levels.annual_return_level_lower.item(), levels.annual_return_level_upper.item()
    assert required.interval == approx(delta_method, abs=0.2)


def test_a_lasting_strength_is_not_redrawn_each_year(fit, study):
    by_strength = exceedance(fit, 12 + 1.5 * NODES)
    survival = np.prod(1 - by_strength, axis=1)
    lasting = exposed(study, "R - Hs", R=normal(12, 1.5)).wave_climate
    assert probabilities(lasting.by_month) == approx(WEIGHTS @ by_strength, rel=5e-3)
    assert lasting.year.failure_probability == approx(1 - WEIGHTS @ survival, rel=5e-3)
    assert lasting.design_life.failure_probability == approx(1 - WEIGHTS @ survival**50, rel=5e-3)

    renewed = exposed(study, "R - Hs", R=normal(12, 1.5, renewed=True)).wave_climate
    independent = 1 - np.prod(1 - WEIGHTS @ by_strength) ** 50
    assert renewed.design_life.failure_probability == approx(independent, rel=5e-3)
    assert independent > 3 * lasting.design_life.failure_probability


@pytest.mark.parametrize(("mean", "std", "surge"), [(14, 0.3, 1.5), (19, 1.5, 1.0)])
def test_lasting_and_renewed_variables_together(fit, study, mean, std, surge):
    variables = {"R": normal(mean, std), "surge": normal(0, surge, renewed=True)}
    climate = exposed(study, "R - surge - Hs", **variables).wave_climate
    heights = mean + std * NODES[::5, None] - surge * NODES[::5]
    weights = 5 * WEIGHTS[::5]
    by_strength = np.minimum(weights @ exceedance(fit, heights), 1)
    life = weights @ (1 - np.prod(1 - by_strength, axis=1) ** 50)
    for month, expected in zip(climate.by_month, weights @ by_strength, strict=True):
        assert month.failure_probability == (
            approx(expected, rel=0.03) if expected > 1e-10 else None
        )
    assert climate.design_life.failure_probability == approx(life, rel=0.02)


def test_failure_need_not_grow_with_the_wave_height(fit, study):
    climate = exposed(study, "min(Hs - 3, abs(Hs - 9) - 1)").wave_climate
    expected = 1 - exceedance(fit, 3) + exceedance(fit, 8) - exceedance(fit, 10)
    assert probabilities(climate.by_month) == approx(expected, rel=5e-3)


def test_a_band_of_failure_too_narrow_to_find_is_reported(study):
    with pytest.warns(WaveAtlasWarning) as notices:
        exposed(study, "abs(Hs - 8) - 0.02")
    assert any("narrow band" in str(notice.message) for notice in notices)


@pytest.mark.parametrize(
    ("limit_state", "status"),
    [
        ("500 - Hs", "no_failures"),
        ("0.01 - Hs", "no_survivals"),
        ("sqrt(12 - Hs) - 1", "undefined"),
    ],
)
def test_no_answer_is_said_plainly(study, limit_state, status):
    result = exposed(study, limit_state)
    assert (result.wave_climate.year.status, result.wave_climate.year.beta) == (status, None)
    assert status.replace("_", " ") in summarise(result)


def test_an_atlas_site_by_month_weather_type_and_year(site_fit, atlas, tmp_path):
    result = exposed(atlas, "9 - Hs", Hs=HS | {"site": "cape $1"})
    climate = result.wave_climate
    shift = site_fit.coefficient.sel(term="location_pc1").item() * PC.values[:, 0]
    each = exceedance(site_fit, 9, shift, TIME.month - 1)
    by_year = each.reshape(40, 12)
    assert probabilities(climate.by_month) == approx(by_year.mean(axis=0), rel=2e-3)
    assert probabilities(climate.by_calendar_year) == approx(1 - (1 - by_year).prod(1), rel=2e-3)
    assert climate.by_calendar_year[0].details["year"] == 1981
    by_type = {e.details["weather_type"]: e.failure_probability for e in climate.by_weather_type}
    assert by_type == approx({k: each[k == TYPES].mean() for k in (0, 2, 4)}, rel=2e-3)

    assert "Simulated." in summarise(result)
    result.write(tmp_path)
    table = pd.read_csv(tmp_path / "by_weather_type.csv")
    assert list(table.months) == [np.sum(k == TYPES) for k in (0, 2, 4)]
    assert set(table.data) == {"synthetic"}
    assert b"Simulated." in (tmp_path / "weather_types.png").read_bytes()


def test_a_trend_is_held_at_a_stated_year(tmp_path):
    maxima = synthetic_maxima(np.arange(480) / 12 * 0.03)
    fit = fit_gev(maxima, trend="linear", terms=[*TERMS, "location_trend"])
    write_netcdf(fit, tmp_path / "study.nc")
    with pytest.warns(WaveAtlasWarning, match="held at 2020"):
        exposed(tmp_path, "10 - Hs")
    later = exposed(tmp_path, "10 - Hs", Hs=HS | {"year": 2050}).wave_climate
    shift = 30 * fit.coefficient.sel(term="location_trend").item()
    assert probabilities(later.by_month) == approx(exceedance(fit, 10, shift), rel=2e-3)


@pytest.mark.parametrize(
    ("site", "complaint"),
    [(None, "name a site of the atlas: bay"), ("Bay", "did you mean 'bay'"), ("bay", "too_few")],
)
def test_bad_sites(atlas, site, complaint):
    with pytest.raises(WaveAtlasError, match=complaint):
        exposed(atlas, "9 - Hs", Hs=HS | {"site": site})


@pytest.mark.parametrize(
    ("maxima", "complaint"),
    [
        (synthetic_maxima().assign_attrs(units="m s-1"), "wave height in metres"),
        (synthetic_maxima(176), "not wave heights"),  # a lake's level
        (None, "neither study.nc nor sites.nc"),
    ],
)
def test_unsuitable_results(tmp_path, maxima, complaint):
    if maxima is not None:
        write_netcdf(fit_gev(maxima), tmp_path / "study.nc")
    with pytest.raises(WaveAtlasError, match=complaint):
        exposed(tmp_path, "9 - Hs")


@pytest.mark.slow
def test_breakwater_at_a_real_buoy_matches_direct_integration(real_data, tmp_path):
    from waveatlas import monthly_maxima, read_record

    with pytest.warns(WaveAtlasWarning, match="dropped"):
        record = read_record(str(real_data / "ndbc" / "44005h*"))
    write_netcdf(fit_gev(monthly_maxima(record).maximum), tmp_path / "study.nc")
    result = assess_reliability(EXAMPLES / "breakwater-site.yaml", results=tmp_path, samples=50_000)
    months, year, life = runpy.run_path(EXAMPLES / "direct_integration.py")["overtopping"](tmp_path)
    climate = result.wave_climate
    assert climate.renewed == ["H", "T"]
    assert probabilities(climate.by_month) == approx(months, rel=0.02)
    assert probabilities([climate.year, climate.design_life]) == approx([year, life], rel=5e-3)
    # Lesser storms can overtop too, but the year's highest does most of it.
    assert 0.9 * year < result.monte_carlo.failure_probability < year


@pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")
@pytest.mark.parametrize("options", [{"model": "pot"}, {"timing": "instant"}])
@pytest.mark.slow
def test_studies_in_continuous_time_agree_with_their_own_return_periods(options, tmp_path):
    days = pd.date_range("1991", "2011", freq="12h", inclusive="left")
    season = 1 + 0.3 * np.cos(2 * np.pi * days.day_of_year.values / 365.25)
    heights = season * np.random.default_rng(3).gamma(4, 0.5, days.size)
    record = xr.DataArray(heights, {"time": days}, name="wave_height", attrs={"units": "m"})
    study = study_site(record, harmonics=1, **options)
    write_netcdf(study.to_dataset(), tmp_path / "study.nc")
    climate = exposed(tmp_path, "8 - Hs").wave_climate
    periods = [study.return_period(8, stretch).estimate for stretch in ("Jan", "Mar", "year")]
    estimates = [climate.by_month[0], climate.by_month[2], climate.year]
    assert 1 / probabilities(estimates) == approx(periods, rel=5e-3)
    assert climate.year.message is None
    if "model" in options:
        low = exposed(tmp_path, "R - Hs", R=normal(14, 5)).wave_climate
        assert "below the storm threshold" in low.by_month[6].message


def write_study(folder, *arguments, **options):
    study = quiet_study(*arguments, **{"largest": 0} | options)
    write_netcdf(study.to_dataset(), folder / "study.nc")
    return study


def test_a_study_of_annual_maxima_gives_years_but_no_months(tmp_path):
    maxima = synthetic_maxima(0.5 * PC.values[:, 0])[::12].rename("wave_height")
    study = write_study(tmp_path, maxima, PC[::12], terms=["shape", "location_pc1"])
    c = study.to_dict()["coefficients"]
    location = c["location"] + c["location_pc1"] * PC.values[::12, 0]
    strength = 11 + NODES[:, None]
    each = stats.genextreme.sf(strength, -c["shape"], location, np.exp(c["scale"]))

    result = exposed(tmp_path, "R - Hs", R=normal(11, 1))
    climate = result.wave_climate
    assert climate.by_month == [] and "Renewed each year" in summarise(result)
    assert probabilities(climate.by_calendar_year) == approx(WEIGHTS @ each, rel=5e-3)
    expected = [1 - WEIGHTS @ (1 - each.mean(axis=1)) ** years for years in (1, 50)]
    assert probabilities([climate.year, climate.design_life]) == approx(expected, rel=5e-3)


def test_months_never_observed_are_left_out_and_said_to_be(tmp_path):
    ice_free = synthetic_maxima().where(TIME.month > 2).rename("wave_height")
    fit = write_study(tmp_path, ice_free, terms=TERMS).to_dataset()
    with pytest.warns(WaveAtlasWarning, match="never observed January, February"):
        climate = exposed(tmp_path, "8 - Hs").wave_climate
    expected = exceedance(fit, 8)[2:]
    assert [month.status for month in climate.by_month[:2]] == ["unobserved"] * 2
    assert probabilities(climate.by_month[2:]) == approx(expected, rel=5e-3)
    assert climate.year.failure_probability == approx(1 - np.prod(1 - expected), rel=5e-3)
    assert "only the months" in climate.design_life.message


def test_doubts_about_the_wave_model_reach_the_result(tmp_path):
    maxima = synthetic_maxima().rename("hmax")
    maxima[100] = 25
    write_study(tmp_path, maxima, terms=TERMS, largest=1, return_periods=[50, 1000])
    with pytest.warns(WaveAtlasWarning):
        notices = " ".join(exposed(tmp_path, "12 - Hs").warnings)
    assert "One storm governs" in notices and "is of 'hmax'" in notices
    assert "far beyond the record" not in notices  # that is about the study's own periods


def test_an_atlas_site_fitted_to_storm_peaks_agrees_with_its_return_level(tmp_path):
    daily = storm_record().resample(time="D").max()
    fit = fit_pot(daily, terms=TERMS).assign(shape_rejected=1)
    write_netcdf(fit.expand_dims(site=["cape"]), tmp_path / "sites.nc")
    write_netcdf(PC.to_dataset(), tmp_path / "patterns.nc")
    types = xr.Dataset({"weather_type": ("time", TYPES)}, {"time": TIME})
    write_netcdf(types, tmp_path / "weather_types.nc")
    crest = return_levels(fit).annual_return_level.item()
    with pytest.warns(WaveAtlasWarning, match="rejected for its shape"):
        climate = exposed(tmp_path, "crest - Hs", crest=crest).wave_climate
    assert climate.year.failure_probability == approx(0.02, rel=2e-3)


def test_a_trend_is_held_at_the_year_of_the_study_s_own_levels(tmp_path):
    maxima = synthetic_maxima(np.arange(480) / 12 * 0.03).rename("wave_height")
    terms = [*TERMS, "location_trend"]
    study = write_study(tmp_path, maxima, trend="exponential", terms=terms, year=2060)
    with pytest.warns(WaveAtlasWarning, match="held at 2060"):
        result = exposed(tmp_path, "crest - Hs", crest=study.return_level(50).estimate)
    assert result.wave_climate.year.failure_probability == approx(0.02, rel=2e-3)


def test_a_calibration_raises_the_waves_and_widens_the_interval(fit, study, tmp_path):
    factor = xr.DataArray(1.2, attrs={"confidence": 0.95, "duration_hours": 3})
    bounds = {"calibration_factor_lower": 1.2 / 1.15, "calibration_factor_upper": 1.2 * 1.15}
    write_netcdf(fit.assign(calibration_factor=factor, **bounds), tmp_path / "study.nc")
    raw = exposed(study, "R - Hs", R=10).wave_climate.year
    calibrated = exposed(tmp_path, "R - Hs", R=12).wave_climate
    expected = 1 - np.prod(1 - exceedance(fit, 10))
    assert calibrated.year.failure_probability == approx(expected, rel=0.02)
    assert "calibrated (× 1.200, 3-hour seas)" in calibrated.source["name"]
    lower, upper = calibrated.year.failure_probability_interval
    assert lower < 0.7 * raw.failure_probability_interval[0]
    assert upper > 1.5 * raw.failure_probability_interval[1]
    declined = exposed(tmp_path, "R - Hs", Hs=HS | {"calibrated": False}, R=10).wave_climate
    assert declined.year.failure_probability == raw.failure_probability

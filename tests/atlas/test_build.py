from functools import partial

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from support.atlases import analyse, planted

import waveatlas
from waveatlas import WaveAtlasError, WaveAtlasWarning, assess_fits, build_atlas, fit_gev
from waveatlas.atlas.significance import control_false_discoveries
from waveatlas.sources import demo


def records(count=4, years=30, model="gev"):
    truth, pc = planted.Truth(link=planted.LINK), planted.circulation()[0].pc
    return truth.draw(pc, years, count, np.random.default_rng(0), model=model)


def level(coefficient, pc):
    """The monthly 50-year level in each month of `pc`, straight from the coefficients."""
    phase = 2 * np.pi * (pc.time.dt.month.values - 0.5) / 12
    factors = {"": 1, "trend": 0} | {f"pc{mode}": pc.sel(mode=mode).values for mode in range(1, 11)}
    factors |= {f"{f.__name__}{k}": f(k * phase) for f in (np.cos, np.sin) for k in (1, 2)}
    total = dict.fromkeys(("location", "scale", "shape"), 0)
    for term, value in coefficient.to_series().items():
        parameter, _, factor = term.partition("_")
        total[parameter] = total[parameter] + value * factors[factor]
    values = stats.genextreme.isf(0.02, -total["shape"], total["location"], np.exp(total["scale"]))
    return xr.DataArray(values, {"time": pc.time})


@pytest.mark.parametrize("trend", [None, "linear"])
def test_node_means_match_a_direct_calculation_that_skips_an_iced_month(trend):
    patterns, types = planted.circulation()
    maxima = records()[0].isel(site=0)
    maxima = maxima + 0.03 * (maxima.time.dt.year - 2000) * (trend is not None)
    maxima = maxima.where(maxima.time.dt.month != 2)
    fits, atlas = analyse(maxima, patterns, types, partial(fit_gev, trend=trend))
    atlas, pc = atlas.squeeze(), patterns.pc[patterns.time.dt.month != 2]
    full = level(fits.coefficient, pc)
    anomaly = full - level(fits.coefficient_seasonal, pc)
    effect = full - level(fits.coefficient, 0 * pc)
    node = types.weather_type.sel(time=pc.time)
    for name, series in (("anomaly", anomaly), ("circulation_effect", effect)):
        np.testing.assert_allclose(atlas[name].values.ravel(), series.groupby(node).mean(), 1e-5)
    assert atlas.anomaly_mean == pytest.approx(anomaly.mean().item(), rel=1e-5)
    assert atlas.anomaly_std == pytest.approx(anomaly.std().item(), rel=1e-5)
    t_test = [
        len(one) > 1 and stats.ttest_1samp(one, 0).pvalue < 0.1 for _, one in anomaly.groupby(node)
    ]
    np.testing.assert_array_equal(atlas.significant_t_test.values.ravel(), t_test)


def test_the_standard_error_matches_finite_differences():
    patterns, types = planted.circulation()
    maxima = records()[0].isel(site=0)
    _, atlas = analyse(maxima, patterns, types)
    everything = fit_gev(maxima, patterns.pc, all_covariates=True)
    pc = patterns.pc[types.weather_type == 11]

    def effect(coefficient):
        return float((level(coefficient, pc) - level(coefficient, 0 * pc)).mean())

    centre = everything.coefficient
    slopes = np.array([effect(centre + h) - effect(centre - h) for h in 1e-4 * np.eye(len(centre))])
    freedom = 360 - int(everything.selected.sum())
    error = np.sqrt(slopes @ everything.covariance.values @ slopes * 360 / freedom) / 2e-4
    node = atlas.squeeze().sel(row=1, col=3)
    assert node.tested_effect == pytest.approx(effect(centre), rel=1e-4)
    assert node.tested_effect_standard_error == pytest.approx(error, rel=1e-4)
    assert node.p_value == pytest.approx(2 * stats.t.sf(abs(effect(centre)) / error, freedom), 1e-3)


def test_the_demo_gives_back_its_planted_lattice(tmp_path):
    demo.write_demo(tmp_path)
    pressure = waveatlas.read_pressure(
        tmp_path / "pressure.nc", region=demo.PRESSURE_REGION, resolution=demo.PRESSURE_RESOLUTION
    )
    patterns = waveatlas.find_patterns(pressure)
    types = waveatlas.find_weather_types(patterns, pressure, rows=5, columns=5, starts=1)
    maxima = waveatlas.monthly_maxima(waveatlas.open_waves(tmp_path / "waves_*.nc")).maximum
    _, atlas = analyse(maxima.compute(), patterns, types)
    # Only the location is linked, so a node's true effect is linear in its mean PCs.
    slopes = demo.planted_coefficients().sel(term=["location_pc1", "location_pc2"])
    means = patterns.pc.sel(mode=[1, 2]).groupby(types.weather_type).mean()
    truth = np.tensordot(means.values, slopes.values, 1).reshape(atlas.anomaly.shape)
    sea = np.isfinite(truth)
    assert (atlas.anomaly.notnull() == sea).all()
    # The anomaly also holds a constant of each cell, which is no part of the pattern.
    for pattern in (atlas.anomaly - atlas.anomaly_mean, atlas.circulation_effect):
        fitted = stats.linregress(truth[sea], pattern.values[sea])
        assert fitted.rvalue > 0.85 and fitted.slope == pytest.approx(1, abs=0.15)
    strong = abs(truth) > 0.8
    assert atlas.significant.values[strong].mean() > 0.5
    assert (atlas.circulation_effect.values[strong] * truth[strong] > 0).mean() > 0.99
    error = abs(atlas.tested_effect - truth) / atlas.tested_effect_standard_error
    assert 0.92 < (error.values[sea] < 1.96).mean() < 0.98
    assert atlas.attrs["synthetic"] == demo.SYNTHETIC


@pytest.mark.parametrize("model", ["gev", "pot"])
def test_a_location_has_the_same_results_in_any_tile(model):
    sample, maxima = records(4, model=model)
    sample[:, 1] = sample[:-20, 2] = np.nan

    def atlas_of(sites):
        options = {"folds": 3, "bootstrap": 39, "return_periods": [10, 50]}
        parts = sample[:, sites], *planted.circulation(), planted.FITS[model]
        return analyse(*parts, maxima=maxima[:, sites], **options)[1].drop_vars("significant_fdr")

    whole = atlas_of([0, 1, 2, 3])
    tiles = [atlas_of(sites) for sites in ([3], [2, 1], [0])]
    xr.testing.assert_identical(xr.concat(tiles, "site").isel(site=[3, 2, 1, 0]), whole)
    assert tiles[1].dtypes == whole.dtypes
    for name, variable in whole.data_vars.items():
        assert "long_name" in variable.attrs and variable.attrs.keys() & {"units", "flag_values"}
        assert variable.isel(site=[0, 3]).notnull().all(), name
        assert name == "months_covered" or not variable.isel(site=[1, 2]).fillna(0).any(), name
    bounds = [
        whole[f"annual_return_level{end}"] for end in ("_bootstrap_lower", "", "_bootstrap_upper")
    ]
    assert (np.diff(bounds, axis=0)[..., [0, 3]] > 0).all()


def test_the_order_of_dimensions_and_dask_change_nothing():
    maxima = records(6)[0]
    grid = xr.DataArray(
        maxima.values.reshape(-1, 2, 3), {"time": maxima.time, "lat": [0, 1], "lon": [0, 1, 2]}
    )
    _, atlas = analyse(grid, *planted.circulation())
    _, turned = analyse(grid.transpose("lon", "time", "lat").chunk(lon=1), *planted.circulation())
    assert atlas.anomaly.dims == ("return_period", "row", "col", "lat", "lon")
    xr.testing.assert_identical(turned.transpose(..., "lat", "lon"), atlas)


def test_an_empty_node_has_no_value_and_no_mark():
    patterns, types = planted.circulation()
    types = types.assign(weather_type=types.weather_type.clip(1))
    atlas = analyse(records(1)[0], patterns, types)[1].squeeze()
    assert atlas.anomaly.isnull().sum() == 1 and np.isnan(atlas.p_value[0, 0])
    assert atlas.significant[0, 0] == atlas.significant_fdr[0, 0] == 0


@pytest.mark.parametrize(
    "options",
    [
        {"all_covariates": True},
        {"terms": ["location_cos1", "location_pc2"]},
        {"criterion": "bic", "scale_link": "identity", "trend": "exponential", "harmonics": 1},
    ],
)
def test_every_kind_of_fit_can_be_assessed(options):
    maxima = records(1)[0]
    _, atlas = analyse(
        maxima, *planted.circulation(), partial(fit_gev, **options), folds=4, bootstrap=39
    )
    assert all(variable.notnull().all() for variable in atlas.values())
    assert atlas.n_scored == 360 and atlas.n_bootstrap > 35
    width = atlas.annual_return_level_bootstrap_upper - atlas.annual_return_level_bootstrap_lower
    assert 0.6 < width / (atlas.annual_return_level_upper - atlas.annual_return_level_lower) < 2.5


def test_false_discoveries_are_controlled_in_each_map_as_scipy_does():
    values = np.random.default_rng(0).random((40, 2, 3, 5)) ** [[[1]], [[4]]]
    values[:7] = np.nan
    p_value = xr.DataArray(values, dims=("lat", "row", "col", "lon"))
    marks = control_false_discoveries(p_value.chunk(row=1), 0.1)
    for row, col in np.ndindex(2, 3):
        adjusted = stats.false_discovery_control(values[7:, row, col].ravel())
        np.testing.assert_array_equal(marks.values[7:, row, col].ravel(), adjusted <= 0.1)
    assert marks[7:].any() and not marks[:7].any()


def test_inputs_that_do_not_belong_together_are_refused():
    (patterns, types), maxima = planted.circulation(), records(2)[0]
    maxima["site"] = ["a", "b"]
    pc, fits = patterns.pc, fit_gev(maxima, patterns.pc)
    for arguments, message in [
        ((maxima[12:], maxima, pc, fits, fit_gev), "not the data"),
        ((maxima[:, ::-1], maxima, pc, fits, fit_gev), "same locations"),
        ((maxima, maxima, pc[:, :3], fits, fit_gev), "covariates of the fits"),
        ((maxima, maxima, pc, fit_gev(maxima), fit_gev), "PCs as covariates"),
    ]:
        with pytest.raises(WaveAtlasError, match=message):
            assess_fits(*arguments)
    with pytest.raises(WaveAtlasError, match="folds is 1"):
        assess_fits(maxima, maxima, pc, fits, fit_gev, folds=1)
    with pytest.warns(WaveAtlasWarning, match="at least 39"):
        assessment = assess_fits(maxima, maxima, pc, fits, fit_gev, folds=0, bootstrap=5)
    with pytest.raises(WaveAtlasError, match="other `return_periods`"):
        build_atlas(fits, assessment, patterns, types, return_periods=[100])
    with pytest.raises(WaveAtlasError, match="level is 10"):
        build_atlas(fits, assessment, patterns, types, level=10)
    with pytest.raises(WaveAtlasError, match="not those of these patterns"):
        build_atlas(fits, assessment, patterns, types.isel(time=slice(12, None)))

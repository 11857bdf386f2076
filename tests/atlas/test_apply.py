from functools import partial

import numpy as np
import pytest
import xarray as xr
from scipy.optimize import brentq
from scipy.stats import genextreme
from support.atlases import analyse, write_atlas
from support.forecasts import hindcasts
from support.small_results import random_pressure, random_waves

import waveatlas
from waveatlas import WaveAtlasError, WaveAtlasWarning, apply_atlas
from waveatlas.atlas.apply import change, monthly, stored

pytestmark = pytest.mark.filterwarnings("ignore:.*outside the range")
PRESSURE = random_pressure()
LAYOUTS = {
    "grid": ({"lat": [40, 42], "lon": [-12, -10, -8]}, waveatlas.fit_gev, {}),
    "stations": (
        {"site": list("abc"), "lat": [40, 41, 42], "lon": [-12, -10, -8]},
        waveatlas.fit_pot,
        {"area_weights": True, "keep_seasonal_cycle": True},
    ),
    "shrinkage": (
        {"lat": [40, 42], "lon": [-12, -10]},
        partial(waveatlas.fit_gev, method="shrinkage"),
        {},
    ),
}
every_method = pytest.mark.parametrize("folder", LAYOUTS, indirect=True)


@pytest.fixture(scope="module", params=["grid", "stations"])
def folder(request, tmp_path_factory):
    """An atlas whose first location is land, and whose last is iced in until March."""
    locations, fit, options = LAYOUTS[request.param]
    daily = random_waves(PRESSURE, **locations)
    first, last = ((slice(None), *[end] * (daily.ndim - 1)) for end in (0, -1))
    daily[first] = np.nan
    daily[last] = daily[last].where(daily.time.dt.month > 2)
    maxima = daily.resample(time="MS").max()
    patterns = waveatlas.find_patterns(PRESSURE, modes=3, **options)
    types = waveatlas.find_weather_types(patterns, PRESSURE, rows=2, columns=3, starts=1)
    sample = daily if fit is waveatlas.fit_pot else maxima
    fits, atlas = analyse(sample, patterns, types, fit, maxima=maxima, return_periods=[10, 50])
    files = {"patterns": patterns, "weather_types": types, "fits": fits, "atlas": atlas}
    return write_atlas(tmp_path_factory.mktemp(request.param), **files)


def test_its_own_pressure_gives_back_the_atlas(folder):
    applied = apply_atlas(folder, PRESSURE)
    patterns, types, atlas = (
        xr.load_dataset(folder / f"{name}.nc") for name in ("patterns", "weather_types", "atlas")
    )
    np.testing.assert_allclose(applied.pc, patterns.pc, atol=1e-10)
    np.testing.assert_array_equal(applied.weather_type, types.weather_type)
    for name in ("anomaly", "circulation_effect"):
        means = applied[name].groupby(applied.weather_type).mean()
        means = means.transpose("return_period", "weather_type", ...).values
        np.testing.assert_allclose(means.reshape(atlas[name].shape), atlas[name], atol=1e-5)
    seasonal = atlas.monthly_return_level.sel(month=applied.time.dt.month)
    np.testing.assert_allclose(applied.conditional_return_level - applied.anomaly, seasonal, 1e-5)
    assert not applied.outside_range.sel(time=slice("2001", None)).any()
    assert applied.attrs["synthetic"] == PRESSURE.attrs["synthetic"]


def test_a_single_month_needs_no_others(folder):
    whole = apply_atlas(folder, PRESSURE)
    xr.testing.assert_allclose(apply_atlas(folder, PRESSURE[[100]]), whole.isel(time=[100]))


def test_another_grid_is_interpolated(folder):
    finer = PRESSURE.interp(lat=np.arange(65, 29, -2.5), lon=np.arange(-40, 11, 2.5))
    finer = finer.assign_coords(lon=finer.lon % 360).sortby("lon").transpose("lon", ...)
    xr.testing.assert_allclose(apply_atlas(folder, finer), apply_atlas(folder, PRESSURE), atol=1e-5)


def test_a_reference_period_removes_each_members_bias(folder):
    bias = xr.DataArray([0.0, 3.0], {"member": ["r1", "r2"]}) * (PRESSURE.lat - 45)
    ensemble = PRESSURE + bias
    with pytest.warns(WaveAtlasWarning, match="may be biased"):
        raw = apply_atlas(folder, ensemble)
    assert raw.anomaly.dims[:3] == ("return_period", "time", "member")
    assert raw.outside_range.sel(member="r2").mean() > 0.5
    assert raw.outside_range.sel(member="r1").mean() < 0.02

    corrected = apply_atlas(folder, ensemble, reference_period=(1996, 2020))
    for member in ("r1", "r2"):
        own = corrected.sel(member=member, drop=True)
        xr.testing.assert_allclose(own, apply_atlas(folder, PRESSURE), atol=1e-5)


def test_a_change_after_the_reference_period_is_kept(folder):
    pattern = xr.load_dataset(folder / "patterns.nc").eof_pressure.sel(mode=2, drop=True)
    later = PRESSURE.time.dt.year > 2010
    before, after = (
        apply_atlas(folder, fields, reference_period=(1996, 2010)).pc
        for fields in (PRESSURE, PRESSURE + later * pattern)
    )
    np.testing.assert_allclose(after - before, np.outer(later, [0, 1, 0]), atol=1e-9)


def test_a_large_result_is_lazy_and_the_same(folder, monkeypatch):
    ensemble = PRESSURE + xr.DataArray([0, 0.5], dims="member")
    whole = apply_atlas(folder, ensemble)
    monkeypatch.setattr(monthly, "_CHUNK_VALUES", 200)
    lazy = apply_atlas(folder, ensemble)
    assert lazy.anomaly.chunks and not whole.anomaly.chunks
    xr.testing.assert_allclose(lazy.compute(), whole)


@pytest.mark.parametrize(
    ("fields", "options", "message"),
    [
        (100 * PRESSURE, {}, "hPa"),
        (PRESSURE.where(PRESSURE.lat < 60), {}, "missing values"),
        (PRESSURE[:, :4], {}, "partly outside"),
        (PRESSURE[[0, 0]], {}, "monthly means"),
        (PRESSURE.expand_dims(mode=2), {}, "own dimension `mode`"),
        (PRESSURE, {"reference_period": (1961, 1990)}, "runs from 1996 to 2020"),
        (PRESSURE, {"reference_period": (2010, 2000)}, "a first and a last"),
        (PRESSURE[6:], {"reference_period": (1996, 1996)}, "calendar month|in full"),
        (PRESSURE, {"period": (2000, 2001)}, "for files"),
        (PRESSURE, {"window": (2011, 2040)}, "window 2011-2040 is not within"),
        (PRESSURE, {"window": 2011}, "give two years"),
        (PRESSURE, {"reference_window": (2001, 2010)}, "needs a window"),
        (PRESSURE[6:], {"window": (2001, 2010), "reference_window": (1996, 1996)}, "holds January"),
        (PRESSURE, {"reference": PRESSURE.expand_dims(member=["a"])}, "the same members"),
    ],
)
@pytest.mark.filterwarnings("ignore:the reference period holds")
def test_unusable_fields_are_refused(folder, fields, options, message):
    with pytest.raises(WaveAtlasError, match=message):
        apply_atlas(folder, fields, **options)


def test_a_short_reference_period_is_warned_of(folder):
    with pytest.warns(WaveAtlasWarning, match="only 3 years"):
        apply_atlas(folder, PRESSURE, reference_period=(2000, 2002))


def test_an_atlas_in_memory_applies_as_its_folder_does(folder):
    parts = {name: xr.load_dataset(folder / name) for name in reversed(stored.FILES)}
    expected = apply_atlas(folder, PRESSURE)
    for given in (parts, tuple(parts.values())):
        xr.testing.assert_identical(apply_atlas(given, PRESSURE), expected)
    with pytest.raises(WaveAtlasError, match="lacks the patterns, weather_types, fits"):
        apply_atlas(parts["atlas.nc"], PRESSURE)


DRIFT = (PRESSURE.lat - 45) / 10  # hPa for each month of lead
STARTS = [f"{year}-{month:02}-01" for year in range(2008, 2020) for month in (11, 12)]


def test_the_reference_climate_of_forecasts_is_taken_by_lead(folder):
    """Each month is reached at two leads, so a mean by calendar month would leave a bias."""
    forecasts = hindcasts(PRESSURE, STARTS, 3, DRIFT, members=(-1, 1))
    applied = apply_atlas(folder, forecasts, reference_period=(2009, 2019))
    assert applied.anomaly.dims[:4] == ("return_period", "time", "start", "number")
    reached = applied.lead.notnull()
    assert reached.sum() == 3 * len(STARTS)
    for name in ("pc", "weather_type", "outside_range", "unexplained_fraction", "anomaly"):
        others = set(applied[name].dims) - set(reached.dims)
        assert (applied[name].notnull().any(others) <= reached).all()

    patterns = xr.load_dataset(folder / "patterns.nc")
    by_month = patterns.pc.sel(time=slice("2009", "2019")).groupby("time.month").mean()
    expected = patterns.pc.groupby("time.month") - by_month
    if patterns.attrs["seasonal_cycle"] == "kept":
        expected = expected.groupby("time.month") + patterns.pc.groupby("time.month").mean()
    error = applied.pc.mean("number") - expected
    assert error.count() == 3 * reached.sum() and abs(error).max() < 1e-9
    assert abs(applied.pc.diff("number")).max() > 0.05  # the members share one mean


def test_hindcasts_correct_a_forecast_with_other_members(folder):
    past = hindcasts(PRESSURE, STARTS[:-2], 3, DRIFT, members=(-1, 1))
    forecast = hindcasts(PRESSURE, STARTS[-1:], 3, DRIFT, members=(0, 0, 0))
    applied = apply_atlas(folder, forecast, reference=past, window=(2019, 2020))
    unbiased = apply_atlas(folder, forecast - applied.lead * DRIFT, reference=past - _drift(past))
    np.testing.assert_allclose(applied.pc, unbiased.pc, atol=1e-9)
    assert applied.attrs["forecast_start"] == "2019-12" and list(applied.lead) == [1, 2, 3]
    assert "annual_return_level" not in applied
    assert list(applied.season_return_level.attrs["months"]) == [1, 2, 12]
    assert applied.season_return_level_change_spread.max() < 1e-5

    with pytest.raises(WaveAtlasError, match="2020-03 at lead 4"):
        apply_atlas(folder, hindcasts(PRESSURE, STARTS[-1:], 4, DRIFT), reference=past)
    with pytest.raises(WaveAtlasError, match="has no `start`"):
        apply_atlas(folder, PRESSURE, reference=past)


def _drift(forecasts):
    time, start = forecasts.time.dt, forecasts.start.dt
    return (12 * (time.year - start.year) + time.month - start.month + 1) * DRIFT


@every_method
def test_its_own_pressure_gives_the_annual_level_and_frequencies_of_the_atlas(folder):
    applied = apply_atlas(folder, PRESSURE, window=(1996, 2020))
    atlas, types = (xr.load_dataset(folder / name) for name in ("atlas.nc", "weather_types.nc"))
    for name in ("annual_return_level", "annual_return_level_lower", "annual_return_level_upper"):
        np.testing.assert_allclose(applied[name], atlas[name], rtol=1e-9)
        assert applied[name].attrs["long_name"].startswith(atlas[name].attrs["long_name"])
    np.testing.assert_allclose(applied.frequency, types.probability)
    assert abs(applied.annual_return_level_change).max() < 1e-8
    assert "monthly pressure explains" in applied.annual_return_level_change.attrs["comment"]


def level_by_scipy(fit, pc, period=50):
    """Where the product of the months' distributions, over the years, is 1 - 1 / period."""
    pc = pc.sel(time=(fit.years_observed > 0).values[pc.time.dt.month - 1])
    angle = 2 * np.pi * (pc.time.dt.month.values - 0.5) / 12
    columns = {"": 1} | {f"pc{mode}": pc.sel(mode=mode).values for mode in pc.mode.values}
    columns |= {f"{f.__name__}{k}": f(k * angle) for f in (np.cos, np.sin) for k in (1, 2)}
    sums = {"location": 0, "scale": 0, "shape": 0}
    for term, value in fit.coefficient.to_series().items():
        parameter, _, column = term.partition("_")
        sums[parameter] += value * columns[column]
    gev = genextreme(-sums["shape"], sums["location"], np.exp(sums["scale"]))
    years = len(np.unique(pc.time.dt.year))
    return brentq(lambda x: gev.logcdf(x).sum() / years - np.log(1 - 1 / period), 5, 30)


@every_method
def test_a_planted_shift_gives_the_change_that_the_model_implies(folder, monkeypatch):
    monkeypatch.setattr(change, "_SLAB", 2)
    patterns, fits = (xr.load_dataset(folder / name) for name in ("patterns.nc", "fits.nc"))
    shift = xr.DataArray([-0.5, 0.25, 1.0], {"member": list("abc")})
    later = (PRESSURE + shift * patterns.eof_pressure.sel(mode=1, drop=True)).assign_coords(
        time=xr.date_range("2021", periods=PRESSURE.time.size, freq="MS")
    )
    run = xr.concat([PRESSURE.broadcast_like(shift), later], "time")
    applied = apply_atlas(folder, run, window=(2021, 2045), reference_window=(1996, 2020))

    iced = dict.fromkeys(fits.status.dims, -1)
    found, fit = applied.isel(iced).sel(return_period=50), fits.isel(iced)
    moved = [patterns.pc + step * (patterns["mode"] == 1) for step in shift.values]
    before = level_by_scipy(fit, patterns.pc)
    changes = np.array([level_by_scipy(fit, pc) for pc in moved]) - before
    assert abs(changes).min() > 0.01
    np.testing.assert_allclose(found.annual_return_level_change_by_member, changes, atol=1e-5)
    assert found.annual_return_level_change_spread == pytest.approx(changes.std(ddof=1), abs=1e-5)
    assert found.annual_return_level_share_rising == pytest.approx((changes > 0).mean())
    for years, pc in enumerate(moved):
        pc["time"] = xr.date_range(str(1900 + 25 * years), periods=pc.time.size, freq="MS")
    together = level_by_scipy(fit, xr.concat(moved, "time")) - before
    assert found.annual_return_level_change == pytest.approx(together, abs=1e-7)
    assert (
        found.annual_return_level_change_lower < together < found.annual_return_level_change_upper
    )
    land = applied.isel(dict.fromkeys(fits.status.dims, 0))
    assert all(land[name].isnull().all() for name in land if "return_level" in name)

    counts = [
        np.bincount(half.ravel(), minlength=6) for half in np.split(applied.weather_type.values, 2)
    ]
    np.testing.assert_allclose(
        applied.frequency_change.values.ravel(), np.diff(counts, axis=0)[0] / 900
    )
    np.testing.assert_allclose(
        applied.frequency_change_by_member.mean("member"), applied.frequency_change, atol=1e-12
    )


def test_each_member_is_compared_with_its_own_past(folder):
    mean = PRESSURE.mean("time")
    gain = xr.DataArray([[0.5, 1.0], [1.2, 1.5]], {"model": ["x", "y"], "run": [1, 2]})
    past = mean + gain * (PRESSURE - mean)
    applied = apply_atlas(folder, past.isel(model=[1, 0]), reference=past, window=(1996, 2020))
    assert applied.annual_return_level_by_member.dims[:3] == ("return_period", "model", "run")
    assert applied.annual_return_level_by_member.std(["model", "run"]).max() > 0.01
    assert abs(applied.annual_return_level_change_by_member).max() < 1e-5
    assert abs(applied.frequency_change_by_member).max() < 1e-12


def test_members_that_cover_less_of_the_window_are_warned_of(folder):
    last = xr.DataArray([2020, 2015, 2005], dims="member")
    with pytest.warns(WaveAtlasWarning, match="from 0 to 120 months of the window"):
        applied = apply_atlas(
            folder, PRESSURE.where(PRESSURE.time.dt.year <= last), window=(2011, 2020)
        )
    held = applied.annual_return_level_by_member.notnull().any(applied.status.dims)
    assert held[0].values.tolist() == [True, True, False]

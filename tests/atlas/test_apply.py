import numpy as np
import pytest
import xarray as xr
from support.atlases import analyse, write_atlas
from support.small_results import random_pressure, random_waves

import waveatlas
from waveatlas import WaveAtlasError, WaveAtlasWarning, apply_atlas
from waveatlas.atlas import apply

pytestmark = pytest.mark.filterwarnings("ignore:.*outside the range")
PRESSURE = random_pressure()
LAYOUTS = {
    "grid": ({"lat": [40, 42], "lon": [-12, -10, -8]}, waveatlas.fit_gev, {}),
    "stations": (
        {"site": list("abc"), "lat": [40, 41, 42], "lon": [-12, -10, -8]},
        waveatlas.fit_pot,
        {"area_weights": True, "keep_seasonal_cycle": True},
    ),
}


@pytest.fixture(scope="module", params=LAYOUTS)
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
    sample = maxima if fit is waveatlas.fit_gev else daily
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
    monkeypatch.setattr(apply, "_CHUNK_VALUES", 200)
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
    parts = {name: xr.load_dataset(folder / name) for name in reversed(apply.FILES)}
    expected = apply_atlas(folder, PRESSURE)
    for given in (parts, tuple(parts.values())):
        xr.testing.assert_identical(apply_atlas(given, PRESSURE), expected)
    with pytest.raises(WaveAtlasError, match="lacks the patterns, weather_types, fits"):
        apply_atlas(parts["atlas.nc"], PRESSURE)

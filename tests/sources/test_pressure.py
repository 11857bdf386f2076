import numpy as np
import pytest
import xarray as xr
from support.grids import assert_same, hours, save, wave_grid

from waveatlas import WaveAtlasError, WaveAtlasWarning, read_pressure
from waveatlas.sources.grids import fields, provenance

ATLANTIC = {"south": 25, "north": 70, "west": -60, "east": 10}
MONTHS = xr.date_range("2001", periods=24, freq="MS")


def pressure(time=MONTHS, **grid):
    values = 1000 + 4 * wave_grid(time, **grid)["swh"].astype(float)
    return values.rename("msl").assign_attrs(units="hPa")


def test_ncep_is_cropped_across_greenwich_and_thinned(real_data):
    path = real_data / "ncep/slp_monmean_NH.nc"
    found = read_pressure(path, region=ATLANTIC, resolution=5, period=(1948, 2008))
    lat, lon = np.arange(25, 71, 5), np.arange(-60, 11, 5)
    with xr.open_dataset(path) as raw:
        expected = raw["slp"].sel(time=slice("1948", "2008")).load().sel(lat=lat, lon=lon % 360)
    assert found.shape == (732, 10, 15)
    assert_same(found, expected.assign_coords(lon=lon))
    assert (found.attrs["units"], found.attrs["credit"]) == ("hPa", provenance.NCEP_CREDIT)


@pytest.mark.parametrize("units", ["Pa", "Pascals"])
def test_six_hourly_pascals_become_monthly_means(tmp_path, monkeypatch, units):
    monkeypatch.setattr(fields, "BLOCK_VALUES", 500)  # so that months straddle blocks
    truth = pressure(hours(periods=4 * 90, step=6))
    stored = (100 * truth).assign_attrs(units=units)[:, ::-1]
    found = read_pressure(
        [save(stored[200:], tmp_path / "a.nc"), save(stored[:200], tmp_path / "b.nc")]
    )
    assert_same(found, truth.resample(time="MS").mean(), atol=1e-4)


def test_unlabelled_pascals_are_known_by_their_size(tmp_path):
    with pytest.warns(WaveAtlasWarning, match="pascals"):
        found = read_pressure(save((100 * pressure()).drop_attrs(), tmp_path / "a.nc"))
    assert_same(found, pressure(), atol=1e-4)


@pytest.mark.parametrize("lon", [[-7.0, 3, 12], [171.0, 178, 186]])
def test_regridding_agrees_with_scipy_across_either_seam(tmp_path, lon):
    truth = pressure(lat=[60, 51, 40], lon=np.arange(-180, 361, 10))
    truth.loc[{"lon": slice(180, 360)}] = truth.sel(lon=slice(-180, 0)).values
    target = xr.Dataset(coords={"lat": [40, 44.5, 58], "lon": lon})
    for number, columns in enumerate([slice(-180, 170), slice(0, 350)]):
        found = read_pressure(save(truth.sel(lon=columns), tmp_path / f"{number}.nc"), grid=target)
        assert_same(found, truth.interp(target.coords), atol=1e-4)


def test_an_ensemble_is_kept(tmp_path):
    members = xr.concat([pressure(), pressure() + 1], xr.DataArray([3, 7], dims="number"))
    found = read_pressure(save(members.expand_dims(height=[0]), tmp_path / "a.nc"), resolution=2)
    assert_same(found, members.transpose("time", ...)[..., ::2, ::2], atol=1e-4)


def test_model_means_stamped_at_the_end_of_their_month(tmp_path):
    attrs = {"units": "days since 0001-01-01", "calendar": "360_day", "bounds": "bounds"}
    ends = 30 * np.arange(1, 25)
    stored = pressure().assign_coords(time=("time", ends, attrs)).to_dataset()
    stored["bounds"] = (("time", "side"), np.c_[ends - 30, ends])
    found = read_pressure(save(stored, tmp_path / "a.nc"))
    np.testing.assert_array_equal(found.time, np.arange("0001-01", "0003-01", dtype="M8[M]"))
    np.testing.assert_allclose(found, pressure())


def test_months_cut_short_at_the_ends_are_left_out(tmp_path):
    path = save(pressure(hours("2001-01-20", 80, step=24)), tmp_path / "a.nc")
    with pytest.warns(WaveAtlasWarning, match="2001-01, 2001-04; left out"):
        assert read_pressure(path).time.dt.month.values.tolist() == [2, 3]


@pytest.mark.parametrize(
    ("stored", "options", "message"),
    [
        (pressure().drop_isel(time=[4, 5]), {}, "missing or incomplete in 2001-05, 2001-06"),
        (pressure(hours(periods=90, step=24)).drop_isel(time=range(35, 45)), {}, "in 2001-02"),
        (pressure(hours(periods=40)), {}, "no complete month"),
        (pressure().where(lambda p: p.time != MONTHS[2]), {}, "missing values in 2001-03"),
        (pressure() - 1000, {}, "cannot be sea level pressure"),
        (pressure().rename("sp"), {}, "no variable for sea level pressure. It holds sp"),
        (pressure(), {"variable": "slp"}, "no variable 'slp'. It holds msl"),
        (pressure(), {"period": (1990, 2001)}, "cover 2001-2002, not the whole period"),
        (pressure(), {"region": ATLANTIC}, "partly outside"),
        (pressure(), {"region": ATLANTIC, "resolution": 5}, "partly outside"),
        (pressure(lon=[100, 101]), {"region": ATLANTIC, "resolution": 5}, "lies outside"),
        (pressure(), {"resolution": 0}, "resolution: must be a positive"),
    ],
)
def test_bad_pressure(tmp_path, stored, options, message):
    with pytest.raises(WaveAtlasError, match=message):
        read_pressure(save(stored.assign_attrs(units="hPa"), tmp_path / "a.nc"), **options)


@pytest.mark.parametrize("code", [0, -9999, 9999])
def test_an_undeclared_code_is_not_averaged_into_the_month(tmp_path, code):
    stored = pressure(hours(periods=8 * 59))
    stored[300, 0, 0] = code
    with pytest.raises(WaveAtlasError, match="in 2001-02 cannot be sea level pressure"):
        read_pressure(save(stored, tmp_path / "a.nc"))


def test_points_that_never_have_a_value_are_masked(tmp_path):
    truth = pressure()
    truth[:, 1, 2] = np.nan
    with pytest.warns(WaveAtlasWarning, match=r"1 of \d+ points never have a value"):
        assert_same(read_pressure(save(truth, tmp_path / "a.nc")), truth, atol=1e-4)
        assert_same(read_pressure(tmp_path / "a.nc", grid=truth), truth, atol=1e-4)


def test_months_written_as_integer_dates(tmp_path):
    dates = MONTHS.strftime("%Y%m%d").astype(int)
    pressure().assign_coords(time=dates).rename(time="date").to_netcdf(tmp_path / "a.nc")
    assert_same(read_pressure(tmp_path / "a.nc"), pressure(), atol=1e-4)

"""Reading altimeters, and the factor of their passes: planted, mapped, pooled and real."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from support.altimeter import imos_file, passes_over
from support.atlases import validation_calibration as simulation

from waveatlas import (
    WaveAtlasError,
    WaveAtlasWarning,
    calibrate,
    daily_maxima,
    read_altimeter,
    read_record,
)
from waveatlas.calibration.factor import local_factor

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")


@pytest.fixture(scope="module")
def model():
    series = simulation.records(np.random.default_rng(1), years=2)[0]
    return series.rename("wave_height").assign_coords(lat=38.0, lon=-12.0)


def test_only_good_calibrated_samples_are_read_and_each_once(model, tmp_path):
    samples = passes_over(model, 1.2, count=2)
    flags = [1, 2, 3, 4, 9, 0, 1, 1, 1, 1]
    imos_file(samples, flags).to_netcdf(tmp_path / "copy.nc")
    imos_file(samples[:6], flags[:6], "KA").to_netcdf(tmp_path / "IMOS_MW_SARAL_FV02_038N.nc")
    read, good = read_altimeter(tmp_path), samples[np.isin(flags, (1, 2))]
    assert read.values == approx(good.values, abs=1e-3) and read.lon.values == approx(-11.9)
    assert (read.time.values == good.time.values).all() and read.mission[0] == "SARAL"
    assert "Synthetic" in read.attrs["synthetic"]


def test_other_files_are_refused(model, tmp_path):
    model.to_netcdf(tmp_path / "model.nc")
    with pytest.raises(WaveAtlasError, match=r"lacks SWH_KU_CAL.* not one of IMOS's"):
        read_altimeter(tmp_path / "model.nc")
    imos_file(passes_over(model, 1), flags=4).to_netcdf(tmp_path / "bad.nc")
    with pytest.raises(WaveAtlasError, match="no wave height is flagged as good"):
        read_altimeter(tmp_path / "bad.nc")
    (tmp_path / "cut.nc").write_bytes((tmp_path / "bad.nc").read_bytes()[:3000])
    with pytest.raises(WaveAtlasError, match="truncated"):
        read_altimeter(tmp_path / "cut.nc")


def test_passes_near_the_coast_far_away_or_wild_do_not_count(model):
    good = passes_over(model, 1.2)
    good[::5] = 25  # one sample of each pass
    good[:5] = 25  # and one whole pass
    others = passes_over(model, 0.7, 300, coast_km=12), passes_over(model, 1.7, 300, lat=39)
    with pytest.warns(WaveAtlasWarning, match="left out 1 of 400 passes"):
        found = calibrate(model, xr.concat([good, *others], "time"), spread=0)
    assert found.calibration_factor == approx(1.2, abs=1e-3)
    assert found.calibration_factor.n_passes == 399
    assert found.calibration_factor_upper == approx(1.2 * np.exp(1.96 * 0.05), abs=2e-3)


def test_each_sample_meets_its_own_cell(model):
    scales = xr.DataArray([[1, 2], [np.nan, 3]], {"lat": [38.0, 39.0], "lon": [-12.0, -11.0]})
    grid = (model.reset_coords(drop=True) * scales).rename("wave_height")
    east = passes_over(model, 2 * 1.1, lon=-11)
    over_land, outside = passes_over(model, 5, lat=39), passes_over(model, 5, lat=37, lon=-11)
    found = calibrate(grid, xr.concat([east, over_land, outside], "time"))
    assert found.calibration_factor == approx(1.1) and found.calibration_factor.n_passes == 400


def test_satellites_pool_with_a_buoy_and_a_quarrel_widens_the_interval(model):
    def pooled(factor):
        return calibrate(model, {"buoy": 1.1 * model, "sky": passes_over(model, factor)})

    def reach(found):
        return float(np.log(found.calibration_factor_upper / found.calibration_factor))

    near = pooled(1.15)  # the buoy's place and the satellites' bias each stray by 5%
    assert near.calibration_factor == approx(np.sqrt(1.1 * 1.15), rel=1e-4)
    assert reach(near) == approx(1.96 * 0.05 * 1.5**0.5, rel=1e-3)
    assert near.predicted_factor == approx(1.15)
    with pytest.warns(WaveAtlasWarning, match=r"with the satellites, gives 1\.40"):
        assert reach(pooled(1.4)) > 1.5 * reach(near)


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda m: m.reset_coords(drop=True), {}, "does not say where it is"),
        (lambda m: m.assign_coords(lon=12.0), {}, "no sample lies within 50 km"),
        (lambda m: m[:2000], {}, "too little overlap"),
        (lambda m: daily_maxima(m).maximum, {}, "a pass sees one instant"),
        (lambda m: m.assign_attrs(units="s"), {}, "wave height in metres"),
        (lambda m: 3.28 * m, {}, "mean is 0.366 times"),
        (lambda m: m, {"duration_hours": 0.5}, "Leave it out, or add a buoy"),
    ],
)
def test_an_unusable_model_is_refused_with_the_cause(model, spoil, options, message):
    with pytest.raises(WaveAtlasError, match=message):
        calibrate(spoil(model), passes_over(model, 1.2), **options)


def test_a_planted_map_is_recovered_and_an_even_factor_stays_one_number():
    even, samples = simulation.region(np.random.default_rng(0), 0, years=8, passes=2500)
    assert calibrate(even, samples).calibration_factor.item() == approx(1.16, abs=0.03)

    grid, samples = simulation.region(np.random.default_rng(1), 0.3, years=8, passes=2500)
    raw = grid.max("time").expand_dims(return_period=[50]).assign_attrs(confidence=0.95)
    levels = xr.Dataset({f"annual_return_level{end}": raw for end in ("", "_lower", "_upper")})
    found = calibrate(grid, samples, spread=0, levels=levels)
    truth = simulation.planted_map(grid.lat, grid.lon, 0.3)
    for end in ("", "_upper"):
        scaled = raw * found[f"calibration_factor{end}"]
        xr.testing.assert_allclose(found[f"calibrated_annual_return_level{end}"], scaled)
    assert np.sqrt(((found.calibration_factor / truth - 1) ** 2).mean()) < 0.04
    covered = (found.calibration_factor_lower < truth) & (truth < found.calibration_factor_upper)
    assert covered.mean() >= 0.9

    place = xr.Dataset(coords={"lat": 41.2, "lon": 339.1})
    own = found.calibration_factor.sel(lat=41, lon=-21)
    assert local_factor(found, place).calibration_factor == own.item()
    with pytest.raises(WaveAtlasError, match="outside its map"):
        local_factor(found, place.assign_coords(lat=30))


def test_satellites_give_the_factor_of_the_bilbao_buoy(real_data):
    model = read_record(real_data / "waverys-hossegor/*.csv").assign_coords(lat=43.64, lon=-3.05)
    found = calibrate(model, read_altimeter(real_data / "altimeter/cantabria"))
    assert found.calibration_factor == approx(1.243, rel=0.06)  # the buoy's, found separately
    assert found.altimeter_factor == approx(1.214, abs=0.02) and "IMOS" in found.attrs["credit"]

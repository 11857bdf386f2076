"""New pressure that holds only some months, or is stamped at their ends."""

import numpy as np
import pytest
import xarray as xr
from support.small_results import random_pressure, random_waves

import waveatlas
from waveatlas import WaveAtlasError, WaveAtlasWarning, apply_atlas

PRESSURE = random_pressure()
WINTERS = PRESSURE[PRESSURE.time.dt.season == "DJF"]

pytestmark = pytest.mark.filterwarnings("ignore:.*outside the range", "error:.*left out")


@pytest.fixture(scope="module")
def atlas():
    maxima = random_waves(PRESSURE, lat=[40], lon=[-10]).resample(time="MS").max()
    patterns = waveatlas.find_patterns(PRESSURE, modes=2)
    types = waveatlas.find_weather_types(patterns, PRESSURE, rows=2, columns=2, starts=1)
    fits = waveatlas.fit_gev(maxima, patterns.pc, terms=["location_pc1"])
    checks = waveatlas.assess_fits(maxima, patterns.pc, fits, folds=0)
    return patterns, types, fits, waveatlas.build_atlas(fits, checks, patterns, types)


def saved(pressure, folder):
    pressure.rename("msl").to_netcdf(folder / "new.nc")
    return folder / "new.nc"


def assert_as_in_whole_years(applied, atlas, times):
    np.testing.assert_array_equal(applied.time, times)
    np.testing.assert_allclose(applied.pc, atlas[0].pc.sel(time=times), atol=1e-4)


def test_a_file_of_winters_gives_the_winters(atlas, tmp_path):
    options = {"window": (2010, 2020), "reference_window": (1996, 2009)}
    applied = apply_atlas(atlas, saved(WINTERS, tmp_path), period=(1996, 2020), **options)
    assert_as_in_whole_years(applied, atlas, WINTERS.time)
    assert applied.season_return_level.attrs["months"].tolist() == [1, 2, 12]


def test_a_part_of_a_month_and_a_lost_winter_are_left_out_with_a_notice(atlas, tmp_path):
    daily = PRESSURE.sel(time=slice("2001-12", "2004-03")).resample(time="D").ffill()
    kept = (daily.time.dt.season == "DJF") | (daily.time.dt.strftime("%m-%d") == "03-01")
    daily = daily[kept].drop_sel(time=daily[kept].sel(time=slice("2002-12", "2003-03")).time)
    with pytest.warns(WaveAtlasWarning, match="in 2002-03, 2002-12, 2003-01, 2003-02 and 1 more"):
        applied = apply_atlas(atlas, saved(daily, tmp_path))
    months = ["2001-12", "2002-01", "2002-02", "2003-12", "2004-01", "2004-02"]
    assert_as_in_whole_years(applied, atlas, np.array(months, "M8[s]"))


def test_a_gap_in_whole_years_is_still_refused_and_so_are_winters_for_an_atlas(atlas, tmp_path):
    with pytest.raises(WaveAtlasError, match="missing or incomplete in 1997-03"):
        apply_atlas(atlas, saved(PRESSURE.drop_isel(time=14), tmp_path))
    (tmp_path / "other").mkdir()
    with pytest.raises(WaveAtlasError, match="missing or incomplete"):
        waveatlas.read_pressure(saved(WINTERS, tmp_path / "other"))


def test_means_stamped_at_their_ends_are_not_a_month_late(atlas):
    starts, ends = PRESSURE.time.values[:-1], PRESSURE.time.values[1:]
    fields = PRESSURE[:-1].assign_coords(time=("time", ends, {"bounds": "span"}))
    dataset = xr.Dataset({"psl": fields, "span": (("time", "edge"), np.stack([starts, ends], 1))})
    applied = apply_atlas(atlas, dataset)
    np.testing.assert_array_equal(applied.time.values.astype("M8[M]"), starts.astype("M8[M]"))
    np.testing.assert_allclose(applied.pc, atlas[0].pc[:-1], atol=1e-9)

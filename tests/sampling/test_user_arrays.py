"""Arrays from Python get the checks that files get."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.small_results import random_pressure

from waveatlas import WaveAtlasError, WaveAtlasWarning, calibrate, find_patterns
from waveatlas.sampling.user_arrays import as_fields, as_series

TIMES = pd.date_range("2001", periods=200, freq="3h")
HEIGHTS = pd.Series(np.random.default_rng(0).uniform(1, 5, 200), TIMES)

pytestmark = pytest.mark.filterwarnings("error")


def test_two_sensors_in_one_series_are_not_calibrated_as_one():
    both = pd.concat([HEIGHTS, 1.3 * HEIGHTS]).sort_index()
    with pytest.raises(WaveAtlasError, match=r"200 values repeat a time.*2001-01-01 00.*sensors"):
        calibrate(HEIGHTS, both)


def test_of_a_few_repeats_the_largest_is_kept():
    again = HEIGHTS.iloc[[7, 3, 5]] * [2, 0.5, np.nan]
    with pytest.warns(WaveAtlasWarning, match="2 repeated times"):
        series = as_series(pd.concat([again, HEIGHTS]), "record")
    expected = HEIGHTS.mask(TIMES[7] == TIMES, 2 * HEIGHTS)
    np.testing.assert_array_equal(series, expected)
    np.testing.assert_array_equal(series.time, TIMES)


def test_an_overlap_of_equal_values_passes_in_silence():
    np.testing.assert_array_equal(as_series(pd.concat([HEIGHTS, HEIGHTS]), "record"), HEIGHTS)


def stamped(at, calendar="standard"):
    edges = xr.date_range("2001", periods=4, freq="MS", calendar=calendar).values
    bounds = np.stack([edges[:-1], edges[1:]], axis=1)
    fields = random_pressure()[:3].assign_coords(time=("time", bounds[:, at], {"bounds": "span"}))
    return xr.Dataset({"psl": fields, "span": (("time", "edge"), bounds)})


@pytest.mark.parametrize("calendar", ["standard", "360_day"])
@pytest.mark.parametrize("at", [0, 1], ids=["start", "end"])
def test_a_mean_belongs_to_the_month_that_its_bounds_enclose(at, calendar):
    assert as_fields(stamped(at, calendar)).time.dt.month.values.tolist() == [1, 2, 3]


@pytest.mark.parametrize("decode_coords", [True, "all"])
def test_bounds_count_however_xarray_opened_them(tmp_path, decode_coords):
    stamped(1).to_netcdf(tmp_path / "a.nc", encoding={"time": {"units": "days since 2000-01-01"}})
    opened = xr.load_dataset(tmp_path / "a.nc", decode_coords=decode_coords)
    assert as_fields(opened).time.dt.month.values.tolist() == [1, 2, 3]
    with pytest.warns(WaveAtlasWarning, match="give the Dataset"):
        as_fields(opened.psl)


@pytest.mark.parametrize("level", [5600, 0], ids=["500 hPa height", "anomalies"])
def test_patterns_need_sea_level_pressure(level):
    with pytest.raises(WaveAtlasError, match="cannot be sea level pressure"):
        find_patterns(random_pressure() - 1015 + level)


def test_pascals_give_the_patterns_of_hectopascals():
    with pytest.warns(WaveAtlasWarning, match="converted to hPa"):
        patterns = find_patterns(100 * random_pressure(), modes=3)
    xr.testing.assert_allclose(patterns, find_patterns(random_pressure(), modes=3))

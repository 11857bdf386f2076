"""Joining files in time, and refusing what cannot be joined."""

import pickle

import numpy as np
import pytest
import xarray as xr
from support.grids import assert_same, hours, save, wave_grid

from waveatlas import WaveAtlasError, WaveAtlasWarning, daily_maxima, monthly_maxima, open_waves
from waveatlas.sources.waves import files_by_year, open_year

both_readers = pytest.mark.parametrize("read", [open_waves, files_by_year])


def save_years(folder, *years):
    return [save(wave_grid(hours(f"{year}-06-01")), folder / f"{year}.nc") for year in years]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "pieces",
    [
        [slice(8, None), slice(0, 8)],
        [slice(5, None), slice(6, 9), slice(0, 7)],
        [slice(1, None, 2), slice(0, None, 2)],
        [slice(None, None, -1)],
        [[0, 1, 2, 2, 4, 3], slice(5, 15), 15],
    ],
)
def test_files_that_overlap_interleave_or_come_out_of_order(tmp_path, pieces):
    truth = wave_grid()
    for number, piece in enumerate(pieces):
        layout = {"lat": slice(None, None, (-1) ** number)}
        save(truth.isel(time=piece, **layout), tmp_path / f"{number}.nc")
    assert_same(open_waves(tmp_path / "*.nc"), truth["swh"])


def test_overlapping_files_that_disagree(tmp_path):
    early, late = wave_grid(), wave_grid(hours("2001-01-02"), seed=1)
    files = [save(late, tmp_path / "a.nc"), save(early, tmp_path / "b.nc")]
    with pytest.warns(WaveAtlasWarning, match=r"b.nc and .*a.nc overlap in time and disagree"):
        waves = open_waves(files)
    assert_same(waves, early["swh"].combine_first(late["swh"]))


def test_files_by_year_and_the_years_it_plans(tmp_path):
    straddling = wave_grid(hours("2001-12-31"))
    first = save(straddling, tmp_path / "a.nc")
    later = save_years(tmp_path, 2002, 2003)
    assert files_by_year([first, *later], period=(2001, 2002)) == {
        2001: [first],
        2002: [first, later[0]],
    }
    assert_same(open_year(first, 2002), straddling["swh"][8:])


@pytest.mark.parametrize(
    ("units", "numbers", "expected"),
    [
        ("hours since 1-1-1 00:00:0.0", [17067072, 17067078], ["1948-01-01T00", "1948-01-01T06"]),
        (
            "days since 1990-01-01T00:00:00Z",
            [0.04166666, 0.125],
            ["1990-01-01T01", "1990-01-01T03"],
        ),
        ("hours since 2000-01-01 00:00:00 +02:00", [2, 3], ["2000-01-01T00", "2000-01-01T01"]),
        ("nanoseconds since 2000-01-01", [0, 3600 * 10**9], ["2000-01-01T00", "2000-01-01T01"]),
        ("months since 1960-01-01", [0.5, 13.5], ["1960-01-01T00", "1961-02-01T00"]),
        ("days since 2300-01-01", [0, 1], ["2300-01-01T00", "2300-01-02T00"]),
    ],
)
def test_time_units(tmp_path, units, numbers, expected):
    stored = wave_grid(hours(periods=2)).assign_coords(time=("time", numbers, {"units": units}))
    times = open_waves(save(stored, tmp_path / "a.nc")).time.values
    np.testing.assert_array_equal(times, np.array(expected, "datetime64[s]"))


@pytest.mark.parametrize(
    ("calendar", "days"), [("360_day", 360), ("noleap", 365), ("all_leap", 366)]
)
@pytest.mark.parametrize("year", [2003, 2004])
def test_model_calendars_lose_no_maximum_and_no_coverage(tmp_path, calendar, days, year):
    truth = wave_grid(hours(f"{year}-01-01", 2 * days, step=12, calendar=calendar))
    last_of_february = np.flatnonzero(truth.time.dt.month == 2)[-1]
    truth["swh"][last_of_february] = 12
    monthly = monthly_maxima(open_waves(save(truth, tmp_path / "a.nc"))).compute()
    np.testing.assert_array_equal(monthly.time, xr.date_range(str(year), periods=12, freq="MS"))
    np.testing.assert_array_equal(monthly["maximum"], truth["swh"].resample(time="MS").max())
    assert (monthly["coverage"] == 1).all()


def test_a_region_under_ice_for_a_season_is_not_land(tmp_path):
    truth = wave_grid(hours(periods=4 * 90, step=6))
    truth["swh"][: 4 * 45, :2] = np.nan
    truth["swh"][: 4 * 45, 2] = 0  # as other models mark ice
    monthly = monthly_maxima(open_waves(save(truth, tmp_path / "a.nc"))).compute()
    np.testing.assert_allclose(monthly["coverage"].mean(["lat", "lon"]), [0, 0.5, 1])
    assert monthly["maximum"].count(["lat", "lon"]).values.tolist() == [0, 0, 12]


def test_the_lazy_series_can_be_sent_to_a_worker(tmp_path):
    waves = open_waves(save(wave_grid(), tmp_path / "a.nc"))
    assert_same(pickle.loads(pickle.dumps(waves)), wave_grid()["swh"])


@pytest.mark.parametrize(
    "attrs",
    [{"cell_methods": "time: mean"}, {"GRIB_stepType": "avgua"}, {"long_name": "Monthly Mean Hs"}],
)
def test_monthly_means_are_refused(tmp_path, attrs):
    means = wave_grid(xr.date_range("2001", periods=12, freq="MS"))
    means["swh"].attrs |= attrs
    with pytest.raises(WaveAtlasError, match="monthly means"):
        daily_maxima(open_waves(save(means, tmp_path / "a.nc")))


@both_readers
@pytest.mark.parametrize("period", [(1990, 1995), (2000, 2002), (2001, 2005), (2003, 2003)])
def test_period_that_the_data_do_not_cover(tmp_path, read, period):
    with pytest.raises(WaveAtlasError, match=r"cover 2001-2002, 2004, not the whole period"):
        read(save_years(tmp_path, 2001, 2002, 2004), period=period)


@both_readers
def test_a_missing_year_gets_a_notice(tmp_path, read):
    with pytest.warns(WaveAtlasWarning, match="no data for 2002-2003"):
        read(save_years(tmp_path, 2001, 2004))


@both_readers
def test_all_land_region(real_data, read):
    inland = {"south": 39, "north": 41, "west": -8, "east": -7}
    with pytest.raises(WaveAtlasError, match=r"1989.nc.*all land"):
        read(real_data / "era5-portugal/1989.nc", region=inland)


@both_readers
@pytest.mark.parametrize(
    ("other", "message"),
    [
        (lambda d: d.rename(swh="mwd"), r"b.nc: has no variable for significant wave .* holds mwd"),
        (lambda d: d.assign_coords(lat=d.lat + 0.5), r"b.nc: cannot be joined .* locations differ"),
        (lambda d: d.convert_calendar("noleap"), "calendars differ"),
        (lambda d: d.expand_dims(member=3), "varies along member"),
        (lambda d: d.assign(swh=d.swh.assign_attrs(units="K")), "'K', which cannot be converted"),
        (lambda d: d.drop_vars("lat"), "has no latitude"),
        (lambda d: d.drop_vars("time"), "has no time coordinate"),
        (lambda d: d.isel(time=[]), "holds no numbers"),
    ],
)
def test_a_file_that_does_not_belong(tmp_path, read, other, message):
    save_years(tmp_path, 2001)
    save(other(wave_grid(hours("2002-01-01"))), tmp_path / "b.nc")
    with pytest.raises(WaveAtlasError, match=message):
        read(tmp_path)


@both_readers
@pytest.mark.parametrize("file_format", ["NETCDF3_64BIT", "NETCDF4"])
def test_truncated_file(tmp_path, read, file_format):
    path = save(wave_grid(), tmp_path / "cut.nc", format=file_format)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(WaveAtlasError, match=r"cut.nc: the file is truncated"):
        read(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "is empty"), (b"<html>", "is not NetCDF"), (None, "no such file")],
)
def test_not_data(tmp_path, content, message):
    if content is not None:
        (tmp_path / "a.nc").write_bytes(content)
    with pytest.raises(WaveAtlasError, match=f"a.nc: {message}"):
        open_waves(tmp_path / "a.nc")


def test_damage_inside_a_compressed_file(tmp_path):
    path = save(wave_grid(hours(periods=4000)), tmp_path / "a.nc", encoding={"swh": {"zlib": True}})
    content = bytearray(path.read_bytes())
    content[len(content) // 2 : len(content) // 2 + 500] = bytes(500)
    path.write_bytes(content)
    with pytest.raises(WaveAtlasError, match=r"a.nc: the file is truncated or damaged"):
        open_waves(path).load()


@pytest.mark.parametrize("period", [2001, ("2001", "2002"), (2002, 2001)])
def test_a_period_that_is_not_two_years_in_order(tmp_path, period):
    with pytest.raises(WaveAtlasError, match="period: "):
        open_waves(save_years(tmp_path, 2001, 2002), period=period)


def test_a_run_that_starts_from_a_flat_sea_is_not_land(tmp_path):
    stored = wave_grid()
    stored["swh"][0] = 0
    assert_same(open_waves(save(stored, tmp_path / "a.nc"))[1:], stored["swh"][1:])

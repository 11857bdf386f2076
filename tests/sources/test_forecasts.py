"""Each layout of a forecast puts every field under its own start, month and member."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.forecasts import (
    ISSUE,
    as_file,
    by_lead,
    by_step,
    month_of,
    planted,
    write_grib,
    write_messages,
)

from waveatlas import WaveAtlasError, WaveAtlasWarning, read_pressure

STARTS = ["2003-12-01", "2004-01-01"]  # across a year's end and a leap February
BURST = [(start, start, number) for start in STARTS for number in (0, 1)]
LAGGED = [
    (start, pd.Timestamp(start) - pd.Timedelta(days=days), number)
    for start in STARTS
    for number, days in enumerate((0, 23))
]


def assert_planted(pressure, starts=STARTS, leads=(1, 2, 3), numbers=(0, 1), member="number"):
    months = sorted({month_of(start, lead) for start in starts for lead in leads})
    expected = np.full((len(months), len(starts), len(numbers)), np.nan)
    for column, start in enumerate(starts):
        for month in (month_of(start, lead) for lead in leads):
            expected[months.index(month), column] = [planted(start, month, n) for n in numbers]
    assert list(pressure.time.values) == months
    if len(starts) > 1:
        assert pressure.dims == ("time", "start", member, "lat", "lon")
        assert list(pressure.start.values) == list(pd.to_datetime(starts))
    else:
        assert pressure.dims == ("time", member, "lat", "lon")
        assert pressure.attrs["forecast_start"] == starts[0][:7]
    found = pressure.isel(lat=0, lon=0).values
    np.testing.assert_allclose(found.reshape(expected.shape), expected, atol=0.01, rtol=0)


def read(dataset, folder, **options):
    dataset.to_netcdf(folder / "forecast.nc")
    return read_pressure(folder / "forecast.nc", **options)


def forecast_months(values):
    return as_file(values.rename(start="forecast_reference_time", lead="forecastMonth"))


def iri(values):
    months = (values.start.dt.year - 1960) * 12 + values.start.dt.month - 1
    since = {"units": "months since 1960-01-01", "calendar": "360", **ISSUE}
    lead = {"units": "months", "standard_name": "forecast_period"}
    values = values.rename(start="S", lead="L")
    return as_file(values).assign_coords(
        S=("S", months.values, since), L=("L", values.L.values - 0.5, lead)
    )


NETCDF = {
    "forecastMonth": lambda: forecast_months(by_lead(STARTS)),
    "indexing_time": lambda: as_file(
        by_lead(STARTS).rename(start="indexing_time", lead="forecastMonth").T
    ),
    "steps": lambda: by_step(BURST, GRIB_dataType="fcmean"),
    "lagged steps": lambda: by_step(LAGGED, GRIB_dataType="fcmean"),
    "steps alone": lambda: by_step(BURST, GRIB_dataType="fcmean").drop_vars("valid_time"),
    "IRI": lambda: iri(by_lead(STARTS)),
}


@pytest.mark.parametrize("layout", NETCDF)
def test_netcdf(tmp_path, layout):
    assert_planted(read(NETCDF[layout](), tmp_path))


@pytest.mark.parametrize(
    ("runs", "local"), [(BURST, 16), (LAGGED, 12), (LAGGED, 16)], ids=["burst", "indexed", "lagged"]
)
def test_grib(tmp_path, runs, local):
    assert_planted(read_pressure(write_grib(tmp_path / "a.grib", runs, local=local)))


@pytest.mark.parametrize("leads", [(1,), (3,), (2, 3)])
def test_one_start_and_some_of_its_leads(tmp_path, leads):
    grib = read_pressure(write_grib(tmp_path / "a.grib", BURST[:2], leads))
    steps = read(by_step(BURST[:2], leads, GRIB_dataType="fcmean").squeeze(), tmp_path)
    for pressure in (grib, steps):
        assert_planted(pressure, STARTS[:1], leads)


def test_a_file_for_each_start_member_and_lead(tmp_path):
    for index, run in enumerate(LAGGED):
        for lead in (1, 2):
            write_grib(tmp_path / f"{9 - index}-{lead}.grib", [run], [lead])
    assert_planted(read_pressure(tmp_path), leads=(1, 2))


def test_what_was_read_can_be_saved_and_read_again(tmp_path):
    pressure = read_pressure(write_grib(tmp_path / "a.grib", BURST))
    assert_planted(read(pressure.to_dataset(), tmp_path))


def test_a_lagged_ensemble_that_repeats_its_numbers_loses_no_member(tmp_path):
    runs = [("2004-01-01", issued, n) for issued in ("2003-12-17", "2004-01-01") for n in (0, 1)]
    pressure = read_pressure(write_grib(tmp_path / "a.grib", runs))
    assert list(pressure.number) == [0, 1, 2, 3]
    assert_planted(pressure, STARTS[1:], numbers=(0, 1, 0, 1))


def test_a_start_with_fewer_members_has_nan_for_the_others(tmp_path):
    values = by_lead(STARTS, numbers=(0, 1, 2))
    values[0, :, 2] = np.nan
    pressure = read(forecast_months(values), tmp_path)
    assert_planted(pressure.isel(number=[0, 1]))
    assert list(pressure.sel(number=2).isel(lat=0, lon=0).count("time")) == [0, 3]


def test_a_period_selects_the_months_that_are_verified(tmp_path):
    pressure = read(NETCDF["forecastMonth"](), tmp_path, period=(2004, 2004))
    assert pressure.isel(number=0, lat=0, lon=0).count("time").values.tolist() == [2, 3]
    assert pressure.time[0] == np.datetime64("2004-01")


def test_daily_lagged_forecasts_are_averaged_from_their_start(tmp_path):
    messages = [
        (issued, day, {"localDefinitionNumber": 15, "number": n}, planted(STARTS[1], day, n))
        for n, issued in enumerate(("2004-01-01", "2003-12-02"))
        for day in pd.date_range(issued, periods=71 + 25 * n)[1:]
    ]
    pressure = read_pressure(write_messages(tmp_path / "a.grib", messages))
    assert_planted(pressure, STARTS[1:], leads=(1, 2))


def test_a_grib2_mean_belongs_to_the_month_that_it_closes(tmp_path):
    messages = []
    for start, _, number in BURST:
        for lead in (1, 2, 3):
            month = month_of(start, lead)
            keys = {"productDefinitionTemplateNumber": 11, "stepType": "avg", "number": number}
            keys["startStep"] = 24 * (month - pd.Timestamp(start)).days
            messages.append((start, month_of(start, lead + 1), keys, planted(start, month, number)))
    assert_planted(read_pressure(write_messages(tmp_path / "a.grib", messages, edition=2)))


def test_short_forecasts_are_one_series(tmp_path):
    days = pd.date_range("2004-01-01", "2004-02-29")
    messages = [(day, day + pd.Timedelta(hours=6), {}, 1000 + day.month) for day in days]
    pressure = read_pressure(write_messages(tmp_path / "a.grib", messages))
    assert pressure.dims == ("time", "lat", "lon") and "forecast_start" not in pressure.attrs
    np.testing.assert_allclose(pressure[:, 0, 0], [1001, 1002])


@pytest.mark.filterwarnings("ignore:.*no complete month of pressure in 2004-02")
def test_a_hindcast_restarted_each_month_is_one_series(tmp_path):
    messages = [
        (start, day, {}, 1000)
        for start in STARTS
        for day in pd.date_range(start, month_of(start, 2))
    ]
    pressure = read_pressure(write_messages(tmp_path / "a.grib", messages))
    assert pressure.dims == ("time", "lat", "lon") and pressure.time.size == 2


def write_cmip(folder, start, number, months, *, issued=True):
    """Mid-month means of one member, in a model's calendar."""
    time = xr.date_range(start, periods=months, freq="MS", calendar="360_day").shift(15, "D")
    values = [planted(start, f"{t.year}-{t.month}", number) for t in time]
    dataset = as_file(xr.DataArray(values, {"time": time}), "psl")
    if issued:
        dataset["reftime"] = time.shift(-15, "D")[0]
    dataset.attrs = {"source_id": "Toy", "variant_label": f"r{number}i1p1f1"}
    dataset.to_netcdf(folder / f"{start}-{number}.nc")


def test_decadal_predictions_in_a_file_for_each_start_and_member(tmp_path):
    for start, _, number in BURST:
        write_cmip(tmp_path, start, number, 3)
    pressure = read_pressure(tmp_path)
    assert list(pressure.member) == ["Toy r0i1p1f1", "Toy r1i1p1f1"]
    assert_planted(pressure, member="member")


def test_members_in_files_of_their_own_are_each_joined_in_time(tmp_path):
    for start, number in (("2001-01-01", 1), ("2002-01-01", 1), ("2002-01-01", 2)):
        write_cmip(tmp_path, start, number, 12, issued=False)
    pressure = read_pressure(tmp_path).isel(lat=0, lon=0)
    assert pressure.dims == ("time", "member") and list(pressure.count("time")) == [24, 12]
    np.testing.assert_allclose(pressure[12:].diff("member"), 1 / 16, atol=1e-3)


@pytest.mark.parametrize(("issued", "numbers"), [(True, (1, 1)), (False, (1, 2))])
def test_runs_that_follow_one_another_are_one_series(tmp_path, issued, numbers):
    for start, number in zip(("2001-01-01", "2002-01-01"), numbers, strict=True):
        write_cmip(tmp_path, start, number, 12, issued=issued)
    assert dict(read_pressure(tmp_path).sizes) == {"time": 24, "lat": 3, "lon": 4}


def test_means_that_do_not_say_so_are_dated_with_a_warning(tmp_path):
    with pytest.warns(WaveAtlasWarning, match="mean of the month before"):
        assert_planted(read(by_step(BURST), tmp_path))


def test_what_cannot_be_told_is_refused(tmp_path):
    ambiguous = as_file(by_lead(STARTS))
    ambiguous.lead.attrs["units"] = "months"
    with pytest.raises(WaveAtlasError, match="whether 1 is the month of the start"):
        read(ambiguous, tmp_path)
    with pytest.raises(WaveAtlasError, match="units of hours, days or months"):
        read(as_file(by_lead(STARTS)), tmp_path)
    with pytest.raises(WaveAtlasError, match="only missing values"):
        read(forecast_months(by_lead(STARTS) * np.nan), tmp_path)
    write_grib(tmp_path / "two.grib", BURST, systemNumber=4)
    with pytest.raises(WaveAtlasError, match="several centres or systems"):
        read_pressure(write_grib(tmp_path / "two.grib", BURST, systemNumber=5))
    write_cmip(tmp_path, "2003-01-01", 1, 24, issued=False)
    with pytest.raises(WaveAtlasError, match="some of these files are forecasts"):
        read_pressure([tmp_path / "2003-01-01-1.nc", write_grib(tmp_path / "a.grib", BURST)])

"""ERA5 through the real `cdsapi` client and a stand-in for the Climate Data Store."""

import io
import logging
import traceback
import zipfile
from datetime import datetime
from functools import partial

import pytest
import xarray as xr
from support.cds import KEY, SWH, requested_times, synthetic_file
from support.providers import cut, cut_unannounced, json_reply, status, web_page

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.sources.download import era5
from waveatlas.sources.download.cds_account import find_account
from waveatlas.sources.download.contents import netcdf_stamps
from waveatlas.sources.download.delivery import delivered_credit
from waveatlas.sources.download.retry import PassingFailure
from waveatlas.sources.pressure import read_pressure
from waveatlas.sources.waves import open_waves

REGION = {"south": 38, "north": 39, "west": -11, "east": -10}


def waves(year=2020, variable="wave_height", region=REGION):
    return era5.wave_requests(variable, year, region, step_hours=6)


def test_a_year_of_one_variable_is_one_cropped_request(cds, fetch):
    region = {"south": 38.2, "north": 38.9, "west": 349.1, "east": 350}
    (file,) = fetch(*waves(region=region))
    assert cds.jobs == [
        {
            "product_type": ["reanalysis"],
            "variable": [SWH],
            "year": ["2020"],
            "month": [f"{month:02}" for month in range(1, 13)],
            "day": [f"{day:02}" for day in range(1, 32)],
            "time": ["00:00", "06:00", "12:00", "18:00"],
            "area": [39, -11, 38, -10],
            "data_format": "netcdf",
            "download_format": "unarchived",
        }
    ]
    assert open_waves(file).sizes == {"time": 366 * 4, "lat": 3, "lon": 3}
    assert "modified Copernicus Climate Change Service information" in delivered_credit(file.parent)


def test_pressure_comes_as_monthly_means(cds, fetch):
    files = fetch(era5.pressure_request(2019, REGION), era5.pressure_request(2020, REGION))
    assert [job["year"] for job in cds.jobs] == [["2019", "2020"]]
    pressure = read_pressure(files, region=REGION, resolution=1)
    assert pressure.sizes == {"time": 24, "lat": 2, "lon": 2}
    assert pressure.values == pytest.approx(1013)


def test_wind_is_a_request_for_each_component(cds, fetch):
    speed = open_waves(fetch(*waves(variable="wind_speed")), variable="wind_speed")
    assert len(cds.jobs) == 2
    assert speed.sizes["time"] == 366 * 4
    assert speed.values == pytest.approx(5)


@pytest.mark.parametrize(("variable", "value"), [("peak_period", 11), ("mean_period", 8)])
def test_periods_can_be_fetched(fetch, variable, value):
    assert open_waves(fetch(*waves(variable=variable)), variable=variable).max() == value


def test_a_region_may_cross_the_date_line(fetch):
    region = {"south": 50, "north": 51, "west": 179, "east": -179}
    height = open_waves(fetch(*waves(region=region)), region=region)
    assert list(height.lon) == [179, 179.5, 180, 180.5, 181]


@pytest.mark.parametrize(("most_fields", "parts"), [(800, 2), (130, 12), (120, 19)])
def test_403_too_large_splits_the_year_without_gap_or_overlap(cds, fetch, most_fields, parts):
    cds.most_fields = most_fields
    files = fetch(*waves())
    assert len(files) == parts
    asked = [time for job in cds.jobs for time in requested_times(job)]
    assert asked == list(xr.date_range("2020-01-01", "2020-12-31 18:00", freq="6h"))
    assert open_waves(files).sizes["time"] == 366 * 4


def test_403_too_large_for_a_single_day_is_an_error(cds, fetch):
    cds.most_fields = 3
    with pytest.raises(WaveAtlasError, match=r"cost limits exceeded.*smaller region"):
        fetch(*waves())


def test_403_licence_says_where_to_accept_it(providers, cds, fetch):
    cds.licence_accepted = False
    advice = r"datasets/reanalysis-era5-single-levels\?tab=download, accept the licence"
    with pytest.raises(WaveAtlasError, match=advice):
        fetch(*waves())
    assert providers.count("execution") == 1


def test_401_says_where_the_key_goes_and_does_not_show_it(providers, fetch, monkeypatch, caplog):
    key = "-".join(["a", "wrong", "key"])  # the stand-in echoes it
    monkeypatch.setenv("CDSAPI_KEY", key)
    caplog.set_level(logging.DEBUG)
    with pytest.raises(WaveAtlasError, match=r"401.*CDSAPI_KEY") as failure:
        fetch(*waves())
    assert providers.count("retrieve") == 1
    assert key not in caplog.text + "".join(traceback.format_exception(failure.value))


def test_no_secret_is_logged_or_cached(providers, fetch, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.INFO, logger="urllib3")
    caplog.handler.setLevel(logging.DEBUG)
    providers.fail("files", cut)
    fetch(*waves())
    assert "Request ID" in caplog.text
    written = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    for secret in (KEY, "signed-link-secret"):
        assert secret not in caplog.text
        assert secret.encode() not in written


@pytest.mark.parametrize("step", ["messages", "levels$", r"jobs/\d+$", "results", "files"])
@pytest.mark.parametrize("fault", [cut, cut_unannounced, web_page, status(429), status(502)])
def test_a_passing_fault_does_not_cost_the_place_in_the_queue(providers, cds, fetch, step, fault):
    providers.fail(step, fault, times=2)
    (file,) = fetch(*waves())
    assert len(cds.jobs) == 1
    assert len(netcdf_stamps(file, "swh").times) == 366 * 4


def test_429_on_submitting_is_retried_a_bounded_number_of_times(providers, fetch, waits):
    providers.fail("execution", status(429, Retry_After=300), times=99)
    with pytest.raises(WaveAtlasError, match=r"ERA5 swh 2020.*429.*Gave up"):
        fetch(*waves(), attempts=3)
    assert (providers.count("execution"), waits) == (3, [300, 300])


def test_a_queued_job_is_waited_for(cds, fetch):
    cds.statuses = ["accepted", "running"]
    assert len(fetch(*waves(), attempts=1)) == 1


def test_a_failed_job_is_submitted_again_and_then_reported(cds, fetch, stored):
    cds.failures = 3
    with pytest.raises(WaveAtlasError, match=r"job failed.*MARS is down"):
        fetch(*waves(), attempts=2)
    assert (len(cds.jobs), cds.standing, stored()) == (2, {}, [])
    assert len(fetch(*waves(), attempts=2)) == 1


@pytest.mark.parametrize("step", ["results", "files"])
def test_an_expired_result_is_submitted_again(providers, cds, fetch, step):
    providers.fail(step, lambda reply: json_reply(404, title="results expired"))
    fetch(*waves())
    assert len(cds.jobs) == 2


def test_an_invalid_request_is_not_retried(providers, fetch):
    providers.fail("execution", lambda reply: json_reply(400, title="invalid request"))
    with pytest.raises(WaveAtlasError, match="400, 'invalid request'"):
        fetch(*waves())
    assert providers.count("execution") == 1


def test_a_result_that_lacks_fields_is_not_taken_for_a_year(cds, fetch, stored):
    cds.make_file = lambda inputs, times: synthetic_file(inputs, times[:100] + times[104:])
    with pytest.raises(WaveAtlasError, match="lacks 4 fields, from 2020-01-26"):
        fetch(*waves())
    assert (cds.standing, stored()) == ({}, [])


def test_a_cut_file_of_the_classic_format_is_noticed(real_data, tmp_path):
    (tmp_path / "cut.nc").write_bytes((real_data / "era5-portugal/1989.nc").read_bytes()[:-5000])
    with pytest.raises(PassingFailure, match="not a whole"):
        netcdf_stamps(tmp_path / "cut.nc", "swh")


def test_a_zip_in_place_of_netcdf_is_accepted(cds, fetch):
    def zipped(inputs, times):
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr("data_stream-wave_stepType-instant.nc", synthetic_file(inputs, times))
        return content.getvalue()

    cds.make_file = zipped
    assert open_waves(fetch(*waves())).sizes["time"] == 366 * 4
    assert open_waves(fetch(*waves(2018), *waves(2019))).sizes["time"] == 730 * 4


def test_a_year_is_refreshed_daily_until_it_is_whole_and_final(cds, fetch, set_today):
    def last_time(day):
        set_today(day)
        return max(netcdf_stamps(fetch(*waves(2026))[-1], "swh").times)

    with pytest.warns(WaveAtlasWarning, match="ERA5 swh 2026 is incomplete or preliminary"):
        assert last_time("2026-12-20") == last_time("2026-12-20") == datetime(2026, 12, 13, 18)
        assert [len(job["month"]) for job in cds.jobs] == [11, 1]
        assert last_time("2026-12-21") == datetime(2026, 12, 14, 18)
        cds.make_file = partial(synthetic_file, preliminary_from=datetime(2026, 11, 1))
        assert last_time("2027-02-01") == datetime(2026, 12, 31, 18)
    cds.make_file = synthetic_file
    cds.jobs.clear()
    last_time("2027-04-01")
    last_time("2030-01-01")
    assert len(cds.jobs) == 1


def test_days_that_are_late_do_not_stop_the_year(cds, fetch, set_today):
    set_today("2026-12-10")
    cds.last_time = datetime(2026, 11, 28)
    with pytest.warns(WaveAtlasWarning, match="incomplete"):
        (file,) = fetch(*waves(2026))
    assert max(netcdf_stamps(file, "swh").times) == cds.last_time


def test_the_account_is_read_from_cdsapirc_as_the_client_reads_it(providers, monkeypatch, tmp_path):
    from cdsapi.api import get_url_key_verify

    (tmp_path / "home/.cdsapirc").write_text(f"url: {providers.url}/own\nkey: mine\nverify: 0\n")
    for variable in ("CDSAPI_KEY", "CDSAPI_URL"):
        monkeypatch.delenv(variable)
        account = find_account(DownloadSettings())
        assert (account.url, account.key, account.verify) == get_url_key_verify(None, None, None)
    assert "mine" not in repr(account)


@pytest.mark.parametrize(
    ("key", "cause"), [("", "needs a key"), ("1234:abcd", "retired CDS"), ("ab\ncd", "not a token")]
)
def test_an_unusable_key_is_refused_offline(providers, fetch, monkeypatch, key, cause):
    monkeypatch.setenv("CDSAPI_KEY", key)
    with pytest.raises(WaveAtlasError, match=f"{cause}.*CDSAPI_KEY"):
        fetch(*waves())
    assert providers.asked == []

"""NCEP, CPC and NDBC: plain files over HTTP, and all the ways in which fetching one goes wrong."""

import gzip
import time
from datetime import date
from pathlib import Path

import pytest
from support.providers import Reply, cut, cut_unannounced, status, web_page

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.sources.download import cpc, ncep, ndbc
from waveatlas.sources.download.delivery import delivered_credit
from waveatlas.sources.download.web import fetch_file

FILES = {
    "ncep": (ncep.pressure_request(2020), "ncep/slp_monmean_NH.nc"),
    "ndbc": (ndbc.station_request("42040", 2004), "ndbc/42040h2004.txt.gz"),
    "nao": (cpc.index_request("nao", 2020), "indices/tele_index.nh"),
    "soi": (cpc.index_request("SOI", 2020), "indices/soi.txt"),
}
FAULTS = {
    "cut": (cut, "connection was cut"),
    "cut unannounced": (cut_unannounced, "not a whole|cut short"),
    "web page": (web_page, "web page"),
    "empty": (lambda reply: Reply(200), "not a whole|nothing"),
    "429": (status(429), "429"),
    "503": (status(503), "503"),
}
TABLE = b"#YY  MM DD hh mm WVHT\n#yr  mo dy hr mn    m\n2026 01 01 00 00 1.50\n"
each_file = pytest.mark.parametrize(("wanted", "original"), FILES.values(), ids=FILES)


@each_file
def test_a_file_arrives_unchanged_with_its_credit(noaa, fetch, real_data, wanted, original):
    (file,) = fetch(wanted)
    assert file.read_bytes() == (real_data / original).read_bytes()
    assert "NOAA" in delivered_credit(file.parent)


@each_file
@pytest.mark.parametrize(("fault", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_bad_reply_is_retried_and_never_kept(
    noaa, fetch, stored, real_data, wanted, original, fault, cause
):
    noaa.fail("", fault, times=4)
    with pytest.raises(WaveAtlasError, match=f"({cause}).*Gave up at try 3"):
        fetch(wanted, attempts=3)
    assert len(noaa.asked) == 3
    assert stored() == []

    (file,) = fetch(wanted, attempts=3)
    assert file.read_bytes() == (real_data / original).read_bytes()


def test_a_cut_file_is_resumed_however_often_it_is_cut(noaa, fetch, real_data, waits):
    noaa.allows_ranges = True
    noaa.fail("", cut, times=3)
    wanted, original = FILES["ncep"]
    (file,) = fetch(wanted, attempts=1)
    assert file.read_bytes() == (real_data / original).read_bytes()
    assert noaa.sent < 1.06 * file.stat().st_size
    assert waits == []


@pytest.mark.parametrize("changed", [False, True])
def test_a_later_run_resumes_a_file_unless_it_has_changed(noaa, real_data, tmp_path, changed):
    def download():
        url = f"{noaa.url}/file"
        return fetch_file(url, tmp_path / "file", Path.read_bytes, DownloadSettings(attempts=1))

    noaa.allows_ranges = True
    noaa.files["/file"] = content = (real_data / FILES["ncep"][1]).read_bytes()
    noaa.fail("", cut)
    noaa.fail("", status(503))
    with pytest.raises(WaveAtlasError, match="503"):
        download()
    if changed:
        noaa.files["/file"] = content = content[::-1]
    noaa.sent = 0
    assert download() == content
    assert noaa.sent == pytest.approx(len(content) * (1 if changed else 0.5), rel=0.05)
    assert list(tmp_path.glob(".file*")) == []


def test_a_wrong_range_is_not_joined_on(noaa, fetch, real_data):
    wanted, original = FILES["ncep"]
    noaa.allows_ranges = True
    noaa.fail("", cut)
    noaa.fail("", lambda reply: Reply(206, reply.body[::-1], {"Content-Range": "bytes 0-9/10"}))
    assert fetch(wanted)[0].read_bytes() == (real_data / original).read_bytes()


def test_waits_double_up_to_a_limit(providers, fetch, waits):
    providers.fail("", status(503), times=9)
    with pytest.raises(WaveAtlasError):
        fetch(FILES["ncep"][0], attempts=9)
    assert all(10 * 2**n <= wait <= 12.5 * 2**n for n, wait in enumerate(waits[:6]))
    assert waits[6:] == [600, 600]


def test_429_is_given_the_wait_that_it_asks_for(noaa, fetch, waits):
    noaa.fail("", status(429, Retry_After=90))
    fetch(FILES["nao"][0])
    assert waits == [90]


def test_a_silent_server_is_given_up(providers, fetch):
    providers.fail("", lambda reply: time.sleep(0.3) or reply)
    with pytest.raises(WaveAtlasError, match="fell silent"):
        fetch(FILES["nao"][0], attempts=1, timeout_seconds=0.05)


@pytest.mark.parametrize("code", [401, 403, 404])
def test_a_refusal_is_not_retried(providers, fetch, code):
    providers.fail("", status(code))
    with pytest.raises(WaveAtlasError, match=f"slp.mon.mean.nc.*{code}.*downloads.urls"):
        fetch(FILES["ncep"][0])
    assert len(providers.asked) == 1


def test_the_config_names_a_mirror_ahead_of_the_environment(providers, fetch, real_data):
    providers.files["/mirror/tele_index.nh"] = real_data / "indices" / "tele_index.nh"
    fetch(FILES["nao"][0], urls={"cpc": f"{providers.url}/mirror/"})
    assert providers.asked == ["/mirror/tele_index.nh"]


@pytest.mark.parametrize(
    "url", ["http://me:hunter2@127.0.0.1", "http://127.0.0.1?token=hunter2", "hunter2"]
)
def test_an_address_with_a_secret_is_refused_without_showing_it(monkeypatch, url):
    with pytest.raises(ValueError, match="must") as in_config:
        DownloadSettings(urls={"ncep": url})
    monkeypatch.setenv("WAVEATLAS_NCEP_URL", url)
    with pytest.raises(WaveAtlasError, match="WAVEATLAS_NCEP_URL") as in_environment:
        DownloadSettings().url("ncep")
    assert "hunter2" not in f"{in_config.value}{in_environment.value}"


def test_the_last_month_of_each_file_is_found(noaa, tmp_path):
    def last_day(provider, name):
        return provider.fetch(FILES[name][0], tmp_path, DownloadSettings()).final_through

    assert last_day(ncep, "ncep") == date(2025, 5, 31)
    assert last_day(cpc, "nao") == date(2023, 5, 31)
    months = " ".join(["  0.5"] * 12)
    table = f"STANDARDIZED\n2025 {months}\n2026   0.1  -1.0{'-999.9' * 10}\n"
    noaa.files["/soi/soi"] = table.encode()
    assert last_day(cpc, "soi") == date(2026, 2, 28)


def test_a_404_year_is_reported_and_asked_for_again(noaa, fetch):
    years = [ndbc.station_request("44005", year) for year in range(2012, 2020)]
    for _ in range(2):
        with pytest.warns(WaveAtlasWarning, match="no record of 44005 for 2013, 2018-2019"):
            assert len(fetch(*years)) == 5
    assert (noaa.count("h2012"), noaa.count("h2013")) == (1, 2)


def test_a_station_with_no_year_is_an_error(providers, fetch):
    with pytest.raises(WaveAtlasError, match="no record of 99999 from 2000 to 2001"):
        fetch(ndbc.station_request("99999", 2000), ndbc.station_request("99999", 2001))


def test_an_empty_year_counts_as_absent(noaa, fetch):
    noaa.files["/ndbc/historical/stdmet/44005h2013.txt.gz"] = gzip.compress(b"")
    with pytest.warns(WaveAtlasWarning, match="no record of 44005 for 2013"):
        assert len(fetch(*(ndbc.station_request("44005", year) for year in (2012, 2013)))) == 1


def test_a_year_comes_by_months_until_its_own_file_appears(providers, fetch, set_today):
    year = ndbc.station_request("BUZM3", 2026)
    providers.files["/ndbc/stdmet/Jan/buzm312026.txt.gz"] = gzip.compress(TABLE)
    providers.files["/ndbc/stdmet/Oct/buzm3a2026.txt.gz"] = gzip.compress(TABLE)
    providers.files["/ndbc/stdmet/Nov/buzm3.txt"] = TABLE
    months = ["buzm3h2026-01.txt.gz", "buzm3h2026-10.txt.gz", "buzm3h2026-11.txt"]
    for day in ("2026-12-20", "2027-01-10"):
        set_today(day)
        with pytest.warns(WaveAtlasWarning, match="NDBC buzm3 2026 is incomplete"):
            assert [file.name for file in fetch(year)] == months

    set_today("2027-03-01")
    providers.files["/ndbc/historical/stdmet/buzm3h2026.txt.gz"] = gzip.compress(TABLE)
    assert [file.name for file in fetch(year)] == ["buzm3h2026.txt.gz"]

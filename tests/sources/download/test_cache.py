"""The cache: reuse, checksums, refreshing, and atlases that share it at the same moment."""

import errno
import os
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.providers import status

from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.sources.download import cpc, era5, ndbc
from waveatlas.sources.download.cache import Cache

REGION = {"south": 38, "north": 39, "west": -11, "east": -10}
BUOY = ndbc.station_request("42040", 2004)


@pytest.fixture
def cache(tmp_path):
    return Cache(tmp_path / "cache")


def test_a_second_atlas_asks_for_nothing(noaa, fetch):
    (first,), (second,) = fetch(BUOY), fetch(BUOY)
    assert first.samefile(second)
    assert len(noaa.asked) == 1


def test_a_cache_on_another_disk_is_copied_from(noaa, fetch, monkeypatch):
    def refuse(*paths):
        raise OSError(errno.EXDEV, "Invalid cross-device link")

    monkeypatch.setattr(os, "link", refuse)
    (first,), (second,) = fetch(BUOY), fetch(BUOY)
    assert first.read_bytes() == second.read_bytes()
    assert len(noaa.asked) == 1


@pytest.mark.parametrize("name", ["42040h2004.txt.gz", "entry.json"])
@pytest.mark.parametrize("harm", ["change", "delete"])
def test_a_damaged_entry_is_fetched_again(noaa, fetch, cache, real_data, name, harm):
    fetch(BUOY)
    path = cache.folder(BUOY) / name
    path.write_bytes(path.read_bytes()[::-1]) if harm == "change" else path.unlink()
    for _ in range(2):
        (file,) = fetch(BUOY)
        assert file.read_bytes() == (real_data / "ndbc" / file.name).read_bytes()
    assert len(noaa.asked) == 2


def test_another_region_or_step_is_another_entry(cds, fetch):
    for region, step in ((REGION, 6), (REGION, 3), ({**REGION, "north": 40}, 6), (REGION, 6)):
        fetch(*era5.wave_requests("wave_height", 2020, region, step))
    assert len(cds.jobs) == 3


def test_only_gridded_waves_are_left_out_of_the_cache(fetch, tmp_path):
    (waves,) = era5.wave_requests("wave_height", 2020, REGION, 6)
    assert len(fetch(waves, era5.pressure_request(2020, REGION), keep_raw=False)) == 2
    assert [path.name[:3] for path in tmp_path.glob("cache/**/*.nc")] == ["msl"]


def test_an_atlas_that_drops_raw_years_spares_those_that_another_kept(cds, fetch, cache):
    (waves,) = era5.wave_requests("wave_height", 2020, REGION, 6)
    fetch(waves)
    shutil.rmtree(fetch(waves, keep_raw=False)[0].parent)
    assert cache.holds(waves)
    assert len(cds.jobs) == 1


def test_a_growing_file_is_refreshed_only_for_a_period_beyond_it(noaa, fetch, set_today):
    set_today("2026-01-01")
    (old,) = fetch(cpc.index_request("nao", 2022))  # the table ends in May 2023
    set_today("2026-01-02")
    fetch(cpc.index_request("ea", 2022))
    assert len(noaa.asked) == 1

    table = old.read_bytes()
    noaa.files["/cpc/tele_index.nh"] = table + table.splitlines(keepends=True)[-1]
    (new,) = fetch(cpc.index_request("nao", 2023))
    assert len(new.read_bytes()) > len(table)
    assert old.read_bytes() == table  # an atlas that is still reading it is not disturbed


def test_a_failed_refresh_falls_back_on_the_older_copy_and_says_so(noaa, fetch, set_today):
    set_today("2026-01-01")
    fetch(cpc.index_request("nao", 2026))
    set_today("2026-02-01")
    noaa.fail("", status(503), times=5)
    with pytest.warns(WaveAtlasWarning, match="could not be refreshed.*2026-01-01"):
        assert len(fetch(cpc.index_request("nao", 2026))) == 1


@pytest.mark.filterwarnings("ignore::waveatlas.errors.WaveAtlasWarning")
def test_the_edition_changes_when_a_refresh_is_due_and_at_no_other_time(fetch, cache, set_today):
    (year,) = era5.wave_requests("wave_height", 2026, REGION, 6)
    editions = []
    for day in ("2026-12-20", "2026-12-20", "2026-12-21", "2027-06-01", "2028-01-01"):
        set_today(day)
        editions.append(cache.edition(year))
        fetch(year)
        assert cache.edition(year) == editions[-1]
    assert editions == ["2026-12-20", "2026-12-20", "2026-12-21", "2027-06-01", "2027-06-01"]


def test_atlases_that_want_one_file_at_once_fetch_it_once(noaa, fetch, real_data):
    noaa.fail("", lambda reply: time.sleep(0.3) or reply)
    with ThreadPoolExecutor(4) as pool:
        deliveries = list(pool.map(lambda _: fetch(BUOY), range(4)))
    assert len(noaa.asked) == 1
    for (file,) in deliveries:
        assert file.read_bytes() == (real_data / "ndbc" / file.name).read_bytes()


def test_requests_at_once_are_capped_across_atlases(noaa, fetch):
    pair, open_now, most = threading.Barrier(2, timeout=30), [], []

    def hold(reply):
        open_now.append(reply)
        pair.wait()  # so that the test fails if the cap lets only one through
        time.sleep(0.1)
        most.append(len(open_now))
        pair.wait()
        open_now.pop()
        return reply

    noaa.fail("", hold, times=6)
    years = [ndbc.station_request("42040", year) for year in range(2000, 2006)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda year: fetch(year, max_requests=2), years))
    assert most == [2] * 6


def test_a_folder_appears_only_when_it_is_whole(noaa, fetch, cache, tmp_path):
    noaa.fail("h2005", status(403))
    with pytest.raises(WaveAtlasError, match="403"):
        fetch(BUOY, ndbc.station_request("42040", 2005))
    assert list((tmp_path / "delivered").iterdir()) == []
    assert cache.holds(BUOY)


def test_a_cache_that_cannot_be_written_is_explained(noaa, fetch, tmp_path):
    (tmp_path / "a file").touch()
    with pytest.raises(WaveAtlasError, match=r"a file.*downloads.cache"):
        fetch(BUOY, cache=tmp_path / "a file")

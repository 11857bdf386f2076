"""ERA5 from a stand-in for ECMWF's Zarr store, and the ways back to the queue."""

import json
import logging
import tracemalloc

import numpy as np
import pytest
import xarray as xr
from support.cds import KEY, coded
from support.era5_store import MISSING, Era5Store
from support.providers import STORE_VARIABLE, Reply, cut, cut_unannounced, serving, status, web_page

from waveatlas.config.downloads import ADDRESSES, DownloadSettings
from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.sources.download import era5, progress
from waveatlas.sources.waves import open_waves

REGION = {"south": 38, "north": 38.5, "west": -10.5, "east": -10}  # in two chunks
WAVES = "cadl-arco-geo-003/arco/reanalysis_era5_single_levels/wav/geoChunked.zarr"

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error:.*comes through the CDS's queue")]


def config(first=2020, last=2020, downloads=None, **waves):
    waves = {"source": "era5", "period": [first, last], "region": REGION, "step_hours": 6} | waves
    return {"pressure": {"source": "demo"}, "waves": waves, "downloads": downloads or {}}


def read(years, **options):
    return open_waves([file for files in years.values() for file in files], **options).compute()


def assert_coded(height):
    np.testing.assert_array_equal(height, coded("swh", *(height[d].values for d in height.dims)))


def falls_back(reason):
    return pytest.warns(WaveAtlasWarning, match=f"comes through the CDS's queue.*{reason}")


@pytest.mark.parametrize("keep_raw", [True, False])
def test_each_chunk_is_fetched_once_across_180_degrees(providers, store, run, tmp_path, keep_raw):
    region = {"south": 50, "north": 50.5, "west": 179, "east": -179}
    keys = config(2016, 2019, {"keep_raw": keep_raw}, region=region)  # a chunk ends in 2017
    height = read(run(keys, [2019, 2016, 2018, 2017]), region=region)
    assert list(height.lon) == [179, 179.5, 180, 180.5, 181]
    assert height.sizes["time"] == 1461 * 4
    assert_coded(height)
    assert sorted(store.served) == ["swh/4.140.0", "swh/4.140.179", "swh/5.140.0", "swh/5.140.179"]
    assert (providers.count("time/0"), providers.count("/cds/")) == (1, 0)
    assert len(list(tmp_path.rglob("swh-[45].*"))) == (4 if keep_raw else 0)


@pytest.mark.parametrize("chunks", [(5000, 3, 5), (200, 16, 2)])
def test_the_chunks_are_taken_from_the_metadata(store, run, monkeypatch, chunks):
    monkeypatch.setattr(era5.store, "VALUES_IN_MEMORY", 10_000)
    store.chunks = chunks
    assert_coded(read(run(config(region=REGION | {"north": 39.5, "east": -9.5}))))
    assert len(set(store.served)) == len(store.served)


def test_memory_does_not_grow_with_the_region(store, run, monkeypatch):
    monkeypatch.setattr(era5.store, "VALUES_IN_MEMORY", 2**18)
    store.chunks, store.end = (8784, 2, 16), "1941-01-01"
    region = {"south": 0, "north": 1.5, "west": -180, "east": -60}
    run(config(1940, 1940))  # for the imports
    tracemalloc.start()
    years = run(config(1940, 1940, region=region, step_hours=1))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < read(years).nbytes / 2


def test_more_years_and_another_step_come_from_the_cached_chunks(store, run):
    run(config(2020, 2020))
    assert_coded(read(run(config(2019, 2021, step_hours=3))))
    assert len(store.served) == 2


def test_years_from_the_queue_are_not_fetched_again(providers, store, run):
    run(config(2019, 2020, {"era5_route": "queue"}))
    assert providers.count("era5_store") == 0
    providers.asked.clear()
    run(config(2019, 2020), out="another atlas")
    assert providers.asked == []


def test_an_interrupted_run_keeps_its_chunks(store, run, monkeypatch):
    def press_ctrl_c(*_):
        raise KeyboardInterrupt

    keys = config(downloads={"keep_raw": False})
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(era5.store, "_new_field", press_ctrl_c)
        run(keys)
    assert_coded(read(run(keys)))
    assert len(store.served) == 2


def test_progress_is_in_bytes(store, run, monkeypatch, caplog):
    caplog.set_level(logging.INFO)
    monkeypatch.setattr(progress, "EVERY", 0)
    run(config())
    ours = [line for line in caplog.messages if line.startswith("ERA5 swh 2020: ")]
    assert "B of about " in ours[0]
    assert ours[-1].endswith("B came, for 2 of 2 chunks")


def test_a_damaged_chunk_in_the_cache_is_fetched_again(store, run, tmp_path):
    run(config(2020, 2020))
    chunk = next(tmp_path.rglob("swh-5.*"))
    chunk.write_bytes(chunk.read_bytes()[:-9] + bytes(9))
    assert_coded(read(run(config(2021, 2021))))
    assert len(store.served) == 3


def test_the_growing_chunk_is_refreshed_only_for_a_year_that_needs_it(store, run, set_today):
    with pytest.warns(WaveAtlasWarning, match="2026 is incomplete or preliminary"):
        assert str(read(run(config(2026, 2026))).time.values[-1]).startswith("2026-12-13T18")
    set_today("2027-06-01")
    store.end = "2027-05-26"
    run(config(2025, 2025))
    assert len(store.served) == 2
    height = read(run(config(2026, 2026)))
    assert (height.sizes["time"], len(store.served)) == (365 * 4, 4)
    assert_coded(height)


def test_the_code_for_a_missing_value_is_no_height(store, run):
    store.values = lambda name, times, lat, lon: np.where(
        lon == -10, MISSING, coded(name, times, lat, lon)
    )
    (file,) = run(config())[2020]
    with xr.open_dataset(file) as written:
        assert written["swh"].isnull().all(["time", "latitude"]).values.tolist() == [False, True]


def test_wind_comes_from_the_surface_store(store, run):
    speed = read(run(config(variable="wind_speed")), variable="wind_speed")
    each = coded("u10", *(speed[dim].values for dim in speed.dims))
    np.testing.assert_allclose(speed, 2**0.5 * each, rtol=1e-6)


@pytest.mark.parametrize("fault", [cut, cut_unannounced, web_page, status(502)])
def test_a_bad_chunk_is_fetched_again(providers, store, run, fault):
    providers.fail("swh/5.128.85", fault, times=2)
    assert_coded(read(run(config())))


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (status(404), "lacks the chunk swh/5.128.85"),
        (status(403), "403"),
        (cut_unannounced, "not a whole chunk"),
        (lambda reply: Reply(200), "not a whole chunk"),
    ],
)
def test_a_chunk_that_never_comes_is_neither_land_nor_calm(providers, store, run, fault, reason):
    providers.fail("swh/5.128.85", fault, times=9)
    with falls_back(reason):
        assert (read(run(config(downloads={"attempts": 2}))) == 2).all()  # the queue's value


@pytest.mark.parametrize("has_maps", [True, False])
def test_an_absent_chunk_is_land_only_if_the_maps_agree(providers, store, run, has_maps):
    store.omits_land = True
    store.values = lambda name, times, lat, lon: np.where(
        (lon >= -10) & (lon < 0), np.nan, coded(name, times, lat, lon)
    )
    if has_maps:
        height = read(run(config(2020, 2020)) | run(config(2021, 2021), out="later"))
        assert height.isel(lon=1).isnull().all()
        assert_coded(height.isel(lon=[0]))
        assert len(store.served) == 2
    else:
        providers.fail("timeChunked", status(404))
        with falls_back("lacks the chunk"):
            run(config())


def test_only_the_years_that_the_store_lacks_go_to_the_queue(cds, store, run):
    store.end = "2020-07-01"
    with falls_back("runs from 1940-01-01 to 2020-06-30"):
        years = run(config(2019, 2021), [2021, 2020, 2019])
    assert [job["year"] for job in cds.jobs] == [["2020", "2021"]]
    assert_coded(open_waves(years[2019]))


def test_a_variable_that_the_store_lacks_goes_to_the_queue(store, run):
    with falls_back("has no variable pp1d"):
        assert read(run(config(variable="peak_period")), variable="peak_period").max() == 11


def changed(key, **changes):
    def fault(reply):
        content = json.loads(reply.body)
        content["metadata"][key] |= changes
        return Reply(200, json.dumps(content).encode())

    return fault


@pytest.mark.parametrize(
    "fault",
    [
        status(401),
        status(503),
        web_page,
        changed("swh/.zarray", compressor={"id": "unheard-of"}),
        changed("swh/.zarray", chunks=[135_168, 361, 720]),
        changed("swh/.zarray", shape=[10, 361, 720]),
        changed("swh/.zattrs", _ARRAY_DIMENSIONS=["time", "longitude", "latitude"]),
        changed("swh/.zattrs", scale_factor=0.01),
        changed("time/.zattrs", units="fortnights"),
    ],
)
def test_an_unexpected_answer_leads_to_the_queue(providers, cds, store, run, fault):
    providers.fail("zmetadata", fault, times=9)
    with falls_back(""):
        run(config())
    assert (len(cds.jobs), store.served) == (1, [])


def test_a_job_left_in_the_queue_is_deleted_once_the_store_has_served(providers, cds, store, run):
    providers.fail(r"jobs/\d+$", status(401))
    with pytest.raises(WaveAtlasError):
        run(config(downloads={"era5_route": "queue"}))
    assert cds.standing
    run(config())
    assert cds.standing == {}


def test_the_key_does_not_follow_a_redirect(providers, store, run):
    with serving() as other:

        def redirect(reply):
            other.files["/chunk"] = reply.body
            return Reply(302, headers={"Location": f"{other.url}/chunk"})

        providers.fail("swh/5.128.85", redirect)
        assert_coded(read(run(config())))
    assert other.asked == ["/chunk"]
    assert KEY not in str(other.headers)


def test_a_mirror_may_be_a_single_store(providers, run):
    providers.store = Era5Store()
    urls = {"era5_store": f"{providers.url}/era5_store/{WAVES}"}
    assert_coded(read(run(config(downloads={"urls": urls}))))


def test_the_store_is_the_default_unless_a_mirror_of_the_cds_is_named(
    providers, monkeypatch, tmp_path
):
    """Only the choice is made here: nothing is fetched."""

    def address(**settings):
        return era5.store_address(DownloadSettings(**settings))

    assert address() is None
    monkeypatch.delenv("CDSAPI_URL")
    assert address() == ADDRESSES["era5_store"][1]
    assert address(era5_route="queue") is None
    assert address(urls={"cds": providers.url}) is None
    saved = tmp_path / "home" / ".cdsapirc"
    saved.write_text(f"url: {ADDRESSES['cds'][1]}\n")
    assert address() == ADDRESSES["era5_store"][1]
    saved.write_text(f"url: {providers.url}\n")
    assert address() is None
    monkeypatch.setenv(STORE_VARIABLE, providers.url)
    assert address() == providers.url

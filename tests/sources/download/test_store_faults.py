"""Blank hours, refusals and advice, with a stand-in for ECMWF's store."""

import numpy as np
import pytest
from support.cds import coded
from support.providers import Reply, json_reply, serving, status

from waveatlas.config import parse_config
from waveatlas.errors import WaveAtlasWarning
from waveatlas.sources.download.download_plan import plan_downloads
from waveatlas.sources.waves import open_waves

REGION = {"south": 38, "north": 38.5, "west": -10.5, "east": -10}  # in two chunks
LICENCE_PAGE = r"cds.climate.copernicus.eu/datasets/reanalysis-era5-single-levels\?tab=download"

pytestmark = pytest.mark.filterwarnings("error:.*comes through the CDS's queue")


@pytest.fixture
def store(store):
    """Three years, in chunks that hold them all."""
    store.end, store.chunks = "1943-01-01", (26_304, 2, 4)
    return store


def config(first=1941, last=1941, downloads=None, **waves):
    waves = {"source": "era5", "period": [first, last], "region": REGION, "step_hours": 6} | waves
    return {"pressure": {"source": "demo"}, "waves": waves, "downloads": downloads or {}}


def is_the_stores(files):
    height = open_waves(files).compute()
    return np.array_equal(height, coded("swh", *(height[dim].values for dim in height.dims)))


def falls_back(reason):
    return pytest.warns(WaveAtlasWarning, match=f"comes through the CDS's queue.*{reason}")


def blank_in_march_1941(where):
    def values(name, times, lat, lon):
        march = times.astype("M8[M]") == np.datetime64("1941-03")
        return np.where(march[:, None, None] & where(lon), np.nan, coded(name, times, lat, lon))

    return values


def everywhere(lon):
    return np.ones(lon.size, bool)


def in_one_chunk(lon):
    """Of the copy that is read: the global maps are whole."""
    return np.full(lon.size, lon[0] == -10)


def under_ice(lon):
    return (lon >= -10) & (lon < 0)


@pytest.mark.parametrize(
    ("where", "keep_raw"), [(everywhere, True), (in_one_chunk, True), (everywhere, False)]
)
def test_only_a_year_with_blank_hours_goes_to_the_queue(cds, store, run, where, keep_raw):
    store.values = blank_in_march_1941(where)
    with falls_back("blank hours from 1941-03-01T00 to 1941-03-31T18"):
        years = run(config(1940, 1942, {"keep_raw": keep_raw}))
    assert [job["year"] for job in cds.jobs] == [["1941"]]
    assert open_waves(years[1941]).notnull().all()
    assert is_the_stores(years[1940]) and is_the_stores(years[1942])
    assert len(store.served) == 2


@pytest.mark.parametrize("gap_was_seen", [True, False])
def test_a_chunk_with_blank_hours_is_mended_on_a_later_day(store, run, set_today, gap_was_seen):
    store.values = blank_in_march_1941(everywhere)
    if gap_was_seen:
        with falls_back("blank hours"):
            run(config())
    else:
        run(config(1940, 1940))
    store.values = coded
    set_today("2026-12-21")
    assert is_the_stores(run(config(step_hours=3))[1941])
    set_today("2026-12-22")
    run(config(step_hours=4))
    assert len(store.served) == 4


def test_ice_stays_ice_at_the_cost_of_one_map(providers, store, run):
    store.values = blank_in_march_1941(under_ice)
    height = open_waves(run(config())[1941]).compute()
    assert height.isnull().sum(["time", "lat"]).values.tolist() == [0, 2 * 31 * 4]
    assert providers.count("timeChunked.zarr/swh") == 1


def test_blank_hours_are_not_taken_for_ice_without_the_maps(providers, store, run):
    store.values = blank_in_march_1941(under_ice)
    providers.fail("timeChunked", status(404))
    with falls_back("blank hours"):
        run(config())


@pytest.mark.parametrize("is_land", [True, False])
def test_a_chunk_that_is_all_blank_is_land_unless_a_map_has_sea_there(cds, store, run, is_land):
    where = under_ice if is_land else in_one_chunk
    store.values = lambda name, *axes: np.where(where(axes[2]), np.nan, coded(name, *axes))
    if is_land:
        run(config())
    else:
        with falls_back("blank hours"):
            run(config())
    assert len(cds.jobs) == (0 if is_land else 1)


def unlicensed(reply):
    return json_reply(403, _errorCode="LICENSES_NOT_ACCEPTED")


@pytest.mark.parametrize("path", ["zmetadata", "swh/0.128.85"])
def test_a_licence_that_is_slow_to_count_is_waited_for(providers, store, run, path):
    providers.fail(path, unlicensed, times=3)
    assert is_the_stores(run(config())[1941])


def test_a_lasting_refusal_names_the_licence_page(providers, store, run):
    providers.fail("zmetadata", unlicensed, times=9)
    with falls_back(f"403.*licence.*{LICENCE_PAGE}") as notices:
        run(config())
    assert "run again" not in str(notices[0].message)


def test_an_hour_of_throttling_is_sat_out(providers, store, run, waits):
    providers.fail("swh/0.128.85", status(429, Retry_After=300), times=12)
    assert is_the_stores(run(config())[1941])
    assert waits == [300] * 12


@pytest.mark.parametrize("at_the_root", [404, 403])
def test_a_store_that_has_gone_is_named_by_its_own_address(providers, store, run, at_the_root):
    providers.fail("geoChunked", status(404))
    providers.fail("era5_store/.zmetadata", status(at_the_root))
    with falls_back(r"no store at \S+/wav/geoChunked.zarr\..*downloads.urls.era5_store"):
        run(config())


def test_a_store_that_has_moved_to_another_host_is_named_there(providers, store, run):
    with serving() as other:
        other.fail("", status(401))
        moved = {"Location": f"{other.url}/waves.zarr/.zmetadata?token=secret"}
        providers.fail("zmetadata", lambda reply: Reply(301, headers=moved))
        with falls_back(f"leads to {other.url}/waves.zarr/.zmetadata, where .* 401"):
            run(config())


def forecast(**options):
    plan = plan_downloads(parse_config(config(1991, 2020, **options)))
    return "\n".join(plan.forecast(plan.requests))


def test_advice_comes_before_a_very_large_download_from_the_store(providers, store):
    ocean = {"south": 30, "north": 65, "west": -40, "east": 10}
    assert "era5_route: queue" in forecast(region=ocean)
    assert "no peak period" in forecast(region=ocean)
    assert "ECMWF asks" not in forecast()
    assert "ECMWF asks" not in forecast(region=ocean, downloads={"era5_route": "queue"})
    assert "no peak period" in forecast(variable="peak_period")
    assert providers.asked == []

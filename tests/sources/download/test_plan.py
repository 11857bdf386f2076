"""From a config to its requests."""

import sys
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from waveatlas.config import load_config, parse_config, read_yaml
from waveatlas.config.data import WAVE_SOURCES
from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.sources.download.download_plan import plan_downloads
from waveatlas.sources.download.request import RUN_DATE, Area, Fetched, Request, today

PRESETS = Path(__file__).parents[3] / "config"
REGION = {"south": 38, "north": 39, "west": -11, "east": -10}
ERA5 = {"source": "era5", "period": [2019, 2020], "region": REGION, "step_hours": 6}
NCEP = {"source": "ncep", "period": [1948, 2020]}


def plan(pressure=NCEP, waves=ERA5, **keys):
    return plan_downloads(parse_config({"pressure": pressure, "waves": waves, **keys}))


@pytest.mark.parametrize(
    ("preset", "providers", "years", "stations"),
    [
        ("portugal", ["cpc", "era5", "ncep"], 32, []),
        ("ne-atlantic", ["cpc", "era5", "ncep"], 61, []),
        ("us-buoys", ["cpc", "ibtracs", "ncep", "ndbc"], 0, ["44005", "42040"]),
    ],
)
def test_what_each_preset_downloads(preset, providers, years, stations):
    planned = plan_downloads(load_config(PRESETS / f"{preset}.yaml"))
    assert planned.providers == providers
    assert (len(planned.waves), list(planned.stations)) == (years, stations)


def test_a_new_provider_is_one_module_and_one_line(fetch, monkeypatch):
    def wave_requests(variable, year, region):
        until = date(year, 12, 31)
        return [Request("hindcast", "v1", variable, until, until, year, Area.around(region))]

    def write(request, folder, settings):
        (folder / f"{request.year}.nc").write_text("synthetic")
        return Fetched(request.until, "A credit.")

    module = SimpleNamespace(
        FIRST_YEAR=2000, last_day=lambda waves: today(), wave_requests=wave_requests, fetch=write
    )
    monkeypatch.setitem(sys.modules, "waveatlas.sources.download.hindcast", module)
    monkeypatch.setitem(WAVE_SOURCES, "hindcast", ({"period", "region"}, set()))
    config = parse_config({"pressure": NCEP, "waves": ERA5})
    waves = config.waves.model_copy(update={"source": "hindcast"})
    planned = plan_downloads(config.model_copy(update={"waves": waves}))
    planned.check_credentials(planned.requests)
    assert planned.providers == ["hindcast", "ncep"]
    assert [file.name for file in fetch(*planned.requests[planned.waves[2020]])] == ["2020.nc"]


def test_indices_of_one_table_share_a_download():
    indices = plan(indices={"NAO": "cpc", "ea": "cpc", "soi": "cpc", "own": "own.csv"}).indices
    assert indices["NAO"] == indices["ea"] != indices["soi"]
    assert "own" not in indices


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pressure": {**NCEP, "period": [1940, 2020]}}, "pressure.period.*1948 to 2026"),
        ({"waves": {**ERA5, "period": [1900, 2020]}}, "waves.period.*1940"),
        ({"waves": {**ERA5, "variable": "sst"}}, "waves.variable.*wave_height"),
        (
            {"waves": {**ERA5, "source": "cmems", "step_hours": 1, "variable": "wind_speed"}},
            "Copernicus Marine has no 'wind_speed'",
        ),
        ({"waves": {**ERA5, "variable": "mwd"}}, "a direction has no maxima"),
        ({"indices": {"amo": "cpc"}}, "indices.amo.*nao, ea, pna, soi"),
        (
            {
                "waves": {
                    "source": "ndbc",
                    "period": [2000, 2001],
                    "stations": {"../44005": {"lat": 0, "lon": 0}},
                }
            },
            "not an NDBC station",
        ),
    ],
)
def test_what_no_provider_has_is_refused(keys, message):
    with pytest.raises(WaveAtlasError, match=message):
        plan(**keys)


def test_the_end_of_ncep_is_announced():
    with pytest.warns(WaveAtlasWarning, match="February 2026"):
        plan(pressure={**NCEP, "period": [1948, 2026]})


def test_a_year_can_be_asked_for_once_a_month_of_it_is_out(set_today):
    waves = {**ERA5, "period": [2019, 2027]}
    set_today("2027-02-07")
    with pytest.raises(WaveAtlasError, match="ERA5 has only 1940 to 2026"):
        plan(waves=waves)
    set_today("2027-02-08")
    assert max(plan(waves=waves).waves) == 2027


@pytest.mark.parametrize(
    ("dataset", "too_soon", "in_time"),
    [("waverys", "2027-03-15", "2027-04-15"), ("ibi", "2027-05-15", "2027-06-15")],
)
def test_copernicus_marine_is_months_behind(set_today, dataset, too_soon, in_time):
    waves = {"source": "cmems", "period": [2019, 2027], "region": REGION, "dataset": dataset}
    set_today(too_soon)
    with pytest.raises(WaveAtlasError, match="CMEMS has only 1980 to 2026"):
        plan(waves=waves)
    set_today(in_time)
    assert max(plan(waves=waves).waves) == 2027


@pytest.mark.parametrize(
    ("route", "expected"),
    [
        # 7 × 3 chunks in each of three spans of time, of 135,168 × 8 values
        ("store", "63 requests, about 272 MB from ECMWF's store"),
        # 11,688 days of 8 fields of 117 cells
        ("queue", "6 requests, about 44 MB through the CDS's queue"),
    ],
)
def test_the_forecast_counts_requests_and_bytes(providers, store, route, expected):
    keys = read_yaml(PRESETS / "portugal.yaml") | {"downloads": {"era5_route": route}}
    planned = plan_downloads(parse_config(keys))
    assert f"ERA5 swh 1989-2020: {expected}" in planned.forecast(planned.requests)
    assert providers.asked == []


def test_the_forecast_leaves_out_what_is_cached(fetch):
    planned = plan(pressure={"source": "era5", "period": [1948, 2020], "region": REGION})
    fetch(*planned.requests[planned.waves[2019]])
    assert planned.forecast(planned.requests) == [
        "ERA5 msl 1948-2020: 1 request, about 88 kB through the CDS's queue",
        "ERA5 swh 2020: 1 request, about 53 kB through the CDS's queue",
        "To download in all: 2 requests, about 140 kB",
    ]
    assert planned.forecast([planned.waves[2019]]) == []


def test_all_missing_accounts_are_named_at_once(providers, monkeypatch):
    monkeypatch.delenv("CDSAPI_KEY")
    grid = {"period": [2019, 2020], "region": REGION}
    planned = plan({"source": "era5", **grid}, {"source": "cmems", **grid})
    with pytest.raises(WaveAtlasError, match=r"(?s)Copernicus Marine.*CDSAPI_KEY"):
        planned.check_credentials(planned.requests)
    assert providers.asked == []


def test_what_is_cached_needs_no_account(fetch, monkeypatch):
    planned = plan()
    fetch(*planned.requests[planned.waves[2019]])
    monkeypatch.delenv("CDSAPI_KEY")
    planned.check_credentials([*planned.pressure, planned.waves[2019]])
    with pytest.raises(WaveAtlasError, match="needs a key"):
        planned.check_credentials([planned.waves[2020]])


@given(west=st.integers(-1800, 3600), width=st.integers(0, 3590), wrap=st.booleans())
def test_an_area_is_the_least_on_the_grid_that_covers_its_region(west, width, wrap):
    east = (west + width + 1800) % 3600 - 1800 if wrap else west + width
    region = {"south": -0.1, "north": 0.6, "west": west / 10, "east": east / 10}
    area = Area.around(region, grid=0.5)
    assert (area.south, area.north) == (-0.5, 1)
    assert -180 <= area.west < 180
    margin = round(west / 10 - area.west, 6) % 360
    assert margin < 0.5
    assert 0 <= round(area.east - area.west - margin - width / 10, 6) < 0.5


def test_a_run_keeps_its_date_and_clears_what_an_earlier_config_left(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(RUN_DATE, "2026-12-20")
    earlier, current = plan(waves={**ERA5, "step_hours": 3}), plan()
    folders = [Path(planned.waves[2019]) for planned in (earlier, current)]
    for folder in folders:
        folder.mkdir(parents=True)
    monkeypatch.setenv(RUN_DATE, "2026-12-21")
    current.begin([])
    assert [folder.exists() for folder in folders] == [False, True]
    assert str(today()) == "2026-12-20"

"""Direction and period at the sites' cells only, by each route."""

from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.cds import coded, synthetic_file

from waveatlas.config import parse_config
from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.pipeline.analysis.site_sea_states import read_sea_states, write_sea_states
from waveatlas.sources.download import cmems
from waveatlas.sources.download.download_plan import plan_downloads
from waveatlas.storage import write_netcdf

# The last two share a cell. Longitudes run on past 180, as they do in an atlas.
CELLS = {"west": (51, 178), "east": (50, 182), "near east": (50, 182)}
SITES = xr.Dataset(
    coords={
        "site": list(CELLS),
        "lat": ("site", [lat for lat, _ in CELLS.values()]),
        "lon": ("site", [lon for _, lon in CELLS.values()]),
    }
)
REGION = {"south": 48, "north": 53, "west": 175, "east": -175}


@pytest.fixture
def plan(tmp_path, cds):
    cds.make_file = partial(synthetic_file, values=coded)

    def plan(*quantities, source="era5"):
        waves = {"source": source, "period": [2019, 2020], "region": REGION}
        keys = {
            "pressure": {"source": "demo"},
            "waves": waves | ({"step_hours": 6} if source == "era5" else {}),
            "sites": {name: {"lat": lat, "lon": lon} for name, (lat, lon) in CELLS.items()},
        }
        return plan_downloads(parse_config(keys), str(tmp_path / "downloads"), quantities)

    return plan


def assert_coded(found, names, steps=731 * 4):
    assert found.sizes == {"time": steps, "site": 3}
    for quantity, name in names.items():
        for site, (lat, lon) in CELLS.items():
            expected = coded(name, found.time.values, np.array([lat]), np.array([lon]))
            np.testing.assert_array_equal(found[quantity].sel(site=site), expected.ravel())


def test_the_store_gives_the_sites_chunks_and_the_queue_what_it_lacks(cds, store, plan):
    planned = plan("wave_direction", "peak_period")
    with pytest.warns(WaveAtlasWarning, match="no variable pp1d"):
        found = planned.at_sites.fetch(SITES)
    assert_coded(found, {"wave_direction": "mwd", "peak_period": "pp1d"})
    assert sorted(store.served) == ["mwd/5.140.1", "mwd/5.141.179"]
    assert [job["variable"] for job in cds.jobs] == [["peak_wave_period"]]
    assert [found[name].attrs["units"] for name in found] == ["degree", "s"]
    assert "Copernicus Climate Change Service" in found.attrs["credit"]


def test_the_queue_is_asked_once_for_the_box_round_the_sites(providers, cds, plan, tmp_path):
    for _ in range(2):
        assert_coded(plan("wave_direction").at_sites.fetch(SITES), {"wave_direction": "mwd"})
    assert [(job["area"], job["year"]) for job in cds.jobs] == [
        ([51, 178, 50, 182], ["2019", "2020"])
    ]
    assert cds.standing == {}
    with xr.open_dataset(next(tmp_path.glob("cache/era5/*/*.nc"))) as cached:
        assert cached["mwd"].shape[0] == cached.sizes["site"] == 2


def test_the_height_is_cut_from_the_regions_cached_years(cds, plan):
    planned = plan("wave_height")
    planned.begin(planned.requests)
    for folder in planned.requests:
        planned.deliver(folder)
    assert_coded(planned.at_sites.fetch(SITES), {"wave_height": "swh"})
    assert len(cds.jobs) == 1


def test_the_forecast_includes_the_sites(store, plan):
    planned = plan("wave_height", "wave_direction")
    assert planned.forecast(planned.requests)[1:-1] == [
        "ERA5 mwd 2019-2020 at the sites: 2 requests, about 8.7 MB from ECMWF's store"
    ]


def test_copernicus_marine_is_asked_once_for_each_cell(plan, monkeypatch):
    client = pytest.importorskip("copernicusmarine")

    def write(*, variables, start_datetime, end_datetime, **box):
        axes = {"time": pd.date_range(start_datetime, end_datetime, freq="3h").values}
        for name, half in (("latitude", 90), ("longitude", 180)):
            lines = np.arange(-5 * half, 5 * half) / 5
            axes[name] = lines[
                (lines >= box[f"minimum_{name}"]) & (lines <= box[f"maximum_{name}"])
            ]
        values = coded("mwd", *axes.values())
        field = xr.DataArray(values, axes, name=variables[0], attrs={"units": "degree"})
        field.to_netcdf(box["output_directory"] / box["output_filename"])

    monkeypatch.setattr(client, "subset", mock.create_autospec(client.subset, side_effect=write))
    monkeypatch.setenv(cmems.USERNAME, "someone")
    monkeypatch.setenv(cmems.PASSWORD, "hunter2")
    found = plan("wave_direction", source="cmems").at_sites.fetch(SITES)
    assert_coded(found, {"wave_direction": "mwd"}, steps=731 * 8)
    assert [call.kwargs["variables"] for call in client.subset.call_args_list] == [["VMDR"]] * 2


def test_a_quantity_that_the_source_lacks_is_refused_in_planning(plan):
    with pytest.raises(WaveAtlasError, match="has no 'wind_speed'"):
        plan("wind_speed", source="cmems")
    assert plan().at_sites is None


def test_an_atlas_keeps_what_was_fetched_for_each_site(providers, plan, tmp_path):
    grid = {"time": [np.datetime64("2019-01-01")], "lat": [50.0, 51.0], "lon": [178.0, 182.0]}
    sea = xr.DataArray(np.ones((1, 2, 2)), grid)
    write_netcdf(sea.to_dataset(name="maximum"), tmp_path / "maxima.nc")
    quantities = {"original": "wave_height", "direction": "wave_direction"}
    write_sea_states(
        tmp_path / "maxima.nc",
        tmp_path / "sea_states.nc",
        source="era5",
        options={},
        quantities=quantities,
        downloads=plan(*quantities.values()).at_sites,
        sites={name: {"lat": lat, "lon": lon} for name, (lat, lon) in CELLS.items()},
    )
    found = read_sea_states(tmp_path / "sea_states.nc", "east")["direction"]
    expected = coded("mwd", found.time.values, np.array([50]), np.array([182]))
    np.testing.assert_array_equal(found, expected.ravel())
    assert found.size == 731 * 4
    assert "Copernicus" in found.attrs["credit"]

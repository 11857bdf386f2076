"""From a config's `study` to design conditions, for each kind of source, without Snakemake."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.atlases import validation_design as planted

from waveatlas import WaveAtlasError, daily_maxima, monthly_maxima
from waveatlas.config import parse_config
from waveatlas.pipeline.analysis.site_sea_states import read_sea_states, write_sea_states
from waveatlas.pipeline.planning.run_plan import RunPlan
from waveatlas.pipeline.publishing.netcdf_files import publish_design
from waveatlas.pipeline.publishing.site_studies import write_study
from waveatlas.pipeline.running.rerun import reduced_inputs
from waveatlas.report.design_dataset import design_tables
from waveatlas.storage import load_result, write_netcdf

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")

STUDY = {"sectors": planted.SECTORS, "associated_period": True}
SITES = {"reef": {"lat": 38.4, "lon": -10}}
STATIONS = {
    "stations": {
        "plain": {"path": "plain.csv", "lat": 50, "lon": 0, "units": "cm"},
        "reef": {"path": "reef.csv", "lat": 38, "lon": -10},
    }
}
ERA5 = {
    "source": "era5",
    "period": [2015, 2016],
    "region": {"south": 38, "north": 39, "west": -11, "east": -10},
}


@pytest.fixture(scope="module")
def sea():
    return planted.sea(np.random.default_rng(0), years=8).round(2)


@pytest.fixture(scope="module")
def folder(sea, tmp_path_factory):
    """A grid whose northern cell has the planted sea, and stations with and without directions."""
    folder = tmp_path_factory.mktemp("sea")
    shares = xr.DataArray([[0.5], [1.0]], {"lat": [38.0, 38.5], "lon": [-10.0]})
    grid = sea.map(lambda series: (series * shares).assign_attrs(series.attrs))
    grid.sel(time=slice("1992")).to_netcdf(folder / "grid.nc")
    write_netcdf(monthly_maxima(grid["wave_height"]), folder / "maxima.nc")
    sea.to_dataframe().to_csv(folder / "reef.csv")
    plain = sea[["wave_height", "peak_period"]].isel(time=slice(1, None, 2)).to_dataframe()
    (plain * [100, 1]).to_csv(folder / "plain.csv")
    return folder


def plan(folder, out, **keys):
    config = {"pressure": {"source": "demo"}, "study": STUDY} | keys
    return RunPlan(parse_config(config | {"downloads": {"cache": str(out / "cache")}}), folder, out)


def gather(folder, out, **keys):
    planned, path = plan(folder, out, **keys), out / "sea_states.nc"
    downloads = planned.downloads.at_sites
    write_sea_states(folder / "maxima.nc", path, downloads=downloads, **planned.sea_states.settings)
    return planned, path


def test_a_site_gets_the_series_of_its_own_cell(sea, folder, tmp_path):
    planned, path = gather(folder, tmp_path, waves={"path": "grid.nc"}, sites=SITES)
    series, true = read_sea_states(path, "reef"), sea.sel(time=slice("1992"))
    np.testing.assert_allclose(series["original"], true["wave_height"], rtol=1e-6)
    np.testing.assert_allclose(series["direction"], true["wave_direction"] % 360, rtol=1e-6)
    assert series["period"].name == "peak_period"
    assert "sea_states.nc" in reduced_inputs(planned.config)


def test_files_that_lack_a_quantity_are_refused_with_the_remedy(folder, tmp_path):
    study = STUDY | {"wind": True}
    with pytest.raises(WaveAtlasError, match=r"study: .*grid.nc: has no variable.*remove the key"):
        gather(folder, tmp_path, waves={"path": "grid.nc"}, sites=SITES, study=study)


def test_downloads_are_for_the_sites_alone_and_change_no_fit(folder, tmp_path):
    with_study = plan(folder, tmp_path, waves=ERA5, sites=SITES)
    without = plan(folder, tmp_path, waves=ERA5, sites=SITES, study={})
    quantities = ["wave_height", "wave_direction", "peak_period"]
    assert with_study.downloads.at_sites.quantities == quantities
    assert with_study.downloads.requests == without.downloads.requests
    assert (with_study.fits, with_study.sites) == (without.fits, without.sites)
    assert with_study.results != without.results


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sites": {}}, "no effect without `sites`"),
        ({"study": {"sectors": "north"}}, "not a sector"),
        ({"study": {"wind": True}}, "goes with `sectors`"),
        ({"sites": {"reef": SITES["reef"] | {"depth": 20}}}, "`depth` has no effect without"),
        ({"waves": {"source": "demo"}}, "no direction or period"),
    ],
)
def test_a_study_that_cannot_be_made_is_refused(folder, tmp_path, keys, message):
    with pytest.raises(WaveAtlasError, match=message):
        plan(folder, tmp_path, **{"waves": ERA5, "sites": SITES} | keys)


@pytest.mark.slow
def test_stations_reach_the_table_and_the_page_though_one_has_no_direction(sea, folder, tmp_path):
    with pytest.warns(match="'plain'.*goes without the direction"):
        reef = STATIONS["stations"]["reef"] | {"depth": 12}
        waves = {"stations": STATIONS["stations"] | {"reef": reef}}
        study = STUDY | {"individual_waves": True, "contours": True}
        planned, path = gather(folder, tmp_path, waves=waves, study=study, return_periods=[10, 50])
    plain = read_sea_states(path, "plain")
    assert list(plain) == ["original", "period"]
    np.testing.assert_allclose(plain["original"], sea["wave_height"][1::2], rtol=1e-6)

    names, config = ["plain", "reef"], planned.config.recorded()
    sites = monthly_maxima(daily_maxima(sea["wave_height"])).expand_dims(site=names)
    write_netcdf(sites.assign(distance=("site", [0, 0])), tmp_path / "sites.nc")
    for name in names:
        keys = {"name": name, "config": config.replace("figures: true", "figures: false")}
        write_study(tmp_path / "sites.nc", None, tmp_path / name, sea_states=path, **keys)
    (tmp_path / "config.yaml").write_text(config)
    files = SimpleNamespace(studies=[tmp_path / n for n in names], config=tmp_path / "config.yaml")
    publish_design(files, tmp_path / "design.nc", names=names)

    design = load_result(tmp_path / "design.nc")
    tables = design_tables(design)
    assert tables["individual_waves"]["crest_height"].count() == 4
    assert "in 12 m of water" in design["design_warnings"].sel(site="reef").item()
    assert "no depth was given" in design["design_warnings"].sel(site="plain").item()
    assert all((tmp_path / name / "tables/contours.csv").exists() for name in names)
    assert set(tables["equal_risk"]["site"]) == {"reef"}
    (_, plain), (_, table) = tables["design_conditions"].groupby("site")
    assert set(plain["sector"]) == {"all"}
    assert plain["period"].notna().any()
    own = pd.read_csv(tmp_path / "reef/tables/design_conditions.csv").fillna({"note": ""})
    table = table.drop(columns="site").reset_index(drop=True)
    pd.testing.assert_frame_equal(table, own, check_dtype=False, rtol=1e-4)

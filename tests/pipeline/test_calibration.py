"""From a config's buoys to the pairs, for each kind of source, without the cost of Snakemake."""

from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from support.altimeter import imos_file, passes_over
from support.atlases import validation_calibration as simulation

from waveatlas import WaveAtlasError, WaveAtlasWarning, monthly_maxima
from waveatlas.config import parse_config
from waveatlas.pipeline.analysis.buoy_calibration import write_calibration, write_pairs
from waveatlas.pipeline.planning.run_plan import RunPlan
from waveatlas.storage import load_result, write_netcdf

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")

BUOY = {"path": "buoy.csv", "lat": 38.1, "lon": -10.1}
GRID = {"path": "grid.nc"}
STATIONS = {
    "stations": {
        "far": {"path": "buoy.csv", "lat": 50, "lon": 0},
        "near": {"path": "model.csv", "lat": 38, "lon": -10},
    }
}
ERA5 = {
    "source": "era5",
    "period": [2015, 2020],
    "region": {"south": 42, "north": 44, "west": -70, "east": -68},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A model at two cells, of which the southern is 1.2 times too low, and a buoy there."""
    folder = tmp_path_factory.mktemp("buoys")
    model = simulation.records(np.random.default_rng(0), years=3)[0].rename("swh")
    grid = model * xr.DataArray([[1.0], [2.0]], {"lat": [38.0, 38.5], "lon": [-10.0]})
    grid.rename("swh").assign_attrs(units="m").to_netcdf(folder / "grid.nc")
    model.to_series().to_csv(folder / "model.csv")
    (120 * model.sel(time=slice("2019", None))).to_series().to_csv(folder / "centimetres.csv")
    (1.2 * model.sel(time=slice("2019", None))).to_series().to_csv(folder / "buoy.csv")
    write_netcdf(monthly_maxima(grid), folder / "grid-maxima.nc")
    stations = model.expand_dims(site=["far", "near"], axis=1)
    stations = stations.assign_coords(lat=("site", [50, 38]), lon=("site", [0, -10]))
    write_netcdf(monthly_maxima(stations), folder / "stations-maxima.nc")
    return folder


def plan(folder, out, waves=GRID, buoys=None, **keys):
    calibration = {"buoys": {"reef": BUOY} if buoys is None else buoys, **keys}
    config = {"pressure": {"source": "demo"}, "waves": waves, "calibration": calibration}
    return RunPlan(parse_config(config | {"downloads": {"cache": str(out / "cache")}}), folder, out)


def calibration(folder, out, waves=GRID, **keys):
    planned = plan(folder, out, waves, **keys)
    files = SimpleNamespace(pairs=out / "pairs.nc", inputs=out / "inputs.json")
    maxima = folder / f"{'grid' if waves is GRID else 'stations'}-maxima.nc"
    write_pairs(maxima, files, **planned.pairs.settings)
    write_calibration(files.pairs, out / "calibration.nc", **planned.calibration.settings)
    return load_result(out / "calibration.nc")


@pytest.mark.parametrize("waves", [GRID, STATIONS], ids=["grid", "stations"])
def test_a_buoy_is_paired_with_the_nearest_place(folder, tmp_path, waves):
    buoys = {"reef": BUOY | {"path": "centimetres.csv", "units": "cm"}}
    found = calibration(folder, tmp_path, waves, buoys=buoys, spread=0.02)
    assert found.calibration_factor == pytest.approx(1.2) and found.n_months == 24
    assert found.cell_lat == 38 and found.spread == pytest.approx(0.02)
    assert "centimetres.csv" in (tmp_path / "inputs.json").read_text()


@pytest.mark.parametrize("waves", [GRID, STATIONS], ids=["grid", "stations"])
def test_passes_alone_calibrate_a_grid_or_stations(folder, tmp_path, waves):
    model = xr.load_dataarray(folder / "grid.nc")[:, 0, 0]
    imos_file(passes_over(model, 1.1, lat=37.9, lon=-10)).to_netcdf(tmp_path / "passes.nc")
    keys = {"buoys": {}, "altimeter": {"path": str(tmp_path / "passes.nc")}}
    found = calibration(folder, tmp_path, waves, **keys)
    assert found.calibration_factor == pytest.approx(1.1, abs=1e-3) and "buoy" not in found.dims
    assert str(tmp_path) not in plan(folder, tmp_path, waves, **keys).config.recorded()


def test_the_passes_of_a_downloaded_region_are_in_the_dry_run(folder, tmp_path):
    planned = plan(folder, tmp_path, ERA5, {}, altimeter={"source": "imos"})
    lines = planned.downloads.forecast(planned.pairs.raw)
    assert any("IMOS altimeter: 72 requests, about 15 MB" in line for line in lines)


def test_the_period_limits_the_pairs(folder, tmp_path):
    assert calibration(folder, tmp_path, period=[2020, 2020]).n_months == 12


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"buoys": {"reef": BUOY | {"lon": 10.1}}}, "Buoy 'reef': .* outside the model's grid"),
        ({"buoys": {"reef": {"path": "buoy.csv"}}}, "Buoy 'reef': .* Give its lat and lon"),
        ({"buoys": {"reef": BUOY | {"path": "no.csv"}}}, "buoys.reef.path: nothing matches"),
        ({"buoys": {"reef": {"lat": 38}}}, "needs a `path`, or `lat` and `lon`"),
        ({"buoys": {"my reef": {"lat": 38, "lon": -10}}}, "calibration.buoys: .* not an NDBC"),
        ({"buoys": {}, "spread": 0.1}, "`spread` has no effect without `buoys`"),
        ({"period": [1990, 1995]}, "calibration.period: 1990 to 1995 lies outside the waves"),
    ],
)
def test_mistakes_are_named(folder, tmp_path, keys, message):
    with pytest.raises(WaveAtlasError, match=message):
        calibration(folder, tmp_path, **keys)


def test_downloaded_years_are_paired_from_folders_of_their_own(folder, tmp_path):
    buoys = {"44005": {"lat": 43.2, "lon": -69.1}}
    planned = plan(folder, tmp_path, ERA5, buoys, period=[2016, 2017])
    requests, reduced = planned.downloads.requests, planned.downloads.waves
    *years, buoy = planned.pairs.raw
    assert [requests[year] for year in years] == [requests[reduced[y]] for y in (2016, 2017)]
    assert not set(years) & set(reduced.values())
    assert [(one.provider, one.year) for one in requests[buoy]] == [("ndbc", 2016), ("ndbc", 2017)]


def test_the_recorded_config_holds_no_absolute_path(folder, tmp_path):
    buoys = {"reef": BUOY | {"path": str(folder / "buoy.csv")}}
    assert str(folder) not in plan(folder, tmp_path, buoys=buoys).config.recorded()


def test_a_notice_names_the_buoy_and_no_folder_of_this_machine(folder, tmp_path):
    (tmp_path / "zeros.csv").write_text(
        (folder / "buoy.csv").read_text() + "2021-01-01 00:00:00,0\n"
    )
    with pytest.warns(WaveAtlasWarning, match=r"^Buoy 'reef': zeros\.csv: dropped 1 zero"):
        calibration(folder, tmp_path, buoys={"reef": BUOY | {"path": str(tmp_path / "zeros.csv")}})

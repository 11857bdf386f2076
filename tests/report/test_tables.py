import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.small_results import (
    AWKWARD_NAME,
    random_pressure,
    random_waves,
    write_awkward_grid,
    write_results,
)

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.terms import Terms
from waveatlas.report.tables import term_units, write_tables

QUOTED = f"'{AWKWARD_NAME}"  # or a spreadsheet would run it


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = write_awkward_grid(tmp_path_factory.mktemp("awkward"))
    write_tables(folder, folder / "tables")
    return folder


@pytest.fixture(scope="module")
def tables(folder):
    return {path.stem: pd.read_csv(path) for path in (folder / "tables").glob("*.csv")}


def cell(folder, name):
    """The site's cell, read from the grid instead of from sites.nc."""
    return xr.load_dataset(folder / f"{name}.nc").sel(lat=52, lon=184)


def test_every_table_is_labelled_synthetic_and_described(folder, tables):
    readme = (folder / "tables" / "README.txt").read_text()
    assert len(tables) == 9 and readme.startswith("SYNTHETIC") and "Nobody's" in readme
    for stem, table in tables.items():
        assert table.synthetic.all() and f"{stem}.csv: " in readme


def test_correlations_are_read_from_the_results_and_not_worked_out(folder, tmp_path):
    for path in folder.glob("*.nc"):
        shutil.copy(path, tmp_path)
    patterns = xr.load_dataset(folder / "patterns.nc")
    patterns["index_correlation"][:] = [[0.1, 0.2, 0.3]]
    patterns.to_netcdf(tmp_path / "patterns.nc")
    write_tables(tmp_path, tmp_path)
    table = pd.read_csv(tmp_path / "index_correlations.csv")
    assert list(table.correlation) == [0.1, 0.2, 0.3] and set(table.months) == {300}


def test_levels_are_those_of_the_cell(folder, tables):
    atlas = cell(folder, "atlas").sel(return_period=100)
    rows = tables["site_return_levels"].query("site == @QUOTED and return_period == 100")
    assert list(rows.kind) == ["annual"] + 12 * ["monthly"]
    assert list(rows.month[1:]) == list(range(1, 13))
    for column, suffix in (("return_level", ""), ("lower", "_lower"), ("upper", "_upper")):
        expected = np.append(
            *(atlas[f"{kind}_return_level{suffix}"] for kind in ("annual", "monthly"))
        )
        np.testing.assert_allclose(rows[column], expected, rtol=1e-5)


def test_anomalies_and_frequencies_share_the_numbering(folder, tables):
    atlas = cell(folder, "atlas").sel(return_period=2.5)
    rows = tables["site_anomalies"].query("site == @QUOTED and return_period == 2.5")
    assert list(rows.weather_type) == list(range(6))
    np.testing.assert_allclose(rows.anomaly, atlas.anomaly.values.ravel(), rtol=1e-5)
    counted = tables["weather_type_calendar"].groupby(["weather_type", "row", "col"]).size()
    stated = tables["weather_type_frequencies"].set_index(["weather_type", "row", "col"])
    assert counted.to_dict() == stated.month_count.to_dict()


def test_coefficients_are_the_selected_ones_with_their_units(folder, tables):
    fits = cell(folder, "fits")
    rows = (
        tables["site_coefficients"].query("site == @QUOTED and model == 'full'").set_index("term")
    )
    assert list(rows.index) == list(fits.term.values[fits.selected == 1])
    np.testing.assert_allclose(
        rows.coefficient, fits.coefficient.sel(term=list(rows.index)), rtol=1e-5
    )
    assert (rows.units["location"], rows.units["scale"]) == ("m", "1")


def test_units_follow_the_link_and_the_trend():
    linear = term_units(Terms(scale_link="identity", trend="linear"), "m")
    assert (linear["scale"], linear["location_trend"], linear["shape"]) == ("m", "m year-1", "1")
    growing = term_units(Terms(trend="exponential_quadratic"), "m")
    assert (growing["location_trend"], growing["scale_trend2"]) == ("year-1", "year-2")


def test_a_flagged_site_has_a_reason_and_no_numbers(tables):
    rows = tables["site_return_levels"].query("site == 'short'")
    assert set(rows.status) == {"too_few_data"} and rows.return_level.isna().all()
    assert "short" not in set(tables["site_coefficients"].site)


def test_real_data_without_sites(tmp_path):
    pressure = random_pressure()
    waves = random_waves(pressure, lat=[45], lon=[-20]).drop_attrs().assign_attrs(units="m")
    write_results(tmp_path, pressure.drop_attrs(), waves, folds=0)
    write_tables(tmp_path, tmp_path / "tables")
    written = sorted((tmp_path / "tables").glob("*.csv"))
    assert [path.stem for path in written] == ["weather_type_calendar", "weather_type_frequencies"]
    assert "synthetic" not in pd.read_csv(written[0])


def test_an_unfinished_folder_is_refused(tmp_path):
    with pytest.raises(WaveAtlasError, match=r"not a finished atlas.*atlas\.nc"):
        write_tables(tmp_path, tmp_path / "tables")
    assert not list(tmp_path.iterdir())

"""`waveatlas compare`, on stored editions with planted changes."""

import json
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
import xarray as xr
import yaml
from support.small_results import AWKWARD_NAME
from typer.testing import CliRunner

from waveatlas import WaveAtlasError
from waveatlas.cli import app
from waveatlas.report.change_text import NO_CHANGE
from waveatlas.storage import load_result, write_netcdf


def compare(old, new, out, *flags):
    command = ["compare", str(old), str(new), "--out", str(out), *(flags or ["--no-figures"])]
    done = CliRunner().invoke(app, command, catch_exceptions=False)
    assert done.exit_code == 0 and (out / "changes.txt").read_text() in done.output
    return load_result(out / "changes.nc"), done.output


@contextmanager
def altering(path):
    dataset = load_result(path)
    yield dataset
    write_netcdf(dataset, path)


def rewrite(folder, names, change):
    for name in names:
        write_netcdf(change(load_result(folder / f"{name}.nc")), folder / f"{name}.nc")


def sea_cells(folder):
    level = load_result(folder / "atlas.nc").annual_return_level[0]
    return [tuple(cell) for cell in np.argwhere(level.notnull().values)]


@pytest.mark.parametrize("release", [1, 2])
def test_an_atlas_does_not_differ_from_itself(archives, release, tmp_path):
    changes, text = compare(archives[release], archives[release], tmp_path / "out")
    assert NO_CHANGE in text and "Nothing: the inputs" in text and "ynthetic" in text
    for name in changes.data_vars:
        if name.endswith(("_change", "new_record", "revised_months")):
            assert abs(changes[name]).max() == 0, name
    assert changes.share_in_same_type == 1


def test_a_planted_change_is_found_in_its_cells_with_its_causes(archives, unpacked, tmp_path):
    raised, revised, lost, *_ = sea_cells(unpacked)
    with altering(unpacked / "atlas.nc") as atlas:
        atlas.annual_return_level[0, *raised] += 0.5
        atlas.calibrated_annual_return_level[0, *raised] += 0.6
        atlas.annual_return_level[0, *lost] = atlas.calibrated_annual_return_level[0, *lost] = (
            np.nan
        )
    with altering(unpacked / "sites.nc") as sites:
        sites.annual_return_level[0] -= 0.25
    maxima = load_result(unpacked / "maxima.nc")
    maxima.maximum[:, *revised] *= 1.3  # the same storm stays the record
    january = (
        maxima.isel(time=[0]).copy(deep=True).assign_coords(time=[np.datetime64("2021-01-01")])
    )
    january.maximum[0, *raised] = 30
    write_netcdf(xr.concat([maxima, january], "time"), unpacked / "maxima.nc")
    inputs = json.loads((unpacked / "inputs.json").read_text())
    inputs[0]["name"], inputs[1]["sha256"] = "renamed.nc", "0" * 64
    inputs.append({"name": "2021.nc", "role": "waves", "size": 1, "sha256": "1" * 64})
    (unpacked / "inputs.json").write_text(json.dumps(inputs))

    changes, text = compare(archives[2], unpacked, tmp_path / "out", "--figures")

    def cells(where):
        return [tuple(cell) for cell in np.argwhere(where.squeeze().values)]

    assert (
        cells(abs(changes.annual_return_level_change) > 0) == cells(changes.new_record) == [raised]
    )
    assert changes.annual_return_level_change[0, *raised] == pytest.approx(0.5)
    assert changes.calibrated_annual_return_level_change[0, *raised] == pytest.approx(0.6)
    assert changes.site_annual_return_level_change.item() == pytest.approx(-0.25)
    assert cells(changes.revised_months) == [revised] and changes.revised_months.max() == 144
    assert (changes.record[raised], changes.record_month[raised]) == (30, 202101)
    for said in ("(+0.60 m)", "−0.25", "1 cell lost", "2021-01", "30.00", "added: '2021.nc'"):
        assert said in text
    assert "changed: 'synthetic-waves.nc'" in text and "renamed" not in text
    figures = {path.name for path in (tmp_path / "out/figures").glob("*.png")}
    assert figures == {"edition_levels_50yr.png", "edition_weather_types.png"}
    compare(archives[2], archives[2], tmp_path / "out")
    assert not list((tmp_path / "out/figures").iterdir())


def test_a_turned_lattice_on_swapped_modes_is_matched(archives, unpacked, tmp_path):
    was = np.array([[1, 3], [0, 2]])  # a quarter turn, which is not its own inverse

    def turn(data):
        row, col = (xr.Variable(("row", "col"), index) for index in np.divmod(was, 2))
        return data.drop_vars(["row", "col"]).isel(row=row, col=col).assign_coords(data.coords)

    rewrite(unpacked, ["atlas", "sites", "weather_types"], turn)
    rewrite(unpacked, ["patterns", "weather_types"], lambda data: data.isel(mode=[1, 0]))
    with altering(unpacked / "patterns.nc") as patterns:
        patterns.eof_pressure[0] *= -1
    with altering(unpacked / "weather_types.nc") as types:
        types.reference_vector[..., 0] *= -1
        types.weather_type[:] = np.argsort(was.ravel())[types.weather_type]
    with altering(unpacked / "atlas.nc") as atlas:
        atlas.anomaly[0, 0, 0] += 0.4

    changes, text = compare(archives[2], unpacked, tmp_path / "out")
    np.testing.assert_array_equal(changes.previous_weather_type, was)
    assert changes.share_in_same_type == 1 and abs(changes.probability_change).max() == 0
    np.testing.assert_allclose(
        changes.anomaly_regional_mean_change[0], [[0.4, 0], [0, 0]], atol=1e-6
    )
    assert "4 of 4 types had another number" in text and "0 (was 1)" in text


def test_config_and_software_are_compared_and_what_is_left_out_is_said(
    archives, unpacked, tmp_path
):
    keys = yaml.safe_load((unpacked / "config.yaml").read_text())
    (unpacked / "config.yaml").write_text(text := yaml.safe_dump(keys | {"confidence": 0.9}))
    with pytest.raises(WaveAtlasError, match="is not the config that made"):
        compare(archives[2], unpacked, tmp_path / "out")
    names = [path.stem for path in unpacked.glob("*.nc")]
    rewrite(unpacked, names, lambda data: data.assign_attrs(config=text))
    rewrite(unpacked, ["atlas", "maxima"], lambda data: data.isel(lat=slice(1, None)))
    rewrite(unpacked, ["weather_types"], lambda data: data.isel(row=[0]))
    rewrite(unpacked, ["sites"], lambda data: data.assign_coords(site=["other"]))
    rewrite(unpacked, ["atlas"], lambda data: data.drop_vars([n for n in data if "calibrat" in n]))
    environment = json.loads((unpacked / "environment.json").read_text())
    (unpacked / "environment.json").write_text(json.dumps(environment | {"waveatlas": "9.0"}))

    changes, said = compare(archives[2], unpacked, tmp_path / "out")
    assert changes.attrs["config_differences"] == "confidence: 0.95 → 0.9"
    assert changes.attrs["software_differences"] == "waveatlas 1.1.0 → 9.0"
    assert len(changes.attrs["not_compared"].splitlines()) == 4
    assert NO_CHANGE not in said and "is the same everywhere" in said


def test_stations_are_compared_by_name(unpacked, tmp_path):
    def as_stations(folder, names, factors):
        site = load_result(unpacked / "sites.nc")
        stations = site.isel(site=[0] * len(names)).assign_coords(site=names)
        stations["annual_return_level"] = stations.annual_return_level * xr.Variable(
            "site", factors
        )
        shutil.copytree(unpacked, folder)
        for name in ("atlas", "maxima", "sites"):
            write_netcdf(stations, folder / f"{name}.nc")
        return folder

    old = as_stations(tmp_path / "old", ["a", AWKWARD_NAME, "gone"], [1, 2, 3])
    new = as_stations(tmp_path / "new", [AWKWARD_NAME, "a"], [2.5, 1])
    changes, text = compare(old, new, tmp_path / "out", "--figures")
    level = changes.annual_return_level.sel(site="a").item()
    np.testing.assert_allclose(changes.annual_return_level_change[0], [0.5 * level, 0])
    assert f"most at {AWKWARD_NAME}" in text and "only one edition has: 'gone'" in text


def test_what_cannot_be_compared_is_refused(archives, unpacked, tmp_path):
    damaged = tmp_path / "damaged.zip"
    content = bytearray(archives[1].read_bytes())
    content[len(content) // 2] ^= 1
    damaged.write_bytes(content)
    for old, out, complaint in [
        (damaged, tmp_path / "out", "damaged"),
        (tmp_path / "absent", tmp_path / "out", "no such folder or file"),
        (tmp_path, tmp_path / "out", "lacks patterns.nc"),
        (archives[2], unpacked, "holds an atlas"),
    ]:
        with pytest.raises(WaveAtlasError, match=complaint):
            compare(old, unpacked, out)
    rewrite(unpacked, ["maxima"], lambda data: data.assign_coords(lon=data.lon + 0.1))
    with pytest.raises(WaveAtlasError, match="share no location"):
        compare(archives[2], unpacked, tmp_path / "out")
    assert not (tmp_path / "out").exists()

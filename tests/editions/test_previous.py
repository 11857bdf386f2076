"""A run with `previous`, from what it takes to the archive that cites it."""

import hashlib
import json
import shutil
import zipfile

import numpy as np
import pytest
import yaml
from support.runs import QUICK, run_atlas

from waveatlas import WaveAtlasError
from waveatlas.archive.packing import write_archive
from waveatlas.archive.verification import rerun_archive
from waveatlas.config.keys import Patterns, WeatherTypes
from waveatlas.editions.previous_stages import check_comparable, take_previous
from waveatlas.pipeline.analysis.weather_stages import write_patterns, write_weather_types
from waveatlas.storage import load_result, write_netcdf


def take(edition, folder, modes=2, lattice=(2, 2)):
    keys = {"patterns": Patterns(modes=modes), "lattice": lattice}
    take_previous(str(edition), folder / "taken", folder / "inputs.json", **keys)
    return folder / "taken"


@pytest.mark.parametrize("release", [1, 2])
def test_an_archive_of_any_release_hands_down_its_types(archives, release, tmp_path):
    taken = take(archives[release], tmp_path)
    with zipfile.ZipFile(archives[release]) as archive:
        listed = archive.read("SHA256SUMS").decode()
    whole, *files = json.loads((tmp_path / "inputs.json").read_text())
    assert whole["sha256"] == hashlib.sha256(archives[release].read_bytes()).hexdigest()
    assert len(files) == 9 and all(f"{f['sha256']}  results/{f['name']}" in listed for f in files)

    pressure, patterns, types = taken / "pressure.nc", tmp_path / "p.nc", tmp_path / "w.nc"
    write_patterns(pressure, patterns, options=Patterns(), previous=taken)
    write_weather_types(patterns, pressure, types, options=WeatherTypes(starts=1), previous=taken)
    before = load_result(taken / "weather_types.nc").weather_type
    np.testing.assert_array_equal(load_result(types).weather_type, before)


def test_another_lattice_or_other_patterns_are_refused(unpacked, tmp_path):
    with pytest.raises(WaveAtlasError, match=r"previous: .*`weather_types.columns` 2, not 3"):
        take(unpacked, tmp_path, lattice=(2, 3))
    with pytest.raises(WaveAtlasError, match=r"`patterns.modes` 2, not 10"):
        take(unpacked, tmp_path, modes=10)
    assert not (tmp_path / "taken").exists()


def test_other_waves_or_return_periods_are_refused_before_any_fit(unpacked, tmp_path):
    maxima, other = load_result(unpacked / "maxima.nc"), tmp_path / "other.nc"
    check_comparable(unpacked, unpacked / "maxima.nc", return_periods=[10, 50])
    with pytest.raises(WaveAtlasError, match=r"share no return period.*\(50\)"):
        check_comparable(unpacked, unpacked / "maxima.nc", return_periods=[100])
    for changed, complaint in [
        (maxima.isel(lon=slice(1, None)), "previous: its waves are on"),
        (maxima.assign(maximum=maxima.maximum.assign_attrs(units="s")), "different quantities"),
        (load_result(unpacked / "sites.nc"), "share no location"),
    ]:
        write_netcdf(changed, other)
        with pytest.raises(WaveAtlasError, match=complaint):
            check_comparable(unpacked, other, return_periods=[50])


@pytest.mark.slow
def test_an_edition_builds_on_release_1_0_0_cites_it_and_reruns_alone(archives, tmp_path):
    earlier = shutil.copy(archives[1], tmp_path / "earlier.zip")
    with zipfile.ZipFile(earlier) as archive:
        config = yaml.safe_load(archive.read("results/config.yaml"))
    config["pressure"]["period"][0] -= 10
    config["waves"]["period"][0] -= 3
    config |= {"previous": str(earlier), "fit": {"method": "shrinkage"}}
    config |= {"validation": QUICK["validation"], "outputs": QUICK["outputs"] | {"page": True}}
    assert "Since the previous edition" in run_atlas(tmp_path, config).stdout

    results = tmp_path / "results"
    old, new = (
        load_result(folder / "weather_types.nc").weather_type
        for folder in (results / "previous_edition", results)
    )
    assert new.size == old.size + 120 and new.sel(time=old.time).equals(old)
    assert 'fit.method: "stepwise" → "shrinkage"' in (results / "changes.txt").read_text()
    page = (results / "atlas.html").read_text()
    assert 'id="changes"' in page and '<option value="annual_return_level_change"' in page
    assert str(tmp_path) not in page + (results / "config.yaml").read_text()

    with pytest.raises(WaveAtlasError, match="is the previous edition's archive"):
        write_archive(results, earlier)
    write_archive(results, tmp_path / "new.zip", previous_doi="10.1234/example")
    with zipfile.ZipFile(tmp_path / "new.zip") as archive:
        graph = {e["@id"]: e for e in json.loads(archive.read("ro-crate-metadata.json"))["@graph"]}
        assert "format-1, made on" in archive.read("README.txt").decode()
    (cited,) = (graph[link["@id"]] for link in graph["./"]["isBasedOn"])
    assert cited["sha256"] == hashlib.sha256(earlier.read_bytes()).hexdigest()
    assert cited["identifier"] == "10.1234/example"

    earlier.unlink()
    shutil.rmtree(results)
    differences = rerun_archive(tmp_path / "new.zip", tolerance=1e-9, cores=1).differences
    assert "changes.nc" in {found.file for found in differences}
    assert [found for found in differences if found.n_beyond] == []

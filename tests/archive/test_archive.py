"""An archive of the Portugal run: what it holds, and that it verifies and reruns."""

import hashlib
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import zipfile
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import yaml
from rocrate.rocrate import ROCrate
from support.runs import ROOT, WAVEATLAS
from typer.testing import CliRunner

from waveatlas import WaveAtlasError, WaveAtlasWarning, __version__
from waveatlas.archive import checksums, crate
from waveatlas.archive.packing import write_archive
from waveatlas.archive.verification import check_archive
from waveatlas.cli import app
from waveatlas.pipeline.result_paths import RESULTS
from waveatlas.pipeline.software import describe_environment

KEY = "0000-not-a-real-key"


@pytest.fixture(scope="module")
def archive(portugal_results, tmp_path_factory):
    path = tmp_path_factory.mktemp("deposit") / "portugal.zip"
    command = ["archive", str(portugal_results), "--out", str(path), "--license", "CC-BY-4.0"]
    done = CliRunner().invoke(
        app,
        [*command, "--author", "Coastal group"],
        env={"CDSAPI_KEY": KEY},
        catch_exceptions=False,
    )
    assert done.exit_code == 0
    return path


@pytest.fixture(scope="module")
def contents(archive):
    return read_all(archive)


def read_all(archive):
    with zipfile.ZipFile(archive) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


@pytest.fixture
def results(portugal_results, tmp_path):
    """The NetCDF files and records of the run, free to be changed."""
    (tmp_path / "results").mkdir()
    for name in RESULTS:
        if (portugal_results / name).is_file():
            shutil.copy(portugal_results / name, tmp_path / "results")
    return tmp_path / "results"


def repack(contents, path, *, new_checksums=False):
    contents = dict(contents)
    if new_checksums:
        del contents[checksums.MANIFEST]
        sums = {name: hashlib.sha256(data).hexdigest() for name, data in contents.items()}
        contents[checksums.MANIFEST] = checksums.manifest(sums)
    with zipfile.ZipFile(path, "w") as packed:
        for name, data in contents.items():
            packed.writestr(name, data)
    return path


def verify(folder, *arguments):
    (folder.parent / "tmp").mkdir()
    return subprocess.run(
        [sys.executable, "-P", *WAVEATLAS[1:], "verify", *arguments],
        cwd=folder,
        env=os.environ | {"TMPDIR": str(folder.parent / "tmp")},
        capture_output=True,
        text=True,
    )


@pytest.mark.slow
def test_it_reruns_in_an_empty_folder_without_the_raw_data(archive, contents, tmp_path):
    (tmp_path / "empty").mkdir()
    shutil.copy(archive, tmp_path / "empty")
    config = yaml.safe_load(contents["results/config.yaml"])
    assert config["waves"]["path"] == "data/era5-portugal/*.nc"  # which is not there

    done = verify(tmp_path / "empty", "portugal.zip", "--rerun", "--json")

    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout)
    assert report["sha256"] == hashlib.sha256(archive.read_bytes()).hexdigest()
    largest = {(d["file"], d["variable"]): d["largest"] for d in report["rerun"]["differences"]}
    assert {
        ("patterns.nc", "pc"),
        ("weather_types.nc", "weather_type"),
        ("fits.nc", "coefficient"),
        ("atlas.nc", "anomaly"),
        ("sites.nc", "annual_return_level"),
        ("calibration.nc", "buoy_factor"),
        ("atlas.nc", "calibrated_annual_return_level_upper"),
    } <= set(largest)
    assert max(largest.values()) < 1e-9
    assert [path.name for path in tmp_path.glob("*/*")] == ["portugal.zip"]


@pytest.mark.slow
def test_a_forged_archive_is_found_out_and_can_do_nothing(station_results, tmp_path):
    """Its checksums are right, but a level is false, and its config and code reach outside.

    It is a station atlas of storm peaks, which restarts from other inputs than Portugal does.
    """
    here, outside, marker = tmp_path / "here", tmp_path / "outside", tmp_path / "ran"
    write_archive(station_results, here / "true.zip")
    forged = read_all(here / "true.zip")
    code = f"open({str(marker)!r}, 'w')".encode()
    scripts = [name for name in forged if name.endswith((".py", ".smk", "Snakefile"))]
    forged |= dict.fromkeys([*scripts, "snakemake.py", "results/snakemake.py"], code)
    (here / "snakemake.py").write_bytes(code)  # as if it had been unpacked here
    (here / "atlas.nc").write_bytes(forged["results/atlas.nc"])
    with netCDF4.Dataset(here / "atlas.nc", "r+") as atlas:
        atlas["annual_return_level"][0, 0] += 0.25
    forged["results/atlas.nc"] = (here / "atlas.nc").read_bytes()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"127.0.0.1:{listener.getsockname()[1]}"
        config = yaml.safe_load(forged["results/config.yaml"])
        config["name"] = str(outside)
        config["pressure"]["source"] = "ncep"
        config["downloads"] = {"cache": str(outside), "urls": {"ncep": f"http://{address}"}}
        config["compute"] = {"engine": "distributed", "scheduler": f"tcp://{address}"}
        config["reliability"] = {"../../../outside": str(marker)}
        forged["results/config.yaml"] = yaml.safe_dump(config).encode()
        repack(forged, here / "forged.zip", new_checksums=True)

        done = verify(here, "forged.zip", "--rerun")

        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
    assert done.returncode == 1 and "differ by more than" in done.stderr, done.stderr
    (only,) = done.stdout.split("The largest differences:\n")[1].splitlines()
    assert re.fullmatch(r" +atlas\.nc +annual_return_level +0\.25 m +1 of \d beyond .*", only)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["here", "tmp"]
    assert not any((tmp_path / "tmp").iterdir())


@pytest.mark.slow
def test_absolute_inputs_are_cut_to_names_and_synthetic_data_says_so(station_results, tmp_path):
    write_archive(station_results, tmp_path / "a.zip")
    contents = read_all(tmp_path / "a.zip")
    folder = str(station_results.parent).encode()
    assert [name for name, data in contents.items() if folder in data] == []
    assert b"path: 0.csv" in contents["results/config.yaml"]
    assert all(b"(synthetic data)" in contents[name] for name in (crate.README, crate.METADATA))


def test_one_altered_byte_fails_it(archive, tmp_path):
    with zipfile.ZipFile(archive) as packed:
        within_atlas = packed.getinfo("results/atlas.nc").header_offset + 5000
    altered = bytearray(archive.read_bytes())
    altered[within_atlas] ^= 1
    (tmp_path / "here").mkdir()
    (tmp_path / "here/altered.zip").write_bytes(altered)
    done = verify(tmp_path / "here", "altered.zip")
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "'results/atlas.nc' does not match its checksum" in done.stderr


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"results/fits.nc": b"other"}, r"fits\.nc' does not match"),
        ({crate.METADATA: b"{}"}, r"metadata\.json' does not match"),
        ({"results/fits.nc": None}, r"fits\.nc' is missing"),
        ({"results/extra.nc": b""}, r"extra\.nc' is not in the list"),
        ({checksums.MANIFEST: None}, "has no SHA256SUMS"),
    ],
)
def test_repacking_does_not_hide_a_change(contents, tmp_path, change, message):
    changed = {name: data for name, data in (contents | change).items() if data is not None}
    with pytest.raises(WaveAtlasError, match=message):
        check_archive(repack(changed, tmp_path / "a.zip"))


def test_repacking_alone_is_only_noted(contents, tmp_path):
    with pytest.warns(WaveAtlasWarning, match="packed again"):
        assert check_archive(repack(contents, tmp_path / "a.zip"))[0] == len(contents)


def test_the_ro_crate_library_reads_it(archive, contents, real_data, tmp_path):
    shutil.unpack_archive(archive, tmp_path)
    loaded = ROCrate(tmp_path)
    root = loaded.root_dataset
    assert root["license"].id == "https://spdx.org/licenses/CC-BY-4.0"
    assert [author["name"] for author in root["author"]] == ["Coastal group"]
    assert "ComputationalWorkflow" in loaded.mainEntity.type
    for software in map(loaded.get, ("#waveatlas", "#snakemake")):
        assert all(software.get(key) for key in ("name", "url", "version"))
    assert loaded.get("#waveatlas")["url"] in contents
    assert all(source in " ".join(root["creditText"]) for source in ("Copernicus", "CPC"))
    described = {entity.id: entity.get("sha256") for entity in loaded.data_entities}
    assert set(described) == set(contents) - {crate.METADATA}
    del described[checksums.MANIFEST]
    assert described == {name: hashlib.sha256(contents[name]).hexdigest() for name in described}

    used = {entity["name"]: entity for entity in loaded.get("#run")["object"]}
    raw = (real_data / "era5-portugal/2001.nc").read_bytes()
    assert used["2001.nc"]["sha256"] == hashlib.sha256(raw).hexdigest()
    assert used["weather_types.seed"]["value"] == 0
    assert f"numpy=={np.__version__}\n" in contents[crate.REQUIREMENTS].decode()
    assert {"results/atlas.html", "results/pressure.nc", "results/maxima.nc"} <= set(contents)


def test_it_holds_no_key_and_no_path_of_this_machine(contents, portugal_results, real_data):
    places = (ROOT, real_data, portugal_results.parent, Path.home() / ".", sys.prefix)
    private = re.compile("|".join([KEY, *(re.escape(f"{place}/") for place in places)]).encode())
    assert [name for name, data in contents.items() if private.search(data)] == []
    assert not [name for name in contents if re.search(r"(^|/)(work|logs|\.[^/]*)(/|$)", name)]


@pytest.mark.filterwarnings("error::waveatlas.WaveAtlasWarning")
def test_its_wheel_is_the_whole_package_that_ran(results, tmp_path):
    # The checkout may be edited as tests run.
    (results / "environment.json").write_text(json.dumps(describe_environment()))
    write_archive(results, tmp_path / "a.zip")
    contents = read_all(tmp_path / "a.zip")
    (tmp_path / "package.zip").write_bytes(contents[crate.WHEEL])
    shutil.unpack_archive(tmp_path / "package.zip", tmp_path)
    script = (
        "from importlib.metadata import distribution\n"
        "from waveatlas.pipeline.software import source_checksum, workflow_root\n"
        "print(workflow_root(), distribution('waveatlas').version, source_checksum())"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    ran = json.loads(contents["results/environment.json"])["source_sha256"]
    assert done.stdout.decode().split() == [f"{tmp_path}/waveatlas/_workflow", __version__, ran]


def test_other_software_than_what_ran_is_declared(results, tmp_path):
    (results / "environment.json").write_text('{"waveatlas": "0.9", "source_sha256": "0"}')
    with pytest.warns(WaveAtlasWarning, match="not the one that made these results"):
        write_archive(results, tmp_path / "a.zip")
    with zipfile.ZipFile(tmp_path / "a.zip") as packed:
        assert b"DIFFER from those that ran" in packed.read(crate.README)


def link_in_figures(results):
    (results / "figures").mkdir()
    (results / "figures/map.png").symlink_to(results / "config.yaml")


def edit_config(results):
    config = results / "config.yaml"
    config.write_text(config.read_text().replace("rows: 8", "rows: 6"))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda results: (results / "summary.txt").unlink(), "no finished run"),
        (lambda results: (results / "maxima.nc").unlink(), r"lacks maxima\.nc"),
        (lambda results: (results / "inputs.json").write_text("[{"), "damaged"),
        (edit_config, "not the config that made"),
        (link_in_figures, "is a link"),
    ],
)
def test_an_unsound_folder_is_refused(results, tmp_path, spoil, message):
    spoil(results)
    with pytest.raises(WaveAtlasError, match=message):
        write_archive(results, tmp_path / "a.zip")
    assert [path.name for path in tmp_path.iterdir()] == ["results"]


def test_it_replaces_an_earlier_archive_and_nothing_else(archive, results, tmp_path):
    (tmp_path / "thesis.zip").write_text("mine")
    with pytest.raises(WaveAtlasError, match="exists and is not a waveatlas archive"):
        write_archive(results, tmp_path / "thesis.zip")
    with pytest.raises(WaveAtlasError, match="among the results"):
        write_archive(results, results / "figures/a.zip")
    earlier = Path(shutil.copy(archive, tmp_path))
    assert write_archive(results, earlier) == check_archive(earlier)[0]

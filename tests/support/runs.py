"""Running the workflow in tests, and the two finished runs that all tests share."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from filelock import FileLock
from support.manual import blocks

ROOT = Path(__file__).resolve().parents[2]
WAVEATLAS = [sys.executable, "-m", "waveatlas"]
SHARED_RUNS = "WAVEATLAS_SHARED_RUNS"  # the Makefile's folder, which `make test` first empties

INDICES = dict.fromkeys(("nao", "ea"), "data/indices/tele_index.nh")
# Keys that save time and change no fit.
QUICK = {
    "outputs": {"figures": False, "tables": False, "page": False, "studies": False},
    "validation": {"folds": 0, "bootstrap_sites": 0},
    "weather_types": {"starts": 1},
}


def demo_config(**changes):
    return yaml.safe_load((ROOT / "config" / "demo.yaml").read_text()) | changes


def portugal_config(data, **changes):
    """Real NCEP pressure and ERA5 waves off Portugal, from the folder `data`."""
    return {
        "name": "portugal",
        "pressure": {
            "source": "files",
            "path": f"{data}/ncep/slp_monmean_NH.nc",
            "period": [1948, 2020],
            "region": {"south": 25, "north": 70, "west": -60, "east": 10},
            "resolution": 5,
        },
        "waves": {"source": "files", "path": f"{data}/era5-portugal/*.nc", "period": [1989, 2020]},
        "sites": {"lisbon": {"lat": 38, "lon": -10.5}},
        "return_periods": [50],
    } | changes


def readme_config(**changes):
    """The README's example: Portugal, calibrated against two buoys, from the folder `data`."""
    (text,) = (text for _, text in blocks(ROOT / "README.md") if "# file: portugal.yaml" in text)
    return yaml.safe_load(text) | changes


def run_command(folder, config):
    """Write `folder/config.yaml`, and give the command that runs it into `folder/results`."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return [*WAVEATLAS, "run", "config.yaml", "--out", "results", "--cores", "2"]


def run_atlas(folder, config, *args, env=None, check=True):
    """Run a config in `folder`. `env` is added to the environment; `args` to the command."""
    done = subprocess.run(
        [*run_command(folder, config), *args],
        cwd=folder,
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
    )
    assert not (check and done.returncode), done.stderr
    return done


def shared_run(tmp_path_factory, name, make):
    """The results of `make(folder)`, which runs once even when several processes test."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder = Path(os.environ.get(SHARED_RUNS) or base) / f"shared-{name}"
    with FileLock(f"{folder}.lock"):
        if not (folder / "results" / "summary.txt").exists():
            make(folder)
    return folder / "results"


def copy_run(results, folder):
    """A copy of a shared run, for a test that writes to it."""
    shutil.copytree(results.parent, folder, symlinks=True, dirs_exist_ok=True)
    return folder / "results"


@pytest.fixture(scope="session")
def demo_results(tmp_path_factory):
    """The synthetic demo, with every output. Do not write to it."""
    return shared_run(tmp_path_factory, "demo", lambda folder: run_atlas(folder, demo_config()))


@pytest.fixture(scope="session")
def portugal_results(tmp_path_factory, real_data):
    """The README's atlas with two indices, and every output. Do not write to it."""

    def make(folder):
        folder.mkdir(exist_ok=True)
        if not (folder / "data").exists():
            (folder / "data").symlink_to(real_data)
        run_atlas(folder, readme_config(indices=INDICES))

    return shared_run(tmp_path_factory, "portugal", make)

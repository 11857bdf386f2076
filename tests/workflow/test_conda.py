"""The rules' conda environment, as far as it can be tried without conda."""

import os
import re
import shutil
import subprocess
import tomllib
import venv
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support.runs import ROOT

import waveatlas
from waveatlas.pipeline.result_paths import conda_environment

VARIABLE = "WAVEATLAS_IMPORT_PATH"


def test_the_file_pins_every_library_by_itself():
    *_, for_pip = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"]
    pins = set(for_pip["pip"])
    # Parsing refuses `-r FILE`, which Snakemake's copy of the file would not find.
    names = {canonicalize_name(Requirement(pin).name) for pin in pins}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    for needed in (*project["dependencies"], *extras["grib"], *extras["cmems"]):
        assert canonicalize_name(Requirement(needed).name) in names
    tested = (ROOT / "envs/requirements-dev.txt").read_text().splitlines()
    assert {pin.split()[0] for pin in pins} <= {line.split()[0] for line in tested}


def test_every_script_runs_in_it():
    for file in ROOT.glob("workflow/rules/*.smk"):
        text = file.read_text()
        assert len(re.findall(r"conda:\s+ENVIRONMENT\n", text)) == text.count("script:"), file.name


def test_the_post_deploy_script_adds_the_waveatlas_that_runs(tmp_path, monkeypatch):
    monkeypatch.setenv(VARIABLE, "")  # so that it is restored
    beside = Path(conda_environment()).with_suffix(".post-deploy.sh")  # where Snakemake looks
    script = shutil.copy(beside, tmp_path)
    venv.create(tmp_path / "env", symlinks=True)
    monkeypatch.setenv("PATH", f"{tmp_path / 'env' / 'bin'}{os.pathsep}{os.environ['PATH']}")

    def found():
        # Only looked for, since this environment has none of the libraries.
        code = "import importlib.util; print(importlib.util.find_spec('waveatlas').origin)"
        command = ["python", "-I", "-c", code]
        return subprocess.run(command, capture_output=True, text=True).stdout.strip()

    assert not found()
    subprocess.run(["sh", script], check=True, cwd=tmp_path)
    assert Path(found()).samefile(waveatlas.__file__)

    (tmp_path / "waveatlas.py").touch()  # another installation, which reuses the environment
    monkeypatch.setenv(VARIABLE, str(tmp_path))
    assert found() == str(tmp_path / "waveatlas.py")

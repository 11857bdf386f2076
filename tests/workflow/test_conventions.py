"""The workflow is clean by Snakemake's own standards, and travels in the wheel."""

import os
import subprocess
import sys
import zipfile

import pytest
from support.runs import ROOT, WAVEATLAS

pytestmark = pytest.mark.slow


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_lint(tmp_path):
    said = run(sys.executable, "-m", "snakemake", "--lint", "-s", ROOT / "Snakefile", cwd=tmp_path)
    assert "good condition" in said


def test_format():
    run(
        sys.executable,
        "-c",
        "from snakefmt.snakefmt import main; main()",
        "--check",
        "Snakefile",
        "workflow",
        cwd=ROOT,
    )


def test_the_wheel_carries_the_whole_workflow(tmp_path):
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
    for file in [
        *ROOT.glob("workflow/*/**/*.*"),
        *ROOT.glob("config/*"),
        *ROOT.glob("envs/environment.*"),
    ]:
        assert (
            file.suffix == ".pyc"
            or (site / "waveatlas/_workflow" / file.relative_to(ROOT)).exists()
        )

    (empty := tmp_path / "empty").mkdir()
    installed = os.environ | {"PYTHONPATH": str(site)}
    said = run(
        *WAVEATLAS, "run", "--profile", "laptop", "--", "--dry-run", cwd=empty, env=installed
    )
    assert str(site / "waveatlas/_workflow") in said
    assert "write_demo" in said

"""Jobs forked from one process behave as jobs that Snakemake starts itself."""

import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from support.processes import is_alive, wait_for

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its jobs"),
]

SNAKEFILE = """
rule all:
    input: expand("{how}.txt", how=["first", "second", "refused", "killed"])
rule one:
    output: "{how}.txt"
    script: "job.py"
"""
JOB = """
import json, os, sys, tempfile
if snakemake.wildcards.how == "refused":
    sys.exit("Error: refused")
if snakemake.wildcards.how == "killed":
    os.kill(os.getpid(), 9)
fonts = sys.modules.get("waveatlas.report.fonts")
ready = bool(fonts and fonts.font_families.cache_info().currsize)  # the last step of preparing
fresh, json.touched = not hasattr(json, "touched"), True
with open(snakemake.output[0], "w") as out:
    print(fresh, ready, tempfile.mkdtemp(), file=out)
"""


@pytest.mark.parametrize("forks", [True, False])
def test_jobs_share_only_their_imports_and_fail_alone(tmp_path, forks):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    (tmp_path / "job.py").write_text(JOB)
    (tmp_path / "xarray.py").write_text("raise SystemExit('imported from the folder')")
    command = [sys.executable, "-P", "-m", "waveatlas.pipeline.running.forking"]
    if not forks:  # as where there is no room for the socket
        refuse = "import socket; socket.socket.bind = lambda *_: open('/no/such/file')"
        start = "import sys, waveatlas.pipeline.running.forking as warm; warm.main(sys.argv[1:])"
        command[2:] = ["-c", f"{refuse}; {start}"]
    done = subprocess.run(
        [*command, "--at-once", "--cores", "2", "--keep-going", "--scheduler", "greedy"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 and "Error: refused" in done.stderr
    assert "RuntimeWarning" not in done.stderr
    assert sorted(path.stem for path in tmp_path.glob("*.txt")) == ["first", "second"]
    for path in tmp_path.glob("*.txt"):
        fresh, ready, scratch = path.read_text().split()
        assert (fresh, ready) == ("True", str(forks))
        assert not Path(scratch).exists()


@pytest.mark.parametrize("killed", ["parent", "snakemake"])
def test_no_job_outlives_its_run(tmp_path, killed):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    (tmp_path / "job.py").write_text("import time; open('started', 'w'); time.sleep(9999)")
    snakemake = f"{sys.executable} -P -m waveatlas.pipeline.running.forking --cores 1 first.txt"
    with subprocess.Popen(["sh", "-c", f"{snakemake}; exit"], cwd=tmp_path) as parent:
        wait_for((tmp_path / "started").exists, parent)
        family = psutil.Process(parent.pid).children(recursive=True)
        (parent if killed == "parent" else family[0]).kill()
    wait_for(lambda: not any(map(is_alive, family)))
    assert len(family) >= 3 and not (tmp_path / "first.txt").exists()

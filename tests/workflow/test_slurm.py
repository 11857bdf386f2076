"""The demo on a real Slurm, which `slurm.sh` starts."""

import os
import subprocess

import pytest
from support.comparing import assert_same_results
from support.runs import QUICK, copy_run, demo_config, run_atlas

pytestmark = pytest.mark.skipif(
    not os.environ.get("WAVEATLAS_TEST_SLURM"), reason="run by tests/workflow/slurm.sh"
)


def slurm_jobs():
    """The state of each job so far, by its id."""
    listed = subprocess.check_output(["squeue", "-h", "-t", "all", "-o", "%i %T"], text=True)
    return dict(map(str.split, listed.splitlines()))


def test_the_slurm_profile_gives_the_local_results(demo_results, tmp_path):
    config = demo_config(compute={"tile_size": 32, "years_per_job": 4})
    # This cluster keeps no accounts, so it has no `sacct`.
    polling = ["--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"]
    run_atlas(
        tmp_path, config, "--profile", "slurm", "--cores", "32", "--", *polling, "--retries", "0"
    )
    results = tmp_path / "results"
    assert_same_results(results, demo_results)
    assert (results / "atlas.html").exists()

    states = list(slurm_jobs().values())
    assert set(states) == {"COMPLETED"}
    assert 4 < len(states) < len(list(results.glob("logs/**/*.log"))) - 8, "small jobs are grouped"


def test_jobqueue_gives_the_local_results(demo_results, tmp_path):
    results, earlier = copy_run(demo_results, tmp_path), slurm_jobs()
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    options = {"cores": 1, "memory": "2GB", "scheduler_options": loopback}
    compute = {"engine": "jobqueue", "cluster_options": options, "tile_size": 1000}
    run_atlas(tmp_path, demo_config(outputs=QUICK["outputs"], compute=compute))
    assert_same_results(results, demo_results)
    assert len(slurm_jobs()) >= len(earlier) + 4, "two workers each, to fit and to project"

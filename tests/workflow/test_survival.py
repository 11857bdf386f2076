"""Killed runs, lost workers and full disks. Each must end in the numbers of an untroubled run."""

import os
import resource
import signal
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from support.comparing import assert_same_results
from support.processes import PATIENCE, is_alive, wait_for
from support.runs import QUICK, copy_run, demo_config, run_atlas, run_command

pytestmark = pytest.mark.slow


@contextmanager
def running(folder, config, *args, **streams):
    """A run that is killed outright, with all its jobs, at the end of the block."""
    command = [*run_command(folder, config), *args]
    with subprocess.Popen(command, cwd=folder, start_new_session=True, **streams) as run:
        try:
            yield run
        finally:
            with suppress(ProcessLookupError, psutil.NoSuchProcess):
                family = psutil.Process(run.pid).children(recursive=True)
                os.killpg(run.pid, signal.SIGKILL)
                wait_for(lambda: not any(map(is_alive, family)))


def test_a_run_killed_at_each_stage_resumes(demo_results, tmp_path, monkeypatch):
    """Other tiles, jobs and cores than the demo's, so this also shows that those do not matter."""
    config = demo_config(outputs=QUICK["outputs"], compute={"tile_size": 64, "years_per_job": 8})
    results, finished = tmp_path / "results", {}

    scratch = Path(tempfile.mkdtemp(prefix="t"))  # short enough for a socket
    monkeypatch.setenv("TMPDIR", str(scratch))

    def remember(pattern, count):
        paths = list(results.glob(pattern))
        assert len(paths) == count
        finished.update({path: path.stat().st_mtime_ns for path in paths})

    def second_log(rule):
        return lambda: len(list(results.glob(f"logs/{rule}/*"))) == 2

    def kill_in(rule, output):
        # On one core, the first of two jobs has ended by the time that the second logs its start.
        with running(tmp_path, config, "--cores", "1") as run:
            wait_for(second_log(rule), run)
        remember(f"work/{output}", 1)
        assert not list(results.glob("*.nc"))
        assert list(results.glob(".snakemake/locks/*")), "the kill should leave a stale lock"
        assert list(scratch.iterdir()), "and scratch folders"

    kill_in("reduce_waves", "waves-*/maxima.nc")
    foreground = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), "text": True}
    with running(tmp_path, config, "--cores", "1", stderr=subprocess.PIPE, **foreground) as run:
        wait_for((results / "logs/plan_tiles.log").exists, run)
        family = psutil.Process(run.pid).children(recursive=True)
        os.killpg(run.pid, signal.SIGINT)  # as Ctrl-C does
        said = run.communicate(timeout=PATIENCE)[1]
        wait_for(lambda: not any(map(is_alive, family)))
    assert run.returncode == 130 and "Traceback" not in said
    assert said.endswith("run the same command to resume.\n")
    assert not list(scratch.iterdir())

    kill_in("fit_tile", "fits-*/*ment.nc")
    with running(tmp_path, config) as run:
        wait_for(lambda: list(results.glob(".atlas.nc.*.partial")), run)
        os.killpg(run.pid, signal.SIGSTOP)
        rival = run_atlas(tmp_path, config, check=False)
    assert rival.returncode == 1
    assert "another run (process" in rival.stderr
    assert not (results / "atlas.nc").exists()
    assert not (results / "summary.txt").exists()
    remember("work/atlas-*/*.nc", 2)

    run_atlas(tmp_path, config)
    scratch.rmdir()  # which fails unless they were swept
    assert {path: path.stat().st_mtime_ns for path in finished} == finished
    assert not list(results.rglob("*.partial"))
    assert_same_results(results, demo_results)


def test_a_full_disk_is_explained_and_survived(demo_results, tmp_path):
    """A limit on the size of files makes writes fail as a full disk does, and needs no root."""
    results = copy_run(demo_results, tmp_path)
    config = demo_config(outputs=QUICK["outputs"])
    room = (demo_results / "fits.nc").stat().st_size * 9 // 10
    failed = subprocess.run(
        run_command(tmp_path, config),
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert failed.returncode == 1
    assert "merge_fits could not write its file" in failed.stderr
    assert "Traceback" not in failed.stderr
    assert not [*results.glob("fits.nc"), *results.glob("summary.txt"), *results.rglob("*.partial")]

    run_atlas(tmp_path, config)
    assert_same_results(results, demo_results)


@pytest.fixture
def client(tmp_path):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as c,
    ):
        yield c


def test_a_dask_cluster_that_loses_a_worker(demo_results, client, tmp_path):
    results = copy_run(demo_results, tmp_path / "run")
    scheduler = client.cluster.scheduler
    pids = client.run(os.getpid)
    compute = {"engine": "distributed", "scheduler": scheduler.address, "tile_size": 1000}

    def fitting_worker():
        """One that holds blocks of the tile, once some block is done."""
        done = any(task.state == "memory" for task in list(scheduler.tasks.values()))
        busy = [address for address in pids if len(scheduler.workers[address].processing) > 1]
        return done and busy and busy[0]

    with running(tmp_path / "run", demo_config(outputs=QUICK["outputs"], compute=compute)) as run:
        victim = wait_for(fitting_worker, run)
        os.kill(pids[victim], signal.SIGKILL)
        assert run.wait(PATIENCE) == 0
    assert victim not in scheduler.workers
    lost = [event for _, event in client.get_events("all") if event["action"] == "remove-worker"]
    assert lost[0]["processing-tasks"]
    assert_same_results(results, demo_results)

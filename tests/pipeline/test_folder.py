import errno
import fcntl

import pytest

from waveatlas import WaveAtlasError
from waveatlas.pipeline import results_folder
from waveatlas.pipeline.running.launch import job_environment


@pytest.fixture
def out(tmp_path):
    results_folder.adopt(tmp_path)
    return tmp_path


def finish(out, identity, *names):
    results_folder.retire_results(out, identity)
    for name in names:
        (out / name).write_text(identity)


def test_someone_elses_files_are_not_overwritten(tmp_path):
    (tmp_path / "notes.txt").touch()
    results_folder.check_usable(tmp_path)
    (tmp_path / "figures").mkdir()
    (tmp_path / "config.yaml").touch()
    with pytest.raises(WaveAtlasError, match=r"holds figures, config\.yaml, which a run would"):
        results_folder.check_usable(tmp_path)


def test_the_last_whole_results_outlast_any_number_of_failed_runs(out):
    finish(out, "first", "atlas.nc", "sites.nc", "summary.txt", "notes.txt")
    finish(out, "second", "atlas.nc")
    finish(out, "third")
    assert sorted(path.name for path in out.iterdir()) == ["notes.txt", "superseded", "work"]
    assert [path.read_text() for path in (out / "superseded").iterdir()] == ["first"] * 3


def test_resuming_keeps_what_is_already_published(out):
    finish(out, "first", "atlas.nc")
    finish(out, "first")
    assert (out / "atlas.nc").exists()


def test_a_job_queued_by_an_earlier_run_is_stopped(out):
    finish(out, "second")
    results_folder.check_current(out, "second")
    with pytest.raises(WaveAtlasError, match="changed since this job was submitted"):
        results_folder.check_current(out, "first")


def test_without_file_locks_snakemakes_own_are_left(out, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    theirs = out / ".snakemake/locks/0.output.lock"
    theirs.parent.mkdir(parents=True)
    theirs.touch()
    results_folder.claim(out)
    assert theirs.exists()


def test_a_folder_appears_whole_or_not_at_all(tmp_path):
    with (
        pytest.raises(ZeroDivisionError),
        results_folder.atomic_folder(tmp_path / "figures") as scratch,
    ):
        (scratch / "map.png").touch()
        _ = 1 / 0
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("writable", [True, False])
def test_without_a_writable_home_caches_go_with_the_results(out, monkeypatch, writable):
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setattr("os.access", lambda path, mode: writable or mode == 0)
    cache = job_environment(out).get("XDG_CACHE_HOME")
    assert cache == (None if writable else str(out / "work/cache"))

import subprocess
import sys

from waveatlas.scratch import scratch_folder

KILLED = """
import os, sys
from waveatlas.scratch import scratch_folder
with scratch_folder(sys.argv[1]) as folder:
    (folder / "large").touch()
    os.kill(os.getpid(), 9)
"""


def test_only_the_folders_of_the_dead_are_swept(tmp_path):
    (own := tmp_path / "waveatlas-results").mkdir()
    with scratch_folder(tmp_path) as in_use:
        subprocess.run([sys.executable, "-c", KILLED, tmp_path])
        assert len(list(tmp_path.rglob("large"))) == 1
        with scratch_folder(tmp_path) as later:
            assert not list(tmp_path.rglob("large"))
            assert in_use.is_dir() and not list(later.iterdir())
    assert list(tmp_path.iterdir()) == [own]

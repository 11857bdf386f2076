"""A station atlas of storm peaks restarts from other reduced inputs than a grid of maxima."""

import zipfile

from typer.testing import CliRunner

from waveatlas.archive.packing import write_archive
from waveatlas.cli import app


def test_it_reruns_and_keeps_no_absolute_path(station_results, tmp_path):
    write_archive(station_results, tmp_path / "a.zip")
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        assert b"(synthetic data)" in archive.read("README.txt")
        folder = str(station_results.parent).encode()
        assert not [name for name in archive.namelist() if folder in archive.read(name)]

    done = CliRunner().invoke(app, ["verify", str(tmp_path / "a.zip"), "--rerun"])

    assert done.exit_code == 0, done.exception
    assert "The largest difference is 0." in done.stdout

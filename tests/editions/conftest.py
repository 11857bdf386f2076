"""The archives of releases 1.0.0 and 1.1.0 serve as editions."""

import zipfile

import pytest
from support.runs import ROOT


@pytest.fixture
def archives():
    return {number: ROOT / f"tests/formats/synthetic-format-{number}.zip" for number in (1, 2)}


@pytest.fixture
def unpacked(archives, tmp_path):
    """The calibrated atlas of 1.1.0 as a results folder, for a test to alter."""
    with zipfile.ZipFile(archives[2]) as archive:
        archive.extractall(tmp_path, [n for n in archive.namelist() if n.count("/") == 1])
    return tmp_path / "results"

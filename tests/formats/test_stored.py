"""What earlier releases stored still opens. Add an archive for each format; never remake one."""

import json
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest
from support.runs import WAVEATLAS

from waveatlas import apply_atlas, return_levels
from waveatlas.storage import FORMAT_VERSION, open_result

ARCHIVES = [
    Path(__file__).with_name(f"synthetic-format-{version}.zip")
    for version in range(1, FORMAT_VERSION + 1)
]

pytestmark = pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.stem)


@pytest.mark.slow
def test_a_stored_atlas_is_reproduced(archive):
    command = [*WAVEATLAS, "verify", archive, "--rerun", "--json"]
    rerun = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["rerun"]
    corrected = {found["variable"] for found in rerun["differences"] if found["corrected"]}
    assert rerun["reproduced"] and "annual_return_level" not in corrected
    assert ("annual_return_level_upper" in corrected) == archive.stem.endswith("-1")
    compared = {found["variable"] for found in rerun["differences"]}
    assert ("cyclone_return_level" in compared) == archive.stem.endswith("-3")
    assert ("maximum_wave_height" in compared) == archive.stem.endswith("-4")
    assert not (corrected and archive.stem.endswith(f"-{FORMAT_VERSION}"))


@pytest.mark.filterwarnings("ignore:these fits are of release 1.0.0")
def test_a_stored_atlas_opens_and_applies(archive, tmp_path):
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(tmp_path)
    stored = {path.stem: open_result(path).load() for path in tmp_path.glob("results/*.nc")}

    levels = return_levels(stored["fits"], stored["patterns"].pc).annual_return_level
    assert levels.notnull().sum() == 5
    np.testing.assert_allclose(levels, stored["atlas"].annual_return_level, rtol=1e-6)
    applied = apply_atlas(tmp_path / "results", stored["pressure"].pressure)
    np.testing.assert_array_equal(applied.weather_type, stored["weather_types"].weather_type)

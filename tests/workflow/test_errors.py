"""Bad input gets one clear error, and leaves no result."""

import pytest
from support.runs import portugal_config, run_atlas
from support.stages import read_inputs

from waveatlas import WaveAtlasError
from waveatlas.pipeline.result_paths import RESULTS

YEAR = "era5-portugal/2000.nc"
PACIFIC = {"south": -10, "north": 10, "west": 150, "east": 170}
ALENTEJO = {"south": 38, "north": 39, "west": -8, "east": -7}

# The section of the config, its faulty keys, and words of the error.
FAULTS = {
    "periods": ("waves", {"period": [1900, 1910]}, "do not overlap"),
    "waves-outside": ("waves", {"region": PACIFIC}, "region"),
    "land": ("waves", {"region": ALENTEJO}, "all land"),
    "variable": ("waves", {"variable": "hmax"}, "swh"),
    "truncated": ("waves", {"path": "cut.nc"}, "truncated"),
    "pressure-outside": ("pressure", {"region": PACIFIC}, "region"),
}


@pytest.fixture
def faulty(request, real_data, tmp_path):
    """A config with one of the faults, and words of its error."""
    section, keys, message = FAULTS[request.param]
    (tmp_path / "cut.nc").write_bytes((real_data / YEAR).read_bytes()[:100_000])
    config = portugal_config(real_data, waves={"path": str(real_data / YEAR)})
    config[section] |= keys
    return config, message


@pytest.mark.parametrize("faulty", FAULTS, indirect=True)
def test_the_fault_is_named_before_any_fit(faulty, tmp_path):
    config, message = faulty
    with pytest.raises(WaveAtlasError, match=message):
        read_inputs(tmp_path, config)


@pytest.mark.slow
@pytest.mark.parametrize(
    "faulty", ["truncated", "land"], ids=["in-planning", "in-a-job"], indirect=True
)
def test_one_error_and_no_result(faulty, tmp_path):
    config, message = faulty
    failed = run_atlas(tmp_path, config, check=False)
    note, *said = [line for line in failed.stderr.splitlines() if "done in" not in line]
    assert note.startswith("Note: the config names no method") and "method: shrinkage" in note
    assert failed.returncode == 1
    assert len(said) == 1, said
    assert said[0].startswith("Error: ")
    assert message in said[0]
    assert not [name for name in RESULTS if (tmp_path / "results" / name).exists()]

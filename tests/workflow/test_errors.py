"""Bad input gets one clear error, and leaves no result."""

import pytest
from support.runs import portugal_config, run_atlas

from waveatlas.pipeline.result_paths import RESULTS

YEAR = "era5-portugal/2000.nc"
PACIFIC = {"south": -10, "north": 10, "west": 150, "east": 170}
ALENTEJO = {"south": 38, "north": 39, "west": -8, "east": -7}


@pytest.mark.parametrize(
    ("section", "keys", "message"),
    [
        ("waves", {"period": [1900, 1910]}, "do not overlap"),
        ("waves", {"region": PACIFIC}, "region"),
        ("waves", {"region": ALENTEJO}, "all land"),
        ("waves", {"variable": "hmax"}, "swh"),
        ("waves", {"path": "cut.nc"}, "truncated"),
        ("pressure", {"region": PACIFIC}, "region"),
    ],
    ids=["periods", "waves-outside", "land", "variable", "truncated", "pressure-outside"],
)
def test_one_error_and_no_result(real_data, tmp_path, section, keys, message):
    (tmp_path / "cut.nc").write_bytes((real_data / YEAR).read_bytes()[:100_000])
    config = portugal_config(real_data, waves={"path": str(real_data / YEAR)})
    config[section] |= keys
    failed = run_atlas(tmp_path, config, check=False)
    said = [line for line in failed.stderr.splitlines() if "done in" not in line]
    assert failed.returncode == 1
    assert len(said) == 1, said
    assert said[0].startswith("Error: ")
    assert message in said[0]
    assert not [name for name in RESULTS if (tmp_path / "results" / name).exists()]

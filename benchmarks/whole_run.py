"""`waveatlas run` from start to finish, beside release 1.0.0: a first demo, and the Portugal atlas.

python benchmarks/whole_run.py --release-python .venv/release/bin/python

The demo starts with an empty kernel cache. Portugal has the one that an untimed run of it left. It
needs the real test data, and is left out without them.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from itertools import product
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("WAVEATLAS_TEST_DATA", ROOT.parent / "shared/data"))
TARGETS = {"demo": 0.7, "portugal": 0.6}  # of the release's wall time


def portugal_config(data: Path) -> dict:
    return {
        "name": "portugal",
        "pressure": {
            "path": str(data / "ncep/slp_monmean_NH.nc"),
            "period": [1948, 2020],
            "region": {"south": 25, "north": 70, "west": -60, "east": 10},
            "resolution": 5,
        },
        "waves": {"path": str(data / "era5-portugal/*.nc"), "period": [1989, 2020]},
        "sites": {"lisbon": {"lat": 38, "lon": -10.5}},
    }


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed_run(python: Path, config: dict | None, cores: str) -> tuple[float, float]:
    """Wall and processor time of a run; without a config, of the demo with an empty cache."""
    command, environment = [python, "-m", "waveatlas", "run", "--cores", cores], dict(os.environ)
    with tempfile.TemporaryDirectory() as folder:
        if config is None:
            environment["NUMBA_CACHE_DIR"] = str(Path(folder, "kernel"))
        else:
            Path(folder, "config.yaml").write_text(yaml.safe_dump(config))
            command.append("config.yaml")
        wall, processor = time.perf_counter(), processor_seconds()
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{python}: the run failed\n{done.stderr}")
        return time.perf_counter() - wall, processor_seconds() - processor


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--release-python", type=Path, required=True)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--cores", default="2")
    parser.add_argument("--repeats", type=int, default=3, help="the median is shown")
    options = parser.parse_args()

    pythons = {"1.0.0": options.release_python.absolute(), "today": Path(sys.executable)}
    runs: dict[str, dict | None] = {"demo": None}
    if (options.data / "era5-portugal").is_dir():
        runs["portugal"] = portugal_config(options.data.absolute())
        for python in pythons.values():
            timed_run(python, runs["portugal"], options.cores)
    else:
        print(f"Portugal is left out, since {options.data} does not hold its data.")

    times = defaultdict(list)
    for _ in range(options.repeats):  # in turn, so that a slow spell of the machine hits both
        for (run, config), (code, python) in product(runs.items(), pythons.items()):
            times[run, code].append(timed_run(python, config, options.cores))

    print(f"{'run':<10}{'time':<11}{'1.0.0, s':>9}{'today, s':>10}{'ratio':>7}{'target':>8}")
    for run in runs:
        for index, (kind, target) in enumerate([("wall", TARGETS[run]), ("processor", "")]):
            old, new = (statistics.median(t[index] for t in times[run, code]) for code in pythons)
            print(f"{run:<10}{kind:<11}{old:9.1f}{new:10.1f}{new / old:7.2f}{target:>8}")


if __name__ == "__main__":
    main()

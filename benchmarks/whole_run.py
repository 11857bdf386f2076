"""`waveatlas run` with every output, beside an earlier release with the same configs.

python benchmarks/whole_run.py --release-python .venv/release/bin/python

Kernels are compiled beforehand. Portugal needs the real test data, and is left out without them.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import xarray as xr
from scaling import measure, write_grid

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support.runs import readme_config  # noqa: E402

DATA = Path(os.environ.get("WAVEATLAS_TEST_DATA", ROOT.parent / "shared/data"))


def show(name: str, label: str, cost: np.ndarray) -> None:
    print(f"{name:<18}{label:<9}{cost[0]:9.2f}{cost[1]:13.2f}{cost[2]:9.2f}")


def compare(name: str, folder: Path, config: dict, pythons: dict[str, Path], repeats: int) -> None:
    costs = [  # in turn, so that a slow spell of the machine hits both
        [measure(folder, config, out, 2, python) for out, python in pythons.items()]
        for _ in range(repeats)
    ]
    old, new = np.median(costs, axis=0)
    for label, row in (("release", old), ("today", new), ("ratio", new / old)):
        show(name, label, row)
    before, after = (xr.load_dataset(folder / out / "atlas.nc") for out in pythons)
    level, crps, quantile = (
        abs(after[one] - before[one]).max().item()
        for one in ("annual_return_level", "crps_skill", "quantile_skill")
    )
    print(
        f"  Largest changes: level {level:.1g} m; skill {100 * crps:.2f} points by CRPS, "
        f"{100 * quantile:.2f} by the quantile",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--release-python", type=Path, required=True)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--cells", type=int, default=10_000, help="of the large atlas")
    parser.add_argument("--repeats", type=int, default=3, help="the median is shown")
    options = parser.parse_args()
    pythons = {"release": options.release_python.absolute(), "today": Path(sys.executable)}

    with tempfile.TemporaryDirectory() as scratch:
        folder, configs = Path(scratch), {}
        if has_portugal := (options.data / "era5-portugal").is_dir():
            (folder / "data").symlink_to(options.data.absolute())
            portugal = readme_config(weather_types={})  # release 1.1.0 has no batch lattice
            study = {"sectors": 12, "associated_period": True}
            configs["Portugal, design"] = portugal | {"study": study}
        else:
            print(f"Portugal is left out, since {options.data} does not hold its data.")
        warm_up = write_grid(folder, 20) | {"sites": {"first": {"lat": 0, "lon": -60}}}
        for out, python in pythons.items():
            measure(folder, warm_up, out, 2, python)
        configs[f"{options.cells:,} cells"] = write_grid(folder, options.cells)

        print(f"{'seconds':>36}  CPU seconds  peak GB")
        for name, config in configs.items():
            compare(name, folder, config, pythons, options.repeats)
        if has_portugal:
            costs = [measure(folder, readme_config(), "today", 2) for _ in range(options.repeats)]
            show("Portugal, README", "today", np.median(costs, axis=0))


if __name__ == "__main__":
    main()

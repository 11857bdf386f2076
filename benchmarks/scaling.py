"""Time and memory from monthly maxima to a finished atlas, by size of grid.

    python benchmarks/scaling.py                 # 10,000 and 100,000 sea cells; needs 10 GB of disk
    python benchmarks/scaling.py --cells 500     # a quick check

Each run is the whole `waveatlas run` command, with every output, on synthetic maxima of 732 months
with 10 PCs. It is pinned to its cores. Memory is the largest sum over all its processes, read
each second, with shared pages counted once.
"""

import argparse
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
import xarray as xr
import yaml

MONTHS = xr.date_range("1948-01", periods=732, freq="MS")
MODES = 10
LAND_SHARE = 0.3  # of the grid, as on the globe
SYNTHETIC = {"synthetic": "Synthetic benchmark data."}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_gb: float


def write_pressure(path: Path, pcs: np.ndarray) -> None:
    """Fields whose leading components are `pcs(time, mode)`."""
    rng = np.random.default_rng(1)
    lat, lon = np.arange(25, 71, 5.0), np.arange(-60, 11, 5.0)
    patterns = np.linalg.qr(rng.normal(size=(lat.size * lon.size, MODES)))[0].T
    fields = (pcs * 40 * 0.8 ** np.arange(MODES)) @ patterns
    fields = 1013 + fields + rng.normal(0, 0.1, fields.shape)
    slp = (("time", "lat", "lon"), fields.reshape(-1, lat.size, lon.size), {"units": "hPa"})
    xr.Dataset({"slp": slp}, {"time": MONTHS, "lat": lat, "lon": lon}, SYNTHETIC).to_netcdf(path)


def write_maxima(path: Path, pcs: np.ndarray, sea_cells: int) -> None:
    """GEV maxima with a season in location and scale, and each cell's own link to four PCs."""
    rng = np.random.default_rng(2)
    side = math.ceil(math.sqrt(sea_cells / (1 - LAND_SHARE)))
    y, x = np.mgrid[:side, :side] / side
    sea = np.sort(np.argsort((np.sin(5 * x) * np.cos(4 * y) + x).ravel())[:sea_cells])
    season = np.cos(2 * np.pi * (MONTHS.month.values[:, None] - 0.5) / 12)
    maxima = np.full((MONTHS.size, side * side), np.nan, np.float32)
    for cells in np.array_split(sea, math.ceil(sea_cells / 5000)):
        link = rng.normal(0, 0.25, (4, cells.size))
        location = 5 + 1.5 * season + pcs[:, :4] @ link
        scale = np.exp(-0.3 + 0.35 * season + 0.2 * pcs[:, :1] * link[0])
        shape = rng.uniform(-0.2, 0.05, cells.size)
        reduced = (rng.exponential(size=location.shape) ** -shape - 1) / shape
        maxima[:, cells] = np.maximum(location + scale * reduced, 0.1)
    attrs = {"units": "m", "cell_methods": "time: maximum"}
    swh = (("time", "lat", "lon"), maxima.reshape(-1, side, side), attrs)
    grid = {"lat": np.arange(side) / 8, "lon": np.arange(side) / 8 - 60}
    xr.Dataset({"swh": swh}, {"time": MONTHS, **grid}, SYNTHETIC).to_netcdf(path)


def memory_of(process: psutil.Process) -> int:
    """With its share of the pages that forked jobs have in common, where the system tells."""
    memory = process.memory_full_info() if sys.platform == "linux" else process.memory_info()
    return getattr(memory, "pss", memory.rss)


def write_grid(folder: Path, sea_cells: int) -> dict:
    """The inputs of a synthetic atlas, and its config."""
    pcs = np.random.default_rng(0).normal(size=(MONTHS.size, MODES))
    write_pressure(folder / "pressure.nc", pcs)
    write_maxima(folder / "waves.nc", pcs, sea_cells)
    paths = {name: {"path": f"{name}.nc"} for name in ("pressure", "waves")}
    return paths | {"fit": {"method": "shrinkage"}}


def measure(
    folder: Path, config: dict, out: str, cores: int, python: str | Path = sys.executable
) -> Cost:
    """Of a run into `folder / out`, from nothing."""
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    shutil.rmtree(folder / out, ignore_errors=True)
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    started, before, peak = time.perf_counter(), os.times(), 0
    with (folder / "output.txt").open("w") as output:
        run = psutil.Popen(
            [python, "-m", "waveatlas", "run", "config.yaml", "--out", out],
            cwd=folder,
            stdout=output,
            stderr=subprocess.STDOUT,
            preexec_fn=lambda: os.sched_setaffinity(0, allowed),
        )
        while run.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(map(memory_of, [run, *run.children(True)])))
            with suppress(psutil.TimeoutExpired):
                run.wait(1)  # a reading takes 0.1 s of the cores that are being timed
    seconds, after = time.perf_counter() - started, os.times()
    if run.returncode:
        sys.exit((folder / "output.txt").read_text())
    return Cost(seconds, sum(after[2:4]) - sum(before[2:4]), peak / 1e9)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cells", type=int, nargs="+", default=[10_000, 100_000], help="of sea")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--scratch", type=Path, help="where to work; by default $TMPDIR")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.scratch) as scratch:
        folder = Path(scratch)
        measure(folder, write_grid(folder, 20), "results", options.cores)  # compiles the kernel
        print("sea cells   fitted  seconds  CPU seconds  peak GB  results GB")
        for cells in options.cells:
            cost = measure(folder, write_grid(folder, cells), "results", options.cores)
            with xr.open_dataset(folder / "results/atlas.nc") as atlas:
                fitted = int(atlas["annual_return_level"].count())
            size = sum(file.stat().st_size for file in folder.glob("results/*.nc")) / 1e9
            print(
                f"{cells:9,d}{fitted:9,d}{cost.seconds:9.1f}{cost.cpu_seconds:13.1f}"
                f"{cost.peak_gb:9.2f}{size:12.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main()

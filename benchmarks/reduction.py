"""Time the reduction of a year of hourly basin-size waves against merely reading the file.

    python benchmarks/reduction.py [--years 10] [--days 365] [--folder DIR]

The grid is synthetic: 0.5 degrees over 0-70N, 80W-20E (28,341 cells, a quarter of them land).
Reading is xarray loading the variable piece by piece, in the file's own chunks, and keeping
nothing. Reducing is opening the file, taking daily maxima and coverage, and holding them in
memory. Each runs on one thread in a process of its own, with the file in the page cache; the
least processor time of `--repeats` runs counts. Peak memory is then measured on a record of
`--years` files, reduced to monthly maxima.
"""

import argparse
import multiprocessing
import resource
import shutil
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import dask
import netCDF4
import numpy as np
import xarray as xr

from waveatlas import daily_maxima, monthly_maxima, open_waves

LAT = np.arange(70, -0.1, -0.5)
LON = np.arange(-80, 20.1, 0.5)
# File format, variable settings, and the time steps that the plain reader takes at once.
LAYOUTS = {
    "packed int16 (earlier CDS)": ("NETCDF3_64BIT_OFFSET", {"datatype": "i2"}, 96),
    "deflated float32 (current CDS)": (
        "NETCDF4",
        {"datatype": "f4", "zlib": True, "complevel": 1, "chunksizes": (1752, 29, 41)},
        1752,
    ),
    "plain float32": ("NETCDF4", {"datatype": "f4", "contiguous": True}, 96),
}


def write_year(path: Path, layout: str, days: int) -> None:
    file_format, settings, piece = LAYOUTS[layout]
    steps, packed = 24 * days, settings["datatype"] == "i2"
    if "chunksizes" in settings:
        settings = settings | {"chunksizes": (min(piece, steps), *settings["chunksizes"][1:])}
    rng = np.random.default_rng(0)
    land = (LON > 0) | ((LON < -65) & (LAT[:, None] > 35))
    with netCDF4.Dataset(path, "w", format=file_format) as file:
        for name, values in (("time", np.arange(steps)), ("latitude", LAT), ("longitude", LON)):
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name)[:] = values
        file["time"].units = "hours since 1981-01-01"
        fill = -32767 if packed else np.nan
        swh = file.createVariable("swh", dimensions=file.dimensions, fill_value=fill, **settings)
        swh.setncatts(
            {"units": "m"} | ({"scale_factor": 3e-4, "add_offset": 9.0} if packed else {})
        )
        for start in range(0, steps, piece):
            shape = (min(piece, steps - start), LAT.size, LON.size)
            heights = np.round(1 + 4 * rng.random(shape, np.float32), 2)
            swh[start : start + shape[0]] = np.ma.array(heights, mask=np.broadcast_to(land, shape))


def read(path: Path, piece: int) -> None:
    with xr.open_dataset(path, cache=False) as dataset:
        for start in range(0, dataset.sizes["time"], piece):
            dataset["swh"][start : start + piece].load()


def reduce_to_days(path: Path) -> None:
    daily_maxima(open_waves(path)).load()


def reduce_to_months(paths: list[Path]) -> None:
    monthly_maxima(open_waves(paths)).load()


def _measure(repeats: int, job, *arguments) -> tuple[float, float]:
    seconds = []
    with dask.config.set(scheduler="synchronous"):
        for _ in range(repeats):
            start = time.process_time()
            job(*arguments)
            seconds.append(time.process_time() - start)
    unit = 1 if sys.platform == "darwin" else 1024
    return min(seconds), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def measure(repeats: int, job, *arguments) -> tuple[float, float]:
    """Processor seconds and peak bytes of a job, in a fresh process."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, repeats, job, *arguments).result()


def copy_as_years(path: Path, years: int) -> list[Path]:
    copies = [path.with_name(f"{1981 + year}.nc") for year in range(years)]
    for copy in copies:
        shutil.copyfile(path, copy)
        with netCDF4.Dataset(copy, "a") as file:
            file["time"].units = f"hours since {copy.stem}-01-01"
    return copies


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--years", type=int, default=10, help="0.5 GB of disk each")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--folder", help="where to write the files (default: temporary)")
    options = parser.parse_args()
    peaks = []
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        path = Path(folder) / "year.nc"
        for layout, (_, _, piece) in LAYOUTS.items():
            measure(1, write_year, path, layout, options.days)
            reading, _ = measure(options.repeats, read, path, piece)
            reducing, peak = measure(options.repeats, reduce_to_days, path)
            peaks.append(peak)
            print(
                f"{layout:31} read {reading:5.2f} s  reduce {reducing:5.2f} s  "
                f"ratio {reducing / reading:.2f}  peak {peak / 1e6:4.0f} MB"
            )
            if "CDS" in layout:
                copies = copy_as_years(path, options.years)
                peaks.append(measure(1, reduce_to_months, copies)[1])
                print(f"  {options.years} years to monthly maxima: peak {peaks[-1] / 1e6:.0f} MB")
    print(f"targets: ratio 1.3, peak 1000 MB; highest peak {max(peaks) / 1e6:.0f} MB")


if __name__ == "__main__":
    main()

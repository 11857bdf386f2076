"""What a study adds to the reading of a 40-year hourly record.

Times whole commands, start-up included: `waveatlas inspect`, which reads the file, against
`waveatlas fit --out --no-figures`. The record is synthetic. The target is 5 seconds more.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def write_record(folder: Path, years: int) -> None:
    rng = np.random.default_rng(0)
    hours = pd.date_range("1980", str(1980 + years), freq="h", inclusive="left", name="time")
    weather = lfilter([np.sqrt(1 - 0.97**2)], [1, -0.97], rng.normal(size=len(hours)))
    height = np.exp(0.5 + 0.25 * np.cos(2 * np.pi * hours.day_of_year / 365.25) + 0.35 * weather)
    wind = 5 * height**0.7 * rng.lognormal(0, 0.15, len(hours))
    table = pd.DataFrame({"hs": height.to_numpy(), "wspd": wind.to_numpy()}, hours)
    table.round(2).to_csv(folder / "record.csv")
    months = hours[hours.is_month_start & (hours.hour == 0)]
    pd.DataFrame(rng.normal(size=(len(months), 2)), months, ["a", "b"]).to_csv(folder / "index.csv")


def seconds(command: str, folder: Path, repeats: int) -> np.ndarray:
    """The least wall-clock and processor time of some runs."""

    def clocks() -> np.ndarray:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return np.array([time.perf_counter(), usage.ru_utime + usage.ru_stime])

    runs = []
    for _ in range(repeats):
        start = clocks()
        arguments = [sys.executable, "-m", "waveatlas", *command.split()]
        subprocess.run(arguments, cwd=folder, check=True, capture_output=True)
        runs.append(clocks() - start)
    return np.min(runs, axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=40)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    indices = "--trend exponential --covariate a=index.csv --covariate b=index.csv"
    studies = {
        "GEV": "",
        "POT": "--model pot",
        "GEV with companion wind": "--wind",
        "POT with a trend and two indices": f"--model pot {indices}",
    }
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_record(folder, arguments.years)
        seconds("fit record.csv", folder, 1)  # compiles the kernel, if it is not yet cached
        reading = seconds("inspect record.csv", folder, arguments.repeats)
        print(f"{'':34}{'wall s':>8}{'more':>7}{'ratio':>7}{'cpu s':>8}{'more':>7}")
        print(f"{'reading':34}{reading[0]:8.2f}{'':14}{reading[1]:8.2f}")
        for name, flags in studies.items():
            command = f"fit record.csv --out study --no-figures {flags}"
            wall, cpu = taken = seconds(command, folder, arguments.repeats)
            more, ratio = taken - reading, wall / reading[0]
            print(f"{name:34}{wall:8.2f}{more[0]:7.2f}{ratio:7.1f}{cpu:8.2f}{more[1]:7.2f}")


if __name__ == "__main__":
    main()

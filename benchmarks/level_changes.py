"""False alarms and power of the search for a change of level, on the real wave data.

python benchmarks/level_changes.py ../shared/data
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import waveatlas
from waveatlas.sampling.shifts import find_steps, monthly_means

WINDOWS = (5, 10, 15, 20, 30)  # years
RISES = (1.15, 1.25, 1.4)  # planted in the last four years


def series(data):
    for variable in ("wave_height", "mean_period", "peak_period"):
        grid = waveatlas.open_waves(data / "era5-portugal", variable=variable)
        yield f"ERA5 {variable}", waveatlas.daily_maxima(grid)["maximum"].compute()
    for buoy in ("44005", "42040"):
        for variable in ("wave_height", "wind_speed"):
            yield (
                f"{buoy} {variable}",
                waveatlas.read_record(data / f"ndbc/{buoy}*", variable=variable),
            )
    for path in ("waverys-hossegor", "buoys-portugal/nazare.nc", "buoys-portugal/faro.nc"):
        yield path, waveatlas.read_record(data / path)
    yield "Fort Collins rain", waveatlas.read_record(data / "textbook/fort.csv", variable="Prec")


def report(name, values):
    levels = monthly_means(values["time"].values, values.values.reshape(len(values), -1))
    levels = levels[:, np.isfinite(levels).any(axis=0)]
    whole = find_steps(levels).found
    parts = [
        find_steps(levels[start : start + 12 * years]).found
        for years in WINDOWS
        for start in range(0, len(levels) - 12 * years + 1, 12)
    ]
    late = np.arange(len(levels))[:, None] >= len(levels) - 48
    power = [find_steps(np.where(late, rise, 1) * levels).found.mean() for rise in RISES]
    print(
        f"{name:42} alarms {whole.sum()}/{whole.size}, in windows {np.sum(parts):.0f}/"
        f"{np.size(parts)}; planted rises found {', '.join(f'{share:.0%}' for share in power)}"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", waveatlas.WaveAtlasWarning)
    for name, values in series(Path(sys.argv[1])):
        report(f"{name}, means", values)
        report(f"{name}, monthly maxima", waveatlas.monthly_maxima(values)["maximum"])

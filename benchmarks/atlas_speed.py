"""Processor time of each stage of an atlas, against that of the fits, on one thread.

    OMP_NUM_THREADS=1 python benchmarks/atlas_speed.py [--cells 200]

The records are synthetic, with 732 months and ten PCs. The least time of three runs counts.
"""

import argparse
import time

import numpy as np
from planted import LINK, Truth, circulation

from waveatlas import assess_fits, build_atlas, fit_gev


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cells", type=int, default=200)
    cells = parser.parse_args().cells
    patterns, weather_types = circulation()
    weather_types = weather_types.isel(start=[0, 1, 0, 1, 0])  # as many as the default
    maxima, _ = Truth(link=LINK).draw(patterns.pc, 61, cells, np.random.default_rng(0))
    fits = fit_gev(maxima, patterns.pc, method="shrinkage")
    inputs = maxima, maxima, patterns.pc, fits
    assessment = assess_fits(*inputs, folds=0)
    stages = {
        "fit_gev": lambda: fit_gev(maxima, patterns.pc, method="shrinkage"),
        "assess_fits, no folds": lambda: assess_fits(*inputs, folds=0),
        "assess_fits, 5 folds": lambda: assess_fits(*inputs, folds=5),
        "build_atlas": lambda: build_atlas(fits, assessment, patterns, weather_types),
    }
    cost = {name: 1000 * min(map(_seconds, [stage] * 3)) / cells for name, stage in stages.items()}
    for name, milliseconds in cost.items():
        print(f"{name:22} {milliseconds:6.2f} ms a cell {milliseconds / cost['fit_gev']:6.2f} fits")


def _seconds(stage):
    start = time.process_time()
    stage()
    return time.process_time() - start


if __name__ == "__main__":
    main()

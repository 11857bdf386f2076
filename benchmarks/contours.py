"""The 50-year contour of real hindcasts, beside virocon's of the same data.

python benchmarks/contours.py DATA --peer-python PYTHON_WITH_VIROCON
"""

import argparse
import json
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from validation_design import design, real_seas

from waveatlas.study.design.contours import contour_table

PERIOD = 50


def contours(data, python):
    found = design(data, sectors=None, return_periods=[PERIOD])
    own = contour_table(found, found.fitted)[["height", "period"]].to_numpy()
    pairs = np.column_stack([found.states.record.value, found.states.period])
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "seas.csv"), Path(folder, "storms.csv")
        for file, rows in zip(
            files, (pairs, pairs[found.parts["year", None].storms.peaks]), strict=True
        ):
            np.savetxt(file, rows[np.isfinite(rows).all(axis=1)], delimiter=",")
        script = Path(__file__).parent / "peers" / "virocon_contours.py"
        command = [python, script, *files, *map(str, (PERIOD, found.fitted.years, 3))]
        peer = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return {"waveatlas": own} | {f"virocon, {name}": np.array(one) for name, one in peer.items()}


def outline(contour, level):
    """Its top, and the periods at which it passes a lower `level`."""
    height, period = contour.T
    above = period[height >= level]
    top = {"top (m)": height.max(), "period there": period[height.argmax()]}
    return top | {
        "shortest above 80%": min(above, default=np.nan),
        "longest": max(above, default=np.nan),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of the tests' real data")
    parser.add_argument("--peer-python", required=True)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    seas = real_seas(arguments.data)
    for name in ("Lisbon", "Hossegor", "raglan"):
        found = contours(seas[name], arguments.peer_python)
        rows = {key: outline(one, 0.8 * one[:, 0].max()) for key, one in found.items()}
        largest = float(seas[name]["wave_height"].max())
        print(f"{name}, largest {largest:.1f} m\n{pd.DataFrame(rows).T.round(1).to_string()}\n")


if __name__ == "__main__":
    main()

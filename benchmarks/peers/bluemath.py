"""Time bluemath-tk on each `hs` column of a table. Runs in an environment of its own."""

import json
import os
import sys
import time
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from bluemath_tk.distributions.nonstat_gev import NonStatGEV
from threadpoolctl import threadpool_limits

table = pd.read_csv(sys.argv[1])
os.chdir(Path(sys.argv[1]).parent)  # bluemath-tk writes its logs to the working folder
start = time.process_time()
with threadpool_limits(1):
    fits = [
        NonStatGEV(maxima.to_numpy(), table.years.to_numpy(), table.filter(like="pc")).auto_adjust(
            stationary_shape="--constant-shape" in sys.argv
        )
        for _, maxima in table.filter(like="hs").items()
    ]
seconds = (time.process_time() - start) / len(fits)
aic = [float(fit["AIC"]) for fit in fits]
print(json.dumps({"version": version("bluemath-tk"), "seconds": seconds, "aic": aic}))

"""Time `fit_gev` of an earlier release on saved maxima. Runs in an environment of its own."""

import json
import sys
import time

import dask
import xarray as xr
from threadpoolctl import threadpool_limits

import waveatlas

data = xr.load_dataset(sys.argv[1])
with threadpool_limits(1), dask.config.set(scheduler="synchronous"):
    waveatlas.fit_gev(data.maxima, data.pcs)  # loads the kernel
    start = time.process_time()
    waveatlas.fit_gev(data.maxima, data.pcs)
seconds = (time.process_time() - start) / data.sizes["cell"]
print(json.dumps({"version": waveatlas.__version__, "seconds": seconds}))

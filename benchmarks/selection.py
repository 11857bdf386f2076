"""Model selection and a single fit, on one thread, as ratios to peers timed in the same run.

    python benchmarks/selection.py --peer-python PYTHON_WITH_BLUEMATH_TK

The maxima are synthetic: 732 months and 10 PCs, from a model like that fitted off Lisbon. Times
are processor time. mgcv is timed if `Rscript` is on the path.
"""

import argparse
import json
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dask
import numpy as np
import pandas as pd
import xarray as xr
from scipy import signal, stats
from threadpoolctl import threadpool_limits

from waveatlas import fit_gev, fit_pot
from waveatlas.extremes.fitting import fit_sample
from waveatlas.extremes.sample import Instants, Sample
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import MID_MONTHS, Terms

PEERS = Path(__file__).parent / "peers"
CELLS = 512
MONTHS = pd.date_range("1948-01-01", periods=732, freq="MS")
SEASON = np.tile(MID_MONTHS, 61)
FIXED = ["location_cos1", "scale_cos1", "shape", *(f"location_pc{k}" for k in range(1, 8))]


def synthetic_climate() -> tuple[xr.DataArray, xr.DataArray, xr.DataArray]:
    """PCs, monthly maxima, and daily maxima with storms of a few days."""
    rng = np.random.default_rng(0)
    pcs = rng.normal(size=(732, 10))
    cos, sin = np.cos(2 * np.pi * SEASON), np.sin(2 * np.pi * SEASON)
    location = 4.3 + 1.4 * cos + 0.4 * sin + pcs[:, :5] @ [0.1, -0.3, 0.2, 0.15, -0.1]
    scale = np.exp(-0.4 + 0.5 * cos + 0.1 * sin - 0.08 * pcs[:, 1])
    monthly = stats.genextreme.rvs(0.1, location, scale, (CELLS, 732), random_state=rng)

    days = pd.date_range("1948-01-01", "2008-12-31")
    month = MONTHS.searchsorted(days, side="right") - 1
    weather = signal.lfilter([0.8], [1, -0.6], rng.normal(size=(CELLS, len(days))))
    daily = stats.genextreme.ppf(stats.norm.cdf(weather) ** 20, 0.1, location[month], scale[month])
    return (
        xr.DataArray(pcs, {"time": MONTHS, "mode": range(1, 11)}),
        xr.DataArray(monthly, {"time": MONTHS}, ("cell", "time")),
        xr.DataArray(daily, {"time": days}, ("cell", "time")),
    )


def seconds_per_cell(fit: Callable[[], Any]) -> float:
    fit()  # loads the kernel
    start = time.process_time()
    fit()
    return (time.process_time() - start) / CELLS


def run_peer(*command: str | Path) -> Any:
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return json.loads(output.splitlines()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", required=True, help="a Python that has bluemath-tk")
    parser.add_argument("--peer-cells", type=int, default=16)
    arguments = parser.parse_args()
    pcs, monthly, daily = synthetic_climate()
    terms = Terms(covariates=tuple(f"pc{k}" for k in range(1, 11)))
    sample = Sample.of_maxima(Instants.of_months(np.arange(732), pcs.values), monthly)

    # bluemath-tk's candidates with a constant shape are ours without the shape's harmonics.
    alike = Specification(terms, withheld=["shape_cos1", "shape_cos2"])
    full = seconds_per_cell(lambda: fit_sample(sample, Specification(terms)))
    constant_shape = seconds_per_cell(lambda: fit_sample(sample, alike))
    fixed = seconds_per_cell(lambda: fit_sample(sample, Specification(terms, fixed=FIXED)))
    gev = seconds_per_cell(lambda: fit_gev(monthly, pcs))
    pot = seconds_per_cell(lambda: fit_pot(daily, pcs))
    print(f"fit_gev, both models: {1e3 * gev:.2f} ms a cell")
    print(f"fit_pot, both models: {1e3 * pot:.2f} ms a cell, {pot / gev:.1f} times fit_gev")

    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "synthetic.csv"
        columns = {"years": (np.arange(732) + 0.5) / 12} | dict(
            zip(terms.covariates, pcs.values.T, strict=True)
        )
        columns |= {f"hs{cell}": monthly.values[cell] for cell in range(arguments.peer_cells)}
        pd.DataFrame(columns).to_csv(table, index=False)

        for label, seconds, search, flags in (
            ("default candidates", full, Specification(terms), []),
            ("same candidates", constant_shape, alike, ["--constant-shape"]),
        ):
            peer = run_peer(arguments.peer_python, PEERS / "bluemath.py", table, *flags)
            aic = fit_sample(sample, search).aic[: arguments.peer_cells]
            print(
                f"selection, {label}: {1e3 * seconds:.2f} ms against bluemath-tk "
                f"{peer['version']}'s {peer['seconds']:.1f} s, {peer['seconds'] / seconds:,.0f} "
                f"times; AIC minus its AIC {np.mean(aic - peer['aic']):+.2f} on average"
            )
        if shutil.which("Rscript"):
            peer = run_peer("Rscript", PEERS / "mgcv.R", table)
            loglik = fit_sample(sample, Specification(terms, fixed=FIXED)).loglik[0]
            print(
                f"one 14-term fit: {1e3 * fixed:.2f} ms against mgcv's {1e3 * peer['seconds']:.1f} "
                f"ms, {peer['seconds'] / fixed:.0f} times; log-likelihoods differ by "
                f"{abs(loglik - peer['loglik']):.0e}"
            )


if __name__ == "__main__":
    with threadpool_limits(1), dask.config.set(scheduler="synchronous"):
        main()

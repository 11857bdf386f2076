"""Fitting one cell, on one thread, as ratios to peers timed in the same run.

    python benchmarks/fitting.py --peer-python WITH_BLUEMATH_TK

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
from functools import partial
from pathlib import Path
from typing import Any

import dask
import numpy as np
import pandas as pd
import xarray as xr
from scipy import optimize, signal, stats
from threadpoolctl import threadpool_limits

from waveatlas import fit_gev, fit_pot
from waveatlas.extremes.estimators import fit_sample
from waveatlas.extremes.gridded.fits_dataset import climate_of, flat_models
from waveatlas.extremes.sample import Instants, Sample
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import MID_MONTHS, Terms

PEERS = Path(__file__).parent / "peers"
CELLS = 512
MONTHS = pd.date_range("1948-01-01", periods=732, freq="MS")
SEASON = np.tile(MID_MONTHS, 61)
TERMS = Terms(covariates=tuple(f"pc{k}" for k in range(1, 11)))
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


def write_table(path: Path, pcs: xr.DataArray, monthly: xr.DataArray) -> Path:
    columns = {"years": (np.arange(732) + 0.5) / 12}
    columns |= dict(zip(TERMS.covariates, pcs.values.T, strict=True))
    columns |= {f"hs{cell}": values for cell, values in enumerate(monthly.values)}
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def against_bluemath(python: str, table: Path, sample: Sample) -> None:
    """The full model's search, with the shrinkage fit that gives it its intervals."""
    # bluemath-tk's candidates with a constant shape are ours without the shape's harmonics.
    alike = Specification(TERMS, withheld=("shape_cos1", "shape_cos2"))
    interval = seconds_per_cell(partial(fit_sample, sample, Specification(TERMS).shrunk))
    for label, search, flags in (
        ("default candidates", Specification(TERMS), []),
        ("same candidates", alike, ["--constant-shape"]),
    ):
        seconds = seconds_per_cell(partial(fit_sample, sample, search)) + interval
        peer = run_peer(python, PEERS / "bluemath.py", table, *flags)
        aic = fit_sample(sample, search).aic[: len(peer["aic"])]
        print(
            f"search, {label}: {1e3 * seconds:.2f} ms against bluemath-tk "
            f"{peer['version']}'s {peer['seconds']:.1f} s, {peer['seconds'] / seconds:,.0f} "
            f"times; AIC minus its AIC {np.mean(aic - peer['aic']):+.2f} on average"
        )


def fixed_against_mgcv(table: Path, sample: Sample) -> None:
    fit = partial(fit_sample, sample, Specification(TERMS, fixed=FIXED))
    seconds, peer = seconds_per_cell(fit), run_peer("Rscript", PEERS / "mgcv.R", table)
    print(
        f"one 14-term fit: {1e3 * seconds:.2f} ms against mgcv's {1e3 * peer['seconds']:.1f} "
        f"ms, {peer['seconds'] / seconds:.0f} times; log-likelihoods differ by "
        f"{abs(fit().loglik[0] - peer['loglik']):.0e}"
    )


def shrinkage_against_mgcv(table: Path, pcs: xr.DataArray, monthly: xr.DataArray) -> None:
    fit = partial(fit_gev, monthly, pcs, method="shrinkage")
    seconds, fits = seconds_per_cell(fit), fit()
    ours = climate_of(fits, pcs).level(flat_models(fits)[0], 50)
    for name, optimiser in (("Newton", "outer"), ("Fellner-Schall", "efs")):
        peer = run_peer("Rscript", PEERS / "mgcv_reml.R", table, optimiser)
        theirs = [annual_level(*np.reshape(one, (3, -1))) for one in peer["parameters"]]
        cells = len(theirs)
        apart = np.abs(ours.value[:cells] - theirs) / ours.standard_error[:cells]
        print(
            f"fit_gev, shrinkage: {1e3 * seconds:.2f} ms against {peer['seconds']:.2f} s of mgcv's "
            f"REML ({name}), {peer['seconds'] / seconds:,.0f} times; the 50-year levels of {cells} "
            f"cells differ by at most {apart.max():.2f} standard errors"
        )


def annual_level(location: np.ndarray, log_scale: np.ndarray, shape: np.ndarray) -> float:
    months = stats.genextreme(-shape, location, np.exp(log_scale))
    return optimize.brentq(lambda level: 12 * months.logcdf(level).mean() - np.log(0.98), 7, 50)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", help="a Python that has bluemath-tk")
    parser.add_argument("--peer-cells", type=int, default=4)
    arguments = parser.parse_args()
    pcs, monthly, daily = synthetic_climate()
    sample = Sample.of_maxima(Instants.of_months(np.arange(732), pcs.values), monthly)
    pot = seconds_per_cell(partial(fit_pot, daily, pcs, method="shrinkage"))
    print(f"fit_pot, shrinkage: {1e3 * pot:.2f} ms")

    with tempfile.TemporaryDirectory() as folder:
        table = write_table(Path(folder) / "synthetic.csv", pcs, monthly[: arguments.peer_cells])
        if arguments.peer_python:
            against_bluemath(arguments.peer_python, table, sample)
        if shutil.which("Rscript"):
            fixed_against_mgcv(table, sample)
            shrinkage_against_mgcv(table, pcs, monthly)


if __name__ == "__main__":
    with threadpool_limits(1), dask.config.set(scheduler="synchronous"):
        main()

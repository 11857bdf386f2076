"""How often return levels are passed on real coasts, in years that their fit never saw.

    python benchmarks/validation_coasts.py DATA/waverys/fifteen-coasts-daily-maxima.nc

The file holds daily maxima of `wave_height` on `time` and `site`. Every sixth year makes a fold,
whose annual maxima are set against the levels fitted to the other years, with the defaults.
"""

import argparse
import warnings
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from waveatlas import fit_gev, fit_pot, return_levels

FOLDS = 6
PERIODS = (2, 5, 10, 20, 50)


def levels_without_each_fold(daily, model, method):
    """Annual levels on `fold`, `site` and `return_period`; NaN where the fit failed."""
    sample = daily if model == "pot" else daily.resample(time="MS").max()
    folds = xr.DataArray(np.arange(FOLDS), dims="fold")
    training = sample.where(sample.time.dt.year % FOLDS != folds)
    fits = (fit_pot if model == "pot" else fit_gev)(training, method=method)
    return return_levels(fits, return_periods=PERIODS).annual_return_level


def exceedances(daily, model, method):
    """For each period, the years that passed its level, beside those promised."""
    annual = daily.groupby("time.year").max()
    levels = levels_without_each_fold(daily, model, method).isel(fold=annual.year % FOLDS)
    passed = (annual > levels).sum(("year", "site")).to_series()
    years = (annual + levels).count(("year", "site")).to_series()
    promised = years / years.index
    least, most = stats.binom.interval(0.95, years, 1 / years.index)
    table = {"years": years, "passed": passed, "promised": promised, "ratio": passed / promised}
    return pd.DataFrame(table | {"chance, from": least / promised, "to": most / promised})


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", help="daily maxima")
    daily = xr.load_dataset(parser.parse_args().file).wave_height
    fits = product(("gev", "pot"), ("shrinkage", "stepwise"))
    with warnings.catch_warnings(action="ignore"):
        table = pd.concat(
            {fit: exceedances(daily, *fit) for fit in fits}, names=["model", "method"]
        )
    print(table.to_string(float_format="{:.2f}".format))


if __name__ == "__main__":
    main()

"""How well the annual 50-year level and its interval do, on synthetic records of known truth.

    python benchmarks/intervals.py [--records 500] [--model gev] [--csv FILE]

Every case is fitted by shrinkage and by the stepwise search, with the defaults. A record whose
fit fails gives no level, and is counted apart. Widths are medians, over 3.92 times the rms error.
"""

import argparse
import warnings
from itertools import product

import numpy as np
import pandas as pd
from planted import FITS, LINK, Truth, circulation

from waveatlas import return_levels

PERIOD = 50
METHODS = ("shrinkage", "stepwise")
SHAPES = [(round(shape, 2) + 0.0, 0.0) for shape in np.linspace(-0.25, 0.25, 11)]
SEASONAL_SHAPE = (0.05, 0.15)  # the mean, and the amplitude
CASES = list(product(FITS, (False, True), (10, 30, 60), [*SHAPES, SEASONAL_SHAPE]))
BATCH = 250  # records at a time, since a day's value takes room


def levels_of(fits, covariates, period=PERIOD):
    """The estimate and its bounds at each site that could be fitted."""
    levels = return_levels(fits, covariates, return_periods=[period]).isel(return_period=0)
    return np.array([levels[f"annual_return_level{end}"] for end in ("", "_lower", "_upper")])


def scores(levels, truth):
    """In per cent, but for the width. An interval that is missing does not hold the truth."""
    estimate, lower, upper = (levels / truth)[:, np.isfinite(levels[0])]
    error = np.sqrt(np.mean((estimate - 1) ** 2))
    return {
        "failed": 100 * np.isnan(levels[0]).mean(),
        "bias": 100 * np.mean(estimate - 1),
        "error": 100 * error,
        "covers": 100 * np.mean((lower <= 1) & (upper >= 1)),
        "low": 100 * np.mean(upper < 1),
        "width": np.nanmedian(upper - lower) / (3.92 * error),
    }


def study(case, records):
    """A row for each method."""
    model, has_pcs, years, (shape, cycle) = case
    pc = circulation()[0].pc
    truth, covariates = Truth(shape, LINK if has_pcs else {}, cycle), pc if has_pcs else None
    rng, levels = np.random.default_rng([8, CASES.index(case)]), {name: [] for name in METHODS}
    for done in range(0, records, BATCH):
        sample, _ = truth.draw(pc, years, min(BATCH, records - done), rng, model=model)
        for method, batches in levels.items():
            batches.append(levels_of(FITS[model](sample, covariates, method=method), covariates))
    about = {"model": model, "PCs": has_pcs, "years": years, "shape": shape, "cycle": cycle}
    level = truth.annual_level(pc, PERIOD)
    rows = [about | {"method": m} | scores(np.hstack(levels[m]), level) for m in METHODS]
    return [row | {"error / stepwise": row["error"] / rows[1]["error"]} for row in rows]


def worst_cases(table):
    """For each method, the case in which each score is at its extremes."""
    extremes = [("covers", "min"), ("covers", "max"), ("low", "max"), ("width", "max")]
    extremes += [("failed", "max"), ("error / stepwise", "max")]
    for (method, has_pcs), rows in table.groupby(["method", "PCs"]):
        for score, end in extremes:
            row = rows.loc[getattr(rows[score], f"idx{end}")()]
            yield {
                "method": method,
                "PCs": has_pcs,
                "score": score,
                "mean": rows[score].mean(),
                "end": end,
                "value": row[score],
                **row[["model", "years", "shape", "cycle"]],
            }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--records", type=int, default=500, help="in each case")
    parser.add_argument("--model", choices=FITS, help="only this one")
    parser.add_argument("--csv", help="also save every case here")
    arguments = parser.parse_args()
    cases = [case for case in CASES if arguments.model in (None, case[0])]
    with warnings.catch_warnings(action="ignore"):
        table = pd.DataFrame(row for case in cases for row in study(case, arguments.records))
    if arguments.csv:
        table.to_csv(arguments.csv, index=False, float_format="%.3f")
    for rows in (table, pd.DataFrame(worst_cases(table))):
        print(rows.to_string(index=False, float_format="{:.2f}".format), end="\n\n")
    error = 100 * np.sqrt(0.95 * 0.05 / arguments.records)
    print(f"With {arguments.records} records a case, coverage has a standard error of {error:.1f}.")


if __name__ == "__main__":
    main()

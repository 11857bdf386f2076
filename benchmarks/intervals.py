"""How well the annual 50-year level and its interval do, on synthetic records of known truth.

    python benchmarks/intervals.py [--records 500] [--model gev] [--seasons rate] [--no-search]
                                   [--csv FILE]

Every case is fitted by shrinkage and by the stepwise search, with the defaults. A record whose
fit fails gives no level, and is counted apart. Widths are medians, over 3.92 times the rms error.
"""

import argparse
import warnings
from itertools import product

import numpy as np
import pandas as pd
from planted import LINK, Storms, Truth, circulation

from waveatlas import fit_gev, fit_pot, return_levels

PERIOD = 50
FITS = {"gev": fit_gev, "pot": fit_pot}
METHODS = ("shrinkage", "stepwise")
SHAPES = [(round(shape, 2) + 0.0, 0.0) for shape in np.linspace(-0.25, 0.25, 11)]
SEASONAL_SHAPE = (0.05, 0.15)  # the mean, and the amplitude
RATES = {
    "rate": lambda phase: 1 + 0.95 * np.cos(phase),
    "rate, calm half year": lambda phase: np.maximum(np.cos(phase), 0),
    "rate, twice a year": lambda phase: 1 + 0.8 * np.cos(2 * phase),
}
TWO_SEASONS = Truth(
    0.05,
    season={"location": (3, 0.3, 0), "scale": (-0.5, 0.1, 0)},
    twice_a_year={"location": 0.4, "scale": 0.25, "shape": 0.15},
)
# The model, whether it has PCs, the years, and the truth. That is the shape and its amplitude in
# Lisbon's seasons, or a shape and the name of other seasons, which have no link with the PCs.
CASES = [
    *product(FITS, (False, True), (10, 30, 60), [*SHAPES, SEASONAL_SHAPE]),
    *product(FITS, [False], (10, 30, 60), [(TWO_SEASONS.shape, "two seasons")]),
    *product(["pot"], (False, True), (12, 30), product((-0.3, -0.2, 0.0, 0.2), ["rate"])),
    *product(["pot"], [False], (12, 30), product((-0.2, 0.2), list(RATES)[1:])),
]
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


def seasons_of(case):
    *_, (_, cycle) = case
    return cycle if isinstance(cycle, str) else "Lisbon"


def truth_of(case):
    _, has_pcs, _, (shape, cycle) = case
    if cycle in RATES:
        return Storms(shape, RATES[cycle])
    return TWO_SEASONS if cycle == "two seasons" else Truth(shape, LINK if has_pcs else {}, cycle)


def study(case, records, methods=METHODS):
    """A row for each method."""
    model, has_pcs, years, (shape, cycle) = case
    pc, seasons = circulation()[0].pc, seasons_of(case)
    truth, covariates = truth_of(case), pc if has_pcs else None
    rng, levels = np.random.default_rng([8, CASES.index(case)]), {name: [] for name in methods}
    for done in range(0, records, BATCH):
        sample, _ = truth.draw(pc, years, min(BATCH, records - done), rng, model=model)
        for method, batches in levels.items():
            fits = FITS[model](sample, covariates, method=method)
            batches.append(levels_of(fits, covariates))
    about = {"seasons": seasons, "model": model, "PCs": has_pcs, "years": years, "shape": shape}
    about["cycle"] = cycle if seasons == "Lisbon" else np.nan
    level = truth.annual_level(pc, PERIOD)
    rows = [about | {"method": m} | scores(np.hstack(levels[m]), level) for m in methods]
    searched = rows[-1]["error"] if "stepwise" in methods else np.nan
    return [row | {"error / stepwise": row["error"] / searched} for row in rows]


def worst_cases(table):
    """For each method, the case in which each score is at its extremes."""
    extremes = [("covers", "min"), ("covers", "max"), ("low", "max"), ("width", "max")]
    extremes += [("failed", "max"), ("error / stepwise", "max")]
    groups = ["seasons", "model", "method", "PCs"]
    for group, rows in table.groupby(groups):
        for score, end in extremes:
            if rows[score].isna().all():
                continue
            row = rows.loc[getattr(rows[score], f"idx{end}")()]
            yield {
                **dict(zip(groups, group, strict=True)),
                "score": score,
                "mean": rows[score].mean(),
                "end": end,
                "value": row[score],
                **row[["years", "shape", "cycle"]],
            }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--records", type=int, default=500, help="in each case")
    parser.add_argument("--model", choices=FITS, help="only this one")
    parser.add_argument("--seasons", choices=sorted({*map(seasons_of, CASES)}), help="only these")
    parser.add_argument("--no-search", action="store_true", help="only shrinkage, which is quicker")
    parser.add_argument("--csv", help="also save every case here")
    arguments = parser.parse_args()
    cases = [case for case in CASES if arguments.model in (None, case[0])]
    cases = [case for case in cases if arguments.seasons in (None, seasons_of(case))]
    methods = METHODS[:1] if arguments.no_search else METHODS
    with warnings.catch_warnings(action="ignore"):
        studies = [study(case, arguments.records, methods) for case in cases]
    table = pd.DataFrame(row for rows in studies for row in rows)
    if arguments.csv:
        table.to_csv(arguments.csv, index=False, float_format="%.3f")
    for rows in (table, pd.DataFrame(worst_cases(table))):
        print(rows.to_string(index=False, float_format="{:.2f}".format), end="\n\n")
    error = 100 * np.sqrt(0.95 * 0.05 / arguments.records)
    print(f"With {arguments.records} records a case, coverage has a standard error of {error:.1f}.")


if __name__ == "__main__":
    main()

"""The seeded simulation study behind docs/validation.md.

    python benchmarks/validation.py [STUDY ...] [--size 1.0] [--method stepwise]

Every record is synthetic and independent of the others, and is analysed with the defaults: ten
PCs and an 8 x 8 lattice, by shrinkage unless `--method` says otherwise. `--size` scales the
number of records. With no study named, all run but `calibration`, which prints the constants of
extremes/quality.py. The default intervals are studied by `intervals.py`.
"""

import argparse
import time
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr
from planted import FITS, LINK, Truth, circulation
from scipy import stats

from waveatlas import assess_fits, build_atlas, fit_gev
from waveatlas.atlas.significance import control_false_discoveries
from waveatlas.extremes import quality
from waveatlas.extremes.gridded.fits_dataset import flat_models, specification_of
from waveatlas.extremes.gridded.location_fits import sampler_for

PERIOD = 50
HALF_MAP = 20  # sites
SHAPES = (-0.2, 0.0, 0.15)
BOOTSTRAP_CASES = [(30, -0.2), (30, 0.05), (30, 0.2)]
NO_LINK_CASES = [
    *(("gev", years, shape, 0.0) for years in (30, 60) for shape in SHAPES),
    ("gev", 15, -0.1, 0.0),
    ("gev", 30, -0.1, 0.2),
    ("pot", 30, -0.1, 0.0),
    ("pot", 30, 0.1, 0.0),
]


def analyse(sample, maxima, method, model="gev", folds=0):
    """The atlas of the records that could be fitted."""
    patterns, weather_types = circulation()
    fits = FITS[model](sample, patterns.pc, method=method)
    assessment = assess_fits(sample, maxima, patterns.pc, fits, folds=folds)
    atlas = build_atlas(fits, assessment, patterns, weather_types, return_periods=[PERIOD])
    return atlas.isel(site=fits.status.values == 0, return_period=0)


def draw(truth, years, count, seed, **options):
    return truth.draw(circulation()[0].pc, years, count, np.random.default_rng(seed), **options)


def percent(marks):
    return 100 * float(np.mean(marks))


def no_link(count=400, method="shrinkage", cases=NO_LINK_CASES):
    """Per cent of nodes marked, and of records failed, where waves ignore the pressure."""
    for index, (model, years, shape, persistence) in enumerate(cases):
        records = draw(Truth(shape), years, count, [1, index], model=model, persistence=persistence)
        atlas = analyse(*records, method, model)
        yield {
            "model": model,
            "years": years,
            "shape": shape,
            "persistence": persistence,
            "tested": 100 * int(atlas.p_value.notnull().any(("row", "col")).sum()) / count,
            "marked": percent(atlas.significant),
            "p<1%": percent(atlas.p_value < 0.01),
            "t-test": percent(atlas.significant_t_test),
            "misfit at 10%": percent(atlas.fit_p_value < 0.1),
            "misfit at 1%": percent(atlas.fit_p_value < 0.01),
            "lag-1 at 10%": percent(atlas.lag1_p_value < 0.1),
        }


def power(count=500, method="shrinkage", slopes=(0.1, 0.2, 0.4), lengths=(30, 60)):
    """Per cent of nodes marked where PC1 moves the location by `slope` m a standard deviation.

    For the false-discovery rate, sites are put into maps of which half have no link.
    """
    patterns, weather_types = circulation()
    for years, slope in product(lengths, slopes):
        truth = Truth(link={"location_pc1": slope})
        records = (
            draw(one, years, count, [2, half, years, round(100 * slope)])
            for half, one in enumerate((truth, Truth()))
        )
        linked, unlinked = (analyse(*pair, method) for pair in records)
        effect = truth.node_effects(patterns.pc, weather_types.weather_type, PERIOD)
        effect = weather_types.probability.copy(data=effect.values.reshape(8, 8))
        strong = (abs(effect) > slope).values
        maps = (
            np.dstack([half.p_value[..., end - HALF_MAP : end] for half in (linked, unlinked)])
            for end in range(HALF_MAP, min(linked.site.size, unlinked.site.size) + 1, HALF_MAP)
        )
        found = np.array(
            [control_false_discoveries(xr.DataArray(p, dims=linked.p_value.dims)) for p in maps]
        )
        error = linked.tested_effect_standard_error
        yield {
            "years": years,
            "slope": slope,
            "all nodes": percent(linked.significant),
            "|PC1|>1": percent(linked.significant.values[strong]),
            "in theory": percent(stats.foldnorm.sf(1.645, abs(effect / error).values[strong])),
            "with FDR": percent(found[:, strong, :HALF_MAP]),
            "false discoveries": percent(found[..., HALF_MAP:].sum(-1) / found.sum(-1).clip(1)),
            "within 1.96 se": percent(abs(linked.tested_effect - effect) < 1.96 * error),
        }


def bootstrap(count=200, method="shrinkage", samples=79, cases=BOOTSTRAP_CASES):
    """Per cent of the bootstrap's 95% intervals that hold the true annual 50-year level."""
    pc = circulation()[0].pc
    for index, (years, shape) in enumerate(cases):
        truth = Truth(shape, LINK)
        level = truth.annual_level(pc, PERIOD)
        maxima, _ = draw(truth, years, count, [3, index])
        fits = fit_gev(maxima, pc, method=method)
        found = assess_fits(maxima, maxima, pc, fits, folds=0, bootstrap=samples)
        lower, upper = (found[f"annual_return_level_bootstrap_{end}"] for end in ("lower", "upper"))
        yield {
            "years": years,
            "shape": shape,
            "covers": percent((lower <= level) & (level <= upper)),
            "too low": percent(upper < level),
            "width": np.nanmedian(upper - lower),
        }


def skill(count=150, method="shrinkage"):
    """Cross-validated skill in per cent, with how well its standard error tells its scatter."""
    for index, (model, link) in enumerate(product(FITS, ({}, LINK))):
        atlas = analyse(
            *draw(Truth(link=link), 30, count, [4, index], model=model), method, model, folds=5
        )
        yield {
            "model": model,
            "link": bool(link),
            "quantile skill": percent(atlas.quantile_skill),
            "CRPS skill": percent(atlas.crps_skill),
            "its scatter": 100 * float(atlas.crps_skill.std()),
            "its standard error": percent(atlas.crps_skill_standard_error),
            "exceedances": float(atlas.exceedances_observed.mean()),
            "expected": float(atlas.exceedances_expected.mean()),
        }


def misfit(count=400, method="shrinkage"):
    """Per cent of records that fail the test of fit at 10%, where the model is right or wrong."""
    maxima, _ = draw(Truth(link=LINK), 30, count, 5)
    rare = np.random.default_rng(6).random(maxima.shape)
    records = {
        "right model": maxima,
        "1 month in 10 is 60% higher": maxima * np.where(rare < 0.1, 1.6, 1),
        "1 month in 50 is halved": maxima * np.where(rare < 0.02, 0.5, 1),
        "1 month in 10 is halved": maxima * np.where(rare < 0.1, 0.5, 1),
    }
    for name, values in records.items():
        yield {
            "records": name,
            "misfit at 10%": percent(analyse(values, values, method).fit_p_value < 0.1),
        }


def calibration(count=200, method="shrinkage"):
    """Regress the Anderson-Darling statistic of right models on what it depends on."""
    pc = circulation()[0].pc
    # A link of None stands for a model without covariates, as in a study of one site.
    cases = list(product((15, 30, 60), (-0.25, -0.1, 0.0, 0.15), (None, {}, LINK)))
    for model, fit in FITS.items():
        predictors, statistics = [], []
        for index, (years, shape, link) in enumerate(cases):
            sample, _ = draw(Truth(shape, link or {}), years, count, [7, index], model=model)
            covariates = None if link is None else pc
            fits = fit(sample, covariates, method=method)
            fitted = np.flatnonzero(fits.status == 0)
            sampler = sampler_for(sample, covariates, specification_of(fits))
            events, models = sampler(sample.values.T[fitted]), flat_models(fits)[0].at(fitted)
            effective = fits.effective_terms.values[fitted]
            predictors += [quality.null_predictors(models, events, method, effective)]
            statistic = quality.check_fit(models, events, method, effective)["anderson_darling"]
            statistics += [quality.near_normal(statistic)]
        predictors, statistics = np.concatenate(predictors), np.concatenate(statistics)
        mean = np.linalg.lstsq(predictors, statistics)[0]
        spread = np.std(statistics - predictors @ mean)
        yield {"model": model, "mean": mean.round(3).tolist(), "spread": f"{spread:.3f}"}


def main():
    studies = {study.__name__: study for study in (no_link, power, bootstrap, skill, misfit)}
    known = studies | {"calibration": calibration}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(known))
    parser.add_argument("--size", type=float, default=1.0, help="scales the number of records")
    parser.add_argument("--method", default="shrinkage", choices=("shrinkage", "stepwise"))
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - set(known):
        parser.error(f"no study {unknown.pop()!r}; choose from {', '.join(known)}")
    for name in arguments.studies or studies:
        study, start = known[name], time.process_time()
        count = max(2 * HALF_MAP, round(study.__defaults__[0] * arguments.size))
        table = pd.DataFrame(study(count, arguments.method)).to_string(
            index=False, float_format="{:.2f}".format
        )
        print(f"\n{study.__doc__.splitlines()[0]}\n{table}")
        print(f"{count} records a row; {time.process_time() - start:.0f} s of CPU", flush=True)


if __name__ == "__main__":
    main()

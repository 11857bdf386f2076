"""The checks on real data behind docs/validation.md.

    python benchmarks/validation_portugal.py RESULTS [--shuffles 8]

RESULTS is the folder of a finished Portugal run: NCEP pressure from 1948 and ERA5 waves from 1989,
both to 2020. Skill is in per cent, against a seasonal-only model.
"""

import argparse
import warnings
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from intervals import METHODS, levels_of, scores
from scipy import stats

import waveatlas
from waveatlas.extremes.gridded.fits_dataset import climate_of, flat_models
from waveatlas.extremes.scores import crps, quantile_score

LISBON = {"lat": 38, "lon": -10.5}
FITS = {method: partial(waveatlas.fit_gev, method=method) for method in ("stepwise", "shrinkage")}


def analyse(maxima, patterns, weather_types, fit=waveatlas.fit_gev, *, folds=5, periods=(50,)):
    fits = fit(maxima, patterns.pc)
    assessment = waveatlas.assess_fits(maxima, maxima, patterns.pc, fits, fit, folds=folds)
    return fits, waveatlas.build_atlas(
        fits, assessment, patterns, weather_types, return_periods=periods
    )


def shuffle_years(maxima, shuffles, seed=0):
    """Every sea cell `shuffles` times on `site`, each time with its years in a new order."""
    cells = maxima.stack(cell=("lat", "lon")).dropna("cell").transpose("cell", "time").values
    years = np.tile(cells.reshape(len(cells), -1, 12), (shuffles, 1, 1))
    rng = np.random.default_rng(seed)
    values = np.array([rng.permutation(record).ravel() for record in years])
    return xr.DataArray(values.T, {"time": maxima.time}, ("time", "site"), attrs=maxima.attrs)


def summarise(fits, atlas):
    """Means over the fitted locations, in per cent."""
    fitted = fits.status == 0
    shares = {
        "quantile skill": atlas.quantile_skill,
        "CRPS skill": atlas.crps_skill,
        "CRPS skill > 0": atlas.crps_skill > 0,
        "marked": atlas.significant,
        "with FDR": atlas.significant_fdr,
        "t-test": atlas.significant_t_test,
        "misfit at 10%": atlas.fit_p_value < 0.1,
        "lag-1 at 10%": atlas.lag1_p_value < 0.1,
    }
    means = {name: 100 * float(share.where(fitted).mean()) for name, share in shares.items()}
    return {"fitted": int(fitted.sum()), **means}


def skill_map(atlas):
    for name in ("quantile_skill", "crps_skill"):
        skill, error = 100 * atlas[name], 100 * atlas[f"{name}_standard_error"]
        yield {
            "score": name,
            **{how: float(getattr(skill, how)()) for how in ("min", "median", "max")},
            "median se": float(error.median()),
            "Lisbon": float(skill.sel(LISBON)),
            "its se": float(error.sel(LISBON)),
        }


def annual_levels(maxima, pc, method):
    fits = waveatlas.fit_gev(maxima, pc, method=method)
    return waveatlas.return_levels(fits, pc).annual_return_level.isel(return_period=0)


def steadiness(maxima, pc, method):
    """How much the 50-year level jumps between neighbours in open sea, and with one more year."""
    ends = [maxima.sel(time=slice(str(year))) for year in range(2017, 2021)]
    levels = xr.concat([annual_levels(record, pc, method) for record in ends], "end")
    bends, steps = levels[-1].sel(lon=slice(-10)).diff("lat", 2), levels.diff("end")
    return {
        "method": method,
        "Lisbon": levels[-1].sel(LISBON).item(),
        "map noise": float(np.sqrt((bends**2).mean() / 6)),
        "one more year, rms": float(np.sqrt((steps**2).mean())),
        "largest": float(abs(steps).max()),
    }


def skill_by_method(maxima, pc, folds=5):
    """Skill in blocks of years that no fit saw, all against the search's seasonal-only model."""
    sea = maxima.stack(cell=("lat", "lon")).dropna("cell").transpose("cell", "time")
    year = sea.time.dt.year.values - sea.time.dt.year.values.min()
    fold_of, losses = year * folds // (year.max() + 1), {}
    for fold, method in product(range(folds), METHODS):
        held_out = sea[:, fold_of == fold]
        fits = waveatlas.fit_gev(sea[:, fold_of != fold], pc, method=method)
        climate = climate_of(fits, pc.sel(time=held_out.time))
        for name, model in zip((method, f"seasonal {method}"), flat_models(fits), strict=True):
            gev = model.distribution(climate.basis(model.terms))
            upper = [quantile_score(gev, held_out.values, chance) for chance in (0.9, 0.98)]
            losses.setdefault(name, []).append([crps(gev, held_out.values), *upper])
    total = {name: np.concatenate(parts, axis=-1).sum(-1) for name, parts in losses.items()}
    for method in METHODS:
        skill = 100 * np.nanmean(1 - total[method] / total["seasonal stepwise"], axis=1)
        names = ("CRPS", "0.9 quantile", "0.98 quantile")
        yield {"method": method} | dict(zip(names, skill, strict=True))


def errors_under_portugal(maxima, pc, records=8):
    """The 50-year level's error and interval, where the truth is each cell's fit by each method."""
    sea = maxima.stack(cell=("lat", "lon")).dropna("cell")
    for seed, truth in enumerate(METHODS):
        fits = waveatlas.fit_gev(sea, pc, method=truth)
        model, level = flat_models(fits)[0], annual_levels(sea, pc, truth).values
        gev = model.distribution(climate_of(fits, pc.sel(time=sea.time)).basis(model.terms))
        size, rng = (records, *gev.location.shape), np.random.default_rng(seed)
        values = stats.genextreme.rvs(-gev.shape, gev.location, gev.scale, size, random_state=rng)
        drawn = xr.DataArray(np.concatenate(values), {"time": sea.time}, ("site", "time"))
        for method in METHODS:
            levels = levels_of(waveatlas.fit_gev(drawn, pc, method=method), pc)
            yield {"truth": truth, "method": method} | scores(levels, np.tile(level, records))


def later_decade(pressure, maxima, methods=FITS):
    """An atlas of the years to 2010, its patterns too, applied to the pressure of 2011 to 2020."""
    early, late = slice("2010"), slice("2011", "2020")
    patterns = waveatlas.find_patterns(pressure.sel(time=early))
    weather_types = waveatlas.find_weather_types(patterns, pressure.sel(time=early))
    observed, reference = maxima.sel(time=late), None
    for name, fit in methods.items():
        fits, atlas = analyse(
            maxima.sel(time=early), patterns, weather_types, fit, folds=0, periods=(2, 10, 50)
        )
        applied = waveatlas.apply_atlas(
            (patterns, weather_types, fits, atlas), pressure.sel(time=late)
        )
        level = applied.conditional_return_level
        reference = level - applied.anomaly if reference is None else reference
        own, seasonal = (
            _pinball(observed - one, 1 - 1 / level.return_period).where(level.notnull())
            for one in (level, reference)
        )
        # The cells share their storms, so the years are the independent units.
        own, seasonal = (
            loss.groupby("time.year").sum().sum(("lat", "lon")) for loss in (own, seasonal)
        )
        ratio = own.sum("year") / seasonal.sum("year")
        error = (own - ratio * seasonal).std("year", ddof=1) / seasonal.mean("year")
        exceeded = (observed > level).where(level.notnull()).mean(("time", "lat", "lon"))
        for index, period in enumerate(level.return_period.values):
            yield {
                "method": name,
                "quantile": 1 - 1 / period,
                "skill": 100 * float(1 - ratio[index]),
                "se": 100 * float(error[index]) / np.sqrt(own.sizes["year"]),
                "exceeded": 100 * float(exceeded[index]),
                "months outside": int(applied.outside_range.sum()),
            }


def _pinball(miss, probability):
    return miss * (probability - (miss < 0))


def show(title, rows):
    table = pd.DataFrame(rows).to_string(index=False, float_format="{:.2f}".format)
    print(f"\n{title}\n{table}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("results", type=Path)
    parser.add_argument("--shuffles", type=int, default=8, help="of each cell's years")
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", ".*outside the range")  # counted in the last table
    patterns, weather_types, maxima, pressure = (
        xr.load_dataset(arguments.results / f"{name}.nc")
        for name in ("patterns", "weather_types", "maxima", "pressure")
    )
    maxima, pressure = maxima.maximum, pressure.pressure
    pc, fit = patterns.pc, FITS["shrinkage"]
    show("Steadiness of the 50-year level", (steadiness(maxima, pc, name) for name in METHODS))
    show("Cross-validated skill of each method", skill_by_method(maxima, pc))
    show("Records drawn from the Portugal fits", errors_under_portugal(maxima, pc))
    records = {"in order": maxima, "shuffled": shuffle_years(maxima, arguments.shuffles)}
    runs = {name: analyse(one, patterns, weather_types, fit) for name, one in records.items()}
    show("Years in order, and shuffled", ({"years": k, **summarise(*v)} for k, v in runs.items()))
    atlas = runs["in order"][1]
    show("The skill map", skill_map(atlas))
    means = {
        name: float(atlas[name].mean()) for name in ("exceedances_observed", "exceedances_expected")
    }
    means |= {name: float(weather_types[name]) for name in ("stability", "adjusted_rand_index")}
    means["seed spread at Lisbon"] = atlas.anomaly_seed_spread.sel(LISBON).item()
    show("Exceedances of the 10-year level, and the lattice across seeds", [means])
    show("Fitted to 2010, applied to 2011-2020", later_decade(pressure, maxima))


if __name__ == "__main__":
    main()

"""Keeping the patterns and weather types of an earlier edition, and adding new months to them.

Nothing is found again. The pressure fields are projected on the earlier patterns and sorted into
the earlier lattice, so a month whose pressure is the same keeps its components and its type.
"""

import numpy as np
import xarray as xr

from waveatlas.circulation.grid_matching import same_grid, span_of_grid
from waveatlas.circulation.patterns import calendar_months, project, standardise
from waveatlas.circulation.weather_types import classify, describe_types, train_lattices
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes.covariates import month_label, month_numbers
from waveatlas.variables import as_dataset, provenance

# Of a month's squared misfit, as a share of what is usual in its calendar month.
_MISFIT_ALLOWED = 1.25  # in the mean of many months
_MISFIT_SCATTER = 0.5  # standard deviation from month to month


def inherit_patterns(earlier: xr.Dataset, pressure: xr.DataArray) -> xr.Dataset:
    """The `earlier` patterns, with the components of each month of `pressure`."""
    month = calendar_months(pressure)
    if not same_grid(earlier, pressure):
        raise WaveAtlasError(
            f"previous: its pressure is on {span_of_grid(earlier)}, and this run's on "
            f"{span_of_grid(pressure)}; give `pressure` the earlier `region` and `resolution`, or "
            "remove `previous` to find new weather types"
        )
    fields = _fields(pressure)
    pc, _ = project(earlier, fields - earlier.climatology.values[month])
    if not np.isfinite(pc).all():
        raise WaveAtlasError(
            "previous: its patterns need grid points or calendar months that only one of the two "
            "pressures has; use the earlier source of pressure, or remove `previous`"
        )
    timeless = earlier.drop_dims(["time", "index"], errors="ignore").drop_attrs(deep=False)
    patterns = timeless.merge(as_dataset({"pc": pc}, time=pressure.time.variable))
    patterns.attrs = provenance(earlier, pressure)
    patterns.attrs["seasonal_cycle"] = earlier.attrs["seasonal_cycle"]
    patterns.attrs["trained_months"] = " ".join(map(month_label, _trained_months(earlier)))
    patterns.pc.attrs |= provenance(earlier, pressure)
    patterns.pc.attrs["comment"] = "The variance is 1 over the file's `trained_months`."
    return patterns


def inherit_weather_types(
    earlier: xr.Dataset,
    earlier_pressure: xr.DataArray,
    patterns: xr.Dataset,
    pressure: xr.DataArray,
    *,
    method: str,
    seed: int,
    starts: int,
) -> xr.Dataset:
    """The `earlier` weather types, with each month of `pressure` sorted into them.

    `patterns` are those of `inherit_patterns`. The lattice takes the place of the first of the
    `starts`; the others are trained by `method`, and serve only to measure its stability.
    """
    vectors = earlier.reference_vector.transpose("row", "col", "mode").values
    trained = vectors[None]
    if starts > 1:
        trained = train_lattices(
            patterns, vectors.shape[:2], method=method, seed=seed, starts=starts
        )
        trained[0] = vectors
    types = describe_types(patterns, pressure, trained, kept=0, method=method)
    types.attrs["trained_months"] = patterns.attrs["trained_months"]
    types.start.attrs["long_name"] = "training: the inherited one, then new ones"

    # Measured once and handed down, so that a slow drift is not excused year by year.
    if "usual_misfit" in earlier:
        usual = earlier.usual_misfit.values
    else:
        usual = _usual_misfit(patterns, vectors, earlier_pressure)
    misfit = _misfit(patterns, vectors, pressure)
    added = as_dataset({"misfit": misfit, "usual_misfit": usual}, month=patterns.month.variable)
    types = types.assign(added.data_vars)
    _warn_of_moved_months(earlier, types)
    _warn_of_misfit(types, patterns)
    return types


def _fields(pressure: xr.DataArray) -> np.ndarray:
    return np.asarray(pressure.transpose("time", "lat", "lon"), float)


def _trained_months(patterns: xr.Dataset) -> tuple[int, int]:
    """The first and last month in which the patterns were found, in whichever edition."""
    if "trained_months" in patterns.attrs:
        labels = (label.split("-") for label in patterns.attrs["trained_months"].split())
        months = [12 * int(year) + int(month) - 1 for year, month in labels]
    else:
        months = month_numbers(patterns.pc, "patterns").tolist()
    return months[0], months[-1]


def _misfit(patterns: xr.Dataset, vectors: np.ndarray, pressure: xr.DataArray) -> np.ndarray:
    """How far each standardised field lies from its type, with the part that no pattern holds."""
    anomalies = _fields(pressure) - patterns.climatology.values[calendar_months(pressure)]
    pc, unexplained = project(patterns, anomalies)
    _, distance = classify(vectors, pc * patterns.pc_amplitude.values)
    whole = standardise(anomalies, patterns.pressure_std.values, patterns.weight.values)
    return np.sqrt(distance**2 + unexplained * (whole**2).sum(axis=(1, 2)))


def _usual_misfit(
    patterns: xr.Dataset, vectors: np.ndarray, trained_on: xr.DataArray
) -> np.ndarray:
    """The rms misfit to expect of a new month, by calendar month: winters lie farther out.

    A lattice lies nearer the months that trained it than any others. Akaike's final prediction
    error allows for that, with the calendar months' means and half the nodes as its parameters,
    since neighbouring nodes are not free of each other.
    """
    month, squared = calendar_months(trained_on), _misfit(patterns, vectors, trained_on) ** 2
    mean = np.bincount(month, squared, 12) / np.bincount(month, minlength=12).clip(1)
    fitted = min((12 + vectors[..., 0].size / 2) / len(month), 0.9)
    return np.sqrt(mean * (1 + fitted) / (1 - fitted))


def _warn_of_moved_months(earlier: xr.Dataset, types: xr.Dataset) -> None:
    before, now = xr.align(earlier.weather_type, types.weather_type)
    if len(moved := month_numbers(now, "weather types")[before.values != now.values]):
        warn(
            f"previous: the pressure of earlier months has been revised, so that {len(moved)} of "
            f"{now.size} have another weather type, first {month_label(moved[0])}; check that "
            "both editions use the same source of pressure"
        )


def _warn_of_misfit(types: xr.Dataset, patterns: xr.Dataset) -> None:
    """Test all the months that did not train the lattice, and the latest of them alone."""
    months = month_numbers(types.weather_type, "weather types")
    first, last = _trained_months(patterns)
    ratio = (types.misfit.values / types.usual_misfit.values[months % 12]) ** 2
    unseen = (months < first) | (months > last)
    for tested in (unseen, unseen & (months > months[-1] - 12)):
        if not (count := int(tested.sum())):
            continue
        if ratio[tested].mean() > _MISFIT_ALLOWED + 3 * _MISFIT_SCATTER / np.sqrt(count):
            warn(
                f"previous: the new months no longer fit its weather types: {count} from "
                f"{month_label(months[tested][0])} on lie {np.sqrt(ratio[tested].mean()):.1f} "
                "times as far from their types as is usual. Check the new pressure; if it is "
                "sound, remove `previous` to train a new lattice"
            )
            return

"""The change from a reference window in the return level and the weather types' frequencies."""

import math
import warnings
from dataclasses import replace

import dask
import numpy as np
import xarray as xr

from waveatlas.atlas.apply.stored import StoredAtlas
from waveatlas.atlas.apply.window import Comparison, Window
from waveatlas.circulation.weather_types import classify
from waveatlas.extremes.climate import Climate
from waveatlas.extremes.fit import Fit
from waveatlas.extremes.gridded.fits_dataset import stored_fit
from waveatlas.extremes.gridded.location_arrays import by_location
from waveatlas.variables import Status

CAVEAT = (
    "Only the change that monthly pressure explains is included: not that from stronger or "
    "weaker storms under the same monthly pattern, from sea ice or from sea level."
)
_TOGETHER = ("", "_lower", "_upper", "_reference", "_change", "_change_lower", "_change_upper")
_SLAB = 1024  # locations whose covariances are in memory at once, in each thread
_BLOCK_VALUES = 50_000  # months times locations solved at once, to stay in the processor's cache


def compare_windows(
    stored: StoredAtlas, window: Window, reference: Window, *, paired: bool
) -> xr.Dataset:
    """The variables of the registry's `WINDOW`, not yet described."""
    comparison = Comparison(window, reference, paired=paired)
    name = "annual_return_level" if len(comparison.months) == 12 else "season_return_level"
    levels = _on_members(_levels(stored, comparison), window.members)
    frequencies = _on_members(_frequencies(stored, comparison), window.members)
    if comparison.members:
        change = levels["_change_by_member"]
        rising = (change > 0).where(change.notnull())
        levels["_share_rising"] = rising.mean(window.members.dims).astype(np.float32)
    named = {name + suffix: values for suffix, values in levels.items()}
    named |= {"frequency" + suffix: values for suffix, values in frequencies.items()}
    for key in (f"{name}_change", "frequency_change"):
        named[key].attrs["comment"] = CAVEAT
    named[name].attrs["months"] = np.array(comparison.months, np.int32) + 1
    return xr.Dataset(named)


def _on_members(found: dict[str, xr.DataArray], members: xr.DataArray) -> dict[str, xr.DataArray]:
    """Give the flat axis of members its own dimensions again, and add their spread."""
    if "_change_by_member" not in found:
        return found
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Degrees of freedom", RuntimeWarning)  # on land
        spread = found["_change_by_member"].std("_member", ddof=1)
    index = members.copy(data=np.arange(members.size).reshape(members.shape))
    placed = {key: one.isel(_member=index, missing_dims="ignore") for key, one in found.items()}
    return placed | {"_change_spread": spread}


def _frequencies(stored: StoredAtlas, comparison: Comparison) -> dict[str, xr.DataArray]:
    vectors = stored.lattice.reference_vector
    shape = vectors.shape[:2]

    def frequency(climate: Climate) -> np.ndarray:
        """Each calendar month counts once, as in the return level."""
        if not comparison.covers(climate):
            return np.full(shape, np.nan)
        types, _ = classify(
            vectors.values, climate.covariates * stored.patterns.pc_amplitude.values
        )
        weights = 1 / np.bincount(climate.month)[climate.month] / len(comparison.months)
        return np.bincount(types, weights, math.prod(shape)).reshape(shape)

    now, before = frequency(comparison.window), frequency(comparison.reference)
    coords = {"row": vectors["row"], "col": vectors["col"]}
    found = {"": now, "_reference": before, "_change": now - before}
    arrays = {key: xr.DataArray(values, coords) for key, values in found.items()}
    if comparison.members:
        own = [frequency(one) for one in comparison.own_references] or [before]
        change = np.array([frequency(one) for one in comparison.members]) - np.array(own)
        arrays["_change_by_member"] = xr.DataArray(change, coords, ("_member", "row", "col"))
    return arrays


def _levels(stored: StoredAtlas, comparison: Comparison) -> dict[str, xr.DataArray]:
    """By the suffix of each variable's name, on `(return_period, [_member,] locations)`."""
    status, periods = stored.fits.status, stored.atlas["return_period"]
    dim, rows = status.dims[0], max(1, _SLAB // status[0].size)
    confidence, interval = stored.confidence, stored.interval

    def of_slab(first: int) -> dict[str, np.ndarray]:
        fits = stored.fits.isel({dim: slice(first, first + rows)})
        observed = by_location(fits.years_observed, fits) > 0
        observed &= np.isin(range(12), comparison.months)
        climate = replace(comparison.window, observed=observed)
        fitted = np.flatnonzero(by_location(fits.status, fits) == Status.OK)
        whole = stored_fit(fits, climate, interval, confidence)
        return _levels_of(whole, fitted, comparison, periods.values)

    tasks = [dask.delayed(of_slab)(first) for first in range(0, len(status), rows)]
    slabs = dask.compute(*tasks, scheduler="threads")
    levels = {}
    for key in slabs[0]:
        values = np.concatenate([slab[key] for slab in slabs], axis=-1)
        dims = ("return_period", "_member")[: values.ndim - 1] + status.dims
        values = values.reshape(values.shape[:-1] + status.shape)
        levels[key] = xr.DataArray(values, {"return_period": periods, **status.coords}, dims)
    return levels


def _levels_of(
    whole: Fit, fitted: np.ndarray, comparison: Comparison, periods: np.ndarray
) -> dict[str, np.ndarray]:
    """With the locations along the last axis, and NaN except at the `fitted` ones."""
    observed = whole.climate.observed

    def together(period: float) -> dict[str, np.ndarray]:
        values = np.full((len(_TOGETHER), len(observed)), np.nan)
        for block in _blocks(fitted, comparison.window, comparison.reference):
            reference = replace(comparison.reference, observed=observed[block])
            levels = whole.at(block).compare(reference, period, comparison.months)
            now, before, change = np.moveaxis(np.array(levels), -1, 0)
            values[:, block] = *now, before[0], *change
        return dict(zip(_TOGETHER, values, strict=True))

    def by_member(climates: list[Climate], period: float) -> np.ndarray:
        values = np.full((len(climates), len(observed)), np.nan, np.float32)
        for index, climate in enumerate(climates):
            if comparison.covers(climate):
                member = replace(whole, climate=replace(climate, observed=observed))
                for block in _blocks(fitted, climate):
                    values[index, block] = member.at(block).estimate(period, comparison.months)
        return values

    by_period = []
    for period in periods:
        found = together(period)
        if comparison.members:
            found["_by_member"] = by_member(comparison.members, period)
            own = comparison.own_references
            before = by_member(own, period) if own else found["_reference"].astype(np.float32)
            found["_change_by_member"] = found["_by_member"] - before
        by_period.append(found)
    return {key: np.stack([found[key] for found in by_period]) for key in by_period[0]}


def _blocks(locations: np.ndarray, *climates: Climate) -> list[np.ndarray]:
    """As many locations at a time as the rows of the climates allow."""
    step = max(4, _BLOCK_VALUES // max(len(climate.months) for climate in climates))
    return [locations[first : first + step] for first in range(0, len(locations), step)]

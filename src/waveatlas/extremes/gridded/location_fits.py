"""Sampling and fitting every location of an array, in blocks, through dask."""

from functools import partial

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes.covariates import month_numbers
from waveatlas.extremes.cyclone_posterior import fit_cyclones
from waveatlas.extremes.estimators import fit_both, fit_sample
from waveatlas.extremes.gridded.fits_dataset import describe_fits, fit_variables
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.sampler import Sampler
from waveatlas.extremes.specification import Specification
from waveatlas.sampling.calendars import MONTHS
from waveatlas.sampling.user_arrays import Data, as_series
from waveatlas.variables import FITS, Status, provenance

BLOCK = 128  # locations in a call of the kernel: long enough to hide dask's cost for a task


def sampler_for(
    maxima: xr.DataArray, covariates: xr.DataArray | None, specification: Specification
) -> Sampler:
    """That of monthly or annual maxima, or for storm peaks of daily ones."""
    return Sampler.of(maxima["time"].dt.floor("D").values, covariates, specification)


def with_coverage(maxima: xr.DataArray, coverage: Data | None) -> dict[str, xr.DataArray]:
    """What a sampler takes: the `values`, and any `coverage` in the same shape."""
    if coverage is None:
        return {"values": maxima}
    given = as_series(coverage, "coverage", usual="coverage")
    return {"values": maxima, "coverage": _like(maxima, given, "coverage")}


def _like(maxima: xr.DataArray, array: xr.DataArray, name: str) -> xr.DataArray:
    if not set(array.dims) <= set(maxima.dims) or not all(
        np.array_equal(array[dim], maxima[dim]) for dim in array.dims
    ):
        raise WaveAtlasError(f"{name} is not on the times and locations of the maxima")
    return maxima.copy(data=array.variable.set_dims(maxima.sizes).data)


def counted_coverage(maxima: Data, coverage: Data | None, model: Specification) -> Data | None:
    """That given, or else that which came with the maxima from `monthly_maxima`, if it counts."""
    came_along = isinstance(maxima, xr.Dataset) and "coverage" in maxima
    return maxima if coverage is None and came_along and model.counts_coverage else coverage


def fit_locations(
    maxima: xr.DataArray,
    covariates: xr.DataArray | None,
    specification: Specification,
    coverage: Data | None = None,
    cyclone: xr.DataArray | None = None,
) -> xr.Dataset:
    """The fits of maxima that have been checked, laid out as `fits.nc`; lazy if `maxima` is."""
    sampler = sampler_for(maxima, covariates, specification)
    _warn_of_lost_months(maxima, sampler)
    arrays = with_coverage(maxima, coverage)
    if cyclone is not None:
        specification.check_takes_cyclones()
        arrays["cyclone"] = _like(maxima, cyclone, "cyclone")
        if "cyclone_passes" in cyclone.coords:
            arrays["passes"] = _like(maxima, cyclone["cyclone_passes"], "cyclone")
    fits = _map_locations(sampler, list(arrays), list(arrays.values()))
    fits = describe_fits(fits, specification, sampler.instants, maxima.attrs.get("units", "m"))
    if cyclone is not None and "rule" in cyclone.attrs:
        fits["n_cyclones"].attrs["rule"] = cyclone.attrs["rule"]
    fits.attrs = provenance(maxima, covariates, cyclone)
    return fits


def _warn_of_lost_months(maxima: xr.DataArray, sampler: Sampler) -> None:
    """Give notice of the data that the gaps of the covariates keep out of the fit."""
    months, is_annual = month_numbers(maxima, "maxima"), sampler.specification.is_annual
    is_record = maxima.size == months.size and maxima.chunks is None
    held = np.isfinite(maxima.values.ravel()) if is_record else np.ones(months.size, bool)
    given, kept = np.unique(months[held]), np.unique(months[held & sampler.usable])
    if kept.size == given.size:
        return
    message = (
        f"{given.size - kept.size} of {given.size} {'years' if is_annual else 'months'} were left "
        "out for lack of a covariate."
    )
    if not is_annual and (unseen := np.setdiff1d(given % 12, kept % 12)).size:
        message += (
            f" None is left of {', '.join(MONTHS[month] for month in unseen)}: annual levels "
            "cover only the other months, and are too low if storms come in these."
        )
    warn(message, stacklevel=4)


def _map_locations(sampler: Sampler, names: list[str], arrays: list[xr.DataArray]) -> xr.Dataset:
    values = arrays[0]
    template = _fit_block(sampler, names, *np.empty((len(names), 0, values.sizes["time"])))
    lazy = values.chunks is not None
    dims = [dim for dim in values.dims if dim != "time"]
    if lazy:
        arrays = [array.chunk({**values.chunksizes, "time": -1}) for array in arrays]
    elif values.size > BLOCK * values.sizes["time"]:
        longest = max(dims, key=lambda dim: values.sizes[dim])
        across = values.size // values.sizes["time"] // values.sizes[longest]
        arrays = [array.compute().chunk({longest: max(1, BLOCK // across)}) for array in arrays]

    outputs = xr.apply_ufunc(
        partial(_fit_array, sampler=sampler, names=names),
        *arrays,
        input_core_dims=[["time"]] * len(arrays),
        output_core_dims=[FITS[name].dims for name in template],
        dask="parallelized",
        output_dtypes=[array.dtype for array in template.values()],
        dask_gufunc_kwargs={
            "output_sizes": {
                dim: size
                for name, array in template.items()
                for dim, size in zip(FITS[name].dims, array.shape[1:], strict=True)
            }
        },
        keep_attrs="override",
    )
    fits = xr.Dataset(dict(zip(template, outputs, strict=True))).transpose(..., *dims)
    return fits if lazy else fits.compute()


def _fit_array(*arrays: np.ndarray, sampler: Sampler, names: list[str]) -> tuple[np.ndarray, ...]:
    *shape, times = arrays[0].shape
    flat = [array.reshape(-1, times) for array in arrays]
    blocks = [
        _fit_block(sampler, names, *(array[first : first + BLOCK] for array in flat))
        for first in range(0, len(flat[0]) or 1, BLOCK)
    ]
    joined = (np.concatenate([block[name] for block in blocks]) for name in blocks[0])
    return tuple(array.reshape((*shape, *array.shape[1:])) for array in joined)


def _fit_block(sampler: Sampler, names: list[str], *arrays: np.ndarray) -> dict[str, np.ndarray]:
    given, specification = dict(zip(names, arrays, strict=True)), sampler.specification
    sample, passes = sampler(given["values"], given.get("coverage", 1.0)), None
    if "cyclone" in given:
        labels = sample.at_events(given["cyclone"][:, sampler.usable])
        if not np.isin(labels, (0, 1)).all():
            raise WaveAtlasError("cyclone must be true or false at every maximum")
        if "passes" in given:
            passes = np.zeros((sample.count, 12))
            passes[:, sample.instants.month] = given["passes"][:, sampler.usable]
        sample = sample.with_cyclones(labels == 1, passes)
    full, seasonal = fit_both(sample, specification)
    status = np.where(full.status != 0, full.status, seasonal.status)
    if not specification.is_annual:
        status[_one_a_year(sample)] = Status.TOO_FEW_DATA
    companion = fit_sample(sample, specification.shrunk).model if specification.searches else None
    return fit_variables(sample, status, full, seasonal, companion, fit_cyclones(sample))


def _one_a_year(sample: Sample) -> np.ndarray:
    """Which locations have one value a year, in differing months.

    These are annual maxima on a monthly axis. Fitted as monthly, each would count many times.
    """
    most_years = np.ptp(sample.instants.months) // 12 + 2
    if not (sample.events <= most_years).any():
        return np.zeros(sample.count, bool)
    order = np.argsort(sample.instants.months)
    owner, instant = np.nonzero(sample.coverage[:, order])
    months, same_location = sample.instants.months[order][instant], np.diff(owner) == 0

    def anywhere(pairs: np.ndarray) -> np.ndarray:
        return np.bincount(owner[1:][same_location & pairs], minlength=sample.count) > 0

    twice = [anywhere(np.diff((months - first) // 12) == 0) for first in range(12)]
    return anywhere(np.diff(months) % 12 != 0) & ~np.all(twice, axis=0)

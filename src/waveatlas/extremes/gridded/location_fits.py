"""Sampling and fitting every location of an array, in blocks, through dask."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes.covariates import align_covariates, month_numbers
from waveatlas.extremes.estimators import fit_both, fit_sample
from waveatlas.extremes.gridded.fits_dataset import describe_fits, fit_variables
from waveatlas.extremes.sample import Instants, Sample
from waveatlas.extremes.specification import Specification
from waveatlas.sampling.calendars import MONTHS, first_month_of_years
from waveatlas.sampling.checks import warn_of_missing_codes
from waveatlas.sampling.shifts import warn_of_change
from waveatlas.sampling.user_arrays import Data, as_series
from waveatlas.variables import FITS, Status, provenance

BLOCK = 128  # locations in a call of the kernel: long enough to hide dask's cost for a task


@dataclass(frozen=True)
class Sampler:
    """Turns maxima `(location, time)` into samples, at the `usable` times of an array."""

    specification: Specification
    usable: np.ndarray  # (all times) whether it has every covariate
    instants: Instants
    # Of daily maxima alone:
    day: np.ndarray | None = None  # (time)
    instant: np.ndarray | None = None  # (time)
    days_in_month: np.ndarray | None = None  # (instant)

    @classmethod
    def of(
        cls, maxima: xr.DataArray, covariates: xr.DataArray | None, specification: Specification
    ) -> "Sampler":
        months = month_numbers(maxima, "maxima")
        usable, values = align_covariates(months, covariates, yearly=specification.is_annual)
        if specification.is_annual:
            starts = months - (first_month_of_years(months) or 0)
            return cls(specification, usable, Instants.of_years(starts[usable], values))
        if specification.model == "gev":
            return cls(specification, usable, Instants.of_months(months[usable], values))

        time = maxima.time[usable]
        day = time.dt.floor("D").to_index()
        if len(day) > 1 and np.diff((day - day[0]).days).min() != 1:
            raise WaveAtlasError(
                "peaks over threshold need one value a day, in order; "
                "reduce a finer record with `daily_maxima` first"
            )
        months, first, instant = np.unique(months[usable], return_index=True, return_inverse=True)
        instants, lengths = Instants.of_months(months, values[first]), time.dt.days_in_month[first]
        return cls(specification, usable, instants, day.values, instant, lengths.values)

    def arrays(self, maxima: xr.DataArray, coverage: Data | None) -> list[xr.DataArray]:
        """What a call takes: the maxima and any coverage, at the usable times."""
        arrays = [maxima] if coverage is None else [maxima, _checked(coverage, maxima)]
        return [array.isel(time=self.usable) for array in arrays]

    def __call__(self, values: np.ndarray, coverage: ArrayLike = 1.0) -> Sample:
        if self.day is None or self.instant is None:
            if np.any(np.isfinite(values) & ~(np.abs(np.subtract(coverage, 0.5)) <= 0.5)):
                raise WaveAtlasError("coverage must be a fraction from 0 to 1 at every maximum")
            return Sample.of_maxima(self.instants, values, coverage)
        quantile, separation = (
            self.specification.threshold_quantile,
            self.specification.separation_days,
        )
        assert quantile is not None and separation is not None
        observed = np.isfinite(values)
        threshold = np.full(len(values), np.nan)
        for location in np.flatnonzero(observed.any(axis=1)):
            own = values[location, observed[location]]
            threshold[location] = np.quantile(own.astype(float), quantile)
        starts = np.flatnonzero(np.diff(self.instant, prepend=-1))
        seen = np.add.reduceat(observed, starts, axis=1) / self.days_in_month
        return Sample.of_peaks(
            self.instants, seen, values, self.day, self.instant, threshold, separation
        )


def counted_coverage(maxima: Data, coverage: Data | None, method: str) -> Data | None:
    """That given, or with shrinkage that which came with the maxima from `monthly_maxima`."""
    came_along = isinstance(maxima, xr.Dataset) and "coverage" in maxima
    return maxima if coverage is None and came_along and method == "shrinkage" else coverage


def _checked(coverage: Data, maxima: xr.DataArray) -> xr.DataArray:
    coverage = as_series(coverage, "coverage", usual="coverage")
    if not set(coverage.dims) <= set(maxima.dims) or not all(
        np.array_equal(coverage[dim], maxima[dim]) for dim in coverage.dims
    ):
        raise WaveAtlasError("coverage is not on the times and locations of the maxima")
    return maxima.copy(data=coverage.variable.set_dims(maxima.sizes).data)


def fit_locations(
    maxima: xr.DataArray,
    covariates: xr.DataArray | None,
    specification: Specification,
    coverage: Data | None = None,
) -> xr.Dataset:
    """The fits of every location, laid out as `fits.nc`; lazy if `maxima` is."""
    sampler = Sampler.of(maxima, covariates, specification)
    warn_of_missing_codes(maxima)
    warn_of_change(maxima)
    _warn_of_lost_months(maxima, sampler)
    fits = _map_locations(partial(_fit_block, sampler), sampler.arrays(maxima, coverage))
    units, origin = maxima.attrs.get("units", "m"), sampler.instants.trend_origin
    fits = describe_fits(fits, specification, units, trend_origin=origin)
    fits.attrs = provenance(maxima, covariates)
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


def _map_locations(
    fit_block: Callable[..., dict[str, np.ndarray]], arrays: list[xr.DataArray]
) -> xr.Dataset:
    values = arrays[0]
    template = fit_block(np.empty((0, values.sizes["time"])))
    lazy = values.chunks is not None
    dims = [dim for dim in values.dims if dim != "time"]
    if lazy:
        arrays = [array.chunk({**values.chunksizes, "time": -1}) for array in arrays]
    elif values.size > BLOCK * values.sizes["time"]:
        longest = max(dims, key=lambda dim: values.sizes[dim])
        across = values.size // values.sizes["time"] // values.sizes[longest]
        arrays = [array.compute().chunk({longest: max(1, BLOCK // across)}) for array in arrays]

    outputs = xr.apply_ufunc(
        partial(_fit_array, fit_block=fit_block),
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


def _fit_array(
    *arrays: np.ndarray, fit_block: Callable[..., dict[str, np.ndarray]]
) -> tuple[np.ndarray, ...]:
    *shape, times = arrays[0].shape
    flat = [array.reshape(-1, times) for array in arrays]
    blocks = [
        fit_block(*(array[first : first + BLOCK] for array in flat))
        for first in range(0, len(flat[0]) or 1, BLOCK)
    ]
    joined = (np.concatenate([block[name] for block in blocks]) for name in blocks[0])
    return tuple(array.reshape((*shape, *array.shape[1:])) for array in joined)


def _fit_block(sampler: Sampler, *values: np.ndarray) -> dict[str, np.ndarray]:
    sample, specification = sampler(*values), sampler.specification
    full, seasonal = fit_both(sample, specification)
    status = np.where(full.status != 0, full.status, seasonal.status)
    if not specification.is_annual:
        status[_one_a_year(sample)] = Status.TOO_FEW_DATA
    shrunk = fit_sample(sample, specification.shrunk).model if specification.searches else None
    return fit_variables(sample, status, full, seasonal, shrunk)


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

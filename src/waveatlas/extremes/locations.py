"""Fitting the seasonal-only and the full model at every location, in blocks, through dask."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import xarray as xr

from waveatlas.extremes.fitting import Fit, Search, fit_samples
from waveatlas.extremes.kernel.problem import Samples
from waveatlas.extremes.layout import VARIABLES
from waveatlas.extremes.rows import owners
from waveatlas.extremes.status import Status
from waveatlas.extremes.terms import Terms

BLOCK = 128  # locations in a call of the kernel: long enough to hide dask's cost for a task

# Turns values `(location, time)` into the likelihood's rows, and variables to keep of them.
Sampler = Callable[[np.ndarray], tuple[Samples, dict[str, np.ndarray]]]


@dataclass(frozen=True)
class Design:
    """All that the fits at different locations have in common."""

    terms: Terms
    search: Search
    months: np.ndarray  # (instant) counted from January of year 0
    covariates: np.ndarray  # (instant, covariate)
    all_covariates: bool = False
    yearly: bool = False

    @property
    def trend_origin(self) -> int:
        """The trend is zero in the middle of this year, the record's last."""
        return int(self.months.max() // 12)

    def basis(self, terms: Terms) -> np.ndarray:
        years = (self.months + (6.0 if self.yearly else 0.5)) / 12
        return terms.basis(years % 1, self.covariates, years - (self.trend_origin + 0.5))

    def fit(self, samples: Samples) -> tuple[Fit, Fit]:
        """The full and the seasonal-only model, each selected from the stationary Gumbel."""
        terms, search = self.terms, self.search
        fixed = None if search.fixed is None else terms.mask(search.fixed)
        is_covariate = terms.of_kind("covariate")
        seasonal = fit_samples(
            samples,
            self.basis(terms.seasonal),
            terms.seasonal,
            replace(search, fixed=None),
            None if fixed is None else fixed[~is_covariate],
        )
        if not terms.covariates:
            return seasonal, seasonal
        if self.all_covariates:
            fixed = np.ones((len(seasonal.status), len(is_covariate)), bool)
            fixed[:, ~is_covariate] = seasonal.selected
        return fit_samples(samples, self.basis(terms), terms, search, fixed), seasonal


def fit_locations(values: xr.DataArray, design: Design, sampler: Sampler) -> xr.Dataset:
    """The variables of `layout.VARIABLES`, undescribed; lazy if `values` is."""
    fit_block = partial(_fit_block, design=design, sampler=sampler)
    template = fit_block(np.empty((0, values.sizes["time"])))
    lazy = values.chunks is not None
    dims = [dim for dim in values.dims if dim != "time"]
    if lazy:
        values = values.chunk(time=-1)
    elif values.size > BLOCK * values.sizes["time"]:
        longest = max(dims, key=lambda dim: values.sizes[dim])
        across = values.size // values.sizes["time"] // values.sizes[longest]
        values = values.chunk({longest: max(1, BLOCK // across)})

    outputs = xr.apply_ufunc(
        partial(_fit_array, fit_block=fit_block),
        values,
        input_core_dims=[["time"]],
        output_core_dims=[VARIABLES[name].dims for name in template],
        dask="parallelized",
        output_dtypes=[array.dtype for array in template.values()],
        dask_gufunc_kwargs={
            "output_sizes": {
                dim: size
                for name, array in template.items()
                for dim, size in zip(VARIABLES[name].dims, array.shape[1:], strict=True)
            }
        },
        keep_attrs="override",
    )
    fits = xr.Dataset(dict(zip(template, outputs, strict=True))).transpose(..., *dims)
    return fits if lazy else fits.compute()


def _fit_array(
    values: np.ndarray, fit_block: Callable[[np.ndarray], dict[str, np.ndarray]]
) -> tuple[np.ndarray, ...]:
    flat = values.reshape(-1, values.shape[-1])
    blocks = [fit_block(flat[first : first + BLOCK]) for first in range(0, len(flat) or 1, BLOCK)]
    joined = (np.concatenate([block[name] for block in blocks]) for name in blocks[0])
    return tuple(array.reshape(values.shape[:-1] + array.shape[1:]) for array in joined)


def _fit_block(values: np.ndarray, design: Design, sampler: Sampler) -> dict[str, np.ndarray]:
    samples, variables = sampler(values)
    full, seasonal = design.fit(samples)

    owner = owners(samples)
    cell = 12 * owner + design.months[samples.instant] % 12
    observed = np.bincount(cell, samples.exposure, minlength=12 * len(values))
    variables["years_observed"] = observed.reshape(-1, 12).astype(float)
    variables["status"] = np.where(full.status != 0, full.status, seasonal.status)
    if not design.yearly:
        annual = _one_a_year(owner, design.months[samples.instant], len(values))
        variables["status"][annual] = Status.TOO_FEW_DATA
    rejected = (full.rejected_shape != 0) | (seasonal.rejected_shape != 0)
    variables["shape_rejected"] = rejected.astype(np.int8)
    for suffix, fit in (("", full), ("_seasonal", seasonal)):
        variables |= {
            f"loglik{suffix}": fit.loglik,
            f"aic{suffix}": fit.aic,
            f"selected{suffix}": fit.selected.astype(np.int8),
            f"coefficient{suffix}": fit.model.coefficient,
            f"standard_error{suffix}": fit.standard_error,
            f"covariance{suffix}": fit.model.covariance,
        }
    return {name: variables[name] for name in VARIABLES if name in variables}


def _one_a_year(owner: np.ndarray, months: np.ndarray, count: int) -> np.ndarray:
    """Which locations have one value a year, in differing months.

    These are annual maxima on a monthly axis. Fitted as monthly, each would count many times.
    """
    months = months[np.lexsort((months, owner))]
    same_location = np.diff(owner) == 0

    def anywhere(pairs: np.ndarray) -> np.ndarray:
        return np.bincount(owner[1:][same_location & pairs], minlength=count) > 0

    return anywhere(np.diff(months) % 12 != 0) & ~anywhere(np.diff(months // 12) == 0)

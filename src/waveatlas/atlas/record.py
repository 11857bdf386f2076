"""The data and options behind a set of fits, as the plain arrays that refitting needs."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from waveatlas.atlas.variables import by_location
from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.covariates import align_covariates, covariate_names, month_numbers
from waveatlas.extremes.fitting import Search, maxima_samples
from waveatlas.extremes.kernel.problem import Samples
from waveatlas.extremes.layout import terms_of
from waveatlas.extremes.locations import Design
from waveatlas.extremes.pot import PeakSampler
from waveatlas.extremes.rows import owners


@dataclass(frozen=True)
class Record:
    design: Design
    values: np.ndarray  # (location, time) what was fitted: monthly or daily maxima
    maxima: np.ndarray  # (location, instant) monthly maxima on the design's months
    events: np.ndarray  # (location) how many the fits counted
    peak_sampler: PeakSampler | None

    @classmethod
    def behind(
        cls,
        fits: xr.Dataset,
        sample: xr.DataArray,
        maxima: xr.DataArray,
        covariates: xr.DataArray,
        fit: Callable[..., xr.Dataset],
    ) -> "Record":
        terms, attrs = terms_of(fits), fits.coefficient.attrs
        peaks = attrs["model"] == "pot"
        # A partial function shows the options that it binds as their defaults.
        options = {name: one.default for name, one in inspect.signature(fit).parameters.items()}
        if options.get("criterion") != attrs["criterion"] or ("min_peaks" in options) != peaks:
            raise WaveAtlasError(
                "`fit` is not what made these fits; give `fit_gev` or `fit_pot`, with any "
                "options bound by `functools.partial`"
            )
        if attrs["block"] != "month" or not terms.covariates:
            raise WaveAtlasError("an atlas needs fits to monthly data with the PCs as covariates")
        if covariate_names(covariates) != terms.covariates:
            raise WaveAtlasError(f"give the covariates of the fits: {', '.join(terms.covariates)}")
        for name, array in (("sample", sample), ("maxima", maxima)):
            check_locations(array, fits, name, "time")

        months = month_numbers(sample, "sample")
        usable, pcs = align_covariates(months, covariates)
        sample = sample.isel(time=usable)
        distinct, first = np.unique(months[usable], return_index=True)
        search = Search(
            *(options[name] for name in ("criterion", "search", "shape_bound", "terms"))
        )
        monthly = maxima.assign_coords(time=month_numbers(maxima, "maxima"))
        if not monthly.indexes["time"].is_unique:
            raise WaveAtlasError("`maxima` must hold one value a month; use `monthly_maxima`")
        return cls(
            Design(terms, search, distinct, pcs[first], options["all_covariates"]),
            by_location(sample if peaks else sample.isel(time=first), fits),
            by_location(monthly.reindex(time=distinct), fits),
            by_location(fits.n_peaks if peaks else fits.n_maxima, fits),
            PeakSampler.for_days(
                sample.time, float(attrs["threshold_quantile"]), int(attrs["separation_days"])
            )
            if peaks
            else None,
        )

    def samples(self, block: np.ndarray) -> tuple[Samples, np.ndarray]:
        """The likelihood's rows at some locations, and the level below which each is silent."""
        if self.peak_sampler is None:
            samples, floor = maxima_samples(self.values[block]), np.full(len(block), -np.inf)
        else:
            samples, variables = self.peak_sampler(self.values[block])
            floor = variables["threshold"]
        if (np.bincount(owners(samples), samples.events, len(block)) != self.events[block]).any():
            raise WaveAtlasError("`sample` is not the data that these fits were made from")
        return samples, floor


def check_locations(array: xr.DataArray, fits: xr.Dataset, name: str, *own_dims: str) -> None:
    status = fits.status
    if set(array.dims) != {*status.dims, *own_dims} or not all(
        np.array_equal(array[dim], status[dim]) for dim in status.dims
    ):
        raise WaveAtlasError(f"the {name} and the fits are not on the same locations")

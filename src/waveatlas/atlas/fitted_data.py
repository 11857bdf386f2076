"""The data and the specification of a set of fits, checked, so that they can be made again."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.covariates import covariate_names, month_numbers
from waveatlas.extremes.gridded.fits_dataset import specification_of
from waveatlas.extremes.gridded.location_arrays import by_location
from waveatlas.extremes.gridded.location_fits import sampler_for, with_coverage
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Specification, is_described
from waveatlas.sampling.user_arrays import Data


class FittedData:
    def __init__(
        self,
        fits: xr.Dataset,
        sample: xr.DataArray,
        maxima: xr.DataArray,
        covariates: xr.DataArray,
        fit: Callable[..., xr.Dataset] | None,
        coverage: Data | None,
    ) -> None:
        specification = specification_of(fits)
        names = specification.terms.covariates
        if specification.block != "month" or not names:
            raise WaveAtlasError("an atlas needs fits to monthly data with the PCs as covariates")
        if covariate_names(covariates) != names:
            raise WaveAtlasError(f"give the covariates of the fits: {', '.join(names)}")
        for name, array in (("sample", sample), ("maxima", maxima)):
            check_locations(array, fits, name, "time")
        if not is_described(fits.coefficient.attrs):
            specification = _specification_by(fit, fits, sample, covariates)

        # A location that had enough data to be fitted is not to lose a refit to a smaller sample.
        self.sampler = sampler_for(sample, covariates, replace(specification, min_events=1))
        monthly = maxima.assign_coords(time=month_numbers(maxima, "maxima"))
        if not monthly.indexes["time"].is_unique:
            raise WaveAtlasError(
                "give `maxima` too, with one value a month, as from `monthly_maxima`"
            )
        self.fits = fits
        # (location, time) monthly or daily maxima, and any coverage; (location, instant) maxima.
        self.values = [by_location(one, fits) for one in with_coverage(sample, coverage).values()]
        self.maxima = by_location(monthly.reindex(time=self.sampler.instants.months), fits)

    def sample(self, block: np.ndarray) -> Sample:
        """That of some locations."""
        sample = self.sampler(*(values[block] for values in self.values))
        counted = self.fits.n_maxima if sample.threshold is None else self.fits.n_peaks
        if (sample.events != by_location(counted, self.fits)[block]).any():
            raise WaveAtlasError("`sample` is not the data that these fits were made from")
        if not np.allclose(
            sample.years_observed, by_location(self.fits.years_observed, self.fits)[block]
        ):
            raise WaveAtlasError("`coverage` is not that with which these fits were made")
        if "is_cyclone" not in self.fits:
            return sample
        labels = by_location(self.fits["is_cyclone"], self.fits)[block]
        return replace(sample, is_cyclone=sample.at_events(labels) == 1)


def _specification_by(
    fit: Callable[..., xr.Dataset] | None,
    fits: xr.Dataset,
    sample: xr.DataArray,
    covariates: xr.DataArray,
) -> Specification:
    """For fits of format 1: that of the function given, once it is seen to make the same fits."""
    again = None if fit is None else fit(sample, covariates).compute()
    if again is None or not all(
        again[name].shape == fits[name].shape
        and np.allclose(
            by_location(again[name], fits), by_location(fits[name], fits), 1e-4, 1e-6, True
        )
        for name in ("coefficient", "coefficient_seasonal")
    ):
        raise WaveAtlasError(
            "these fits do not record their options, and `fit` is not what made them; give "
            "`fit_gev` or `fit_pot`, with any options bound by `functools.partial`"
        )
    return specification_of(again)


def check_locations(array: xr.DataArray, fits: xr.Dataset, name: str, *own_dims: str) -> None:
    status = fits.status
    if set(array.dims) != {*status.dims, *own_dims} or not all(
        np.array_equal(array[dim], status[dim]) for dim in status.dims
    ):
        raise WaveAtlasError(f"the {name} and the fits are not on the same locations")

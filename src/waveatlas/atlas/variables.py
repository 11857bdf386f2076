"""The variables of an assessment and of `atlas.nc`, and room to compute them in blocks."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from waveatlas.extremes.status import Status

HEIGHT = "data"  # stands for the units of the fitted data
_NODES = ("return_period", "row", "col")
_MARK = ("not_significant", "significant")


class Variable(NamedTuple):
    long_name: str
    units: str = "1"
    dims: tuple[str, ...] = ()  # before the locations'
    dtype: type = np.float32
    flags: tuple[str, ...] = ()


def _mark(long_name: str) -> Variable:
    return Variable(long_name, dims=_NODES, dtype=np.int8, flags=_MARK)


TEST_MODEL = {
    "test_coefficient": Variable("coefficients of the all-PCs model", dims=("term",)),
    "test_covariance": Variable("covariance of the all-PCs model", dims=("term", "other_term")),
    "test_degrees_of_freedom": Variable("events less coefficients of the all-PCs model"),
}
QUALITY = {
    "anderson_darling": Variable("Anderson-Darling statistic of the Gumbel residuals"),
    "fit_p_value": Variable("p-value of the Anderson-Darling statistic, allowing for the fit"),
    "lag1_correlation": Variable("lag-1 correlation of the residuals"),
    "lag1_p_value": Variable("p-value of the lag-1 correlation"),
    "exceedances_observed": Variable("observed exceedances of the annual 10-year level"),
    "exceedances_expected": Variable("expected exceedances of the annual 10-year level"),
}
SKILL = {
    "quantile_skill": Variable("cross-validated skill at the 0.9 quantile"),
    "quantile_skill_standard_error": Variable("standard error of the skill at the 0.9 quantile"),
    "quantile_score": Variable("cross-validated 0.9 quantile score of the full model", HEIGHT),
    "quantile_score_seasonal": Variable(
        "cross-validated 0.9 quantile score of the seasonal-only model", HEIGHT
    ),
    "crps_skill": Variable("cross-validated skill by CRPS"),
    "crps_skill_standard_error": Variable("standard error of the skill by CRPS"),
    "crps": Variable("cross-validated CRPS of the full model", HEIGHT),
    "crps_seasonal": Variable("cross-validated CRPS of the seasonal-only model", HEIGHT),
    "n_scored": Variable("number of months scored out of sample", dtype=np.int32),
}
BOOTSTRAP = {
    f"{kind}_return_level_bootstrap_{bound}": Variable(
        f"{bound} bootstrap bound of the {kind} return level, with reselection", HEIGHT, dims
    )
    for kind, dims in (("annual", ("return_period",)), ("monthly", ("return_period", "month")))
    for bound in ("lower", "upper")
} | {"n_bootstrap": Variable("number of bootstrap samples that were fitted", dtype=np.int32)}
LATTICE = {
    "anomaly": Variable("mean return-level anomaly of the weather type", HEIGHT, _NODES),
    "circulation_effect": Variable("mean circulation effect of the weather type", HEIGHT, _NODES),
    "tested_effect": Variable("mean circulation effect in the all-PCs model", HEIGHT, _NODES),
    "tested_effect_standard_error": Variable("standard error of the tested effect", HEIGHT, _NODES),
    "p_value": Variable("p-value of the Wald test of the circulation effect", dims=_NODES),
    "significant": _mark("whether the Wald test finds a circulation effect"),
    "significant_t_test": _mark("t-test of the anomaly, which marks too much: for comparison only"),
    "anomaly_mean": Variable("mean of the anomaly over all months", HEIGHT, _NODES[:1]),
    "anomaly_std": Variable("standard deviation of the anomaly", HEIGHT, _NODES[:1]),
    "anomaly_seed_spread": Variable(
        "standard deviation between SOM starts of a month's node-mean anomaly", HEIGHT, _NODES[:1]
    ),
}
FALSE_DISCOVERIES = _mark("the Wald test, with the false-discovery rate of each map controlled")


def attributes(variable: Variable, data_units: str = "m") -> dict[str, object]:
    if variable.flags:
        return {
            "long_name": variable.long_name,
            "flag_values": np.arange(len(variable.flags), dtype=np.int8),
            "flag_meanings": " ".join(variable.flags),
        }
    units = data_units if variable.units == HEIGHT else variable.units
    return {"long_name": variable.long_name, "units": units}


class Results:
    """Variables at every location of `fits`, filled in a block of fitted locations at a time.

    The rest stay NaN, or 0 for counts and marks, so land changes neither variables nor types.
    """

    def __init__(
        self, fits: xr.Dataset, variables: Mapping[str, Variable], sizes: Mapping[str, int]
    ) -> None:
        self._fits, self._variables = fits, variables
        self._arrays = {
            name: np.full(
                (*(sizes[dim] for dim in variable.dims), fits.status.size),
                np.nan if np.issubdtype(variable.dtype, np.floating) else 0,
                variable.dtype,
            )
            for name, variable in variables.items()
        }

    def blocks(self, size: int) -> Iterator[np.ndarray]:
        """Flat indices of the fitted locations."""
        fitted = np.flatnonzero(self._fits.status.values.ravel() == Status.OK)
        for first in range(0, len(fitted), size):
            yield fitted[first : first + size]

    def fill(self, block: np.ndarray, values: Mapping[str, np.ndarray]) -> None:
        """Store values that are `(location, ...)`, with any lattice flattened."""
        for name, array in values.items():
            target = self._arrays[name]
            target[..., block] = np.moveaxis(array, 0, -1).reshape(*target.shape[:-1], len(block))

    def dataset(self) -> xr.Dataset:
        status, units = self._fits.status, self._fits.coefficient.attrs["data_units"]
        return xr.Dataset(
            {
                name: (
                    self._variables[name].dims + status.dims,
                    array.reshape(array.shape[:-1] + status.shape),
                    attributes(self._variables[name], units),
                )
                for name, array in self._arrays.items()
            },
            coords=status.coords,
        )


def by_location(array: xr.DataArray, fits: xr.Dataset) -> np.ndarray:
    """The values of `array` as `(location, ...)`, in the order of the flattened `fits.status`."""
    values = array.transpose(*fits.status.dims, ...).values
    return values.reshape(fits.status.size, *values.shape[fits.status.ndim :])

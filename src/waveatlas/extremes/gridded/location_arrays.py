"""Room for result variables at every location, to be computed in blocks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.variables import Status, Variable, describe

# Locations at a time: their (location, instant) arrays stay in the processor's cache.
CACHE_BLOCK = 128


class LocationArrays:
    """Variables at every location of `fits`, filled in a block of fitted locations at a time.

    The rest stay NaN, or 0 for counts and marks, so land changes neither variables nor types.
    """

    def __init__(self, fits: xr.Dataset, variables: Mapping[str, Variable], **coords: Any) -> None:
        """`coords` are those of the variables' own dimensions; any that none has are dropped."""
        self._fits, self._variables = fits, variables
        dims = {dim for variable in variables.values() for dim in variable.dims}
        self._coords = {dim: labels for dim, labels in coords.items() if dim in dims}
        self._arrays = {
            name: np.full(
                (*(len(coords[dim]) for dim in variable.dims), fits.status.size),
                np.nan if np.issubdtype(variable.dtype, np.floating) else 0,
                variable.dtype,
            )
            for name, variable in variables.items()
        }

    def blocks(self) -> Iterator[np.ndarray]:
        """Flat indices of the fitted locations."""
        fitted = np.flatnonzero(self._fits.status.values.ravel() == Status.OK)
        for first in range(0, len(fitted), CACHE_BLOCK):
            yield fitted[first : first + CACHE_BLOCK]

    def fill(self, block: np.ndarray, values: Mapping[str, np.ndarray]) -> None:
        """Store values that are `(location, ...)`, with any lattice flattened."""
        for name, array in values.items():
            target = self._arrays[name]
            target[..., block] = np.moveaxis(array, 0, -1).reshape(*target.shape[:-1], len(block))

    def fill_by_period(self, block: np.ndarray, values: Sequence[Mapping[str, np.ndarray]]) -> None:
        """The same, from the values of each return period."""
        self.fill(block, {name: np.stack([one[name] for one in values], 1) for name in values[0]})

    def dataset(self, **words: Any) -> xr.Dataset:
        status = self._fits.status
        variables = {
            name: (
                self._variables[name].dims + status.dims,
                array.reshape(array.shape[:-1] + status.shape),
            )
            for name, array in self._arrays.items()
        }
        dataset = xr.Dataset(variables, status.coords).assign_coords(self._coords)
        return describe(dataset, self._fits.coefficient.attrs["data_units"], **words)


def by_location(array: xr.DataArray, fits: xr.Dataset) -> np.ndarray:
    """The values of `array` as `(location, ...)`, in the order of the flattened `fits.status`."""
    values = array.transpose(*fits.status.dims, ...).values
    return values.reshape(fits.status.size, *values.shape[fits.status.ndim :])

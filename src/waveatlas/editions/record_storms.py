"""New record storms, and earlier maxima that were revised, between two files of monthly maxima."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from waveatlas.extremes.covariates import month_numbers

_VALUES_IN_MEMORY = 5_000_000
_REVISED = 0.005  # in the data's units; less is the rounding of a file that was packed again


def compare_maxima(old: xr.DataArray, new: xr.DataArray) -> dict[str, xr.Variable]:
    """Variables of changes.nc, from maxima `(time, ...)` at the same locations."""
    (before, month_before), (record, month) = _record(old), _record(new)
    revised = np.zeros(record.shape, np.int32)
    for was, now in zip(*map(_blocks, xr.align(old, new)), strict=True):
        same = np.isclose(was, now, rtol=0, atol=_REVISED, equal_nan=True)
        revised += (~same).sum(axis=0, dtype=np.int32)
    found = {
        "record": record,
        "record_previous": before,
        "record_month": month,
        "new_record": ((record > before) & (month != month_before)).astype(np.int8),
        "revised_months": revised,
    }
    return {name: xr.Variable(new.dims[1:], values) for name, values in found.items()}


def _record(maxima: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
    """The largest value at each location, and its first month as YYYYMM; NaN and 0 on land."""
    largest = np.full(maxima.shape[1:], -np.inf, np.float32)
    when = np.zeros(largest.shape, np.int32)
    for block in _blocks(maxima):
        year, month = np.divmod(month_numbers(block, "maxima"), 12)
        for stamp, values in zip(100 * year + month + 1, block.values, strict=True):
            higher = values.astype(np.float32) > largest
            largest[higher], when[higher] = values[higher], stamp
    return np.where(when > 0, largest, np.nan), when


def _blocks(maxima: xr.DataArray) -> Iterator[xr.DataArray]:
    step = max(1, _VALUES_IN_MEMORY // int(np.prod(maxima.shape[1:])))
    for first in range(0, len(maxima), step):
        yield maxima[first : first + step].compute()

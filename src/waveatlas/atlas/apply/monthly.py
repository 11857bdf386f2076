"""The return level of each month under its own pressure, at every location."""

from collections.abc import Hashable
from functools import partial

import numpy as np
import xarray as xr

from waveatlas.atlas.anomaly import Departures
from waveatlas.extremes.gridded.fits_dataset import terms_of
from waveatlas.extremes.model import Model
from waveatlas.extremes.terms import MID_MONTHS, Terms
from waveatlas.variables import Status

MONTHLY_MAPS = ("conditional_return_level", "anomaly", "circulation_effect")
_CHUNK_VALUES = 2_000_000  # fields times locations computed at once


def monthly_maps(
    pc: xr.DataArray, fits: xr.Dataset, periods: xr.DataArray
) -> dict[str, xr.DataArray]:
    """The variables on `(return_period, time, ..., locations)`."""
    status = fits.status
    chunks = _chunks(pc, max(12, _CHUNK_VALUES // status.size))
    if pc[..., 0].size * status.size > _CHUNK_VALUES:
        pc = pc.chunk(chunks)

    def flat(name: str) -> np.ndarray:
        trusted = fits[name].where(status == Status.OK).transpose(*status.dims, ...)
        return np.ascontiguousarray(trusted).reshape(status.size, -1)

    shape = (len(periods), *status.shape)
    outputs = xr.apply_ufunc(
        partial(_evaluate, terms=terms_of(fits), periods=periods.values, shape=shape),
        pc.reset_coords(drop=True),
        pc.time.dt.month.reset_coords(drop=True) - 1,
        *(
            xr.Variable(("_location", f"_{name}"), flat(name))
            for name in ("coefficient", "coefficient_seasonal", "years_observed")
        ),
        input_core_dims=[
            ["mode"],
            [],
            ["_location", "_coefficient"],
            ["_location", "_coefficient_seasonal"],
            ["_location", "_years_observed"],
        ],
        output_core_dims=[["return_period", *status.dims]] * len(MONTHLY_MAPS),
        dask="parallelized",
        output_dtypes=[np.float32] * len(MONTHLY_MAPS),
        dask_gufunc_kwargs={"output_sizes": {"return_period": len(periods), **status.sizes}},
    )
    coords = {"return_period": periods, **status.coords}
    maps = {
        name: output.transpose("return_period", ...).assign_coords(coords)
        for name, output in zip(MONTHLY_MAPS, outputs, strict=True)
    }
    if "start" in pc.dims:  # most starts reach few of the months, and NaN packs to nothing
        for values in maps.values():
            sizes = (1, *chunks.values(), *status.shape)
            values.encoding = {"zlib": True, "complevel": 1, "chunksizes": sizes}
    return maps


def _chunks(pc: xr.DataArray, fields: int) -> dict[Hashable, int]:
    """At most so many fields in each, taken along time first."""
    chunks = {}
    for dim in pc.dims[:-1]:
        chunks[dim] = min(pc.sizes[dim], fields)
        fields //= chunks[dim]
    return chunks


def _evaluate(
    pc: np.ndarray,
    month: np.ndarray,
    full: np.ndarray,
    seasonal: np.ndarray,
    years_observed: np.ndarray,
    *,
    terms: Terms,
    periods: np.ndarray,
    shape: tuple[int, ...],
) -> tuple[np.ndarray, ...]:
    """From PCs `(..., mode)` and coefficients `(location, term)`, three arrays `(..., *shape)`."""
    held = ~np.isnan(pc[..., 0])
    month = np.broadcast_to(month, held.shape)[held]
    basis = terms.basis(MID_MONTHS[month], pc[held])
    no_covariance = np.empty(0)
    departures = Departures.of(
        Model(terms, full.reshape(-1, full.shape[-1]), no_covariance),
        Model(terms.seasonal, seasonal.reshape(-1, seasonal.shape[-1]), no_covariance),
        basis,
        month,
    )
    observed = years_observed.reshape(-1, 12)[:, month] > 0
    values = np.full(
        (len(MONTHLY_MAPS), held.size, len(periods), len(observed)), np.nan, np.float32
    )
    for index, period in enumerate(periods):
        found = np.where(observed, departures.at(period), np.nan).swapaxes(1, 2)
        values[..., index, :][:, held.ravel()] = found
    return tuple(values.reshape(-1, *held.shape, *shape))

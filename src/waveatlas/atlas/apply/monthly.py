"""The return level of each month under its own pressure, at every location."""

from collections.abc import Hashable
from functools import partial

import numpy as np
import xarray as xr

from waveatlas.atlas.anomaly import Departures
from waveatlas.extremes.cyclones import Cyclones
from waveatlas.extremes.gridded.fits_dataset import stored_cyclones, terms_of
from waveatlas.extremes.gridded.location_arrays import by_location
from waveatlas.extremes.model import Model
from waveatlas.extremes.terms import MID_MONTHS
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
        return np.ascontiguousarray(by_location(fits[name].where(status == Status.OK), fits))

    terms, no_covariance = terms_of(fits), np.empty(0)
    evaluate = partial(
        _evaluate,
        full=Model(terms, flat("coefficient"), no_covariance),
        seasonal=Model(terms.seasonal, flat("coefficient_seasonal"), no_covariance),
        cyclones=stored_cyclones(fits),
        observed=(flat("years_observed") > 0).reshape(*status.shape, 12),
        periods=periods.values,
    )
    outputs = xr.apply_ufunc(
        evaluate,
        pc.reset_coords(drop=True),
        pc.time.dt.month.reset_coords(drop=True) - 1,
        input_core_dims=[["mode"], []],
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
    full: Model,
    seasonal: Model,
    cyclones: Cyclones | None,
    observed: np.ndarray,
    periods: np.ndarray,
) -> tuple[np.ndarray, ...]:
    """Three arrays `(..., period, locations)`, from PCs `(..., mode)`.

    `observed` is on `(locations, calendar month)`.
    """
    held = ~np.isnan(pc[..., 0])
    month = np.broadcast_to(month, held.shape)[held]
    departures = Departures(full, seasonal, full.terms.basis(MID_MONTHS[month], pc[held]), month)
    counted = observed.reshape(-1, 12)[:, month]
    values = np.full((len(MONTHLY_MAPS), held.size, len(periods), len(counted)), np.nan, np.float32)
    for index, period in enumerate(periods):
        level, *anomalies = departures.at(period)
        if cyclones is not None:
            level = cyclones.quantiles(departures.full, cyclones.season[:, month], period)
        found = np.where(counted, [level, *anomalies], np.nan).swapaxes(1, 2)
        values[..., index, :][:, held.ravel()] = found
    return tuple(values.reshape(-1, *held.shape, len(periods), *observed.shape[:-1]))

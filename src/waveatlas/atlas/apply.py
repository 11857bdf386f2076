"""Weather types and return-level anomalies of new pressure fields, from a finished atlas."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.atlas.anomaly import Departures
from waveatlas.circulation.new_fields import project_fields
from waveatlas.circulation.weather_types import classify
from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.extremes.layout import terms_of
from waveatlas.extremes.model import Model
from waveatlas.extremes.terms import MID_MONTHS, Terms
from waveatlas.sources.grids.files import Paths
from waveatlas.sources.pressure import read_pressure
from waveatlas.storage import open_result
from waveatlas.variables import APPLIED, Status, describe, provenance

# The parts of an atlas, each with a variable that tells it from the others.
_PARTS = {
    "patterns": "eof",
    "weather_types": "reference_vector",
    "fits": "covariance",
    "atlas": "anomaly",
}
FILES = tuple(f"{part}.nc" for part in _PARTS)
_CHUNK_VALUES = 2_000_000  # fields times locations computed at once
_ROUNDING = 1e-6  # of a PC, so that the atlas's own extreme months are not flagged
_OF_LOCATIONS = ("conditional_return_level", "anomaly", "circulation_effect")


def apply_atlas(
    results: str | Path | Iterable[xr.Dataset] | Mapping[str, xr.Dataset],
    pressure: Paths | xr.DataArray,
    *,
    variable: str | None = None,
    period: tuple[int, int] | None = None,
    reference_period: tuple[int, int] | None = None,
) -> xr.Dataset:
    """Project new pressure fields onto a finished atlas. Nothing is refitted.

    Parameters
    ----------
    results
        The folder that `waveatlas run` wrote; or what `find_patterns`, `find_weather_types`,
        `fit_gev` (or `fit_pot`) and `build_atlas` returned, in any order or as a mapping.
    pressure
        Files, read as by `read_pressure` with `variable` and `period`; or monthly means in hPa on
        `time`, `lat` and `lon`. Any grid that covers the atlas's will do. Further dimensions, such
        as the members of an ensemble, are kept.
    reference_period
        First and last year of the new data's own climate, from which anomalies are then taken,
        each member's from its own. This removes a model's bias. By default they are taken from
        the atlas's climate.

    Returns
    -------
    For each field its `pc`, `weather_type` and `outside_range` flag, and at each location its
    `anomaly`, `circulation_effect` and `conditional_return_level`, for the atlas's return periods.
    Any trend is held at the end of the fitted record. The result is lazy if it is large.
    """
    patterns, lattice, fits, atlas = _load(results)
    if not isinstance(pressure, xr.DataArray):
        pressure = read_pressure(pressure, variable=variable, period=period, grid=patterns)
    elif variable is not None or period is not None:
        raise WaveAtlasError("`variable` and `period` are for files; select from the array itself")
    own_dims = {*fits.dims, "mode", "return_period"} - {"lat", "lon"}
    if clash := own_dims.intersection(pressure.dims):
        raise WaveAtlasError(f"the atlas has its own dimension `{clash.pop()}`; rename the new one")

    applied = project_fields(patterns, pressure, reference_period)
    dims, shape = applied.unexplained_fraction.dims, applied.unexplained_fraction.shape
    unscaled = (applied.pc * patterns.pc_amplitude).values.reshape(-1, patterns.sizes["mode"])
    weather_type, distance = classify(lattice.reference_vector.values, unscaled)
    applied["weather_type"] = dims, weather_type.reshape(shape)
    applied["node_distance"] = dims, distance.reshape(shape)
    fitted = patterns.pc.sel(time=slice(*atlas.attrs["fitted_months"].split()))
    applied["outside_range"] = _flag_outside(applied.pc, fitted)
    applied = applied.assign(_levels(applied.pc, fits, atlas.return_period))

    applied = describe(
        applied.drop_attrs(deep=False), fits.coefficient.attrs["data_units"], APPLIED
    )
    applied.weather_type.attrs |= {"rows": lattice.sizes["row"], "columns": lattice.sizes["col"]}
    applied["status"] = fits.status
    applied.attrs = provenance(atlas, pressure) | {
        "title": "weather types and return-level anomalies of new pressure fields",
        "history": "projected onto an atlas by waveatlas, without refitting",
        "reference_period": "{}-{}".format(*reference_period) if reference_period else "atlas",
    }
    if "config" in atlas.attrs:
        applied.attrs["config"] = atlas.attrs["config"]
    return applied


def _load(
    results: str | Path | Iterable[xr.Dataset] | Mapping[str, xr.Dataset],
) -> tuple[xr.Dataset, xr.Dataset, xr.Dataset, xr.Dataset]:
    """What is needed of each part, which leaves out the large covariances and lattices."""
    with ExitStack() as files:
        if isinstance(results, str | PathLike):
            if missing := [name for name in FILES if not Path(results, name).is_file()]:
                raise WaveAtlasError(
                    f"{results}: lacks {', '.join(missing)}, so there is no atlas to apply; "
                    "give the folder of a finished `waveatlas run`"
                )
            results = [files.enter_context(open_result(Path(results, name))) for name in FILES]
        if isinstance(results, Mapping):
            results = [results] if isinstance(results, xr.Dataset) else results.values()
        given = [part for part in results if isinstance(part, xr.Dataset)]
        found = {name: part for name, mark in _PARTS.items() for part in given if mark in part}
        if missing := [name for name in _PARTS if name not in found]:
            raise WaveAtlasError(
                f"results: lacks the {', '.join(missing)}; give (patterns, weather_types, fits, "
                "atlas), or the folder of a finished `waveatlas run`"
            )
        patterns, lattice, fits, atlas = found.values()
        model = fits[["status", "coefficient", "coefficient_seasonal", "years_observed"]]
        header = xr.Dataset(coords={"return_period": atlas.return_period}, attrs=atlas.attrs)
        return (
            patterns.compute(),
            lattice[["reference_vector"]].compute(),
            model.compute(),
            header.assign_attrs(fitted_months=atlas.anomaly.attrs["fitted_months"]),
        )


def _flag_outside(pc: xr.DataArray, fitted: xr.DataArray) -> xr.DataArray:
    beyond = (pc < fitted.min("time") - _ROUNDING) | (pc > fitted.max("time") + _ROUNDING)
    outside = beyond.any("mode")
    if count := int(outside.sum()):
        # A new month sets a record in one direction of one PC once in n + 1 times.
        chance = 1 - (1 - 2 / (fitted.sizes["time"] + 1)) ** fitted.sizes["mode"]
        warnings.warn(
            f"{count} of {outside.size} fields lie outside the range that was fitted, so their "
            f"anomalies are extrapolated: see `outside_range`. About {chance:.0%} of new months "
            "do by chance; if far more do, the data may be biased and need a reference period.",
            WaveAtlasWarning,
            stacklevel=3,
        )
    return outside.astype(np.int8)


def _levels(pc: xr.DataArray, fits: xr.Dataset, periods: xr.DataArray) -> dict[str, xr.DataArray]:
    """The variables on `(return_period, time, ..., locations)`."""
    status, dims = fits.status, pc.dims[:-1]
    if pc[..., 0].size * status.size > _CHUNK_VALUES:
        months = max(12, _CHUNK_VALUES // status.size)
        pc = pc.chunk(dict.fromkeys(dims, 1) | {"time": months})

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
        output_core_dims=[["return_period", *status.dims]] * len(_OF_LOCATIONS),
        dask="parallelized",
        output_dtypes=[np.float32] * len(_OF_LOCATIONS),
        dask_gufunc_kwargs={"output_sizes": {"return_period": len(periods), **status.sizes}},
    )
    coords = {"return_period": periods, **status.coords}
    return {
        name: output.transpose("return_period", ...).assign_coords(coords)
        for name, output in zip(_OF_LOCATIONS, outputs, strict=True)
    }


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
    month = np.broadcast_to(month, pc.shape[:-1]).ravel()
    basis = terms.basis(MID_MONTHS[month], pc.reshape(len(month), -1))
    no_covariance = np.empty(0)
    departures = Departures.of(
        Model(terms, full.reshape(-1, full.shape[-1]), no_covariance),
        Model(terms.seasonal, seasonal.reshape(-1, seasonal.shape[-1]), no_covariance),
        basis,
        month,
    )
    observed = years_observed.reshape(-1, 12)[:, month] > 0
    values = np.empty((len(_OF_LOCATIONS), len(month), len(periods), len(observed)), np.float32)
    for index, period in enumerate(periods):
        values[:, :, index] = np.where(observed, departures.at(period), np.nan).swapaxes(1, 2)
    return tuple(values.reshape(-1, *pc.shape[:-1], *shape))

"""Expressing new pressure fields in the patterns and weather types of an earlier analysis."""

import numpy as np
import xarray as xr

from waveatlas.circulation.patterns import project
from waveatlas.circulation.reference_climate import ReferenceClimate
from waveatlas.circulation.weather_types import classify
from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.covariates import month_numbers
from waveatlas.sampling.checks import POSSIBLE_HPA
from waveatlas.sources.grids.locations import find_locations
from waveatlas.sources.grids.regrid import interpolate, stencils


def on_grid_of(patterns: xr.Dataset, pressure: xr.DataArray) -> xr.DataArray:
    """Monthly means in hPa, checked, as `(time, ..., lat, lon)` on the patterns' grid.

    A member may lack a month altogether.
    """
    months = month_numbers(pressure, "pressure fields")
    if len(np.unique(months)) < len(months) or not {"lat", "lon"} <= set(pressure.dims):
        raise WaveAtlasError(
            "the pressure must be monthly means on `time`, `lat` and `lon`; use `read_pressure`"
        )
    pressure = pressure.transpose("time", ..., "lat", "lon")
    fields = _regrid(pressure, patterns)
    low, high = POSSIBLE_HPA
    masked = np.isnan(patterns.pressure_std.values)
    sound = ((low < fields) & (fields < high) | masked).all(axis=(-2, -1))
    absent = np.isnan(fields).all(axis=(-2, -1)) & (fields.ndim > 3)
    if absent.all() or not (sound | absent).all():
        raise WaveAtlasError(
            "the pressure has missing values, or is not sea level pressure in hPa; "
            "`read_pressure` converts units"
        )
    coords = pressure.isel(lat=0, lon=0, drop=True).coords
    grid = {"lat": patterns.lat, "lon": patterns.lon}
    return xr.DataArray(fields, {**coords, **grid}, pressure.dims, attrs=pressure.attrs)


def _regrid(pressure: xr.DataArray, patterns: xr.Dataset) -> np.ndarray:
    label = "the new pressure"
    source = find_locations(pressure.to_dataset(name="pressure"), "pressure", "time", label)
    needed, along_lat, along_lon = stencils(source, patterns.lat.values, patterns.lon.values, label)
    fields = np.asarray(pressure.isel(dict(zip(needed.dims, needed.index, strict=True))), float)
    return interpolate(fields, along_lat, along_lon)


def project_fields(
    patterns: xr.Dataset, fields: xr.DataArray, reference: ReferenceClimate | None = None
) -> xr.Dataset:
    """The `pc` and `unexplained_fraction` of what `on_grid_of` gave; NaN for an absent field.

    Anomalies are taken from the patterns' climate, or from the `reference`. Either way they are
    scaled by the patterns' standard deviations.
    """
    if reference is None:
        month = xr.Variable("time", month_numbers(fields, "pressure fields") % 12)
        mean = patterns.climatology.variable.isel(month=month)
    else:
        mean = reference.under(fields).variable
    pc, unexplained = project(patterns, (fields.variable - mean).transpose(*fields.dims).values)
    unexplained = np.where(np.isnan(pc[..., 0]), np.nan, unexplained)
    dims, coords = fields.dims[:-2], fields.isel(lat=0, lon=0, drop=True).coords
    return xr.Dataset(
        {"pc": ((*dims, "mode"), pc), "unexplained_fraction": (dims, unexplained)},
        coords={**coords, "mode": patterns.mode},
    )


def nearest_types(patterns: xr.Dataset, lattice: xr.Dataset, pc: xr.DataArray) -> xr.Dataset:
    """The `weather_type` and `node_distance` of PCs `(..., mode)`; NaN where those are."""
    unscaled = pc.values * patterns.pc_amplitude.values
    held = ~np.isnan(unscaled[..., 0])
    found = np.full((2, *held.shape), np.nan)
    found[:, held] = classify(lattice.reference_vector.values, unscaled[held])
    dims = pc.dims[:-1]
    return xr.Dataset(
        {"weather_type": (dims, found[0]), "node_distance": (dims, found[1])},
        pc.isel(mode=0, drop=True).coords,
    )

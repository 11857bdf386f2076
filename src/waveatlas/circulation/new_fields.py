"""Expressing new pressure fields in the patterns of an earlier analysis."""

import numpy as np
import xarray as xr

from waveatlas.circulation.patterns import climatology, project
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes.covariates import month_label, month_numbers
from waveatlas.sources.grids.locations import find_locations
from waveatlas.sources.grids.regrid import stencils

SHORT_REFERENCE = 10  # years; the mean of fewer is off by a third of a standard deviation
_PLAUSIBLE_HPA = (850, 1150)


def project_fields(
    patterns: xr.Dataset, pressure: xr.DataArray, reference_period: tuple[int, int] | None = None
) -> xr.Dataset:
    """The `pc` and `unexplained_fraction` of monthly means `(time, ..., lat, lon)` in hPa.

    Anomalies are taken from the patterns' climate, or from the fields' own in `reference_period`.
    Either way they are scaled by the patterns' standard deviations.
    """
    months = month_numbers(pressure, "pressure fields")
    if len(np.unique(months)) < len(months) or not {"lat", "lon"} <= set(pressure.dims):
        raise WaveAtlasError(
            "the pressure must be monthly means on `time`, `lat` and `lon`; use `read_pressure`"
        )
    pressure = pressure.transpose("time", ..., "lat", "lon")
    fields = _regrid(pressure, patterns)
    low, high = _PLAUSIBLE_HPA
    if not ((low < fields) & (fields < high)).all():
        raise WaveAtlasError(
            "the pressure has missing values, or is not sea level pressure in hPa; "
            "`read_pressure` converts units"
        )
    if reference_period is None:
        mean = patterns.climatology.values.reshape(12, *[1] * (fields.ndim - 3), *fields.shape[-2:])
    else:
        kept = patterns.attrs["seasonal_cycle"] == "kept"
        own = _reference_months(months, reference_period, whole_years=kept)
        mean = climatology(fields[own], months[own] % 12, keep_seasonal_cycle=kept)
    anomalies = fields - mean[months % 12]
    if (unknown := np.isnan(anomalies).reshape(len(months), -1).any(axis=1)).any():
        raise WaveAtlasError(
            f"there is no mean to take the anomaly of {month_label(months[unknown][0])} from; "
            "choose a reference period that holds this calendar month"
        )

    pc, unexplained = project(patterns, anomalies)
    dims = pressure.dims[:-2]
    coords = pressure.isel(lat=0, lon=0, drop=True).coords
    return xr.Dataset(
        {"pc": ((*dims, "mode"), pc), "unexplained_fraction": (dims, unexplained)},
        coords={**coords, "mode": patterns.mode},
    )


def _regrid(pressure: xr.DataArray, patterns: xr.Dataset) -> np.ndarray:
    label = "the new pressure"
    source = find_locations(pressure.to_dataset(name="pressure"), "pressure", "time", label)
    needed, along_lat, along_lon = stencils(source, patterns.lat.values, patterns.lon.values, label)
    fields = np.asarray(pressure.isel(dict(zip(needed.dims, needed.index, strict=True))), float)
    return along_lat @ fields @ along_lon.T


def _reference_months(
    months: np.ndarray, period: tuple[int, int], *, whole_years: bool
) -> np.ndarray:
    """A mask of the months in `period`, once the data are seen to cover it."""
    first, last = period
    years = months // 12
    if not years.min() <= first <= last <= years.max():
        raise WaveAtlasError(
            f"the reference period {first}-{last} is not within the new pressure, which runs from "
            f"{years.min()} to {years.max()}; give a first and a last year between those"
        )
    inside = (first <= years) & (years <= last)
    counts = np.bincount(months[inside] % 12, minlength=12)
    if not inside.any() or (whole_years and np.ptp(counts)):
        raise WaveAtlasError(
            f"the new pressure lacks months of the reference period {first}-{last}; "
            "choose years that it covers in full"
        )
    if (fewest := counts[counts > 0].min()) < SHORT_REFERENCE:
        warn(
            f"the reference period holds only {fewest} years, so its mean is as much weather as "
            f"climate; use at least {SHORT_REFERENCE}, and 30 if there are so many",
            stacklevel=4,
        )
    return inside

"""What a published atlas holds besides its maps: series at the sites, and regional means."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from waveatlas.atlas.anomaly import Departures
from waveatlas.extremes.gridded.fits_dataset import climate_of, flat_models
from waveatlas.variables import describe


def site_series(fits: xr.Dataset, pc: xr.DataArray, return_periods: ArrayLike) -> xr.Dataset:
    """At each `site`, the seasonal-only model's cycle and the anomaly in every month of `pc`."""
    periods = np.asarray(return_periods, float)
    full, seasonal = flat_models(fits)
    climate = climate_of(fits, pc)
    departures = Departures(full, seasonal, climate.basis(full.terms), climate.month)
    observed = climate.observed
    location, scale = np.where(observed, departures.seasonal[:2], np.nan)
    anomalies = [departures.at(period)[1] for period in periods]
    anomaly = np.where(observed[:, departures.month], anomalies, np.nan).astype(np.float32)
    series = xr.Dataset(
        {
            "location_seasonal": (("month", "site"), location.T),
            "scale_seasonal": (("month", "site"), scale.T),
            "anomaly_series": (("return_period", "pressure_time", "site"), anomaly.swapaxes(1, 2)),
        },
        # The pressure often begins decades before the waves, whose months are on `time`.
        coords={"pressure_time": ("pressure_time", pc.time.values, pc.time.attrs)},
    )
    return describe(series, fits.coefficient.attrs["data_units"])


def regional_anomaly(anomaly: xr.DataArray) -> xr.Dataset:
    """The mean over a grid's cells by their area, or over stations, each counting the same."""
    gridded = "lat" in anomaly.dims
    area = np.cos(np.radians(anomaly.lat)) if gridded else xr.ones_like(anomaly.lat)
    means = np.empty(anomaly.shape[:3], np.float32)
    for row in np.ndindex(means.shape[:2]):  # of the lattice, so that a large grid fits in memory
        means[row] = anomaly[row].weighted(area).mean(anomaly.dims[3:])
    regional = xr.Dataset({"anomaly_regional_mean": (anomaly.dims[:3], means)})
    return describe(regional, anomaly.attrs["units"])

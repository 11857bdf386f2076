"""Principal components of monthly pressure: Izaguirre et al. (2012), section 3.2."""

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.covariates import month_label, month_numbers
from waveatlas.sampling.user_arrays import Data, as_pressure
from waveatlas.variables import as_dataset, provenance

MIN_MONTHS = 24  # with fewer, some calendar month is its own mean
_FIELD = ("lat", "lon")
_STILL_HPA = 1e-6  # a point that varies less than this is constant but for rounding


def find_patterns(
    pressure: Data,
    *,
    modes: int = 10,
    variance: float | None = None,
    area_weights: bool = False,
    keep_seasonal_cycle: bool = False,
) -> xr.Dataset:
    """The leading patterns of monthly mean pressure, `(time, lat, lon)` in hPa.

    Each calendar month's mean is removed, and each point divided by its standard deviation.
    Points that never have a value are left out.

    Parameters
    ----------
    modes
        How many patterns to keep.
    variance
        In place of `modes`, keep as many as explain this fraction of the variance.
    area_weights
        Let each point count by the area that it stands for, rather than equally.
    keep_seasonal_cycle
        Remove only the mean of all months.

    Returns
    -------
    A Dataset laid out as `patterns.nc`. Each `pc` has unit variance, and each `eof` unit length
    with its largest loading positive.

    Examples
    --------
    >>> import waveatlas
    >>> pressure = waveatlas.sample_data("pressure").sel(lat=slice(35, 65), lon=slice(-40, 0))
    >>> patterns = waveatlas.find_patterns(pressure, modes=3)
    >>> patterns.pc.shape
    (600, 3)
    """
    pressure = as_pressure(pressure)
    month = calendar_months(pressure)
    pressure = pressure.transpose("time", *_FIELD)
    fields = np.asarray(pressure, float)
    mean = climatology(fields, month, keep_seasonal_cycle=keep_seasonal_cycle)
    anomalies = fields - mean[month]
    spread = anomalies.std(axis=0, ddof=1)
    weight = np.ones_like(spread)
    if area_weights:
        weight *= np.sqrt(np.cos(np.deg2rad(pressure.lat.values.astype(float))).clip(0))[:, None]
    standardised = standardise(anomalies, spread, weight).reshape(len(fields), -1)
    if not standardised.any():
        raise WaveAtlasError("the pressure never departs from its mean; check its variable")

    _, singular, directions = np.linalg.svd(
        standardised - standardised.mean(axis=0), full_matrices=False
    )
    fraction = singular**2 / np.sum(singular**2)
    count = _count_modes(fraction, modes, variance)
    eof = directions[:count]
    eof = eof * np.sign(eof[np.arange(count), np.abs(eof).argmax(axis=1)])[:, None]
    amplitude = singular[:count] / np.sqrt(len(fields) - 1)
    pc = standardised @ eof.T / amplitude

    patterns = as_dataset(
        {
            "pc": pc,
            "eof": eof.reshape(-1, *spread.shape),
            "eof_pressure": np.tensordot(pc, anomalies, (0, 0)) / (len(pc) - 1),
            "variance_fraction": fraction[:count],
            "pc_amplitude": amplitude,
            "climatology": mean,
            "pressure_std": spread,
            "weight": weight,
        },
        **{str(dim): pressure[dim].variable for dim in pressure.dims},
        mode=np.arange(1, count + 1, dtype=np.int32),
        month=np.arange(1, 13, dtype=np.int32),
    )
    patterns.attrs = provenance(pressure)
    patterns.attrs["seasonal_cycle"] = "kept" if keep_seasonal_cycle else "removed"
    patterns.pc.attrs |= provenance(pressure)  # the PCs travel alone, as the fits' covariates
    return patterns


def climatology(fields: np.ndarray, month: np.ndarray, *, keep_seasonal_cycle: bool) -> np.ndarray:
    """What is removed in each calendar month, `(12, ...)`; NaN for a month with no field."""
    if keep_seasonal_cycle:
        return np.repeat(fields.mean(axis=0)[None], 12, axis=0)
    mean = np.full((12, *fields.shape[1:]), np.nan)
    for number in np.unique(month):
        mean[number] = fields[month == number].mean(axis=0)
    return mean


def project(patterns: xr.Dataset, anomalies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The PCs `(..., mode)` of anomalies `(..., lat, lon)`, and the share of each left over."""
    standardised = standardise(anomalies, patterns.pressure_std.values, patterns.weight.values)
    unscaled = np.tensordot(standardised, patterns.eof.values, ((-2, -1), (1, 2)))
    total = (standardised**2).sum(axis=(-2, -1))
    explained = np.divide((unscaled**2).sum(-1), total, out=np.ones_like(total), where=total > 0)
    return unscaled / patterns.pc_amplitude.values, (1 - explained).clip(0)


def correlate_indices(patterns: xr.Dataset, indices: xr.Dataset) -> xr.Dataset:
    """Pearson's r of each PC with each variable of `indices`, over the months that they share."""
    own = month_numbers(patterns.pc, "patterns")
    pc = patterns.pc.transpose("time", "mode").values
    correlation = np.full((len(indices.data_vars), pc.shape[1]), np.nan)
    shared = np.zeros(len(correlation), np.int32)
    for row, index in enumerate(indices.data_vars.values()):
        _, here, there = np.intersect1d(own, month_numbers(index, "index"), return_indices=True)
        series = index.values[there]
        known = np.isfinite(series)
        shared[row] = known.sum()
        if shared[row] > 2 and np.ptp(series[known]) > 0:
            correlation[row] = np.corrcoef(series[known], pc[here[known]].T)[0, 1:]
    values = {"index_correlation": correlation, "index_months": shared}
    found = as_dataset(values, index=list(indices), mode=patterns["mode"].variable)
    found.index_correlation.attrs |= provenance(indices)
    return found


def standardise(anomalies: np.ndarray, spread: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Still points, and masked ones, whose spread is NaN, count for nothing."""
    factor = np.divide(weight, spread, out=np.zeros_like(spread), where=spread > _STILL_HPA)
    return np.where(np.isnan(spread), 0, anomalies * factor)


def calendar_months(pressure: xr.DataArray) -> np.ndarray:
    """Each field's month from 0 to 11, once the pressure is seen to be fit for the analysis."""
    if set(pressure.dims) != {"time", *_FIELD}:
        raise WaveAtlasError(
            f"the pressure has the dimensions {pressure.dims}, but patterns need time, lat and "
            "lon alone; select one member or level"
        )
    months = month_numbers(pressure, "pressure fields")
    if (np.diff(months) < 1).any():
        raise WaveAtlasError("patterns need one field a month, in order; use `read_pressure`")
    if len(months) < MIN_MONTHS:
        raise WaveAtlasError(
            f"the pressure has {len(months)} months, but patterns need at least {MIN_MONTHS}; "
            "lengthen its `period`"
        )
    fields = pressure.transpose("time", ...).values
    holed = (~np.isfinite(fields) & ~np.isnan(fields).all(axis=0)).any(axis=(1, 2))
    if holed.any():
        raise WaveAtlasError(
            f"the pressure has missing values, first in {month_label(months[holed][0])}; "
            "choose a `region` and `period` where it is complete"
        )
    return months % 12


def _count_modes(fractions: np.ndarray, modes: int, variance: float | None) -> int:
    rank = int((fractions > 1e-12).sum())
    if variance is not None:
        if not 0 < variance < 1:
            raise WaveAtlasError(f"variance is {variance}; give a fraction such as 0.9")
        return min(int(np.searchsorted(np.cumsum(fractions), variance)) + 1, rank)
    if not 1 <= modes <= rank:
        raise WaveAtlasError(
            f"modes is {modes}, but this pressure holds {rank} patterns; "
            f"ask for 1 to {rank}, or use more grid points or years"
        )
    return modes

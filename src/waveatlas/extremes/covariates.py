"""Matching maxima and covariates in time."""

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.sampling.calendars import first_month_of_years, months_of

_EPOCH = 12 * 1970  # NumPy counts months from 1970


def month_numbers(array: xr.DataArray, what: str) -> np.ndarray:
    """Each time stamp's month, counted from January of year 0. Any calendar will do."""
    if "time" not in array.dims or array.sizes["time"] == 0:
        raise WaveAtlasError(f"the {what} need a `time` dimension that is not empty")
    times = array["time"].values
    if times.dtype.kind != "M" and not hasattr(times[0], "calendar"):
        raise WaveAtlasError(f"the `time` of the {what} must hold dates")
    if array["time"].isnull().any():
        raise WaveAtlasError(f"the `time` of the {what} has missing dates")
    return months_from_zero(times)


def months_from_zero(times: np.ndarray) -> np.ndarray:
    return months_of(times).astype(np.int64) + _EPOCH


def dates_of(months: np.ndarray) -> np.ndarray:
    return (months - _EPOCH).astype("M8[M]")


def month_label(number: int) -> str:
    return f"{number // 12:04d}-{number % 12 + 1:02d}"


def are_annual(months: np.ndarray) -> bool:
    """Tell annual maxima from monthly ones, and refuse what is neither."""
    distinct, counts = np.unique(months, return_counts=True)
    if counts.max() > 1:
        raise WaveAtlasError(
            f"the maxima hold {counts.max()} values for {month_label(distinct[counts.argmax()])}; "
            "reduce the record with `monthly_maxima` first"
        )
    if first_month_of_years(months) is not None:
        return True
    years = len(np.unique(months // 12))
    if len(months) < 1.5 * years:
        raise WaveAtlasError(
            f"{len(months)} maxima in {years} years are neither monthly nor annual; "
            "give annual maxima one date in each year, whichever month the years start in"
        )
    return False


def covariate_names(covariates: xr.DataArray | None) -> tuple[str, ...]:
    """Names for the terms: `pc1` for mode 1, or the label itself where labels are text."""
    if covariates is None:
        return ()
    others = [dim for dim in covariates.dims if dim != "time"]
    if len(others) > 1:
        raise WaveAtlasError(f"covariates must be time × mode, not {covariates.dims}")
    if not others:
        return (str(covariates.name or "covariate"),)
    dim = others[0]
    labels = covariates[dim].values if dim in covariates.coords else covariates[dim].values + 1
    return tuple(str(label) if isinstance(label, str) else f"pc{label}" for label in labels)


def covariate_values(covariates: xr.DataArray, names: tuple[str, ...]) -> np.ndarray:
    """The named covariates as `(time, covariate)`."""
    held = covariate_names(covariates)
    if missing := [name for name in names if name not in held]:
        raise WaveAtlasError(f"the fit used the covariates {missing}, but these are {list(held)}")
    table = np.asarray(covariates.transpose("time", ...), float).reshape(-1, len(held))
    return table[:, [held.index(name) for name in names]]


def align_covariates(
    months: np.ndarray, covariates: xr.DataArray | None, *, yearly: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """A mask of the `months` that have every covariate, and the covariates in those months.

    With `yearly`, a covariate goes to the maximum of the year that it is dated in.
    """
    if covariates is None:
        return np.ones(len(months), bool), np.empty((len(months), 0))
    values = covariate_values(covariates, covariate_names(covariates))
    own = month_numbers(covariates, "covariates")
    step, block = (12, "year") if yearly else (1, "month")
    if yearly:
        first = first_month_of_years(months) or 0
        months, own = months - first, own - first
    if len(np.unique(own // step)) < len(own):
        raise WaveAtlasError(f"covariates must have one value a {block}, as the maxima do")
    complete = np.flatnonzero(np.isfinite(values).all(axis=1))
    row_of = dict(zip(own[complete] // step, complete, strict=True))
    rows = np.array([row_of.get(number, -1) for number in months // step], int)
    if rows.size and (rows < 0).all():
        raise WaveAtlasError(
            f"the record ({month_label(months.min())} to {month_label(months.max())}) and the "
            f"covariates ({month_label(own.min())} to {month_label(own.max())}) have no {block} "
            "in common; choose periods that overlap"
        )
    return rows >= 0, values[rows[rows >= 0]]

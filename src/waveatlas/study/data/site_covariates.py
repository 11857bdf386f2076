"""A study's covariates, as one array."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.covariates import (
    align_covariates,
    covariate_names,
    covariate_values,
    dates_of,
    month_numbers,
    months_from_zero,
)
from waveatlas.sampling import calendars
from waveatlas.sampling.user_arrays import Data, as_covariates
from waveatlas.study.data.site_record import Record, conversions_of
from waveatlas.variables import VARIABLES, provenance


def join_covariates(
    given: Data | Sequence[Data] | None, record: Record, *, all_years: bool = False
) -> xr.DataArray | None:
    """`(time, mode)` for each month of the record's span, or of `all_years`, that has them all.

    Annual maxima get each year's mean instead, stamped on 1 January of the year that it starts in.
    """
    several = [given] if isinstance(given, Data) else () if given is None else given
    if not (arrays := list(map(as_covariates, several))):
        return None
    yearly = record.spacing == "year"
    first, last = months_from_zero(record.time[[0, -1]]) - record.first_month
    span = first - first % 12 if yearly else first, last
    if all_years:
        own_months = month_numbers(arrays[0], "covariates") - record.first_month
        first, last = min(first, own_months.min()), max(last, own_months.max())
    months = np.arange(first - first % 12, last + 1, 12) if yearly else np.arange(first, last + 1)

    names: list[str] = []
    columns = []
    for array in arrays:
        own = covariate_names(array)
        names += own
        usable, values = align_covariates(
            months, _yearly_means(array, record.first_month) if yearly else array, yearly=yearly
        )
        columns.append(np.full((len(months), len(own)), np.nan))
        columns[-1][usable] = values
    table = np.hstack(columns)
    complete = np.isfinite(table).all(axis=1)
    within = complete & (span[0] <= months) & (months <= span[1])
    if not within.any():
        raise WaveAtlasError(
            f"the record and the covariates {names} have no month in common; check their years"
        )
    for name, spread in zip(names, np.ptp(table[within], axis=0), strict=True):
        if spread == 0:
            raise WaveAtlasError(f"the covariate {name!r} is constant over the record; drop it")
    attrs = VARIABLES["covariates"].attributes() | provenance(*arrays)
    if made := [f"{a.name}: {line}" for a in arrays for line in conversions_of(a)]:
        attrs["conversions"] = "\n".join(made)
    return xr.DataArray(
        table[complete],
        dims=("time", "mode"),
        coords={
            "time": calendars.as_time_coordinate(dates_of(months[complete])),
            "mode": ("mode", names, {"long_name": "covariate"}),
        },
        attrs=attrs,
    )


def _yearly_means(array: xr.DataArray, first_month: int) -> xr.DataArray:
    """Means of the years that have as many values as the fullest one."""
    names = covariate_names(array)
    values = covariate_values(array, names)
    complete = np.isfinite(values).all(axis=1)
    months = month_numbers(array, "covariates")[complete] - first_month
    years, row, counts = np.unique(months // 12, return_inverse=True, return_counts=True)
    sums = np.zeros((len(years), len(names)))
    np.add.at(sums, row, values[complete])
    full = counts == counts.max(initial=0)
    time = (years[full] - 1970).astype("datetime64[Y]").astype("datetime64[s]")
    return xr.DataArray(sums[full] / counts[full, None], coords={"time": time, "mode": list(names)})

"""What pandas and xarray users pass, as the one kind of array that the analysis takes."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.errors import WaveAtlasError, listing, warn
from waveatlas.sampling import calendars
from waveatlas.sampling.checks import check_pressure, units_per_hpa, without_repeated_times

Data: TypeAlias = xr.DataArray | xr.Dataset | pd.Series | pd.DataFrame

_DATES = ("date", "datetime", "datetime64", "period")  # as pandas infers them


def as_series(data: Data, what: str, *, usual: str = "maximum", across: str = "") -> xr.DataArray:
    """Numbers on a `time` dimension of dates, in UTC and without a zone. Lazy data stay lazy.

    Repeated times and a Dataset's time bounds are treated as in a file.
    A Dataset stands for its only variable, or for its `usual` one. With `across`, several
    variables are laid along that dimension; the columns of a DataFrame are otherwise sites.
    """
    if isinstance(data, pd.Series | pd.DataFrame):
        data = _from_pandas(data, what, across or "site")
    if isinstance(data, xr.Dataset):
        data = _from_dataset(data, what, usual, across)
    if not isinstance(data, xr.DataArray):
        raise WaveAtlasError(
            f"{what}: needs a pandas Series or an xarray DataArray of values with their dates, "
            f"not {type(data).__name__}."
        )
    series = _with_numbers(_on_time(data, what), what)
    return series if across else without_repeated_times(series, what)


def as_covariates(data: Data) -> xr.DataArray:
    """As `as_series`, for one covariate or several. The result of `find_patterns` gives its PCs."""
    return as_series(data, "covariates", usual="pc", across="mode")


def as_fields(data: Data) -> xr.DataArray:
    """As `as_series`, for pressure, with the axes under the names `lat` and `lon`."""
    pressure = as_series(data, "pressure", usual="pressure")
    time = pressure["time"]
    if _bounds_name(time) and not isinstance(data, xr.Dataset) and (time.dt.day == 1).all():
        warn(
            "pressure: its times have bounds, which a DataArray leaves behind, so each field is "
            "taken for the month that begins on its date. If that is its end, give the Dataset.",
            stacklevel=4,
        )
    names = {"latitude": "lat", "longitude": "lon"}
    return pressure.rename({old: new for old, new in names.items() if old in pressure.dims})


def as_pressure(data: Data) -> xr.DataArray:
    """As `as_fields`, in memory and in hPa, once all its values are seen to be possible."""
    pressure = as_fields(data).compute()
    fields = np.asarray(pressure.transpose("time", ...), float).reshape(len(pressure["time"]), -1)
    lowest, highest = (end.reduce(fields, axis=1, initial=np.nan) for end in (np.fmin, np.fmax))
    per_hpa, months = units_per_hpa(lowest), calendars.months_of(pressure["time"].values)
    check_pressure(lowest / per_hpa, highest / per_hpa, months, "pressure")
    if (per_hpa == 1).all():
        return pressure
    warn("pressure: is of the size of pascals; converted to hPa.", stacklevel=3)
    return (pressure / xr.Variable("time", per_hpa)).assign_attrs(pressure.attrs, units="hPa")


def _from_pandas(
    data: pd.Series | pd.DataFrame, what: str, across: str
) -> xr.DataArray | xr.Dataset:
    if isinstance(data.index, pd.MultiIndex):
        return data.to_xarray()
    if isinstance(data, pd.DataFrame):
        dated = [
            name for name, column in data.items() if pd.api.types.infer_dtype(column) in _DATES
        ]
        if len(dated) == 1 and data.index.inferred_type not in _DATES:
            data = data.set_index(dated[0])
        if data.shape[1] == 1:
            data = data.iloc[:, 0]
    coords: dict[str, Any] = {"time": _as_dates(data.index, what)}
    name = None
    if isinstance(data, pd.DataFrame):
        coords[across] = [str(column) for column in data.columns]
    elif data.name is not None:
        name = str(data.name)
    return xr.DataArray(_numbers(data, what), coords, list(coords), name, dict(data.attrs))


def _from_dataset(data: xr.Dataset, what: str, usual: str, across: str) -> xr.DataArray:
    data = _dated_within_bounds(data)
    bounds = {_bounds_name(data[name]) for name in data.variables}
    names = [name for name, values in data.data_vars.items() if values.ndim and name not in bounds]
    shared = {key: data.attrs[key] for key in ("credit", "synthetic") if key in data.attrs}
    if usual in names or len(names) == 1:
        chosen = data[usual if usual in names else names[0]]
        return chosen.assign_attrs(shared | chosen.attrs)
    if across and names and all(data[name].ndim == 1 for name in names):
        columns = {str(name): _with_numbers(data[name], what) for name in names}
        return xr.Dataset(columns, attrs=shared).to_dataarray(across)
    raise WaveAtlasError(f"{what}: needs one variable, but holds {listing(names)}. Pick one.")


def _bounds_name(coordinate: xr.DataArray) -> str | None:
    return coordinate.attrs.get("bounds", coordinate.encoding.get("bounds"))


def _dated_within_bounds(data: xr.Dataset) -> xr.Dataset:
    """A mean stamped at the end of its interval would be taken for the next day or month."""
    for dim in data.dims:
        time, name = data[dim], _bounds_name(data[dim])
        if time.dtype.kind in "MO" and name in data.variables and data[name].size == 2 * time.size:
            start, end = data[name].transpose(dim, ...).values.T
            if end.dtype == time.dtype and np.array_equal(time, end):
                data = data.assign_coords({dim: (dim, start + (end - start) / 2, time.attrs)})
    return data


def _on_time(data: xr.DataArray, what: str) -> xr.DataArray:
    if "time" not in data.dims:
        dated = [
            dim
            for dim in data.dims
            if isinstance(index := data.indexes.get(dim), xr.CFTimeIndex)
            or (index is not None and index.inferred_type in _DATES)
        ]
        if len(dated) == 1:
            data = data.drop_vars("time", errors="ignore").rename({dated[0]: "time"})
    time = data.indexes.get("time") if "time" in data.dims else None
    if time is None or not time.size:
        raise WaveAtlasError(
            f"{what}: needs a `time` dimension of dates, but has {dict(data.sizes)}."
        )
    dates = _as_dates(time, what)
    return data if dates is time else data.assign_coords(time=dates)


def _as_dates(time: pd.Index, what: str) -> pd.Index:
    if isinstance(time, xr.CFTimeIndex):
        return time
    if isinstance(time, pd.PeriodIndex):
        time = time.to_timestamp()
    elif not isinstance(time, pd.DatetimeIndex):
        if time.inferred_type not in _DATES:
            raise WaveAtlasError(
                f"{what}: needs a `time` dimension of dates, but it holds {time.inferred_type} "
                "values. It must hold dates, not numbers or text: see `pandas.to_datetime`."
            )
        try:
            time = pd.DatetimeIndex(time)
        except (TypeError, ValueError):  # offsets that change with summer time
            time = pd.to_datetime(time, utc=True)
    if time.hasnans:
        raise WaveAtlasError(f"{what}: has missing dates in `time`. Drop those values.")
    if time.tz is not None:
        local, utc = time.tz_localize(None), time.tz_convert(None)
        time = local if calendars.labels_months(local.values, utc.values) else utc
    return time if time.name == "time" else time.rename("time")


def _with_numbers(data: xr.DataArray, what: str) -> xr.DataArray:
    if isinstance(data.dtype, np.dtype) and data.dtype.kind in "fiu":
        return data
    values = _numbers(pd.Series(np.asarray(data, object).ravel()), what)
    return data.copy(data=values.reshape(data.shape))


def _numbers(data: pd.Series | pd.DataFrame, what: str) -> np.ndarray:
    """Floats, with NaN for the NA of nullable types."""
    if isinstance(data, pd.DataFrame):
        columns = [_numbers(column, f"{what}, column {name!r}") for name, column in data.items()]
        return np.transpose(columns).reshape(data.shape)
    kind = pd.api.types.infer_dtype(data.dropna())
    if kind not in ("floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty"):
        raise WaveAtlasError(f"{what}: holds {kind} values, not numbers. See `pandas.to_numeric`.")
    return data.to_numpy(float, na_value=np.nan)

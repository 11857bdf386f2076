"""The layouts of forecasts and ensembles, cut into runs that each have one axis of time."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sampling.calendars import ONE_DAY, ONE_MONTH, days_of, months_of, seconds_of
from waveatlas.sources.grids.locations import find_locations
from waveatlas.sources.grids.time_axis import decode_times, is_date

# Shorter forecasts fill no month. They are how a reanalysis steps from one analysis to the next.
LONG_RANGE = np.timedelta64(27, "D")
ISSUED = "issued"  # the scalar coordinate that says when a run began

_ISSUE_NAMES = ("indexing_time", "forecast_reference_time", "reftime", "init", "init_time", "start")
_COUNTED_FROM_ONE = ("forecastMonth", "leadtime_month", "fcmonth")
_LEAD_NAMES = (*_COUNTED_FROM_ONE, "step", "lead", "leadtime", "lead_time", "forecast_period")
_MEMBER_NAMES = ("number", "realization", "member", "member_id", "ensemble", "ens", "M")


def member_name(array: xr.DataArray) -> str | None:
    """The dimension, or else the scalar coordinate, that tells an ensemble's members apart."""
    scalars = [name for name, coord in array.coords.items() if not coord.ndim]
    for name in map(str, (*array.dims, *scalars)):
        if name in _MEMBER_NAMES or array[name].attrs.get("standard_name") == "realization":
            return name
    return None


def first_month(issued: np.datetime64) -> np.datetime64:
    """The start that a run belongs to. A lagged ensemble gathers those of the month before."""
    return (issued.astype("datetime64[D]") - ONE_DAY).astype("datetime64[M]") + ONE_MONTH


def split_runs(dataset: xr.Dataset, name: str, path: Path) -> Iterator[xr.Dataset]:
    """A dataset for each time of issue, on the times that its fields are valid for.

    Anything but a forecast is given back whole.
    """
    dataset = _with_member_label(dataset, name)
    issue, lead, valid = _time_coordinates(dataset, name)
    if issue is None or (lead is None and valid is None):
        yield dataset
    elif dataset[issue].size == 1:
        run = dataset.squeeze(dataset[issue].dims)
        yield _on_valid_times(run, name, issue, lead, valid, path)
    elif _longest_lead(dataset, issue, lead, valid, path) < LONG_RANGE:
        yield dataset
    else:
        runs = [_held(run, name, path) for run in _by_issue(dataset, issue, lead, valid, path)]
        if not any(run[name].size for run in runs):
            raise WaveAtlasError(f"{path}: {name} holds only missing values. Check the download.")
        for run in runs:
            if run[name].size:
                yield _on_valid_times(run, name, issue, lead, valid, path)


def _with_member_label(dataset: xr.Dataset, name: str) -> xr.Dataset:
    """CMIP keeps each member in files of its own, and names it only in their attributes."""
    if "variant_label" not in dataset.attrs:
        return dataset
    if (known := member_name(dataset[name])) in dataset[name].dims:
        return dataset
    label = f"{dataset.attrs.get('source_id', '')} {dataset.attrs['variant_label']}".strip()
    return dataset.drop_vars([known] if known else []).assign_coords(member=label)


def _time_coordinates(dataset: xr.Dataset, name: str) -> tuple[str | None, str | None, str | None]:
    """The names of the time of issue, the lead and the valid time, where the file has them."""
    along = {
        str(key): variable
        for key, variable in dataset.variables.items()
        if set(variable.dims) <= set(dataset[name].dims) and key != name
    }

    def find(keys: list[str], names: tuple[str, ...], standard_name: str) -> str | None:
        declared = [key for key in keys if along[key].attrs.get("standard_name") == standard_name]
        return next(iter([key for key in names if key in keys] + declared), None)

    dates = [key for key in along if is_date(along[key])]
    lead = find([key for key in along if key not in dates], _LEAD_NAMES, "forecast_period")
    issue = find(dates, _ISSUE_NAMES, "forecast_reference_time")
    if issue is None and lead is not None and along[lead].size > 1:
        issue = next((key for key in dates if not {*along[lead].dims} & {*along[key].dims}), None)
    others = [key for key in dates if key != issue and key not in _ISSUE_NAMES]
    return issue, lead, find(others, ("verifying_time", "valid_time", "time"), "time")


def _decode(dataset: xr.Dataset, name: str, path: Path) -> np.ndarray:
    time = dataset[name]
    return decode_times(
        dataset, xr.DataArray(time.values.ravel(), name=name, attrs=time.attrs), path
    )


def _counts_months(lead: xr.DataArray) -> bool:
    return lead.name in _COUNTED_FROM_ONE or str(lead.attrs.get("units")).startswith("month")


def _longest_lead(
    dataset: xr.Dataset, issue: str, lead: str | None, valid: str | None, path: Path
) -> np.timedelta64:
    if valid == "verifying_time" or (lead is not None and _counts_months(dataset[lead])):
        return LONG_RANGE
    if valid is None:
        first = dataset.isel(dict.fromkeys(dataset[issue].dims, 0))
        return _longest_lead(
            _add_lead(first, issue, str(lead), path), issue, None, "valid_time", path
        )
    issued, reached = (
        xr.Variable(
            dataset[key].dims,
            days_of(_decode(dataset, key, path)).astype(int).reshape(dataset[key].shape),
        )
        for key in (issue, valid)
    )
    return np.timedelta64(int((reached - issued).max()), "D")


def _by_issue(
    dataset: xr.Dataset, issue: str, lead: str | None, valid: str | None, path: Path
) -> Iterator[xr.Dataset]:
    issued = dataset[issue]
    if issued.ndim > 1:
        raise WaveAtlasError(
            f"{path}: the time of issue, {issue}, varies along "
            f"{' and '.join(map(str, issued.dims))}. Rewrite the file with one axis of starts."
        )
    (dim,) = issued.dims
    if dataset[valid or lead].dims != (dim,):
        yield from (dataset.isel({dim: index}) for index in range(issued.size))
        return
    for value in np.unique(issued.values):  # the runs follow one another along one axis
        run = dataset.isel({dim: np.flatnonzero(issued.values == value)})
        yield run.drop_vars(issue).assign_coords({issue: ((), value, issued.attrs)})


def _held(run: xr.Dataset, name: str, path: Path) -> xr.Dataset:
    """Without the leads and members that are there only because another start has them."""
    space = find_locations(run, name, None, path).dims
    row = run[name].variable.isel({dim: run.sizes[dim] // 2 for dim in space[:-1]})
    stored = xr.Dataset({"row": row.to_base_variable()})
    held = xr.decode_cf(stored, decode_times=False, decode_coords=False)["row"].notnull()
    others = [dim for dim in held.dims if dim not in space]
    return run.isel({dim: np.flatnonzero(held.any({*held.dims} - {dim})) for dim in others})


def _on_valid_times(
    run: xr.Dataset, name: str, issue: str, lead: str | None, valid: str | None, path: Path
) -> xr.Dataset:
    dates = _decode(run, issue, path)
    issued = (days_of(dates) + (seconds_of(dates) % 86400).astype("timedelta64[s]"))[0]
    if (
        lead is not None
        and _counts_months(run[lead])
        and (valid is None or lead in _COUNTED_FROM_ONE)
    ):
        valid, months = lead, first_month(issued) + _months_ahead(run[lead], path) * ONE_MONTH
    else:
        if valid is None:
            run, valid = _add_lead(run, issue, str(lead), path), "valid_time"
        months = _months_averaged(run, name, issued, lead, valid, path)
    time = run[valid].variable.to_base_variable()
    if months is not None:
        last_days = ((months + ONE_MONTH).astype("M8[D]") - ONE_DAY).astype(int).reshape(time.shape)
        time = xr.Variable(time.dims, last_days, {"units": "days since 1970-01-01"})
        run = run.assign({name: run[name].assign_attrs(cell_methods="time: mean")})
    dated = [key for key, variable in run.variables.items() if is_date(variable)]
    run = run.drop_vars([key for key in dated if key != time.attrs.get("bounds")])
    return run.assign_coords({"valid_time": time, ISSUED: issued})


def _months_ahead(lead: xr.DataArray, path: Path) -> np.ndarray:
    """From 0, for the month of the start."""
    values = np.atleast_1d(lead.values)
    if lead.name in _COUNTED_FROM_ONE:
        return values.astype(int) - 1
    if values.min() > 0 and not (values % 1).any():
        raise WaveAtlasError(
            f"{path}: {lead.name} does not say whether 1 is the month of the start or the next. "
            "Rename it forecastMonth if it is the start's, or add a valid_time."
        )
    return np.floor(values).astype(int)


def _add_lead(run: xr.Dataset, issue: str, lead: str, path: Path) -> xr.Dataset:
    """Make `valid_time`: the leads themselves, in units that count from the time of issue."""
    units = str(run[lead].attrs.get("units", ""))
    if not units.startswith(("day", "hour", "minute", "second", "nanosecond")):
        raise WaveAtlasError(
            f"{path}: the lead, {lead}, is in {units!r}. Give it units of hours, days or months."
        )
    attrs = {key: run[lead].attrs[key] for key in ("bounds",) if key in run[lead].attrs}
    attrs["calendar"] = run[issue].attrs.get("calendar", "standard")
    attrs["units"] = f"{units} since {_decode(run, issue, path)[0]}"
    return run.assign_coords(valid_time=(run[lead].dims, run[lead].values, attrs))


def _months_averaged(
    run: xr.Dataset, name: str, issued: np.datetime64, lead: str | None, valid: str, path: Path
) -> np.ndarray | None:
    """The months of a forecast's monthly means, where their stamps alone would mislead."""
    times = _decode(run, valid, path)
    days, months = days_of(times), months_of(times)
    if valid == "verifying_time":
        return months
    at_months_end = (days == months).all() and (
        days - issued.astype(days.dtype) >= LONG_RANGE
    ).all()
    if not at_months_end or "bounds" in run[valid].attrs:
        return None
    if run[name].attrs.get("GRIB_dataType") in ("fcmean", "hcmean"):
        return months - ONE_MONTH
    if lead not in run.dims:
        return None
    warn(
        f"{path}: every lead ends on the first of a month, so each field is taken as the mean of "
        "the month before. If it is not, give the leads as forecastMonth, from 1.",
    )
    return months - ONE_MONTH

"""Keeping the starts and members of forecasts and ensembles apart.

Hindcasts fill a thin band of the table of months by starts, so they are handled as a list with
an array for each start, and laid on shared months only when they are handed over.
"""

import warnings
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.sampling.calendars import days_of, is_monthly, months_of, years_of
from waveatlas.sources.grids.fields import Field
from waveatlas.sources.grids.forecasts import ISSUED, LONG_RANGE, first_month, member_name
from waveatlas.sources.grids.locations import TOLERANCE
from waveatlas.sources.grids.series import Period, check_period, steps_within
from waveatlas.variables import APPLIED, provenance

Reader = Callable[[list[Field], Period | None], xr.DataArray]


class ModelRun(NamedTuple):
    """What the fields of one series in time share."""

    issued: np.datetime64 | None
    members: tuple[Hashable, ...]

    @property
    def start(self) -> np.datetime64 | None:
        return None if self.issued is None else first_month(self.issued)


def read_by_start(
    fields: list[Field], period: Period | None, read: Reader, label: str
) -> list[xr.DataArray]:
    """Monthly means `(time, ..., lat, lon)` for each start, which is a scalar coordinate.

    Anything but a forecast gives one array, without a `start`. `read` joins one run's fields.
    """
    runs = _runs(fields, label)
    if len(runs) == 1:
        return [_with_start(read(fields, period), next(iter(runs)).start)]
    check_period(np.concatenate([years_of(field.times) for field in fields]), period, label)
    starts: dict[np.datetime64 | None, dict[ModelRun, xr.DataArray]] = defaultdict(dict)
    for run, own in runs.items():
        years = np.concatenate([years_of(f.times[steps_within(f, period)]) for f in own])
        if not years.size:
            continue
        span = int(years.min()), int(years.max())
        with warnings.catch_warnings():
            if run.issued is not None:  # a forecast is not expected to fill its years
                warnings.filterwarnings("ignore", ".*no complete month of pressure in")
            starts[run.start][run] = read(own, None if period is None else span)
    dim = next(filter(None, (member_name(field.stored) for field in fields)), "member")
    several = any(len(run.members) > 1 for run in runs) or max(map(len, starts.values())) > 1
    gathered = [
        _with_start(_as_members(means, dim) if several else next(iter(means.values())), start)
        for start, means in starts.items()
    ]
    return sorted(gathered, key=lambda means: start_of(means) or 0)


def _runs(fields: list[Field], label: str) -> dict[ModelRun, list[Field]]:
    long_range = any(
        days_of(field.times).max() - field.stored[ISSUED].values.astype("M8[D]") >= LONG_RANGE
        for field in fields
        if ISSUED in field.stored.coords
    )
    runs = defaultdict(list)
    for field in fields:
        stored, name = field.stored, member_name(field.stored)
        issued = stored[ISSUED].values.flat[0] if long_range and ISSUED in stored.coords else None
        runs[ModelRun(issued, tuple(stored[name].values.ravel()) if name else ())].append(field)
    if len(runs) > 1 and _form_one_series(runs):
        return {ModelRun(None, ()): fields}
    if len({run.issued is None for run in runs}) > 1:
        raise WaveAtlasError(
            f"{label}: some of these files are forecasts and some are not. Read them separately."
        )
    return runs


def _form_one_series(runs: dict[ModelRun, list[Field]]) -> bool:
    """Whether single runs follow on end to end, as the restarts of a climate model do."""
    spans = sorted(map(_span, runs.values()))
    gaps = [int((later[0] - earlier[1]).astype(int)) for earlier, later in pairwise(spans)]
    if all(run.issued is None for run in runs):
        return min(gaps) > 0
    return set(gaps) == {1} and all(len(run.members) <= 1 for run in runs)


def _span(fields: list[Field]) -> tuple[np.datetime64, np.datetime64]:
    """A run's first and last month. The midnight that closes it opens no further month."""
    times = np.unique(np.concatenate([field.times for field in fields]))
    months = months_of(times if is_monthly(times) or times.size == 1 else times[:-1])
    return months[0], months[-1]


def _as_members(runs: dict[ModelRun, xr.DataArray], dim: str) -> xr.DataArray:
    """The runs of one start. Where a lagged ensemble repeats its numbers, they are given anew."""
    ordered = sorted(runs, key=lambda run: (run.issued or 0, [str(one) for one in run.members]))
    parts = [
        runs[run] if dim in runs[run].dims else runs[run].expand_dims(dim, 1) for run in ordered
    ]
    labels = [member for run in ordered for member in run.members or [None]]
    attrs = next((part[dim].attrs for part in parts if part[dim].attrs), {"long_name": "member"})
    together = _concatenate([part.drop_vars(dim, errors="ignore") for part in parts], dim)
    if len({run.issued for run in runs}) > 1:  # the earliest of a lagged ensemble fill a month more
        together = together.isel(time=months_of(together["time"].values) >= ordered[0].start)
    if None in labels or len(set(labels)) < len(labels):
        if ordered[0].issued is None:
            raise WaveAtlasError(
                f"the files' members ({dim}) are unnamed or overlap, so they cannot be told "
                "apart. Give each member one label, the same in all its files."
            )
        labels = list(range(len(labels)))
    return together.assign_coords({dim: (dim, labels, attrs)}).sortby(dim)


def _with_start(means: xr.DataArray, start: np.datetime64 | None) -> xr.DataArray:
    if start is None:
        return means
    return means.assign_coords(start=((), start.astype("M8[s]"), APPLIED["start"].attributes()))


def start_of(array: xr.DataArray | xr.Dataset) -> np.datetime64 | None:
    """The month in which one forecast starts; None if it is not a forecast."""
    return months_of(np.atleast_1d(array["start"].values))[0] if _has_starts(array) else None


def _has_starts(array: xr.DataArray | xr.Dataset) -> bool:
    return "start" in array.coords and hasattr(array["start"], "dt")


def lead_of(array: xr.DataArray | xr.Dataset) -> np.ndarray:
    """Of each month of one forecast: 1 in the month of its start."""
    return (months_of(array["time"].values) - start_of(array)).astype(int) + 1


def on_shared_months(starts: Sequence[xr.DataArray]) -> xr.DataArray:
    """As `(time, start, ...)`, NaN where a start lacks a month or a member.

    A lone start gives no dimension: it is named in the attribute `forecast_start`.
    """
    if len(starts) > 1:
        return _concatenate(starts, "start").transpose("time", "start", ...)
    if (start := start_of(starts[0])) is None:
        return starts[0]
    return starts[0].drop_vars("start").assign_attrs(forecast_start=str(start))


def by_start(array: xr.DataArray) -> list[xr.DataArray]:
    """The inverse of `on_shared_months`."""
    if not _has_starts(array):
        start = array.attrs.get("forecast_start")
        return [_with_start(array, np.datetime64(start) if start else None)]
    array = array.drop_vars("lead", errors="ignore")
    several = "start" in array.dims
    starts = [array.isel(start=i) for i in range(array.sizes["start"])] if several else [array]
    reached = [one.dropna("time", how="all") for one in starts]
    return [one for one in reached if one.size] or starts


def _concatenate(arrays: Sequence[xr.DataArray], dim: str) -> xr.DataArray:
    """On all the months and members that any of them has."""
    first = arrays[0]
    grid = [name for name in ("lat", "lon") if name in first.dims]
    for other in arrays[1:]:
        if other.dims != first.dims or not all(
            other[name].shape == first[name].shape
            and np.allclose(other[name], first[name], rtol=0, atol=TOLERANCE)
            for name in grid
        ):
            raise WaveAtlasError(
                "the starts or members differ in their grids or dimensions. Give a `region` and "
                "a `resolution` to put them on one grid, or read them separately."
            )
    same_grid = [array.assign_coords({n: first[n].variable for n in grid}) for array in arrays]
    together = xr.concat(same_grid, dim, join="outer", coords="minimal", compat="override")
    return together.assign_attrs(provenance(*arrays))

"""Joining the fields of many files into one series in time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import dask.array as da
import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sampling.calendars import as_time_coordinate, list_years, months_of, years_of
from waveatlas.sources.grids.fields import Field
from waveatlas.sources.grids.files import describe_files, open_datasets
from waveatlas.sources.grids.identify import identify
from waveatlas.sources.grids.locations import Locations
from waveatlas.sources.grids.time_axis import calendar_name, decode_times, find_time
from waveatlas.sources.quantities import Quantity

Period = tuple[int, int]


class MissingVariableError(WaveAtlasError):
    """None of the files holds the variable."""


def scan(
    files: Sequence[Path],
    wanted: Quantity | str,
    quantity: Quantity | None = None,
    split: Callable[[xr.Dataset, str, Path], Iterable[xr.Dataset]] | None = None,
) -> Iterator[Field]:
    """Yield the wanted variable of each file, reading only headers and coordinates.

    A file without the variable is passed over if others hold it for the same months, as when a
    provider delivers one variable a file. `quantity` says what a named variable holds, and
    `split` cuts a dataset that holds several series into one for each.
    """
    quantity = wanted if isinstance(wanted, Quantity) else quantity
    covered: set[np.datetime64] = set()
    lacking: list[tuple[Path, str, set[np.datetime64]]] = []
    for path in files:
        datasets, unpacked = open_datasets(path)
        found = [(d, name) for d in datasets if (name := _find_variable(d, wanted, path))]
        if split is not None:
            found = [(part, name) for whole, name in found for part in split(whole, name, path)]
        for dataset, name in found:
            field = Field(dataset, name, quantity or identify(dataset[name], path), path, unpacked)
            covered.update(np.unique(months_of(field.times)))
            yield field
        if not found:
            lacking.append((path, _list_variables(datasets), _months_held(datasets, path)))
    for path, held, months in lacking:
        if not (covered and months <= covered):
            what = repr(wanted) if isinstance(wanted, str) else f"for {wanted.long_name}"
            raise (WaveAtlasError if covered else MissingVariableError)(
                f"{path}: has no variable {what}. It holds {held}. "
                "Name the right one with `variable`, or use other files."
            )


def _find_variable(dataset: xr.Dataset, wanted: Quantity | str, path: Path) -> str | None:
    """The name in `dataset` of a quantity, or of a variable that the user named; None if absent."""
    names = [str(name) for name in dataset.data_vars]
    if isinstance(wanted, str):
        matches = [name for name in names if name.lower() == wanted.lower()]
        return wanted if wanted in names else next(iter(matches), None)
    standard_names = [str(dataset[name].attrs.get("standard_name", "")) for name in names]
    matches = [names[at] for at in wanted.find(names, standard_names)]
    if len(matches) > 1 and not wanted.is_called(matches[0]):
        raise WaveAtlasError(
            f"{path}: {' and '.join(matches)} each claim to be the {wanted.long_name}. "
            "Choose one with `variable`."
        )
    return next(iter(matches), None)


def _list_variables(datasets: list[xr.Dataset]) -> str:
    described = {
        f"{name} ({variable.attrs['long_name']})" if "long_name" in variable.attrs else str(name): 0
        for dataset in datasets
        for name, variable in dataset.data_vars.items()
    }
    return ", ".join(described) or "no variables"


def _months_held(datasets: list[xr.Dataset], path: Path) -> set[np.datetime64]:
    months: set[np.datetime64] = set()
    for dataset in datasets:
        for name in list(dataset.data_vars)[-1:]:
            try:
                times = decode_times(dataset, find_time(dataset, str(name), path), path)
            except WaveAtlasError:  # a mask or a bathymetry
                continue
            months.update(np.unique(months_of(times)))
    return months


def check_period(years: np.ndarray, period: Period | None, label: object) -> None:
    """Raise unless `years`, those with data, reach both ends of the period."""
    if period is None:
        return
    first, last = _ends(period)
    if first < years.min() or last > years.max() or not ((years >= first) & (years <= last)).any():
        raise WaveAtlasError(
            f"{label}: the data cover {list_years(years)}, not the whole period {first}-{last}. "
            "Change `period`, or add the files of the missing years."
        )


def _ends(period: Period) -> Period:
    if np.shape(period) != (2,) or np.asarray(period).dtype.kind not in "iu":
        raise WaveAtlasError(f"period: is {period!r}. Give two years, such as (1991, 2020).")
    first, last = period
    if first > last:
        raise WaveAtlasError(f"period: {first} is after {last}. Give the first year first.")
    return first, last


def steps_within(field: Field, period: Period | None) -> np.ndarray:
    """The indices of a field's distinct times in a period, in order of time."""
    steps = np.unique(field.times, return_index=True)[1]
    if period is None:
        return steps
    first, last = _ends(period)
    years = years_of(field.times[steps])
    return steps[(years >= first) & (years <= last)]


@dataclass(frozen=True)
class FieldPart:
    """What one field gives to a series."""

    field: Field
    steps: np.ndarray
    locations: Locations

    @property
    def times(self) -> np.ndarray:
        return self.field.times[self.steps]

    def read(self) -> da.Array:
        return self.field.read(self.steps, self.locations)

    def check_joins(self, first: "FieldPart") -> None:
        """Raise unless this part can continue the series that `first` starts."""
        aspects: dict[str, Callable[[FieldPart], object]] = {
            "locations": lambda part: part.locations,
            "calendars": lambda part: calendar_name(part.field.times),
            "units": lambda part: part.field.quantity.units,
            "dimensions": lambda part: part.field.extra_dims,
        }
        for aspect, of in aspects.items():
            if of(self) != of(first):
                raise WaveAtlasError(
                    f"{self.field.path}: cannot be joined to {first.field.path}, because their "
                    f"{aspect} differ: {of(self)} against {of(first)}. "
                    "Use files of one dataset and one area."
                )


def join(
    fields: Sequence[Field], period: Period | None, place: Callable[[Field], Locations]
) -> xr.DataArray:
    """Join fields lazily as (time, extra dims, locations), at the locations that `place` picks.

    Where files overlap, the one that starts first wins, since a model run opens with spin-up.
    """
    label = describe_files(list(dict.fromkeys(field.path for field in fields)))
    check_period(np.concatenate([years_of(field.times) for field in fields]), period, label)
    parts = [
        FieldPart(field, steps, place(field))
        for field in fields
        if (steps := steps_within(field, period)).size
    ]
    for part in parts[1:]:
        part.check_joins(parts[0])
    parts = _without_overlaps(sorted(parts, key=lambda part: part.field.times.min()))

    values = da.concatenate([part.read() for part in parts])
    times = np.concatenate([part.times for part in parts])
    if (times[1:] < times[:-1]).any():  # files that interleave
        order = times.argsort()
        values, times = values[order], times[order]

    field, locations = parts[0].field, parts[0].locations
    extras = {d: field.stored[d].variable for d in field.extra_dims if d in field.stored.coords}
    attrs = {"long_name": field.quantity.long_name, "units": field.quantity.units}
    for key in field.attrs:
        if texts := dict.fromkeys(filter(None, (part.field.attrs[key] for part in parts))):
            attrs[key] = "\n".join(texts)
    places = ["lat", "lon"] if locations.sites is None else ["site"]
    return xr.DataArray(
        values,
        dims=["time", *field.extra_dims, *places],
        coords={"time": as_time_coordinate(times), **extras, **locations.coords()},
        name=field.quantity.name,
        attrs=attrs,
    )


def _without_overlaps(parts: list[FieldPart]) -> list[FieldPart]:
    kept: list[FieldPart] = []
    running: list[FieldPart] = []  # so that decades of daily files are not compared pair by pair
    for part in parts:
        start = part.field.times.min()
        running = [earlier for earlier in running if earlier.times[-1] >= start]
        for earlier in running:
            if not part.steps.size or earlier.times[-1] < part.times[0]:
                continue
            _, mine, theirs = np.intersect1d(part.times, earlier.times, return_indices=True)
            if mine.size:
                _warn_of_conflict(
                    replace(earlier, steps=earlier.steps[theirs[-1:]]),
                    replace(part, steps=part.steps[mine[-1:]]),
                )
                part = replace(part, steps=np.delete(part.steps, mine))
        if part.steps.size:
            kept.append(part)
            running.append(part)
    return kept


def _warn_of_conflict(used: FieldPart, dropped: FieldPart) -> None:
    """Compare one shared step: two members or two products in one pattern would show here."""
    first, second = da.compute(used.read(), dropped.read(), scheduler="synchronous")
    if not np.allclose(first, second, rtol=0, atol=0.05, equal_nan=True):
        warn(
            f"{used.field.path} and {dropped.field.path} overlap in time and disagree at "
            f"{used.times[0]}. The first is used wherever both have a time step."
        )

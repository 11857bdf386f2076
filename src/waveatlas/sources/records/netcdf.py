"""A record from NetCDF: an in-situ platform with flags and a depth axis, or one model point.

A single point of GRIB or Zarr is read in the same way.
"""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.sampling import calendars
from waveatlas.sources import limits
from waveatlas.sources.directions import ASK_CONVENTION, Convention
from waveatlas.sources.grids import platforms, provenance
from waveatlas.sources.grids.files import damaged, file_format, open_datasets
from waveatlas.sources.grids.time_axis import decode_times, find_time
from waveatlas.sources.quantities import DIRECTIONS, Quantity
from waveatlas.sources.records.columns import choose_variable
from waveatlas.sources.records.flags import FlagChoice, Flags, find_flag_columns
from waveatlas.sources.records.parts import FilePart, NotARecordError, ReadingOptions
from waveatlas.sources.records.statements.subjects import Statement

_BOOKKEEPING = re.compile(r".*_(qc|dm|bnds|bounds)|deph|depth|time|lat(itude)?|lon(gitude)?", re.I)


def is_binary(path: Path) -> bool:
    """Whether a file is NetCDF, GRIB, Zarr or a ZIP of them, and so not text."""
    kind = file_format(path)
    if kind != "zip":
        return kind is not None
    with limits.open_zip(path) as archive:
        for member in archive.infolist():
            with archive.open(member) as file:
                if file.read(4) in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF", b"GRIB"):
                    return True
    return False


def read_netcdf(
    path: Path, options: ReadingOptions, *, any_name: bool = False
) -> Iterator[FilePart]:
    """The series in a file. With `any_name`, a file's only variable is taken whatever its name."""
    datasets, _unpacked = open_datasets(path)
    with ExitStack() as stack:
        held = {
            str(name): variable
            for dataset in datasets
            for name, variable in stack.enter_context(dataset).data_vars.items()
            if variable.ndim and variable.dtype.kind in "fiu"
            if not _BOOKKEEPING.fullmatch(str(name))
        }
        names = list(held)
        standard_names = [str(held[name].attrs.get("standard_name", "")) for name in names]
        wanted = names[0] if any_name and len(names) == 1 else options.variable
        try:
            chosen, quantity = choose_variable(str(path), names, wanted, standard_names)
        except WaveAtlasError as error:
            is_grid = any(_is_grid(variable) for variable in held.values())
            raise (NotARecordError(error) if is_grid else error) from None
        try:
            for dataset in datasets:
                if names[chosen] in dataset:
                    yield _read_series(str(path), dataset, names[chosen], quantity, options)
        except (OSError, RuntimeError) as error:
            raise damaged(path, error) from error


def _is_grid(variable: xr.DataArray) -> bool:
    long = [str(dim) for dim, size in variable.sizes.items() if size > 1]
    return len(long) > 2 or sum(dim.lower().startswith(("lat", "lon")) for dim in long) == 2


def _read_series(
    source: str, dataset: xr.Dataset, name: str, quantity: Quantity | None, options: ReadingOptions
) -> FilePart:
    time = find_time(dataset, name, source)
    variable = dataset[name].transpose(*time.dims, ...)
    places = [
        f"{size} × {dimension}"
        for dimension, size in variable.sizes.items()
        if size > 1
        and dimension not in time.dims
        and not platforms.LAYERS.fullmatch(str(dimension))
    ]
    if places:
        raise NotARecordError(
            f"{source}: holds many places ({', '.join(places)}), not one record. Give `waveatlas "
            "fit` a place with --lat and --lon, or name the file in the config of `waveatlas run`."
        )
    if not 0 < variable.size <= limits.MAX_RECORD_LENGTH:
        raise WaveAtlasError(
            f"{source}: holds {variable.size:,} values of {name!r}, and a file of a record may "
            f"hold from 1 to {limits.MAX_RECORD_LENGTH:,}. Check that it is the right file."
        )

    values = _values(variable, options)
    flags = _chosen_flags(source, dataset, variable, options.keep_flags)
    # The user's choice replaces the meanings of the variable's own flags, but not of its time's.
    others = dataset.drop_vars([column.column for column in flags])
    bad = platforms.flagged(others, variable, time) & ~np.isnan(values)
    values[bad] = np.nan
    units = options.units_of(quantity) or Statement(
        str(variable.attrs.get("units", "")), "its attribute `units`"
    )
    convention = None
    if quantity in DIRECTIONS:
        answer, label = options.direction_convention, f"{source}: {name!r}"
        convention = Convention.of(
            variable.attrs, label, name, answer=answer, remedy=ASK_CONVENTION
        )
    layers = values.reshape(time.size, -1)
    filled = np.arange(time.size) * layers.shape[1] + np.isnan(layers).argmin(axis=1)
    times = decode_times(dataset, time, source)
    time_of_day = (calendars.seconds_of(times) % 86400).astype("timedelta64[s]")
    return FilePart(
        source,
        name,
        quantity,
        units.value,
        calendars.days_of(times) + time_of_day,
        platforms.one_layer(source, name, layers),
        units_origin=units.origin,
        convention=convention,
        flags=[column.where(filled) for column in flags],
        flagged=int(bad.sum()),
        holds_means=provenance.describes_means(dataset, name),
        credit=provenance.credit(dataset, name),
        synthetic=str(dataset.attrs.get("synthetic", "")),
        position=platforms.position(dataset, source),
    )


def _chosen_flags(
    source: str, dataset: xr.Dataset, variable: xr.DataArray, choice: FlagChoice | None
) -> list[Flags]:
    """The flags that `keep_flags` is about. Without it, flags mean what the file says."""
    if choice is None:
        return []
    names = [
        str(name)
        for name, other in dataset.data_vars.items()
        if other.ndim and set(other.dims) <= set(variable.dims)
    ]
    found = []
    for at in find_flag_columns(source, names, names.index(str(variable.name)), choice):
        cells = dataset[names[at]].variable.set_dims(variable.sizes).values.ravel()
        found.append(Flags.of(names[at], cells.astype(str)))
    return found


def _values(variable: xr.DataArray, options: ReadingOptions) -> np.ndarray:
    decoded = platforms.decoded(variable)
    # Single precision and packing leave noise in the last digits: 7.28 would be 7.2800003.
    distinct, places = np.unique(decoded, return_inverse=True)
    if variable.dtype != np.float64:
        distinct = np.array([float(f"{value:.7g}") for value in distinct])
    values = distinct[places].reshape(decoded.shape)
    codes = [float(code) for code in options.missing if re.fullmatch(r"-?\d+\.?\d*", code)]
    values[np.isin(values, codes)] = np.nan
    return values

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
from waveatlas.sources.grids import provenance
from waveatlas.sources.grids.files import damaged, file_format, open_datasets
from waveatlas.sources.grids.times import decode_times, find_time
from waveatlas.sources.quantities import find_quantity
from waveatlas.sources.records.columns import choose_variable, quantity_of
from waveatlas.sources.records.parts import NotARecordError, Options, Part

# OceanSITES reference table 2, for flags that do not state their meanings.
_BAD_FLAGS = (3, 4, 9)
_BAD_MEANING = re.compile("bad|fail|missing|suspect|questionable|reject", re.IGNORECASE)
_LAYERS = re.compile("depth|deph|height|level|z|expver", re.IGNORECASE)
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


def read_netcdf(path: Path, options: Options, *, any_name: bool = False) -> Iterator[Part]:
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
            name = names[choose_variable(str(path), names, wanted, standard_names)]
        except WaveAtlasError as error:
            is_grid = any(sum(size > 1 for size in held[name].shape) > 2 for name in names)
            raise (NotARecordError(error) if is_grid else error) from None
        try:
            for dataset in datasets:
                if name in dataset:
                    yield _read_series(str(path), dataset, name, options)
        except (OSError, RuntimeError) as error:
            raise damaged(path, error) from error


def _read_series(source: str, dataset: xr.Dataset, name: str, options: Options) -> Part:
    time = find_time(dataset, name, source)
    variable = dataset[name].transpose(*time.dims, ...)
    places = [
        f"{size} × {dimension}"
        for dimension, size in variable.sizes.items()
        if size > 1 and dimension not in time.dims and not _LAYERS.fullmatch(str(dimension))
    ]
    if places:
        raise NotARecordError(
            f"{source}: holds many places ({', '.join(places)}), not one record. Extract a point, "
            "or name the file and your sites in the config of `waveatlas run`."
        )
    if not 0 < variable.size <= limits.MAX_RECORD_LENGTH:
        raise WaveAtlasError(
            f"{source}: holds {variable.size:,} values of {name!r}, and a file of a record may "
            f"hold from 1 to {limits.MAX_RECORD_LENGTH:,}. Check that it is the right file."
        )

    values = _values(variable, options)
    bad = flagged(dataset, variable, time) & ~np.isnan(values)
    values[bad] = np.nan
    times = decode_times(dataset, time, source)
    time_of_day = (calendars.seconds_of(times) % 86400).astype("timedelta64[s]")
    return Part(
        source,
        name,
        quantity_of(name) or find_quantity(str(variable.attrs.get("standard_name", ""))),
        options.units or str(variable.attrs.get("units", "")),
        calendars.days_of(times) + time_of_day,
        _one_layer(source, name, values.reshape(time.size, -1)),
        flagged=int(bad.sum()),
        holds_means=provenance.describes_means(dataset, name),
        credit=provenance.credit(dataset, name),
        synthetic=str(dataset.attrs.get("synthetic", "")),
        position=_position(dataset),
    )


def _values(variable: xr.DataArray, options: Options) -> np.ndarray:
    decoded = xr.decode_cf(
        xr.Dataset({"values": variable.variable}), decode_times=False, decode_timedelta=False
    )["values"].values
    # Single precision and packing leave noise in the last digits: 7.28 would be 7.2800003.
    distinct, places = np.unique(decoded, return_inverse=True)
    if variable.dtype != np.float64:
        distinct = np.array([float(f"{value:.7g}") for value in distinct])
    values = distinct[places].reshape(decoded.shape)
    values[np.abs(values) > 1e30] = np.nan  # NetCDF's default fill, where none is declared
    codes = [float(code) for code in options.missing if re.fullmatch(r"-?\d+\.?\d*", code)]
    values[np.isin(values, codes)] = np.nan
    return values


def flagged(dataset: xr.Dataset, variable: xr.DataArray, time: xr.DataArray) -> np.ndarray:
    """Where the provider marks the value, or its time, as bad."""
    names = str(variable.attrs.get("ancillary_variables", "")).replace(",", " ").split()
    by_name = [f"{of}_{qc}" for of in (variable.name, time.name) for qc in ("QC", "qc")]
    bad = np.zeros(variable.shape, dtype=bool)
    for name in dict.fromkeys(names + by_name):
        flags = dataset.get(name)
        if flags is None or flags.dtype.kind not in "fiu" or set(flags.dims) - set(variable.dims):
            continue
        meanings = str(flags.attrs.get("flag_meanings", "")).split()
        values = np.atleast_1d(flags.attrs.get("flag_values", []))
        if meanings and len(meanings) == len(values):
            codes = [
                v for v, text in zip(values, meanings, strict=True) if _BAD_MEANING.search(text)
            ]
        elif name in by_name:
            codes = list(_BAD_FLAGS)
        else:
            continue  # an uncertainty or a count, not a flag
        bad |= flags.isin(codes).variable.set_dims(variable.sizes).values
    return bad


def _one_layer(source: str, name: str, values: np.ndarray) -> np.ndarray:
    """Collapse `(time, depth)`. A sensor fills one level, though not always the same one."""
    highest, lowest = np.fmax.reduce(values, axis=1), np.fmin.reduce(values, axis=1)
    if (highest > lowest).any():
        raise WaveAtlasError(
            f"{source}: {name!r} has different values at several depths or heights. "
            "Extract the level that you want first."
        )
    return highest


def _position(dataset: xr.Dataset) -> dict[str, float]:
    position = {}
    for name, variable in dataset.variables.items():
        axis = re.fullmatch("(lat)(?:itude)?|(lon)(?:gitude)?", str(name).lower())
        if axis and variable.dtype.kind in "fiu" and np.isfinite(variable.values).any():
            position[axis[1] or axis[2]] = round(float(np.nanmedian(variable.values)), 5)
    if len(position) < 2:
        return {}
    return {"lat": position["lat"], "lon": round((position["lon"] + 180) % 360 - 180, 5)}

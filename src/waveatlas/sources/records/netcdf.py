"""A record from NetCDF: an in-situ platform with flags and a depth axis, or one model point."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.limits import MAX_RECORD_LENGTH
from waveatlas.sources.records.parts import NotARecordError, Options, Part
from waveatlas.sources.records.quantities import choose_variable, find_quantity, quantity_of

MAGIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")

# OceanSITES reference table 2, for flags that do not state their meanings.
_BAD_FLAGS = (3, 4, 9)
_BAD_MEANING = re.compile("bad|fail|missing|suspect|questionable|reject", re.IGNORECASE)
_LAYERS = re.compile("depth|deph|height|level|z|expver", re.IGNORECASE)
_BOOKKEEPING = re.compile(r".*_(qc|dm|bnds|bounds)|deph|depth|lat(itude)?|lon(gitude)?", re.I)


def read_netcdf(path: Path, options: Options) -> Part:
    try:
        with xr.open_dataset(path, engine="netcdf4", decode_timedelta=False) as dataset:
            return _read_series(str(path), dataset, options)
    except (OSError, RuntimeError, ValueError, OverflowError) as error:
        raise WaveAtlasError(
            f"{path}: cannot be read as NetCDF ({error}). If it is cut short, copy it again."
        ) from error


def _read_series(source: str, dataset: xr.Dataset, options: Options) -> Part:
    time = _find_time(source, dataset)
    (dimension,) = time.dims
    names = [
        str(name)
        for name, variable in dataset.data_vars.items()
        if dimension in variable.dims
        and variable.dtype.kind in "fiu"
        and not _BOOKKEEPING.fullmatch(str(name))
    ]
    places = {
        other
        for name in names
        for other, size in dataset[name].sizes.items()
        if other != dimension and size > 1 and not _LAYERS.fullmatch(str(other))
    }
    standard_names = [str(dataset[name].attrs.get("standard_name", "")) for name in names]
    try:
        chosen = choose_variable(source, names, options.variable, standard_names)
    except WaveAtlasError as error:
        raise (NotARecordError(error) if places else error) from None
    variable = dataset[names[chosen]].transpose(dimension, ...)
    if spread := [f"{size} × {name}" for name, size in variable.sizes.items() if name in places]:
        raise NotARecordError(
            f"{source}: holds many places ({', '.join(spread)}), not one record. Extract a point, "
            "or name the file and your sites in the config of `waveatlas run`."
        )
    if variable.size > MAX_RECORD_LENGTH:
        raise WaveAtlasError(
            f"{source}: holds more than the limit of {MAX_RECORD_LENGTH:,} values. "
            "Check that it is the right file, or split it into several."
        )

    values = _values(variable, options)
    bad = _flagged(dataset, variable, time) & ~np.isnan(values)
    values[bad] = np.nan
    credit = (dataset.attrs.get(key) for key in ("credit", "citation", "institution"))
    return Part(
        source,
        names[chosen],
        quantity_of(names[chosen]) or find_quantity(standard_names[chosen]),
        options.units or str(variable.attrs.get("units", "")),
        _datetimes(time),
        _one_layer(source, names[chosen], values.reshape(time.size, -1 if time.size else 1)),
        flagged=int(bad.sum()),
        credit=str(next(filter(None, credit), "")).strip(),
        synthetic=str(dataset.attrs.get("synthetic", "")),
        position=_position(dataset),
    )


def _find_time(source: str, dataset: xr.Dataset) -> xr.DataArray:
    times = [
        dataset[name]
        for name, variable in dataset.variables.items()
        if variable.ndim == 1 and " since " in str(variable.encoding.get("units", ""))
    ]
    if not times:
        raise NotARecordError(
            f"{source}: has no time axis with units such as 'days since 1950-01-01'. "
            f"It holds {', '.join(map(str, dataset.variables))}."
        )
    return max(times, key=lambda time: (time.size, time.name in dataset.dims))


def _datetimes(time: xr.DataArray) -> np.ndarray:
    if time.dtype.kind == "M":
        return time.dt.round("s").values  # fractions of a day are seldom stored exactly
    # A model calendar: keep each date's place in its month, which is what the statistics use.
    month = (12 * (time.dt.year.values - 1970) + time.dt.month.values - 1).astype("datetime64[M]")
    start, end = month.astype("datetime64[s]"), (month + 1).astype("datetime64[s]")
    days = time.dt.day - 1 + time.dt.hour / 24 + time.dt.minute / 1440
    return start + (end - start) * (days / time.dt.days_in_month).values


def _values(variable: xr.DataArray, options: Options) -> np.ndarray:
    values = variable.values.astype(float)
    values[np.abs(values) > 1e30] = np.nan  # NetCDF's default fill, where none is declared
    for code in options.missing:
        if re.fullmatch(r"[-+]?\d+\.?\d*", code):
            values[np.isclose(values, float(code), rtol=1e-6, atol=0)] = np.nan
    return values


def _flagged(dataset: xr.Dataset, variable: xr.DataArray, time: xr.DataArray) -> np.ndarray:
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

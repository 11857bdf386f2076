"""The file of one buoy or tide gauge: its quality flags, its depth axis and its position."""

import re

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError

# OceanSITES reference table 2, for flags that do not state their meanings.
_BAD_FLAGS = (3, 4, 9)
_BAD_MEANING = re.compile("bad|fail|missing|suspect|questionable|reject", re.IGNORECASE)
LAYERS = re.compile("depth|deph|height|level|z|expver", re.IGNORECASE)
_MOORING = 0.5  # degrees within which a fixed platform spends half of its time
_PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value", "ancillary_variables")


def as_one_site(dataset: xr.Dataset, name: str, time: xr.DataArray, label: object) -> xr.Dataset:
    """Put the good values of a platform on time alone, at one position. Other layouts pass."""
    variable = dataset[name]
    others = [str(dim) for dim in variable.dims if dim not in time.dims]
    if not time.ndim or "expver" in others or not all(map(LAYERS.fullmatch, others)):
        return dataset
    if not (place := position(dataset, label)):
        return dataset
    variable = variable.transpose(*time.dims, ...)
    values = np.where(flagged(dataset, variable, time), np.nan, decoded(variable))
    attrs = {key: value for key, value in variable.attrs.items() if key not in _PACKING}
    series = {name: (time.dims, one_layer(label, name, values.reshape(time.size, -1)), attrs)}
    return xr.Dataset(series, {time.name: time.variable, **place}, dataset.attrs)


def decoded(variable: xr.DataArray) -> np.ndarray:
    stored = xr.Dataset({"values": variable.variable.to_base_variable()})
    values = xr.decode_cf(stored, decode_times=False, decode_timedelta=False)["values"].values
    return np.where(np.abs(values) > 1e30, np.nan, values)  # NetCDF's default fill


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


def one_layer(source: object, name: str, values: np.ndarray) -> np.ndarray:
    """Collapse `(time, depth)`. A sensor fills one level, though not always the same one."""
    highest, lowest = np.fmax.reduce(values, axis=1), np.fmin.reduce(values, axis=1)
    if (highest > lowest).any():
        raise WaveAtlasError(
            f"{source}: {name!r} has different values at several depths or heights. "
            "Extract the level that you want first."
        )
    return highest


def position(dataset: xr.Dataset, label: object) -> dict[str, float]:
    """The `lat` and `lon` of a platform, or nothing if the file has none. A track is refused."""
    found = {}
    for name, variable in dataset.variables.items():
        axis = re.fullmatch("(lat)(?:itude)?|(lon)(?:gitude)?", str(name).lower())
        axis = axis or re.fullmatch(
            "(lat)itude|(lon)gitude", str(variable.attrs.get("standard_name"))
        )
        if axis and variable.dtype.kind in "fiu":
            degrees = decoded(dataset[name]).astype(float).ravel()
            degrees = degrees[np.abs(degrees) <= (90 if axis[1] else 360)]
            if degrees.size:  # about the first, in case it lies on the date line
                found[axis[1] or axis[2]] = degrees[0] + (degrees - degrees[0] + 180) % 360 - 180
    if len(found) < 2:
        return {}
    if any(np.ptp(np.quantile(degrees, [0.25, 0.75])) > _MOORING for degrees in found.values()):
        raise WaveAtlasError(
            f"{label}: is the track of a satellite, ship or drifter, not the record of one place: "
            f"its positions move, over latitudes {found['lat'].min():.1f} to "
            f"{found['lat'].max():.1f}. Extract the values near your site first."
        )
    lat, lon = (float(np.median(found[axis])) for axis in ("lat", "lon"))
    return {"lat": round(lat, 5), "lon": round((lon + 180) % 360 - 180, 5)}

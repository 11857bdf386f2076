"""GRIB files as lazy datasets, straight from ecCodes.

cfgrib reads dozens of keys from every message, several times over, and so takes over four times
as long to open a year of hourly fields.
"""

import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import eccodes
import numpy as np
import xarray as xr
from xarray.core import indexing

_LOCK = threading.Lock()  # not every build of ecCodes is thread-safe
_MISSING = 3e38
_DIMS = ("time", "number", "level")


def open_grib(path: Path) -> list[xr.Dataset]:
    """A dataset for each parameter and grid, on (time, number, level) and the grid's points."""
    return list(_index(path.absolute(), path.stat().st_mtime_ns, path.stat().st_size))


@lru_cache(maxsize=8)  # the search for a wind opens each file for its speed, then each component
def _index(path: Path, *version: int) -> list[xr.Dataset]:
    groups: dict[tuple, dict[tuple, int]] = defaultdict(dict)
    with _LOCK, path.open("rb") as file:
        while (message := eccodes.codes_grib_new_from_file(file)) is not None:
            with _released(message):
                date, time, level, parameter, offset = (
                    eccodes.codes_get_long(message, key)
                    for key in ("validityDate", "validityTime", "level", "paramId", "offset")
                )
                in_ensemble = eccodes.codes_is_defined(message, "number")
                number = eccodes.codes_get_long(message, "number") if in_ensemble else 0
                grid = eccodes.codes_get_string(message, "md5GridSection")
            groups[parameter, grid].setdefault((_minutes(date, time), number, level), offset)
    return [_dataset(path, offsets) for offsets in groups.values()]


def _minutes(date: int, time: int) -> int:
    """Minutes since 1970, from YYYYMMDD and HHMM."""
    day = np.datetime64(f"{date // 10000:04}-{date // 100 % 100:02}-{date % 100:02}", "m")
    return int(day.astype(int)) + time // 100 * 60 + time % 100


def _dataset(path: Path, offsets: dict[tuple, int]) -> xr.Dataset:
    labels, index = zip(
        *(np.unique(column, return_inverse=True) for column in zip(*offsets, strict=True)),
        strict=True,
    )
    table = np.full([axis.size for axis in labels], -1)
    table[index] = list(offsets.values())

    with _message_at(path, table.max()) as message:

        def text(key: str) -> str:
            defined = eccodes.codes_is_defined(message, key)
            return eccodes.codes_get_string(message, key) if defined else ""

        if text("alternativeRowScanning") == "1":
            raise NotImplementedError("its rows run in alternate directions")
        lat, lon = (eccodes.codes_get_array(message, key) for key in ("latitudes", "longitudes"))
        points = {"y": text("Nj"), "x": text("Ni")}
        if not all(size.isdigit() for size in points.values()):  # a reduced grid
            points = {"point": str(lat.size)}
        elif text("jPointsAreConsecutive") == "1":
            points = dict(reversed(points.items()))
        name, institution = text("cfVarName"), text("centreDescription")
        attrs = {"long_name": text("name"), "units": text("units"), "standard_name": text("cfName")}
        attrs |= {f"GRIB_{key}": text(key) for key in ("stepType", "marsClass")}

    shape = tuple(map(int, points.values()))
    values = indexing.LazilyIndexedArray(_Messages(path, table, shape))
    encoding = {"preferred_chunks": dict(zip(points, shape, strict=True))}
    coords: dict[str, Any] = dict(zip(_DIMS, labels, strict=True))
    coords["time"] = ("time", coords["time"], {"units": "minutes since 1970-01-01"})
    coords["latitude"] = (tuple(points), lat.reshape(shape))
    coords["longitude"] = (tuple(points), lon.reshape(shape))
    variable = xr.Variable((*_DIMS, *points), values, attrs, encoding)
    return xr.Dataset({name: variable}, coords, {"institution": institution})


class _Messages(xr.backends.BackendArray):
    """Fields found at a table of offsets in a file; -1 stands for a field that is absent."""

    def __init__(self, path: Path, offsets: np.ndarray, field_shape: tuple[int, ...]) -> None:
        self.path, self.offsets, self.field_shape = path, offsets, field_shape
        self.shape, self.dtype = offsets.shape + field_shape, np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple) -> np.ndarray:
        offsets, crop = np.asarray(self.offsets[key[: len(_DIMS)]]), key[len(_DIMS) :]
        cropped = np.broadcast_to(0, self.field_shape)[crop].shape
        values = np.full(offsets.shape + cropped, np.nan, self.dtype)
        for index, offset in np.ndenumerate(offsets):
            if offset >= 0:
                with _message_at(self.path, offset) as message:
                    eccodes.codes_set_double(message, "missingValue", _MISSING)
                    field = eccodes.codes_get_values(message).reshape(self.field_shape)[crop]
                values[index] = np.where(field == _MISSING, np.nan, field)
        return values


@contextmanager
def _message_at(path: Path, offset: int) -> Iterator[int]:
    with _LOCK, path.open("rb") as file:
        file.seek(offset)
        with _released(eccodes.codes_grib_new_from_file(file)) as message:
            yield message


@contextmanager
def _released(message: int) -> Iterator[int]:
    try:
        yield message
    finally:
        eccodes.codes_release(message)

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
from typing import Any, NamedTuple

import eccodes
import numpy as np
import xarray as xr
from xarray.core import indexing

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.grids.forecasts import LONG_RANGE

_LOCK = threading.Lock()  # not every build of ecCodes is thread-safe
_MISSING = 3e38
_DIMS = ("time", "number", "level")

_MINUTES = {"units": "minutes since 1970-01-01"}


class _MessageHeader(NamedTuple):
    """What places a message among the others. Times are minutes since 1970."""

    issued: int
    valid: int
    number: int
    level: int
    offset: int
    system: tuple[int, int] = (0, 0)  # a forecast's centre, and the version of its model
    is_mean: bool = False  # over a time that ends at `valid`
    start: int | None = None  # that a lagged ensemble's monthly mean is filed under


def open_grib(path: Path) -> list[xr.Dataset]:
    """A dataset for each parameter and grid, on (time, number, level) and the grid's points.

    A long-range forecast gives one for each start, with its `forecast_reference_time`.
    """
    return list(_index(path.absolute(), path.stat().st_mtime_ns, path.stat().st_size))


@lru_cache(maxsize=8)  # the search for a wind opens each file for its speed, then each component
def _index(path: Path, *version: int) -> list[xr.Dataset]:
    groups: dict[tuple, list[_MessageHeader]] = defaultdict(list)
    with _LOCK, path.open("rb") as file:
        while (message := eccodes.codes_grib_new_from_file(file)) is not None:
            with _released(message):
                parameter = eccodes.codes_get_long(message, "paramId")
                grid = eccodes.codes_get_string(message, "md5GridSection")
                groups[parameter, grid].append(_header(message))
    return [_dataset(path, run) for headers in groups.values() for run in _runs(headers, path)]


def _header(message: int) -> _MessageHeader:
    def get(key: str) -> int:
        return eccodes.codes_get_long(message, key)

    def optional(key: str) -> int:
        return get(key) if eccodes.codes_is_defined(message, key) else 0

    issued = _minutes(get("dataDate"), get("dataTime"))
    valid = _minutes(get("validityDate"), get("validityTime"))
    header = _MessageHeader(issued, valid, optional("number"), get("level"), get("offset"))
    if valid == issued:
        return header
    header = header._replace(system=(get("centre"), optional("systemNumber")))
    if not (month := optional("verifyingMonth")):
        return header._replace(is_mean=eccodes.codes_get_string(message, "stepType") == "avg")
    following = month + 1 if month % 100 < 12 else month + 100 - 11
    start = _minutes(date, 0) if (date := optional("indexingDate")) else None
    return header._replace(valid=_minutes(100 * following + 1, 0), is_mean=True, start=start)


def _runs(headers: list[_MessageHeader], path: Path) -> list[list[_MessageHeader]]:
    """The messages of each start of a long-range forecast. Any others are one series."""
    if np.timedelta64(max(one.valid - one.issued for one in headers), "m") < LONG_RANGE:
        return [headers]
    # Members that began on different days can share a dataset if their numbers tell them apart.
    members = {(one.start, one.number, one.issued) for one in headers}
    numbered = len({member[:2] for member in members}) == len(members)
    runs = defaultdict(list)
    for one in headers:
        issued = one.start if numbered and one.start is not None else one.issued
        # A mean is stamped at its end, which is already in the next day or month.
        valid = one.valid - 1 if one.is_mean else one.valid
        runs[issued].append(one._replace(issued=issued, valid=valid))
    systems = [{one.system for one in run} - {(0, 0)} for run in runs.values()]
    if max(map(len, systems)) > 1 or len({centre for own in systems for centre, _ in own}) > 1:
        raise WaveAtlasError(
            f"{path}: mixes the forecasts of several centres or systems, each with its own bias. "
            "Split it, as with `grib_copy FILE '[centre]-[system].grib'`, and read one at a time."
        )
    return list(runs.values())


@lru_cache(maxsize=64)  # a message's two times are mostly the same, and the same as its neighbours'
def _minutes(date: int, time: int) -> int:
    """Minutes since 1970, from YYYYMMDD and HHMM."""
    day = np.datetime64(f"{date // 10000:04}-{date // 100 % 100:02}-{date % 100:02}", "m")
    return int(day.astype(int)) + time // 100 * 60 + time % 100


def _dataset(path: Path, headers: list[_MessageHeader]) -> xr.Dataset:
    offsets: dict[tuple, int] = {}
    for header in headers:
        offsets.setdefault((header.valid, header.number, header.level), header.offset)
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
    coords["time"] = ("time", coords["time"], _MINUTES)
    if len({header.issued for header in headers}) == 1:
        coords["forecast_reference_time"] = ((), headers[0].issued, _MINUTES)
    if all(header.is_mean for header in headers):
        attrs["cell_methods"] = "time: mean"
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

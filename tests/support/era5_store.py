"""A stand-in for ECMWF's Zarr stores of ERA5, with their real axes and chunks."""

import json
import re

import numcodecs
import numpy as np
from support.cds import KEY, coded
from support.providers import Reply

CODEC = numcodecs.Blosc("lz4", 1)
MISSING = float(np.finfo("f4").max)
# Group: degrees between grid lines, chunks of the `geo` copy, and each variable's units.
GROUPS = {
    "wav": (0.5, (135_168, 2, 4), {"swh": "m", "mwp": "s", "mwd": "Degree true"}),
    "sfc": (0.25, (67_584, 4, 4), {"u10": "m s**-1", "v10": "m s**-1"}),
}
PATH = r"/cadl-arco-(geo|time)-00[23]/arco/reanalysis_era5_single_levels/(\w+)/\1Chunked.zarr/(.+)"


class Era5Store:
    """Makes each chunk as it is asked for, from `values(name, times, lat, lon)`."""

    def __init__(self, values=coded):
        self.values = values
        self.end = "2026-12-15"
        self.chunks = None  # in place of the real ones
        self.omits_land = False
        self.served = []  # the chunks of data in the `geo` copy

    def answer(self, path, headers):
        if headers.get("Authorization") != f"Bearer {KEY}":
            return Reply(401)
        if not (match := re.fullmatch(PATH, path)):
            return Reply(404)
        copy, group, key = match.groups()
        step, chunks, variables = GROUPS[group]
        axes = {
            "time": np.arange("1940-01-01", self.end, 3600, dtype="M8[s]"),
            "latitude": np.arange(-90, 90.1, step),
            "longitude": np.arange(-180, 180, step),
        }
        shape = [axis.size for axis in axes.values()]
        chunks = (self.chunks or chunks) if copy == "geo" else (1, *shape[1:])
        name, _, index = key.partition("/")
        if key == ".zmetadata":
            return Reply(200, json.dumps(_metadata(axes, shape, chunks, variables)).encode())
        if name in axes:
            return Reply(200, CODEC.encode(axes[name].view("i8" if name == "time" else "f8")))
        starts = np.multiply(list(map(int, index.split("."))), chunks)
        parts = [a[at : at + n] for a, at, n in zip(axes.values(), starts, chunks, strict=True)]
        values = self.values(name, *parts)
        self.served += [key] if copy == "geo" else []
        if self.omits_land and np.isnan(values).all():
            return Reply(404)
        chunk = np.full(chunks, np.nan, "f4")
        chunk[tuple(map(slice, values.shape))] = values
        return Reply(200, CODEC.encode(chunk))


def _metadata(axes, shape, chunks, variables):
    def array(name, shape, chunks, dtype, **attrs):
        layout = {"zarr_format": 2, "shape": shape, "chunks": chunks, "dtype": dtype, "order": "C"}
        layout |= {"compressor": CODEC.get_config(), "filters": None}
        layout |= {"fill_value": "NaN" if "f" in dtype else None}
        dims = [name] if name in axes else list(axes)
        return {f"{name}/.zarray": layout, f"{name}/.zattrs": {"_ARRAY_DIMENSIONS": dims, **attrs}}

    clock = {"units": "seconds since 1970-01-01", "calendar": "proleptic_gregorian"}
    found = {".zgroup": {"zarr_format": 2}, ".zattrs": {}}
    found |= array("time", shape[:1], shape[:1], "<i8", **clock)
    found |= array("latitude", shape[1:2], shape[1:2], "<f8")
    found |= array("longitude", shape[2:], shape[2:], "<f8")
    for name, units in variables.items():
        found |= array(name, shape, chunks, "<f4", units=units, GRIB_missingValue=MISSING)
    return {"zarr_consolidated_format": 1, "metadata": found}

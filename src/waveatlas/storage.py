"""Writing results atomically, and opening them again."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from waveatlas import __version__
from waveatlas.crs import state_crs, without_crs
from waveatlas.errors import WaveAtlasError

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

FORMAT_VERSION = 4


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """Yield a hidden scratch path that becomes `path` only if the block finishes."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())  # a full network disk may only report itself here
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(text: str, path: str | Path) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_netcdf(dataset: "xr.Dataset", path: str | Path) -> None:
    """Write a dataset, stamped with the package and format versions and any coordinate system."""
    stamped = dataset.copy().assign_attrs(
        Conventions="CF-1.11", waveatlas_version=__version__, format_version=FORMAT_VERSION
    )
    for name in stamped.coords:
        stamped[name].encoding["_FillValue"] = None  # CF allows no missing coordinates
    for variable in stamped.variables.values():
        if variable.dtype.kind in "OU":
            variable.encoding = {"dtype": "S1"}  # CF labels are arrays of characters
        elif variable.dtype.kind == "M":
            variable.attrs["units_metadata"] = "leap_seconds: none"
    with atomic_path(path) as scratch:
        stamped.to_netcdf(scratch, engine="netcdf4")
        if {"lat", "lon"} <= set(stamped.dims):
            state_crs(scratch)


def open_result(path: str | Path) -> "xr.Dataset":
    """Open, lazily, a NetCDF file that waveatlas wrote, less what states its coordinate system."""
    import xarray as xr

    try:
        dataset = xr.open_dataset(path, engine="netcdf4", decode_timedelta=False)
    except (OSError, ValueError) as error:
        raise WaveAtlasError(f"{path}: cannot be opened as a waveatlas result ({error})") from error
    version = dataset.attrs.get("format_version")
    if version is None or version > FORMAT_VERSION:
        dataset.close()
        cause = (
            "was not written by waveatlas"
            if version is None
            else f"has format version {version}; upgrade waveatlas to read it"
        )
        raise WaveAtlasError(f"{path}: {cause}")
    return without_crs(dataset)


def load_result(path: str | Path) -> "xr.Dataset":
    """The whole of such a file in memory, with nothing left of how it was stored."""
    with open_result(path) as dataset:
        return dataset.load().drop_encoding()


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def spreadsheet_text(value: object) -> object:
    """Quote text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return value


def write_csv(table: "pd.DataFrame", path: str | Path, digits: int = 6) -> None:
    """Write a table without its index, to so many significant digits."""
    safe = table.map(spreadsheet_text).rename(columns=spreadsheet_text)
    write_text(safe.to_csv(index=False, float_format=f"%.{digits}g", lineterminator="\n"), path)

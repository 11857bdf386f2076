"""Finding files and opening them by content: NetCDF, GRIB, Zarr, or a ZIP of the first two."""

import glob
import os
import warnings
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import Any

import netCDF4
import xarray as xr
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from waveatlas.errors import WaveAtlasError
from waveatlas.scratch import scratch_folder
from waveatlas.sources.grids.netcdf3 import check_complete
from waveatlas.sources.limits import MAX_RECORD_LENGTH, ZIP_MAGIC, unpack_zip

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

_SUFFIXES = {".nc", ".nc4", ".cdf", ".netcdf", ".grib", ".grb", ".grib2", ".grb2", ".zip", ".zarr"}
_ZARR_MARKERS = ("zarr.json", ".zgroup", ".zmetadata")
# Values are unpacked block by block and times by hand, so that a fault in a variable that
# nobody asked for cannot stop the file from opening.
_UNDECODED: dict[str, Any] = {
    "mask_and_scale": False,
    "decode_times": False,
    "decode_timedelta": False,
}


class Unpacked:
    """The members of a ZIP, kept in a temporary folder for as long as this object lives."""

    def __init__(self, archive: Path) -> None:
        held = ExitStack()
        weakref.finalize(self, held.close)
        self.members = unpack_zip(archive, held.enter_context(scratch_folder()))


Opened = tuple[list[xr.Dataset], Unpacked | None]
_OPENER: ContextVar[Callable[[Path], Opened]] = ContextVar("opener")


def find_files(paths: Paths) -> list[Path]:
    """Expand paths, patterns and folders into files and Zarr stores, each named once."""
    entries = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not entries:
        raise WaveAtlasError("No files were given. Name a file, a folder or a pattern.")
    found: list[Path] = []
    for entry in entries:
        path = Path(entry).expanduser()
        # Path.glob refuses absolute patterns.
        matches = [str(path)] if path.exists() else glob.glob(str(path), recursive=True)  # noqa: PTH207
        files = [file for match in sorted(matches) for file in _contents(Path(match))]
        if not files:
            cause = "holds no NetCDF, GRIB, ZIP or Zarr data" if matches else "no such file"
            raise WaveAtlasError(f"{entry}: {cause}. Check the path.")
        found += files
    return list(dict.fromkeys(found))


def _contents(path: Path) -> list[Path]:
    if not path.is_dir() or _is_zarr(path):
        return [path]
    visible = (file for file in path.iterdir() if not file.name.startswith("."))
    return sorted(file for file in visible if file.suffix.lower() in _SUFFIXES)


def _is_zarr(path: Path) -> bool:
    return any((path / marker).is_file() for marker in _ZARR_MARKERS)


def file_format(path: Path) -> str | None:
    """Tell "netcdf3", "netcdf4", "grib", "zip" or "zarr" by content, since suffixes lie."""
    if path.is_dir():
        return "zarr" if _is_zarr(path) else None
    with path.open("rb") as file:
        start = file.read(1024)
    if start[:4] in (b"CDF\x01", b"CDF\x02", b"CDF\x05"):
        return "netcdf3"
    if b"\x89HDF" in (start[:4], start[512:516]):
        return "netcdf4"
    if start.startswith(ZIP_MAGIC):
        return "zip"
    mark = start.find(b"GRIB")  # a bulletin header may come first
    return "grib" if mark >= 0 and start[mark + 7 : mark + 8] in (b"\x01", b"\x02") else None


@contextmanager
def opened_once() -> Iterator[None]:
    """Within the block, the last few files are not opened again for each year or variable."""
    token = _OPENER.set(lru_cache(maxsize=4)(_open_datasets))
    try:
        yield
    finally:
        _OPENER.reset(token)


def open_datasets(path: Path) -> Opened:
    """Open, lazily and undecoded, every dataset in a file.

    For a ZIP, also returns its unpacked members, which must be kept while the data are in use.
    """
    return _OPENER.get(_open_datasets)(path)


def _open_datasets(path: Path) -> Opened:
    try:
        if file_format(path) != "zip":
            return _open_plain(path, str(path)), None
        unpacked = Unpacked(path)
        datasets = [
            dataset
            for member in unpacked.members
            if file_format(member) not in (None, "zip")
            for dataset in _open_plain(member, f"{path} ({member.name})")
        ]
    except OSError as error:
        raise WaveAtlasError(f"{path}: cannot be read ({error.strerror or error}).") from error
    if not datasets:
        raise WaveAtlasError(f"{path}: this ZIP holds no NetCDF or GRIB file. Check the download.")
    return datasets, unpacked


def _open_plain(path: Path, label: str) -> list[xr.Dataset]:
    kind = file_format(path)
    if kind is None:
        cause = "is empty" if path.stat().st_size == 0 else "is not NetCDF, GRIB, Zarr or a ZIP"
        raise WaveAtlasError(
            f"{label}: {cause}. If it was downloaded, fetch it again; if it is the text record "
            "of one station, read it as a record."
        )
    if kind == "netcdf3":
        check_complete(path, label)
    try:
        if kind == "grib":
            return _open_grib(path, label)
        if kind == "zarr":
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", message=".*consolidated metadata")
                return [xr.open_dataset(path, engine="zarr", cache=False, **_UNDECODED)]
        manager = xr.backends.CachingFileManager(
            _open_netcdf, str(path.absolute()), mode="r", lock=NETCDF4_PYTHON_LOCK
        )
        store = xr.backends.NetCDF4DataStore(manager)
        # To guess the engine, xarray would import every one that is installed.
        return [xr.open_dataset(store, engine="store", cache=False, **_UNDECODED)]
    except WaveAtlasError:
        raise
    except Exception as error:  # each backend has its own family of exceptions
        raise damaged(label, error) from error


def _open_netcdf(path: str, mode: Any) -> Any:
    """Open without chunk caches, which would keep 64 MB for each of decades of files.

    Blocks are read as whole chunks, so nothing would be read from the cache anyway.
    """
    file = netCDF4.Dataset(path, mode)
    if any(len(dimension) > MAX_RECORD_LENGTH for dimension in file.dimensions.values()):
        file.close()
        raise WaveAtlasError(
            f"{path}: has a dimension longer than the limit of {MAX_RECORD_LENGTH:,}. "
            "Check that it is the right file, or split it into several."
        )
    if file.disk_format == "HDF5":
        for variable in file.variables.values():
            if variable.ndim > 1 and variable.chunking() != "contiguous":
                variable.set_var_chunk_cache(size=1)
    return file


def _open_grib(path: Path, label: str) -> list[xr.Dataset]:
    try:
        from waveatlas.sources.grids.grib import open_grib
    except (ImportError, RuntimeError) as error:
        raise WaveAtlasError(
            f"{label}: reading GRIB needs an extra. Run: pip install 'waveatlas[grib]'"
        ) from error
    try:
        return open_grib(path)
    except NotImplementedError as error:
        raise WaveAtlasError(
            f"{label}: cannot be read, because {error}. Convert it to NetCDF with wgrib2."
        ) from error


def damaged(label: object, detail: object) -> WaveAtlasError:
    """The error for a file that is of a known format but cannot be read to its end."""
    detail = getattr(detail, "strerror", None) or detail
    return WaveAtlasError(
        f"{label}: the file is truncated or damaged ({detail}). Download or copy it again."
    )


def describe_files(files: Sequence[Path]) -> str:
    """Name a set of files briefly, for a message."""
    others = len(files) - 1
    return f"{files[0]} and {others} more" if others else str(files[0])

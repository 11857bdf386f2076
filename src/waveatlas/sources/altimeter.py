"""Wave heights along the tracks of satellites, from IMOS's one-degree files."""

import re
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.sampling.calendars import as_time_coordinate
from waveatlas.sources.grids.files import Paths, damaged, describe_files, file_format, find_files
from waveatlas.sources.grids.netcdf3 import check_complete
from waveatlas.sources.limits import MAX_RECORD_LENGTH, check_size
from waveatlas.variables import provenance

IMOS_CREDIT = (
    "Altimeter data was sourced from the Integrated Marine Observing System (IMOS), a national "
    "collaborative research infrastructure supported by the Australian Government (Ribal and "
    "Young 2019; CC BY 4.0)."
)

_HEIGHTS = ("SWH_KU_CAL", "SWH_KA_CAL")  # SARAL measures in the Ka band
_NETCDF = ("netcdf3", "netcdf4")
_GOOD = (1, 2)  # good, and probably good
_HIGHEST = 30.0  # metres
_ALONG_TRACK = {
    "lat": {"standard_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "units": "degrees_east"},
    "coast_distance": {"long_name": "distance to the coast", "units": "km"},
    "mission": {"long_name": "satellite mission"},
}


def read_altimeter(paths: Paths) -> xr.DataArray:
    """The good samples of significant wave height in IMOS's altimeter files, for `calibrate`.

    Parameters
    ----------
    paths
        Files, folders or patterns. IMOS has a file for each mission and one-degree square.

    Returns
    -------
    Heights in metres on `time`, each with its `lat`, `lon`, `mission` and `coast_distance` in km.
    They are the heights that IMOS has calibrated, and flagged as good or probably good.

    Examples
    --------
    >>> import waveatlas
    >>> waveatlas.read_altimeter("imos/*.nc")
    Traceback (most recent call last):
    waveatlas.errors.WaveAtlasError: imos/*.nc: no such file. Check the path.
    """
    files = find_files(paths)
    parts, notes = zip(*map(_read_file, files), strict=True)
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    if not columns["time"].size:
        raise WaveAtlasError(
            f"{describe_files(files)}: no wave height is flagged as good. Add the files of "
            "squares farther out to sea."
        )
    order = np.lexsort([columns[name] for name in ("lon", "lat", "time")])
    # A file that is given twice, under two names, must not count twice.
    differs = [np.diff(columns[name][order]).astype(bool) for name in ("time", "lat", "lon")]
    order = order[np.append(True, np.any(differs, axis=0))]
    coords = {name: ("time", columns[name][order], attrs) for name, attrs in _ALONG_TRACK.items()}
    return xr.DataArray(
        columns["height"][order],
        {"time": as_time_coordinate(columns["time"][order]), **coords},
        dims="time",
        name="wave_height",
        attrs={"long_name": "significant wave height", "units": "m", **provenance(*notes)},
    )


def is_altimeter_file(path: Path) -> bool:
    """Whether a file has an altimeter's calibrated wave heights, whatever its name."""
    if file_format(path) not in _NETCDF:
        return False
    try:
        with netCDF4.Dataset(path) as dataset:
            return any(name in dataset.variables for name in _HEIGHTS)
    except OSError:
        return False


def is_along_track(record: object) -> bool:
    """Whether a record is a result of `read_altimeter`, and not that of a buoy."""
    return isinstance(record, xr.DataArray) and all(name in record.coords for name in _ALONG_TRACK)


def _read_file(path: Path) -> tuple[dict[str, np.ndarray], xr.Dataset]:
    """A file's good samples, and its credit. xarray would be ten times as slow on so many files."""
    if file_format(path) not in _NETCDF:
        raise _not_imos(path, "is not NetCDF")
    try:
        check_complete(path)
        with netCDF4.Dataset(path) as dataset:
            samples, attrs = _good_samples(path, dataset), dataset.__dict__
    except (OSError, RuntimeError) as error:
        raise damaged(path, error) from error
    named = re.search(r"_MW_(.+)_FV\d", path.name) or re.match(
        r"(\S+) altimeter", str(attrs.get("title", ""))
    )
    samples["mission"] = np.empty(samples["time"].size, object)
    samples["mission"].fill(named[1] if named else "unknown")  # one string, which all share
    if "synthetic" in attrs:
        return samples, xr.Dataset(attrs={"synthetic": str(attrs["synthetic"])})
    return samples, xr.Dataset(attrs={"credit": IMOS_CREDIT})


def _good_samples(path: Path, dataset: netCDF4.Dataset) -> dict[str, np.ndarray]:
    height = next((name for name in _HEIGHTS if name in dataset.variables), _HEIGHTS[0])
    names = {
        "height": height,
        "flag": height.replace("CAL", "quality_control"),
        "time": "TIME",
        "lat": "LATITUDE",
        "lon": "LONGITUDE",
        "coast_distance": "DIST2COAST",
    }
    if absent := [name for name in names.values() if name not in dataset.variables]:
        raise _not_imos(path, f"lacks {', '.join(absent)}")
    if {dataset[name].shape for name in names.values()} != {(dataset["TIME"].size,)}:
        raise _not_imos(path, "does not hold one value of each variable at each time")
    if (units := getattr(dataset[height], "units", "m")) not in ("m", "metres", "meters"):
        raise _not_imos(path, f"has heights in {units!r}, not in metres")
    check_size(path, dataset["TIME"].size, MAX_RECORD_LENGTH)
    values = {
        key: np.ma.filled(dataset[name][:].astype(float), np.nan) for key, name in names.items()
    }
    good = np.isin(values.pop("flag"), _GOOD) & np.isfinite(list(values.values())).all(axis=0)
    good &= (values["height"] > 0) & (values["height"] < _HIGHEST) & (abs(values["lat"]) <= 90)
    values["lon"] = (values["lon"] + 180) % 360 - 180
    time = _times(path, values.pop("time")[good], getattr(dataset["TIME"], "units", ""))
    return {"time": time} | {key: array[good].astype(np.float32) for key, array in values.items()}


def _times(path: Path, counts: np.ndarray, units: str) -> np.ndarray:
    try:
        origin, later = np.asarray(netCDF4.num2date([0, 1], units, only_use_cftime_datetimes=False))
    except ValueError:
        raise _not_imos(path, f"has times in {units!r}") from None
    milliseconds = np.round(1000 * (later - origin).total_seconds() * counts)
    return np.datetime64(origin, "ms") + milliseconds.astype("timedelta64[ms]")


def _not_imos(path: Path, cause: str) -> WaveAtlasError:
    return WaveAtlasError(
        f"{path}: {cause}, so it is not one of IMOS's altimeter files. Name only those, which "
        "are called IMOS_SRS-Surface-Waves_MW_*.nc."
    )

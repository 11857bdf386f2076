"""The user's files: finding them, noticing that they changed, and recording what was read."""

import glob
import hashlib
import json
import os
import warnings
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from waveatlas.config.data import Waves
from waveatlas.errors import WaveAtlasError
from waveatlas.storage import checksum, write_text


def digest(*parts: Any) -> str:
    """A short name for some settings, which changes with any of them."""
    text = json.dumps(parts, default=_as_json)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _as_json(value: Any) -> Any:
    return value.model_dump(mode="json") if hasattr(value, "model_dump") else str(value)


def find(key: str, typed: str | list[str] | None, base: Path) -> list[Path]:
    """What the paths and globs of a config key match, starting from the config's folder."""
    found = []
    for entry in [typed] if isinstance(typed, str) else typed or []:
        path = Path(entry).expanduser()
        # `root_dir` keeps brackets in the name of the config's folder from acting as a pattern.
        pattern = glob.escape(str(path)) if (base / path).exists() else str(path)
        matches = sorted(glob.glob(pattern, root_dir=base, recursive=True))  # noqa: PTH207
        if not matches:
            raise WaveAtlasError(
                f"{key}: nothing matches {base / path}; check the path, which starts at the "
                "config file's folder unless it is absolute"
            )
        found += [base / match for match in matches]
    return list(dict.fromkeys(found))


def fingerprint(paths: Iterable[Path]) -> list[tuple[str, int, int, int]]:
    """Name, size and times of every file that reading these paths could open.

    A program can put back the time of modification, as `cp -p` does, but not that of change.
    """
    try:
        found = [(name, file.stat()) for path in paths for name, file in _files_in(path).items()]
    except OSError as error:
        raise WaveAtlasError(f"{error.filename}: cannot be read ({error.strerror})") from None
    return [(name, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for name, stat in found]


def _files_in(path: Path) -> dict[str, Path]:
    """A file itself, all of a Zarr store, or a folder's own files and stores, by name.

    No reader enters any other subfolder, and one of those may hold the run's own results.
    """
    if not path.is_dir():
        return {path.name: path}
    from waveatlas.sources.grids.files import file_format

    if file_format(path) == "zarr":
        walk = os.walk(path, followlinks=True)
        files = (Path(folder, name) for folder, _, names in walk for name in names)
        # Zarr 2 describes its arrays in hidden files, such as .zattrs. Others are the system's.
        read = (file for file in files if file.name[0] != "." or file.name.startswith(".z"))
        return dict(sorted((file.relative_to(path).as_posix(), file) for file in read))
    found = {}
    for entry in sorted(path.glob("[!.]*")):
        if not entry.is_dir():
            found[entry.name] = entry
        elif file_format(entry) == "zarr":
            found |= {f"{entry.name}/{name}": file for name, file in _files_in(entry).items()}
    return found


def write_checksums(files: dict[str, list[Path]], out: str | Path) -> None:
    """Record the files that were read, by their role."""
    records = [
        {"name": path.name, "role": role, **_size_and_checksum(path)}
        for role, paths in files.items()
        for path in paths
    ]
    write_text(json.dumps(records), out)


def _size_and_checksum(path: Path) -> dict[str, Any]:
    """A Zarr store's checksum is that of the list which `sha256sum` prints of its files."""
    if not path.is_dir():
        return {"size": path.stat().st_size, "sha256": checksum(path)}
    files = _files_in(path)
    listed = "".join(f"{checksum(file)}  {name}\n" for name, file in files.items())
    size = sum(file.stat().st_size for file in files.values())
    return {"size": size, "sha256": hashlib.sha256(listed.encode()).hexdigest()}


@dataclass(frozen=True)
class Survey:
    """What the headers of a wave grid tell: enough to share its years out among jobs."""

    years: list[tuple[int, list[str]]]  # each year with data, and the files that hold it
    values_per_year: int
    monthly: bool
    notices: list[str]


def survey_waves(waves: Waves, paths: list[Path], folder: Path, code: str) -> Survey:
    """Check the wave files. The answer is kept in `folder`, as every cluster job asks again."""
    kept = folder / f"survey-{digest(code, paths, waves, fingerprint(paths))}.json"
    if kept.exists():
        return Survey(**json.loads(kept.read_text()))
    with warnings.catch_warnings(record=True) as caught:
        found = _survey_demo(waves) if waves.source == "demo" else _survey(waves, paths)
    survey = Survey(*found, [str(warning.message) for warning in caught])
    for earlier in folder.glob("survey-*.json"):
        earlier.unlink(missing_ok=True)
    write_text(json.dumps(asdict(survey)), kept)
    return survey


def _survey(waves: Waves, paths: list[Path]) -> tuple[list[tuple[int, list[str]]], int, bool]:
    from waveatlas.sampling.calendars import is_monthly
    from waveatlas.sources.waves import files_by_year, open_year

    options: dict[str, Any] = waves.model_dump(include={"variable", "region"})
    years = files_by_year(paths, period=waves.period, **options)
    middle = sorted(years)[len(years) // 2]  # the first and last may be cut short
    sample = open_year(years[middle], middle, **options)
    held = [(year, list(map(str, files))) for year, files in years.items()]
    return held, sample.size, is_monthly(sample["time"].values)


def _survey_demo(waves: Waves) -> tuple[list[tuple[int, list[str]]], int, bool]:
    import numpy as np

    from waveatlas.sources.demo import WAVE_PERIOD
    from waveatlas.sources.grids.series import check_period

    check_period(np.arange(WAVE_PERIOD[0], WAVE_PERIOD[1] + 1), waves.period, "waves.period")
    first, last = waves.period or WAVE_PERIOD
    return [(year, [f"waves_{year}.nc"]) for year in range(first, last + 1)], 250_000, False

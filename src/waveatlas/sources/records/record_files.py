"""Which files make up a record."""

import os
from pathlib import Path

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.sources.grids.files import Paths, file_format, find_files
from waveatlas.sources.records.dates import time_role

# Left beside the data by an open Excel, by Windows and by the writers of Parquet.
_NOT_DATA = ("~$", "Thumbs.db", "desktop.ini", "_SUCCESS", "_metadata", "_common_metadata")


def find_record_files(paths: Paths) -> list[Path]:
    """The files that paths and patterns name. A folder stands for all the files in it."""
    entries: list[Path] = []
    for entry in [paths] if isinstance(paths, str | os.PathLike) else paths:
        path = Path(entry).expanduser()
        is_folder = path.is_dir() and file_format(path) is None
        entries += (_inside(path) if is_folder else []) or [path]
    files = find_files(entries)
    return [file for file in files if not file.name.startswith(_NOT_DATA)] or files


def _inside(folder: Path) -> list[Path]:
    """A folder's files, and those of its partitions, which are folders such as `year=2001`."""
    visible = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    partitions = [path for path in visible if "=" in path.name and path.is_dir()]
    names = [path.name for path in partitions]
    if len(names) > 1 and not all(time_role(name.partition("=")[0]) for name in names):
        raise WaveAtlasError(
            f"{folder}: is divided into {listing(names)}, which may be several records. "
            "Name the folders that make up one."
        )
    files = [path for path in visible if path.is_file()]
    return files + [file for partition in partitions for file in _inside(partition)]

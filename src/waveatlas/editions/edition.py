"""One edition of an atlas, opened from a results folder or an archive of any release."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr

from waveatlas.archive.crate import RESULTS_FOLDER
from waveatlas.archive.finished_run import read_json
from waveatlas.archive.verification import check_archive
from waveatlas.config import Config, load_config
from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline.result_paths import EDITION_FILES, edition_files
from waveatlas.scratch import scratch_folder
from waveatlas.sources.limits import unpack_zip
from waveatlas.storage import open_result


@dataclass(frozen=True)
class Edition:
    """A Dataset for each file. They are lazy."""

    files: list[Path]
    config: Config
    inputs: list[dict[str, Any]]
    environment: dict[str, Any]
    patterns: xr.Dataset
    weather_types: xr.Dataset
    pressure: xr.Dataset
    maxima: xr.Dataset
    atlas: xr.Dataset
    sites: xr.Dataset | None = None

    @property
    def label(self) -> str:
        """Such as "portugal (made 2021-03-01 by waveatlas 1.1.0)"."""
        attrs = self.atlas.attrs
        made = f"made {attrs['history'][:10]} by waveatlas {attrs['waveatlas_version']}"
        return f"{self.config.name} ({made})"


@contextmanager
def open_edition(path: Path) -> Iterator[Edition]:
    """An archive is checked first, and only its data files are unpacked, for as long as needed."""
    with ExitStack() as stack:
        folder = path
        if edition_files(path) == [path]:
            check_archive(path)
            scratch = stack.enter_context(scratch_folder())
            wanted = {f"{RESULTS_FOLDER}/{name}" for name in (*EDITION_FILES, "sites.nc")}
            unpack_zip(path, scratch, only=wanted)
            folder = scratch / RESULTS_FOLDER
        try:
            edition = _open_folder(folder, stack)
        except WaveAtlasError as error:
            raise WaveAtlasError(str(error).replace(str(folder), str(path))) from error
        yield edition


def _open_folder(folder: Path, stack: ExitStack) -> Edition:
    files = edition_files(folder)
    datasets = {
        file.stem: stack.enter_context(open_result(file)) for file in files if file.suffix == ".nc"
    }
    config = load_config(folder / "config.yaml")
    recorded = (folder / "config.yaml").read_text(encoding="utf-8")
    if strangers := [name for name in datasets if datasets[name].attrs.get("config") != recorded]:
        raise WaveAtlasError(
            f"{folder}: its config.yaml is not the config that made {strangers[0]}.nc; "
            "give an edition whose files all come from one run, unedited"
        )
    inputs = read_json(folder / "inputs.json", list)
    return Edition(files, config, inputs, read_json(folder / "environment.json", dict), **datasets)

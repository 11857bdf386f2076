"""The jobs of a run with `previous`."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from waveatlas.archive.finished_run import PREVIOUS_ARCHIVE, PREVIOUS_FILE
from waveatlas.circulation.grid_matching import same_grid
from waveatlas.config import Config
from waveatlas.config.keys import Patterns
from waveatlas.editions.changes import write_changes
from waveatlas.editions.edition import open_edition
from waveatlas.editions.shared_places import check_overlap, describe_places, shared_periods
from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline.input_files import write_checksums
from waveatlas.pipeline.results_folder import atomic_folder
from waveatlas.storage import open_result


def take_previous(
    edition: str, folder: str, inputs: str, *, patterns: Patterns, lattice: tuple[int, int]
) -> None:
    """Copy the files of an `edition` to `folder`, unaltered so that they keep their checksums."""
    with _as_previous(), open_edition(Path(edition)) as earlier, atomic_folder(folder) as scratch:
        _check_keys(earlier.config, patterns, lattice)
        copies = [shutil.copyfile(file, scratch / file.name) for file in earlier.files]
        archives = [Path(edition)] if Path(edition).is_file() else []
        write_checksums({PREVIOUS_ARCHIVE: archives, PREVIOUS_FILE: copies}, inputs)


def _check_keys(earlier: Config, patterns: Patterns, lattice: tuple[int, int]) -> None:
    """Refuse keys that ask for other patterns or another lattice than those to be inherited."""
    kept = {f"patterns.{key}": value for key, value in earlier.patterns}
    asked = {f"patterns.{key}": value for key, value in patterns}
    for key, size in zip(("rows", "columns"), lattice, strict=True):
        kept[f"weather_types.{key}"] = getattr(earlier.weather_types, key)
        asked[f"weather_types.{key}"] = size
    differing = [
        f"`{key}` {kept[key]}, not {asked[key]}" for key in kept if kept[key] != asked[key]
    ]
    if differing:
        raise WaveAtlasError(
            f"its patterns and lattice were made with {' and '.join(differing)}; give this config "
            "the earlier values, or remove `previous` to find new weather types"
        )


def check_comparable(previous: str, maxima: str, *, return_periods: Sequence[float]) -> None:
    """Stop a run whose waves lie on another grid. Stations may come and go."""
    with _as_previous(), open_edition(Path(previous)) as earlier, open_result(maxima) as new:
        old = earlier.maxima
        if "site" not in (*old.dims, *new.dims) and not same_grid(old, new):
            raise WaveAtlasError(
                f"its waves are on {describe_places(old)}, and this run's on "
                f"{describe_places(new)}; give `waves` the earlier source and `region`, or remove "
                "`previous`"
            )
        check_overlap(old, new)
        shared_periods(earlier.config.return_periods, return_periods)


def publish_changes(previous: str, *, changes: str, text: str, kept: str) -> None:
    """Compare the results in the working directory with `previous`, and keep that among them."""
    with atomic_folder(kept) as scratch:
        shutil.copytree(previous, scratch, dirs_exist_ok=True, copy_function=shutil.copyfile)
        write_changes(scratch, Path(), Path(changes), Path(text))


@contextmanager
def _as_previous() -> Iterator[None]:
    try:
        yield
    except WaveAtlasError as error:
        raise WaveAtlasError(f"previous: {error}") from error

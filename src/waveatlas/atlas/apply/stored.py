"""The parts of a finished atlas that new pressure is applied to."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path

import xarray as xr
import yaml

from waveatlas.crs import without_crs
from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.gridded.fits_dataset import interval_for
from waveatlas.extremes.specification import Interval
from waveatlas.storage import open_result
from waveatlas.variables import quantity_of

Parts = str | Path | Iterable[xr.Dataset] | Mapping[str, xr.Dataset]

# Each part, with a variable that tells it from the others.
_MARKS = {
    "patterns": "eof",
    "weather_types": "reference_vector",
    "fits": "covariance",
    "atlas": "anomaly",
}
FILES = tuple(f"{part}.nc" for part in _MARKS)


@dataclass(frozen=True)
class StoredAtlas:
    """`fits` and `atlas` stay on disk: their covariances and lattices can be very large."""

    patterns: xr.Dataset
    lattice: xr.Dataset
    fits: xr.Dataset
    atlas: xr.Dataset
    quantity: str  # empty unless the maxima were given too

    @property
    def fitted_pc(self) -> xr.DataArray:
        return self.patterns.pc.sel(time=slice(*self.atlas.anomaly.attrs["fitted_months"].split()))

    @cached_property
    def confidence(self) -> float:
        config = yaml.safe_load(self.atlas.attrs.get("config", "")) or {}
        return float(config.get("confidence", 0.95))

    @cached_property
    def interval(self) -> Interval:
        """The kind that the atlas's own levels have."""
        return interval_for(self.fits)


@contextmanager
def open_parts(results: Parts) -> Iterator[StoredAtlas]:
    with ExitStack() as files:
        if isinstance(results, str | PathLike):
            if missing := [name for name in FILES if not Path(results, name).is_file()]:
                raise WaveAtlasError(
                    f"{results}: lacks {', '.join(missing)}, so there is no atlas to apply; "
                    "give the folder of a finished `waveatlas run`"
                )
            paths = filter(Path.is_file, [Path(results, name) for name in (*FILES, "maxima.nc")])
            results = [files.enter_context(open_result(path)) for path in paths]
        if isinstance(results, Mapping):
            results = [results] if isinstance(results, xr.Dataset) else results.values()
        given = [without_crs(part) for part in results if isinstance(part, xr.Dataset)]
        found = {name: part for name, mark in _MARKS.items() for part in given if mark in part}
        if missing := [name for name in _MARKS if name not in found]:
            raise WaveAtlasError(
                f"results: lacks the {', '.join(missing)}; give (patterns, weather_types, fits, "
                "atlas), or the folder of a finished `waveatlas run`"
            )
        patterns, lattice, fits, atlas = found.values()
        fits = fits.assign(status=fits.status.compute())
        quantity = next((quantity_of(part) for part in given if "maximum" in part), "")
        yield StoredAtlas(
            patterns.compute(), lattice[["reference_vector"]].compute(), fits, atlas, quantity
        )

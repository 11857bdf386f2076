"""`Atlas` and `open_atlas`."""

import html
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np
import xarray as xr

from waveatlas.atlas.site_cells import FARTHEST_KM, select_sites, snap_sites
from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline.result_paths import RESULTS
from waveatlas.pipeline.results_folder import atomic_folder
from waveatlas.report.atlas_summary import findings
from waveatlas.report.results import Results, open_results
from waveatlas.report.text import printable
from waveatlas.scratch import scratch_folder
from waveatlas.storage import write_netcdf
from waveatlas.variables import Status

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PARTS = [field.name for field in fields(Results)]


class Atlas:
    """What `make_atlas` and `open_atlas` return. Print it to read its summary.

    Each result file is a Dataset of the same name: `atlas` (the levels and their anomalies),
    `fits`, `patterns`, `weather_types`, `maxima` and `pressure`; and `sites`, `calibration`,
    `design`, `indices` and `changes`, which are None if the atlas has none. `apply_atlas` takes it.

    Examples
    --------
    >>> import waveatlas
    >>> waves = waveatlas.sample_data("waves").sel(lat=slice(38, 40), lon=slice(-12, -10))
    >>> atlas = waveatlas.make_atlas(waves, waveatlas.sample_data("pressure"), rows=3, columns=3)
    >>> round(atlas.at(38.1, -10.2).distance.item())
    21
    >>> atlas.plot("annual_return_level").savefig("levels.png")
    """

    atlas: xr.Dataset
    fits: xr.Dataset
    patterns: xr.Dataset
    weather_types: xr.Dataset
    maxima: xr.Dataset
    pressure: xr.Dataset
    sites: xr.Dataset | None
    calibration: xr.Dataset | None
    design: xr.Dataset | None
    indices: xr.Dataset | None
    changes: xr.Dataset | None

    def __init__(self, results: Results, files: ExitStack | None = None) -> None:
        self._results, self._files = results, files or ExitStack()
        for name in _PARTS:
            setattr(self, name, getattr(results, name))

    def at(self, lat: float, lon: float, *, max_distance_km: float = FARTHEST_KM) -> xr.Dataset:
        """The variables of `atlas` at the nearest sea cell, its `status` and `distance` in km."""
        if not (abs(lat) <= 90 and abs(lon) <= 360):
            raise WaveAtlasError(
                f"lat {lat:g}, lon {lon:g} is not on the globe; latitude comes first"
            )
        sea = self.fits["status"] != Status.LAND
        snapped = snap_sites(sea, {"": {"lat": lat, "lon": lon}}, max_distance_km=np.inf)
        found = select_sites(self.atlas.assign(status=self.fits["status"]), snapped)
        found = found.isel(site=0).drop_vars("site")
        if found["distance"] > max_distance_km:
            raise WaveAtlasError(
                f"the nearest {self._results.cell} to lat {lat:g}, lon {lon:g} is "
                f"{found['distance']:.0f} km away. Check the position (west is negative), or raise "
                f"max_distance_km from {max_distance_km:g}."
            )
        return found.load()

    def plot(self, name: str = "overview") -> "Figure":
        """A matplotlib figure, by its name in `figures/`. An unknown name lists those there are.

        "annual_return_level" is that of the return period nearest to 50 years, and
        "annual_return_level_100yr" that of another.
        """
        from waveatlas.report.figures import named_figure

        return named_figure(self._results, name)

    def write(self, folder: str | Path) -> None:
        """Save the Datasets as NetCDF in a new folder, for `open_atlas`, `extract` and `apply`."""
        folder = Path(folder)
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise WaveAtlasError(f"{folder}: already holds something; give a new or empty folder")
        with atomic_folder(folder.resolve()) as scratch:
            for name in _PARTS:
                if (part := getattr(self._results, name)) is not None:
                    write_netcdf(part.drop_encoding(), scratch / f"{name}.nc")

    def close(self) -> None:
        """Let go of the files, as the end of a `with` block does."""
        self._files.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Iterator[xr.Dataset]:
        """The Datasets that `apply_atlas` needs."""
        return iter((self.patterns, self.weather_types, self.fits, self.atlas, self.maxima))

    def __repr__(self) -> str:
        return "\n".join(map(printable, self._lines()))

    def _repr_html_(self) -> str:
        title, *rest = map(html.escape, map(printable, self._lines()))
        text = "\n".join(rest)
        # The class keeps a notebook from taking a name with dollars in it for mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><b>{title}</b>'
            f'<pre style="white-space: pre-wrap">{text}</pre></div>'
        )

    def _lines(self) -> list[str]:
        results, notes = self._results, self._results.provenance
        method = "shrinkage" if results.shrinks else "a stepwise search"
        rows, columns = results.lattice
        lines = [f"Atlas: {results.name}"]
        lines += [f"SYNTHETIC DATA. {notes['synthetic']}"] if "synthetic" in notes else []
        lines.append(
            f"Extreme {results.quantity}, fitted by {method} to {results.sample}, with "
            f"{self.patterns.sizes['mode']} patterns and {rows} × {columns} weather types."
        )
        levels = self.atlas[results.leading("annual_return_level")]
        annual = "Annual" if self.calibration is None else "Calibrated annual"
        for period in results.return_periods if levels.count() else ():
            level = levels.sel(return_period=period).values
            span = f"{np.nanmin(level):.2f} to {np.nanmax(level):.2f} {results.units}"
            lines.append(f"{annual} {period:g}-year level: {span}.")
        held = ", ".join(f".{name}" for name in _PARTS if getattr(self, name) is not None)
        lines += [*findings(results), "", f"Datasets: {held}"]
        return [*lines, *notes.get("credit", "").splitlines()]


def open_atlas(folder: str | Path) -> Atlas:
    """Open the results of `waveatlas run`, or a ZIP from `waveatlas archive`, of any release.

    The Datasets are read only as far as they are used, so an atlas of any size opens at once.

    Examples
    --------
    >>> import waveatlas
    >>> waves = waveatlas.sample_data("waves").sel(lat=slice(38, 40), lon=slice(-12, -10))
    >>> pressure = waveatlas.sample_data("pressure")
    >>> waveatlas.make_atlas(waves, pressure, rows=3, columns=3, folds=0).write("results")
    >>> with waveatlas.open_atlas("results") as atlas:
    ...     atlas.atlas.annual_return_level.shape
    (1, 2, 2)
    """
    files = ExitStack()
    return Atlas(files.enter_context(open_folder_or_archive(Path(folder).expanduser())), files)


@contextmanager
def open_folder_or_archive(path: Path) -> Iterator[Results]:
    with ExitStack() as files:
        if path.is_file():
            path = _unpacked(path, files.enter_context(scratch_folder()))
        yield files.enter_context(open_results(path))


def _unpacked(archive: Path, scratch: Path) -> Path:
    from waveatlas.archive.crate import RESULTS_FOLDER
    from waveatlas.archive.verification import check_archive
    from waveatlas.sources.limits import unpack_zip

    if archive.name in RESULTS:
        raise WaveAtlasError(f"{archive}: is one file of an atlas; give its folder")
    check_archive(archive)
    unpack_zip(archive, scratch, only={f"{RESULTS_FOLDER}/{name}.nc" for name in _PARTS})
    return scratch / RESULTS_FOLDER

"""A finished results folder, opened for the figures, the tables and the page."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import MISSING, dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import yaml

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.grids.identify import is_of_the_sea
from waveatlas.storage import open_result
from waveatlas.variables import Status, provenance, quantity_of


@dataclass(frozen=True)
class Places:
    """What a map needs: the locations, and the `status` of each."""

    fits: xr.Dataset

    @property
    def is_stations(self) -> bool:
        """Whether locations lie along `site` instead of on a grid."""
        return "site" in self.fits.status.dims

    @cached_property
    def flagged(self) -> xr.DataArray:
        """Where there are data but no fit to trust."""
        return ~self.fits.status.isin([Status.OK, Status.LAND])

    @property
    def quantity(self) -> str:
        """What was fitted; empty if that is not known."""
        return str(self.fits.attrs.get("quantity", ""))

    @property
    def is_of_the_sea(self) -> bool:
        return not self.quantity or is_of_the_sea(self.quantity)

    @property
    def cell(self) -> str:
        """What a cell that has data is called."""
        return "sea cell" if self.is_of_the_sea else "cell"


@dataclass(frozen=True)
class Results(Places):
    """A Dataset for each file. They are lazy: select before taking `.values` of a large grid."""

    patterns: xr.Dataset
    weather_types: xr.Dataset
    atlas: xr.Dataset
    maxima: xr.Dataset
    pressure: xr.Dataset
    sites: xr.Dataset | None = None
    indices: xr.Dataset | None = None
    calibration: xr.Dataset | None = None
    design: xr.Dataset | None = None
    changes: xr.Dataset | None = None

    @cached_property
    def config(self) -> dict[str, Any]:
        return yaml.safe_load(self.atlas.attrs.get("config", "")) or {}

    @property
    def name(self) -> str:
        """The atlas's title: the user's own text."""
        return str(self.config.get("name", "atlas"))

    @cached_property
    def provenance(self) -> dict[str, str]:
        """The `credit` and, for synthetic data, the `synthetic` notice that every output shows."""
        return provenance(self.atlas, self.fits, self.patterns, self.maxima, self.indices)

    def leading(self, level: str) -> str:
        """The name of the return level that reports lead with: the calibrated one, if any."""
        return level if self.calibration is None else f"calibrated_{level}"

    @property
    def site_names(self) -> list[str]:
        return [] if self.sites is None else [str(name) for name in self.sites.site.values]

    @property
    def return_periods(self) -> list[float]:
        return [float(period) for period in self.atlas.return_period.values]

    @property
    def confidence(self) -> float:
        return float(self.config.get("confidence", 0.95))

    @property
    def lattice(self) -> tuple[int, int]:
        """Rows and columns."""
        return self.weather_types.sizes["row"], self.weather_types.sizes["col"]

    @property
    def shrinks(self) -> bool:
        """Whether the estimates are those of the shrinkage fit, and not of a search."""
        return self.fits.coefficient.attrs.get("method") == "shrinkage"

    @property
    def lattice_origin(self) -> str:
        """The method that trained it, or "inherited" from a previous edition."""
        if "trained_months" in self.weather_types.attrs:
            return "inherited"
        return str(self.weather_types.attrs.get("method", "sequential"))

    @property
    def has_cyclones(self) -> bool:
        """Whether they were fitted as a second kind of storm."""
        return "n_cyclones" in self.fits

    @property
    def sample(self) -> str:
        """What the fits rest on, such as "monthly maxima, 1989–2020"."""
        years = np.intersect1d(self.maxima.time.dt.year, self.patterns.time.dt.year)
        kind = "storm peaks" if "n_peaks" in self.fits else "monthly maxima"
        return f"{kind}, {years[0]}–{years[-1]}"

    @property
    def units(self) -> str:
        return str(self.atlas.annual_return_level.attrs["units"])

    @property
    def quantity(self) -> str:
        return quantity_of(self.maxima)


@contextmanager
def open_results(folder: str | Path) -> Iterator[Results]:
    """Open the NetCDF files of a run, and close them afterwards."""
    paths = {field.name: Path(folder, f"{field.name}.nc") for field in fields(Results)}
    required = (paths[field.name] for field in fields(Results) if field.default is MISSING)
    if missing := [path.name for path in required if not path.is_file()]:
        raise WaveAtlasError(
            f"{folder}: not a finished atlas, as it lacks {', '.join(missing)}; "
            "give the folder that `waveatlas run` wrote, or run it again to finish"
        )
    found = {name: path for name, path in paths.items() if path.is_file()}
    with ExitStack() as stack:
        yield Results(**{name: stack.enter_context(open_result(found[name])) for name in found})

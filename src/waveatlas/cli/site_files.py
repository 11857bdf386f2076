"""The files that `waveatlas fit` studies: one record's, or a grid's with a place in it."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.atlas.site_cells import FARTHEST_KM, nearest_cells
from waveatlas.cli.record_options import placed
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sources.grids.series import MissingVariableError
from waveatlas.sources.quantities import DIRECTIONS
from waveatlas.sources.records import read_record
from waveatlas.sources.records.columns import NoSuchVariableError
from waveatlas.sources.records.parts import NotARecordError
from waveatlas.sources.waves import open_waves

_STEPS_SAMPLED = 24  # to tell sea from land


class SiteFiles:
    """`record` is the variable that the options name. A grid's is that of the nearest sea cell."""

    def __init__(
        self, files: list[Path], options: dict[str, Any], lat: float | None, lon: float | None
    ) -> None:
        self.files, self.options = files, options
        self.cell: dict[str, float] | None = None
        try:
            self.record = placed(read_record(files, **options), lat, lon)
        except NotARecordError:
            if lat is None and lon is None:
                raise
            self.record = self._from_grid(placed(xr.Dataset(), lat, lon))

    def also(self, variable: str, flag: str) -> xr.DataArray:
        """Another variable at the same place, which `flag` names."""
        try:
            return self._read(variable)
        except WaveAtlasError as error:
            raise WaveAtlasError(str(error).replace("--variable", flag)) from error

    def if_held(self, *variables: str) -> xr.DataArray | None:
        """The first of them that the files have."""
        for variable in variables:
            try:
                return self._read(variable)
            except (NoSuchVariableError, MissingVariableError):
                continue
        return None

    def _read(self, variable: str) -> xr.DataArray:
        if self.cell is None:
            layout: dict[str, Any] = self.options | {"variable": variable, "units": None}
            return read_record(self.files, **layout)
        quantity, _, name = variable.rpartition("=")
        field = open_waves(self.files, variable=name)
        if quantity and field.name not in [one.name for one in DIRECTIONS]:
            raise WaveAtlasError(
                f"{self.files[0]}: {name!r} does not say that it is a direction. Give it CF's "
                "standard name, such as sea_surface_wave_from_direction."
            )
        return _at(field, self.cell)

    def _from_grid(self, place: xr.Dataset) -> xr.DataArray:
        if unused := self.options.keys() - {"variable"}:
            raise WaveAtlasError(
                f"{self.files[0]}: is a grid, which is read as its attributes say; leave out "
                f"--{unused.pop().replace('_', '-')}"
            )
        field = open_waves(self.files, variable=self.options.get("variable"))
        # Spread by the golden ratio, so that they never all fall in the season of ice.
        steps = np.arange(1, _STEPS_SAMPLED + 1) * 0.618034 % 1 * field.sizes["time"]
        sea = field.isel(time=np.unique(steps.astype(int))).notnull().any("time").compute()
        (lat,), (lon,), (distance,) = nearest_cells(
            sea, [place["lat"].item()], [place["lon"].item()]
        )
        where = (
            f"the nearest cell with data, at lat {lat:g}, lon {lon:g}, is {distance:.1f} km away"
        )
        if distance > FARTHEST_KM:
            raise WaveAtlasError(
                f"{self.files[0]}: {where}. Check --lat and --lon (west is negative)."
            )
        if distance >= 0.5:
            warn(f"The study is of a grid's cell: {where}.")
        self.cell = {"lat": lat, "lon": lon}
        return _at(field, self.cell).assign_coords(distance=distance)


def _at(field: xr.DataArray, cell: dict[str, float]) -> xr.DataArray:
    is_there = (field["lat"] == cell["lat"]) & (field["lon"] == cell["lon"])
    if not is_there.any():
        raise WaveAtlasError(f"the {field.name} is not on the grid of the heights; regrid it")
    return field.isel(is_there.compute().argmax(...)).compute()

"""Pairing buoys and satellites with the raw waves, and estimating the factor from the pairs."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.calibration.calibrate import join_pairs
from waveatlas.calibration.cells import nearest_cell
from waveatlas.calibration.estimation import estimate_factor
from waveatlas.calibration.pairing import pair_buoys
from waveatlas.calibration.passes import pair_passes
from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline.analysis.joined_maxima import sea_mask
from waveatlas.pipeline.input_files import write_checksums
from waveatlas.pipeline.reading.reduction import credited, raw_files
from waveatlas.sources.altimeter import read_altimeter
from waveatlas.sources.grids.files import find_files
from waveatlas.sources.records.record_files import find_record_files
from waveatlas.sources.records.stations import read_station
from waveatlas.sources.waves import open_year
from waveatlas.storage import load_result, write_netcdf
from waveatlas.variables import provenance

Keys = dict[str, Any]


def write_pairs(
    maxima: str,
    out: Any,
    *,
    buoys: dict[str, Keys],
    waves: Keys,
    duration_hours: float | None,
    max_distance_km: float | None,
    altimeter: Keys | None = None,
) -> None:
    """Write each buoy and pass beside its cell to `out.pairs`, and their files to `out.inputs`.

    `waves` has their `source`, the `options` for reading them, and either the raw files of their
    `years` or their `stations`.
    """
    sea = sea_mask(maxima)
    model = _Stations(**waves) if "stations" in waves else _Grid(**waves)
    records = {
        name: _read(name, kind="Buoy", **{"variable": model.quantity, **keys})
        for name, keys in buoys.items()
    }
    cells = {name: nearest_cell(sea, name, buoy, max_distance_km) for name, buoy in records.items()}
    at_buoys = pair_buoys(model.at(cells, records), records, duration_hours) if buoys else None
    at_passes, tracks = None, []
    if altimeter:
        tracks = find_files(raw_files(altimeter["paths"], altimeter["source"]))
        samples = read_altimeter(tracks)
        years = np.unique(samples["time"].dt.year)
        first, last = altimeter["period"] or years[[0, -1]]
        stretches = model.everywhere(years[(first <= years) & (years <= last)])
        at_passes = pair_passes(stretches, sea, samples, max_distance_km)
    pairs = join_pairs(at_buoys, at_passes, duration_hours)
    for variable in pairs.data_vars.values():
        if "time" in variable.dims:
            variable.encoding = {"zlib": True, "complevel": 1}  # buoys cover different years
    files = [raw_files(keys["paths"], keys["source"]) for keys in buoys.values()]
    read = [file for paths in files for file in find_record_files(paths)]
    write_checksums({"buoy": read, "altimeter": tracks}, out.inputs)
    write_netcdf(pairs, out.pairs)


def write_calibration(pairs: str, out: str, *, warn_beyond_km: float, **options: Any) -> None:
    calibration = estimate_factor(load_result(pairs), **options)
    write_netcdf(calibration.assign_attrs(warn_beyond_km=warn_beyond_km), out)


def _read(name: str, *, source: str, paths: Sequence[str], **keys: Any) -> xr.DataArray:
    return credited(read_station(name, raw_files(paths, source), **keys), paths, source)


class _Grid:
    def __init__(self, source: str, options: Keys, years: dict[int, list[str]]) -> None:
        self.source, self.options, self.years = source, options, years
        self.quantity = str(self._open(min(years)).name)

    def _open(self, year: int) -> xr.DataArray:
        raw = self.years[year]
        waves = open_year(raw_files(raw, self.source), year, **self.options)
        return credited(waves, raw, self.source)

    def at(self, cells: dict[str, Any], buoys: dict[str, xr.DataArray]) -> dict[str, xr.DataArray]:
        """The series of each buoy's cell. Only the years that some buoy has are read, each once."""
        observed = {name: np.unique(buoy["time"].dt.year) for name, buoy in buoys.items()}
        for name, years in observed.items():
            if not self.years.keys() & set(years):
                raise WaveAtlasError(
                    f"Buoy {name!r}: no overlap with the waves: it covers {years[0]} to "
                    f"{years[-1]}, and they {min(self.years)} to {max(self.years)}. Widen "
                    "waves.period, or leave the buoy out."
                )
        indices = {
            dim: xr.Variable("buoy", [cell[dim] for cell in cells.values()])
            for dim in next(iter(cells.values()))
        }
        parts = [
            self._open(year).isel(indices).compute(scheduler="synchronous")
            for year in sorted(self.years.keys() & set(np.concatenate([*observed.values()])))
        ]
        joined = xr.concat(parts, "time", coords="minimal", compat="override")
        return {name: joined.isel(buoy=index) for index, name in enumerate(cells)}

    def everywhere(self, years: np.ndarray) -> Iterator[xr.DataArray]:
        """The whole grid, in each of these years that it has."""
        return map(self._open, sorted(self.years.keys() & set(years.tolist())))


class _Stations:
    def __init__(self, source: str, options: Keys, stations: dict[str, Keys]) -> None:
        self.source, self.options, self.stations = source, options, stations
        self.quantity = str(self._open(0).name)

    def _open(self, index: int) -> xr.DataArray:
        name, keys = list(self.stations.items())[index]
        return _read(name, source=self.source, **self.options | keys)

    def at(self, cells: dict[str, Any], buoys: dict[str, xr.DataArray]) -> dict[str, xr.DataArray]:
        return {name: self._open(cell["site"]) for name, cell in cells.items()}

    def everywhere(self, years: np.ndarray) -> Iterator[xr.DataArray]:
        each = [self._open(index).reset_coords(drop=True) for index in range(len(self.stations))]
        joined = xr.concat(each, "site", join="outer").assign_attrs(provenance(*each))
        wanted = np.isin(joined["time"].dt.year, years)
        if wanted.any():
            yield joined.isel(time=wanted)

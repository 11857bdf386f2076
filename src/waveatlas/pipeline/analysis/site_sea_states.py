"""The whole series of height, direction, period and wind at each site, as `sea_states.nc`.

Stations sample on their own clocks, so the sites follow each other along one dimension, `report`:
CF's contiguous ragged array.
"""

import re
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.atlas.site_cells import select_sites, snap_sites
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.pipeline.analysis.joined_maxima import sea_mask
from waveatlas.pipeline.reading.reduction import credited, raw_files
from waveatlas.sources.download.site_downloads import SiteDownloads
from waveatlas.sources.grids.files import opened_once
from waveatlas.sources.records.stations import read_station
from waveatlas.sources.waves import open_year
from waveatlas.storage import open_result, write_netcdf
from waveatlas.variables import VARIABLES, provenance

Keys = dict[str, Any]
_REMEDY = re.compile(r" Name the (?:right one|one to read) with .*")  # the record's own key


def write_sea_states(
    maxima: str,
    out: str,
    *,
    source: str,
    options: Keys,
    quantities: dict[str, str],
    stations: dict[str, Keys] | None = None,
    years: dict[int, list[str]] | None = None,
    downloads: SiteDownloads | None = None,
    sites: dict[str, Keys] | None = None,
    max_distance_km: float = np.inf,
) -> None:
    """Read `stations`; or the cells of `sites`, from the raw files of `years` or `downloads`."""
    if stations:
        series = {
            name: _at_station(name, source, options | keys, quantities)
            for name, keys in stations.items()
        }
    else:
        wanted = sites or {}
        snapped = snap_sites(sea_mask(maxima), wanted, max_distance_km=max_distance_km)
        if downloads:
            fetched = downloads.fetch(snapped)
            arrays = {
                role: fetched[name].assign_attrs(provenance(fetched))
                for role, name in quantities.items()
            }
        else:
            arrays = _at_cells(years or {}, options, quantities, snapped)
        series = {
            name: {role: array.sel(site=name) for role, array in arrays.items()} for name in wanted
        }
    write_netcdf(_ragged(series), out)


def read_sea_states(path: str | Path, site: str) -> dict[str, xr.DataArray]:
    """The series that a site has, by their arguments of `study_site`."""
    with open_result(path) as stored:
        ends = np.append(0, stored["report_count"].values.cumsum())
        index = stored["site"].values.tolist().index(site)
        own = stored.drop_dims("site").isel(report=slice(*ends[index : index + 2])).load()
    own = own.swap_dims(report="time").drop_encoding()
    return {
        values.attrs["role"]: values.assign_attrs(provenance(own)).dropna("time")
        for values in own.data_vars.values()
        if values.notnull().any()
    }


@opened_once()
def _at_cells(
    years: dict[int, list[str]], options: Keys, quantities: dict[str, str], snapped: xr.Dataset
) -> dict[str, xr.DataArray]:
    parts: dict[str, list[xr.DataArray]] = {role: [] for role in quantities}
    for (year, files), (role, name) in product(years.items(), quantities.items()):
        reading: Keys = options | {"variable": name}
        try:
            field = open_year(files, year, **reading)
        except WaveAtlasError as error:
            raise WaveAtlasError(
                f"study: {_REMEDY.sub('', str(error))} Add it to the files of waves.path, or "
                "remove the key of `study` that asks for it"
            ) from error
        at_sites = select_sites(field.to_dataset(), snapped)[field.name]
        parts[role].append(at_sites.compute(scheduler="synchronous"))
    return {
        role: xr.concat(each, "time", coords="minimal", compat="override")
        for role, each in parts.items()
    }


def _at_station(
    name: str, source: str, keys: Keys, quantities: dict[str, str]
) -> dict[str, xr.DataArray]:
    """A station that lacks a quantity stops no other."""
    raw, series = keys["paths"], {}
    keys = keys | {"paths": raw_files(raw, source)}
    for role, variable in quantities.items():
        own: Keys = {} if role == "original" else {"variable": variable, "units": None}
        try:
            series[role] = credited(read_station(name, **keys | own), raw, source)
        except WaveAtlasError as error:
            warn(f"{_REMEDY.sub('', str(error))} Its study goes without the {role}.")
    return series


def _ragged(series: dict[str, dict[str, xr.DataArray]]) -> xr.Dataset:
    firsts = {role: array for site in series.values() for role, array in site.items()}
    tables = []
    for site in series.values():
        bare = {role: array.reset_coords(drop=True).astype("f4") for role, array in site.items()}
        table = xr.Dataset(bare)
        tables.append(table.assign(dict.fromkeys(firsts - bare.keys(), np.nan * table["original"])))
    joined = xr.concat(tables, "time")
    packed = {"zlib": True, "complevel": 1}
    variables = {
        first.name: xr.Variable(
            "report",
            joined[role].values,
            {key: first.attrs.get(key, "") for key in ("long_name", "units")} | {"role": role},
            packed,
        )
        for role, first in firsts.items()
    }
    counts = np.array([table.sizes["time"] for table in tables], np.int32)
    about = VARIABLES["report_count"].attributes() | {"sample_dimension": "report"}
    return xr.Dataset(
        variables | {"report_count": xr.Variable("site", counts, about)},
        {
            "time": xr.Variable("report", joined["time"].values, {"standard_name": "time"}, packed),
            "site": xr.Variable("site", np.array(list(series)), VARIABLES["site"].attributes()),
        },
        provenance(*(array for site in series.values() for array in site.values())),
    )

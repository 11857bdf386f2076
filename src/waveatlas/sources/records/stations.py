"""Several stations' records side by side on a `site` dimension."""

import logging
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, held_notices, listing, warn
from waveatlas.sampling.calendars import is_monthly
from waveatlas.sampling.maxima import daily_maxima
from waveatlas.sources.grids.files import Paths
from waveatlas.sources.records.record import read_record
from waveatlas.sources.records.record_files import find_record_files

log = logging.getLogger(__name__)


def read_stations(
    stations: Mapping[str, Mapping[str, Any]],
    *,
    variable: str | None = None,
    period: tuple[int, int] | None = None,
) -> xr.Dataset:
    """Daily `maximum` and `coverage` on `(time, site)`.

    Each station maps its name to `paths`, `lat`, `lon` and any options of `read_record`.
    """
    return join_stations(
        [
            reduce_station(name, **{"variable": variable, "period": period, **station})
            for name, station in stations.items()
        ]
    )


def read_station(
    name: str,
    paths: Paths,
    *,
    kind: str = "Station",
    lat: float | None = None,
    lon: float | None = None,
    period: tuple[int, int] | None = None,
    **options: Any,
) -> xr.DataArray:
    """The record that a config names, with its `lat` and `lon`. Errors name the config's keys."""
    try:
        with held_notices() as notices:
            record = read_record(paths, **options)
    except WaveAtlasError as error:
        # In a config, what the command line calls --date-order is the key date_order.
        message = re.sub(r"(?<= )--([a-z-]+)", _as_key, str(error))
        raise WaveAtlasError(f"{kind} {name!r}: {message}") from error
    folders = {f"{file.parent}{os.sep}" for file in find_record_files(paths) if file.is_absolute()}
    for notice in notices:
        # A run's summary is published, and must not tell where this machine keeps its files.
        for folder in sorted(folders, key=len, reverse=True):
            notice = notice.replace(folder, "")
        warn(f"{kind} {name!r}: {notice}")
    for conversion in record.attrs.get("conversions", "").splitlines():
        log.info("%s: %s", name, conversion)
    if lat is None or lon is None:
        if "lat" not in record.coords:
            raise WaveAtlasError(
                f"{kind} {name!r}: its files do not say where it is. Give its lat and lon."
            )
        lat, lon = float(record["lat"]), float(record["lon"])
    if period:
        years = record["time"].dt.year.values
        record = record[(years >= period[0]) & (years <= period[1])]
        if not record.size:
            raise WaveAtlasError(
                f"{kind} {name!r}: its record, {years[0]} to {years[-1]}, lies outside the "
                f"period {period[0]} to {period[1]}. Change the period or remove the "
                f"{kind.lower()}."
            )
    lon = lon if -180 <= lon < 180 else (lon + 180) % 360 - 180
    return record.reset_coords(drop=True).assign_coords(lat=lat, lon=lon)


def reduce_station(name: str, paths: Paths, **keys: Any) -> xr.Dataset:
    """One station's daily maxima, on a `site` dimension of length one.

    Stations are reduced before they are joined, since each samples on its own clock.
    """
    record = read_station(name, paths, **keys)
    daily = daily_maxima(record.reset_coords(drop=True))[["maximum", "coverage"]]
    daily = daily.expand_dims(site=[name], axis=1)
    daily["site"].attrs = {"long_name": "station"}
    lat, lon = record["lat"].item(), record["lon"].item()
    return daily.assign_coords(
        lat=("site", [lat], {"standard_name": "latitude", "units": "degrees_north"}),
        lon=("site", [lon], {"standard_name": "longitude", "units": "degrees_east"}),
    )


def _as_key(flag: re.Match[str]) -> str:
    return f"`{flag[1].replace('-', '_').replace('time_column', 'time_columns')}`"


def join_stations(stations: Sequence[xr.Dataset]) -> xr.Dataset:
    """Put reduced stations on one axis of days. Days outside a record have no coverage."""
    units = sorted({station["maximum"].attrs.get("units", "") for station in stations})
    if len(units) != 1:
        raise WaveAtlasError(
            f"The stations must share one unit, but have {listing(units)}. "
            "Set each one's `variable` and `units`."
        )
    time = np.unique(np.concatenate([station["time"].values for station in stations]))
    days = np.arange(time[0], time[-1] + np.timedelta64(1, "D"), np.timedelta64(1, "D"))
    if all(is_monthly(station["time"].values) for station in stations):
        days = time
    elif monthly := [s["site"].item() for s in stations if is_monthly(s["time"].values)]:
        raise WaveAtlasError(
            f"{listing(monthly)} have one value a month and the other stations have more. "
            "Give all as monthly maxima, or all as records."
        )
    joined = xr.concat(
        [station.reindex(time=days, fill_value={"coverage": 0}) for station in stations],
        "site",
        combine_attrs="drop_conflicts",
    )
    for key in ("credit", "synthetic"):
        texts = [{**s["maximum"].attrs, **s.attrs}.get(key, "") for s in stations]
        if lines := dict.fromkeys(line for text in texts for line in text.splitlines()):
            joined.attrs[key] = joined["maximum"].attrs[key] = "\n".join(lines)
    return joined

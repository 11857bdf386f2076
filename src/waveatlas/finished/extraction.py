"""The annual levels at a table of points, as CSV or GeoJSON."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from waveatlas.atlas.site_cells import select_sites, snap_sites
from waveatlas.errors import WaveAtlasError, listing, warn
from waveatlas.report import calibration_text
from waveatlas.report.page.place_cautions import cautions
from waveatlas.report.page.places import whole_atlas
from waveatlas.report.plain_types import plain
from waveatlas.report.results import Results
from waveatlas.storage import write_csv, write_text
from waveatlas.variables import Status

SUFFIXES = (".csv", ".geojson", ".json")
TOO_FAR = "too_far"

_ENDS = ("", "_lower", "_upper")


def levels_at(results: Results, points: pd.DataFrame, max_distance_km: float) -> pd.DataFrame:
    """A row for each point and return period, indexed by the point. One too far has no levels."""
    wanted = {
        str(row): {"lat": lat, "lon": lon}
        for row, (lat, lon) in enumerate(points[["lat", "lon"]].to_numpy())
    }
    snapped = snap_sites(results.fits["status"] != Status.LAND, wanted, max_distance_km=np.inf)
    whole = whole_atlas(results)
    small = [
        name
        for name in whole.data_vars
        if not {"row", "term", "seasonal_term", "draw", "time"} & {*whole[name].dims}
    ]
    cells = select_sites(whole[small].load(), snapped)
    is_near = cells["distance"].values <= max_distance_km
    applying = {clause: where.values for clause, where in cautions(cells).items()}
    about = points.assign(
        cell_lat=cells["lat"].values,
        cell_lon=_wrapped(cells["lon"].values),
        distance_km=cells["distance"].values.round(2),
        status=np.where(
            is_near, [Status(code).name.lower() for code in cells["status"].values], TOO_FAR
        ),
    )
    notes = [
        " ".join(f"Here {clause}." for clause, where in applying.items() if where[row] and near)
        for row, near in enumerate(is_near)
    ]
    constants = {
        "confidence": results.confidence,
        "units": results.units,
        "variable": results.quantity,
    }
    constants |= {"synthetic": True} if "synthetic" in results.provenance else {}
    parts = []
    for period in results.return_periods:
        levels = {
            name: np.where(is_near, _shortest(cells[name].sel(return_period=period).values), np.nan)
            for name in _level_names(results)
        }
        parts.append(about.assign(return_period=period, **levels, **constants, cautions=notes))
    _warn_of(results, about, max_distance_km)
    return pd.concat(parts).sort_index(kind="stable")


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise WaveAtlasError(f"{path}: give a name that ends in .csv or .geojson")


def write_levels(table: pd.DataFrame, results: Results, path: Path) -> None:
    if path.suffix.lower() == ".csv":
        credit = " ".join(results.provenance.get("credit", "").splitlines())
        write_csv(table.assign(credit=credit) if credit else table, path, digits=10)
        return
    names = _level_names(results)
    features = [_feature(rows, names) for _, rows in table.groupby(level=0)]
    collection = {"type": "FeatureCollection", **results.provenance, "features": features}
    write_text(
        json.dumps(plain(collection), indent=1, ensure_ascii=False, allow_nan=False) + "\n", path
    )


def _feature(rows: pd.DataFrame, levels: list[str]) -> dict[str, Any]:
    """A GIS wants one row for a place, so each return period has properties of its own."""
    properties = rows.drop(columns=["return_period", *levels]).iloc[0].to_dict()
    for row in rows.to_dict("records"):
        properties |= {f"{name}_{row['return_period']:g}yr": row[name] for name in levels}
    position = [float(_wrapped(properties["lon"])), properties["lat"]]
    geometry = {"type": "Point", "coordinates": position}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _level_names(results: Results) -> list[str]:
    levels = dict.fromkeys([results.leading("annual_return_level"), "annual_return_level"])
    return [level + end for level in levels for end in _ENDS]


def _shortest(values: np.ndarray) -> list[float]:
    """Without the noise that single precision leaves in the last digits."""
    return [float(f"{value:.6g}") for value in values]


def _wrapped(lon: np.ndarray) -> np.ndarray:
    return np.where(abs(lon) > 180, np.round((lon + 180) % 360 - 180, 8), lon)


def _warn_of(results: Results, points: pd.DataFrame, max_distance_km: float) -> None:
    if far := list(points.loc[points["status"] == TOO_FAR, "name"]):
        warn(
            f"{listing(far, 10)}: no levels, as the nearest {results.cell} is over "
            f"{max_distance_km:g} km away. Check the positions (west is negative), or raise "
            "--max-distance."
        )
    if flagged := list(points.loc[~points["status"].isin(["ok", TOO_FAR]), "name"]):
        warn(f"{listing(flagged, 10)}: no levels, as the fit there is flagged; see `status`.")
    if calibration_text.is_lacking(results):
        warn(calibration_text.UNCALIBRATED)

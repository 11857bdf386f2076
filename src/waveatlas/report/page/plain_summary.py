"""The plain-language summary, worked out from the results."""

from typing import Any
from urllib.parse import urlencode

import numpy as np
import xarray as xr

from waveatlas.report import calibration_text, change_text, cyclone_text
from waveatlas.report.figures import wording
from waveatlas.report.page.place_cautions import cautions
from waveatlas.report.page.places import VISIBLE, PagePlaces, whole_atlas
from waveatlas.report.results import Results
from waveatlas.report.text import percent, position, signed
from waveatlas.sampling.calendars import MONTH_NAMES
from waveatlas.variables import Status

MAX_SITES = 50  # that are summarised in words; the map and menu hold the others

_LISTED = 3  # weather types in each direction


def summarise(results: Results, places: PagePlaces) -> dict[str, Any]:
    """What the template says. `sites` has a list for each return period."""
    status = results.fits.status.values
    fitted = (status == Status.OK).sum()
    total = status.size if results.is_stations else int((status != Status.LAND).sum())
    named = {name: places.site(index) for index, name in enumerate(places.names[:MAX_SITES])}
    notes = {name: _cautions(results, site) for name, site in named.items()}
    return {
        "coverage": f"{fitted:,} of {wording.locations(results, total)} fitted",
        "pressure_years": wording.years(results.weather_types),
        "thinning": _thinning(results, places, total),
        "flags": _flags(results),
        "cyclones": cyclone_text.sentences(results),
        "cyclone_warnings": cyclone_text.warnings(results),
        "uncalibrated": calibration_text.UNCALIBRATED
        if calibration_text.is_lacking(results)
        else "",
        "calibration": None if results.calibration is None else _calibration(results.calibration),
        "changes": None if results.changes is None else _changes(results.changes),
        "sites": [
            [
                _site(results, name, site.sel(return_period=period)) | {"cautions": notes[name]}
                for name, site in named.items()
            ]
            for period in results.return_periods
        ],
        "sites_left_out": len(places.names) - len(named),
    }


def describe_weather(types: xr.Dataset) -> list[str]:
    """Each weather type by its strongest departure from the usual pressure."""
    descriptions = []
    for row, col in np.ndindex(types.sizes["row"], types.sizes["col"]):
        field = types.pressure_anomaly.isel(row=row, col=col).transpose("lat", "lon").load()
        if np.isnan(field.values).all():
            descriptions.append("no month falls in this type")
            continue
        centre = field[np.unravel_index(np.nanargmax(abs(field.values)), field.shape)]
        side = "above" if centre.item() > 0 else "below"
        where = position(centre.to_dataset())
        descriptions.append(f"pressure {abs(centre.item()):.0f} hPa {side} normal near {where}")
    return descriptions


def _thinning(results: Results, places: PagePlaces, total: int) -> str:
    if places.stride == 1:
        return ""
    if results.is_stations:
        kept = f"one station in {places.stride} ({len(places.names):,} of {total:,})"
    else:
        kept = (
            f"one row and one column in {places.stride} ({places.cell_count:,} of {total:,} "
            f"{results.cell}s), each drawn larger than it is"
        )
    return (
        f"To stay small, this page holds {kept}. Nothing is averaged, so the highest values and "
        "some flags may lie between those shown. atlas.nc has them all."
    )


def _calibration(found: xr.Dataset) -> dict[str, Any]:
    return {
        "sentences": calibration_text.sentences(found),
        "rows": calibration_text.buoy_rows(found),
    }


def _changes(changes: xr.Dataset) -> dict[str, Any]:
    return {
        "headlines": change_text.headlines(changes),
        "sections": change_text.sections(changes),
        "layer": f"{change_text.level_names(changes)[0]}_change",
    }


def _flags(results: Results) -> list[str]:
    """What was flagged in the whole atlas, however the page is thinned."""
    whole = whole_atlas(results)
    counted = results.is_stations | (whole.status != Status.LAND)  # a grid's land is no failure
    counts = {clause: int((where & counted).sum()) for clause, where in cautions(whole).items()}
    flags = [
        f"At {wording.locations(results, count)} {clause}."
        for clause, count in counts.items()
        if count
    ]
    return flags or ["Nothing was flagged."]


def _site(results: Results, name: str, site: xr.Dataset) -> dict[str, Any]:
    view = {"site": name, "period": f"{site.return_period.item():.15g}"}
    heading = {"name": name, "position": position(site), "link": f"#{urlencode(view)}"}
    if site.status != Status.OK:
        return heading | {"levels": "", "raising": [], "lowering": []}

    anomaly, effect = site.anomaly.values.ravel(), site.circulation_effect.values.ravel()

    def strongest(sign: int) -> list[dict[str, Any]]:
        # The effect gives the direction: the anomaly also holds the gap between two models.
        moved = np.flatnonzero(sign * effect >= VISIBLE)
        return [
            {
                "weather_type": int(node),
                "anomaly": signed(anomaly[node], results.units),
                "effect": signed(effect[node], results.units),
                "significant": bool(site.significant.values.flat[node]),
                "link": f"#{urlencode(view | {'layer': 'anomaly', 'type': node})}",
            }
            for node in moved[np.argsort(-sign * anomaly[moved], kind="stable")][:_LISTED]
        ]

    text = {"levels": _levels(results, site), "circulation": _circulation(results, site)}
    return heading | text | {"raising": strongest(+1), "lowering": strongest(-1)}


def _levels(results: Results, site: xr.Dataset) -> str:
    annual = results.leading("annual_return_level")
    level, lower, upper = (site[annual + end].item() for end in ("", "_lower", "_upper"))
    units, monthly = results.units, site[results.leading("monthly_return_level")].values
    the = "The" if results.calibration is None else "The calibrated"
    high, low = np.nanargmax(monthly), np.nanargmin(monthly)
    seasons = (
        f"{the} monthly level is highest in {MONTH_NAMES[high]} ({monthly[high]:.2f} {units}) and "
        f"lowest in {MONTH_NAMES[low]} ({monthly[low]:.2f} {units})."
        if monthly[high] - monthly[low] >= VISIBLE
        else f"{the} monthly level is {monthly[high]:.2f} {units}, whatever the season."
    )
    beside = ""
    if results.calibration is not None:
        beside = f"; raw, {site.annual_return_level.item():.2f} {units}"
    elif "shrinkage_annual_return_level" in site:
        beside = f"; by shrinkage, {site.shrinkage_annual_return_level.item():.2f} {units}"
    return (
        f"{the} annual {site.return_period.item():g}-year level is "
        f"{level:.2f} {units} ({percent(results.confidence)} interval "
        f"{lower:.2f} to {upper:.2f} {units}){beside}. {seasons}"
    )


def _circulation(results: Results, site: xr.Dataset) -> str:
    if not (abs(site.circulation_effect) >= VISIBLE).any():
        return "In the fitted model, no weather type raises or lowers extremes here."
    tested, level = int(site.p_value.count()), results.atlas.significant.attrs["level"]
    text = (
        f"The effect of {int(site.significant.sum())} of {tested} weather types is significant at "
        f"{percent(level)}; chance alone would mark about {round(level * tested)}. Over all "
        f"months the anomaly averages {signed(site.anomaly_mean.item(), results.units)}."
    )
    if "anomaly_seed_spread" in site and (spread := site.anomaly_seed_spread.item()) >= VISIBLE:
        other = wording.OTHER_LATTICES[results.lattice_origin]
        text += f" {other} moves anomalies by about {spread:.2f} {results.units}."
    return text


def _cautions(results: Results, site: xr.Dataset) -> list[str]:
    found = [f"Here {clause}." for clause, applies in cautions(site).items() if applies]
    if "distance" in site and (distance := site.distance.item()) >= 0.5:
        found.append(f"Values are those of the nearest {results.cell}, {distance:.1f} km away.")
    return found

"""The plain-language summary, worked out from the results."""

from dataclasses import dataclass
from urllib.parse import urlencode

import numpy as np
import xarray as xr

from waveatlas.extremes.status import Status
from waveatlas.report.figures import wording
from waveatlas.report.page.places import Places
from waveatlas.report.results import Results, interval

MAX_SITES = 50  # that are summarised in words; the map and menu hold the others

STATUS_MEANINGS = {
    Status.LAND: "nothing was observed there",
    Status.TOO_FEW_DATA: "the record is too short to fit",
    Status.NOT_CONVERGED: "the search for the best fit did not settle",
    Status.SHAPE_AT_BOUND: "the data ask for a tail heavier or lighter than the model allows",
}
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_LISTED = 3  # weather types in each direction
_VISIBLE = 0.005  # anything less is shown as 0.00
_DOUBTFUL = 0.05  # the p-value below which a check of the fit is mentioned


@dataclass(frozen=True)
class Influence:
    """A weather type that raises or lowers extremes at a site."""

    weather_type: int
    anomaly: str
    significant: bool
    link: str


@dataclass(frozen=True)
class SiteSummary:
    """One site at one return period."""

    name: str
    position: str
    link: str
    levels: str
    circulation: str
    raising: list[Influence]
    lowering: list[Influence]
    cautions: list[str]


@dataclass(frozen=True)
class Summary:
    coverage: str
    pressure_years: str
    thinning: str
    flags: list[str]
    sites: list[list[SiteSummary]]  # by return period
    sites_left_out: int


def summarise(results: Results, places: Places) -> Summary:
    status = results.fits.status.values
    counts = np.bincount(status.ravel().astype(int), minlength=len(Status))
    total = status.size - (0 if results.is_stations else int(counts[Status.LAND]))
    named = places.names[:MAX_SITES]
    return Summary(
        coverage=f"{counts[Status.OK]:,} of {wording.locations(results, total)} fitted",
        pressure_years=wording.years(results.weather_types),
        thinning=_thinning(results, places, total),
        flags=_flags(results, counts),
        sites=[
            [
                _site(results, name, places.site(index).sel(return_period=period))
                for index, name in enumerate(named)
            ]
            for period in results.return_periods
        ],
        sites_left_out=len(places.names) - len(named),
    )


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
        where = wording.position(centre.to_dataset())
        descriptions.append(f"pressure {abs(centre.item()):.0f} hPa {side} normal near {where}")
    return descriptions


def _thinning(results: Results, places: Places, total: int) -> str:
    if places.stride == 1:
        return ""
    if results.is_stations:
        kept = f"one station in {places.stride} ({len(places.names):,} of {total:,})"
    else:
        kept = (
            f"one row and one column in {places.stride} ({places.cell_count:,} of {total:,} sea "
            "cells), each drawn larger than it is"
        )
    return (
        f"To stay small, this page holds {kept}. Nothing is averaged, so the highest values and "
        "some flags may lie between those shown. atlas.nc has them all."
    )


def _flags(results: Results, counts: np.ndarray) -> list[str]:
    """What was flagged in the whole atlas, however the page is thinned."""

    def where(count: int) -> str:
        return f"At {wording.locations(results, int(count))}"

    flags = [
        f"{where(counts[status])} there is no result: {meaning}."
        for status, meaning in STATUS_MEANINGS.items()
        if counts[status] and (status != Status.LAND or results.is_stations)
    ] or ["No fit failed."]
    fitted = results.fits.status == Status.OK
    if partial := (fitted & (results.atlas.months_covered < 12)).sum().item():
        flags.append(
            f"{where(partial)} some calendar months were never observed, as under ice. The annual "
            "level covers only the other months."
        )
    if rejected := (fitted & (results.fits.shape_rejected == 1)).sum().item():
        flags.append(
            f"{where(rejected)} a better-fitting model was passed over because its shape left the "
            "allowed range."
        )
    if poor := (results.atlas.fit_p_value < _DOUBTFUL).sum().item():
        flags.append(
            f"{where(poor)} ({poor / counts[Status.OK]:.0%} of those fitted) the goodness-of-fit "
            f"test rejects the model at the {_DOUBTFUL:.0%} level."
        )
    return flags


def _site(results: Results, name: str, site: xr.Dataset) -> SiteSummary:
    view = {"site": name, "period": f"{site.return_period.item():g}"}
    heading = name, wording.position(site), f"#{urlencode(view)}"
    if (status := Status(int(site.status))) != Status.OK:
        return SiteSummary(*heading, "", "", [], [], [f"No result: {STATUS_MEANINGS[status]}."])

    anomaly, effect = site.anomaly.values.ravel(), site.circulation_effect.values.ravel()

    def strongest(sign: int) -> list[Influence]:
        # The anomaly also holds the gap between two models, which is no doing of the weather's.
        moved = np.flatnonzero((sign * anomaly >= _VISIBLE) & (sign * effect >= _VISIBLE))
        return [
            Influence(
                int(node),
                f"{anomaly[node]:+.2f} {results.units}".replace("-", "−", 1 if sign < 0 else 0),
                bool(site.significant.values.flat[node]),
                f"#{urlencode(view | {'layer': 'anomaly', 'type': node})}",
            )
            for node in moved[np.argsort(-sign * anomaly[moved], kind="stable")][:_LISTED]
        ]

    return SiteSummary(
        *heading,
        _levels(results, site),
        _circulation(results, site),
        strongest(+1),
        strongest(-1),
        _cautions(site),
    )


def _levels(results: Results, site: xr.Dataset) -> str:
    lower, upper, method = interval(site, "annual_return_level")
    if np.isnan(lower):  # too few of the bootstrap's samples could be fitted
        lower, upper = site.annual_return_level_lower, site.annual_return_level_upper
        method = "delta method"
    units, monthly = results.units, site.monthly_return_level.values
    high, low = np.nanargmax(monthly), np.nanargmin(monthly)
    seasons = (
        f"The monthly level is highest in {_MONTHS[high]} ({monthly[high]:.2f} {units}) and "
        f"lowest in {_MONTHS[low]} ({monthly[low]:.2f} {units})."
        if monthly[high] - monthly[low] >= _VISIBLE
        else f"The monthly level is {monthly[high]:.2f} {units}, whatever the season."
    )
    return (
        f"The annual {site.return_period.item():g}-year level is "
        f"{site.annual_return_level.item():.2f} {units} ({100 * results.confidence:g}% interval "
        f"{lower.item():.2f} to {upper.item():.2f} {units}, {method}). {seasons}"
    )


def _circulation(results: Results, site: xr.Dataset) -> str:
    if not (abs(site.circulation_effect) >= _VISIBLE).any():
        return "In the selected model, no weather type raises or lowers extremes here."
    tested, level = int(site.p_value.count()), results.atlas.significant.attrs["level"]
    text = (
        f"The effect of {int(site.significant.sum())} of {tested} weather types is significant at "
        f"{100 * level:g}%; chance alone would mark about {round(level * tested)}."
    )
    if "anomaly_seed_spread" in site and (spread := site.anomaly_seed_spread.item()) >= _VISIBLE:
        text += (
            f" Another random start of the lattice moves anomalies by about {spread:.2f} "
            f"{results.units}."
        )
    return text


def _cautions(site: xr.Dataset) -> list[str]:
    cautions = []
    if unseen := [_MONTHS[m] for m in np.flatnonzero(np.isnan(site.monthly_return_level.values))]:
        cautions.append(f"Never observed, and left out of the annual level: {', '.join(unseen)}.")
    if "distance" in site and (distance := site.distance.item()) >= 0.5:
        cautions.append(f"Values are those of the nearest sea cell, {distance:.0f} km away.")
    if site.fit_p_value < _DOUBTFUL:
        cautions.append("The goodness-of-fit test rejects the model here.")
    if site.shape_rejected:
        cautions.append("A better-fitting model was passed over because of its extreme shape.")
    return cautions

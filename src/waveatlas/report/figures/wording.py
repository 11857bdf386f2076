"""Phrases and file names that several figures share."""

from collections.abc import Iterator

import xarray as xr

from waveatlas.report import calibration_text
from waveatlas.report.coastlines import MapExtent
from waveatlas.report.results import Places, Results
from waveatlas.report.text import degrees_label, percent, sentence_case, with_units
from waveatlas.variables import ORDINARY_ANOMALY, VARIABLES

NUMBERING_KEY = "A weather type's number is the sum of its row and column labels."

# How the lattices behind `stability` differ, by `Results.lattice_origin`.
OTHER_LATTICES = {
    "sequential": "Another random start of the lattice",
    "batch": "Training the lattice without a tenth of the years",
    "inherited": "Training a new lattice",
}


def main_period(results: Results) -> float:
    """The return period of the figures that show only one: the nearest to the paper's 50 years."""
    return min(results.return_periods, key=lambda period: max(period / 50, 50 / period))


def period_stem(name: str, period: float) -> str:
    return f"{name}_{period:.10f}".rstrip("0").rstrip(".") + "yr"


def site_pages(results: Results, stem: str, per_page: int) -> Iterator[tuple[str, xr.Dataset]]:
    """The sites, shared evenly among as few pages as will hold them, with each page's stem."""
    if results.sites is None or not results.site_names:
        return
    count = len(results.site_names)
    pages = -(-count // per_page)
    size = -(-count // pages)
    for page, first in enumerate(range(0, count, size), 1):
        suffix = f"_page{page}" if pages > 1 else ""
        yield stem + suffix, results.sites.isel(site=slice(first, first + size))


def key(field: xr.DataArray) -> str:
    """The label of a result variable's colour bar."""
    return with_units(VARIABLES[str(field.name)].label, field.attrs["units"])


def years(data: xr.Dataset) -> str:
    first, last = data.time.dt.year.values[[0, -1]]
    return f"{first}–{last}"


def span_note(box: MapExtent) -> str:
    lat = "–".join(degrees_label(round(edge, 2), "SN") for edge in (box.south, box.north))
    lon = "–".join(degrees_label(round(edge, 2), "WE") for edge in (box.west, box.east))
    return f"Each map spans {lat}, {lon}."


def locations(results: Places, count: int) -> str:
    noun = "station" if results.is_stations else "cell"
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def of_quantity(title: str, results: Places) -> str:
    return f"{title}: {results.quantity}" if results.quantity else title


def dots_note(results: Results) -> str:
    attrs = results.atlas.significant.attrs
    return f"Dots: significant at {percent(attrs['level'])} by the {attrs['test']}."


def empty_note(results: Results) -> str:
    empty = (results.weather_types.month_count == 0).any()
    return "Blank maps: types in which no month falls." if empty else ""


def trend_note(results: Results) -> str:
    attrs = results.fits.coefficient.attrs
    return "" if attrs["trend"] == "none" else f"Any trend is held at {attrs['trend_origin']}."


def calibration_note(results: Results) -> str:
    if results.calibration is not None:
        return calibration_text.factor_sentence(results.calibration)
    if calibration_text.is_lacking(results):
        return "Not calibrated against buoys: a reanalysis's levels are likely to be low."
    return ""


def raw_note(results: Results) -> str:
    return "" if results.calibration is None else "Anomalies are of the raw heights."


def ordinary_note(results: Results) -> str:
    return ORDINARY_ANOMALY if results.has_cyclones else ""


def calibrated(results: Results, level: str) -> str:
    """A level's name as a title, such as "Calibrated annual 50-year level"."""
    return sentence_case(level if results.calibration is None else f"calibrated {level}")


def flagged_note(results: Places) -> str:
    count = int(results.flagged.sum())
    return f"Dark grey: {locations(results, count)} flagged, with no result." if count else ""

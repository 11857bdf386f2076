"""The figures of an atlas. Each function yields file stems and sheets: none, one or several."""

import gc
from pathlib import Path

from matplotlib.figure import Figure

from waveatlas.errors import WaveAtlasError
from waveatlas.report.captions import kind_of
from waveatlas.report.coastlines import COASTLINE_CREDIT
from waveatlas.report.figures import (
    anomalies,
    buoy_evidence,
    edition_changes,
    level_maps,
    overview,
    quality_maps,
    site_plots,
    storm_kinds,
    weather_maps,
    wording,
)
from waveatlas.report.figures.sheet import Sheet, Sheets
from waveatlas.report.results import Results, open_results
from waveatlas.report.style import save_figure, stamped, styled

# By the stem of their files, less any return period or page.
_FIGURES = {
    "overview": overview.overview,
    "domain": overview.domain,
    "eofs": weather_maps.eofs,
    "indices": weather_maps.indices,
    "weather_types": weather_maps.weather_types,
    "weather_type_probability": weather_maps.weather_type_probability,
    "lattice_stability": weather_maps.lattice_stability,
    "annual_return_level": level_maps.annual_return_level,
    "monthly_return_level": level_maps.monthly_return_level,
    "calibration": buoy_evidence.calibration,
    "calibration_pairs": buoy_evidence.calibration,
    "calibration_passes": buoy_evidence.calibration,
    "anomaly_maps": anomalies.anomaly_maps,
    "site_lattices": anomalies.site_lattices,
    "site_series": site_plots.site_series,
    "site_seasons": site_plots.site_seasons,
    "status": quality_maps.status,
    "storm_kinds": storm_kinds.own_levels,
    "cyclones": storm_kinds.governing,
    "largest_unexplained": storm_kinds.unexplained,
    "skill": quality_maps.skill,
    "fit_quality": quality_maps.fit_quality,
    "edition_levels": edition_changes.since_previous,
    "edition_weather_types": edition_changes.since_previous,
}


def atlas_sheets(results: Results, share: int = 0, shares: int = 1) -> Sheets:
    for draw in list(dict.fromkeys(_FIGURES.values()))[share::shares]:
        yield from draw(results)


@styled()
def named_figure(results: Results, name: str) -> Figure:
    """By the stem of its files. That may leave out the main return period, and the first page."""
    if (kind := kind_of(name)) not in _FIGURES:
        raise WaveAtlasError(f"there is no figure {name!r}; choose from {', '.join(_FIGURES)}")
    main = wording.period_stem(name, wording.main_period(results))
    wanted, found = {name, main, f"{name}_page1", f"{main}_page1"}, []
    for stem, sheet in _FIGURES[kind](results):
        if stem in wanted:
            return stamped(sheet.finish(), _notes(sheet, results.provenance))
        found.append(stem)
    remedy = f"it has {', '.join(found)}" if found else "it was made without what that shows"
    raise WaveAtlasError(f"this atlas has no figure {name!r}: {remedy}")


def draw_figures(results: Path, out: Path, share: int = 0, shares: int = 1) -> None:
    """Write the figures of the finished run in `results` to the folder `out`, as PNG and PDF.

    Where `shares` processes draw them, each is given its own `share`, counted from 0.
    """
    with open_results(results) as opened:
        save_sheets(atlas_sheets(opened, share, shares), Path(out), opened.provenance)


def save_sheets(sheets: Sheets, out: Path, provenance: dict[str, str]) -> None:
    with styled():
        for stem, sheet in sheets:
            gc.collect()  # the figure before holds its pixels in cycles
            save_figure(sheet.finish(), out / stem, _notes(sheet, provenance))


def _notes(sheet: Sheet, provenance: dict[str, str]) -> dict[str, str]:
    if not sheet.has_coasts:
        return provenance
    return provenance | {"credit": f"{provenance.get('credit', '')}\n{COASTLINE_CREDIT}".strip()}

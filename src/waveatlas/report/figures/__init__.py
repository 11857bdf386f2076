"""The figures of an atlas. Each function yields file stems and sheets: none, one or several."""

from pathlib import Path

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
)
from waveatlas.report.figures.sheet import Sheets
from waveatlas.report.results import Results, open_results
from waveatlas.report.style import save_figure, styled

_FIGURES = (
    overview.overview,
    overview.domain,
    weather_maps.eofs,
    weather_maps.indices,
    weather_maps.weather_types,
    weather_maps.weather_type_probability,
    weather_maps.lattice_stability,
    level_maps.annual_return_level,
    level_maps.monthly_return_level,
    buoy_evidence.calibration,
    anomalies.anomaly_maps,
    anomalies.site_lattices,
    site_plots.site_series,
    site_plots.site_seasons,
    quality_maps.status,
    storm_kinds.own_levels,
    storm_kinds.governing,
    storm_kinds.unexplained,
    quality_maps.skill,
    quality_maps.fit_quality,
    edition_changes.since_previous,
)


def atlas_sheets(results: Results, share: int = 0, shares: int = 1) -> Sheets:
    for draw in _FIGURES[share::shares]:
        yield from draw(results)


def draw_figures(results: Path, out: Path, share: int = 0, shares: int = 1) -> None:
    """Write the figures of the finished run in `results` to the folder `out`, as PNG and PDF.

    Where `shares` processes draw them, each is given its own `share`, counted from 0.
    """
    with open_results(results) as opened:
        save_sheets(atlas_sheets(opened, share, shares), Path(out), opened.provenance)


def save_sheets(sheets: Sheets, out: Path, provenance: dict[str, str]) -> None:
    with styled():
        for stem, sheet in sheets:
            notes = dict(provenance)
            if sheet.has_coasts:
                notes["credit"] = f"{notes.get('credit', '')}\n{COASTLINE_CREDIT}".strip()
            save_figure(sheet.finish(), out / stem, notes)

"""The figures of an atlas. Each function yields file stems and sheets: none, one or several."""

from pathlib import Path

from waveatlas.report.coastlines import COASTLINE_CREDIT
from waveatlas.report.figures import (
    anomalies,
    calibration,
    checks,
    circulation,
    levels,
    overview,
    sites,
)
from waveatlas.report.figures.sheet import Sheets
from waveatlas.report.results import Results, open_results
from waveatlas.report.style import save_figure, styled

_FIGURES = (
    overview.overview,
    overview.domain,
    circulation.eofs,
    circulation.indices,
    circulation.weather_types,
    circulation.weather_type_probability,
    circulation.lattice_stability,
    levels.annual_return_level,
    levels.monthly_return_level,
    calibration.calibration,
    anomalies.anomaly_maps,
    anomalies.site_lattices,
    sites.site_series,
    sites.site_seasons,
    checks.status,
    checks.skill,
    checks.fit_quality,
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

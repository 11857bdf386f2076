"""The figures of a site study. Each is drawn from what its tables hold."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from waveatlas.errors import WaveAtlasError
from waveatlas.report.figures.buoy_evidence import paired_evidence
from waveatlas.report.style import literal, save_figure, stamped, styled
from waveatlas.study.findings import Findings
from waveatlas.study.report.figures import design_plots, fit_checks, level_plots, seasons, wind

_CALIBRATED = ("return_levels", "sector_levels", "periods", "contours")  # and label what is raw


@styled()
def draw_study(findings: Findings, folder: Path) -> list[Path]:
    """Save each figure that applies as PNG and PDF, and return the files."""
    files = []
    for name, draw in _drawings(findings).items():
        save_figure(draw(), folder / name, findings.notes)
        files += [folder / f"{name}.{suffix}" for suffix in ("png", "pdf")]
    return files


@styled()
def study_figure(findings: Findings, name: str) -> Figure:
    if name not in (drawings := _drawings(findings)):
        raise WaveAtlasError(
            f"this study has no figure {name!r}; choose from {', '.join(drawings)}"
        )
    return stamped(drawings[name](), findings.notes)


def _drawings(findings: Findings) -> dict[str, Callable[[], Figure]]:
    fitted, tables = findings.fitted, findings.tables
    varies = fitted.has("trend") or fitted.has("covariate") or findings.specification.model == "pot"
    figures: dict[str, tuple[Callable[[Findings], Figure], bool]] = {
        "record": (level_plots.record, True),
        "return_levels": (level_plots.return_levels, fitted.ok),
        "storm_kinds": (level_plots.storm_kinds, "storm_kinds" in tables),
        "comparison": (level_plots.comparison, fitted.ok),
        "through_time": (level_plots.through_time, fitted.ok and varies),
        "box_plots": (seasons.box_plots, "month_by_month" in tables),
        "seasons": (seasons.seasonal_levels, "through_the_year" in tables),
        "parameters": (seasons.parameters, fitted.ok and "month_by_month" in tables),
        "event_rate": (seasons.event_rate, fitted.ok and "event_rate" in tables),
        "diagnostics": (fit_checks.diagnostics, fitted.ok),
        "thresholds": (fit_checks.thresholds, "thresholds" in tables),
        "wind_seasons": (wind.seasons, bool(findings.companion and findings.companion.fitted.ok)),
        "wind_regressions": (wind.regressions, bool(findings.companion)),
        "wind_residuals": (wind.residuals, bool(findings.companion)),
        "wave_rose": (design_plots.wave_rose, "wave_rose" in tables),
        "sector_levels": (design_plots.sector_levels, fitted.ok and "sectors" in tables),
        "periods": (design_plots.periods, "period_curves" in tables),
        "contours": (design_plots.contours, "contours" in tables),
    }
    drawings: dict[str, Callable[[], Figure]] = {
        name: partial(_titled, findings, name, draw)
        for name, (draw, applies) in figures.items()
        if applies
    }
    if findings.calibration is not None:
        drawings |= {name: sheet.finish for name, sheet in paired_evidence(findings.calibration)}
    return drawings


def _titled(findings: Findings, name: str, draw: Callable[[Findings], Figure]) -> Figure:
    figure = draw(findings)
    raw = "raw, not calibrated" if findings.factor and name not in _CALIBRATED else ""
    if title := ": ".join(filter(None, (findings.name, raw))):
        figure.suptitle(literal(title), x=0.01, ha="left")
    return figure

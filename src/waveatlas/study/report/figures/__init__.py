"""The figures of a site study. Each is drawn from what its tables hold."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from waveatlas.report.figures.buoy_evidence import paired_evidence
from waveatlas.report.style import literal, save_figure, styled
from waveatlas.study.findings import Findings
from waveatlas.study.report.figures import design_plots, fit_checks, level_plots, seasons, wind

_CALIBRATED = ("return_levels", "sector_levels", "periods")  # which label what is raw in them


def draw_study(findings: Findings, folder: Path) -> list[Path]:
    """Save each figure that applies as PNG and PDF, and return the files."""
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
    }
    files = []
    with styled():
        for name, (draw, applies) in figures.items():
            if applies:
                figure = draw(findings)
                raw = "raw, not calibrated" if findings.factor and name not in _CALIBRATED else ""
                if title := ": ".join(filter(None, (findings.name, raw))):
                    figure.suptitle(literal(title), x=0.01, ha="left")
                save_figure(figure, folder / name, findings.notes)
                files += [folder / f"{name}.{suffix}" for suffix in ("png", "pdf")]
        if findings.calibration is not None:
            for name, sheet in paired_evidence(findings.calibration):
                save_figure(sheet.finish(), folder / name, findings.notes)
                files += [folder / f"{name}.{suffix}" for suffix in ("png", "pdf")]
    return files

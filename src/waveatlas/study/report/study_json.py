"""A study as one JSON object."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from waveatlas import __version__
from waveatlas.calibration.evidence_tables import regional_values
from waveatlas.extremes.fit import Level
from waveatlas.report.design_dataset import ALL, YEAR
from waveatlas.report.plain_types import plain
from waveatlas.sampling.calendars import MONTHS
from waveatlas.sources.directions import CONVENTION
from waveatlas.study.findings import Findings
from waveatlas.study.site_fit import SiteFit
from waveatlas.variables import SINGLE_WAVES

# The others have a row for each event or day, and are left to CSV.
_SHORT_TABLES = (
    "calibrated_return_periods",
    "return_periods",
    "selection",
    "nested_models",
    "comparison",
    "sensitivity",
    "fit_tests",
    "storm_kinds",
)


def summarise(findings: Findings, warnings: Sequence[str]) -> dict[str, Any]:
    """Plain types only, with null for whatever is not finite."""
    record, sample, options = findings.record, findings.sample, findings.options
    summary = {
        "name": findings.name,
        "variable": record.variable,
        "units": record.units,
        "start": record.time[0],
        "end": record.time[-1],
        "max": record.value.max(),
        "model": options.specification.model,
        "method": findings.specification.method,
        "block": findings.specification.block,
        "years_observed": findings.fitted.years,
        **_model(findings.fitted),
        **_calibration(findings),
        **_levels(findings.tables["return_levels"]),
        "confidence": options.confidence,
        "interval": options.interval,
        "conversions": findings.conversions,
        "warnings": warnings,
        "shape_rejected": bool(findings.fitted.solution.rejected_shape),
        "rejected_model": findings.rejected,
    }
    if sample.threshold is not None:
        summary |= {
            "threshold": sample.threshold,
            "separation_days": options.specification.separation_days,
        }
    if options.specification.terms.trend:
        summary |= {"trend_origin": findings.fitted.trend_origin}
    if sample.is_cyclone is not None:
        summary |= {"n_cyclones": sample.is_cyclone.sum(), "cyclone_rule": record.cyclone_rule}
    if "shrinkage_levels" in findings.tables:
        summary["shrinkage_annual_return_level"] = _by_period(findings.tables["shrinkage_levels"])
    summary |= {name: findings.tables[name] for name in _SHORT_TABLES if name in findings.tables}
    if companion := findings.companion:
        summary["companion_wind"] = {
            "units": companion.record.units,
            **_model(companion.fitted),
            "regressions": findings.tables["wind_regressions"],
            "design": findings.tables["wind_design"],
        }
    summary |= _design(findings)
    about = {"options": options.given, "waveatlas_version": __version__}
    return plain(summary | findings.notes | about)


def _model(fitted: SiteFit) -> dict[str, Any]:
    fit, names = fitted.solution, fitted.selected
    return {
        "status": int(fitted.status),
        "status_meaning": fitted.status.name.lower(),
        "n_maxima" if fitted.sample.threshold is None else "n_peaks": len(fitted.sample.value),
        "chromosome": fitted.chromosome,
        "scale_link": fitted.terms.scale_link,
        "loglik": float(fit.loglik),
        "aic": float(fit.aic),
        "effective_terms": float(fit.effective_terms),
        "coefficients": dict(zip(names, fit.model.coefficient[fit.selected], strict=True)),
        "standard_errors": dict(zip(names, fit.standard_error[fit.selected], strict=True)),
    }


def _calibration(findings: Findings) -> dict[str, Any]:
    if findings.calibration is None:
        return {}
    tables = findings.tables
    named = {name: f"calibration_{name}" for name in ("buoys", "statistics", "altimeter")}
    evidence = {name: tables[table] for name, table in named.items() if table in tables}
    calibrated = _levels(tables["calibrated_return_levels"])
    return {
        "calibration": regional_values(findings.calibration) | evidence,
        **{f"calibrated_{name}": levels for name, levels in calibrated.items()},
    }


def _levels(table: pd.DataFrame) -> dict[str, Any]:
    by_stretch = {name: _by_period(rows) for name, rows in table.groupby("stretch", sort=False)}
    return {
        "annual_return_level": by_stretch.pop("year"),
        "monthly_return_level": {m: by_stretch.pop(m) for m in MONTHS if m in by_stretch},
        "seasonal_return_level": by_stretch,
    }


def _design(findings: Findings) -> dict[str, Any]:
    """The keys of `study.json`."""
    tables, summary = findings.tables, dict[str, Any]()
    if findings.design is None:
        return summary
    table = tables["design_conditions"]
    year = table[table["season"] == YEAR]
    overall, sectors = year[year["sector"] == ALL], year[year["sector"] != ALL]
    for prefix in ("", "calibrated_"):
        height, period = f"{prefix}height", f"{prefix}period"
        for name in (prefix + name for name in SINGLE_WAVES):
            if name in tables.get("individual_waves", ()):
                summary[name] = _by_period(tables["individual_waves"], name)
        if period in table:
            summary[f"{prefix}associated_period"] = _by_period(overall, period)
        if height in table and len(sectors):
            summary[f"{prefix}sector_return_level"] = _by_sector(sectors, height)
        if period in table and len(sectors):
            summary[f"{prefix}sector_associated_period"] = _by_sector(sectors, period)
        if height in table and "equal_risk" in tables:
            summary[f"{prefix}equal_risk_return_level"] = _by_sector(tables["equal_risk"], height)
    if findings.assumptions:
        summary["individual_wave_assumptions"] = findings.assumptions
    if "period" in table:
        summary["period_variable"] = findings.design.states.period_kind.name
    if len(sectors):
        summary["direction_convention"] = CONVENTION
    listed = ("sectors", "sectors_combined", "design_conditions")
    return summary | {name: tables[name] for name in listed if name in tables}


def _by_sector(table: pd.DataFrame, column: str) -> dict[str, Any]:
    groups = table.groupby("direction", sort=False)
    return {f"{centre:g}": _by_period(rows, column) for centre, rows in groups}


def _by_period(table: pd.DataFrame, column: str = "") -> dict[str, Any]:
    """The `estimate` with its bounds; or a design table's `column`, None where it is blank."""
    names = (column, f"{column}_lower", f"{column}_upper") if column else Level._fields
    levels: dict[str, Any] = {}
    for row in table.to_dict("records"):
        level = Level(*(row[name] for name in names))
        is_blank = column and not np.isfinite(level.estimate)
        levels[f"{row['return_period']:g}"] = None if is_blank else level._asdict()
    return levels

"""The design conditions in words: for the study's text and JSON, and for the atlas's page."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from waveatlas.report.text import percent, with_units
from waveatlas.sources.directions import CONVENTION
from waveatlas.study.design import ALL, YEAR
from waveatlas.study.findings import Findings

Row = Mapping[Any, Any]
_DECIMALS = {"height": 2, "period": 1, "wind": 1}


def leading(table: pd.DataFrame) -> dict[str, str]:
    """The column to show of each quantity that the table has: the calibrated one, if any."""
    names = {name: [name, f"calibrated_{name}"] for name in _DECIMALS}
    return {name: [c for c in names[name] if c in table][-1] for name in names if name in table}


def headings(table: pd.DataFrame, units: str, period_name: str) -> list[str]:
    names = {"height": "height", "period": period_name.replace("wave ", ""), "wind": "wind"}
    of = {"height": units, "period": "s", "wind": "m/s"}
    return [
        with_units(column.replace("_", " ").replace(name, names[name]), of[name])
        for name, column in leading(table).items()
    ]


def cells(table: pd.DataFrame) -> Iterator[list[str]]:
    """Each row's values with their bounds."""
    columns = leading(table)
    for row in table.to_dict("records"):
        yield [_bounded(row, column, _DECIMALS[name]) for name, column in columns.items()]


def sector_label(sector: str) -> str:
    return "all" if sector == ALL else f"{sector}°"


def legend(table: pd.DataFrame, confidence: float) -> str:
    text = f"In brackets, the height's {percent(confidence)} interval"
    if others := " and ".join(name for name in ("period", "wind") if name in table):
        text += f", and the range of {others} of {percent(confidence)} of storms of that height"
    if (table["sector"] != ALL).any():
        text += f". Directions are {CONVENTION}"
    return f"{text}."


def combination(row: Row) -> str:
    """What a row of `sectors_combined` says."""
    period, sectors = f"{row['return_period']:g}", f"{row['sectors_combined']:g}"
    if row["sectors_combined"] == 1:
        return "One sector has a level, so there are none to combine."
    shortest, longest = (
        f"{row[key]:.1f}" for key in ("combined_return_period", "combined_return_period_shared")
    )
    shared = "" if longest == shortest else f" ({longest} if they share storms as at 2-year levels)"
    return (
        f"With each of the {sectors} sectors that have a level designed to its {period}-year one, "
        f"some sector is exceeded once in {shortest} years{shared}. The levels of equal risk, each "
        f"of {row['equal_risk_return_period']:.0f} years, together meet {period} years."
    )


def summarise_design(findings: Findings) -> dict[str, Any]:
    """The keys of `study.json`."""
    tables, summary = findings.tables, dict[str, Any]()
    if findings.design is None:
        return summary
    table = tables["design_conditions"]
    year = table[table["season"] == YEAR]
    overall, sectors = year[year["sector"] == ALL], year[year["sector"] != ALL]
    for prefix in ("", "calibrated_"):
        height, period = f"{prefix}height", f"{prefix}period"
        if period in table:
            summary[f"{prefix}associated_period"] = _by_period(overall, period)
        if height in table and len(sectors):
            summary[f"{prefix}sector_return_level"] = _by_sector(sectors, height)
        if period in table and len(sectors):
            summary[f"{prefix}sector_associated_period"] = _by_sector(sectors, period)
        if height in table and "equal_risk" in tables:
            summary[f"{prefix}equal_risk_return_level"] = _by_sector(tables["equal_risk"], height)
    if "period" in table:
        summary["period_variable"] = findings.design.states.period_kind.name
    if len(sectors):
        summary["direction_convention"] = CONVENTION
    listed = ("sectors", "sectors_combined", "design_conditions")
    return summary | {name: tables[name] for name in listed if name in tables}


def _by_sector(table: pd.DataFrame, column: str) -> dict[str, Any]:
    groups = table.groupby("direction", sort=False)
    return {f"{centre:g}": _by_period(rows, column) for centre, rows in groups}


def _by_period(table: pd.DataFrame, column: str) -> dict[str, Any]:
    keys = {"estimate": column, "lower": f"{column}_lower", "upper": f"{column}_upper"}
    return {
        f"{row['return_period']:g}": (
            {key: row[name] for key, name in keys.items()} if np.isfinite(row[column]) else None
        )
        for row in table.to_dict("records")
    }


def _bounded(row: Row, column: str, decimals: int) -> str:
    if np.isnan(row[column]):
        return "-"
    estimate, *bounds = (row[column + end] for end in ("", "_lower", "_upper"))
    lower, upper = ("-" if np.isnan(bound) else f"{bound:.{decimals}f}" for bound in bounds)
    return f"{estimate:.{decimals}f} ({lower}, {upper})"

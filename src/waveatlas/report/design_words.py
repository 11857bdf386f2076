"""The design conditions in words: for the study's text and JSON, and for the atlas's page."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from waveatlas.report.design_dataset import ALL
from waveatlas.report.text import percent, with_units
from waveatlas.sources.directions import CONVENTION

Row = Mapping[Any, Any]
_DECIMALS = {"height": 2, "period": 1, "wind": 1}


def leading(table: pd.DataFrame) -> dict[str, str]:
    """The column to show of each quantity that the table has: the calibrated one, if any."""
    names = {name: [name, f"calibrated_{name}"] for name in _DECIMALS}
    return {name: [c for c in names[name] if c in table][-1] for name in names if name in table}


def headings(table: pd.DataFrame, quantity: str, units: str, period_name: str) -> list[str]:
    fitted = "height" if "wave height" in quantity.lower() else quantity
    names = {"height": fitted, "period": period_name.replace("wave ", ""), "wind": "wind"}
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
    text = f"In brackets, the level's {percent(confidence)} interval"
    if others := " and ".join(name for name in ("period", "wind") if name in table):
        text += f", and the range of {others} of {percent(confidence)} of storms of that size"
    if "period" in table:
        text += ", less any that would be too steep"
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


def _bounded(row: Row, column: str, decimals: int) -> str:
    if np.isnan(row[column]):
        return "-"
    estimate, *bounds = (row[column + end] for end in ("", "_lower", "_upper"))
    lower, upper = ("-" if np.isnan(bound) else f"{bound:.{decimals}f}" for bound in bounds)
    return f"{estimate:.{decimals}f} ({lower}, {upper})"

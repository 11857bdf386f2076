"""A reliability assessment as JSON, tables and a folder of files."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from waveatlas.reliability.assess_reliability import Reliability
from waveatlas.reliability.estimate import Estimate
from waveatlas.reliability.methods.sweep import Sweep
from waveatlas.reliability.report.reliability_figures import draw_figures
from waveatlas.reliability.report.reliability_text import METHODS
from waveatlas.report.plain_types import plain
from waveatlas.storage import write_csv, write_text

_BREAKDOWNS = ("by_month", "by_service_year", "by_calendar_year", "by_weather_type")

Row = dict[str, Any]


def write_reliability(result: Reliability, folder: Path) -> None:
    for name, rows in _tables(result).items():
        if rows:
            write_csv(pd.DataFrame(rows), folder / f"{name}.csv")
        else:  # one left by another case would pass for part of this result
            (folder / f"{name}.csv").unlink(missing_ok=True)
    draw_figures(result, folder)
    write_text(json.dumps(result.to_dict(), indent=2) + "\n", folder / "reliability.json")


def _tables(result: Reliability) -> dict[str, list[Row]]:
    climate, sweep = result.wave_climate, result.sweep
    tables = {
        "methods": [_row(getattr(result, method), method=method) for method in METHODS],
        "error_study": plain(result.error_study.errors) if result.error_study else [],
        "sweep": list(_sweep_rows(sweep)) if sweep else [],
    }
    for name in _BREAKDOWNS:
        tables[name] = [_row(item, **item.details) for item in getattr(climate, name, [])]
    if climate and "synthetic" in climate.source:
        return {name: [row | {"data": "synthetic"} for row in tables[name]] for name in tables}
    return tables


def _sweep_rows(sweep: Sweep) -> Iterable[Row]:
    for method, estimates in sweep.estimates.items():
        for value, estimate in zip(sweep.values, estimates, strict=True):
            yield _row(estimate, parameter=sweep.parameter, value=value, method=method)


def _row(estimate: Estimate, **labels: Any) -> Row:
    lower, upper = estimate.failure_probability_interval or (None, None)
    return labels | {
        "status": estimate.status,
        "beta": estimate.beta,
        "failure_probability": estimate.failure_probability,
        "failure_probability_lower": lower,
        "failure_probability_upper": upper,
        "message": estimate.message,
    }

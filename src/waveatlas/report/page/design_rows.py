"""The design conditions of each site, as the rows of text that the page shows."""

from typing import Any

import numpy as np
import pandas as pd

from waveatlas.report import design_words as words
from waveatlas.report.design_dataset import ALL, design_tables
from waveatlas.report.results import Results
from waveatlas.report.text import sentence_case

_EQUAL_RISK = "year, at equal risk"
_SEASONAL_STUDY = (
    " These come from the site's seasonal study, whose level differs from the atlas's above."
)


def design_content(results: Results, names: list[str]) -> dict[str, Any] | None:
    """For each of the sites `names`, a list by return period; or None if it has no conditions."""
    if results.design is None or not (tables := design_tables(results.design)):
        return None
    table = tables["design_conditions"]
    if "equal_risk" in tables:
        table = pd.concat([table, tables["equal_risk"].assign(season=_EQUAL_RISK)])
    combined = {
        (row["site"], row["return_period"]): words.combination(row)
        for row in tables.get("sectors_combined", pd.DataFrame()).to_dict("records")
    }
    sites: dict[Any, list[dict[str, Any]]] = {}
    for (site, period), rows in table.groupby(["site", "return_period"]):
        if site in names:
            seasons = {name: _rows(part) for name, part in rows.groupby("season", sort=False)}
            entry = {"seasons": seasons, "combined": combined.get((site, period), "")}
            sites.setdefault(site, []).append(entry)
    warnings = results.design["design_warnings"].to_series()
    asked = results.config.get("study", {}).get("associated_period")
    period_name = "mean period" if asked == "mean_period" else "peak period"
    headings = words.headings(table, results.quantity, results.units, period_name)
    source = "" if results.shrinks else _SEASONAL_STUDY
    return {
        "seasons": [[name, sentence_case(name)] for name in table["season"].unique()],
        "headings": ["From", *map(sentence_case, headings), "Note"],
        "legend": words.legend(table, results.confidence) + source,
        "sites": [sites.get(name) for name in names],
        "warnings": [warnings.get(name, "") for name in names],
    }


def _rows(table: pd.DataFrame) -> list[list[str]]:
    labels = np.where(table["sector"] == ALL, "All", table["sector"].map(words.sector_label))
    rows = zip(labels.tolist(), words.cells(table), table["note"], strict=True)
    return [[label, *cells, sentence_case(note)] for label, cells, note in rows]

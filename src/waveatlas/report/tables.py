"""CSV tables of the sites and the weather types: tidy, with one header line.

A row's `variable` and `units` say what was fitted. Each table of synthetic data has a `synthetic`
column, which stays with the rows wherever they are pasted.
"""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.calibration.evidence_tables import calibration_tables
from waveatlas.extremes.gridded.fits_dataset import terms_of
from waveatlas.extremes.terms import Terms
from waveatlas.report.calibration_text import sentences
from waveatlas.report.captions import caption
from waveatlas.report.design_dataset import design_tables
from waveatlas.report.results import Results, open_results
from waveatlas.storage import write_csv, write_text
from waveatlas.variables import LEVELS, QUALITY, SKILL, STORM_KINDS, Status

_SITE_COLUMNS = (
    *("lat", "lon", "requested_lat", "requested_lon", "distance", "n_maxima", "n_peaks"),
    *("n_cyclones", "largest_unexplained"),
    *("threshold", "months_covered", "loglik", "aic", "aic_seasonal", "shape_rejected"),
    *("buoy_distance", "effective_terms"),
)
_IN_KM = {name: f"{name}_km" for name in ("distance", "buoy_distance")}
_MARKS = ["significant", "significant_fdr", "significant_t_test"]
_EFFECTS = ("anomaly", "circulation_effect", "tested_effect", "tested_effect_standard_error")
_BOUNDS = ("lower", "upper", "bootstrap_lower", "bootstrap_upper")


def write_tables(results: Path, out: Path) -> None:
    """Write the tables of the finished run in `results` to the folder `out`."""
    with open_results(results) as opened:
        notes = opened.provenance
        lines = [f"SYNTHETIC DATA. {notes['synthetic']}", ""] if "synthetic" in notes else []
        for stem, table in _tables(opened):
            labelled = table.assign(synthetic=True) if "synthetic" in notes else table
            write_csv(labelled, Path(out) / f"{stem}.csv")
            lines.append(f"{stem}.csv: {caption(stem)}")
        if opened.calibration is not None:
            lines += ["", *sentences(opened.calibration)]
            lines.append("Levels and anomalies are raw unless their column is named calibrated.")
        if "credit" in notes:
            lines += ["", "Data:", notes["credit"]]
        write_text("\n".join(lines) + "\n", Path(out) / "README.txt")


def _tables(results: Results) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "weather_type_frequencies", _frequencies(results.weather_types)
    yield "weather_type_calendar", _calendar(results)
    if "index_correlation" in results.patterns:
        columns = {"index_correlation": "correlation", "index_months": "months"}
        yield "index_correlations", _rows(results.patterns, ["index", "mode"], columns)
    if results.calibration is not None:
        yield from calibration_tables(results.calibration).items()
    sites = results.sites
    if sites is None:
        return
    units = {"units": results.units}
    tables = {
        "sites": _rows(sites, ["site"], _SITE_COLUMNS).rename(columns=_IN_KM),
        "site_return_levels": _levels(sites).assign(**units, confidence=results.confidence),
        "site_anomalies": _anomalies(sites).assign(**units),
        "site_coefficients": _coefficients(sites, results.units),
        "site_fit_quality": _rows(sites, ["site"], list(QUALITY)),
    }
    if "crps_skill" in sites:
        tables["site_skill"] = _rows(sites, ["site"], list(SKILL)).assign(**units)
    if results.design is not None:
        for stem, table in design_tables(results.design).items():
            tables[stem] = table.assign(**units) if stem != "sectors_combined" else table
    # In every table, so that an empty value always comes with its reason.
    status = sites.status.to_series().map(lambda code: Status(code).name.lower())
    for stem, table in tables.items():
        table.insert(1, "status", table.site.map(status))
        yield stem, table.assign(variable=results.quantity) if "units" in table else table


def _rows(data: xr.Dataset, dims: list[str], names: Iterable[str]) -> pd.DataFrame:
    """A row for each combination of `dims`, with those of the named variables that exist.

    If `names` is a mapping, it gives the heading of each.
    """
    held = [name for name in names if name in data.variables]
    rows = data.reset_coords()[held].to_dataframe(dims).reset_index()
    return rows.rename(columns=names) if isinstance(names, Mapping) else rows


def _frequencies(types: xr.Dataset) -> pd.DataFrame:
    table = _rows(types, ["row", "col"], ["month_count", "probability"])
    table.insert(0, "weather_type", np.arange(len(table)))
    for season in types.season.values:
        table[f"probability_{season}"] = types.seasonal_probability.sel(
            season=season
        ).values.ravel()
    return table


def _calendar(results: Results) -> pd.DataFrame:
    types, pc = results.weather_types.weather_type, results.patterns.pc
    row, col = np.divmod(types.values, results.lattice[1])
    return pd.DataFrame(
        {
            "year": types.time.dt.year.values,
            "month": types.time.dt.month.values,
            "weather_type": types.values,
            "row": row,
            "col": col,
            **{f"pc{mode}": pc.sel(mode=mode).values for mode in pc["mode"].values},
        }
    )


def _levels(sites: xr.Dataset) -> pd.DataFrame:
    """For each site and return period, the annual level and then the twelve monthly ones."""
    parts = []
    for kind in ("annual", "monthly"):
        name = f"{kind}_return_level"
        raw = {name: "return_level"} | {f"{name}_{bound}": bound for bound in _BOUNDS}
        columns = {f"calibrated_{key}": f"calibrated_{raw[key]}" for key in raw} | raw
        columns[f"shrinkage_{name}"] = "shrinkage_return_level"
        if kind == "annual":
            columns |= {own: own for own in STORM_KINDS}
        parts.append(_rows(sites, ["site", *LEVELS[name].dims], columns).assign(kind=kind))
    table = pd.concat(parts).astype({"month": "Int64"})
    order = {name: index for index, name in enumerate(sites.site.values)}
    table = table.iloc[np.lexsort((table.return_period, table.site.map(order)))]
    first = ["site", "return_period", "kind", "month"]
    return table[[*first, *table.columns.drop(first)]].reset_index(drop=True)


def _anomalies(sites: xr.Dataset) -> pd.DataFrame:
    table = _rows(sites, ["site", "return_period", "row", "col"], [*_EFFECTS, "p_value", *_MARKS])
    table.insert(2, "weather_type", table.row * sites.sizes["col"] + table.col)
    return table


def term_units(terms: Terms, units: str) -> dict[str, str]:
    """The units of each term's coefficient, for data in `units`."""
    by_term = {}
    for term in terms.table:
        in_data_units = term.parameter == 0 or (term.parameter == 1 and terms.scale_link != "log")
        unit = units if in_data_units and not term.multiplies else "1"
        per_year = {"trend": " year-1", "trend2": " year-2"}.get(term.name.rpartition("_")[2], "")
        by_term[term.name] = (unit + per_year).removeprefix("1 ")
    return by_term


def _coefficients(sites: xr.Dataset, units: str) -> pd.DataFrame:
    """The selected terms of both models at the sites whose fit can be trusted."""
    terms = terms_of(sites)
    parts = []
    for model, suffix, dim in (("full", "", "term"), ("seasonal", "_seasonal", "seasonal_term")):
        columns = {name + suffix: name for name in ("coefficient", "standard_error", "selected")}
        rows = _rows(sites, ["site", dim], columns | {"status": "status"})
        rows = rows.rename(columns={dim: "term"})
        rows.insert(1, "model", model)
        parts.append(rows[(rows.selected == 1) & (rows.status == Status.OK)])
    table = pd.concat(parts, ignore_index=True).drop(columns=["selected", "status"])
    return table.assign(units=table.term.map(term_units(terms, units)), scale_link=terms.scale_link)

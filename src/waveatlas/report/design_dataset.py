"""The tables of design conditions as variables of `study.nc` and `design.nc`, and back."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from waveatlas.sources.directions import CONVENTION
from waveatlas.variables import DESIGN, SINGLE_WAVES

ALL, YEAR = "all", "year"  # the sector of every direction, and the season of every month


def design_variables(tables: Mapping[str, pd.DataFrame]) -> xr.Dataset:
    """Each column is a variable, on `sector` with "all" and on `season` with "year"."""
    table = tables["design_conditions"]
    dataset = _gridded(table, "design_", ["return_period", "season", "sector"])
    if "individual_waves" in tables:
        dataset = dataset.assign(tables["individual_waves"].set_index("return_period").to_xarray())
    if "sectors" not in tables:
        return dataset
    sectors = tables["sectors"].set_index("sector").add_prefix("sector_")
    dataset = dataset.assign(_declared(sectors).to_xarray())
    dataset["sector_direction"].attrs["comment"] = CONVENTION
    if "equal_risk" in tables:
        dataset = dataset.assign(
            _gridded(tables["equal_risk"], "equal_risk_", ["return_period", "sector"])
        )
        combined = tables["sectors_combined"].set_index("return_period")
        dataset = dataset.assign(_declared(combined).to_xarray())
        dataset["equal_risk_note"] = dataset["equal_risk_note"].fillna("")
    return dataset


def design_tables(design: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The inverse of `design_variables`, for an atlas's sites: those that have each table."""
    tables, centres = {}, {}
    if "sector_direction" in design:
        centres = design["sector_direction"].max("site").to_series().to_dict()
    for stem, prefix in (("design_conditions", "design_"), ("equal_risk", "equal_risk_")):
        if f"{prefix}height" in design:
            dims = design[f"{prefix}height"].dims
            names = [name for name in DESIGN if name in design and design[name].dims == dims]
            table = design[names].to_dataframe(dims).reset_index()
            table = table.rename(columns=lambda name, prefix=prefix: name.replace(prefix, ""))
            table["note"] = table.pop("note")
            table.insert(len(dims), "direction", table["sector"].map(centres).astype(float))
            tables[stem] = table[table["height"].notna() | (table["note"] != "")]
    by_period = [n for n in DESIGN if n in design and design[n].dims == ("site", "return_period")]
    single = [name for name in by_period if any(wave in name for wave in SINGLE_WAVES)]
    combined = [name for name in by_period if name not in single]
    for stem, names in (("sectors_combined", combined), ("individual_waves", single)):
        if names:
            tables[stem] = design[names].to_dataframe().dropna(how="all").reset_index()
    return tables


def _gridded(table: pd.DataFrame, prefix: str, dims: list[str]) -> xr.Dataset:
    names = {
        name: f"calibrated_{prefix}{name.removeprefix('calibrated_')}"
        if name.startswith("calibrated_")
        else prefix + name
        for name in table.columns.difference(dims)
    }
    gridded = _declared(table.set_index(dims).rename(columns=names)).to_xarray()
    return gridded.reindex({dim: table[dim].unique().tolist() for dim in dims})


def _declared(table: pd.DataFrame) -> pd.DataFrame:
    return table[[name for name in table if name in DESIGN]]

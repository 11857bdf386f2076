"""What a designer should know before using the design conditions."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from waveatlas.extremes.distribution import gumbel_variate
from waveatlas.report.design_dataset import ALL, YEAR
from waveatlas.study.design.associated import TOO_STEEP
from waveatlas.study.design.conditions import HELD, Design
from waveatlas.study.design.sector_levels import CAUTIOUS

_SHORTFALL = 0.05  # two analyses of one record commonly differ by less


def of_design(design: Design, tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    if not design.fitted.ok:
        return
    conditions = tables["design_conditions"]
    yield from _of_constant_values(design)
    yield from _of_missing_values(design)
    if design.fitted.has_cyclones:
        yield (
            "Only the all-direction heights take cyclones as a second kind of storm. Sectors and "
            "periods rest on both kinds as one, so a sector that cyclones come from may be far too "
            "low: give it the all-direction level."
        )
    if design.sectors:
        yield from _of_borrowed_levels(design, tables["sectors"])
        yield from _of_held_levels(conditions[conditions["season"] == YEAR])
        yield from _of_shortfall(design)
    rows = pd.concat([conditions, tables.get("equal_risk")])
    if len(steep := rows[rows["note"].str.contains(TOO_STEEP)]):
        first = steep.iloc[0]
        sector = "all directions" if first["sector"] == ALL else f"the sector {first['sector']}°"
        yield (
            f"{len(steep)} of the design conditions would be {TOO_STEEP} at the period that the "
            f"storms suggest, such as the {first['return_period']:g}-year one of {sector} "
            f"({first['season']}). Each is given the shortest period that its height allows. "
            "Check which period was read."
        )


def _of_constant_values(design: Design) -> Iterator[str]:
    for name, values in (("period", design.states.period), ("direction", design.states.direction)):
        if values is not None and np.nanmin(values) == np.nanmax(values):
            yield (
                f"The {name} is constant at {np.nanmin(values):g}, so it tells nothing of the "
                "storms. Check which column was read, and whether that stands for no data."
            )


def _of_missing_values(design: Design) -> Iterator[str]:
    states, largest = design.states, design.largest_storms
    cases = [("period", states.period, "the periods rest on the others")]
    if design.fitted_sectors:
        cases.append(("direction", states.direction, "the sectors' levels may be too low"))
    for name, values, effect in cases:
        if values is not None and len(lacking := largest[np.isnan(values[largest])]):
            height, day = states.record.value[lacking[0]], states.record.time[lacking[0]]
            yield (
                f"{len(lacking)} of the {len(largest)} largest storms have no {name} at their "
                f"peak, such as that of {states.record.amount(height)} on {day.astype('M8[D]')}, "
                f"so {effect}."
            )


def _of_borrowed_levels(design: Design, sectors: pd.DataFrame) -> Iterator[str]:
    """Few storms need not be small ones, as where hurricanes pass."""
    record, largest = design.states.record, design.largest_storms
    borrowing = sectors[(sectors["note"] != "") & sectors["largest"].notna()]
    if len(borrowing):
        yield (
            f"{', '.join(f'{name}°' for name in borrowing['sector'])}: no fit of its own, so the "
            f"level is {CAUTIOUS}, that of a wider sector. It may be far too high."
        )
    large = borrowing["largest"] >= record.value[largest].min(initial=np.inf)
    for row in borrowing[large].itertuples():
        yield (
            f"The sector {row.sector}° has no fit ({row.note}), yet has seen "
            f"{record.amount(row.largest)}. Give it the all-direction level, or widen it."
        )


def _of_held_levels(year: pd.DataFrame) -> Iterator[str]:
    if names := list(year.loc[year["note"].str.contains(HELD), "sector"].unique()):
        yield (
            f"The levels of {', '.join(f'{name}°' for name in names)} are {HELD} where their own "
            "fits exceed it; the notes of the design conditions give both."
        )


def _of_shortfall(design: Design) -> Iterator[str]:
    """A lower level that is due to the method, and not to shelter, is no saving."""
    if not design.hold_the_storms(design.fitted_sectors):
        return
    period = design.options.design_period
    overall = design.height(period, YEAR, None)[0].estimate
    lower = overall - _SHORTFALL * abs(overall)
    periods = [fitted.return_period(lower) for fitted in design.fitted_sectors.values()]
    if np.prod(1 - 1 / np.array(periods)) > np.exp(-np.exp(-gumbel_variate(period))):
        yield (
            f"The sectors together fall more than {_SHORTFALL:.0%} short of the all-direction "
            f"{period:g}-year level of {design.states.record.amount(overall)}, because the two "
            "analyses differ. Keep that level for the sectors from which the largest storms come."
        )

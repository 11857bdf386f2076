"""The table of design conditions: a height for each season and sector, with its period and wind."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from waveatlas.calibration.factor import Factor
from waveatlas.config.sectors import Sector
from waveatlas.extremes.fit import Level
from waveatlas.report.design_dataset import ALL, YEAR
from waveatlas.study.data.sea_states import SeaStates, Storms
from waveatlas.study.design import associated, sector_levels
from waveatlas.study.design.regression import Regression
from waveatlas.study.design.sector_levels import SectorFit
from waveatlas.study.options import StudyOptions, months_in
from waveatlas.study.site_fit import NO_LEVEL, SiteFit
from waveatlas.study.tables.level_tables import SEASONS

HELD = "held to the all-direction level"
HELD_TO_YEAR = "held to the sector's level for the year"
ONE_KIND = "cyclones are not fitted apart"
TOO_STEEP = "too steep to exist"


@dataclass(frozen=True)
class SeasonSector:
    """What is known of the storms of one season and sector, or of all directions."""

    storms: Storms
    fit: SectorFit | None  # all directions have the study's own model
    laws: dict[str, Regression | None]  # of "period" and "wind", if they were given


class Design:
    """The design conditions of a study. All directions take the study's own levels."""

    def __init__(
        self,
        states: SeaStates,
        fitted: SiteFit,
        options: StudyOptions,
        factor: Factor | None = None,
    ) -> None:
        self.states, self.fitted, self.options, self.factor = states, fitted, options, factor
        self.sectors = self.options.sectors
        self._overall: dict[tuple[float, str], Level] = {}
        self.parts = {
            (season, sector): self._part(season, sector)
            for season in dict.fromkeys([YEAR, *(self.options.seasons or SEASONS)])
            for sector in (None, *self.sectors)
        }

    def _part(self, season: str, sector: Sector | None) -> SeasonSector:
        states, months, options = self.states, months_in(season), self.options
        specification = sector_levels.storm_specification(options)
        storms, fit = states.storms(specification, sector, months), None
        if sector is not None:
            fit = SectorFit.of(storms, months, self.fitted, options)
        given = {"period": states.period, "wind": states.wind}
        laws = {
            name: associated.storm_law(states, values, storms)
            for name, values in given.items()
            if values is not None
        }
        return SeasonSector(storms, fit, laws)

    @cached_property
    def fitted_sectors(self) -> dict[Sector, SiteFit]:
        """The sectors that have a model for the year, with that model."""
        fits = {sector: self.parts[YEAR, sector].fit for sector in self.sectors}
        return {sector: fit.fitted for sector, fit in fits.items() if fit and fit.fitted}

    def height(self, period: float, season: str, sector: Sector | None) -> tuple[Level, str]:
        """The level, with a note if there is none or it is not that of the sector's own fit."""
        if (period, season) not in self._overall:  # a profile or a bootstrap is slow
            self._overall[period, season] = self.fitted.level(period, months_in(season))
        overall, fit = self._overall[period, season], self.parts[season, sector].fit
        if np.isnan(overall.estimate):
            return NO_LEVEL, "the study's model gives no level"
        if fit is None:
            return overall, ""
        level, note = fit.level(period)
        own, ceilings = level.estimate, {HELD: overall}
        if np.isnan(own):
            return level, note
        if season != YEAR and np.isfinite((year := self.height(period, YEAR, sector)[0]).estimate):
            ceilings[HELD_TO_YEAR] = year
        for name, ceiling in ceilings.items():
            if level.estimate > ceiling.estimate:
                note = f"{name}; {self._own_fit(own)}"
            level = sector_levels.held_to(level, ceiling)
        if self.fitted.has_cyclones:
            note = "; ".join(filter(None, [note, ONE_KIND]))
        return level, note

    def _own_fit(self, level: float) -> str:
        raw = " before calibration" if self.factor else ""
        return f"its own fit gives {self.states.record.amount(level)}{raw}"

    def tables(self) -> dict[str, pd.DataFrame]:
        rows = [
            self._conditions(period, season, sector)
            for period in self.options.return_periods
            for season, sector in self.parts
        ]
        tables = {"design_conditions": pd.DataFrame(rows), "design_storms": self._storm_table()}
        if laws := list(self._law_rows()):
            tables["design_regressions"] = pd.DataFrame(laws)
        if curves := list(self._period_curves()):
            tables["period_curves"] = pd.concat(curves, ignore_index=True)
        if self.sectors:
            tables["sectors"] = pd.DataFrame(map(self._sector_row, self.sectors))
            tables["wave_rose"] = sector_levels.rose_table(self.states)
        if self.fitted_sectors and self.fitted.ok:
            periods = self.options.return_periods
            tables["sectors_combined"] = pd.DataFrame(map(self._combined_row, periods))
            tables["equal_risk"] = pd.DataFrame(
                row for period in periods for row in self._equal_risk_rows(period)
            )
        return tables

    def _conditions(self, period: float, season: str, sector: Sector | None) -> dict[str, Any]:
        return self._row(period, season, sector, *self.height(period, season, sector))

    def _row(
        self, period: float, season: str, sector: Sector | None, height: Level, note: str
    ) -> dict[str, Any]:
        laws, confidence = self.parts[season, sector].laws, self.options.confidence
        values = {"height": height} | {
            name: associated.with_height(law, height.estimate, confidence)
            for name, law in laws.items()
        }
        prefixes = [""]
        if self.factor:
            # The wind stays that of the same storm: it is the model's waves that fall short.
            prefixes.append("calibrated_")
            values["calibrated_height"] = higher = Level(*self.factor.apply(*height))
            if "period" in laws:
                longer = associated.with_height(laws["period"], higher.estimate, confidence)
                values["calibrated_period"] = longer

        notes = [note]
        if np.isfinite(height.estimate):
            given = {"period": self.states.period, "wind": self.states.wind}
            storms = self.parts[season, sector].storms
            lawless = [name for name, law in laws.items() if not law]
            notes += [associated.why_no_law(name, given[name], storms) for name in lawless]
        for prefix in prefixes if "period" in laws else ():
            shortest = associated.shortest_period(self.states, values[f"{prefix}height"].estimate)
            if values[f"{prefix}period"].estimate < shortest:
                notes.append(f"{TOO_STEEP}: the period is at least {shortest:.1f} s")
            elif values[f"{prefix}period"].lower < shortest and prefix == prefixes[-1]:
                notes.append(f"periods under {shortest:.1f} s are too steep")
        row = {"return_period": period, "season": season} | _names(sector)
        for name, level in values.items():
            row |= dict(zip((name, f"{name}_lower", f"{name}_upper"), level, strict=True))
        return row | {"note": "; ".join(filter(None, notes))}

    def _combined_row(self, period: float) -> dict[str, Any]:
        count = len(self.fitted_sectors)
        shared = sector_levels.independent_sectors(list(self.fitted_sectors.values()))
        return {
            "return_period": period,
            "sectors_combined": count,
            "combined_return_period": sector_levels.combined_period(period, count),
            "combined_return_period_shared": sector_levels.combined_period(
                period, min(shared, count)
            ),
            "equal_risk_return_period": sector_levels.equal_risk_period(period, count),
        }

    def _equal_risk_rows(self, period: float) -> Iterator[dict[str, Any]]:
        """Each sector at one longer period, so that all together are passed once in `period`."""
        each = sector_levels.equal_risk_period(period, len(self.fitted_sectors))
        heights = {sector: self.height(each, YEAR, sector) for sector in self.sectors}
        highest = max(heights, key=lambda one: np.nan_to_num(heights[one][0].estimate, nan=-np.inf))
        overall, own = self.height(period, YEAR, None)[0], heights[highest][0].estimate
        # Otherwise the all-direction level would pass every one of them, and as often as `period`.
        if self.holds_the_storms and own < overall.estimate:
            raised = Level(*np.fmax(heights[highest][0], overall))
            note = f"raised to the all-direction level; {self._own_fit(own)}"
            heights[highest] = raised, note
        for sector, (height, note) in heights.items():
            yield self._row(period, YEAR, sector, height, note)

    @cached_property
    def largest_storms(self) -> np.ndarray:
        """The indices in the record of the largest peaks of all directions: one for each year."""
        index = self.parts[YEAR, None].storms.peaks
        order = np.argsort(-self.states.record.value[index], kind="stable")
        return index[order[: max(round(self.fitted.years), 1)]]

    @cached_property
    def holds_the_storms(self) -> bool:
        """Whether nearly all the largest storms came from sectors that have a level."""
        assert self.states.direction is not None
        direction = self.states.direction[self.largest_storms]
        held = np.any([sector.holds(direction) for sector in self.fitted_sectors], axis=0)
        return bool(held.sum() >= max(0.9 * np.isfinite(direction).sum(), 1))

    def _sector_row(self, sector: Sector) -> dict[str, Any]:
        part = self.parts[YEAR, sector]
        assert part.fit is not None
        return sector_levels.sector_row(self.states, sector, part.storms, part.fit)

    def _storm_table(self) -> pd.DataFrame:
        states, tables = self.states, []
        columns = {"time": states.record.time, "height": states.record.value}
        given = {"direction": states.direction, "period": states.period, "wind": states.wind}
        columns |= {name: values for name, values in given.items() if values is not None}
        for sector in (None, *self.sectors):
            index = self.parts[YEAR, sector].storms.peaks
            at_peaks = {name: values[index] for name, values in columns.items()}
            tables.append(pd.DataFrame({"sector": _names(sector)["sector"]} | at_peaks))
        return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)

    def _period_curves(self) -> Iterator[pd.DataFrame]:
        """From the lowest storm to beyond the highest design height, to be drawn."""
        for sector in (None, *self.sectors):
            law = self.parts[YEAR, sector].laws.get("period")
            top = self.height(max(self.options.return_periods), YEAR, sector)[0].estimate
            if law and np.isfinite(top):
                top *= 1.05 * max(self.factor.estimate if self.factor else 1, 1)
                heights = np.linspace(np.exp(law.x.min()), max(top, np.exp(law.x.max())), 25)
                lower, upper = law.band(heights, "future", self.options.confidence)
                shortest = [associated.shortest_period(self.states, one) for one in heights]
                curve = {"sector": _names(sector)["sector"], "height": heights}
                curve |= {"period": law.predict(heights), "period_lower": lower}
                yield pd.DataFrame(curve | {"period_upper": upper, "shortest_period": shortest})

    def _law_rows(self) -> Iterator[dict[str, Any]]:
        for (season, sector), part in self.parts.items():
            for name, law in part.laws.items():
                if law:
                    row = {"quantity": name, "season": season} | _names(sector)
                    yield row | {
                        "storms": len(law.x),
                        "b": law.b,
                        "alpha": law.alpha,
                        "rmse": law.rmse,
                    }


def _names(sector: Sector | None) -> dict[str, Any]:
    if sector is None:
        return {"sector": ALL, "direction": np.nan}
    return {"sector": sector.name, "direction": sector.centre}

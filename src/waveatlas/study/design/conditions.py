"""The table of design conditions: a height for each season and sector, with its period and wind."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from waveatlas.calibration.factor import Factor
from waveatlas.config.sectors import Sector
from waveatlas.extremes.fit import Level, as_columns
from waveatlas.report.design_dataset import ALL, YEAR
from waveatlas.study.data.sea_states import SeaStates, Storms
from waveatlas.study.design import associated, sector_levels
from waveatlas.study.design.regression import Regression
from waveatlas.study.design.sector_levels import CAUTIOUS, SectorFit
from waveatlas.study.design.steepness import shortest_period
from waveatlas.study.options import StudyOptions, months_in
from waveatlas.study.site_fit import NO_LEVEL, SiteFit
from waveatlas.study.tables.level_tables import SEASONS

HELD = "held to the all-direction level"
HELD_TO_YEAR = "held to the sector's level for the year"
ONE_KIND = "cyclones are not fitted apart"

_COLUMNS = ("height", "period", "wind", "calibrated_height", "calibrated_period")
# Degrees on each side by which a sector with few storms is widened, in turn.
_MARGINS = (5, 10, 20, 40, 80, 100, 120, 140, 160)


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
        self._part = cache(self._study_part)
        self.parts = {
            (season, sector): self._part(season, sector)
            for season in dict.fromkeys([YEAR, *(self.options.seasons or SEASONS)])
            for sector in (None, *self.sectors)
        }

    def _study_part(self, season: str, sector: Sector | None) -> SeasonSector:
        states, months, options = self.states, months_in(season), self.options
        specification = sector_levels.storm_specification(options)
        storms, fit = states.storms(specification, sector, months), None
        if sector is not None:
            fit = SectorFit.of(storms, months, self.fitted, options)
        return SeasonSector(storms, fit, associated.storm_laws(states, storms))

    def _lender(self, season: str, sector: Sector | None) -> tuple[str, Sector | None] | None:
        """The least season and sector that hold these, and may have storms enough.

        A level of the whole is a cautious one for the part.
        """
        if season != YEAR:
            return YEAR, sector
        if sector is None:
            return None
        for wider in (sector.widened(margin) for margin in _MARGINS):
            if wider.width < 360 and (fit := self._part(YEAR, wider).fit) and fit.fitted:
                return YEAR, wider
        return YEAR, None

    def law(self, name: str, season: str = YEAR, sector: Sector | None = None) -> Regression | None:
        """Of the "period" or the "wind": that of the part's own storms, or else of its lender's."""
        own = self._part(season, sector).laws.get(name)
        lender = None if own else self._lender(season, sector)
        return self.law(name, *lender) if lender else own

    @cached_property
    def fitted_sectors(self) -> dict[Sector, SiteFit]:
        """The sectors that have a model for the year, with that model."""
        fits = {sector: self.parts[YEAR, sector].fit for sector in self.sectors}
        return {sector: fit.fitted for sector, fit in fits.items() if fit and fit.fitted}

    @cached_property
    def exposed_sectors(self) -> list[Sector]:
        """Those from which any sea came. Each has a level: its own, or a cautious one."""
        return [one for one in self.sectors if np.isfinite(self.parts[YEAR, one].storms.largest)]

    def height(self, period: float, season: str, sector: Sector | None) -> tuple[Level, str]:
        """The level, with a note if there is none or it is not that of the sector's own fit."""
        if (period, season) not in self._overall:  # a profile or a bootstrap is slow
            self._overall[period, season] = self.fitted.level(period, months_in(season))
        overall, part = self._overall[period, season], self._part(season, sector)
        if np.isnan(overall.estimate):
            return NO_LEVEL, "the study's model gives no level"
        if part.fit is None:
            return overall, ""
        if np.isnan(part.storms.largest):
            return NO_LEVEL, "no sea came from this sector"
        level, note = part.fit.level(period)
        if np.isnan(level.estimate):
            level, source = self._borrowed(period, season, sector)
            note = f"{note}; {CAUTIOUS} from {source}"
        own, ceilings = level.estimate, {HELD: overall}
        if season != YEAR and np.isfinite((year := self.height(period, YEAR, sector)[0]).estimate):
            ceilings[HELD_TO_YEAR] = year
        for name, ceiling in ceilings.items():
            if level.estimate > ceiling.estimate and CAUTIOUS not in note:
                note = f"{name}; {self._own_fit(own)}"
            level = sector_levels.held_to(level, ceiling)
        if self.fitted.has_cyclones:
            note = "; ".join(filter(None, [note, ONE_KIND]))
        return level, note

    def _borrowed(self, period: float, season: str, sector: Sector | None) -> tuple[Level, str]:
        """The lender's level, and its name. No level is below what its period has already seen."""
        _, lender = self._lender(season, sector) or (YEAR, None)
        level = self.height(period, YEAR, lender)[0]
        largest = self._part(season, sector).storms.largest
        if period >= self.fitted.years and largest > level.estimate:
            raised = np.maximum(level, [largest, -np.inf, largest])
            return Level(*map(float, raised)), "its largest storm"
        if season != YEAR:
            return level, "the sector's year"
        return level, f"{lender.name}°" if lender else "all directions"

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
        if self.exposed_sectors and self.fitted.ok:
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
        part, confidence = self.parts[season, sector], self.options.confidence
        values, notes = {"height": height}, [note]
        if self.factor:
            values["calibrated_height"] = Level(*self.factor.apply(*height))
        for name, series in self.states.companions.items():
            law = self.law(name, season, sector) if np.isfinite(height.estimate) else None
            if np.isfinite(height.estimate) and not part.laws[name]:
                why = associated.why_no_law(name, series, part.storms)
                notes.append(f"{why}, so it is borrowed" if law else why)
            if name == "wind":  # the same once calibrated: it is the model's waves that fall short
                values[name] = associated.with_height(law, height.estimate, confidence)
                continue
            for prefix in ("", "calibrated_") if self.factor else ("",):
                of = values[f"{prefix}height"].estimate
                values[f"{prefix}period"], steep = associated.possible_period(
                    self.states, law, of, confidence
                )
            notes.append(steep)
        row = {"return_period": period, "season": season} | _names(sector)
        for name in filter(values.__contains__, _COLUMNS):
            row |= as_columns(name, values[name])
        return row | {"note": "; ".join(filter(None, notes))}

    def _combined_row(self, period: float) -> dict[str, Any]:
        count, own = len(self.exposed_sectors), list(self.fitted_sectors.values())
        shared = count - len(own) + (sector_levels.independent_sectors(own) if own else 0)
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
        each = sector_levels.equal_risk_period(period, len(self.exposed_sectors))
        heights = {sector: self.height(each, YEAR, sector) for sector in self.sectors}
        highest = max(heights, key=lambda one: np.nan_to_num(heights[one][0].estimate, nan=-np.inf))
        overall, own = self.height(period, YEAR, None)[0], heights[highest][0].estimate
        # Otherwise the all-direction level would pass every one of them, and as often as `period`.
        if self.hold_the_storms(self.exposed_sectors) and own < overall.estimate:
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

    def hold_the_storms(self, sectors: Iterable[Sector]) -> bool:
        """Whether nearly all the largest storms came from these."""
        assert self.states.direction is not None
        direction = self.states.direction[self.largest_storms]
        held = np.any([sector.holds(direction) for sector in sectors], axis=0)
        return bool(held.sum() >= max(0.9 * np.isfinite(direction).sum(), 1))

    def _sector_row(self, sector: Sector) -> dict[str, Any]:
        part = self.parts[YEAR, sector]
        assert part.fit is not None
        return sector_levels.sector_row(self.states, sector, part.storms, part.fit)

    def _storm_table(self) -> pd.DataFrame:
        states, tables = self.states, []
        columns = {"time": states.record.time, "height": states.record.value}
        if states.direction is not None:
            columns["direction"] = states.direction
        columns |= states.companions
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
                shortest = shortest_period(self.states, heights)
                free = law.predict(heights), *law.band(heights, "future", self.options.confidence)
                curve = {"sector": _names(sector)["sector"], "height": heights}
                curve |= as_columns("period", Level(*np.maximum(free, shortest)))
                yield pd.DataFrame(curve | {"shortest_period": shortest})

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

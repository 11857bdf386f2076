"""All that a study worked out: what the reports are made from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import xarray as xr

from waveatlas.calibration.factor import Factor
from waveatlas.extremes.estimators import Solution
from waveatlas.extremes.model import Model
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Specification
from waveatlas.study.data.site_record import Record, conversions_of
from waveatlas.study.design.companion import Companion
from waveatlas.study.design.conditions import Design
from waveatlas.study.options import StudyOptions
from waveatlas.study.site_fit import SiteFit
from waveatlas.study.tables.sensitivity import SensitivityCase


@dataclass(frozen=True)
class Findings:
    name: str
    record: Record
    covariates: xr.DataArray | None
    options: StudyOptions
    fitted: SiteFit
    as_asked: SiteFit  # the same with the interval that was asked for, which may be slow
    seasonal: Solution  # the model without covariates
    shrinkage: Model | None  # beside a search
    rejected: dict[str, Any] | None  # the better model that the bound on the shape kept out
    cases: Sequence[SensitivityCase]
    companion: Companion | None
    design: Design | None
    tables: dict[str, pd.DataFrame]
    cautions: Sequence[str]
    design_cautions: Sequence[str]  # those of them that are about the design conditions
    assumptions: Sequence[str]  # behind the individual waves
    doubts: Sequence[str]  # the cautions about the model itself, which hold for any use of it
    notes: dict[str, str]  # `credit` and `synthetic`, of every source
    calibration: xr.Dataset | None = None

    @property
    def factor(self) -> Factor | None:
        return None if self.calibration is None else Factor.of(self.calibration)

    @property
    def specification(self) -> Specification:
        return self.fitted.specification

    @property
    def sample(self) -> Sample:
        return self.fitted.sample

    @property
    def year(self) -> int:
        """The year at which a trend is held."""
        return self.options.year or self.sample.instants.trend_origin

    @property
    def conversions(self) -> list[str]:
        """What the readers changed in the record, the wind and the covariates, and on what word."""
        wind = self.companion.record.conversions if self.companion else []
        covariates = [] if self.covariates is None else conversions_of(self.covariates)
        return [*self.record.conversions, *(f"wind: {line}" for line in wind), *covariates]

    def at_design_period(self, table: str) -> pd.DataFrame:
        rows = self.tables[table]
        return rows[rows["return_period"] == self.options.design_period]

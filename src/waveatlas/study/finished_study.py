"""A finished study: its tables and warnings, further levels on demand, and its files."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.fit import Level
from waveatlas.extremes.gridded.return_levels import check_periods
from waveatlas.sampling.calendars import season_of
from waveatlas.study.findings import Findings
from waveatlas.study.options import months_in
from waveatlas.study.report.study_dataset import as_dataset
from waveatlas.study.report.study_folder import write_study
from waveatlas.study.report.study_json import summarise
from waveatlas.study.report.study_text import describe
from waveatlas.study.tables.level_tables import period_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Study:
    """What `study_site` returns. Print it to read it.

    Examples
    --------
    >>> import waveatlas
    >>> heights = waveatlas.sample_data("hindcast").wave_height
    >>> study = waveatlas.study_site(heights, method="shrinkage", return_periods=[50])
    >>> round(study.return_level(5, "Jun-Aug").estimate, 1)
    4.5
    >>> round(study.return_period(10.0).estimate)
    20
    """

    _findings: Findings
    warnings: list[str]

    @property
    def status(self) -> int:
        """As in `fits.nc`. Unless it is 0, every level is NaN."""
        return int(self._findings.fitted.status)

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """Each table that `write` saves as CSV, by name."""
        return self._findings.tables

    def return_level(self, period: float, stretch: str = "year") -> Level[float]:
        """The raw value exceeded once in `period` years, or in so many of "Jan" or "Nov-Mar"."""
        check_periods([period])
        return self._findings.as_asked.level(period, self._months(stretch))

    def calibrated_return_level(self, period: float, stretch: str = "year") -> Level[float]:
        """`return_level` times the calibration factor, whose uncertainty the bounds include."""
        if (factor := self._findings.factor) is None:
            raise WaveAtlasError("the study is not calibrated; give `calibrate_with` a buoy")
        return Level(*map(float, factor.apply(*self.return_level(period, stretch))))

    def return_period(self, height: float, stretch: str = "year") -> Level[float]:
        """The inverse of `return_level`."""
        return period_of(self._findings.fitted, height, self._months(stretch))

    def instant_level(
        self, period: float, time: Any, covariates: Mapping[str, float] | None = None
    ) -> Level[float]:
        """The quantile at `1 / period` of the fitted GEV at `time`, with any cyclones.

        A trend is taken at that time. A covariate that is not given is at its mean.
        """
        check_periods([period])
        fitted, given = self._findings.fitted, dict(covariates or {})
        names = fitted.terms.covariates
        if unknown := set(given) - set(names):
            raise WaveAtlasError(f"the study has no covariate {unknown.pop()!r}; it has {names}")
        values = dict(zip(names, fitted.mean_covariates, strict=True)) | given
        try:
            moment = pd.to_datetime(time, format="ISO8601", utc=True).tz_localize(None)
        except ValueError:
            raise WaveAtlasError(f"time is {time!r}; write it as 2020-01-15") from None
        season = 0.5 if fitted.is_annual else season_of(np.array([moment.to_datetime64()]))[0]
        elapsed = moment.year + season - fitted.trend_origin - 0.5
        basis = fitted.terms.basis(season, list(values.values()), elapsed)
        level = fitted.quantiles(basis, season, np.array([moment.month - 1]), period)
        return Level(*(float(column[0]) for column in level))

    def plot(self, name: str = "return_levels") -> "Figure":
        """A matplotlib figure, by its name in `figures/`. An unknown name lists those there are."""
        from waveatlas.study.report.figures import study_figure

        return study_figure(self._findings, name)

    def to_dict(self) -> dict[str, Any]:
        """The content of `study.json`."""
        return summarise(self._findings, self.warnings)

    def to_dataset(self) -> xr.Dataset:
        """The content of `study.nc`: the fit laid out as `fits.nc`, with its levels and sample."""
        return as_dataset(self._findings, self.warnings)

    def write(self, folder: str | Path, *, figures: bool = True) -> None:
        """Save `report.html` and `.xlsx`; `study.txt`, `.json` and `.nc`; `tables/`; `figures/`."""
        write_study(self._findings, self.warnings, Path(folder), figures=figures)

    def __repr__(self) -> str:
        return describe(self._findings, self.warnings)

    def _months(self, stretch: str) -> tuple[int, ...]:
        if self._findings.specification.is_annual and stretch != "year":
            raise WaveAtlasError(f"annual maxima say nothing of {stretch!r}; ask for the year")
        return months_in(stretch)

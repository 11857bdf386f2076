"""One place's series, checked, with how much of each day and month it observed."""

import warnings
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes.covariates import are_annual, month_numbers
from waveatlas.sampling import calendars
from waveatlas.sampling.calendars import MONTH_NAMES
from waveatlas.sampling.maxima import daily_maxima, monthly_maxima
from waveatlas.sampling.shifts import warn_of_change
from waveatlas.sampling.user_arrays import Data, as_series
from waveatlas.sources.quantities import WAVE_HEIGHT, find_quantity
from waveatlas.variables import provenance

Spacing = Literal["hour", "day", "month", "year"]  # "hour" is anything finer than a day

DAY = np.timedelta64(86400, "s")
_NAMES_OF_NO_QUANTITY = (None, "maximum", "daily_maximum")


@dataclass(frozen=True)
class Record:
    """Valid values in time order. `month_coverage` and `day_coverage` are fractions by date."""

    variable: str
    long_name: str
    units: str
    notes: dict[str, str]  # `credit` and `synthetic`
    conversions: list[str]  # that its reader made
    spacing: Spacing
    first_month: int  # from 0, of the years of annual maxima, which are named for their start
    time: np.ndarray  # datetime64[s]
    value: np.ndarray
    month_coverage: pd.Series
    day_coverage: pd.Series
    place: xr.Dataset  # any coordinates of position
    # If it was set beside cyclones' tracks:
    is_cyclone: np.ndarray | None = None  # of each value
    cyclone_passes: np.ndarray | None = None  # the storms that came near in each calendar month
    cyclone_rule: str = ""

    @property
    def holds_block_maxima(self) -> bool:
        return self.spacing in ("month", "year")

    @property
    def is_wave_height(self) -> bool:
        """Whether it may be a significant wave height in metres: it is nothing else by name."""
        known = find_quantity(self.variable) or find_quantity(self.long_name)
        return self.units in ("m", "") and known in (None, WAVE_HEIGHT)

    @property
    def dates_its_maxima(self) -> bool:
        """Whether the instant of each monthly maximum is known, and not just its month."""
        if self.spacing != "month":
            return self.spacing != "year"
        day = (self.time - self.time.astype("datetime64[M]")) / DAY
        return bool(np.ptp(np.quantile(day, [0.25, 0.75])) > 4)  # month ends differ by three

    @property
    def years(self) -> tuple[int, int]:
        first, last = calendars.years_of(self.time[[0, -1]])
        return int(first), int(last)

    def amount(self, value: float) -> str:
        return f"{value:.{self.decimals}f} {self.units}".rstrip()

    def date_label(self, time: np.datetime64) -> str:
        """A time's day, or its month or year if the record tells no more."""
        unit = self.spacing[0].upper() if self.holds_block_maxima else "D"
        return str(time.astype(f"datetime64[{unit}]"))

    @property
    def decimals(self) -> int:
        """Two, or as many as show three digits of the record's range."""
        return max(2, 2 - int(np.floor(np.log10(np.ptp(self.value) or 1))))

    def where(self, keep: np.ndarray) -> "Record":
        """Some of the values, with the coverage left as it was."""
        labels = None if self.is_cyclone is None else self.is_cyclone[keep]
        return replace(self, time=self.time[keep], value=self.value[keep], is_cyclone=labels)

    def between(self, first_year: int, last_year: int) -> "Record":
        years = calendars.years_of(self.time)
        kept = self.where((first_year <= years) & (years <= last_year))
        in_window = self.day_coverage.index.year.isin(range(first_year, last_year + 1))
        return replace(kept, day_coverage=self.day_coverage[in_window])

    def counting(self, time: np.datetime64, share: float) -> "Record":
        """The record as if this much of the month of `time` had been observed."""
        coverage = self.month_coverage.copy()
        coverage[time.astype("datetime64[M]")] = share
        return replace(self, month_coverage=coverage)

    def block_maxima(self, block: Literal["M", "Y"]) -> np.ndarray:
        """The index of the first largest value of each month or year that has any."""
        labels = self.time.astype(f"datetime64[{block}]").astype(np.int64)
        return pd.Series(self.value).groupby(labels).idxmax().to_numpy(np.int64)

    def coverage_of_month(self, times: np.ndarray) -> np.ndarray:
        return self.month_coverage.reindex(calendars.months_of(times), fill_value=0).to_numpy()


def prepare_record(source: Data, coverage: Data | None = None) -> Record:
    """Check a series. `coverage` goes with one of daily or monthly maxima."""
    if coverage is None and isinstance(source, xr.Dataset) and "coverage" in source:
        coverage = source
    series = _at_one_place(as_series(source, "record"))
    long_name = str(series.attrs.get("long_name", series.name or "value"))
    long_name = long_name.removeprefix("daily maximum ").removeprefix("monthly maximum ")
    valid = series[np.isfinite(series.values)]
    if valid.size < 2:
        raise WaveAtlasError(
            f"the record of {long_name} is too short: it has {valid.size} valid values. "
            "A study needs at least five years"
        )
    if np.ptp(valid.values) == 0:
        raise WaveAtlasError(
            f"the record of {long_name} is constant at {valid.values[0]:g}, so it has no "
            "extremes. Check the column that was read, and the instrument"
        )

    spacing = _spacing(valid)
    daily = daily_maxima(valid)
    if coverage is not None:
        if spacing == "hour":
            raise WaveAtlasError("coverage goes only with daily or monthly maxima; leave it out")
        shares = _at_one_place(as_series(coverage, "coverage", usual="coverage"))
        given = daily_maxima(shares.assign_attrs(units="1"))["maximum"]
        daily["coverage"] = np.minimum(daily["coverage"], given.reindex_like(daily).fillna(0))
    with warnings.catch_warnings():
        if spacing == "year":  # its notice would call them monthly
            warnings.simplefilter("ignore")
        monthly = monthly_maxima(daily, min_coverage=0)
    times = valid["time"].values
    first_month = calendars.first_month_of_years(calendars.months_of(times)) or 0
    if first_month:
        warn(f"The annual maxima are taken as those of years from {MONTH_NAMES[first_month]}.")
    warn_of_change(valid)
    clock = (calendars.seconds_of(times) % 86400).astype("timedelta64[s]")
    time = calendars.days_of(times) + clock
    order = np.argsort(time, kind="stable")  # a model's 30 February has joined the 28th
    return Record(
        variable=long_name if series.name in _NAMES_OF_NO_QUANTITY else str(series.name),
        long_name=long_name,
        units=str(series.attrs.get("units", "")),
        notes=provenance(series),
        conversions=conversions_of(series),
        spacing=spacing,
        first_month=first_month,
        time=time[order],
        value=valid.values[order].astype(float),
        month_coverage=monthly["coverage"].to_series().astype(float),
        day_coverage=daily["coverage"].to_series().astype(float),
        place=series.coords.to_dataset().drop_dims("time"),
    )


def conversions_of(series: xr.DataArray) -> list[str]:
    return str(series.attrs.get("conversions", "")).splitlines()


def _at_one_place(series: xr.DataArray) -> xr.DataArray:
    others = [dim for dim in series.dims if dim != "time"]
    if any(series.sizes[dim] != 1 for dim in others):
        raise WaveAtlasError(
            f"a study is of one place, but the record also runs along {others}; select one"
        )
    series = series.squeeze(others).compute()
    return series if series.indexes["time"].is_monotonic_increasing else series.sortby("time")


def _spacing(series: xr.DataArray) -> Spacing:
    times = series["time"].values
    if calendars.is_monthly(times):
        return "year" if are_annual(month_numbers(series, "record's values")) else "month"
    return "day" if np.median(np.diff(calendars.seconds_of(times))) > 0.75 * 86400 else "hour"

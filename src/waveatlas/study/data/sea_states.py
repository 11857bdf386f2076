"""A record with the direction, period and wind of each value, and the storms of any part of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.config.sectors import Sector
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes.climate import YEAR
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Specification
from waveatlas.sampling import calendars
from waveatlas.sampling.calendars import DAYS_A_YEAR
from waveatlas.sampling.user_arrays import Data, as_series
from waveatlas.sources.directions import Convention, codes_among, look_like_radians
from waveatlas.sources.quantities import (
    MEAN_PERIOD,
    PEAK_FREQUENCY,
    PEAK_PERIOD,
    WAVE_DIRECTION,
    WIND_SPEED,
    Quantity,
    as_periods,
    is_frequency,
)
from waveatlas.sources.records.columns import split_header
from waveatlas.sources.units import plain
from waveatlas.study.data.site_record import DAY, Record, conversions_of
from waveatlas.study.data.site_sample import sample_peaks
from waveatlas.variables import provenance

ZERO_CROSSING = replace(MEAN_PERIOD, long_name="zero-crossing period")
STORMS_A_YEAR = 4
_STORMS_OF_A_SHORT_RECORD = 45  # enough for a fit, even after some have merged
_LEAST_TOLERANCE, _MOST_TOLERANCE = 3600, 3 * 3600  # seconds between a wave and "its" wind


class Storms(NamedTuple):
    """The largest storms of a sector and season, over all the time that could have shown one."""

    sample: Sample
    peaks: np.ndarray  # the index of each in the record
    largest: float  # NaN if no sea at all came from the sector in the season


@dataclass(frozen=True)
class SeaStates:
    """Each array has a value, or NaN, for each of the record's."""

    record: Record
    direction: np.ndarray | None
    period: np.ndarray | None
    wind: np.ndarray | None
    period_kind: Quantity
    conversions: list[str]  # that their readers made
    notes: xr.Dataset  # with the `credit` and `synthetic` of the three

    @classmethod
    def of(
        cls, record: Record, direction: Data | None, period: Data | None, wind: Data | None
    ) -> "SeaStates":
        if record.spacing != "hour":
            raise WaveAtlasError(
                "direction, period and individual waves need heights at steps finer than a day, "
                "to follow each storm; give the original record"
            )
        directions = None if direction is None else _coming_from(as_series(direction, "direction"))
        periods = None if period is None else _in_seconds(as_series(period, "period"))
        winds = None if wind is None else as_series(wind, "wind")
        kind = PEAK_PERIOD if periods is None else _kind_of_period(periods)
        return cls(
            record,
            None if directions is None else _beside(record, directions, WAVE_DIRECTION) % 360,
            None if periods is None else _beside(record, periods, kind),
            None if winds is None else _beside(record, winds, WIND_SPEED),
            kind,
            [
                line
                for one in (directions, periods)
                if one is not None
                for line in conversions_of(one)
            ],
            xr.Dataset(attrs=provenance(directions, periods, winds)),
        )

    @property
    def companions(self) -> dict[str, np.ndarray]:
        """Those of the period and the wind that were given."""
        given = {"period": self.period, "wind": self.wind}
        return {name: values for name, values in given.items() if values is not None}

    @cached_property
    def _day_and_month(self) -> tuple[np.ndarray, np.ndarray]:
        """Of each report: its day from 1970, and its calendar month from 0."""
        time = self.record.time
        return time.astype("M8[D]").astype(int), time.astype("M8[M]").astype(int) % 12

    def durations(self, known: np.ndarray) -> np.ndarray:
        """The days that each of the `known` reports stands for: buoys change their rate."""
        day = self._day_and_month[0][known]
        _, index, reports = np.unique(day, return_inverse=True, return_counts=True)
        return 1 / reports[index]

    def storms(
        self,
        specification: Specification,
        sector: Sector | None = None,
        months: Sequence[int] = YEAR,
    ) -> Storms:
        """A storm that turns through two sectors has a peak in each.

        Time spent in other directions is observed time in which the sector had no storm. Only
        time without a direction is a gap.
        """
        record = self.record
        observed = np.isin(YEAR, months)[self._day_and_month[1]]
        inside = observed
        if sector is not None:
            assert self.direction is not None
            observed = observed & np.isfinite(self.direction)
            inside = observed & sector.holds(self.direction)
        starts_day = np.zeros(len(observed), bool)
        starts_day[observed] = np.diff(self._day_and_month[0][observed], prepend=-np.inf) > 0
        days = int(starts_day.sum())
        threshold = _threshold(
            record.where(inside),
            STORMS_A_YEAR * days / DAYS_A_YEAR * 12 / len(months),
            specification.separation_days or 0,
        )
        calm = record.value.min()  # never a storm, and not a gap
        own = replace(record, value=np.where(inside, record.value, calm))
        # Of the other reports, one a day tells that it was observed.
        own = own.where(starts_day | (inside & (record.value > threshold)))
        sample = sample_peaks(own, None, threshold, specification)
        largest = record.value[inside].max() if inside.any() else np.nan
        return Storms(sample, np.searchsorted(record.time, sample.event_time), largest)


def nearest_reports(time: np.ndarray, value: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The nearest report within an hour or half the reports' step; NaN if there is none."""
    step = np.median(np.diff(time.astype("M8[s]").astype(int)))
    tolerance = pd.Timedelta(seconds=np.clip(step / 2, _LEAST_TOLERANCE, _MOST_TOLERANCE))
    series = pd.Series(value, time).groupby(level=0).max()
    return series.reindex(wanted, method="nearest", tolerance=tolerance).to_numpy()


def _threshold(record: Record, storms: float, separation_days: float) -> float:
    """What about so many storms exceed. The lower half of a sector's spells are never storms."""
    if not len(record.value):
        return np.inf
    values = pd.Series(record.value, record.time)
    window = pd.Timedelta(days=2 * separation_days or 1e-3)
    tops = values[values == values.rolling(window, center=True, closed="neither").max()]
    apart = np.append(np.inf, np.diff(tops.index) / DAY) >= separation_days  # of equal tops
    peaks = np.sort(tops.to_numpy()[apart])[::-1]
    count = min(round(max(storms, _STORMS_OF_A_SHORT_RECORD)), len(peaks) // 2)
    # Midway to the next value below, since rounding makes many peaks equal to the threshold.
    lowest = peaks[max(count - 1, 0)]
    below = record.value[record.value < lowest]
    return float((lowest + below.max()) / 2 if below.size else lowest)


def _coming_from(direction: xr.DataArray) -> xr.DataArray:
    remedy = "Set its attribute `convention` to 'coming from' or 'going to'"
    name = str(direction.name or "")
    convention = Convention.of(direction.attrs, "direction", name, remedy=remedy)
    degrees = _in_own_units(direction, WAVE_DIRECTION)
    if not direction.attrs.get("units") and look_like_radians(degrees.values):
        raise WaveAtlasError(
            "the directions do not pass 2π, so they may be radians; set their attribute `units` "
            "to 'radian' or 'degree'"
        )
    for code in codes_among(degrees.values):
        warn(f"{code:g} stands apart from the other directions, and is taken for no data.")
        degrees = degrees.where(degrees != code)
    if convention.is_usual:
        return degrees
    warn(f"the directions are stated as {convention}, and were converted to {Convention()}")
    return degrees.copy(data=convention.convert(degrees.values))


def _in_seconds(period: xr.DataArray) -> xr.DataArray:
    """The inverse of a frequency that was given as the period."""
    name, units = str(period.name), period.attrs.get("units")
    if not is_frequency(name, units):
        if not units and period.where(period > 0).median() < 1:
            raise WaveAtlasError(
                "the periods are mostly under 1, so they may be frequencies; give their units, "
                "'Hz' or 's', in the header or the attribute `units`"
            )
        return period
    lines = [*conversions_of(period), f"took the period as 1/{name!r}, a frequency in Hz"]
    inverse = period.copy(data=as_periods(period.values.astype(float)))
    inverse = inverse.assign_attrs(units="s", conversions="\n".join(lines))
    return inverse.rename(PEAK_PERIOD.name) if PEAK_FREQUENCY.is_called(name) else inverse


def _kind_of_period(period: xr.DataArray) -> Quantity:
    names = [str(period.name), str(period.attrs.get("long_name", ""))]
    columns = [*names, split_header(str(period.attrs.get("column", "")))[0]]
    if {plain(name) for name in columns} & {
        *MEAN_PERIOD.substitutes.split(),
        plain(ZERO_CROSSING.long_name),
    }:
        return ZERO_CROSSING
    if known := [kind for kind in (PEAK_PERIOD, MEAN_PERIOD) if kind.find(names)]:
        return known[0]
    return replace(PEAK_PERIOD, name="period", long_name="wave period")


def _in_own_units(series: xr.DataArray, quantity: Quantity) -> xr.DataArray:
    """With NaN for what is impossible, such as a code for no data."""
    units = str(series.attrs.get("units", "")) or quantity.units
    if (factor := quantity.factor(units)) is None:
        raise WaveAtlasError(
            f"the {quantity.long_name} is in {units!r}, which cannot be converted to "
            f"{quantity.units}; give another series, or correct its units"
        )
    low, high = quantity.limits or (-np.inf, np.inf)
    values = factor * series.values.astype(float)
    possible = (low <= values) & (values <= high) & ~((values == 0) & quantity.zero_is_missing)
    return series.copy(data=np.where(possible, values, np.nan)).assign_attrs(units=quantity.units)


def _beside(record: Record, series: xr.DataArray, quantity: Quantity) -> np.ndarray:
    if series.size != series.sizes["time"]:
        raise WaveAtlasError(f"a study is of one place, but the {quantity.long_name} is of several")
    values, times = _in_own_units(series, quantity).values.ravel(), series["time"].values
    time = calendars.days_of(times) + (calendars.seconds_of(times) % 86400).astype("m8[s]")
    order = np.argsort(time, kind="stable")
    valid = order[np.isfinite(values[order])]
    if len(valid) > 1:
        paired = nearest_reports(time[valid], values[valid], record.time)
        if np.isfinite(paired).any():
            return paired
    raise WaveAtlasError(
        f"the {quantity.long_name} has no value at any time of the record; check that they overlap"
    )

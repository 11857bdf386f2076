"""The storms whose weight a study reports: those named, and the largest."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.sample import Sample
from waveatlas.study.data.site_record import DAY, Record

_HALF_DURATION = 3 * DAY


@dataclass(frozen=True)
class Storm:
    name: str
    time: np.datetime64  # of its peak
    value: float
    is_named: bool

    def during(self, time: np.ndarray) -> np.ndarray:
        return np.abs(time - self.time) <= _HALF_DURATION


def find_storms(record: Record, events: Mapping[str, str], largest: int) -> list[Storm]:
    """The named storms and the `largest` of the whole record, each once, largest first."""
    storms = [_named_storm(record, str(name), date) for name, date in events.items()]
    remaining = record.value.copy()
    for _ in range(min(largest, len(remaining))):
        peak = remaining.argmax()
        time = record.time[peak]
        storm = Storm(record.date_label(time), time, record.value[peak], is_named=False)
        remaining[storm.during(record.time)] = -np.inf
        if not any(other.during(time) for other in storms):
            storms.append(storm)
    return sorted(storms, key=lambda storm: -storm.value)


def is_fitted(storm: Storm, sample: Sample) -> bool:
    return bool(storm.during(sample.event_time).any())


def _named_storm(record: Record, name: str, date: str) -> Storm:
    """The largest value within three days of the date, or in its month or year if that is all."""
    try:
        time = pd.to_datetime(str(date), format="ISO8601", utc=True).tz_localize(None)
    except ValueError:
        time = pd.NaT
    if pd.isna(time) or (len(str(date)) < len("YYYYMMDD") and not record.holds_block_maxima):
        raise WaveAtlasError(f"the event {name!r} has the date {date!r}; write it as 2005-08-29")
    when = time.to_datetime64()
    if record.holds_block_maxima:
        block = f"datetime64[{record.spacing[0].upper()}]"
        near = np.flatnonzero(record.time.astype(block) == when.astype(block))
    else:
        near = np.flatnonzero(np.abs(record.time - when) <= _HALF_DURATION)
    if not len(near):
        raise WaveAtlasError(f"the record has no values near {date}, the event {name!r}; drop it")
    peak = near[record.value[near].argmax()]
    return Storm(name, record.time[peak], record.value[peak], is_named=True)

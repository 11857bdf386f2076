"""Telling which values of one record are a cyclone's."""

from dataclasses import replace

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sampling.calendars import months_of
from waveatlas.sampling.cyclone_labels import (
    NOON,
    Fixes,
    month_ranges,
    position_of,
    tracked,
)
from waveatlas.sampling.distances import on_sphere
from waveatlas.study.data.site_record import Record
from waveatlas.variables import provenance


def with_cyclones(record: Record, tracks: xr.Dataset, fixes: Fixes) -> Record:
    """The record with a label for each value, and without the months that the tracks miss."""
    if not record.dates_its_maxima:
        raise WaveAtlasError(
            "cyclones are found by the time of each maximum, and this record has one value a "
            f"{record.spacing}; give daily or finer values"
        )
    lat, lon = position_of(record.place)
    record = _tracked_part(record, tracked(tracks, lat, lon, months_of(record.time)))
    some, is_near = fixes.near(on_sphere(lat.values.ravel(), lon.values.ravel()))
    passing = np.sort(fixes.time[some[is_near[0]]])
    is_daily = (record.time == record.time.astype("M8[D]")).all()
    time = record.time + NOON if is_daily else record.time
    before, after = (
        np.searchsorted(passing, time - fixes.window),
        np.searchsorted(passing, time + fixes.window, side="right"),
    )
    return replace(
        record,
        is_cyclone=after > before,
        cyclone_passes=fixes.passes(some, is_near),
        cyclone_rule=fixes.rule,
        notes=provenance(xr.Dataset(attrs=record.notes), tracks),
    )


def _tracked_part(record: Record, covered: np.ndarray) -> Record:
    if covered.all():
        return record
    missed = month_ranges(np.unique(months_of(record.time[~covered])))
    if not covered.any():
        raise WaveAtlasError(f"the tracks cover none of the record, {missed}; give tracks that do")
    warn(
        f"The tracks do not cover {missed}, so those months are left out. Their largest value is "
        f"{record.amount(record.value[~covered].max())}. Give tracks that cover them."
    )
    return record.where(covered)

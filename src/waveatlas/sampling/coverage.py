"""How much of each day was observed, judged by time covered and not by counting values.

A day is eight 3-hour slots, kept as the bits of one byte. A slot with any value is covered, so
a buoy that goes from 3-hourly to 10-minute reports is judged alike throughout. A place that
reports less often than that, but evenly, is judged against the slots in which it reports.
"""

from functools import cache

import numpy as np

SLOTS = 8
SLOT_SECONDS = 86400 // SLOTS


def slot_bits(seconds: np.ndarray) -> np.ndarray:
    """The bit of the slot that each time falls in."""
    return (1 << (seconds // SLOT_SECONDS % SLOTS)).astype(np.uint8)


@cache
def _slots_due(step: float) -> np.ndarray:
    """For each of the 256 sets of slots in use, how many slots make a whole day.

    `step` is the usual spacing of the whole record, in seconds. An hourly buoy that manages
    one or two reports a day for a month has failed, not changed its schedule.
    """
    fewest = min(4, round(86400 / step))
    due = np.full(256, SLOTS if fewest > 1 else 1, np.uint8)
    for per_day in (n for n in (2, 3, 4, 6) if n >= fewest):
        for hour in range(24 // per_day):
            seconds = 3600 * np.arange(hour, 24, 24 // per_day)
            due[np.bitwise_or.reduce(slot_bits(seconds))] = per_day
    return due


def day_coverage(slots: np.ndarray, step: float) -> np.ndarray:
    """The fraction observed of each day of one month, from its slots (day, locations)."""
    in_use = np.bitwise_or.reduce(slots)
    if (np.bitwise_and.reduce(slots) != in_use).any():
        # Some days differ. A stray report must not hide the schedule that the others keep.
        days = np.array([(slots >> slot & 1).sum(axis=0, dtype=np.uint8) for slot in range(SLOTS)])
        in_use = np.packbits(4 * days > days.max(axis=0), axis=0, bitorder="little")[0]
    due = _slots_due(step)[in_use].astype(np.float32)
    return np.minimum(np.bitwise_count(slots) / due, 1)

"""The time zone of a table whose times carry no offset."""

import datetime as dt
import re
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.sources.records.dates import ZONE, ZONE_HOURS
from waveatlas.sources.records.table import Table

_ZONE_HEADERS = ("tz", "tzcd", "timezone", "zonahoraria")
_ABOUT_ZONE = re.compile(r"time.?zone|zona horaria|huso|horario|\btz\b", re.IGNORECASE)
_ABOUT_TIME = re.compile(r"\b(times?|dates?|horas?|fechas?)\b", re.IGNORECASE)


def parse_zone(text: str) -> dt.tzinfo | None:
    """A zone such as `UTC-3`, `+01:00`, `CET` or `Europe/Madrid`, or None if it is none."""
    text = text.strip()
    if text.upper() in ZONE_HOURS:
        return dt.timezone(dt.timedelta(hours=ZONE_HOURS[text.upper()]))
    if offset := re.fullmatch(r"(?:UTC|GMT)? ?([-+])(\d\d?)(?::?(\d\d))?", text, re.IGNORECASE):
        shift = dt.timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return dt.timezone(-shift if offset[1] == "-" else shift) if int(offset[2]) < 15 else None
    try:
        return ZoneInfo(text) if "/" in text else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def find_zone(table: Table, labels: str, option: str | None) -> dt.tzinfo:
    """The zone of the option, else of the time's `labels`, a column or the preamble, else UTC."""
    if option:
        if zone := parse_zone(option):
            return zone
        raise WaveAtlasError(
            f"--timezone: {option!r} is not known. Write it as Europe/Madrid or UTC-3."
        )
    stated = ZONE.findall(labels) or table.distinct(_ZONE_HEADERS) or _zones_in_preamble(table)
    if not stated:
        return dt.UTC
    zones = {parse_zone(name) for name in stated if name.lower() != "local"}
    # "Local time (UTC-3)" is clear, but "local time, not UTC" is not.
    is_clear = len(zones) == 1 and not (zones == {dt.UTC} and "local" in map(str.lower, stated))
    if is_clear and (zone := zones.pop()):
        return zone
    raise WaveAtlasError(
        f"{table.source}: its time zone is unclear ({listing(stated)}). "
        "Give --timezone, such as Europe/Madrid or UTC-3."
    )


def _zones_in_preamble(table: Table) -> list[str]:
    stated = []
    for line in table.preamble:
        if _ABOUT_ZONE.search(line):
            stated += [name for name in ZONE.findall(line) if name not in ("est", "west")]
        # With a clock time in it, a line tells when the file was made, and perhaps elsewhere.
        elif _ABOUT_TIME.search(line) and not re.search(r"(?<![-+\d])\d\d?:\d\d", line):
            stated += [
                zone[0]
                for zone in ZONE.finditer(line)
                if re.search(r"(\b[ie]n|\bare|[(:=])\s*$", line[: zone.start()])
                or re.match("UTC|GMT|local time", line[zone.start() :], re.IGNORECASE)
            ]
    return stated


def offsets_from_utc(source: str, seconds: np.ndarray, zone: dt.tzinfo) -> np.ndarray | float:
    """Seconds by which local times are ahead of UTC."""
    if (fixed := zone.utcoffset(None)) is not None:
        return fixed.total_seconds()
    local = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
    # When the clocks go back an hour occurs twice, and its first pass is in summer time.
    newest_first = seconds[0] > seconds[-1]
    summer = ~local.duplicated(keep="last" if newest_first else "first")
    utc = local.tz_localize(zone, ambiguous=summer, nonexistent="NaT").tz_convert(None)
    skipped = local[utc.isna() & local.notna()]
    if len(skipped):
        raise WaveAtlasError(
            f"{source}: {skipped[0]} never occurred in {zone}, as the clocks went forward. If the "
            "record ignores summer time, give a fixed --timezone such as UTC+1."
        )
    return np.asarray((local - utc).total_seconds())

"""Time zones as people write them."""

import datetime as dt
import re
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

# Hours ahead of UTC, for abbreviations that have one meaning.
_HOURS = {
    "Z": 0, "UTC": 0, "GMT": 0, "UT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1,
    "MESZ": 2, "EET": 2, "EEST": 3, "SAST": 2, "MSK": 3, "HKT": 8, "SGT": 8, "JST": 9, "KST": 9,
    "AWST": 8, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
    "BRT": -3, "EST": -5, "EDT": -4, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8,
    "HST": -10,
}  # fmt: skip
_AMBIGUOUS = ("LST", "LDT", "LT", "CST", "CDT", "IST", "BST", "AST", "ADT", "MST", "NST", "GST")
_ABBREVIATIONS = "|".join(name for name in (*_HOURS, *_AMBIGUOUS) if name != "Z")
_REGIONS = "Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc"
_OFFSET = r"([-+]) ?(\d\d?)(?::?([0-5]\d)|[.,](\d\d?))?(?: ?h(?:ours?|rs?)?)?"

ZONE = re.compile(
    rf"(?<![^\W\d_])(?:(?:{_REGIONS})/[\w/+-]+|(?:UTC|GMT) ?{_OFFSET}(?!\d)|{_ABBREVIATIONS}"
    r"|local(?: (?:standard |daylight )?time)?|(?:standard|daylight|summer)(?: saving)? time)"
    r"(?![^\W\d_])",
    re.IGNORECASE,
)


def parse_zone(text: str) -> dt.tzinfo | None:
    """A zone such as `UTC-3`, `+01:00`, `CET` or `Europe/Madrid`, or None if it is none."""
    text = text.strip()
    if text.upper() in _HOURS:
        return dt.timezone(dt.timedelta(hours=_HOURS[text.upper()]))
    if offset := re.fullmatch(rf"(?:UTC|GMT)? ?{_OFFSET}", text, re.IGNORECASE):
        sign, hours, minutes, decimals = offset.groups("0")
        shift = dt.timedelta(hours=float(f"{hours}.{decimals}"), minutes=int(minutes))
        # Zones lie whole quarters of an hour apart, so +5.30 is not 5.3 hours.
        if int(hours) > 14 or (decimals != "0" and shift.seconds % 900):
            return None
        return dt.timezone(-shift if sign == "-" else shift)
    try:
        return ZoneInfo(text) if re.fullmatch(r"\w+/[\w/+-]{1,40}", text) else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None

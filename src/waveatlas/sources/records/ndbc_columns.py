"""What NDBC's standard meteorological files leave unsaid: units and missing codes by column.

https://www.ndbc.noaa.gov/faq/measdes.shtml
"""

import re
from collections.abc import Sequence
from itertools import pairwise

CREDIT = "Buoy data: NOAA National Data Buoy Center (NDBC)."

# column: (units, missing code). A code holds for its own column only: 99° and 999 hPa are real.
COLUMNS = {
    "WD": ("degree", "999"),
    "WDIR": ("degree", "999"),
    "WSPD": ("m/s", "99"),
    "GST": ("m/s", "99"),
    "WVHT": ("m", "99"),
    "DPD": ("s", "99"),
    "APD": ("s", "99"),
    "MWD": ("degree", "999"),
    "BAR": ("hPa", "9999"),
    "BARO": ("hPa", "9999"),
    "PRES": ("hPa", "9999"),
    "PTDY": ("hPa", "99"),
    "ATMP": ("degC", "999"),
    "WTMP": ("degC", "999"),
    "DEWP": ("degC", "999"),
    "VIS": ("nautical_mile", "99"),
    "TIDE": ("ft", "99"),
}
_HEADER = re.compile(r"#?YY(YY)? +MM +DD +hh .*\bWSPD\b")
_FILE_NAME = re.compile(r"([0-9a-z]{5})(?:[h1-9abc]\d{4})?\.txt(?:\.gz)?", re.IGNORECASE)


def is_ndbc(headers: Sequence[str]) -> bool:
    return {"WSPD", "GST", "WVHT", "DPD", "APD"} <= {header.upper() for header in headers}


def has_header(lines: Sequence[str]) -> bool:
    return bool(_HEADER.match(lines[0]))


def sections(lines: list[str]) -> list[list[str]]:
    """Split years that were joined into one file, since their layouts differ.

    Blank lines stand in for the earlier sections, so that messages give true line numbers.
    """
    if not has_header(lines):
        return [lines]
    starts = [at for at, line in enumerate(lines) if "WSPD" in line and _HEADER.match(line)]
    changes = [0] + [at for before, at in pairwise(starts) if lines[at] != lines[before]]
    return [[""] * start + lines[start:end] for start, end in pairwise([*changes, len(lines)])]


def station_of(file_name: str) -> str | None:
    """The station in a name such as 44005h1990.txt.gz."""
    name = _FILE_NAME.fullmatch(file_name)
    return name[1].upper() if name else None

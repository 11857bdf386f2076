"""Reading one date or one clock time, and the headers that announce them."""

import datetime as dt
import re

from waveatlas.sources.records.columns import BRACKETS
from waveatlas.sources.records.zones import ZONE
from waveatlas.sources.units import plain

_MONTHS = (
    "jan january ene enero janeiro janv janvier januar",
    "feb february febrero fev fevereiro fevr fevrier februar",
    "mar march marzo marco mars mrz marz",
    "apr april abr abril avr avril",
    "may mayo mai maio",
    "jun june junio junho juin juni",
    "jul july julio julho juil juillet juli",
    "aug august ago agosto aout",
    "sep sept september septiembre set setiembre setembro septembre",
    "oct october octubre out outubro octobre okt oktober",
    "nov november noviembre novembro novembre",
    "dec december dic diciembre dez dezembro decembre dezember",
)
_MONTH_NUMBERS = {name: at for at, names in enumerate(_MONTHS, 1) for name in names.split()}
_ROLES = {
    "year": "year yyyy yy yr aa aaaa ano anio anno annee jahr",
    "month": "month mm mo mon mes mois monat",
    "day": "day dd dy dia jour tag",
    "day_of_year": "doy dayofyear yday jday julianday diajuliano",
    "hour": "hour hh hr hhmm hora heure stunde",
    "minute": "minute min mn mi minuto",
    "second": "second ss sec segundo",
    "date": "date time datetime timestamp validtime fecha fechahora fechayhora data datahora datum "
    "zeit tiempo dateandtime dateheure yearmonth yyyymm yyyymmdd yyyymmddhh yyyymmddhhmm",
}
_ROLE_OF = {name: role for role, names in _ROLES.items() for name in names.split()}
_UNIX_TIME = re.compile(
    r"(?:time|timestamp)?(?:epoch|unix|posix)(?:epoch|time|timestamp)?"
    r"(?:[mun]?s|secs?|(?:milli|micro|nano)?seconds|millis)?"
)

CLOCK = re.compile(
    r"(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.? ?m\.?)?\s*(?P<zone>\S.*)?",
    re.IGNORECASE,
)
_CLOCK_START = re.compile(r"(?:^|[\sT_,-])(?=\d\d?[:h]\d\d)")
_BARE_CLOCK = re.compile(
    r"(\d{8}|\d{1,4}[-/. ]\d\d?[-/. ]\d{1,4})[\sT_-]+"
    r"(\d\d?)\.?(\d\d)?\.?(\d\d)?h?\s*(Z|[-+][\d:]+|[AaPp][Mm])?"
)
_COMPACT = re.compile(r"((?:1[6-9]|2[0-2])\d{6})(?:\.(?=\d{6}))?(\d\d)(\d\d)?(\d\d)?")
_NUMERIC_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}|\d{4}[-/]\d\d?|\d\d?[-/]\d{4}")
_LONGEST_DATE = 60
_CENTURY_TURN = 40  # two-digit years from here on are of the 1900s: ERA5 begins in 1940


def month_number(name: str) -> int | None:
    return _MONTH_NUMBERS.get(plain(name))


def time_role(header: str) -> str | None:
    """What part of the time a header announces: "year", "hour", "date" and so on."""
    name = plain(ZONE.sub("", BRACKETS.sub("", header)))
    return "date" if _UNIX_TIME.fullmatch(name) else _ROLE_OF.get(name)


def split_stamp(cell: str) -> tuple[str, str]:
    """The date and the clock time of a cell; either may be empty."""
    cell = cell.strip().strip("'=\"")
    if bare := _BARE_CLOCK.fullmatch(cell) or _COMPACT.fullmatch(cell):
        date, hour, minute, second, *zone = bare.groups("")
        return date, f"{hour}:{minute or '00'}:{second or '00'}{''.join(zone)}"
    start = _CLOCK_START.search(cell)
    return (cell[: start.start()].strip(" ,"), cell[start.end() :]) if start else (cell, "")


def looks_like_date(cell: str) -> bool:
    """Whether a cell is plainly a date, unlike a bare number."""
    if not 5 < len(cell) <= _LONGEST_DATE:
        return False
    date = split_stamp(cell)[0]
    if _NUMERIC_DATE.fullmatch(date):
        return True
    words, numbers = _date_tokens(date)
    return 1 <= len(numbers) <= 2 and len(words) <= 2 and any(map(month_number, words))


def _date_tokens(text: str) -> tuple[list[str], list[str]]:
    words = re.findall(r"[^\W\d_]+", text)
    ornaments = ("de", "del", "of", "st", "nd", "rd", "th")
    return [word for word in words if word not in ornaments], re.findall(r"\d+", text)


def lacks_year(text: str) -> bool:
    """Whether a date could be a day and a month alone, as in `15-Jan` or `15/01`."""
    words, numbers = _date_tokens(text)
    parts = len(numbers) + any(map(month_number, words))
    return parts == 2 and all(len(number) <= 2 and int(number) <= 31 for number in numbers)


def full_year(year: int) -> int:
    return year if year > 99 else year + (1900 if year >= _CENTURY_TURN else 2000)


def parse_date(text: str, order: str) -> dt.date | None:
    """The date that `text` spells, or None. `order` ("dmy", "mdy" or "ymd") settles doubt.

    A bare month or year means its first day.
    """
    if len(text) > _LONGEST_DATE:
        return None
    words, numbers = _date_tokens(text)
    months = [month for month in map(month_number, words) if month]
    if len(words) > (2 if months else 0):  # a month's name, and perhaps a weekday's
        return None
    if text.isdecimal() and len(text) in (4, 6, 8) and "16" <= text[:2] <= "22":
        fields = {"y": text[:4], "m": text[4:6] or "1", "d": text[6:] or "1"}
    elif months and len(numbers) in (1, 2):
        year_first = len(numbers) == 1 or len(numbers[0]) == 4
        year_first |= order == "ymd" and len(numbers[-1]) < 4
        fields = dict(zip("yd" if year_first else "dy", numbers, strict=False))
        fields["m"] = str(months[-1])
    elif not months and len(numbers) == 2 and 4 in map(len, numbers) and "." not in text:
        fields = dict(zip("ym" if len(numbers[0]) == 4 else "my", numbers, strict=True))
    elif not months and len(numbers) == 3:
        fields = dict(zip("ymd" if len(numbers[0]) == 4 else order, numbers, strict=True))
    else:
        return None
    if len(fields["y"]) not in (2, 4) or len(fields.get("d", "")) > 2 or len(fields["m"]) > 2:
        return None
    try:
        return dt.date(full_year(int(fields["y"])), int(fields["m"]), int(fields.get("d", 1)))
    except ValueError:
        return None


def parse_clock(text: str) -> tuple[float, str] | None:
    """Seconds since midnight and whatever follows them, or None. 24:00 ends the day."""
    clock = CLOCK.fullmatch(text.strip())
    if not clock:
        return None
    hour, minute = int(clock["hour"]), int(clock["minute"])
    second = float((clock["second"] or "0").replace(",", "."))
    if clock["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (clock["half"].lower() == "p")
    seconds = 3600 * hour + 60 * minute + second
    valid = minute < 60 and second < 61 and seconds <= 86400
    return (seconds, clock["zone"] or "") if valid else None

"""The time zone of a table whose times carry no offset."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.records.columns import BRACKETS
from waveatlas.sources.records.dates import time_role
from waveatlas.sources.records.numbers import is_missing
from waveatlas.sources.records.statements.subjects import FILLERS, About, Statement
from waveatlas.sources.records.table import Remark, Table
from waveatlas.sources.records.zones import ZONE, parse_zone
from waveatlas.sources.units import plain, split_humps, vocabulary, words_of

_REMEDY = "Give --timezone, such as Europe/Madrid or UTC-3."
_ZONE_HEADERS = vocabulary("tz tzcd timezone zonahoraria utcoffset gmtoffset")
_KEY = re.compile(
    r"(?:time.?zone|zona horaria|huso(?: horario)?|fuso hor.rio|fuseau(?: horaire)?|zeitzone"
    r"|(?<![a-z])tz|(?:utc|gmt|time).?offset|offset (?:from|to) (?:utc|gmt))"
    r"(?:[ _]\(?(?P<unit>hours|minutes|seconds|abbreviation|name)\)?)?"
    r"[\s\"]*(?:[:=,;\t]|\bis\b)[\s\",;]*",
    re.IGNORECASE,
)
_TIME_WORDS = vocabulary(
    "time times timestamp timestamps stamps date dates datetime hour hours clock zone timezone "
    "fecha fechas hora horas horario heure heures zeit zeiten"
)
_HARMLESS = FILLERS | vocabulary(
    "station site buoy local refer reference to use based on converted were standard daylight "
    "summer eastern western central pacific atlantic mountain australian european"
)
# These date the file or its makers, not the rows.
OTHER_TIMES = re.compile(
    r"\b(?:creat|generat|download|export|print|updat|retriev|issu|modif|access|process|request"
    r"|quer|server|office|contact|support|descarg|generad)",
    re.IGNORECASE,
)
_HEDGE = re.compile(
    r"\b(?:not|ahead|behind|add|subtract|plus|minus|convert\w*+(?! to)|before|until|except)\b", re.I
)
_UNIVERSAL = re.compile(r"(?:coordinated )?universal time|greenwich mean time|\bzulu\b", re.I)
_BARE_OFFSET = re.compile(r"(?<![\w:+-])[-+]\d\d?(?::?\d\d)?(?![\w:-])")
_OFFSET_HINT = re.compile(r"(?<![\w:])[-+]\d\d:\d\d(?![\w:])|\bh(?:ours?|rs?)? (?:ahead|behind)")
_SPELLED_ZONE = re.compile(r"\b(?:are|is|in) (?:in )?(?!the )([A-Z]\w+ (?:\w+ )?[Tt]ime)\b")
_FORMAT = re.compile(
    r"(?:yy|aa|mm|dd|hh|ss|[tz](?![a-z])|[ymdhs\W\d_]|iso|[ap]m)*+|.* since .*"
    r"|(?:milli)?sec(?:ond)?s?|(?:hour|hr|day|min)s?|ts|epoch|unix|start|end",
    re.IGNORECASE,
)


def find_offsets(
    table: Table, columns: Sequence[int], seconds: np.ndarray, option: str | None
) -> tuple[np.ndarray, Statement | None]:
    """Seconds by which each row's time is ahead of UTC, and the statement that says so."""
    if option:
        if not (zone := parse_zone(option)):
            raise WaveAtlasError(
                f"--timezone: {option!r} is not known. Write it as Europe/Madrid or UTC-3."
            )
        return _offsets(table.source, seconds, zone), Statement(option, "--timezone")
    labels = list(_in_labels(table, columns))
    in_header = any(parse_zone(said.value) for said in labels)
    if not in_header and (by_row := _in_column(table, seconds)):
        return by_row
    found = labels + [said for remark in table.remarks for said in _in_remark(remark)]
    chosen = _choose(table, found, seconds)
    zone = parse_zone(chosen.value) if chosen else None
    return _offsets(table.source, seconds, zone or dt.UTC), chosen


def _choose(table: Table, found: list[Statement], seconds: np.ndarray) -> Statement | None:
    """The header outranks remarks, and statements of one rank must agree over the record."""
    known = seconds[~np.isnan(seconds)]
    days = known[:: max(1, known.size // 100)].astype("datetime64[s]").tolist()

    def agree(one: str, other: str) -> bool:
        first, second = parse_zone(one), parse_zone(other)
        return bool(first and second) and all(
            day.replace(tzinfo=first).utcoffset() == day.replace(tzinfo=second).utcoffset()
            for day in days
        )

    clear = [said for said in found if parse_zone(said.value)]
    ranked = [said for said in clear if said.about is About.COLUMN]
    ranked = ranked or [said for said in clear if said.about is About.ALL]
    chosen = next(iter(ranked), None)
    zone = chosen.value if chosen else "UTC"
    is_settled = chosen is not None and chosen.about is About.COLUMN
    for said in dict.fromkeys(found):
        is_hedged = said.about is About.PERHAPS and chosen is None  # "ten hours ahead of UTC"
        if not is_hedged and (said.value == zone or agree(said.value, zone)):
            continue
        # "Local time (UTC-3)" and "CST (UTC+8)" are clear, but "local time, not UTC" is not.
        is_explained = not parse_zone(said.value) and parse_zone(zone) != dt.UTC
        if is_explained and said.about is not About.PERHAPS:
            continue
        is_outranked = is_settled and said.about is not About.COLUMN
        if said.about is not About.UNKNOWN and not is_outranked:
            rival = f", but also {chosen.origin}" if chosen and chosen.origin != said.origin else ""
            raise WaveAtlasError(
                f"{table.source}: its time zone is unclear ({said.origin}{rival}). {_REMEDY}"
            )
        if not (is_settled and said.about is About.UNKNOWN):
            table.notices.append(
                f"{table.source}: the times are read as {zone}, in spite of {said.origin}. "
                "If that is wrong, give --timezone."
            )
    return chosen


def _in_labels(table: Table, columns: Sequence[int]) -> Iterator[Statement]:
    """From the headers of the time columns, and the line of units under them."""
    for column in columns:
        header, below = table.headers[column], table.units[column]
        for line, label, notes in (
            (table.header_line, header, BRACKETS.findall(header)),
            (table.units_line, below, [below]),
        ):
            origin = str(Remark(line, label))
            zones = _zones_in(label) or _zones_in(split_humps(label)) or _BARE_OFFSET.findall(label)
            if zones:
                yield from (Statement(zone, origin) for zone in zones)
                continue
            suffix = re.search(r"[\s_]([A-Z]{2,3}T)$", label)
            for note in notes + ([suffix[1]] if suffix else []):
                if not (time_role(note) or _FORMAT.fullmatch(note)):
                    is_zone = re.fullmatch(r"[A-Z]{3,5}", note)
                    yield Statement(note, origin, About.COLUMN if is_zone else About.UNKNOWN)


def _zones_in(text: str) -> list[str]:
    return [zone[0] for zone in ZONE.finditer(_UNIVERSAL.sub("UTC", text))]


def _in_column(table: Table, seconds: np.ndarray) -> tuple[np.ndarray, Statement] | None:
    """From a column of zones. Under `Tz`, numbers are the zero-crossing period."""
    for at, header in enumerate(table.headers):
        if plain(header) not in _ZONE_HEADERS:
            continue
        names = [name for name in table.distinct(at) if not is_missing(name)]
        origin = f"line {table.header_line}: the column {header!r}"
        if plain(header) == "tz" and not any(map(_names_a_zone, names)):
            if header == "tz" and len(names) == 1 and re.fullmatch(r"-?1?\d", names[0]):
                table.notices.append(
                    f"{table.source}: 'tz' is taken for a wave period, though it is always "
                    f"{names[0]}. If it is the time zone, give --timezone."
                )
            continue
        if not names:
            continue
        column = table.read([at], ragged=True)[0]
        cells, offsets = np.char.strip(column.cells), np.zeros(len(seconds))
        for name in names:
            if not (zone := parse_zone(name) or parse_zone(f"+{name}")):
                raise column.error(name, f"is an unclear time zone. {_REMEDY}")
            rows = (cells == name) | (len(names) == 1)
            offsets[rows] = _offsets(table.source, seconds[rows], zone)
        if len(names) > 1 and not (np.isin(cells, names) | np.isnan(seconds)).all():
            raise WaveAtlasError(f"{table.source}: some rows lack a zone in {header!r}. {_REMEDY}")
        return offsets, Statement(" and ".join(names), origin)
    return None


def _names_a_zone(cell: str) -> bool:
    return bool(ZONE.fullmatch(cell) or re.fullmatch(r"Z|\+\d.*|-\d\d:?[034][05]", cell))


def _in_remark(remark: Remark) -> Iterator[Statement]:
    for sentence in remark.sentences():
        key = _KEY.search(sentence)
        for zone, about in _after_key(sentence, key) if key else _in_prose(sentence):
            is_unsure = remark.among_rows or _HEDGE.search(sentence)
            doubt = About.PERHAPS if is_unsure and about is not About.UNKNOWN else about
            yield Statement(zone, str(remark), doubt)


def _after_key(sentence: str, key: re.Match[str]) -> Iterator[tuple[str, About]]:
    """From `Time zone: +10:00` and its like."""
    subject = re.split(r"[,;\t|]", sentence[: key.start()])[-1]
    value = sentence[key.end() :].strip(" \"',;\t.")
    if OTHER_TIMES.search(subject) or not value:
        return
    about = About.ALL if set(words_of(subject)) <= _HARMLESS | _TIME_WORDS else About.UNKNOWN
    if key[0].lower().startswith("tz") and not (_zones_in(value) or _names_a_zone(value)):
        return  # the legend of the zero-crossing period
    if re.fullmatch(r"[-+]?\d{1,5}", value) and key["unit"] in ("seconds", "minutes"):
        hours, minutes = divmod(abs(int(value)) // (60 if key["unit"] == "seconds" else 1), 60)
        # As exact as a header: Open-Meteo keeps this offset all year, whatever zone it names.
        yield f"UTC{'-' if int(value) < 0 else '+'}{hours:02}:{minutes:02}", About.COLUMN
    elif parse_zone(value) or parse_zone(f"+{value}"):
        yield (value if parse_zone(value) else f"+{value}"), about
    else:
        yield from ((zone, about) for zone in _zones_in(value) or [value])


def _in_prose(sentence: str) -> Iterator[tuple[str, About]]:
    """From `All times are in AEST` and its like."""
    sentence = _UNIVERSAL.sub("UTC", sentence)
    zones = list(ZONE.finditer(sentence)) or list(_SPELLED_ZONE.finditer(sentence))
    if not (zones or OTHER_TIMES.search(sentence)) and (hint := _OFFSET_HINT.search(sentence)):
        yield hint[0], About.UNKNOWN
    subject: set[str] = set()
    for at, zone in enumerate(zones):
        before = sentence[zones[at - 1].end() if at else 0 : zone.start()]
        clauses = [words_of(clause) for clause in re.split(r"[,;\t|]", before.lstrip("0123456789"))]
        clauses = [words for words in clauses if set(words) - FILLERS]
        subject = set(clauses[-1]) if clauses else subject
        of_time = bool((subject | set(words_of(zone[0]))) & _TIME_WORDS) and "series" not in subject
        is_word = zone[0].isalpha() and plain(zone[0]) not in ("utc", "gmt")  # "west", "local"
        ends = not re.match(r" +(?!time|and\b)[^\W\d]", sentence[zone.end() :], re.IGNORECASE)
        is_plain = subject <= _HARMLESS | _TIME_WORDS and (ends or not is_word)
        if is_plain and (of_time or not (subject or is_word)):
            yield zone[0], About.ALL
        elif OTHER_TIMES.search(sentence):
            continue
        elif of_time and _HEDGE.search(sentence):
            yield zone[0], About.PERHAPS
        elif not is_word or (ends and (of_time or zone[0].isupper())):
            yield zone[0], About.UNKNOWN


def _offsets(source: str, seconds: np.ndarray, zone: dt.tzinfo) -> np.ndarray:
    if (fixed := zone.utcoffset(None)) is not None:
        return np.full(len(seconds), fixed.total_seconds())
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

"""The codes for no data that a file declares for a column."""

import re
from collections.abc import Iterator

import numpy as np

from waveatlas.sources.records.numbers import is_all_nines
from waveatlas.sources.records.statements.subjects import About, Statement, Topic
from waveatlas.sources.records.table import Remark, Table

_MISSING = (
    r"(?:\bnull?[oa]?s?\b|missing|\bno.?data|fill.?value|undef(?:ined)?\b|invalid|not available"
    r"|exception value|\bgaps?\b|ausen\w*|sin datos?|faltantes?|manquant\w*|fehlwert\w*)"
)
_MENTION = re.compile(_MISSING, re.IGNORECASE)
_NUMBER = re.compile(r"(?<![\w.:/-])[-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?(?![\w:/-]|[.,]\d| ?%)", re.I)
_NOUN = r"(?:[ _]?(?:data|values?|codes?|flags?|marker|indicator)){0,2}"
_VERB = (
    r"(?:\W|\b(?:is|are|es|as|by|to|with|por|con|se|set|marked|coded|given|shown|written|denoted"
    r"|indicated|flagged|filled|represent\w+)\b)"
)
_DECLARES_NEXT = re.compile(rf"{_MISSING}(?: \w+(?= values?))?{_NOUN}{_VERB}*$", re.IGNORECASE)
_DECLARES_LAST = re.compile(
    rf"\s*(?:[=:]|is|means|marks|indicates?|denotes?|represents?|stands for) (?:an? )?{_MISSING}",
    re.IGNORECASE,
)
_ONE_CODE = re.compile(r"(?:value|code|flag|null|nulo|nodata)\b|\b(?:as|by|to|with|por)\b", re.I)
_COUNTS = re.compile(r"\b(?:number|count|total|percent\w*|share|fraction|longest)\b|%", re.I)
_REACH = 80  # characters by which the words that declare a code may precede it
_CLAUSE = re.compile(r";(?= *[^\W\d])|,(?= +[^\W\d])")


def without_declared_codes(
    values: np.ndarray, table: Table, topic: Topic, header: str = ""
) -> np.ndarray:
    """Blank the codes that the column's `header` or a remark declares, and report them."""
    found = list(_in_clause(header, str(Remark(table.header_line, header)), About.COLUMN))
    for remark in table.remarks:
        for sentence in filter(_MENTION.search, remark.sentences()):
            for clause in _CLAUSE.split(sentence):
                found += _in_clause(clause, str(remark), _subject(clause, topic))
    for said in sorted(found, key=lambda said: said.about is About.PERHAPS):
        matches = values == float(said.value)
        if said.about is About.OTHER or not matches.any():
            continue
        if said.about is About.PERHAPS:
            table.notices.append(
                f"{table.source}: {said.value} is kept as a value of {topic.name!r}, though it "
                f"may stand for no data ({said.origin}). If it does, name it with --missing."
            )
        else:
            values = np.where(matches, np.nan, values)
            table.conversions.append(f"took {said.value} for no data ({said.origin})")
    return values


def without_declaration(header: str) -> str:
    """The name in a header such as `Nino 3.4 missing value -9.99`."""
    return _MENTION.split(header)[0].strip(" ,;:([") or header


def _subject(clause: str, topic: Topic) -> About:
    """A code holds for every column, unless its clause names something else."""
    if topic.judge(_MENTION.sub(" ", clause).replace(",", " ")) is About.OTHER:
        return About.OTHER
    opening = _NUMBER.split(_MENTION.split(clause)[0])[0]
    return About.UNKNOWN if topic.judge(opening) is About.UNKNOWN else About.COLUMN


def _in_clause(clause: str, origin: str, about: About) -> Iterator[Statement]:
    if not _MENTION.search(clause):
        return
    counting = _COUNTS.search(clause)
    for number in _NUMBER.finditer(clause, 0, counting.start() if counting else len(clause)):
        code = number[0].replace(",", ".")
        before, after = clause[: number.start()], clause[number.end() :]
        declared = _DECLARES_NEXT.search(before[-_REACH:])
        if declared and not re.match(r" *[^\W\d]", after):
            # "Missing values: 3" may well count them.
            is_code = not code.isdigit() or code == "0" or bool(_ONE_CODE.search(declared[0]))
        else:
            is_code = bool(_DECLARES_LAST.match(after))
        if (is_code and about is not About.UNKNOWN) or is_all_nines(float(code)):
            yield Statement(code, origin, about)
        elif about is not About.OTHER and (declared or not code.isdigit()):
            yield Statement(code, origin, About.PERHAPS)

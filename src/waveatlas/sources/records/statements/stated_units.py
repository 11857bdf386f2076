"""The units of a column: from its header, the line under it, a column of units or a remark."""

import re
from collections.abc import Iterator
from dataclasses import replace

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.sources.records.columns import split_header
from waveatlas.sources.records.statements.subjects import About, Statement, Topic
from waveatlas.sources.records.table import SPACES, Remark, Table, split_row
from waveatlas.sources.units import parse_units, plain, vocabulary, words_of

_UNITS_WORDS = vocabulary("unit units uom unidad unidades unidade unite unites einheit")
_CANDIDATE = re.compile(
    r"[(\[](?:(?:in|en|em|units?:?) )?(?P<bracketed>[^()\[\]]{1,30})[)\]]"
    r"|(?P<word>m s-1|met(?:er|re)s per second|[^\W\d_]+(?:/[^\W\d_]+)?)",
    re.IGNORECASE,
)
# "m" and "in" are units only where a unit is expected; "feet" is one anywhere.
_ALSO_WORDS = vocabulary("m s o in mm dm pa mb kn second foot metro pies grados")
_LEADS_TO_UNIT = re.compile(r"(?:\b(?:in|en|em|is|are|units?) |[:=,;\t|]|  )[\s\"']*$", re.I)
_ENDS_CLAUSE = re.compile(r"[\"']*\s*(?:$|[,;.\t|)])")
_NUMBER_BEFORE = re.compile(r"(?<![\w.])\d[\d.,]*[-\s,;\"]*$")
_NUMBER_AFTER = re.compile(r"[\s\"]*[:=,;\t][\s\"]*[-+]?\d")
_HEDGE = re.compile(
    r"\b(?:not|never|no longer|convert\w*|original\w*|formerly|previously|before|until|since"
    r"|after|except|if|was|were)\b",
    re.IGNORECASE,
)
_SCALED = re.compile(
    r"tenths|hundredths|scale.?factor|scaled|multipl[iy]|divide|(?:\b|(?<=m))[x×*/] ?10+\b"
    r"|(?:\bin|units? ?(?:of|[:=])|[(\[]) ?0\.0*1 ?m\b",
    re.IGNORECASE,
)
_DECLARATION = re.compile(rf"\b(?:{'|'.join(sorted(_UNITS_WORDS))})[\s\"]*[:=,;\t]", re.IGNORECASE)
_SYSTEMS = vocabulary("si metric mks standard none")  # these leave the usual assumption standing


def find_units(table: Table, column: int, topic: Topic) -> Statement | None:
    """The statement that gives a column's units, if there is one."""
    found = [*_in_table(table, column, topic), *_in_remarks(table, column, topic)]
    for shown in table.shown_units:  # which column a number format is for is not known
        if topic.quantity and topic.quantity.factor(shown):
            found.append(Statement(shown, f"a number format that shows {shown!r}", About.PERHAPS))
    plain_ones = [said for said in found if said.about is About.COLUMN]
    plain_ones = plain_ones or [said for said in found if said.about is About.ALL]
    chosen = next(iter(plain_ones), None)
    assumed = topic.quantity.units if topic.quantity else ""
    units = chosen.value if chosen else assumed
    is_settled = chosen is not None and chosen.about is About.COLUMN
    for said in found:
        if said.about is About.OTHER or _same(said.value, units):
            continue
        if chosen and said in plain_ones:
            raise WaveAtlasError(
                f"{table.source}: gives {topic.name!r} both in {units} ({chosen.origin}) and in "
                f"{said.value} ({said.origin}). Say which is right with --units."
            )
        if said.about is About.PERHAPS and not is_settled:
            raise WaveAtlasError(
                f"{table.source}: cannot tell whether this gives the units of {topic.name!r} "
                f"({said.origin}). State them with --units."
            )
        if said.about is not About.UNKNOWN or (assumed and not is_settled):
            table.notices.append(
                f"{table.source}: {topic.name!r} is read in {units or 'no units'}, in spite of "
                f"{said.origin}. If that is wrong, give --units."
            )
    return chosen


def _same(one: str, other: str) -> bool:
    return (parse_units(one) or one) == (parse_units(other) or other)


def _in_table(table: Table, column: int, topic: Topic) -> Iterator[Statement]:
    header = table.headers[column]
    below = table.units[column].strip("-")
    beside = list(_in_columns(table, column, topic))
    in_header = split_header(header)[1]
    # An unknown word in brackets is a remark if the units stand elsewhere, as in "Hs (buoy)".
    if in_header and (not (below or beside) or not in_header.isalpha() or parse_units(in_header)):
        yield Statement(in_header, str(Remark(table.header_line, header)))
    if below:
        yield Statement(below, str(Remark(table.units_line, below)))
    yield from beside


def _in_columns(table: Table, column: int, topic: Topic) -> Iterator[Statement]:
    """From a column `Hs_unit`, or one of plain `units` that does not follow some other measure."""
    for at, header in enumerate(table.headers):
        words = words_of(header)
        if at == column or not _UNITS_WORDS & set(words):
            continue
        about = topic.judge(" ".join(word for word in words if word not in _UNITS_WORDS))
        if about is About.ALL and at > 0 and at - 1 != column:
            owner = Topic(topic.name, topic.quantity, ()).judge(table.headers[at - 1])
            about = About.UNKNOWN if owner is About.OTHER else about
        if about is About.OTHER:
            continue
        if about is About.UNKNOWN or about is About.PERHAPS:
            cells = [cell for cell in sorted(set(table.sampled(at))) if _measures(topic, cell)]
        elif (cells := table.distinct(at)) and not all(_same(cell, cells[0]) for cell in cells):
            raise WaveAtlasError(
                f"{table.source}: mixes the units {listing(cells)}. "
                "Keep the rows of one variable, in one unit."
            )
        for cell in cells:
            origin = f"line {table.header_line}: the column {header!r}"
            yield Statement(cell, origin, About.COLUMN if about is About.ALL else about)


def _measures(topic: Topic, units: str) -> bool:
    """Whether the column could be in these units."""
    return bool(topic.quantity.factor(units) if topic.quantity else parse_units(units))


def _in_remarks(table: Table, column: int, topic: Topic) -> Iterator[Statement]:
    for before, remark in zip([None, *table.remarks], table.remarks, strict=False):
        if (placed := _in_cells(table, column, remark, topic)) is not None:
            yield from placed
            continue
        for sentence in remark.sentences():
            for said in _in_sentence(sentence, str(remark), topic):
                if said.about is About.ALL and before and _DECLARATION.match(sentence):
                    said = replace(said, about=_heading(before, topic))
                is_unsure = remark.among_rows or _HEDGE.search(sentence)
                if is_unsure and said.about in (About.COLUMN, About.ALL):
                    said = replace(said, about=About.PERHAPS)
                yield said


def _in_cells(table: Table, column: int, remark: Remark, topic: Topic) -> list[Statement] | None:
    """From a remark that is laid out as a row, and so speaks by position. None for prose."""
    cells = [cell.strip("#%()[] ") for cell in split_row(remark.text, table.separator)]
    is_in_line = table.separator != SPACES and len(cells) == len(table.headers) and not remark.sheet
    if all(parse_units(cell) for cell in cells if cell):
        if is_in_line:
            return [Statement(cells[column], str(remark))] if cells[column] else []
        if topic.others:
            own = [cell for cell in cells if cell and _measures(topic, cell)]
            return [Statement(cell, str(remark), About.PERHAPS) for cell in own]
    elif is_in_line and remark.line == table.header_line + 1:
        word = cells[column]
        if word.isalpha() and not parse_units(word) and topic.judge(word) is About.UNKNOWN:
            return [Statement(word, str(remark), About.UNKNOWN)]
    return None


def _heading(before: Remark, topic: Topic) -> About:
    """Whose a bare `Units: ft` is, which may continue the line above: `Parameter: depth`."""
    key, *value = re.split(r"[:=,;\t]", before.text, maxsplit=1)
    if value and plain(key) in ("variable", "parameter", "name", "column", "field"):
        about = topic.judge(value[0])
        return about if about in (About.COLUMN, About.OTHER) else About.PERHAPS
    has_own_units = any(parse_units(word) for word in words_of(before.text) if word != "in")
    is_other = Topic(topic.name, topic.quantity, ()).judge(key) is About.OTHER
    is_position = bool({"latitude", "longitude", "location", "position"} & set(words_of(key)))
    return About.PERHAPS if is_other and not (has_own_units or is_position) else About.ALL


def _in_sentence(sentence: str, origin: str, topic: Topic) -> Iterator[Statement]:
    """Each unit in a sentence. Its subject is what stands between it and the unit before."""
    if scaled := _SCALED.search(sentence):
        about = topic.judge(_SCALED.sub(" ", sentence))
        if about is not About.OTHER:
            doubt = About.UNKNOWN if about is About.UNKNOWN else About.PERHAPS
            yield Statement(scaled[0], origin, doubt)
            return
    start, earlier = 0, ""
    for match in _CANDIDATE.finditer(sentence):
        units, bracketed = match["bracketed"] or match["word"], bool(match["bracketed"])
        subject, rest = sentence[start : match.start()], sentence[match.end() :]
        is_last = bool(_ENDS_CLAUSE.match(rest))
        if not parse_units(units):
            if is_last and (unsure := _unknown_units(subject, units, bracketed, topic)):
                yield Statement(units, origin, unsure)
            continue
        is_amount = not bracketed and bool(_NUMBER_BEFORE.search(subject))
        if not (bracketed or is_amount) and units.lower() in _ALSO_WORDS:
            is_expected = _LEADS_TO_UNIT.search(subject) and (is_last or units.lower() != "in")
            if not is_expected and not (is_last and units.islower() and units != "in"):
                continue
        if set(words_of(subject)) <= {"in", "or"}:
            subject = earlier  # "tide in metres (feet)"
        start, earlier = match.end(), subject
        if is_amount or not _measures(topic, units):
            continue  # "moored in 60 ft", or the seconds of a period
        about = topic.judge(subject, bracketed=bracketed)
        is_bare = _DECLARATION.match(re.split(r"[,;|] *(?=\w)", subject)[-1])
        if is_bare and about in (About.OTHER, About.UNKNOWN):
            about = About.PERHAPS  # "Datum: MLLW, units: feet"
        if _NUMBER_AFTER.match(rest):  # "Height (ft): 13" labels that number, not the column
            about = About.PERHAPS if about is About.COLUMN else About.OTHER
        yield Statement(units, origin, about)


def _unknown_units(subject: str, word: str, bracketed: bool, topic: Topic) -> About | None:
    """Whether a word that is no known unit stands where the column's units would."""
    if plain(word) in _SYSTEMS or topic.judge(word) is not About.UNKNOWN:
        return None
    declared = _DECLARATION.search(subject)
    if declared and not subject[declared.end() :].strip(" \"'"):
        return About.PERHAPS if topic.judge(subject) in (About.COLUMN, About.ALL) else None
    if bracketed or re.search(r"\bin $", subject):
        return About.UNKNOWN if word.islower() and topic.judge(subject) is About.COLUMN else None
    return None

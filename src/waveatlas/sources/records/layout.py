"""Finding the table in a text file: its separator, its header and its first row.

Each separator is tried. The shape of a row is learnt well below any preamble, and the header is
the line above the rows that fits them and has the most familiar names.
"""

import re
from dataclasses import dataclass

from waveatlas.errors import WaveAtlasError
from waveatlas.sources import limits
from waveatlas.sources.records.columns import BRACKETS, quantity_of
from waveatlas.sources.records.dates import month_number, time_role
from waveatlas.sources.records.groups import tell_apart
from waveatlas.sources.records.table import (
    JOINS,
    SPACES,
    Remark,
    Span,
    Table,
    is_blank,
    is_comment,
    is_value,
    place_cells,
    spans_of,
    split_row,
)
from waveatlas.sources.records.zones import ZONE
from waveatlas.sources.units import parse_units

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_HEAD = 2000  # lines in which the table must begin
_SAMPLE = 40  # rows from which its shape is learnt
_HEADER_REACH = 6  # lines of units and remarks that may lie between the header and the rows
_MOST_FOOTER_LINES = 20
_SPACED_NAME = re.compile(r'"([^"]*)"|([^\s(\[]+(?: {0,3}[(\[][^)\]]{0,80}[)\]])*|\S+)')
_SPACED_UNIT = re.compile(r"[(\[][^)\]]{0,80}[)\]]|\S+")
_SUMMARY = re.compile(
    r"\W{0,9}(m[aá]x|m[ií]n|mean|media|average|avg|total|sum|count|std|promedio|moyenne"
    r"|st(andard|\.)? ?dev)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class _Header:
    line: int
    names: list[str]
    familiarity: int
    join: re.Pattern[str] | None = None


def find_table(source: str, lines: list[str]) -> Table | None:
    """The likeliest reading of the lines as a table, or None if they hold no rows."""
    end = _before_summary(lines)
    first = next((index for index, line in enumerate(lines) if line), 0)
    head = {
        at: lines[at] for at in range(first, min(first + _HEAD, end)) if not is_blank(lines[at])
    }
    uncommented = {index: line for index, line in head.items() if not is_comment(line)}
    if any(line.count(mark) > limits.MAX_COLUMNS for line in head.values() for mark in ",;\t|"):
        raise WaveAtlasError(
            f"{source}: has more than the limit of {limits.MAX_COLUMNS:,} columns. "
            "A record needs a row for each time."
        )
    readings = []
    for separator in _SEPARATORS:
        if found := _find_rows(uncommented, separator):
            key, rows = found
            sample = [lines[index] for index in rows[:: max(1, len(rows) // _SAMPLE)]]
            above = [(index, line) for index, line in head.items() if index < rows[0]]
            header = _find_header(above[-_HEADER_REACH:], sample, separator)
            below = [(index, line) for index, line in above if header and index > header.line]
            header = header or _number_columns(rows[0], sample, separator)
            readings.append((header, separator, key, sample, below))
    if not readings:
        return None
    header, separator, key, sample, below = max(readings, key=lambda read: read[0].familiarity)
    width, is_named = len(header.names), header.familiarity >= 0
    start, units_line, units = _read_units(below, header, separator)
    heading = lines[header.line] if is_named else ""
    spans = _fixed_spans(heading, sample, width) if separator == SPACES else []
    while spans and not is_named and start and _is_short_row(lines[start - 1], spans):
        start -= 1
    titles = lines[header.line - 1] if header.line > 0 else ""
    cells = [split_row(row, separator, header.join) for row in sample]
    table = Table(
        source,
        lines,
        separator,
        headers=tell_apart(header.names, heading, titles, separator),
        header_line=header.line + 1 if is_named else 0,
        units=units,
        units_line=units_line,
        start=start,
        end=end,
        sample=[[cell.strip() for cell in row] + [""] * width for row in cells],
        key=min(key, width - 1),
        join=header.join,
        spans=spans,
    )
    _cut_footer(table)
    return table


def _before_summary(lines: list[str]) -> int:
    """Where closing lines such as `Max,4.2` begin, which would pass for rows."""
    last = range(max(0, len(lines) - _MOST_FOOTER_LINES), len(lines))
    end, rows = len(lines), 0
    for index in reversed(last):
        if _SUMMARY.match(lines[index]) and re.search(r"\d", lines[index]):
            end = index
        elif any(is_value(cell) for cell in re.split(r"[,;\t| ]", lines[index])[:3]):
            rows += 1
            break
    return end if rows else len(lines)


def _cut_footer(table: Table) -> None:
    """End the table above any totals or remarks, with a notice."""
    footer = [at for at in range(table.end, len(table.lines)) if not is_blank(table.lines[at])][:1]
    preamble = set(table.preamble)
    for index in range(table.end - 1, table.start - 1, -1):
        line = table.lines[index]
        if not line or is_blank(line) or is_comment(line) or line in preamble:
            continue
        cells = split_row(line, table.separator, table.join)
        if len(cells) > table.key and is_value(cells[table.key].strip()):
            table.end = index + 1
            break
        footer.append(index)
        if len(footer) > _MOST_FOOTER_LINES:
            return
    if footer:
        table.end = min(table.end, footer[-1])
        below = Remark(footer[-1] + 1, table.lines[footer[-1]])
        table.notices.append(f"{table.source}: ignored the text below the table, from {below}.")


def _fixed_spans(heading: str, rows: list[str], width: int) -> list[Span]:
    """The extent of each column, if padding keeps the columns apart and under their names."""
    full = [spans for spans in map(spans_of, rows) if len(spans) == width]
    names = spans_of(heading)
    if not full or not any("  " in row.strip() for row in rows):
        return names if len(names) == width and "  " in heading.strip() else []
    columns = []
    for cells in zip(*full, strict=True):
        starts, ends = zip(*cells, strict=True)
        if len(set(starts)) > 1 and len(set(ends)) > 1:
            return []
        columns.append((min(starts), max(ends)))
    return columns


def _is_short_row(line: str, spans: list[Span]) -> bool:
    cells = place_cells(line, spans) or [""]
    return bool(cells[0]) and all(is_value(cell) for cell in cells if cell)


def _find_rows(lines: dict[int, str], separator: str) -> tuple[int, list[int]] | None:
    """A column that holds a value in nearly every row, and the lines that are rows."""
    indices = [index for index, line in lines.items() if separator in line or separator == SPACES]

    def cells(index: int) -> list[str]:
        return [cell.strip() for cell in split_row(lines[index], separator)]

    with_digits = [index for index in indices if re.search(r"\d", lines[index])]
    late = [index for index in with_digits[-2 * _SAMPLE :] if any(map(is_value, cells(index)))]
    late = late[len(late) // 2 :]
    if not late:
        return None
    sample = [cells(index) for index in late]
    width = sorted(map(len, sample))[len(sample) // 2]
    counts = [sum(any(map(is_value, row[at : at + 1])) for row in sample) for at in range(width)]
    key = next(at for at, count in enumerate(counts) if count >= 0.8 * max(counts))

    def is_row(index: int) -> bool:
        row = cells(index)
        is_prose = len(row) != width and 2 * sum(cell[:1].isalpha() for cell in row) > len(row)
        return len(row) > max(key, width / 2) and is_value(row[key]) and not is_prose

    def is_header(index: int) -> bool:
        return len(row := cells(index)) >= width - 1 and not any(map(is_value, row))

    # Metadata such as `Start,2001-01-01` can pass for rows, but not above an unmistakable header.
    early = [index for index in indices if index < late[0]]
    floor = next((at for at in early[:100] if is_header(at) and _familiarity(cells(at)) > 1), -1)
    rest = [index for index in lines if index > floor]
    # A run of three tells the rows from a stray number in the preamble.
    runs = (at for at in range(len(rest)) if all(map(is_row, rest[at : at + 3])))
    start = next(runs, None)
    if start is None or start + 3 > len(rest):
        start = next((at for at, index in enumerate(rest) if is_row(index)), len(rest))
    spread = rest[start :: max(1, (len(rest) - start) // _SAMPLE)]
    rows = list(filter(is_row, spread))
    return (key, rows) if rows else None


def _find_header(above: list[tuple[int, str]], rows: list[str], separator: str) -> _Header | None:
    candidates = []
    for join in JOINS if separator == SPACES else JOINS[:1]:
        cells = [split_row(row, separator, join) for row in rows]
        for index, line in above:
            for names in _header_readings(line, separator):
                if _has_row_names(len(names), rows, cells):
                    names = ["", *names]
                if _fits(names, cells, separator):
                    candidates.append(_Header(index, names, _familiarity(names), join))
    best = max(candidates, key=lambda header: (header.familiarity, header.line), default=None)
    # A title may have as many words as there are columns, above a true header that does not fit.
    for index, line in above:
        if best and index > best.line and not is_comment(line):
            names = _header_readings(line, separator)[0]
            if _familiarity(names) > best.familiarity and not _are_units(names):
                return None
    return best


def _has_row_names(width: int, rows: list[str], cells: list[list[str]]) -> bool:
    """Whether each row starts with a label that has no header, as R writes them.

    Decimal commas also make one field too many, so the labels must be quoted or count from 1.
    """
    labels = [row[0] for row in cells]
    if any(len(row) != width + 1 for row in cells) or not all(map(str.isdecimal, labels)):
        return False
    is_marked = labels[0] == "1" or all(row.startswith('"') for row in rows)
    return is_marked and len(set(labels)) == len(labels)


def _number_columns(first_row: int, rows: list[str], separator: str) -> _Header:
    width = max(len(split_row(row, separator)) for row in rows)
    return _Header(first_row - 1, [f"column{number + 1}" for number in range(width)], -1)


def _header_readings(line: str, separator: str) -> list[list[str]]:
    line = line.lstrip("#%!/ ")
    if separator == SPACES:
        words = [quoted or bare for quoted, bare in _SPACED_NAME.findall(line)]
        readings = [words, re.split(r"\s{2,}|\t", line.strip())]
    else:
        readings = [split_row(line, separator)]
    return [[" ".join(name.split()).strip("'") for name in names] for names in readings]


def _fits(names: list[str], rows: list[list[str]], separator: str) -> bool:
    if not any(names) or any(map(is_value, names)) or _are_units(names):
        return False
    if _familiarity(names) > (11 if separator == SPACES else 1):
        return True  # surely the header: rows of another width are then reported by line
    widths = [len(row) for row in rows]
    if separator == SPACES:  # NDBC's last column was empty for part of 2000
        return len(names) in widths or ("WVHT" in names and len(names) - 1 in widths)
    filled = max(at + 1 for row in rows for at, cell in enumerate(row) if cell.strip())
    return filled <= len(names) <= max(widths) + 1 and sum(map(bool, names)) >= filled - 1


def _are_units(cells: list[str]) -> bool:
    return 2 * sum(bool(BRACKETS.fullmatch(cell) or parse_units(cell)) for cell in cells) > len(
        cells
    )


def _familiarity(names: list[str]) -> int:
    """How many of the names are those of a time or of a known quantity."""
    names = [name for name in names[: limits.MAX_COLUMNS] if len(name) <= 200]
    return sum(bool(time_role(name) or quantity_of(name) or month_number(name)) for name in names)


def _read_units(
    below: list[tuple[int, str]], header: _Header, separator: str
) -> tuple[int, int, list[str]]:
    """Where the rows start; and the number and the cells of a line of units above them."""
    padding = [""] * len(header.names)
    start, units_line, units = header.line + 1, 0, padding
    for index, line in below:
        text = line.lstrip("#%! ")
        cells = _SPACED_UNIT.findall(text) if separator == SPACES else split_row(text, separator)
        cells = [cell.strip('()[]" ') for cell in cells]
        if any(map(is_value, cells)) and not is_comment(line) and not _are_units(cells):
            break  # a faulty row, which must be reported and not passed over
        start = index + 1
        if not units_line and _is_line_of_units(cells, len(padding), separator):
            # Between spaces, the time columns on the left may have no units.
            units = (padding + cells)[-len(padding) :] if separator == SPACES else cells + padding
            units_line = index + 1
            if separator == SPACES and len(cells) < len(padding):
                units = _units_by_kind(header.names, cells) or units
    return start, units_line, units


def _is_line_of_units(cells: list[str], width: int, separator: str) -> bool:
    """Unlike a comment that mentions one, such as `depth in ft`."""
    known = [cell for cell in cells if cell != "in" and parse_units(cell)]
    zones = [cell for cell in cells if ZONE.fullmatch(cell)]
    if separator != SPACES:
        return len(cells) > 1 and bool(known or zones or "in" in cells)
    is_prose = "in" in cells[:-1] or any(cell.endswith(":") or is_value(cell) for cell in cells)
    return bool(known) and not is_prose and (len(cells) == width or _are_units(cells))


def _units_by_kind(names: list[str], cells: list[str]) -> list[str] | None:
    """Too few units for the columns: the one shift at which they suit the known quantities."""
    quantities = list(map(quantity_of, names))
    suiting = []
    for shift in range(len(names) - len(cells) + 1):
        units = [""] * shift + cells + [""] * (len(names) - len(cells) - shift)
        suits = [
            bool(q.factor(unit)) for q, unit in zip(quantities, units, strict=True) if q and unit
        ]
        if suits and all(suits):
            suiting.append(units)
    return suiting[0] if len(suiting) == 1 else None

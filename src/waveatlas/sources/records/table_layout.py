"""Finding the table in a text file: its separator, its header and its first row.

Each separator is tried. The shape of a row is learnt well below any preamble, and the header is
the line above the rows that fits them and has the most familiar names.
"""

import re

from waveatlas.errors import WaveAtlasError
from waveatlas.sources import limits
from waveatlas.sources.records.groups import tell_apart
from waveatlas.sources.records.headers import familiarity, find_header, number_columns, read_units
from waveatlas.sources.records.table import (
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

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_HEAD = 2000  # lines in which the table must begin
_SAMPLE = 40  # rows from which its shape is learnt
_HEADER_REACH = 6  # lines of units and remarks that may lie between the header and the rows
_MOST_FOOTER_LINES = 20
_CELL_END = re.compile(r" *+[,;\t|] *| +")
_SUMMARY = re.compile(
    r"\W{0,9}(m[aá]x|m[ií]n|mean|media|average|avg|total|sum|count|std|promedio|moyenne"
    r"|st(andard|\.)? ?dev)",
    re.IGNORECASE,
)


def find_table(source: str, lines: list[str]) -> Table | None:
    """The likeliest reading of the lines as a table, or None if they hold no rows."""
    end = _before_summary(lines)
    first = next((index for index, line in enumerate(lines) if line), 0)
    head = {
        at: lines[at] for at in range(first, min(first + _HEAD, end)) if not is_blank(lines[at])
    }
    uncommented = {index: line for index, line in head.items() if not is_comment(line)}
    if any(len(_CELL_END.findall(line.strip())) > limits.MAX_COLUMNS for line in head.values()):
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
            header = find_header(above[-_HEADER_REACH:], sample, separator)
            below = [(index, line) for index, line in above if header and index > header.line]
            header = header or number_columns(rows[0], sample, separator)
            readings.append((header, separator, key, sample, below))
    if not readings:
        return None
    header, separator, key, sample, below = max(readings, key=lambda read: read[0].familiarity)
    width, is_named = len(header.names), header.familiarity >= 0
    start, units_line, units = read_units(below, header, separator)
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
    floor = next((at for at in early[:100] if is_header(at) and familiarity(cells(at)) > 1), -1)
    rest = [index for index in lines if index > floor]
    # A run of three tells the rows from a stray number in the preamble.
    runs = (at for at in range(len(rest)) if all(map(is_row, rest[at : at + 3])))
    start = next(runs, None)
    if start is None or start + 3 > len(rest):
        start = next((at for at, index in enumerate(rest) if is_row(index)), len(rest))
    spread = rest[start :: max(1, (len(rest) - start) // _SAMPLE)]
    rows = list(filter(is_row, spread))
    return (key, rows) if rows else None

"""What a report is made of, whatever it is written as. All its text is plain text."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd


class Column(NamedTuple):
    heading: str
    key: str
    decimals: int | None = None  # None for text


class ReportTable(NamedTuple):
    """Where `rows` have a column's key with `_lower` and `_upper`, those are its bounds."""

    name: str  # of its sheet: at most 31 letters, and never a user's text
    title: str
    rows: pd.DataFrame
    columns: Sequence[Column]
    note: str = ""

    def keys_of(self, column: Column) -> list[str]:
        return [key for end in ("", "_lower", "_upper") if (key := column.key + end) in self.rows]


class Section(NamedTuple):
    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[ReportTable] = ()
    figures: Sequence[tuple[Path, str]] = ()  # PNG files, with their captions
    is_list: bool = False


class Report(NamedTuple):
    title: str
    subtitle: str
    sections: Sequence[Section]
    synthetic: str = ""

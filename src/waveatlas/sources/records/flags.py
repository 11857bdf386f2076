"""Quality flags. Their meanings vary (1 is good to OceanSITES, and bad to others), so the user
says which to keep, and is told what each one marks until then.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.sources.quantities import find_quantity
from waveatlas.sources.records.columns import BRACKETS, split_header
from waveatlas.sources.records.dates import time_role
from waveatlas.sources.records.groups import without_position
from waveatlas.sources.records.numbers import is_missing
from waveatlas.sources.units import plain, vocabulary, words_of

_FLAG_WORDS = vocabulary("qc qf qa qcflag flag flags flagged quality qual calidad qualite")
_MOST_LISTED = 8


@dataclass(frozen=True)
class Flags:
    """The flag of each value, from one column."""

    column: str
    labels: np.ndarray

    @classmethod
    def of(cls, column: str, cells: Sequence[object] | np.ndarray) -> "Flags":
        places, distinct = pd.factorize(np.array(cells, dtype=object), use_na_sentinel=False)
        return cls(column, np.array([_label(cell) for cell in distinct], dtype=object)[places])

    def where(self, keep: np.ndarray) -> "Flags":
        return Flags(self.column, self.labels[keep])


@dataclass(frozen=True)
class FlagChoice:
    """The option `keep_flags`, as in `0,1`; or `status=ok` to name the column as well."""

    column: str | None
    labels: tuple[str, ...]

    @classmethod
    def parse(cls, entries: Sequence[str]) -> "FlagChoice":
        split = [entry.rpartition("=") for entry in entries]
        columns = sorted({column.strip() for column, _, _ in split} - {""})
        if len(columns) > 1:
            raise WaveAtlasError(f"--keep-flags names {listing(columns)}. Name one column.")
        labels = [_label(label) for _, _, text in split for label in text.split(",")]
        return cls(columns[0] if columns else None, tuple(dict.fromkeys(labels)))

    def rejects(self, flags: Flags) -> np.ndarray:
        return ~pd.Series(flags.labels, dtype=object).isin(self.labels).to_numpy()


def is_flag(header: str) -> bool:
    return bool(_FLAG_WORDS.intersection(words_of(header)))


def find_flag_columns(
    source: str, headers: Sequence[str], column: int, choice: FlagChoice | None
) -> list[int]:
    """The columns that flag `column`: its own, and those of whole rows. A choice takes one."""
    if choice and choice.column:
        named = [at for at, header in enumerate(headers) if header == choice.column]
        return (
            named[:1]
            or [at for at, header in enumerate(headers) if plain(header) == plain(choice.column)][
                :1
            ]
        )
    owners = {
        at: _owner(headers, at) for at, name in enumerate(headers) if at != column and is_flag(name)
    }
    unowned = [at for at, owner in owners.items() if owner is None]
    own = [at for at, owner in owners.items() if owner == column]
    of_rows = [at for at in unowned if _FLAG_WORDS.issuperset(words_of(headers[at]))]
    found = own + of_rows if own else unowned
    if choice and len(found) > 1:
        names = [headers[at] for at in found]
        raise WaveAtlasError(
            f"{source}: {listing(names)} could each be the flags of {headers[column]!r}. "
            f"Name one, as in --keep-flags '{names[0]}={','.join(choice.labels)}'."
        )
    return found


def _owner(headers: Sequence[str], flag: int) -> int | None:
    """The column that a column of flags is about; None if it is about whole rows."""
    name = without_position(headers[flag])
    words = [word for word in words_of(BRACKETS.sub(" ", name)) if word not in _FLAG_WORDS]
    measures = {
        at: split_header(header)[0]
        for at, header in enumerate(headers)
        if header and not is_flag(header) and not time_role(header)
    }
    if name != headers[flag]:  # repeated, so each follows its own column
        return flag - 1 if flag - 1 in measures else None
    for length in range(min(len(words), 8), 0, -1):
        for start in range(len(words) - length + 1):
            part = "".join(words[start : start + length])
            named = [at for at, measure in measures.items() if plain(measure) == part]
            if not named and (quantity := find_quantity(part)):
                named = [at for at, measure in measures.items() if quantity.is_called(measure)]
            if named:
                return named[0]
    return None


def _label(cell: object) -> str:
    """One spelling for `1`, `1.0` and `01`, and for `Good` and `good`."""
    text = str(cell).strip().strip("'").casefold()
    try:
        return "blank" if is_missing(text) else f"{float(text.replace(',', '.')):.15g}"
    except ValueError:
        return text


def describe_flags(
    source: str, name: str, parts: Sequence[tuple[np.ndarray, Flags]]
) -> Iterator[str]:
    """What each flag marks, among values that were all kept."""
    for column in dict.fromkeys(flags.column for _, flags in parts):
        own = [pd.Series(values, flags.labels) for values, flags in parts if flags.column == column]
        marked = pd.concat(own).groupby(level=0).agg(["size", "max"])
        marked = marked.sort_values("size", ascending=False, kind="stable")
        if marked.empty:
            continue
        usual, usual_top = marked.index[0], marked["max"].iloc[0]
        counts = ", ".join(
            f"{label[:20]!r} on {size:,} (up to {top:.4g})"
            for label, size, top in marked[:_MOST_LISTED].itertuples()
        )
        above = sum(int((series > usual_top).sum()) for series in own)
        alarm = f"the largest values of {name!r} are flagged ({above:,}), and " if above else ""
        yield (
            f"{source}: {alarm}the flags in {column!r} are not applied, since their meanings vary. "
            f"They are {counts}. Name the good ones with --keep-flags, as in --keep-flags {usual}."
        )

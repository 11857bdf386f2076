"""The rows of a Parquet file."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from waveatlas.errors import WaveAtlasError
from waveatlas.sources import limits
from waveatlas.sources.records.columns import may_be_known
from waveatlas.sources.records.dates import time_role
from waveatlas.sources.records.flags import is_flag
from waveatlas.sources.records.parts import ReadingOptions
from waveatlas.sources.records.workbooks.survey import check_extent
from waveatlas.sources.units import plain

_NARROW = 30  # columns; of a wider file, only the numbers that may be wanted are read
_BATCH = 10_000  # rows


def parquet_rows(path: Path, source: str, options: ReadingOptions) -> Iterator[Iterable[object]]:
    """The header, and then the rows."""
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as file:
        fields, count = _useful_fields(file.schema_arrow, options), file.metadata.num_rows
        if count > limits.MAX_RECORD_LENGTH:
            raise WaveAtlasError(
                f"{source}: has more than the limit of {limits.MAX_RECORD_LENGTH:,} rows. "
                "Check that it is the right file, or split it into several."
            )
        check_extent(source, count, len(fields), count * len(fields))
        names = [field.name for field in fields]
        keys = {key: value for key, value in _partition(path) if key not in names}
        units = [(field.metadata or {}).get(b"units", b"").decode() for field in fields]
        labels = zip(names, units, strict=True)
        yield [*keys, *(f"{name} ({unit})" if unit else name for name, unit in labels)]
        for batch in file.iter_batches(_BATCH, columns=names):
            columns: list[list[object]] = [[value] * batch.num_rows for value in keys.values()]
            columns += map(_cells, batch.schema, batch.columns)
            yield from zip(*columns, strict=True)


def _useful_fields(schema: Any, options: ReadingOptions) -> list[Any]:
    """All but spectra, whether they are lists in one column or have a column for each bin."""
    import pyarrow as pa

    fields = [field for field in schema if not pa.types.is_nested(field.type)]
    if len(fields) <= _NARROW:
        return fields
    flags = options.keep_flags.column if options.keep_flags else None
    given = [*(options.variable or "").split("="), *options.time_columns, flags or ""]
    named = set(map(plain, given))

    def is_useful(field: Any) -> bool:
        name = field.name
        if not pa.types.is_floating(field.type) or plain(name) in named:
            return True
        return bool(may_be_known(name) or time_role(name) or is_flag(name))

    return list(filter(is_useful, fields))


def _partition(path: Path) -> Iterator[tuple[str, str]]:
    """The parts of the time that the folders give, as `year=2001` does, and the file leaves out."""
    for folder in path.absolute().parents:
        key, equals, value = folder.name.partition("=")
        if not equals:
            return
        if time_role(key):
            yield key, value


def _cells(field: Any, column: Any) -> list[object]:
    import pyarrow as pa

    # A pandas period is a count. Whether Arrow knows the type depends on what has been imported.
    metadata = field.metadata or {}
    if getattr(field.type, "extension_name", "") == "pandas.period":
        return _starts(column.storage, field.type.freq)
    if metadata.get(b"ARROW:extension:name") == b"pandas.period":
        return _starts(column, json.loads(metadata[b"ARROW:extension:metadata"])["freq"])
    if field.type == pa.float32():  # through text it keeps its own digits: 7.28, not 7.28000021
        column = column.cast(pa.string()).cast(pa.float64())
    return column.to_pylist()


def _starts(ordinals: Any, frequency: str) -> list[object]:
    counts = ordinals.fill_null(pd.NaT.value).to_numpy()
    starts = pd.PeriodIndex.from_ordinals(counts, freq=frequency).to_timestamp()
    return [None if pd.isna(start) else start for start in starts]

"""Detecting truncated NetCDF-3 files, whose missing bytes the netCDF library reads as zeros.

The header is laid out in the NetCDF User's Guide, "File Format Specifications". No library
exposes the offsets that it holds.
"""

import math
from pathlib import Path
from typing import BinaryIO

from waveatlas.errors import WaveAtlasError

_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def check_complete(path: Path, label: str | None = None) -> None:
    """Raise if `path` is a NetCDF-3 file shorter than its header says. Other formats pass."""
    size = path.stat().st_size
    with path.open("rb") as file:
        magic = file.read(4)
        if magic not in (b"CDF\x01", b"CDF\x02", b"CDF\x05"):
            return
        try:
            expected = _Header(file, version=magic[3]).end_of_data()
            if size >= expected:
                return
            cause = f"it has {size:,} of {expected:,} bytes"
        except (EOFError, LookupError, OSError, ValueError, OverflowError):
            cause = "its header is incomplete"
    raise WaveAtlasError(
        f"{label or path}: the file is truncated ({cause}). Download or copy it again."
    )


def _padded(size: int) -> int:
    return size + -size % 4


class _Header:
    def __init__(self, file: BinaryIO, version: int) -> None:
        self.file = file
        self.count_bytes = 8 if version == 5 else 4
        self.offset_bytes = 4 if version == 1 else 8

    def end_of_data(self) -> int:
        """The offset just past the last value that the header promises."""
        records = self.count()
        if records == 256**self.count_bytes - 1:  # written as a stream: the length is unknown
            records = 0
        lengths = [self.dimension() for _ in self.entries()]
        self.skip_attributes()
        variables = [self.variable(lengths) for _ in self.entries()]
        per_record = [size for _, size, in_records in variables if in_records]
        # A lone record variable is the one case that is stored without padding.
        stride = per_record[0] if len(per_record) == 1 else sum(map(_padded, per_record))
        ends = (
            begin + size + in_records * (records - 1) * stride
            for begin, size, in_records in variables
            if records or not in_records
        )
        return max(ends, default=0)

    def dimension(self) -> int:
        self.skip(self.count())
        return self.count()

    def variable(self, lengths: list[int]) -> tuple[int, int, bool]:
        """A variable's offset, its bytes (in one record), and whether it is stored in records."""
        self.skip(self.count())
        shape = [lengths[self.count()] for _ in range(self.count())]
        self.skip_attributes()
        size = _TYPE_BYTES[self.integer(4)] * math.prod(filter(None, shape))
        self.count()  # the size again, which overflows above 4 GB
        return self.integer(self.offset_bytes), size, shape[:1] == [0]

    def skip_attributes(self) -> None:
        for _ in self.entries():
            self.skip(self.count())
            self.skip(_TYPE_BYTES[self.integer(4)] * self.count())

    def entries(self) -> range:
        self.integer(4)  # the tag of the list
        return range(self.count())

    def skip(self, size: int) -> None:
        self.file.seek(_padded(size), 1)

    def count(self) -> int:
        return self.integer(self.count_bytes)

    def integer(self, size: int) -> int:
        data = self.file.read(size)
        if len(data) < size:
            raise EOFError
        return int.from_bytes(data, "big")

"""Limits on what is read or unpacked, far above real use, so that a wrong file fails at once."""

import gzip
import shutil
import zipfile
import zlib
from collections.abc import Container, Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from typing import IO

import numpy as np

from waveatlas.errors import WaveAtlasError
from waveatlas.storage import atomic_path

MAX_TEXT_BYTES = 10**9  # a century of NDBC rows, ten minutes apart, is half of this
MAX_RECORD_LENGTH = 20_000_000  # lines of text, or time steps, in one file of a record
MAX_LINE = 100_000  # characters; a row with a full directional spectrum has 15,000
MAX_COLUMNS = 5_000
MAX_CELLS = 50_000_000  # in a sheet or a Parquet file; Excel's every row, in 47 columns
MAX_SPARSE_CELLS = 4_000_000  # in a sheet of which nine tenths are empty
MAX_SENTENCE = 2_000  # characters of one sentence of a comment that are searched for statements
MAX_REMARKS = 50_000  # and of all of a file's comments
MAX_UNPACKED_BYTES = 200 * 10**9  # a year of hourly global ERA5 waves is 9 GB a variable
MAX_ZIP_MEMBERS = 100_000

GZIP_MAGIC = b"\x1f\x8b"
ZIP_MAGIC: bytes = b"PK\x03\x04"
# zipfile unpacks the other methods without regard to the declared size.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_BLOCK = 2**24
_LINE_BLOCK = 2**22  # so many bytes without a line end are too long a line in any encoding


def check_size(name: object, size: int, limit: int, what: str = "is") -> None:
    if size > limit:
        raise WaveAtlasError(
            f"{name}: {what} more than the limit of {limit / 1e6:,.0f} MB. "
            "Check that it is the right file, or split it into several."
        )


def long_line(name: object, number: int) -> WaveAtlasError:
    return WaveAtlasError(
        f"{name}, line {number}: is longer than the limit of {MAX_LINE:,} characters. "
        "Check that it is the right file: a record needs a line for each time."
    )


def measure_text(name: object, stream: IO[bytes] | gzip.GzipFile) -> None:
    """Pass over a text, keeping nothing, and raise as soon as it goes beyond a limit."""
    size = feeds = returns = 0
    while block := stream.read(_LINE_BLOCK):
        size += len(block)
        check_size(name, size, MAX_TEXT_BYTES, "unpacks to")
        codes = np.frombuffer(block, np.uint8)  # several times faster than bytes.count
        ends = [int(np.count_nonzero(codes == code)) for code in b"\n\r"]
        feeds, returns = feeds + ends[0], returns + ends[1]
        if len(block) == _LINE_BLOCK and not any(ends):
            raise long_line(name, max(feeds, returns) + 1)
        if max(feeds, returns) > MAX_RECORD_LENGTH:
            raise WaveAtlasError(
                f"{name}: has more than the limit of {MAX_RECORD_LENGTH:,} lines. "
                "Check that it is the right file, or split it into several."
            )


def read_bytes(path: Path) -> bytes:
    """The content of a text file, unpacked if it is gzipped."""
    check_size(path, path.stat().st_size, MAX_TEXT_BYTES)
    with path.open("rb") as file:
        packed = file.read(2) == GZIP_MAGIC
    try:
        with gzip.open(path) if packed else path.open("rb") as stream:
            measure_text(path, stream)  # the size in a gzip trailer may be wrong
            stream.seek(0)
            return stream.read()
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise WaveAtlasError(
            f"{path}: the gzip file is damaged or cut short ({error}). Download or copy it again."
        ) from error


@contextmanager
def open_zip(path: Path, *, limit: int = MAX_UNPACKED_BYTES) -> Iterator[zipfile.ZipFile]:
    """Open a ZIP whose members fit in `limit` bytes and have names that stay in their folder.

    The declared sizes can be trusted, since `zipfile` never reads beyond them.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            _check_members(path, archive.infolist(), limit)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError) as error:
        raise WaveAtlasError(
            f"{path}: not a ZIP file, or a damaged one ({error}). Download or copy it again."
        ) from error


def _check_members(path: Path, members: list[zipfile.ZipInfo], limit: int) -> None:
    if len(members) > MAX_ZIP_MEMBERS:
        raise WaveAtlasError(
            f"{path}: holds more than the limit of {MAX_ZIP_MEMBERS:,} files. "
            "Unpack the ones that you need yourself."
        )
    check_size(path, sum(member.file_size for member in members), limit, "unpacks to")
    for member in members:
        name = PureWindowsPath(member.filename)  # splits at either kind of slash
        if name.anchor or ".." in name.parts or not name.parts:
            raise WaveAtlasError(
                f"{path}: the member {member.filename!r} would land outside its folder. "
                "Do not trust this file; get it again from its source."
            )
        if not 0 <= member.header_offset < path.stat().st_size:
            raise zipfile.BadZipFile("its index points outside the file")
        if member.flag_bits & 1 or member.compress_type not in _METHODS:
            raise WaveAtlasError(
                f"{path}: is damaged, has a password or is packed in an unusual way. "
                "Unpack it yourself."
            )


def unpack_zip(
    path: Path, folder: Path, *, limit: int = MAX_UNPACKED_BYTES, only: Container[str] | None = None
) -> list[Path]:
    """Unpack a ZIP, or `only` some members, into `folder`, and return the files. None is a link."""
    with open_zip(path, limit=limit) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        members = [member for member in members if only is None or member.filename in only]
        folder.mkdir(parents=True, exist_ok=True)
        size = sum(member.file_size for member in members)
        if size > shutil.disk_usage(folder).free:
            raise WaveAtlasError(
                f"{path}: unpacks to {size / 1e6:,.0f} MB, more than is free in {folder}. "
                "Make room there, or set TMPDIR to a larger disk."
            )
        for member in members:
            with (
                archive.open(member) as source,
                atomic_path(folder / member.filename) as scratch,
                scratch.open("wb") as target,
            ):
                shutil.copyfileobj(source, target, _BLOCK)
    return [folder / member.filename for member in members]

"""The two checks on an archive: a list of its members' checksums, and a seal over all its bytes.

The list survives repacking, and `sha256sum -c` reads it. The seal, kept as the ZIP's comment,
also covers the ZIP's own headers. Both reveal damage; neither is a signature.
"""

import hashlib
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.limits import check_size

MANIFEST = "SHA256SUMS"
_SEAL_LABEL = b"waveatlas sha256:"
BLANK_SEAL = _SEAL_LABEL + b"0" * 64
_MANIFEST_LINE = re.compile(r"([0-9a-f]{64})  (.+)")
_MAX_MANIFEST_BYTES = 50_000_000
_END_RECORD = (b"PK\x05\x06", 22)  # its signature and length, in a ZIP with no comment
_BLOCK = 2**22


def manifest(checksums: Mapping[str, str]) -> str:
    return "".join(f"{checksum}  {name}\n" for name, checksum in sorted(checksums.items()))


def faulty_members(path: Path, archive: zipfile.ZipFile) -> list[str]:
    """What is wrong with each member that is altered, missing or not listed."""
    listed = _read_manifest(path, archive)
    members = [member for member in archive.infolist() if not member.is_dir()]
    counts = Counter(member.filename for member in members)
    faults = [f"{name!r} is missing" for name in listed if name not in counts]
    faults += [f"{name!r} occurs {count} times" for name, count in counts.items() if count > 1]
    for member in members:
        name = member.filename
        if name in listed and _member_checksum(archive, member) != listed[name]:
            faults.append(f"{name!r} does not match its checksum")
        elif name not in listed and name != MANIFEST:
            faults.append(f"{name!r} is not in the list of checksums")
    return faults


def _read_manifest(path: Path, archive: zipfile.ZipFile) -> dict[str, str]:
    if MANIFEST not in archive.namelist():
        raise WaveAtlasError(
            f"{path}: has no {MANIFEST}, so it is damaged or was not made by `waveatlas archive`."
        )
    check_size(f"{path}/{MANIFEST}", archive.getinfo(MANIFEST).file_size, _MAX_MANIFEST_BYTES)
    *lines, rest = archive.read(MANIFEST).decode(errors="replace").split("\n")
    entries = [entry for line in lines if (entry := _MANIFEST_LINE.fullmatch(line))]
    if rest or not lines or len(entries) < len(lines):
        raise WaveAtlasError(f"{path}: its {MANIFEST} is damaged. Get the archive again.")
    return {entry[2]: entry[1] for entry in entries}


def _member_checksum(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> str | None:
    try:
        with archive.open(member) as file:
            return hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
    except (zipfile.BadZipFile, zlib.error, EOFError):
        return None


def seal(path: Path) -> None:
    """Fill in the seal of a ZIP whose comment is `BLANK_SEAL`."""
    checksum = _checksum_before_seal(path)
    with path.open("rb+") as file:
        file.seek(-len(checksum), 2)
        file.write(checksum)


def is_sealed(path: Path) -> bool:
    return _tail(path, len(BLANK_SEAL)).startswith(_SEAL_LABEL)


def seal_holds(path: Path) -> bool:
    return is_sealed(path) and _tail(path, 64) == _checksum_before_seal(path)


def was_repacked(path: Path) -> bool:
    """Whether a ZIP has no comment at all, as when another program wrote it."""
    signature, length = _END_RECORD
    return _tail(path, length).startswith(signature)


def _tail(path: Path, length: int) -> bytes:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - length))
        return file.read()


def _checksum_before_seal(path: Path) -> bytes:
    checksum, length = hashlib.sha256(), path.stat().st_size - 64
    with path.open("rb") as file:
        for start in range(0, length, _BLOCK):
            checksum.update(file.read(min(_BLOCK, length - start)))
    return checksum.hexdigest().encode()

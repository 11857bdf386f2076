import hashlib
import zipfile

import pytest

from waveatlas import WaveAtlasError
from waveatlas.archive import checksums
from waveatlas.archive.crate import METADATA
from waveatlas.archive.verification import check_archive


@pytest.mark.parametrize("flip", [0x01, 0x51, 0x80])
def test_no_byte_can_change_unnoticed(tmp_path, flip):
    """Headers, dates, the index and the seal itself are covered as well as the content."""
    path = tmp_path / "a.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(METADATA, b"{}")
        listed = checksums.manifest({METADATA: hashlib.sha256(b"{}").hexdigest()})
        archive.writestr(checksums.MANIFEST, listed)
        archive.comment = checksums.BLANK_SEAL
    checksums.seal(path)
    intact = path.read_bytes()
    assert check_archive(path) == (2, hashlib.sha256(intact).hexdigest())

    altered = [intact[:at] + bytes([b ^ flip]) + intact[at + 1 :] for at, b in enumerate(intact)]
    for content in (*altered, intact[:-1], intact + b"\0", b""):
        path.write_bytes(content)
        with pytest.raises(WaveAtlasError, match=r"a\.zip"):
            check_archive(path)

"""The installed waveatlas as a wheel again, so that an archive can outlive any package index."""

import base64
import hashlib
import io
import zipfile
from importlib import metadata

from waveatlas import __version__
from waveatlas.pipeline.result_paths import preset, workflow_root
from waveatlas.pipeline.software import source_files

NAME = f"waveatlas-{__version__}-py3-none-any.whl"
_INFO = f"waveatlas-{__version__}.dist-info"
_WHEEL = "Wheel-Version: 1.0\nGenerator: waveatlas\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def build_wheel() -> bytes:
    """Follows https://packaging.python.org/specifications/binary-distribution-format/."""
    # Of config/, only the demo: in a checkout the rest may be the user's own, with their paths.
    files = source_files() | {"config/demo.yaml": preset("demo")}
    files |= {f"envs/{file.name}": file for file in workflow_root().glob("envs/environment.*")}
    contents = {_place_in_wheel(name): file.read_bytes() for name, file in files.items()}
    installed = metadata.distribution("waveatlas")
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        if text := installed.read_text(name):
            contents[f"{_INFO}/{name}"] = text.encode()
    contents[f"{_INFO}/WHEEL"] = _WHEEL.encode()
    record = [f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in contents.items()]
    contents[f"{_INFO}/RECORD"] = "".join([*record, f"{_INFO}/RECORD,,\n"]).encode()

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as wheel:
        for name, data in contents.items():
            wheel.writestr(plain_member(name), data)
    return buffer.getvalue()


def plain_member(name: str) -> zipfile.ZipInfo:
    """A compressed, readable member that carries no date, so that like content packs alike."""
    member = zipfile.ZipInfo(name)
    member.compress_type, member.external_attr = zipfile.ZIP_DEFLATED, 0o100644 << 16
    return member


def _place_in_wheel(name: str) -> str:
    return name.removeprefix("src/") if name.startswith("src/") else f"waveatlas/_workflow/{name}"


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()

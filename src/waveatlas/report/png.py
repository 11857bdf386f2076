"""Writing a PNG. Pillow tries five filters on each row, which for charts is slow and no gain."""

import struct
import zlib
from collections.abc import Mapping

import numpy as np

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_INCHES_A_METRE = 1 / 0.0254


def encode_png(pixels: np.ndarray, dpi: float, texts: Mapping[str, str]) -> bytes:
    """From bytes `(row, column, RGBA)`."""
    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))  # each starts with its filter: none
    density = round(dpi * _INCHES_A_METRE)
    chunks = [
        b"IHDR" + struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0),
        b"pHYs" + struct.pack(">2IB", density, density, 1),
        *(b"iTXt%b\0\0\0\0\0%b" % (key.encode(), text.encode()) for key, text in texts.items()),
        b"IDAT" + zlib.compress(rows.data, 3),
        b"IEND",
    ]
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )

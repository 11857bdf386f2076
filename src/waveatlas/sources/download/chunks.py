"""Arrays in a Zarr store of format 2 on the web, read through a cache of their chunks.

The zarr library takes an absent chunk for one that is all fill value, which here would turn sea
into land. So chunks are fetched one by one, and only their decoding is left to a library.
"""

import hashlib
import json
import math
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numcodecs
import numpy as np
import requests

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.cache import Cache
from waveatlas.sources.download.request import Fetched, Request, digest, today
from waveatlas.sources.download.retry import PassingFailure, Throttled
from waveatlas.sources.download.web import fetch_file

MAX_CHUNK_BYTES = 2**27

Index = tuple[int, ...]


@dataclass(frozen=True)
class Layout:
    """How an array is cut into chunks, and how each is packed."""

    name: str
    chunks: Index
    dtype: np.dtype
    codecs: list[dict[str, Any]]  # in the order of decoding
    order: Any
    separator: str

    def key(self, index: Index) -> str:
        return f"{self.name}/{self.separator.join(map(str, index))}"

    def decode(self, packed: bytes) -> np.ndarray:
        content: Any = packed
        try:
            for codec in self.codecs:
                # Blosc believes the length in its header, and would read on beyond a cut.
                if codec["id"] == "blosc" and int.from_bytes(content[12:16], "little") != len(
                    content
                ):
                    raise ValueError
                content = numcodecs.get_codec(codec).decode(content)
            return np.frombuffer(content, self.dtype).reshape(self.chunks, order=self.order)
        except Exception:  # each codec has its own
            raise PassingFailure("what came is not a whole chunk") from None


@dataclass(frozen=True)
class Array:
    layout: Layout
    shape: Index
    fill_value: Any
    attrs: dict[str, Any]


class Store:
    """A store's metadata as it is now. `folder` is for downloads under way, and for the axes."""

    def __init__(
        self, url: str, session: requests.Session, folder: Path, settings: DownloadSettings
    ) -> None:
        self.url, self.session, self.folder, self.settings = url, session, folder, settings
        self.metadata = self._get(".zmetadata", folder / "metadata.json", _read_metadata)
        (folder / "metadata.json").unlink()

    def array(self, name: str) -> Array:
        if f"{name}/.zarray" not in self.metadata:
            raise WaveAtlasError(f"it has no variable {name}")
        try:
            spec = self.metadata[f"{name}/.zarray"]
            codecs = list(filter(None, [spec["compressor"], *reversed(spec.get("filters") or [])]))
            for codec in codecs:
                if codec["id"] == "pickle":  # which would run the server's code
                    raise ValueError
                numcodecs.get_codec(codec)
            separator = spec.get("dimension_separator") or "."
            chunks, dtype = tuple(map(int, spec["chunks"])), np.dtype(spec["dtype"])
            if (
                dtype.kind not in "fi"
                or not 0 < math.prod(chunks) * dtype.itemsize <= MAX_CHUNK_BYTES
            ):
                raise ValueError
            layout = Layout(name, chunks, dtype, codecs, spec["order"], separator)
            attrs = self.metadata[f"{name}/.zattrs"]
            return Array(layout, tuple(spec["shape"]), spec.get("fill_value"), attrs)
        except (KeyError, TypeError, ValueError):
            raise WaveAtlasError(f"it stores {name} in a way that waveatlas cannot read") from None

    def axis(self, name: str) -> np.ndarray:
        """A whole coordinate, which is fetched again only on another day or once it has grown."""
        array, cache = self.array(name), Cache(self.folder / ".axes")
        version, parts = digest([self.url, repr(array)]), []
        for number in range(math.ceil(array.shape[0] / array.layout.chunks[0])):
            request = Request(name, version, str(number), until=today(), settles=today())
            while (part := cached_chunk(array.layout, cache, request)) is None:
                self.fetch(array.layout, (number,), cache, request, None)
            parts.append(part)
        return np.concatenate(parts)[: array.shape[0]]

    def fetch(
        self, layout: Layout, index: Index, cache: Cache, request: Request, final: date | None
    ) -> int:
        """Put a whole chunk in the cache, as `request`, and return its size."""
        target = self.folder / f"{layout.name}-{'.'.join(map(str, index))}"
        self._get(layout.key(index), target, lambda path: layout.decode(path.read_bytes()))
        size = target.stat().st_size
        cache.store(request, [target], Fetched(final, ""), keep=True)
        target.unlink()
        return size

    def _get(self, key: str, target: Path, examine: Any) -> Any:
        options: dict[str, Any] = {"session": self.session, "verify": self.session.verify}
        options["outlast"] = Throttled  # a busy store is still quicker than a queue
        return fetch_file(f"{self.url}/{key}", target, examine, self.settings, **options)


def cached_chunk(layout: Layout, cache: Cache, request: Request) -> np.ndarray | None:
    """A chunk's values, if the cache has them unharmed."""
    entry = cache.entry(request)
    if not (entry and cache.holds(request)):
        return None
    for name, expected in entry.sha256.items():
        packed = (cache.folder(request) / name).read_bytes()
        if hashlib.sha256(packed).hexdigest() == expected:
            return layout.decode(packed)
    return None


def _read_metadata(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes())["metadata"])
    except (KeyError, TypeError, ValueError):
        raise PassingFailure("what came is not the metadata of a Zarr store") from None

"""Fetching one file over HTTP, whole or not at all."""

import json
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests

from waveatlas import __version__
from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.progress import Progress
from waveatlas.sources.download.retry import Outage, PassingFailure, Throttled, with_retries
from waveatlas.sources.limits import MAX_TEXT_BYTES, check_size
from waveatlas.storage import write_text

HEADERS = {"User-Agent": f"waveatlas/{__version__}", "Accept-Encoding": "identity"}

log = logging.getLogger(__name__)
Content = TypeVar("Content")


class Refused(WaveAtlasError):
    """The server's answer is no, and would be again."""


class NotFound(Refused):
    """The server has no such file."""


class KeyedSession(requests.Session):
    """Sends a secret header to the host of `url`, and to none that a link or redirect names."""

    def __init__(self, url: str, header: str, secret: str) -> None:
        super().__init__()
        self._home, self._header, self._secret = _origin(url), header, secret

    def is_home(self, url: str) -> bool:
        return _origin(url) == self._home

    def send(self, request: requests.PreparedRequest, **options: Any) -> requests.Response:
        request.headers.pop(self._header, None)
        if self.is_home(str(request.url)):
            request.headers[self._header] = self._secret
        return super().send(request, **options)


def _origin(url: str) -> tuple[str, str | None, int]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname, parts.port or (443 if parts.scheme == "https" else 80)


def raise_if_passing(response: requests.Response) -> None:
    """Raise `PassingFailure` if the server is busy or broken, with the wait that it asks for."""
    broken = response.status_code >= 500 and response.status_code != 501  # not implemented
    if broken or response.status_code in (408, 429):
        wait = response.headers.get("Retry-After", "")
        raise (Outage if broken else Throttled)(
            f"the server answered {response.status_code} {response.reason}",
            wait=float(wait) if wait.isdecimal() else 0,
        )


def connection_failure(error: requests.RequestException, url: str) -> Exception:
    """What to raise for a broken exchange. The error's own text is left out: it quotes queries."""
    if isinstance(error, requests.exceptions.SSLError) and "CERTIFICATE" in str(error).upper():
        return WaveAtlasError(
            f"{url}: the server's certificate is not trusted. Behind a proxy that inspects "
            "traffic, set REQUESTS_CA_BUNDLE to your organisation's certificates."
        )
    if isinstance(error, requests.Timeout):
        return PassingFailure("the server fell silent")
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return PassingFailure("the connection was cut")
    if isinstance(error, requests.JSONDecodeError):
        return PassingFailure("the server sent a web page or other text in place of its answer")
    return PassingFailure(f"the connection failed ({type(error).__name__})")


def fetch_file(
    url: str,
    target: Path,
    examine: Callable[[Path], Content],
    settings: DownloadSettings,
    *,
    size: int | None = None,
    verify: bool = True,
    session: requests.Session | None = None,
    outlast: type[PassingFailure] | tuple[()] = (),
) -> Content:
    """Write `url` to `target` and return what `examine` makes of it.

    `examine` raises `PassingFailure` if the content is not what was asked for. `size` is the
    length in bytes, where it is known beforehand. A failure leaves no `target`, but may leave a
    hidden part beside it, from which the next call goes on.
    """
    shown = url.partition("?")[0]  # the query of a signed link is a secret
    part = _Part(target, shown, size)

    def transfer() -> None:
        with (session or requests).get(
            url,
            headers=HEADERS | part.rest(),
            stream=True,
            timeout=settings.timeout_seconds,
            verify=verify,
        ) as response:
            part.receive(response)

    def attempt() -> Content:
        while True:
            before = part.held()
            try:
                transfer()
            except requests.RequestException as error:
                if part.held() <= before:  # a connection that got further counts as no failure
                    raise connection_failure(error, shown) from None
            else:
                return examine(target)

    log.debug("Fetching %s", shown)
    try:
        return with_retries(attempt, shown, settings, outlast)
    except BaseException:
        target.unlink(missing_ok=True)
        if not part.held():
            part.discard()
        raise


class _Part:
    """The start of a file, with a note of the version that it belongs to if it can be resumed."""

    def __init__(self, target: Path, url: str, size: int | None) -> None:
        self.target, self.url, self.size = target, url, size
        self.path = target.with_name(f".{target.name}.part")
        self.note = target.with_name(f".{target.name}.version")

    def held(self) -> int:
        """The bytes that need not come again."""
        resumable = self._noted().get("url") == self.url and self.path.exists()
        return self.path.stat().st_size if resumable else 0

    def rest(self) -> dict[str, str]:
        """Headers that ask for what is lacking, or for the whole if the file has changed."""
        if not self.held():
            return {}
        version = self._noted()["version"]
        return {"Range": f"bytes={self.held()}-"} | ({"If-Range": version} if version else {})

    def discard(self) -> None:
        self.note.unlink(missing_ok=True)
        self.path.unlink(missing_ok=True)

    def receive(self, response: requests.Response) -> None:
        if response.status_code in (206, 416):
            length = self._check_continues(response)
        else:
            _check_status(response, self.url)
            length = self._start(response)
        progress = Progress(self.target.name)
        with self.path.open("ab") as file:
            for block in response.iter_content(2**16):
                file.write(block)
                check_size(self.url, file.tell(), max(self.size or 0, MAX_TEXT_BYTES))
                progress.report(file.tell(), length)
            if length is not None and file.tell() != length:
                raise PassingFailure(f"{file.tell()} bytes came in place of {length}")
        self.path.replace(self.target)
        self.discard()

    def _start(self, response: requests.Response) -> int | None:
        self.discard()
        headers, version = response.headers, _version(response)
        if "Content-Encoding" in headers:  # its length and its ranges count other bytes
            return self.size
        announced = headers.get("Content-Length", "")
        length = self.size or (int(announced) if announced.isdecimal() else None)
        if length and (version or headers.get("Accept-Ranges") == "bytes"):
            note = {"url": self.url, "length": length, "version": version}
            write_text(json.dumps(note), self.note)
        return length

    def _check_continues(self, response: requests.Response) -> int | None:
        noted = self._noted()
        length = noted.get("length", 0)
        fits = response.headers.get("Content-Range") == f"bytes {self.held()}-{length - 1}/{length}"
        if not fits or _version(response) not in ("", noted["version"]):
            self.discard()
            raise PassingFailure("the rest of the file does not fit its start")
        return length

    def _noted(self) -> dict[str, Any]:
        return json.loads(self.note.read_bytes()) if self.note.exists() else {}


def _version(response: requests.Response) -> str:
    """What `If-Range` may name, which excludes a weak tag."""
    tag = response.headers.get("ETag", "")
    return tag if tag and not tag.startswith("W/") else response.headers.get("Last-Modified", "")


def _check_status(response: requests.Response, url: str) -> None:
    raise_if_passing(response)
    if response.status_code != 200:
        refusal = NotFound if response.status_code in (404, 410) else Refused
        answer = f"the server answered {response.status_code} {response.reason}"
        if response.history:
            final = urlsplit(response.url)  # without its login and query, which may be secrets
            moved_to = f"{final.scheme}://{final.netloc.rpartition('@')[2]}{final.path}"
            answer = f"it leads to {moved_to}, where {answer}"
        raise refusal(
            f"{url}: {answer}. If the provider has moved or blocks you, name a mirror under "
            "downloads.urls."
        )

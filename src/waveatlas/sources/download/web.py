"""Fetching one file over HTTP, whole or not at all."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import requests

from waveatlas import __version__
from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.retry import PassingFailure, with_retries
from waveatlas.sources.limits import MAX_TEXT_BYTES, check_size

log = logging.getLogger(__name__)
Content = TypeVar("Content")


class NotFound(WaveAtlasError):
    """The server has no such file."""


def raise_if_passing(response: requests.Response) -> None:
    """Raise `PassingFailure` if the server is busy or broken, with the wait that it asks for."""
    if response.status_code in (408, 429) or response.status_code >= 500:
        wait = response.headers.get("Retry-After", "")
        raise PassingFailure(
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
) -> Content:
    """Write `url` to `target` and return what `examine` makes of it.

    `examine` raises `PassingFailure` if the content is not what was asked for. `size` is the
    length in bytes, where it is known beforehand. No file is left after a failure.
    """
    shown = url.partition("?")[0]  # the query of a signed link is a secret

    def attempt() -> Content:
        try:
            with requests.get(
                url,
                headers={"User-Agent": f"waveatlas/{__version__}", "Accept-Encoding": "identity"},
                stream=True,
                timeout=settings.timeout_seconds,
                verify=verify,
            ) as response:
                _check_status(response, shown)
                _save(response, target, shown, size)
        except requests.RequestException as error:
            raise connection_failure(error, shown) from None
        return examine(target)

    log.debug("Fetching %s", shown)
    try:
        return with_retries(attempt, shown, settings)
    except BaseException:
        target.unlink(missing_ok=True)
        raise


def _check_status(response: requests.Response, url: str) -> None:
    raise_if_passing(response)
    if response.status_code != 200:
        refusal = NotFound if response.status_code in (404, 410) else WaveAtlasError
        raise refusal(
            f"{url}: the server answered {response.status_code} {response.reason}. "
            "If the provider has moved or blocks you, name a mirror under downloads.urls."
        )


def _save(response: requests.Response, target: Path, url: str, size: int | None) -> None:
    with target.open("wb") as file:
        for block in response.iter_content(2**20):
            file.write(block)
            check_size(url, file.tell(), max(size or 0, MAX_TEXT_BYTES))
        if size is not None and file.tell() != size:
            raise PassingFailure(f"{file.tell()} bytes came in place of {size}")

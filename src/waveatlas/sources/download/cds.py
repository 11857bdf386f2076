"""Talking to the Copernicus Climate Data Store through `cdsapi`."""

import logging
import os
import re
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar

import requests

from waveatlas.config.downloads import DownloadSettings, plain_address
from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.retry import PassingFailure, with_retries
from waveatlas.sources.download.web import (
    NotFound,
    connection_failure,
    fetch_file,
    raise_if_passing,
)

SITE = "https://cds.climate.copernicus.eu"
KEY_ADVICE = (
    f"Copy your personal access token from {SITE}/profile (an account is free) into the "
    "environment variable CDSAPI_KEY, or into ~/.cdsapirc as a line `key: TOKEN`."
)
LONGEST_POLL = 30.0  # seconds

log = logging.getLogger(__name__)
Result = TypeVar("Result")


class TooLarge(WaveAtlasError):
    """The request costs more than the CDS allows."""


class NotYetPublished(WaveAtlasError):
    """The request lies wholly after the last day that the CDS holds."""


class _JobLost(Exception):
    """The job failed, or its result expired, so only a new submission can help."""


@dataclass(frozen=True)
class Account:
    url: str
    key: str = field(repr=False)
    verify: bool


def find_account(settings: DownloadSettings) -> Account:
    """The user's key and address, from where `cdsapi` looks for them. Works offline."""
    file = Path(os.environ.get("CDSAPI_RC", "~/.cdsapirc")).expanduser()
    try:
        text = file.read_text(encoding="utf-8-sig", errors="replace")
    except OSError:
        text = ""
    saved = dict(re.findall(r"^\s*(url|key|verify)\s*:[ \t]*(.*?)\s*$", text, flags=re.MULTILINE))
    key = os.environ.get("CDSAPI_KEY", "").strip()
    origin = "$CDSAPI_KEY" if key else file
    key = key or saved.get("key", "").strip("\"'")
    if not key:
        raise WaveAtlasError(f"ERA5 needs a key to the Climate Data Store. {KEY_ADVICE}")
    if not re.fullmatch(r"[!-9;-~]+", key):
        cause = "has the form UID:KEY of the retired CDS" if ":" in key else "is not a token"
        raise WaveAtlasError(f"{origin}: the key {cause}. {KEY_ADVICE}")
    try:
        url = settings.mirror("cds") or plain_address(saved.get("url") or settings.url("cds"))
    except ValueError as error:
        raise WaveAtlasError(f"{file}: the url {error}") from None
    if url == f"{SITE}/api/v2":
        raise WaveAtlasError(f"{url}: is the address of the retired CDS. Use {SITE}/api.")
    return Account(url, key, verify=saved.get("verify") != "0")


class DataStore:
    """Requests to one dataset.

    The client's own retries (500, two minutes apart, and none for a failed job) are switched
    off. Each exchange is retried alone, so a failed poll does not cost the place in the queue.
    """

    def __init__(self, dataset: str, what: object, settings: DownloadSettings) -> None:
        import cdsapi

        self.dataset, self.what, self.settings = dataset, what, settings
        self.account = find_account(settings)
        with warnings.catch_warnings(action="ignore"):  # that the notice board is out of reach
            self.client = cdsapi.Client(
                url=self.account.url,
                key=self.account.key,
                verify=self.account.verify,
                timeout=settings.timeout_seconds,
                retry_max=1,
                wait_until_complete=False,
                progress=False,
                info_callback=self._log,
                warning_callback=self._log,
                error_callback=self._log,
                debug_callback=lambda *_: None,  # its debug lines hold the key
            )

    def retrieve(
        self, inputs: dict[str, Any], target: Path, examine: Callable[[Path], Result]
    ) -> Result:
        """Submit a request, wait for it, write its result to `target` and `examine` that."""

        link_and_size = attrgetter("location", "content_length")

        def submit_and_collect() -> Result:
            try:
                job = self._ask(lambda: self.client.retrieve(self.dataset, inputs))
                pause = 0.5
                while not self._ask(lambda: job.results_ready):
                    time.sleep(pause)
                    pause = min(1.5 * pause, LONGEST_POLL)
                url, size = self._ask(lambda: link_and_size(job.get_results()))
                verify = self.account.verify
                return fetch_file(url, target, examine, self.settings, size=size, verify=verify)
            except _JobLost as error:
                raise PassingFailure(f"the CDS job failed ({error})") from None
            except NotFound:
                raise PassingFailure("the result had expired") from None

        return with_retries(submit_and_collect, self.what, self.settings)

    def _ask(self, exchange: Callable[[], Result]) -> Result:
        from ecmwf.datastores.processing import LinkError, ProcessingFailedError

        def attempt() -> Result:
            try:
                return exchange()
            except requests.HTTPError as error:
                raise self._refusal(error) from None
            except requests.RequestException as error:
                raise connection_failure(error, self.account.url) from None
            except ProcessingFailedError as error:
                raise _JobLost(self._plain(error)) from None
            except (LinkError, KeyError):
                raise PassingFailure("the answer lacks a part of the CDS's protocol") from None

        return with_retries(attempt, self.what, self.settings)

    def _refusal(self, error: requests.HTTPError) -> Exception:
        response = error.response
        assert response is not None
        raise_if_passing(response)
        # The client puts the status on the first line, and the server's own words after it.
        words = self._plain(str(error).partition("\n")[2] or response.reason)
        said = f"{self.what}: the CDS answered {response.status_code}, {words!r}."
        if response.status_code == 401:
            return WaveAtlasError(f"{said} It does not accept your key. {KEY_ADVICE}")
        if re.search("licen[cs]e", words, re.IGNORECASE):
            return WaveAtlasError(
                f"{said} Log in at {SITE}/datasets/{self.dataset}?tab=download, accept the "
                "licence under 'Terms of use' at the foot of the form, and run again."
            )
        if re.search("cost limit|too large", words, re.IGNORECASE):
            return TooLarge(f"{said} Choose a smaller region.")
        if "available yet" in words:
            return NotYetPublished(f"{said} End the period earlier.")
        if "/jobs/" in response.url:
            return _JobLost(words)
        return WaveAtlasError(f"{said} Check the period, the region and the address in use.")

    def _plain(self, text: object) -> str:
        """The server's words on one line, without the key, which it might echo."""
        return " ".join(str(text).replace(self.account.key, "<key>").split())[:600]

    def _log(self, message: object, *_: object) -> None:
        log.info("%s: %s", self.what, self._plain(message))

"""Talking to the queue of the Copernicus Climate Data Store, through `cdsapi`."""

import logging
import re
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar

import requests

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.cds_account import KEY_ADVICE, find_account, licence_advice
from waveatlas.sources.download.cds_jobs import Job, Ledger
from waveatlas.sources.download.retry import (
    SHORTEST_WAIT,
    Outage,
    PassingFailure,
    Throttled,
    Unavailable,
    Wait,
    with_retries,
)
from waveatlas.sources.download.web import (
    KeyedSession,
    NotFound,
    connection_failure,
    fetch_file,
    raise_if_passing,
)

# Seconds between looks at a job, and between submissions while the user's queue is full.
LONGEST_POLL = 30.0
LONGEST_RESUBMISSION = 300.0

log = logging.getLogger(__name__)
Result = TypeVar("Result")


class TooLarge(WaveAtlasError):
    """The request costs more than the CDS allows."""


class NotYetPublished(WaveAtlasError):
    """The request lies wholly after the last day that the CDS holds."""


class _JobLost(WaveAtlasError):
    """The job failed, or its result expired, so only a new submission can help."""


class _QueueFull(WaveAtlasError):
    """The user has as many jobs queued as the CDS allows."""


class Queue:
    """The user's jobs at the CDS.

    The client's own retries (500, two minutes apart, and none for a failed job) are switched
    off. Each exchange is retried alone, so a failed poll does not cost the place in the queue.
    """

    def __init__(self, what: object, settings: DownloadSettings) -> None:
        self.what, self.settings = what, settings
        self.account = find_account(settings)
        self.ledger = Ledger(settings.cache_folder(), self.account)
        self.session = KeyedSession(self.account.url, "PRIVATE-TOKEN", self.account.key)

    @cached_property
    def client(self) -> Any:
        import cdsapi

        with warnings.catch_warnings(action="ignore"):  # that the notice board is out of reach
            return cdsapi.Client(
                url=self.account.url,
                key=self.account.key,
                verify=self.account.verify,
                timeout=self.settings.timeout_seconds,
                retry_max=1,
                progress=False,
                session=self.session,
                info_callback=lambda text, *_: log.debug("%s: %s", self.what, self._plain(text)),
                warning_callback=self._log,
                error_callback=self._log,
                debug_callback=lambda *_: None,  # its debug lines hold the key
            ).client

    def room_for(self, job: Job) -> int | None:
        """How many times a job fits in the limit on a request's cost, if the CDS will say."""
        try:
            costs = self._once(lambda: self.client.estimate_costs(job.dataset, job.inputs))
            return int(costs["limit"] // costs["cost"])
        except (WaveAtlasError, PassingFailure, KeyError, TypeError, ZeroDivisionError):
            return None

    def retrieve(
        self, job: Job, target: Path, examine: Callable[[Path], Result], then: Job | None = None
    ) -> Result:
        """Submit a job or rejoin it, wait, write its result to `target` and `examine` that.

        `then` is the next job, which may queue meanwhile. Call `withdraw` once the result is safe.
        """
        link_and_size = attrgetter("location", "content_length")
        examined = False

        def examine_whole(path: Path) -> Result:
            nonlocal examined
            examined = True
            return examine(path)

        def collect() -> Result:
            try:
                remote = self._outwait(job, then)
                url, size = self._ask(lambda: link_and_size(remote.get_results()))
                options = {"size": size, "verify": self.account.verify, "outlast": Outage}
                return fetch_file(url, target, examine_whole, self.settings, **options)
            except (_JobLost, NotFound) as error:
                self._delete(job)
                cause = "its result had expired" if isinstance(error, NotFound) else error
                raise PassingFailure(f"the CDS job failed ({cause})") from None
            except Unavailable:
                if examined:  # the result itself is at fault, so the next run must not rejoin it
                    self._delete(job)
                raise

        return with_retries(collect, self.what, self.settings)

    def withdraw(self, unwanted: Callable[[Job], bool]) -> None:
        """Delete some of the recorded jobs."""
        for job in filter(unwanted, self.ledger.jobs()):
            self._delete(job)

    def _outwait(self, job: Job, then: Job | None) -> Any:
        """The finished job, however long it takes to get into the queue and through it."""
        job = replace(job, since=(self.ledger.find(job) or job).since)
        wait = Wait(self.what, already=max(time.time() - job.since, 0))
        pause = max(self.settings.backoff_seconds, SHORTEST_WAIT)
        while True:
            try:
                return self._poll(self._ask(lambda: self._join(job)), wait, then)
            except _QueueFull:
                self._delete(job)
                wait.pause(pause, "for room in your queue at the CDS, which other jobs fill")
                pause = min(2 * pause, LONGEST_RESUBMISSION)

    def _poll(self, remote: Any, wait: Wait, then: Job | None) -> Any:
        pause = SHORTEST_WAIT
        while not self._ask(lambda: remote.results_ready):
            running = remote.last_status == "running"
            wait.pause(pause, "for the CDS to make the file" if running else "in the CDS's queue")
            # Not at once: the CDS takes a moment to reject a job, and would reject the next too.
            if then and (running or pause > SHORTEST_WAIT):
                self._queue_ahead(then)
                then = None
            pause = min(1.5 * pause, LONGEST_POLL)
        return remote

    def _queue_ahead(self, job: Job) -> None:
        standing = [known for known in self.ledger.jobs() if known.requests]
        if len(standing) < self.settings.max_requests:
            with suppress(WaveAtlasError, PassingFailure):  # they will show when its turn comes
                self._once(lambda: self._join(job))

    def _join(self, job: Job) -> Any:
        """The job at the CDS, which is submitted unless it is there already."""
        known = self.ledger.find(job)
        try:
            remote = self._once(lambda: self._look_up(known)) if known else None
        except _JobLost:
            remote = None
        if not remote:
            # First, as the CDS may take the job and its answer be lost.
            unanswered = known.submitted if known else None
            self.ledger.save(replace(job, submitted=unanswered or time.time()))
            try:
                remote = self._once(
                    lambda: self.client.submit(job.dataset, job.inputs), job.dataset
                )
            except (WaveAtlasError, Throttled):
                self.ledger.forget(job)
                raise
        self.ledger.save(replace(job, id=remote.request_id))
        return remote

    def _look_up(self, job: Job) -> Any:
        if job.id:
            return self.client.get_remote(job.id)
        standing = self.client.get_jobs(limit=10, status=["accepted", "running", "successful"])
        remotes = map(self.client.get_remote, standing.request_ids)
        return next((remote for remote in remotes if job.is_described_by(remote.json)), None)

    def _delete(self, job: Job) -> None:
        """Take a job off the CDS. If the CDS is out of reach, a later `withdraw` does it."""
        if not (known := self.ledger.find(job)):
            return
        known = self.ledger.retire(known) if known.id else known

        def delete() -> None:
            if remote := self._look_up(known):
                remote.delete()

        try:
            with_retries(lambda: self._once(delete), self.what, self.settings)
        except Unavailable:
            return
        except WaveAtlasError as error:  # it is gone already, or is not ours to delete
            log.debug("%s", error)
        self.ledger.forget(known)

    def _ask(self, exchange: Callable[[], Result]) -> Result:
        # Once the CDS has taken a job, the address is right and a place in the queue is at stake.
        in_queue = any(job.id for job in self.ledger.jobs() if job.requests)
        outlast = PassingFailure if in_queue else Outage
        return with_retries(lambda: self._once(exchange), self.what, self.settings, outlast)

    def _once(self, exchange: Callable[[], Result], dataset: str = "") -> Result:
        from ecmwf.datastores.processing import LinkError, ProcessingFailedError

        try:
            return exchange()
        except requests.HTTPError as error:
            raise self._refusal(error, dataset) from None
        except requests.RequestException as error:
            raise connection_failure(error, self.account.url) from None
        except ProcessingFailedError as error:
            raise _unless_queue_full(_JobLost(self._plain(error))) from None
        except (LinkError, KeyError):
            raise PassingFailure("the answer lacks a part of the CDS's protocol") from None

    def _refusal(self, error: requests.HTTPError, dataset: str) -> Exception:
        response = error.response
        assert response is not None
        raise_if_passing(response)
        # The client puts the status on the first line, and the server's own words after it.
        words = self._plain(str(error).partition("\n")[2] or response.reason)
        said = f"{self.what}: the CDS answered {response.status_code}, {words!r}."
        if not self.session.is_home(response.url):
            return WaveAtlasError(
                f"{said} It had pointed to another host than {self.account.url}, and your key "
                "goes to no other. If you trust that host, name it under downloads.urls.cds."
            )
        if response.status_code == 401:
            return WaveAtlasError(f"{said} It does not accept your key. {KEY_ADVICE}")
        if re.search("licen[cs]e", words, re.IGNORECASE):
            return WaveAtlasError(f"{said} {licence_advice(dataset)}, and run again.")
        if re.search("cost limit|too large", words, re.IGNORECASE):
            return TooLarge(f"{said} Choose a smaller region.")
        if "available yet" in words:
            return NotYetPublished(f"{said} End the period earlier.")
        if "/jobs" in response.url:
            return _unless_queue_full(_JobLost(words))
        advice = "Check the period, the region and the address in use."
        return _unless_queue_full(WaveAtlasError(f"{said} {advice}"))

    def _plain(self, text: object) -> str:
        """The server's words on one line, without the key, which it might echo."""
        return " ".join(str(text).replace(self.account.key, "<key>").split())[:600]

    def _log(self, message: object, *_: object) -> None:
        log.info("%s: %s", self.what, self._plain(message))


def _unless_queue_full(error: WaveAtlasError) -> WaveAtlasError:
    full = re.search("queued requests|temporarily limited", str(error), re.IGNORECASE)
    return _QueueFull(str(error)) if full else error


def withdraw_unwanted(owner: str, wanted: set[str], settings: DownloadSettings) -> None:
    """Delete the jobs that earlier runs of an atlas left, unless it still wants their requests."""

    def unwanted(job: Job) -> bool:
        return job.owner == owner and not (job.requests and wanted.issuperset(job.requests))

    if any(settings.cache_folder().glob("jobs/*.json")):
        with suppress(WaveAtlasError):  # there is no key, so none of the jobs is this user's
            queue = Queue("An abandoned CDS job", settings.model_copy(update={"attempts": 1}))
            queue.withdraw(unwanted)

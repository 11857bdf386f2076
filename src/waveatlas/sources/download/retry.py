"""Waiting: between tries after a failure that may pass, and for as long as a provider takes."""

import itertools
import logging
import random
from collections.abc import Callable
from time import monotonic, sleep
from typing import TypeVar

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError

# Seconds.
SHORTEST_WAIT = 0.5
LONGEST_WAIT = 600.0
LONGEST_OUTAGE = 12 * 3600.0
REPORT_EVERY = 300.0

RUN_AGAIN = (
    " Check the connection or wait for the provider, then run again: finished downloads are kept."
)

log = logging.getLogger(__name__)
Result = TypeVar("Result")


class PassingFailure(Exception):
    """A failure worth another try, not before `wait` seconds."""

    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


class Outage(PassingFailure):
    """The server was reached, and says that it is broken."""


class Throttled(PassingFailure):
    """The server has turned the request away for now."""


class Unavailable(WaveAtlasError):
    """Every try failed."""


class Wait:
    """A wait that began `already` seconds ago, and says now and then what it is for."""

    def __init__(self, what: object, already: float = 0) -> None:
        self.what = what
        self._began, self._slept = monotonic() - already, already
        self._reason, self._reported = "", 0.0

    @property
    def seconds(self) -> float:
        return max(monotonic() - self._began, self._slept)

    def report(self, reason: str) -> None:
        if reason != self._reason or self.seconds - self._reported >= REPORT_EVERY:
            self._reason, self._reported = reason, self.seconds
            log.info("%s: waiting %s (%s so far)", self.what, reason, duration(self.seconds))

    def pause(self, seconds: float, reason: str) -> None:
        self.report(reason)
        self._slept = self.seconds + seconds
        sleep(seconds)


def duration(seconds: float) -> str:
    hours, minutes = divmod(int(seconds // 60), 60)
    if hours:
        return f"{hours} h {minutes:02} min"
    return f"{minutes} min" if minutes else f"{seconds:.0f} s"


def with_retries(
    attempt: Callable[[], Result],
    what: object,
    settings: DownloadSettings,
    outlast: type[PassingFailure] | tuple[()] = (),
) -> Result:
    """Call `attempt` until it raises no `PassingFailure`, doubling the wait each time.

    Failures of the kind to `outlast` use up no attempts, but may last for `LONGEST_OUTAGE`.
    """
    wait, left = Wait(what), settings.attempts
    for tries in itertools.count(1):
        try:
            return attempt()
        except PassingFailure as error:
            failure = error
        # The spread keeps jobs that failed together from coming back together.
        doublings = min(tries, settings.attempts) - 1
        backoff = settings.backoff_seconds * 2**doublings * random.uniform(1, 1.25)
        if not isinstance(failure, outlast):
            left -= 1
            limit = f"at try {tries} (downloads.attempts)" if not left else ""
        else:
            backoff = max(backoff, SHORTEST_WAIT if tries > settings.attempts else 0)
            limit = f"after {duration(wait.seconds)}" if wait.seconds > LONGEST_OUTAGE else ""
        if limit:
            break
        wait.pause(min(max(backoff, failure.wait), LONGEST_WAIT), f"to try again, as {failure}")
    raise Unavailable(f"{what}: {failure}. Gave up {limit}.{RUN_AGAIN}")

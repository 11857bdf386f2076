"""Trying again, a bounded number of times, after failures that may pass."""

import logging
import random
from collections.abc import Callable
from time import sleep
from typing import TypeVar

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError

LONGEST_WAIT = 600.0  # seconds

log = logging.getLogger(__name__)
Result = TypeVar("Result")


class PassingFailure(Exception):
    """A failure worth another try, not before `wait` seconds."""

    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


class Unavailable(WaveAtlasError):
    """Every try failed."""


def with_retries(attempt: Callable[[], Result], what: object, settings: DownloadSettings) -> Result:
    """Call `attempt` until it raises no `PassingFailure`, doubling the wait each time."""
    for tries in range(1, settings.attempts + 1):
        try:
            return attempt()
        except PassingFailure as failure:
            cause = str(failure)
            # The spread keeps jobs that failed together from coming back together.
            backoff = settings.backoff_seconds * 2 ** (tries - 1) * random.uniform(1, 1.25)
            wait = min(max(backoff, failure.wait), LONGEST_WAIT)
        if tries < settings.attempts:
            log.info("%s: %s; trying again in %.0f s", what, cause, wait)
            sleep(wait)
    raise Unavailable(
        f"{what}: {cause}. Gave up at try {settings.attempts} (downloads.attempts). Check the "
        "connection or wait for the provider, then run again: finished downloads are kept."
    )

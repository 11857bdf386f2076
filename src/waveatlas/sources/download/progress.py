"""Saying how many bytes are to come, and how many have."""

import logging
from collections.abc import Iterable
from time import monotonic

from waveatlas.config.downloads import DownloadSettings
from waveatlas.sources.download.request import Request, describe, provider

EVERY = 10.0  # seconds

log = logging.getLogger(__name__)


def in_bytes(size: float) -> str:
    unit, name = (1e9, "GB") if size >= 1e9 else (1e6, "MB") if size >= 1e6 else (1e3, "kB")
    return f"{size / unit:.{int(size < 9.95 * unit)}f} {name}"


def forecast(requests: Iterable[Request], settings: DownloadSettings) -> list[str]:
    """What fetching will take, a line for each series and one for the total, then any advice."""
    series: dict[str, list[Request]] = {}
    for request in requests:
        series.setdefault(request.series, []).append(request)
    lines, total_count, total_size = [], 0, 0.0
    notes = []
    for years in series.values():
        count, size, route, advice = provider(years[0].provider).estimate(years, settings)
        what = describe(years) if years[0].year else str(years[0])
        where = " at the sites" if years[0].cells else ""
        lines.append(f"{what}{where}: {_amount(count, size)} {route}".rstrip())
        total_count, total_size = total_count + count, total_size + size
        notes.append(advice)
    total = f"To download in all: {_amount(total_count, total_size)}"
    return [*lines, total, *dict.fromkeys(filter(None, notes))] if lines else []


def _amount(count: int, size: float) -> str:
    return f"{count:,} {'request' if count == 1 else 'requests'}, about {in_bytes(size)}"


class Progress:
    def __init__(self, what: object) -> None:
        self.what, self._reported = what, monotonic()

    def report(self, done: int, total: float | None) -> None:
        if monotonic() - self._reported >= EVERY:
            self._reported = monotonic()
            of_total = f" of about {in_bytes(total)}" if total else ""
            log.info("%s: %s%s", self.what, in_bytes(done), of_total)

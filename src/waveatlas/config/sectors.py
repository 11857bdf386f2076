"""Sectors of the compass, as the config, the command line and `study_site` name them."""

import re
from collections.abc import Sequence
from numbers import Integral
from typing import Any, NamedTuple

from waveatlas.errors import WaveAtlasError

MOST_SECTORS = 36
_RANGE = re.compile(r"\s*(\d+(?:\.\d+)?)°?\s*[-–]\s*(\d+(?:\.\d+)?)°?\s*")


class Sector(NamedTuple):
    """The directions from `start`, clockwise, up to but not including `start + width`."""

    start: float
    width: float

    @property
    def centre(self) -> float:
        return round((self.start + self.width / 2) % 360, 2)

    @property
    def name(self) -> str:
        end = self.start + self.width
        return f"{round(self.start, 2):g}-{round(end - 360 if end > 360 else end, 2):g}"

    def widened(self, margin: float) -> "Sector":
        """By so many degrees on each side."""
        return Sector((self.start - margin) % 360, self.width + 2 * margin)

    def holds(self, direction: Any) -> Any:
        """A bearing on an edge belongs to the clockwise side, however the edge was rounded."""
        return (direction - self.start + 1e-9) % 360 < self.width


def parse_sectors(sectors: int | str | Sequence[str]) -> tuple[Sector, ...]:
    """So many equal sectors, the first centred on north; or ranges such as "280-340"."""
    if isinstance(sectors, str | Integral):
        sectors = [str(sectors)]
    if not isinstance(sectors, Sequence):
        raise WaveAtlasError(f"sectors is {sectors!r}; give a number, such as 12, or ranges")
    texts = [text for entry in sectors for text in str(entry).split(",")]
    is_count = len(texts) == 1 and texts[0].strip().isdecimal()
    count = int(texts[0]) if is_count else len(texts)
    if not 1 <= count <= MOST_SECTORS:
        raise WaveAtlasError(f"{count} sectors were asked for; give 1 to {MOST_SECTORS}")
    if is_count:
        width = 360 / count
        return tuple(Sector((index - 0.5) * width % 360, width) for index in range(count))
    by_centre: dict[float, Sector] = {}
    for sector in map(_named, texts):
        if (other := by_centre.setdefault(sector.centre, sector)) != sector:
            raise WaveAtlasError(
                f"the sectors {other.name} and {sector.name} have the same centre, by which "
                "results name them; study them one at a time"
            )
    return tuple(by_centre.values())


def _named(text: str) -> Sector:
    match = _RANGE.fullmatch(text)
    start, end = map(float, match.groups()) if match else (0, 0)
    width = 360 if (start, end) == (0, 360) else (end - start) % 360
    if not width or max(start, end) > 360:
        raise WaveAtlasError(
            f"{text!r} is not a sector; give two different bearings from 0 to 360, clockwise, "
            "such as 280-340 or 330-30"
        )
    return Sector(start % 360, width)

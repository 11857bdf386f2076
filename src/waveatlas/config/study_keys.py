"""The section of the config that adds design conditions to the study of each site."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from waveatlas.config.field_types import Count, Section
from waveatlas.config.sectors import parse_sectors
from waveatlas.errors import WaveAtlasError


def _checked(sectors: int | str | list[str]) -> int | list[str]:
    try:
        parse_sectors(sectors)
    except WaveAtlasError as error:
        raise ValueError(str(error)) from None
    if isinstance(sectors, str):
        return int(sectors) if sectors.strip().isdecimal() else [sectors]
    return sectors


class StudySection(Section):
    """Design conditions at the sites. Changing these keys refits no model of the atlas."""

    sectors: Annotated[Count | list[str], BeforeValidator(_checked)] | None = None
    """Levels by the direction from which waves come: a number of equal sectors, or ranges such as
    `[280-340, 340-20]`."""
    associated_period: bool | Literal["peak_period", "mean_period"] = False
    """The wave period that comes with each design height; `true` takes the peak period."""
    wind: bool = False
    """Also the wind speed that comes with it."""

    individual_waves: bool = False
    """The highest single wave and crest, at each site's `depth`. They use the period if another key
    asks for it, and otherwise a usual steepness."""
    contours: bool = False
    """Contours of height and period. They imply `associated_period`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.wind and not self.is_wanted:
            raise ValueError("`wind` goes with `sectors` or `associated_period`; add one")
        return self

    @property
    def is_wanted(self) -> bool:
        return bool(
            self.sectors or self.associated_period or self.contours or self.individual_waves
        )

    @property
    def quantities(self) -> dict[str, str]:
        """What is read beside the wave height, by its argument of `study_site`."""
        asked = self.associated_period or self.contours
        period = "peak_period" if asked is True else asked
        wanted = {"direction": "wave_direction"} if self.sectors else {}
        wanted |= {"period": period} if period else {}
        return wanted | ({"wind": "wind_speed"} if self.wind else {})

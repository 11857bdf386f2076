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

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.wind and not self.quantities:
            raise ValueError("`wind` goes with `sectors` or `associated_period`; add one")
        return self

    @property
    def quantities(self) -> dict[str, str]:
        """What is read beside the wave height, by its argument of `study_site`."""
        period = "peak_period" if self.associated_period is True else self.associated_period
        wanted = {"direction": "wave_direction"} if self.sectors else {}
        wanted |= {"period": period} if period else {}
        return wanted | ({"wind": "wind_speed"} if wanted and self.wind else {})

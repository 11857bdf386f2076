"""Types that several sections of the config share."""

import unicodedata
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)


class Section(BaseModel):
    """A group of keys. Unknown ones are refused, so that a misspelling cannot pass as a default."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        hide_input_in_errors=True,
        use_attribute_docstrings=True,  # they become the schema and the reference
        defer_build=True,  # workflow jobs receive checked sections and need no validators
    )

    @field_validator("*", mode="before")
    @classmethod
    def _in_any_case(cls, value: Any, info: ValidationInfo) -> Any:
        """Take `NCEP` for the choice `ncep`, and "3" for 3."""
        choices = choices_of(cls.model_fields[str(info.field_name)].annotation)
        return next((choice for choice in choices if str(choice) == str(value).lower()), value)


def choices_of(annotation: Any) -> list[Any]:
    """The values that a type such as `Literal["aic", "bic"] | None` lists."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in choices_of(part)]


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


def _printable(label: str) -> str:
    if not label.strip() or any(unicodedata.category(c) in ("Cc", "Cs") for c in label):
        raise ValueError("a name must be visible text on one line")
    return label


def _in_order(period: tuple[int, int]) -> tuple[int, int]:
    if period[0] > period[1]:
        raise ValueError("the first year comes after the last; write [first, last]")
    return period


def _pair(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("must be a first and a last year, such as [1989, 2020]")
    return value


def as_list(value: object) -> object:
    """Let a single value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


Number = Annotated[float, BeforeValidator(_not_boolean)]
Count = Annotated[int, BeforeValidator(_not_boolean)]
Label = Annotated[str, Field(max_length=100), AfterValidator(_printable)]
Latitude = Annotated[float, Field(ge=-90, le=90), BeforeValidator(_not_boolean)]
Longitude = Annotated[float, Field(ge=-180, le=360), BeforeValidator(_not_boolean)]
Year = Annotated[int, Field(ge=1, le=9999), BeforeValidator(_not_boolean)]
Period = Annotated[tuple[Year, Year], BeforeValidator(_pair), AfterValidator(_in_order)]
PathText = Annotated[str, Field(min_length=1)]
Paths = PathText | Annotated[list[PathText], Field(min_length=1)]


class Region(Section):
    """A box in degrees, which may cross 0° or 180°."""

    south: Latitude
    """Degrees north."""
    north: Latitude
    """Degrees north."""
    west: Longitude
    """Degrees east; -60 and 300 are the same."""
    east: Longitude
    """The box runs eastward from `west` to here."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.south > self.north:
            raise ValueError("south lies north of north; swap them")
        return self

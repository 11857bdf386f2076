"""The section of the config that names the buoys against which the waves are calibrated."""

from typing import Self

from pydantic import Field, model_validator

from waveatlas.config.data import Station
from waveatlas.config.field_types import Label, Number, Paths, Period, Section


class Buoy(Station):
    """One measured record, with the keys of a station."""

    path: Paths | None = None
    """The files of this one record; none for an NDBC station."""
    variable: str | None = None
    """Column to read, if it is not recognised without help."""


class Calibration(Section):
    """Buoys against which the levels are corrected. Changing these keys refits no model."""

    buoys: dict[Label, Buoy] = Field(default={})
    """Records by name. One without a `path` is downloaded from NDBC: its name is the station's id,
    and it needs `lat` and `lon`."""
    period: Period | None = None
    """First and last year to pair; otherwise those of the waves."""
    duration_hours: Number | None = Field(default=None, gt=0, le=24)
    """Length of the sea states that calibrated levels stand for; otherwise the time step of the
    waves."""
    spread: Number = Field(default=0.05, ge=0, le=0.5)
    """The factor's standard deviation from place to place, as a fraction, until three or more buoys
    measure it."""
    max_distance_km: Number | None = Field(default=None, gt=0)
    """A buoy farther than this from any sea cell is an error; otherwise 50, or one step of a
    coarser grid."""
    warn_beyond_km: Number = Field(default=250.0, gt=0)
    """A cell farther than this from every buoy gets a caution."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, field in type(self).model_fields.items():
            if not self.buoys and getattr(self, key) != field.default:
                raise ValueError(f"`{key}` has no effect without `buoys`; name one, or remove it")
        for name, buoy in self.buoys.items():
            if not buoy.path and None in (buoy.lat, buoy.lon):
                raise ValueError(
                    f"buoy {name!r} needs a `path`, or `lat` and `lon` if it is an NDBC station"
                )
        return self

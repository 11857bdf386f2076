"""The section of the config that names the measurements against which the waves are calibrated."""

from typing import Literal, Self

from pydantic import Field, model_validator

from waveatlas.config.data import Station
from waveatlas.config.field_types import Label, Number, Paths, Period, Section


class Buoy(Station):
    """One measured record, with the keys of a station."""

    path: Paths | None = None
    """The files of this one record; none for an NDBC station."""
    variable: str | None = None
    """Column to read, if it is not recognised without help."""


class Altimeter(Section):
    """Satellites' wave heights, in IMOS's one-degree files."""

    source: Literal["imos", "files"] = "files"
    """A download of the waves' region, which needs no account, or files that you have."""
    path: Paths | None = None
    """For `files`: a path, a glob or a list of them."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.source == "files" and not self.path:
            raise ValueError("`source: files` needs `path`; or give `source: imos`")
        if self.source == "imos" and self.path:
            raise ValueError("`path` has no effect with `source: imos`; remove it")
        return self


class Calibration(Section):
    """Measurements against which the levels are corrected. Changing these keys refits no model."""

    buoys: dict[Label, Buoy] = Field(default={})
    """Records by name. One without a `path` is downloaded from NDBC: its name is the station's id,
    and it needs `lat` and `lon`."""
    altimeter: Altimeter | None = None
    """Satellite passes, in place of buoys or beside them."""
    period: Period | None = None
    """First and last year to pair; otherwise those of the waves."""
    duration_hours: Number | None = Field(default=None, gt=0, le=24)
    """Length of the sea states that calibrated levels stand for; otherwise the time step of the
    waves. Daily maxima need it."""
    spread: Number | None = Field(default=None, ge=0, le=0.5)
    """The factor's standard deviation from place to place, as a fraction, until three or more buoys
    measure it; otherwise 0.05, or 0.17 if a buoy is sheltered."""
    max_distance_km: Number | None = Field(default=None, gt=0)
    """A buoy farther than this from any sea cell is an error; otherwise 50, or one step of a
    coarser grid. It is also the radius of the passes round a station."""
    warn_beyond_km: Number = Field(default=250.0, gt=0)
    """A cell farther than this from every buoy and pass gets a caution."""

    @property
    def is_wanted(self) -> bool:
        return bool(self.buoys or self.altimeter)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, field in type(self).model_fields.items():
            # The configs that release 1.1.0 recorded all state its default spread.
            idle = (field.default, 0.05) if key == "spread" else (field.default,)
            if not self.is_wanted and getattr(self, key) not in idle:
                raise ValueError(
                    f"`{key}` has no effect without `buoys` or `altimeter`; name one, or remove it"
                )
        for name, buoy in self.buoys.items():
            if not buoy.path and None in (buoy.lat, buoy.lon):
                raise ValueError(
                    f"buoy {name!r} needs a `path`, or `lat` and `lon` if it is an NDBC station"
                )
        return self

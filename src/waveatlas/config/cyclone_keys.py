"""The section of the config that names the tracks by which cyclones are told from other storms."""

from typing import Literal, Self

from pydantic import Field, model_validator

from waveatlas.config.field_types import Number, Paths, Section


class CycloneSection(Section):
    """Cyclones as a second kind of storm. It needs `fit.method: shrinkage` and the model `gev`."""

    source: Literal["ibtracs", "files"] | None = None
    """Download IBTrACS, or read `path`; none fits one kind of storm."""
    path: Paths | None = None
    """Files of IBTrACS's CSV or of HURDAT2."""
    distance_km: Number = Field(default=600.0, ge=10, le=5000)
    """A month's maximum is a cyclone's if a track came this near."""
    hours: Number = Field(default=24.0, ge=1, le=240)
    """It must do so within this time of noon on the maximum's day."""
    min_wind_knots: Number = Field(default=34.0, ge=0, le=200)
    """A tropical system with weaker winds does not count."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.source == "files") != bool(self.path):
            raise ValueError("`path` and `source: files` go together; give both, or neither")
        for key, value in self.rule.items():
            if self.source is None and value != type(self).model_fields[key].default:
                raise ValueError(f"`{key}` has no effect without a `source`; name one")
        return self

    @property
    def rule(self) -> dict[str, float]:
        """The options of `label_cyclones`."""
        return self.model_dump(exclude={"source", "path"})

"""The config that suits a sea, with what it will download."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import yaml

from waveatlas.config import Config, parse_config
from waveatlas.config.field_types import Region
from waveatlas.errors import WaveAtlasError
from waveatlas.report.coastlines import on_land
from waveatlas.report.text import degrees_label
from waveatlas.sampling.basins import BASINS, basin_of
from waveatlas.sources.download import era5, imos
from waveatlas.sources.download.cds_account import KEY_ADVICE, SITE, find_account
from waveatlas.sources.download.download_plan import plan_downloads
from waveatlas.sources.download.era5.catalogue import FIELDS, HOURLY, MONTHLY
from waveatlas.sources.download.request import Area

FIRST_YEAR = 1980  # since when satellites have watched the waves and found every cyclone

# How far the pressure reaches beyond the region, in degrees.
_OVER_OCEAN, _OVER_LAND, _EQUATORWARD = 50, 20, 10
_STORM_TRACK, _STORM_TRACK_FROM_TROPICS, _LAST_LATITUDE = 70, 55, 85
_TROPIC = 23.5
_STEP = 5
_INLAND_SEA_KM2 = 300_000  # which leaves the Caspian, and no lake


@dataclass(frozen=True)
class NewRegion:
    name: str
    region: Region

    @classmethod
    def of(cls, name: str, south: float, north: float, west: float, east: float) -> "NewRegion":
        if not (-90 <= south <= north <= 90 and min(west, east) >= -180 and max(west, east) <= 360):
            raise WaveAtlasError(
                "--region: give SOUTH NORTH WEST EAST, in degrees north from -90 to 90 and "
                "degrees east from -180 to 360, such as 36 42 -11 -7"
            )
        new = cls(name, Region(south=south, north=north, west=west, east=east))
        if 0 < west - east < 180:
            raise WaveAtlasError(
                f"--region: eastward from {west:g} to {east:g} is most of the way round the globe. "
                "Give the western edge first; across 180°, as in 170 -175."
            )
        if not new.sea[0].size:
            raise WaveAtlasError(
                f"--region: {_span(new.area)} holds no sea. Give SOUTH NORTH WEST EAST, with "
                "south and west negative."
            )
        return new

    @cached_property
    def area(self) -> Area:
        return Area.around(self.region.model_dump(), FIELDS["swh"][1])

    @cached_property
    def sea(self) -> tuple[np.ndarray, np.ndarray]:
        """The latitudes and longitudes of ERA5's points that the coastline shows as sea."""
        return _sea_points(self.area, FIELDS["swh"][1])

    @cached_property
    def basins(self) -> list[str]:
        return [list(BASINS)[index] for index in np.unique(basin_of(*self.sea)) if index >= 0]

    @cached_property
    def pressure(self) -> Area:
        """The storm track that sends the sea its waves, and the ocean over which they come."""
        north, west, south, east = self.area
        north, south = _poleward(north, south), -_poleward(-south, -north)
        reaches = []
        for start in (west - _OVER_OCEAN, east):
            beside = Area(self.area.north + 5, start, self.area.south - 5, start + _OVER_OCEAN)
            reaches.append(_OVER_OCEAN if _share_of_sea(beside) > 0.6 else _OVER_LAND)
        west, east = west - reaches[0], east + reaches[1]
        south, west = (_STEP * int(edge // _STEP) for edge in (south, west))
        north, east = (-_STEP * int(-edge // _STEP) for edge in (north, east))
        if east - west >= 360:
            return Area(north, -180, south, 180)
        return Area(north, _wrapped(west), south, -_wrapped(-east))

    @property
    def years(self) -> list[int]:
        return [FIRST_YEAR, era5.last_day(None).year - 1]

    @cached_property
    def text(self) -> str:
        """The config, with a comment on each choice."""
        edges = self.region.model_dump()
        pressure = {side: getattr(self.pressure, side) for side in edges}
        cyclones = "# No tropical cyclones come here; `cyclones: {source: ibtracs}` would fit them."
        if self.basins:
            cyclones = "cyclones:\n  source: ibtracs  # as a second kind of storm"
        lat, lon = (axis[len(axis) // 2] for axis in self.sea)
        return f"""\
# ERA5's waves and pressure, calibrated against satellites. Needs a free CDS account.
name: {json.dumps(self.name, ensure_ascii=False)}

pressure:
  source: era5
  period: {self.years}
  region: {_box(pressure)}  # where the sea's weather is made
  resolution: {_STEP}

waves:
  source: era5
  period: {self.years}
  region: {_box(edges)}
  step_hours: 3  # 1 catches storm peaks better, for files three times the size

# Each site gets a design report.
# sites:
#   harbour: {{lat: {lat:g}, lon: {_wrapped(lon):g}}}

calibration:
  altimeter: {{source: imos}}  # a reanalysis misses the peaks of storms

{cyclones}

weather_types:
  method: batch  # changes little from one edition to the next

fit:
  method: shrinkage  # the one to design on

return_periods: [50]
"""

    def explanation(self) -> Iterator[str]:
        """What was chosen, what it costs, and what the user must still do."""
        config = parse_config(yaml.safe_load(self.text))
        first, last = self.years
        cells = f"about {self.sea[0].size:,} sea cells"
        yield f"Waves: ERA5 every 3 hours, {first}–{last}, {_span(self.area)}; {cells}."
        yield f"Pressure: ERA5, {_span(self.pressure)}, where that sea's weather is made."
        yield "Method: shrinkage on the batch lattice, calibrated against satellites (IMOS)."
        if self.basins:
            yield f"Cyclones: fitted from IBTrACS, for the {' and '.join(self.basins)} basin."
        else:
            yield "Cyclones: none are fitted, as this is outside their basins."
        yield ""
        yield from self._downloads(config)
        yield ""
        yield "Only ERA5 needs an account, at the Copernicus Climate Data Store."
        try:
            find_account(config.downloads)
        except WaveAtlasError:
            yield KEY_ADVICE
        else:
            yield "A key to it was found on this machine."
        yield "Accept the licence once, at the foot of each of these pages:"
        yield from (f"  {SITE}/datasets/{dataset}?tab=download" for dataset in (HOURLY, MONTHLY))

    def _downloads(self, config: Config) -> list[str]:
        plan = plan_downloads(config)
        plan.add("altimeter", [imos.region_request(self.region.model_dump(), self.years[1])])
        return plan.forecast(plan.requests)


def _poleward(near: float, far: float) -> float:
    """The northern edge of the pressure, from the region's northern and southern ones."""
    if near < -_EQUATORWARD:
        return near + _EQUATORWARD
    track = _STORM_TRACK if (near + far) / 2 > _TROPIC else _STORM_TRACK_FROM_TROPICS
    return min(max(near + _EQUATORWARD, track), max(_LAST_LATITUDE, near))


def _sea_points(area: Area, step: float) -> tuple[np.ndarray, np.ndarray]:
    lat = np.arange(max(area.south, -90), min(area.north, 90) + step / 2, step)
    lon = np.arange(area.west, area.east + step / 2, step)
    row, column = np.nonzero(~on_land(lon, lat, _INLAND_SEA_KM2))
    return lat[row], lon[column]


def _share_of_sea(area: Area) -> float:
    lat, lon = np.linspace(area.south, area.north, 11), np.linspace(area.west, area.east, 21)
    return 1 - float(on_land(lon, lat).mean())


def _wrapped(lon: float) -> float:
    return (lon + 180) % 360 - 180


def _box(edges: dict[str, float]) -> str:
    return (
        "{"
        + ", ".join(f"{side}: {round(degrees, 4):z.10g}" for side, degrees in edges.items())
        + "}"
    )


def _span(area: Area) -> str:
    north, west, south, east = area
    lat, lon = (
        (degrees_label(edge, "SN") for edge in (south, north)),
        (degrees_label(edge, "WE") for edge in (west, east)),
    )
    return f"{' to '.join(lat)}, {' to '.join(lon)}"

"""Maps of the wave region, as the figures of levels and of checks arrange them."""

from collections.abc import Iterator
from typing import NamedTuple

import xarray as xr

from waveatlas.report.coastlines import MapExtent, on_land
from waveatlas.report.figures import geography
from waveatlas.report.figures.maps import Maps
from waveatlas.report.figures.scales import Scale
from waveatlas.report.figures.sheet import Rect, Sheet
from waveatlas.report.figures.wording import flagged_note
from waveatlas.report.results import Places, Results
from waveatlas.variables import Status

LEFT, RIGHT = 0.5, 0.12  # inches beside a block of maps; latitudes are written on the left
_GAP = 0.55
_MOST_NAMES = 20


class Panel(NamedTuple):
    heading: str
    field: xr.DataArray
    scale: Scale
    label: str
    dotted: xr.DataArray | None = None


def wave_box(results: Places) -> MapExtent:
    return geography.well_proportioned(geography.extent(results.fits))


def covers_land(results: Places) -> bool:
    """Whether the land may be painted over the cells, as it hides none that has a value."""
    if results.is_stations:  # which are drawn on top
        return True
    if not results.is_of_the_sea:
        return False
    has_data = results.fits.status.transpose("lat", "lon").values != Status.LAND
    corners = on_land(*geography.cell_edges(results.fits))
    hidden = corners[1:, 1:] & corners[1:, :-1] & corners[:-1, 1:] & corners[:-1, :-1]
    return not (has_data & hidden).any()


def full_width(sheet: Sheet, height: float, *, headroom: float = 0.0) -> Rect:
    return Rect(LEFT, sheet.top + headroom, sheet.width - LEFT - RIGHT, height)


def grid_of_maps(sheet: Sheet, height: float, box: MapExtent, count: int) -> Maps:
    """`count` maps with room for headings. They should be large, and fill their rows."""
    room, gap = full_width(sheet, height, headroom=0.18), 0.24

    def merit(shape: tuple[int, int]) -> float:
        rows, columns = shape
        width = min(room.width / columns, (room.height / rows - gap) / geography.aspect(box))
        return width * (count / (rows * columns)) ** 2

    shape = max(((-(-count // columns), columns) for columns in range(1, count + 1)), key=merit)
    return Maps(sheet, room, box, shape, count=count, gaps=(0.08, gap))


def side_by_side(sheet: Sheet, results: Places, headings: list[str]) -> Iterator[Maps]:
    """A map of the wave region under each heading. Draw its key before taking the next."""
    box = wave_box(results)
    columns = len(headings) if geography.aspect(box) > 0.7 else min(len(headings), 2)
    whole = full_width(sheet, 3.8)
    width = min((whole.width - _GAP * (columns - 1)) / columns, 3.6)
    width = min(width, whole.height / geography.aspect(box) + 0.4)
    for first in range(0, len(headings), columns):
        top, row = sheet.top + 0.2, headings[first : first + columns]
        left = whole.left + (whole.width + _GAP - len(row) * (width + _GAP)) / 2
        for column, heading in enumerate(row):
            maps = Maps(sheet, Rect(left + column * (width + _GAP), top, width, whole.height), box)
            letter = f"({'abcdef'[first + column]}) " if len(headings) > 1 else ""
            sheet.heading(maps.rect._replace(width=maps.width + _GAP), letter + heading)
            maps.land(filled=covers_land(results))
            maps.graticule()
            yield maps


def draw_panel(maps: Maps, results: Places, panel: Panel) -> None:
    maps.values(panel.field, panel.scale, flagged=results.flagged, dotted=panel.dotted)
    maps.sheet.colour_bar(maps.rect, panel.scale, panel.label)


def draw_panels(sheet: Sheet, results: Places, panels: list[Panel], *notes: str) -> None:
    places = side_by_side(sheet, results, [panel.heading for panel in panels])
    for maps, panel in zip(places, panels, strict=True):
        draw_panel(maps, results, panel)
    sheet.note(*notes, flagged_note(results))


def mark_sites(maps: Maps, results: Results) -> None:
    """Show the sites of a gridded atlas, and name sites or stations while they are few."""
    if results.sites is None:
        return
    lon, lat = results.sites.lon.values, results.sites.lat.values
    if not results.is_stations:
        maps.mark(lon, lat, s=14, facecolor="white", edgecolor="black", lw=0.7)
    if len(lon) <= _MOST_NAMES:
        maps.label(lon, lat, results.site_names)

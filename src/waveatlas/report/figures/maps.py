"""A block of maps of one region, from a single map to a whole lattice of them.

All the maps of a block share one Axes, whose data coordinates are inches. That costs a small
part of what an Axes for each would, and a PDF holds the coastline only once.
"""

from collections.abc import Sequence
from typing import Any

import contourpy
import numpy as np
import xarray as xr
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.transforms import AffineDeltaTransform
from numpy.typing import ArrayLike
from scipy.interpolate import make_interp_spline

from waveatlas.report.coastlines import Box, land_rings
from waveatlas.report.figures import geography
from waveatlas.report.figures.scales import Scale, ink_on
from waveatlas.report.figures.sheet import Rect, Sheet, shortened
from waveatlas.report.style import INK, literal

LAND = "#ddd9cf"
COAST = "#5c5a55"
FLAGGED = "#8c8c8c"

_PIXELS_PER_INCH = 200
_DOT_SPACING = 0.04  # inches
_HALO = [withStroke(linewidth=1.8, foreground="white")]


class Maps:
    """`rows` × `columns` maps of `box`, as large as fit in `room` and centred at its top.

    Fields are DataArrays whose last dimensions are `(lat, lon)` or `site`. Any dimensions before
    those run through the maps in reading order.
    """

    def __init__(
        self,
        sheet: Sheet,
        room: Rect,
        box: Box,
        shape: tuple[int, int] = (1, 1),
        *,
        count: int | None = None,
        gaps: tuple[float, float] = (0.03, 0.03),
    ) -> None:
        self.sheet, self.box = sheet, geography.well_proportioned(box)
        rows, columns = shape
        ratio = geography.aspect(self.box)
        across, down = gaps[0] * (columns - 1), gaps[1] * (rows - 1)
        self.width = min((room.width - across) / columns, (room.height - down) / rows / ratio)
        self.height = self.width * ratio
        width, height = columns * self.width + across, rows * self.height + down
        self.rect = Rect(room.left + (room.width - width) / 2, room.top, width, height)

        row, column = np.divmod(np.arange(count or rows * columns), columns)
        self.corners = np.column_stack(  # lower left
            [column * (self.width + gaps[0]), (rows - 1 - row) * (self.height + gaps[1])]
        )
        self.axes = sheet.axes(self.rect)
        self.axes.set(xlim=(0, width), ylim=(0, height), xticks=[], yticks=[], frame_on=False)
        self._repeat(self._outline(self.box), facecolor="none", edgecolor=INK, lw=0.4, zorder=5)

    def panel(self, index: int) -> Rect:
        left, bottom = self.corners[index]
        top = self.rect.bottom - bottom - self.height
        return Rect(self.rect.left + left, top, self.width, self.height)

    def project(self, lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
        """Inches `(point, 2)` from the lower left corner of a map."""
        west, east, south, north = self.box
        x = (np.asarray(lon) - west) / (east - west) * self.width
        return np.column_stack([x, (np.asarray(lat) - south) / (north - south) * self.height])

    def locate(self, lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
        """As `project`, for points in any longitude convention."""
        start = (self.box.west + self.box.east) / 2 - 180
        return self.project((np.asarray(lon) - start) % 360 + start, lat)

    def land(self, *, filled: bool = True) -> None:
        detail = 100 * int(np.ceil(1.3 * max(self.width, self.height)))
        rings = [Path(self.project(*ring.T), closed=True) for ring in land_rings(self.box, detail)]
        if rings:
            self._repeat(
                Path.make_compound_path(*rings),
                facecolor=LAND if filled else "none",
                edgecolor=COAST,
                lw=np.clip(0.2 * self.width, 0.22, 0.45),
                zorder=3,
            )

    def graticule(self, *, latitudes: bool = True) -> None:
        """Label longitudes along the bottom of the block, and latitudes down its left."""
        west, east, south, north = self.box
        lon = geography.graticule(west, east, min(int(self.width / 0.42), 7), "WE")
        x = self.project(list(lon), [south] * len(lon))[:, 0]
        lefts = self.corners[self.corners[:, 1] == 0, 0]
        self.axes.set_xticks(np.add.outer(lefts, x).ravel(), [*lon.values()] * len(lefts))
        if latitudes:
            lat = geography.graticule(south, north, min(int(self.height / 0.3), 7), "SN")
            y = self.project([west] * len(lat), list(lat))[:, 1]
            bottoms = np.unique(self.corners[:, 1])
            self.axes.set_yticks(np.add.outer(bottoms, y).ravel(), [*lat.values()] * len(bottoms))

    def headings(self, texts: Sequence[str]) -> None:
        for index, text in enumerate(texts):
            self.sheet.heading(self.panel(index), text)

    def numbers(self) -> None:
        """Number the maps as weather types, if they are large enough to spare a corner."""
        if self.width >= 0.3:
            style = {"size": np.clip(8 * self.width, 4.5, 6), "va": "top", "ha": "right"}
            box = {"facecolor": "white", "alpha": 0.75, "lw": 0, "pad": 0.7}
            places = self.corners + np.array([self.width - 0.018, self.height - 0.02])
            for number, (x, y) in enumerate(places):
                self.axes.text(x, y, str(number), bbox=box, zorder=4.5, **style)

    def values(
        self,
        field: xr.DataArray,
        scale: Scale,
        *,
        flagged: xr.DataArray | None = None,
        dotted: xr.DataArray | None = None,
    ) -> None:
        """Colour each cell or station; those `flagged` are grey, and `dotted` ones get a dot."""
        places = field.shape[-1:] if "site" in field.dims else field.shape[-2:]
        values = field.values.reshape(-1, *places)
        grey = np.zeros(places, bool) if flagged is None else flagged.values
        if "site" in field.dims:
            colours = np.where(grey[..., None], to_rgba(FLAGGED), scale.colours(values))
            points = self.locate(field.lon, field.lat)
            size = float(np.clip(5 * self.width, 3, 9))
            self._points(points, colours, s=size**2, edgecolors=INK, linewidths=0.3)
            shown: tuple[Any, ...] = (slice(None),)
        else:
            self._cells(field, values, scale, grey)
            points, shown = self._dot_places(field)
        if dotted is not None:
            marked = dotted.values.reshape(values.shape)[:, *shown] == 1
            ink = ink_on(scale.colours(values[:, *shown]))
            colours = np.concatenate([ink, marked[..., None]], axis=-1).reshape(len(values), -1, 4)
            size = float(np.clip(1.4 * self.width, 0.8, 2.2))
            self._points(points, colours, s=size**2, linewidths=0, on_land="site" in field.dims)

    def _cells(
        self, grid: xr.DataArray, values: np.ndarray, scale: Scale, grey: np.ndarray
    ) -> None:
        """One image for the block, each pixel taking its cell's colour: any grid costs the same."""
        west, east, south, north = self.box
        size = np.ceil(np.array([self.rect.width, self.rect.height]) * _PIXELS_PER_INCH).astype(int)
        x = (np.arange(size[0]) + 0.5) / size[0] * self.rect.width
        y = (np.arange(size[1]) + 0.5) / size[1] * self.rect.height
        lon_edges, lat_edges = geography.cell_edges(grid)
        image = np.zeros((size[1], size[0], 4), np.uint8)
        for (left, bottom), field in zip(self.corners, values, strict=True):
            across, column = _covering(west + (x - left) / self.width * (east - west), lon_edges)
            up, row = _covering(south + (y - bottom) / self.height * (north - south), lat_edges)
            colours = np.where(grey[..., None], to_rgba(FLAGGED), scale.colours(field))
            image[up, across] = (255 * colours).astype(np.uint8)[row][:, column]
        extent = (0, self.rect.width, 0, self.rect.height)
        self.axes.imshow(image, origin="lower", extent=extent, aspect="auto", interpolation="none")

    def _dot_places(self, grid: xr.DataArray) -> tuple[np.ndarray, tuple[slice, slice]]:
        """The cells that may carry a dot: all of them, unless their dots would merge."""
        lon_edges, lat_edges = geography.cell_edges(grid)
        cell = np.diff(self.project(lon_edges[:2], lat_edges[:2]), axis=0)[0]
        columns, rows = (slice(n // 2, None, n) for n in np.ceil(_DOT_SPACING / cell).astype(int))
        lon, lat = np.meshgrid(grid.lon.values[columns], grid.lat.values[rows])
        return self.project(lon.ravel(), lat.ravel()), (rows, columns)

    def _points(
        self, points: np.ndarray, colours: np.ndarray, *, on_land: bool = True, **style: Any
    ) -> None:
        """The same points on every map, with `colours` `(map, point, 4)`; clear ones left out."""
        places = self.corners[:, None] + points
        shown = colours[..., 3] > 0
        self.axes.scatter(
            *places[shown].T,
            c=colours[shown],
            zorder=4 if on_land else 2,
            rasterized=shown.sum() > 3000,
            **style,
        )

    def contours(self, field: xr.DataArray, scale: Scale) -> None:
        """Filled contours of a smooth field such as pressure."""
        if not _can_contour(field):
            self.values(field, scale)
            return
        edges = np.concatenate([[-np.inf], scale.edges, [np.inf]])
        middles = np.concatenate([[-np.inf], (scale.edges[1:] + scale.edges[:-1]) / 2, [np.inf]])
        paths, values = [], []
        for tracer in self._tracers(field):
            for middle, ([points], [codes]) in zip(
                middles, tracer.multi_filled(edges), strict=True
            ):
                if points is not None:
                    paths.append(Path(points, codes))
                    values.append(middle)
        # An edge in the same colour hides the hairlines between bands.
        bands = PathCollection(paths, facecolors=scale.colours(values), edgecolors="face", lw=0.2)
        self.axes.add_collection(bands, autolim=False)

    def isolines(self, field: xr.DataArray, interval: float) -> None:
        if not _can_contour(field):
            return
        levels = interval * np.arange(field.min() // interval, field.max() // interval + 1)
        lines = [
            line
            for tracer in self._tracers(field)
            for level in tracer.multi_lines(levels)
            for line in level
        ]
        width = float(np.clip(0.25 * self.width, 0.25, 0.5))
        self.axes.add_collection(LineCollection(lines, colors=INK, lw=width, zorder=3.5), False)

    def _tracers(self, field: xr.DataArray) -> list[Any]:
        """A contour generator for each map, on a cubic spline through the field."""
        values, axes = field.values.reshape(-1, *field.shape[-2:]), []
        drawn = ~np.isnan(values[:, 0, 0])
        values = values[drawn]
        count = int(np.clip(40 * self.width, 20, 120))
        for axis, name in ((2, "lon"), (1, "lat")):
            known = field[name].values.astype(float)
            axes.append(np.linspace(known[0], known[-1], count))
            spline = make_interp_spline(known, values, k=min(3, len(known) - 1), axis=axis)
            values = spline(axes[-1])
        x, y = self.project(*axes).T
        return [
            contourpy.contour_generator(
                x + left, y + bottom, one, fill_type="ChunkCombinedCode", line_type="Separate"
            )
            for (left, bottom), one in zip(self.corners[drawn], values, strict=True)
        ]

    def region(self, box: Box, **style: Any) -> None:
        """Outline a region on every map, as far as it lies inside."""
        outline = self._outline(geography.beside(box, self.box))
        outline.vertices[:] = outline.vertices.clip(0, [self.width, self.height])
        self._repeat(outline, facecolor="none", zorder=4, **style)

    def highlight(self, index: int, colour: str) -> None:
        x, y = (self._outline(self.box).vertices + self.corners[index]).T
        self.axes.fill(x, y, fill=False, edgecolor=colour, lw=1.8, zorder=6, clip_on=False)

    def mark(self, lon: ArrayLike, lat: ArrayLike, **style: Any) -> None:
        self.axes.scatter(*self.locate(lon, lat).T, zorder=6, **style)

    def label(self, lon: ArrayLike, lat: ArrayLike, names: Sequence[str]) -> None:
        """Name points on a single map, each on a side that is free. A name with none is left out."""
        points = self.locate(lon, lat)
        taken = [(x - 0.03, y - 0.03, x + 0.03, y + 0.03) for x, y in points]
        for (x, y), name in zip(points, names, strict=True):
            text = shortened(name, 20)
            w, h = 0.06 * len(text), 0.11
            sides = [(0.07, -h / 2), (-0.07 - w, -h / 2), (-w / 2, 0.06), (-w / 2, -0.06 - h)]
            for dx, dy in sides + [(a, b) for a in (0.04, -0.04 - w) for b in (0.04, -0.04 - h)]:
                x0, y0, x1, y1 = x + dx, y + dy, x + dx + w, y + dy + h
                inside = x0 > 0 and y0 > 0 and x1 < self.width and y1 < self.height
                if inside and not any(
                    x0 < c and a < x1 and y0 < d and b < y1 for a, b, c, d in taken
                ):
                    taken.append((x0, y0, x1, y1))
                    anchor, ha = (x0, "left") if dx > 0 else (x1, "right")
                    if dx == -w / 2:
                        anchor, ha = x, "center"
                    style = {"size": 7, "va": "center", "path_effects": _HALO, "zorder": 7}
                    self.axes.text(anchor, y0 + h / 2, literal(text), ha=ha, **style)
                    break

    def _outline(self, box: Box) -> Path:
        west, east, south, north = box
        corners = self.project([west, east, east, west, west], [south, south, north, north, south])
        return Path(corners, closed=True)

    def _repeat(self, path: Path, **style: Any) -> None:
        copies = PathCollection(
            [path], offsets=self.corners, offset_transform=self.axes.transData, **style
        )
        copies.set(transform=AffineDeltaTransform(self.axes.transData), clip_on=False)
        self.axes.add_collection(copies, autolim=False)


def _can_contour(field: xr.DataArray) -> bool:
    """Whether each map is either complete or, as for an empty weather type, wholly missing."""
    missing = np.isnan(field.values)
    return min(field.shape[-2:]) > 1 and bool((missing == missing[..., :1, :1]).all())


def _covering(pixels: np.ndarray, edges: np.ndarray) -> tuple[slice, np.ndarray]:
    """The run of ascending `pixels` that lies between the edges, and the cell of each."""
    inside = slice(*np.searchsorted(pixels, edges[[0, -1]]))
    return inside, np.searchsorted(edges, pixels[inside], side="right") - 1

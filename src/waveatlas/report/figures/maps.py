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
from scipy.ndimage import distance_transform_edt

from waveatlas.report.coastlines import MapExtent, land_rings
from waveatlas.report.figures import geography
from waveatlas.report.figures.lettering import place_labels
from waveatlas.report.figures.scales import Scale, ink_on
from waveatlas.report.figures.sheet import Rect, Sheet
from waveatlas.report.style import INK, literal
from waveatlas.variables import OUTCOMES, Status

LAND = "#ddd9cf"
# Near to land, which it mostly is, and unlike the white of a zero anomaly.
NO_DATA = OUTCOMES[Status.LAND].colour
COAST = "#5c5a55"
FLAGGED = "#8c8c8c"

_PIXELS_PER_INCH = 200
_DOT_SPACING = 3.3  # diameters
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
        box: MapExtent,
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
        self._dot_size = float(np.clip(1.5 * self.width, 0.7, 1.7))  # points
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
        """Cover the land, or only shade it if the field goes on beneath."""
        self.sheet.has_coasts = True
        detail = 50 * int(np.ceil((2.6 if filled else 1.4) * max(self.width, self.height)))
        rings = [Path(self.project(*ring.T), closed=True) for ring in land_rings(self.box, detail)]
        if rings:
            self._repeat(
                Path.make_compound_path(*rings),
                facecolor=LAND if filled else (0, 0, 0, 0.09),
                edgecolor=COAST,
                lw=np.clip(0.15 * self.width, 0.15, 0.45),
                zorder=3,
            )

    def graticule(self) -> None:
        """Label longitudes along the bottom of the block, and latitudes down its left."""
        west, _, south, north = self.box
        lon = geography.meridians(self.box, self.width, crowded=len(self.corners) > 1)
        x = self.project(list(lon), [south] * len(lon))[:, 0]
        lefts = self.corners[self.corners[:, 1] == 0, 0]
        self.axes.set_xticks(np.add.outer(lefts, x).ravel(), [*lon.values()] * len(lefts))
        lat = geography.graticule(south, north, min(int(self.height / 0.22), 8), "SN")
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
            colours = _or_grey(scale.colours(values), grey)
            points = self.locate(field.lon, field.lat)
            size = float(np.clip(20 * self.width / np.sqrt(len(points) + 12), 3, 9))
            self._points(points, colours, s=size**2, edgecolors=INK, linewidths=0.3)
            shown: tuple[Any, ...] = (slice(None),)
        else:
            self._cells(field, values, scale, grey)
            points, shown = self._dot_places(field)
        if dotted is not None:
            marked = dotted.values.reshape(values.shape)[:, *shown] == 1
            self.sheet.dots_thinned |= marked.size < values.size
            ink = ink_on(scale.colours(values[:, *shown]))
            colours = np.concatenate([ink, marked[..., None]], axis=-1).reshape(len(values), -1, 4)
            self._points(
                points, colours, s=self._dot_size**2, linewidths=0, on_land="site" in field.dims
            )

    def _cells(
        self, grid: xr.DataArray, values: np.ndarray, scale: Scale, grey: np.ndarray
    ) -> None:
        """Each pixel takes its cell's colour, so any grid costs the same."""
        west, east, south, north = self.box
        size = np.ceil(np.array([self.rect.width, self.rect.height]) * _PIXELS_PER_INCH).astype(int)
        x = (np.arange(size[0]) + 0.5) / size[0] * self.rect.width
        y = (np.arange(size[1]) + 0.5) / size[1] * self.rect.height
        lon_edges, lat_edges = geography.cell_edges(grid)
        image = np.zeros((size[1], size[0], 4), np.uint8)
        for (left, bottom), field in zip(self.corners, values, strict=True):
            across, column = _covering(west + (x - left) / self.width * (east - west), lon_edges)
            up, row = _covering(south + (y - bottom) / self.height * (north - south), lat_edges)
            (rows, row), (columns, column) = (
                np.unique(i, return_inverse=True) for i in (row, column)
            )
            seen = np.ix_(rows, columns)
            colours = _or_grey(scale.colours(field[seen]), grey[seen])
            colours[colours[..., 3] == 0] = to_rgba(NO_DATA)
            image[up, across] = np.round(255 * colours).astype(np.uint8)[row][:, column]
        # A row of maps at a time, since matplotlib draws an image from several copies in floats.
        for bottom in np.unique(self.corners[:, 1]):
            first, end = np.searchsorted(y, [bottom, bottom + self.height])
            low, high = np.array([first, end]) / size[1] * self.rect.height
            self.axes.imshow(
                image[first:end],
                origin="lower",
                extent=(0, self.rect.width, low, high),
                aspect="auto",
                interpolation="none",
            )

    def _dot_places(self, grid: xr.DataArray) -> tuple[np.ndarray, tuple[slice, slice]]:
        """The cells that may carry a dot: all of them, unless their dots would merge."""
        lon_edges, lat_edges = geography.cell_edges(grid)
        cell = np.diff(self.project(lon_edges[:2], lat_edges[:2]), axis=0)[0]
        strides = np.ceil(_DOT_SPACING * self._dot_size / 72 / cell).astype(int)
        rows, columns = (
            slice((size - 1) % stride // 2, None, stride)
            for size, stride in zip(grid.shape[-2:], strides[::-1], strict=True)
        )
        lon, lat = np.meshgrid(grid.lon.values[columns], grid.lat.values[rows])
        return self.project(lon.ravel(), lat.ravel()), (rows, columns)

    def _points(
        self, points: np.ndarray, colours: np.ndarray, *, on_land: bool = True, **style: Any
    ) -> None:
        """The same points on every map, with `colours` `(map, point, 4)`; clear ones left out."""
        places = self.corners[:, None] + points
        shown = colours[..., 3] > 0
        self.axes.scatter(
            places[shown, 0],
            places[shown, 1],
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
        levels = interval * np.arange(
            float(field.min()) // interval, float(field.max()) // interval + 1
        )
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
        drawn = ~np.isnan(values).all(axis=(1, 2))
        values = values[drawn]
        # A spline needs every point, so masked ones borrow the nearest value and are cut out after.
        masked = np.isnan(values).any(axis=0)
        rows, columns = distance_transform_edt(masked, return_distances=False, return_indices=True)
        values, hidden = values[:, rows, columns], masked[None].astype(float)
        count = int(np.clip(40 * self.width, 20, 120))
        for axis, name in ((2, "lon"), (1, "lat")):
            known = field[name].values.astype(float)
            axes.append(np.linspace(known[0], known[-1], count))
            spline = make_interp_spline(known, values, k=min(3, len(known) - 1), axis=axis)
            values = spline(axes[-1])
            hidden = make_interp_spline(known, hidden, k=1, axis=axis)(axes[-1])
        values = np.where(hidden > 0.5, np.nan, values)
        x, y = self.project(*axes).T
        return [
            contourpy.contour_generator(
                x + left, y + bottom, one, fill_type="ChunkCombinedCode", line_type="Separate"
            )
            for (left, bottom), one in zip(self.corners[drawn], values, strict=True)
        ]

    def region(self, box: MapExtent, **style: Any) -> None:
        """Outline a region on every map, as far as it lies inside."""
        outline = self._outline(geography.beside(box, self.box))
        self._repeat(outline, facecolor="none", zorder=4, **style)

    def highlight(self, index: int, colour: str) -> None:
        x, y = (self._outline(self.box).vertices + self.corners[index]).T
        self.axes.fill(x, y, fill=False, edgecolor=colour, lw=1.8, zorder=6, clip_on=False)

    def mark(self, lon: ArrayLike, lat: ArrayLike, **style: Any) -> None:
        self.axes.scatter(*self.locate(lon, lat).T, zorder=6, **style)

    def label(self, lon: ArrayLike, lat: ArrayLike, names: Sequence[str]) -> None:
        """Name points on a single map."""
        for x, y, text in place_labels(self.locate(lon, lat), names, self.width, self.height, 7):
            self.axes.text(
                x, y, literal(text), size=7, ha="center", va="center", path_effects=_HALO, zorder=7
            )

    def _outline(self, box: MapExtent) -> Path:
        west, east, south, north = box
        corners = self.project([west, east, east, west, west], [south, south, north, north, south])
        return Path(corners.clip(0, [self.width, self.height]), closed=True)

    def _repeat(self, path: Path, **style: Any) -> None:
        copies = PathCollection(
            [path], offsets=self.corners, offset_transform=self.axes.transData, **style
        )
        scaling = AffineDeltaTransform(self.axes.transData)  # type: ignore[arg-type]
        copies.set(transform=scaling, clip_on=False)
        self.axes.add_collection(copies, autolim=False)


def _or_grey(colours: np.ndarray, flagged: np.ndarray) -> np.ndarray:
    return np.where(flagged[..., None], to_rgba(FLAGGED), colours)


def _can_contour(field: xr.DataArray) -> bool:
    return min(field.shape[-2:]) > 1


def _covering(pixels: np.ndarray, edges: np.ndarray) -> tuple[slice, np.ndarray]:
    """The run of ascending `pixels` that lies between the edges, and the cell of each."""
    inside = slice(*np.searchsorted(pixels, edges[[0, -1]]))
    return inside, np.searchsorted(edges, pixels[inside], side="right") - 1

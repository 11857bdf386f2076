"""The atlas at a glance, and its domain (Izaguirre et al. 2012, figure 1)."""

from functools import reduce

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from waveatlas.report.figures import geography, scales, wording
from waveatlas.report.figures.anomalies import draw_anomaly_lattice
from waveatlas.report.figures.level_maps import partial_years_note
from waveatlas.report.figures.maps import Maps
from waveatlas.report.figures.panels import covers_land, mark_sites, wave_box
from waveatlas.report.figures.sheet import Rect, Sheet, Sheets
from waveatlas.report.figures.weather_maps import ISOBAR_HPA, draw_pressure, pressure_box
from waveatlas.report.results import Results
from waveatlas.report.style import BLUE, INK, VERMILION
from waveatlas.report.text import signed, with_units
from waveatlas.variables import Status

_WIDTH = 10.0
_TALLEST = 5.4
_MEAN_PRESSURE = ListedColormap(colormaps["PuBu"](np.linspace(0.05, 0.6, 64)))


def overview(results: Results) -> Sheets:
    period = wording.main_period(results)
    fitted = int((results.fits.status == Status.OK).sum())
    sheet = Sheet(
        f"Extreme {results.quantity} and the weather behind it",
        f"{results.name}: {wording.locations(results, fitted)} fitted to {results.sample}; "
        f"{results.weather_types.probability.size} weather types from sea level pressure, "
        f"{wording.years(results.patterns)}.",
        width=_WIDTH,
        title_size=12,
    )
    top, ratio = sheet.top + 0.26, geography.aspect(wave_box(results))
    width = min(3.15, _TALLEST / ratio)
    level = _draw_level(sheet, Rect(0.5, top, width, _TALLEST), results, period)
    beside = Rect(level.right + 0.25, top, _WIDTH - level.right - 0.37, level.height)
    if ratio > 1.4:  # a tall region: three columns
        room = beside._replace(width=width + 0.1)
        rest = beside._replace(left=room.right + 0.25, width=beside.width - room.width - 0.25)
        pair = (2, 1)
    else:  # a wide one: the lattice goes beneath the rest
        rest, pair = beside._replace(height=max(level.height, 2.3)), (1, 2)
        room = Rect(0.5, rest.bottom + 1.15, _WIDTH - 0.62, 6.5)
    lattice = draw_anomaly_lattice(sheet, room, results, period, key_gap=0.28)
    heading = room._replace(left=min(lattice.rect.left, room.right - 2.6))
    sheet.heading(heading, "Change under each weather type", size=9, weight="bold")
    if fitted:
        maps = Maps(sheet, rest, pressure_box(results), pair, gaps=(0.35, 0.3))
        _draw_extreme_types(maps, lattice, results, period)
    sheet.note(
        wording.calibration_note(results),
        wording.raw_note(results),
        wording.ordinary_note(results),
        wording.dots_note(results),
        "Highest and lowest are of the mean anomaly over the boxed region; "
        f"isobars every {ISOBAR_HPA} hPa.",
        wording.trend_note(results),
        partial_years_note(results),
        wording.flagged_note(results),
    )
    yield "overview", sheet


def _draw_level(sheet: Sheet, room: Rect, results: Results, period: float) -> Rect:
    level = results.atlas[results.leading("annual_return_level")].sel(return_period=period).load()
    scale = scales.of("annual_return_level", level)
    maps = Maps(sheet, room, wave_box(results))
    maps.values(level, scale, flagged=results.flagged)
    maps.land(filled=covers_land(results))
    maps.graticule()
    mark_sites(maps, results)
    sheet.heading(maps.rect, f"Once in {period:g} years", size=9, weight="bold")
    sheet.colour_bar(maps.rect, scale, wording.key(level))
    return maps.rect


def _draw_extreme_types(maps: Maps, lattice: Maps, results: Results, period: float) -> None:
    """The pressure of the types with the highest and the lowest mean anomaly over the region."""
    means = results.atlas.anomaly_regional_mean.sel(return_period=period).values.ravel()
    chosen = [int(np.nanargmax(means)), int(np.nanargmin(means))]
    types = results.weather_types[["pressure_mean", "pressure_anomaly"]]
    types = types.stack(type=["row", "col"]).isel(type=chosen).transpose("type", ...)
    scale = scales.of("pressure_anomaly", types.pressure_anomaly, steps=26)
    draw_pressure(maps, types, scale)
    maps.region(geography.extent(results.fits), edgecolor=INK, lw=1.0)
    for index, (word, colour) in enumerate((("Highest", VERMILION), ("Lowest", BLUE))):
        number = chosen[index]
        lattice.highlight(number, colour)
        maps.highlight(index, colour)
        change = signed(means[number], results.units)
        heading = f"{word}: {change}, type {number}"
        room = maps.panel(index)._replace(width=maps.width + 0.28)
        maps.sheet.heading(room, heading, size=9, weight="bold", color=colour)
    maps.sheet.colour_bar(maps.rect, scale, wording.key(types.pressure_anomaly))


def domain(results: Results) -> Sheets:
    sheet = Sheet("Domain of the atlas")
    waves = geography.extent(results.fits)
    box = geography.padded(geography.around(geography.centres_extent(results.patterns), waves), 2)
    left = Maps(sheet, Rect(0.5, sheet.top + 0.2, 3.7, 3.6), box)
    (pressure,) = results.pressure.data_vars.values()
    mean = pressure.mean("time")
    scale = scales.sequential(mean, _MEAN_PRESSURE)
    left.contours(mean, scale)
    left.land(filled=False)
    left.graticule()
    left.headings([f"(a) Pressure, {wording.years(results.patterns)}"])
    entries: dict[str, Artist] = {}
    if mean.size <= 2500:
        lon, lat = np.meshgrid(mean.lon, mean.lat)
        left.mark(lon.ravel(), lat.ravel(), s=2, c=INK, lw=0)
        entries["Pressure grid"] = Line2D([], [], ls="", marker="o", ms=1.5, mew=0, color=INK)
    left.region(waves, edgecolor=VERMILION, lw=1.4)
    entries["Region of (b)"] = Patch(facecolor="none", edgecolor=VERMILION, lw=1.4)
    sheet.colour_bar(left.rect, scale, "Mean sea level pressure (hPa)")

    right = Maps(sheet, Rect(4.75, left.rect.top, 2.33, left.rect.height), wave_box(results))
    highest = _highest(results.maxima.maximum)
    scale = scales.of("annual_return_level", highest)
    right.values(highest, scale)
    right.land(filled=covers_land(results))
    right.graticule()
    right.headings([f"(b) Record, {wording.years(results.maxima)}"])
    mark_sites(right, results)
    label = with_units(f"Highest {results.quantity}", results.units)
    sheet.colour_bar(right.rect, scale, label)
    if results.site_names and not results.is_stations:
        entries["Site"] = Line2D([], [], ls="", marker="o", ms=3.7, mfc="white", mec=INK, mew=0.7)
    sheet.legend(entries)
    yield "domain", sheet


def _highest(maxima: xr.DataArray) -> xr.DataArray:
    """The maximum over time, reading ten years at once so that a large grid fits in memory."""
    decades = (maxima.isel(time=slice(t, t + 120)) for t in range(0, maxima.sizes["time"], 120))
    return reduce(xr.ufuncs.fmax, (decade.max("time") for decade in decades))

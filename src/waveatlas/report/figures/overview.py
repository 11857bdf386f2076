"""The atlas at a glance, and its domain (Izaguirre et al. 2012, figure 1)."""

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from waveatlas.extremes.status import Status
from waveatlas.report.figures import geography, scales, wording
from waveatlas.report.figures.anomalies import draw_anomaly_lattice
from waveatlas.report.figures.circulation import ISOBAR_HPA, draw_pressure, pressure_box
from waveatlas.report.figures.levels import partial_years_note
from waveatlas.report.figures.maps import Maps
from waveatlas.report.figures.panels import mark_sites, wave_box
from waveatlas.report.figures.sheet import MARGIN, Rect, Sheet, Sheets
from waveatlas.report.results import Results
from waveatlas.report.style import BLUE, INK, VERMILION

_WIDTH = 10.0
_TALLEST = 4.7


def overview(results: Results) -> Sheets:
    period = wording.main_period(results)
    fitted = int((results.fits.status == Status.OK).sum())
    sheet = Sheet(
        f"{results.name}: extreme {results.quantity} and the weather behind it",
        f"{wording.locations(results, fitted)} fitted to {results.sample}; "
        f"{results.weather_types.probability.size} weather types from sea level pressure, "
        f"{wording.years(results.patterns)}.",
        width=_WIDTH,
        title_size=13,
    )
    top = sheet.top + 0.26
    width = min(3.2, _TALLEST / geography.aspect(wave_box(results)))

    level = results.atlas.annual_return_level.sel(return_period=period).load()
    scale = scales.sequential(level, scales.LEVEL)
    left = Maps(sheet, Rect(0.5, top, width, _TALLEST), wave_box(results))
    left.values(level, scale, flagged=results.flagged)
    left.land()
    left.graticule()
    mark_sites(left, results)
    sheet.heading(left.rect, f"Once in {period:g} years", size=9.5, weight="bold")
    sheet.colour_bar(left.rect, scale, wording.with_units("Annual return level", results.units))

    room = Rect(left.rect.right + 0.25, top, width + 0.1, max(left.rect.height, 2.5))
    lattice = draw_anomaly_lattice(sheet, room, results, period, key_gap=0.28)
    heading = room._replace(left=min(lattice.rect.left, room.right - 2.4))
    sheet.heading(heading, "Change under each weather type", size=9.5, weight="bold")

    rest = Rect(room.right + 0.25, top, _WIDTH - room.right - 0.25 - 2 * MARGIN, room.height)
    _draw_extreme_types(sheet, rest, lattice, results, period)
    sheet.note(
        wording.dots_note(results),
        f"Isobars every {ISOBAR_HPA} hPa.",
        partial_years_note(results),
        wording.flagged_note(results),
    )
    yield "overview", sheet


def _draw_extreme_types(
    sheet: Sheet, room: Rect, lattice: Maps, results: Results, period: float
) -> None:
    """The pressure of the types with the highest and the lowest mean anomaly over the region."""
    anomaly = results.atlas.anomaly.sel(return_period=period)
    area = np.cos(np.radians(anomaly.lat)) ** (not results.is_stations)
    means = anomaly.weighted(area).mean(results.fits.status.dims).values.ravel()
    if np.isnan(means).all():
        return
    chosen = [int(np.nanargmax(means)), int(np.nanargmin(means))]
    types = results.weather_types[["pressure_mean", "pressure_anomaly"]]
    types = types.stack(type=["row", "col"]).isel(type=chosen).transpose("type", ...)
    scale = scales.diverging(types.pressure_anomaly, scales.PRESSURE)
    maps = Maps(sheet, room, pressure_box(results), (2, 1), gaps=(0, 0.3))
    draw_pressure(maps, types, scale)
    maps.region(geography.extent(results.fits), edgecolor=INK, lw=1.0)
    for index, (word, colour) in enumerate((("Roughest", VERMILION), ("Calmest", BLUE))):
        number = chosen[index]
        lattice.highlight(number, colour)
        maps.highlight(index, colour)
        change = f"{means[number]:+.2f} {results.units}".replace("-", "−", 1)
        panel = maps.panel(index)._replace(width=room.width)
        sheet.heading(panel, f"{word}: type {number}, {change}", size=9.5, weight="bold", c=colour)
    under = room._replace(left=maps.rect.left, width=maps.rect.width)
    sheet.colour_bar(under, scale, "Pressure anomaly (hPa)")


def domain(results: Results) -> Sheets:
    sheet = Sheet("Domain of the atlas")
    waves = geography.extent(results.fits)
    box = geography.padded(geography.around(geography.centres_extent(results.patterns), waves), 2)
    left = Maps(sheet, Rect(0.5, sheet.top + 0.2, 3.7, 3.6), box)
    (pressure,) = results.pressure.data_vars.values()
    mean = pressure.mean("time")
    scale = scales.sequential(mean, scales.MEAN_PRESSURE)
    left.contours(mean, scale)
    left.land(filled=False)
    left.graticule()
    left.headings([f"(a) Pressure, {wording.years(results.patterns)}"])
    entries = {}
    if mean.size <= 2500:
        lon, lat = np.meshgrid(mean.lon, mean.lat)
        left.mark(lon.ravel(), lat.ravel(), s=2, c=INK, lw=0)
        entries["Pressure grid"] = Line2D([], [], ls="", marker="o", ms=1.5, mew=0, color=INK)
    left.region(waves, edgecolor=VERMILION, lw=1.4)
    entries["Region of (b)"] = Patch(facecolor="none", edgecolor=VERMILION, lw=1.4)
    sheet.colour_bar(left.rect, scale, "Mean sea level pressure (hPa)")

    right = Maps(sheet, Rect(4.75, left.rect.top, 2.33, left.rect.height), wave_box(results))
    highest = results.maxima.maximum.max("time")
    scale = scales.sequential(highest, scales.LEVEL)
    right.values(highest, scale)
    right.land()
    right.graticule()
    right.headings([f"(b) Record, {wording.years(results.maxima)}"])
    mark_sites(right, results)
    label = wording.with_units(f"Highest {results.quantity}", results.units)
    sheet.colour_bar(right.rect._replace(left=4.75, width=2.33), scale, label)
    if results.site_names and not results.is_stations:
        entries["Site"] = Line2D([], [], ls="", marker="o", ms=3.7, mfc="white", mec=INK, mew=0.7)
    sheet.legend(entries)
    yield "domain", sheet

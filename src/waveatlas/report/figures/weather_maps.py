"""Pressure patterns and weather types, with Izaguirre et al. (2012), figures 4 and 5."""

import numpy as np
import xarray as xr
from matplotlib import colormaps

from waveatlas.report.coastlines import MapExtent
from waveatlas.report.figures import geography, scales, wording
from waveatlas.report.figures.lattice import draw_lattice, lattice_rects
from waveatlas.report.figures.lettering import shortened
from waveatlas.report.figures.maps import Maps
from waveatlas.report.figures.panels import Panel, draw_panels, full_width, grid_of_maps
from waveatlas.report.figures.sheet import MARGIN, Rect, Sheet, Sheets
from waveatlas.report.results import Results
from waveatlas.report.style import literal
from waveatlas.report.text import with_units
from waveatlas.variables import VARIABLES

ISOBAR_HPA = 4
_MOST_MODES = 20
_MOST_STARTS = 5
_TRAININGS = {
    "sequential": "Each has its own random start.",
    "batch": "All but the first leave out a tenth of the years.",
    "inherited": "The first is the previous edition's, and the others are new.",
}


def pressure_box(results: Results) -> MapExtent:
    return geography.well_proportioned(geography.centres_extent(results.patterns))


def eofs(results: Results) -> Sheets:
    patterns = results.patterns.isel(mode=slice(_MOST_MODES))
    count, fractions = patterns.sizes["mode"], patterns.variance_fraction.values
    years = wording.years(patterns)
    if months := patterns.attrs.get("trained_months"):
        years = "inherited from " + "–".join(month[:4] for month in months.split())
    sheet = Sheet(
        "Patterns of monthly sea level pressure",
        f"Empirical orthogonal functions, {years}, with their share of the "
        f"variance of standardised pressure: {fractions.sum():.1%} in all.",
    )
    maps = grid_of_maps(sheet, 6.5 if count > 4 else 4.0, pressure_box(results), count)
    scale = scales.of("eof_pressure", patterns.eof_pressure, steps=26)
    maps.contours(patterns.eof_pressure, scale)
    maps.land(filled=False)
    maps.graticule()
    maps.headings([f"EOF {mode}: {share:.1%}" for mode, share in enumerate(fractions, 1)])
    sheet.colour_bar(maps.rect, scale, wording.key(patterns.eof_pressure))
    yield "eofs", sheet


def indices(results: Results) -> Sheets:
    if "index_correlation" not in results.patterns:
        return
    patterns = results.patterns.isel(mode=slice(_MOST_MODES))
    r = patterns.index_correlation
    sheet = Sheet(
        "Principal components and climate indices",
        "Over the n months that they share. The sign of a component is arbitrary.",
    )
    colours = colormaps[VARIABLES["index_correlation"].colours]
    scale = scales.Scale(np.arange(-10.5, 11) / 10, colours)
    room = Rect(1.5, sheet.top, sheet.width - 1.7, 0.5 * len(r))
    (rect,) = lattice_rects(room, r.shape, 1, 1, (0, 0))
    axes = draw_lattice(sheet, rect, r.values, scale, number_format="z.2f", numbered=False)
    names = [
        literal(f"{shortened(str(name), 0.8, 7)} (n = {months})")
        for name, months in zip(r["index"].values, patterns.index_months.values, strict=True)
    ]
    axes.set_yticks(range(len(names)), names, size=7)
    axes.set_xticks(range(r.sizes["mode"]), [f"PC{mode}" for mode in r["mode"].values])
    sheet.colour_bar(room._replace(height=rect.height), scale, wording.key(r))
    yield "indices", sheet


def draw_pressure(maps: Maps, types: xr.Dataset, scale: scales.Scale) -> None:
    maps.contours(types.pressure_anomaly, scale)
    maps.land(filled=False)
    maps.isolines(types.pressure_mean, ISOBAR_HPA)


def weather_types(results: Results) -> Sheets:
    types, box = results.weather_types, pressure_box(results)
    sheet = Sheet(
        "Weather types",
        f"Mean sea level pressure in the months of each type, {wording.years(types)}.",
    )
    maps = Maps(sheet, Rect(MARGIN, sheet.top, sheet.width - 2 * MARGIN, 8.2), box, results.lattice)
    scale = scales.of("pressure_anomaly", types.pressure_anomaly, steps=18)
    draw_pressure(maps, types, scale)
    maps.numbers()
    sheet.colour_bar(maps.rect, scale, "Anomaly from the calendar month's mean (hPa)", gap=0.14)
    sheet.note(
        f"Isobars every {ISOBAR_HPA} hPa.", wording.span_note(box), wording.empty_note(results)
    )
    yield "weather_types", sheet


def weather_type_probability(results: Results) -> Sheets:
    types = results.weather_types
    sheet = Sheet(
        "Probability of each weather type",
        f"{types.sizes['time']} months, {wording.years(types)}.",
    )
    top = sheet.top + 0.18
    whole = lattice_rects(Rect(0.35, top, 3.3, 3.3), results.lattice, 1, 1, (0, 0))
    seasons = lattice_rects(Rect(4.0, top, 3.1, 1.5), results.lattice, 4, 2, (0.1, 0.3))
    blocks = [
        (whole, ["All months"], types.probability.values[None], "Probability (%)"),
        (seasons, types.season.values, types.seasonal_probability.values, "Within the season (%)"),
    ]
    height = max(whole[0].bottom, seasons[-1].bottom) - top
    for rects, headings, probability, label in blocks:
        scale = scales.of("probability", np.append(100 * probability, 0), steps=10)
        main = rects is whole
        digits = ".1f" if main else None
        for rect, heading, values in zip(rects, headings, 100 * probability, strict=True):
            draw_lattice(sheet, rect, values, scale, number_format=digits, numbered=main)
            sheet.heading(rect._replace(width=1.5), str(heading))
        sheet.colour_bar(Rect(0.35 if main else 3.9, top, 3.2, height), scale, label)
    sheet.note(wording.NUMBERING_KEY)
    yield "weather_type_probability", sheet


def lattice_stability(results: Results) -> Sheets:
    types = results.weather_types
    if not np.isfinite(types.stability):
        return
    sheet = Sheet(
        f"Stability of the lattice over {types.sizes['start']} trainings: "
        f"{float(types.stability):.2f}",
        f"{_TRAININGS[results.lattice_origin]} "
        "Stability is the correlation of how far apart two put each pair of months; 1 is the "
        f"same map, turned or mirrored. Adjusted Rand index {float(types.adjusted_rand_index):.2f}."
        f" For the one kept, quantization error {float(types.quantization_error):.2f} and "
        f"topographic error {float(types.topographic_error):.1%}.",
    )
    starts = types.weather_type_by_start.values[:_MOST_STARTS]
    means = types.pc_mean_by_start.transpose("mode", ...).values[:2, :_MOST_STARTS]
    scale = scales.of("pc_mean_by_start", means, steps=18)
    for mode, by_start in enumerate(means, 1):
        room = full_width(sheet, 1.2, headroom=0.24)
        rects = lattice_rects(room, results.lattice, len(starts), len(starts), (0.15, 0))
        for number, (rect, values) in enumerate(zip(rects, by_start, strict=True)):
            draw_lattice(sheet, rect, values, scale, numbered=False)
            kept = " (kept)" if np.array_equal(starts[number], types.weather_type) else ""
            sheet.heading(rect._replace(width=1.3), f"PC{mode}, training {number}{kept}", size=7)
    under = room._replace(height=rect.height)
    sheet.colour_bar(under, scale, "Mean PC of the type (standard deviations)", gap=0.14)

    period = wording.main_period(results)
    atlas = results.atlas.sel(return_period=period)
    fields = {
        "Anomaly: between months": atlas.anomaly_std,
        "Anomaly: between trainings": atlas.anomaly_seed_spread,
    }
    scale = scales.of("anomaly_std", np.append(list(fields.values()), 0))
    label = with_units("Standard deviation", results.units)
    draw_panels(
        sheet,
        results,
        [Panel(*named, scale, label) for named in fields.items()],
        f"Anomaly of the monthly {period:g}-year level. (b) is the spread, between trainings, of "
        "the mean anomaly of the type in which a month falls.",
    )
    yield "lattice_stability", sheet

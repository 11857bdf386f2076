"""The return-level anomaly under each weather type: as maps, and at the sites."""

import xarray as xr

from waveatlas.report.figures import scales, wording
from waveatlas.report.figures.geography import aspect
from waveatlas.report.figures.lattice import draw_lattice, lattice_rects
from waveatlas.report.figures.maps import Maps
from waveatlas.report.figures.panels import covers_land, full_width, wave_box
from waveatlas.report.figures.sheet import MARGIN, Rect, Sheet, Sheets
from waveatlas.report.results import Results
from waveatlas.report.style import GREY, PAGE_WIDTH
from waveatlas.report.text import signed, with_units
from waveatlas.variables import OUTCOMES

_SITES_PER_PAGE = 12
_TALLEST = 8.2  # inches
_MEANING = "Full model less seasonal-only model, averaged over the months of each type."


def anomaly_label(results: Results, period: float) -> str:
    return with_units(f"Anomaly of the monthly {period:g}-year level", results.units)


def draw_anomaly_lattice(
    sheet: Sheet, room: Rect, results: Results, period: float, *, key_gap: float = 0.14
) -> Maps:
    """A map for each weather type, with a colour bar."""
    atlas = results.atlas.sel(return_period=period)
    anomaly = atlas.anomaly.load()
    scale = scales.of("anomaly", anomaly)
    maps = Maps(sheet, room, wave_box(results), results.lattice)
    maps.values(anomaly, scale, flagged=results.flagged, dotted=atlas.significant)
    maps.land(filled=covers_land(results))
    maps.numbers()
    sheet.colour_bar(maps.rect, scale, anomaly_label(results, period), gap=key_gap)
    return maps


def anomaly_maps(results: Results) -> Sheets:
    box, (rows, columns) = wave_box(results), results.lattice
    width = min(max(_TALLEST / aspect(box) * columns / rows + 0.2, 4.8), PAGE_WIDTH)
    for period in results.return_periods:
        sheet = Sheet(f"Extreme {results.quantity} by weather type", _MEANING, width=width)
        room = Rect(MARGIN, sheet.top, width - 2 * MARGIN, _TALLEST)
        draw_anomaly_lattice(sheet, room, results, period)
        sheet.note(
            wording.span_note(box),
            wording.dots_note(results),
            wording.empty_note(results),
            wording.flagged_note(results),
            wording.ordinary_note(results),
        )
        yield wording.period_stem("anomaly_maps", period), sheet


def site_lattices(results: Results) -> Sheets:
    """Izaguirre et al. (2012), figure 6. All the pages of a return period share one scale."""
    if results.sites is None:
        return
    for period in results.return_periods:
        scale = scales.of("anomaly", results.sites.anomaly.sel(return_period=period))
        name = wording.period_stem("site_lattices", period)
        for stem, page in wording.site_pages(results, name, _SITES_PER_PAGE):
            sheet = Sheet(f"Extreme {results.quantity} at the sites, by weather type", _MEANING)
            _draw_sites(sheet, results, page.sel(return_period=period), scale)
            whole = Rect(0, 0, sheet.width, sheet.top)
            sheet.colour_bar(whole, scale, anomaly_label(results, period))
            crosses = "Crosses: no result." if page.anomaly.isnull().any() else ""
            sheet.note(
                wording.dots_note(results),
                wording.NUMBERING_KEY,
                crosses,
                wording.ordinary_note(results),
            )
            yield stem, sheet


def _draw_sites(sheet: Sheet, results: Results, sites: xr.Dataset, scale: scales.Scale) -> None:
    count = sites.sizes["site"]
    room = full_width(sheet, 3.0 if count <= 2 else 2.3, headroom=0.3)
    across = 2 if count == 4 else 3 if count <= 9 else 4
    for index, rect in enumerate(lattice_rects(room, results.lattice, count, across, (0.35, 0.55))):
        site = sites.isel(site=index)
        draw_lattice(sheet, rect, site.anomaly.values, scale, dotted=site.significant.values)
        sheet.heading(rect._replace(top=rect.top - 0.12), str(site.site.item()), weight="bold")
        # The anomaly need not average zero, so a dot marks a departure from about this mean.
        mean = signed(float(site.anomaly_mean), results.units)
        detail = OUTCOMES[int(site.status)].label if site.status else f"All months: {mean}"
        sheet.heading(rect, detail, size=6.5, color=GREY)

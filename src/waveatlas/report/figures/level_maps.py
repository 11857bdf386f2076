"""Maps of annual and monthly return levels."""

import xarray as xr

from waveatlas.report.figures import scales, wording
from waveatlas.report.figures.panels import Panel, covers_land, draw_panels, grid_of_maps, wave_box
from waveatlas.report.figures.sheet import Sheet, Sheets
from waveatlas.report.results import Results
from waveatlas.report.text import percent, with_units
from waveatlas.sampling.calendars import MONTHS


def annual_return_level(results: Results) -> Sheets:
    for period in results.return_periods:
        atlas = results.atlas.sel(return_period=period)
        name = results.leading("annual_return_level")
        level, width = atlas[name].load(), atlas[f"{name}_upper"] - atlas[f"{name}_lower"]
        sheet = Sheet(
            f"{wording.calibrated(results, 'annual')} {period:g}-year return level of "
            f"{results.quantity}",
            f"Exceeded once in {period:g} years on average. Fitted to {results.sample}.",
        )
        panels = [
            Panel(
                "Estimate",
                level,
                scales.of("annual_return_level", level),
                with_units("Return level", results.units),
            ),
            Panel(
                f"{percent(results.confidence)} interval",
                width,
                scales.sequential(width, "YlOrBr", steps=14),
                with_units("Width of the interval", results.units),
            ),
        ]
        caveat = ""
        compared = {}
        if results.calibration is not None:
            compared = {"Calibrated": level, "Raw": atlas.annual_return_level.load()}
            caveat = "The interval is the calibrated level's, with the factor's uncertainty."
        elif "shrinkage_annual_return_level" in atlas:
            shrunk = atlas.shrinkage_annual_return_level.load()
            compared = {"Stepwise search": level, "Shrinkage": shrunk}
            caveat = "The interval is the shrinkage fit's, stretched to hold the search's level."
        if compared:
            both = scales.of("annual_return_level", xr.concat(compared.values(), "method"))
            panels[:1] = (
                Panel(title, values, both, with_units("Return level", results.units))
                for title, values in compared.items()
            )
        notes = caveat, wording.trend_note(results), partial_years_note(results)
        draw_panels(sheet, results, panels, wording.calibration_note(results), *notes)
        yield wording.period_stem("annual_return_level", period), sheet


def partial_years_note(results: Results) -> str:
    count = int(((results.atlas.months_covered < 12) & (results.fits.status == 0)).sum())
    note = f"At {wording.locations(results, count)} the level omits calendar months never observed."
    return note if count else ""


def monthly_return_level(results: Results) -> Sheets:
    model = "" if results.shrinks else ", under the seasonal-only model"
    for period in results.return_periods:
        level = (
            results.atlas[results.leading("monthly_return_level")].sel(return_period=period).load()
        )
        scale = scales.of("monthly_return_level", level, steps=22)
        sheet = Sheet(
            f"{wording.calibrated(results, 'monthly')} {period:g}-year return level of "
            f"{results.quantity}",
            f"Exceeded once in {period:g} Januaries, and so on{model}. "
            "For design, use the annual level.",
        )
        maps = grid_of_maps(sheet, 7.6, wave_box(results), 12)
        maps.values(level, scale, flagged=results.flagged)
        maps.land(filled=covers_land(results))
        maps.graticule()
        maps.headings(MONTHS)
        sheet.colour_bar(maps.rect, scale, with_units("Return level", results.units))
        sheet.note(
            wording.calibration_note(results),
            wording.trend_note(results),
            wording.flagged_note(results),
        )
        yield wording.period_stem("monthly_return_level", period), sheet

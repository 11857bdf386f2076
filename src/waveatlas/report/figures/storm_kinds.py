"""Maps of the two kinds of storm, and of the largest values that the model cannot explain."""

import numpy as np
import xarray as xr
from matplotlib.colors import ListedColormap

from waveatlas.report.figures import scales, wording
from waveatlas.report.figures.panels import Panel, draw_panels
from waveatlas.report.figures.sheet import Sheet, Sheets
from waveatlas.report.results import Results
from waveatlas.report.text import with_units
from waveatlas.variables import Status

_SHARES = scales.Scale(
    np.array([0, 10, 30, 50, 70, 90, 100.0]),
    ListedColormap(["#542788", "#998ec3", "#d8daeb", "#fee0b6", "#f1a340", "#b35806"]),
)
_CHANCES = scales.Scale(
    np.array([0, 1, 3, 10, 50, 100.0]),
    ListedColormap(["#8c2d04", "#ec7014", "#fee391", "#d1e5f0", "#92c5de"]),
)


def own_levels(results: Results) -> Sheets:
    for period in results.return_periods if results.has_cyclones else ():
        atlas = results.atlas.sel(return_period=period)
        levels = {
            "Ordinary storms alone": atlas.ordinary_return_level.load(),
            "Cyclones alone": atlas.cyclone_return_level.load(),
            "Both together": atlas.annual_return_level.load(),
        }
        scale = scales.of("annual_return_level", xr.concat(levels.values(), "kind"))
        label = with_units("Return level", results.units)
        sheet = Sheet(
            f"Annual {period:g}-year return level by kind of storm", f"Fitted to {results.sample}."
        )
        panels = [Panel(heading, level, scale, label) for heading, level in levels.items()]
        blank = f"Grey cells in (b): cyclones come less often than once in {period:g} years."
        raw = "" if results.calibration is None else "The levels are raw."
        draw_panels(sheet, results, panels, blank, raw)
        yield wording.period_stem("storm_kinds", period), sheet


def governing(results: Results) -> Sheets:
    if not results.has_cyclones:
        return
    period, fitted = wording.main_period(results), results.fits.status == Status.OK
    count = results.fits.n_cyclones.where(fitted)
    share = 100 * results.atlas.cyclone_share.sel(return_period=period)
    sheet = Sheet("Where cyclones govern", f"Fitted to {results.sample}.")
    panels = [
        Panel(
            "Cyclones fitted", count, scales.of("n_cyclones", count, whole=True), "Monthly maxima"
        ),
        Panel(f"Their share of the {period:g}-year level", share, _SHARES, "Exceedances (%)"),
    ]
    rule = results.fits.n_cyclones.attrs["rule"]
    notes = "They govern where the share is over 50%.", f"A cyclone is {rule}."
    draw_panels(sheet, results, panels, *notes)
    yield "cyclones", sheet


def unexplained(results: Results) -> Sheets:
    marks = results.fits.get("largest_unexplained")
    if marks is None or not (count := int(marks.sum())):
        return
    sheet = Sheet("Largest values that the model cannot explain", f"Fitted to {results.sample}.")
    chance = 100 * results.fits.chance_of_largest
    panel = Panel("Chance of so large a value", chance, _CHANCES, "Chance (%)", marks)
    note = f"Dots: {wording.locations(results, count)} that may have a second kind of storm."
    draw_panels(sheet, results, [panel], note)
    yield "largest_unexplained", sheet

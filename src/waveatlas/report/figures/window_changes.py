"""What `apply` finds over a window of years: the changes in the return level and weather types."""

from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.report.calibration_text import factor_sentence
from waveatlas.report.figures import save_sheets, scales, wording
from waveatlas.report.figures.lattice import draw_lattice, lattice_rects
from waveatlas.report.figures.panels import Panel, draw_panels
from waveatlas.report.figures.sheet import Rect, Sheet, Sheets
from waveatlas.report.results import Places
from waveatlas.report.text import percent, signed, with_units
from waveatlas.sampling.calendars import MONTHS
from waveatlas.variables import APPLIED, provenance

_AGREEMENT = 0.8


def draw_window(applied: xr.Dataset, out: Path) -> None:
    """Write the figures of a result with a window to the folder `out`, as PNG and PDF."""
    save_sheets(window_sheets(applied), out, provenance(applied))


def window_sheets(applied: xr.Dataset) -> Sheets:
    yield from _level_change(applied)
    yield from _frequency_change(applied)


def window_summary(applied: xr.Dataset) -> list[str]:
    """Lines for the terminal."""
    name, lines = _level_name(applied), [_compared(applied)]
    for period in applied.return_period.values:
        change = applied[f"{name}_change"].sel(return_period=period)
        if change.count():
            low, middle, high = (
                signed(value, change.attrs["units"])
                for value in np.nanpercentile(change, [0, 50, 100])
            )
            lines.append(f"{_title(applied, period)}: {middle} (median; {low} to {high}).")
    return [*lines, applied.frequency_change.attrs["comment"]]


def _level_name(applied: xr.Dataset) -> str:
    name = "annual_return_level" if "annual_return_level" in applied else "season_return_level"
    return f"calibrated_{name}" if "calibration_factor" in applied else name


def _season(applied: xr.Dataset) -> str:
    """The calendar months of the window, as "Nov–Jan"."""
    held = {month - 1 for month in np.atleast_1d(applied[_level_name(applied)].attrs["months"])}
    stretches = []
    for first in sorted(month for month in held if (month - 1) % 12 not in held):
        last = next(m % 12 for m in range(first, first + 12) if (m + 1) % 12 not in held)
        stretches.append("–".join(MONTHS[month] for month in dict.fromkeys((first, last))))
    return ", ".join(stretches)


def _title(applied: xr.Dataset, period: float) -> str:
    the = "the calibrated" if "calibration_factor" in applied else "the"
    if season := _season(applied):
        return f"Change in {the} {period:g}-year return level of {season}"
    return f"Change in {the} annual {period:g}-year return level"


def _years(applied: xr.Dataset, key: str) -> str:
    years = applied.attrs[key]
    return "the atlas's climate" if years == "atlas" else "–".join(dict.fromkeys(years.split("-")))


def _compared(applied: xr.Dataset) -> str:
    text = f"{_years(applied, 'window')} against {_years(applied, 'reference_window')}"
    if "frequency_change_by_member" in applied:
        count = int(applied.frequency_change_by_member.isel(row=0, col=0).count())
        text += f", with {count} members taken together"
    if applied.attrs["reference_period"] == "atlas":
        return f"{text}. No bias of the pressure was removed."
    own = _years(applied, "reference_period")
    return f"{text}. Anomalies are from the model's own climate of {own}."


def _level_change(applied: xr.Dataset) -> Sheets:
    name, places = _level_name(applied), Places(applied)
    units = applied[name].attrs["units"]

    def panel(heading: str, field: xr.DataArray) -> Panel:
        variable = APPLIED[str(field.name)]
        scale = (scales.diverging if variable.signed else scales.sequential)(
            field, variable.colours
        )
        return Panel(heading, field, scale, with_units(variable.label, units))

    for period in applied.return_period.values:
        found = applied.sel(return_period=period)
        level, change = found[name], found[f"{name}_change"]
        panels = [panel(f"Level in {_years(applied, 'window')}", level), panel("Change", change)]
        notes = [change.attrs["comment"]]
        if f"{name}_change_spread" in found:
            rising = found[f"{name.removeprefix('calibrated_')}_share_rising"]
            agreeing = rising.where(change > 0, 1 - rising).round(4)
            panels[1] = panels[1]._replace(dotted=(agreeing >= _AGREEMENT) & (change != 0))
            panels.append(panel("Spread between members", found[f"{name}_change_spread"]))
            notes.append(f"Dots: at least {percent(_AGREEMENT)} of the members share its sign.")
        else:
            notes.append("One run cannot tell a change of climate from chance in the weather.")
        if _season(applied):
            notes.append("A season's level is not an annual one: do not design on it.")
        if "calibration_factor" in applied:
            notes.append(factor_sentence(applied))
        sheet = Sheet(wording.of_quantity(_title(applied, period), places), _compared(applied))
        draw_panels(sheet, places, panels, *notes)
        yield wording.period_stem(f"{name}_change", period), sheet


def _frequency_change(applied: xr.Dataset) -> Sheets:
    season = _season(applied)
    title = "Change in the frequency of each weather type"
    sheet = Sheet(f"{title}, {season}" if season else title, _compared(applied))
    shown = {
        "frequency_reference": (f"In {_years(applied, 'reference_window')}", "Frequency (%)"),
        "frequency": (f"In {_years(applied, 'window')}", "Frequency (%)"),
        "frequency_change": ("Change", "Percentage points"),
        "frequency_change_spread": ("Spread between members", "Standard deviation (points)"),
    }
    names = [name for name in shown if name in applied]
    room = Rect(0.35, sheet.top + 0.18, sheet.width - 0.5, 2.9)
    rects = lattice_rects(room, applied.frequency.shape, len(names), 2, (0.6, 1.0))
    both = np.append([applied.frequency, applied.frequency_reference], 0)
    for letter, name, rect in zip("abcd", names, rects, strict=False):
        variable, values = APPLIED[name], 100 * applied[name].values
        if variable.signed:
            scale = scales.diverging(values, variable.colours, steps=14)
        else:
            spanned = np.append(values, 0) if name.endswith("spread") else 100 * both
            scale = scales.sequential(spanned, variable.colours, steps=10)
        heading, label = shown[name]
        draw_lattice(sheet, rect, values, scale, number_format="z.1f")
        sheet.heading(rect, f"({letter}) {heading}")
        sheet.colour_bar(rect, scale, label, gap=0.22)
    sheet.note(wording.NUMBERING_KEY)
    yield "weather_type_frequency_change", sheet

"""What changed between two editions: maps of the level, and the lattice."""

import xarray as xr

from waveatlas.report import change_text
from waveatlas.report.figures import scales, wording
from waveatlas.report.figures.lattice import draw_lattice, lattice_rects
from waveatlas.report.figures.panels import Panel, draw_panel, side_by_side
from waveatlas.report.figures.sheet import Rect, Sheet, Sheets
from waveatlas.report.results import Places, Results
from waveatlas.report.text import percent, with_units
from waveatlas.variables import Status

FIGURE_FILES = ("edition_levels_*yr.p[nd][gf]", "edition_weather_types.p[nd][gf]")


def since_previous(results: Results) -> Sheets:
    if results.changes is not None:
        yield from change_sheets(results.changes)


def change_sheets(changes: xr.Dataset) -> Sheets:
    for period in changes.return_period.values:
        yield (
            wording.period_stem("edition_levels", period),
            _levels(changes.sel(return_period=period)),
        )
    if "previous_weather_type" in changes:
        yield "edition_weather_types", _weather_types(changes.isel(return_period=-1))


def _editions(changes: xr.Dataset) -> str:
    return f"From {changes.attrs['previous_edition']} to {changes.attrs['edition']}."


def _levels(changes: xr.Dataset) -> Sheet:
    names, units = change_text.level_names(changes), changes.record.attrs["units"]
    fields = [changes[f"{name}_change"].load() for name in names]
    scale = scales.of("annual_return_level_change", fields)
    headings = ["Calibrated", "Raw"] if len(names) > 1 else ["Change"]
    panels = [
        Panel(heading, field, scale, with_units("Change", units), changes.new_record)
        for heading, field in zip(headings, fields, strict=True)
    ]
    width = changes[f"{names[0]}_interval_width"].load()
    interval = f"{percent(changes.attrs['confidence'])} interval"
    panels.append(
        Panel(
            f"{interval}, calibrated" if len(names) > 1 else interval,
            width,
            scales.sequential(width, "YlOrBr", steps=14),
            with_units("Width in the new edition", units),
        )
    )

    has_data = changes.record.notnull() | changes.record_previous.notnull()
    lacking = has_data & fields[0].isnull()
    status = xr.where(lacking, Status.TOO_FEW_DATA, xr.where(has_data, Status.OK, Status.LAND))
    places = Places(xr.Dataset({"status": status}, attrs=changes.attrs))
    period = changes.return_period.item()
    title = wording.of_quantity(f"Change in the annual {period:g}-year return level", places)
    sheet = Sheet(title, _editions(changes))
    each_map = side_by_side(sheet, places, [panel.heading for panel in panels])
    for maps, panel in zip(each_map, panels, strict=True):
        draw_panel(maps, places, panel)
    notes = ["Dots: a storm set a new record."] if changes.new_record.any() else []
    if count := int(lacking.sum()):
        notes.append(f"Dark grey: {wording.locations(places, count)} without a result in both.")
    if "calibration_factor" in changes:
        notes.append(change_text.factor_sentence(changes))
    sheet.note(*notes)
    return sheet


def _weather_types(changes: xr.Dataset) -> Sheet:
    sheet = Sheet("Change in the weather types", _editions(changes))
    level = f"monthly {changes.return_period.item():g}-year level"
    units = changes.record.attrs["units"]
    shown = [
        ("probability_change", 100, "(a) Frequency", "Change (percentage points)"),
        (
            "anomaly_regional_mean_change",
            1,
            "(b) Regional mean anomaly",
            with_units(f"Change, for the {level}", units),
        ),
    ]
    room = Rect(0.35, sheet.top + 0.18, sheet.width - 0.5, 3.0)
    rects = lattice_rects(room, changes.probability.shape, 2, 2, (0.6, 0))
    for rect, (name, factor, heading, label) in zip(rects, shown, strict=True):
        values = factor * changes[name].transpose("row", "col").values
        scale = scales.of(name, values, steps=14)
        draw_lattice(sheet, rect, values, scale, number_format="z.2f")
        sheet.heading(rect._replace(width=3.2), heading)
        sheet.colour_bar(rect, scale, label, gap=0.22)
    sheet.note(change_text.lattice_sentence(changes), wording.NUMBERING_KEY)
    return sheet

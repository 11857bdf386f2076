"""The evidence for a calibration: each buoy's paired maxima, and all the factors side by side."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from waveatlas.calibration.evidence_tables import regional_values
from waveatlas.report import calibration_text as words
from waveatlas.report.figures import scales
from waveatlas.report.figures.lettering import shortened
from waveatlas.report.figures.maps import Maps
from waveatlas.report.figures.panels import covers_land, wave_box
from waveatlas.report.figures.pass_evidence import paired_passes
from waveatlas.report.figures.sheet import Rect, Sheet, Sheets
from waveatlas.report.results import Results
from waveatlas.report.style import BLUE, GREY, INK, VERMILION, literal
from waveatlas.report.text import percent, with_units
from waveatlas.variables import Status

_BUOYS_PER_PAGE = 3
_SIDE, _GAP, _LEFT = 1.8, 0.6, 0.5  # inches
_MOST_NAMES = 20


def calibration(results: Results) -> Sheets:
    if results.calibration is not None:
        yield "calibration", _region(results, results.calibration)
        yield from paired_evidence(results.calibration)


def paired_evidence(calibration: xr.Dataset) -> Sheets:
    if "buoy" in calibration.dims:
        yield from _paired_maxima(calibration)
    yield from paired_passes(calibration)


def _paired_maxima(calibration: xr.Dataset) -> Sheets:
    """A row for each buoy: its maxima against the model's, month by month and rank by rank."""
    names = calibration.buoy.values.tolist()
    starts = range(0, len(names), _BUOYS_PER_PAGE)
    for page, first in enumerate(starts, 1):
        sheet = Sheet(
            "Monthly maxima of buoy and model, before and after calibration",
            words.factor_sentence(calibration),
        )
        for name in names[first : first + _BUOYS_PER_PAGE]:
            entries = _draw_buoy(sheet, calibration.sel(buoy=name).dropna("time"))
        sheet.legend(entries)
        sheet.note("Maxima are over the times that both have.", words.height_sentence(calibration))
        yield "calibration_pairs" + (f"_page{page}" if len(starts) > 1 else ""), sheet


def _draw_buoy(sheet: Sheet, buoy: xr.Dataset) -> dict[str, Artist]:
    model, measured = buoy.model_maximum.values, buoy.buoy_maximum.values
    factor = float(buoy.get("applied_factor", buoy.calibration_factor))
    units = buoy.buoy_maximum.attrs["units"]
    raw, after = (buoy.sel(comparison=kind) for kind in ("maxima", "calibrated_maxima"))
    sheet.paragraph(f"{buoy.buoy.item()}: {model.size} months", size=8.5, weight="bold")
    sheet.paragraph(
        f"Bias {float(raw.relative_bias):+z.1%} before and {float(after.relative_bias):+z.1%} "
        f"after; rms error {raw.rms_error:.2f} and {after.rms_error:.2f} {units}; scatter index "
        f"{raw.scatter_index:.2f} and {after.scatter_index:.2f}; correlation "
        f"{raw.correlation:.2f}.".replace("-", "−"),
        size=7.5,
    )
    top = sheet.top + 0.24
    rects = [Rect(_LEFT + column * (_SIDE + _GAP), top, _SIDE, _SIDE) for column in range(3)]
    test = f"exponent {buoy.buoy_height_exponent:.2f}, p = {buoy.buoy_height_p_value:.2g}"
    for rect, heading in zip(rects, ("Scatter", "Quantiles (QQ)", f"Ratio: {test}"), strict=True):
        sheet.heading(rect, heading, size=7.5)
    scatter, quantiles, ratio = map(sheet.axes, rects)

    highest = 1.05 * max(measured.max(), max(factor, 1) * model.max())
    _against_buoy(scatter, measured, model, factor, highest, units)
    entries = _against_buoy(quantiles, np.sort(measured), np.sort(model), factor, highest, units)
    # Against either value alone, its own noise would draw a slope where there is none.
    ratio.scatter(np.sqrt(measured * model), measured / model, s=7, c=INK, lw=0)
    entries["Factor"] = ratio.axhline(factor, color=BLUE, lw=1)
    ratio.axhline(1, color=GREY, lw=0.6)
    ratio.set_xlim(0, highest)
    ratio.set_xlabel(literal(with_units("Geometric mean of the two", units)), size=7)
    ratio.set_ylabel("Buoy / raw model", size=7)
    sheet.top += 0.42
    return entries


def _against_buoy(
    axes: Axes, buoy: np.ndarray, model: np.ndarray, factor: float, highest: float, units: str
) -> dict[str, Artist]:
    axes.set(xlim=(0, highest), ylim=(0, highest))
    axes.set_xlabel(literal(with_units("Buoy", units)), size=7)
    axes.set_ylabel(literal(with_units("Model", units)), size=7)
    axes.locator_params(nbins=6, steps=[1, 2, 5, 10])
    return {
        "Raw": axes.scatter(buoy, model, s=8, facecolor="none", edgecolor=VERMILION, lw=0.6),
        "Calibrated": axes.scatter(buoy, factor * model, s=8, c=BLUE, lw=0),
        "Equality": axes.axline((0, 0), slope=1, color=GREY, lw=0.6),
    }


def _region(results: Results, calibration: xr.Dataset) -> Sheet:
    sheet = Sheet("The measurements and the factor", words.factor_sentence(calibration))
    top = sheet.top + 0.2
    maps = Maps(sheet, Rect(_LEFT, top, 2.7, 3.6), wave_box(results))
    varies = calibration.calibration_factor.ndim > 0
    name = "calibration_factor" if varies else "buoy_distance"
    values = results.atlas[name].where(results.fits.status != Status.LAND)
    scale = scales.of(name, values if varies else np.append(values, 0))
    maps.values(values, scale)
    maps.land(filled=covers_land(results))
    maps.graticule()
    marks: dict[str, Artist] = {}
    if "patch" in calibration.dims:
        maps.mark(calibration.patch_lon.values, calibration.patch_lat.values, s=3, c=INK, lw=0)
        marks["On the map, a patch of passes"] = Line2D([], [], ls="", marker=".", ms=3, c=INK)
    names = calibration.buoy.values.tolist() if "buoy" in calibration.dims else []
    if names:
        lon, lat = calibration.buoy_lon.values, calibration.buoy_lat.values
        maps.mark(lon, lat, s=24, marker="^", facecolor="white", edgecolor="black", lw=0.7)
        if len(names) <= _MOST_NAMES:
            maps.label(lon, lat, names)
    nearest = results.atlas.buoy_distance.attrs.get("nearest", "buoy")
    heading = "The factor" if varies else f"Distance to the nearest {nearest}"
    sheet.heading(maps.rect._replace(width=2.7), f"(a) {heading}")
    sheet.colour_bar(maps.rect, scale, "Factor" if varies else "Distance (km)")

    rect = Rect(4.4, top, 2.65, max(0.16 * (len(names) + 1), min(maps.rect.height, 2.2)))
    sheet.heading(rect, "(b) The factor that each source gives")
    entries = _draw_factors(sheet.axes(rect), calibration, names, results.confidence)
    sheet.legend(entries | marks, columns=1, under=rect._replace(height=rect.height + 0.2))
    sheet.note(words.spread_sentence(calibration), *words.place_notes(results))
    return sheet


def _draw_factors(
    axes: Axes, calibration: xr.Dataset, buoys: list[str], confidence: float
) -> dict[str, Artist]:
    names, own, error = list(buoys), np.empty(0), np.empty(0)
    if buoys:
        used = words.used_factors(calibration)
        own, error = calibration[used].values, calibration[f"{used}_standard_error"].values
    if "altimeter_factor" in calibration:
        names.append("Satellites")
        own = np.append(own, calibration.altimeter_factor)
        errors = calibration.altimeter_factor_standard_error, calibration.altimeter_systematic_error
        error = np.append(error, np.hypot(*errors))
    rows, regional = np.arange(len(names)), regional_values(calibration)
    axes.axvline(1, color=GREY, lw=0.6)
    axes.hlines(rows, own - 2 * error, own + 2 * error, color=INK, lw=0.8)
    varies = calibration.calibration_factor.ndim > 0
    place = "an average" if varies else "any"
    estimate, lower, upper = (float(regional[key]) for key in ("factor", "lower", "upper"))
    entries: dict[str, Artist] = {
        "Mean of the map" if varies else "Regional factor": axes.axvline(estimate, color=BLUE),
        f"{percent(confidence)} interval for {place} place": axes.axvspan(
            lower, upper, color=BLUE, alpha=0.15, lw=0
        ),
        "Its own, ± 2 standard errors": axes.scatter(own, rows, s=14, c=INK, zorder=3),
    }
    if buoys and rows.size > 1:
        predicted = calibration.predicted_factor.values
        entries["Predicted from the others"] = axes.scatter(
            predicted, rows[: len(buoys)] + 0.2, s=18, marker="x", c=VERMILION, zorder=3
        )
    axes.set_yticks(rows, [literal(shortened(name, 0.95, 7)) for name in names])
    axes.set_ylim(rows.size - 0.4, -0.6)
    axes.set_xlabel("Ratio of the measured extremes to the model's", size=7)
    return entries

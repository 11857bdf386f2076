"""The evidence of satellites for a calibration: their passes against the model, by rank."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist

from waveatlas.calibration.pass_factor import TOP_SHARE
from waveatlas.report import calibration_text as words
from waveatlas.report.figures.sheet import Rect, Sheet, Sheets
from waveatlas.report.style import BLUE, GREY, INK, VERMILION, literal
from waveatlas.report.text import with_units

_LEFT, _WIDTH, _HEIGHT, _GAP = 0.55, 2.9, 2.5, 0.7  # inches


def paired_passes(calibration: xr.Dataset) -> Sheets:
    if "altimeter_factor" not in calibration:
        return
    sheet = Sheet("Satellite passes and the model", words.factor_sentence(calibration))
    model, measured = calibration.model_quantile.values, calibration.altimeter_quantile.values
    factor, units = float(calibration.altimeter_factor), calibration.model_quantile.attrs["units"]
    rects = [Rect(_LEFT + i * (_WIDTH + _GAP), sheet.top + 0.24, _WIDTH, _HEIGHT) for i in range(2)]
    sheet.heading(rects[0], "(a) Quantiles (QQ)")
    sheet.heading(rects[1], "(b) Their ratio")
    quantiles, ratio = map(sheet.axes, rects)

    highest = 1.05 * max(measured.max(), max(factor, 1) * model.max())
    quantiles.set(xlim=(0, highest), ylim=(0, highest))
    quantiles.set_xlabel(literal(with_units("Passes", units)), size=7)
    quantiles.set_ylabel(literal(with_units("Model", units)), size=7)
    entries: dict[str, Artist] = {
        "Raw": quantiles.scatter(measured, model, s=9, fc="none", ec=VERMILION, lw=0.6),
        "With the passes' factor": quantiles.scatter(measured, factor * model, s=9, c=BLUE, lw=0),
        "Equality": quantiles.axline((0, 0), slope=1, color=GREY, lw=0.6),
    }

    ratio.scatter(measured, measured / model, s=9, c=INK, lw=0)
    ratio.axhline(1, color=GREY, lw=0.6)
    top = np.interp(1 - TOP_SHARE, calibration.pass_probability.values, measured)
    (entries[f"Factor of the top {TOP_SHARE:.0%}"],) = ratio.plot(
        [top, highest], [factor, factor], color=BLUE, lw=1
    )
    ratio.set_xlim(0, highest)
    ratio.set_xlabel(literal(with_units("Passes", units)), size=7)
    ratio.set_ylabel("Passes / raw model", size=7)
    sheet.top += 0.42
    sheet.legend(entries)
    sheet.note("The quantiles are of all places together.", *words.pass_sentences(calibration))
    yield "calibration_passes", sheet

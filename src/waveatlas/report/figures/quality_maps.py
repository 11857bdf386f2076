"""Maps of how far the fits can be believed: status, skill and fit quality."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from waveatlas.report import style
from waveatlas.report.figures import scales, wording
from waveatlas.report.figures.panels import Panel, draw_panel, draw_panels, side_by_side
from waveatlas.report.figures.sheet import Sheet, Sheets
from waveatlas.report.results import Results
from waveatlas.report.text import sentence_case
from waveatlas.variables import OUTCOMES, Status

_P_VALUES = scales.Scale(
    np.array([0, 0.01, 0.05, 0.1, 0.5, 1]),
    ListedColormap(["#8c2d04", "#ec7014", "#fee391", "#d1e5f0", "#92c5de"]),
)
_LARGE_GRID = 10_000


def status(results: Results) -> Sheets:
    fits = results.fits
    peaks = "n_peaks" in fits
    count = fits["n_peaks" if peaks else "n_maxima"].where(fits.status != Status.LAND)
    shape = fits.coefficient.sel(term="shape").where(fits.status == Status.OK)
    sheet = Sheet("Outcome of the fits", f"Fitted to {results.sample}.")
    places = side_by_side(sheet, results, ["Status", "Sample size", "Mean shape"])

    maps = next(places)
    classes = ListedColormap([outcome.colour for outcome in OUTCOMES.values()])
    maps.values(fits.status, scales.Scale(np.arange(len(Status) + 1) - 0.5, classes))
    if fits.status.size > _LARGE_GRID:  # a lone flagged cell would be lost in a pixel
        row, column = np.nonzero(results.flagged.values)
        colours = classes(fits.status.values[row, column])
        lon, lat = fits.lon.values[column], fits.lat.values[row]
        maps.mark(lon, lat, c=colours, s=2, marker="s", lw=0, rasterized=True)
    counts = np.bincount(fits.status.values.ravel().astype(int), minlength=len(Status))
    entries = {
        f"{sentence_case(outcome.label)}: {counts[status]:,}": Patch(
            facecolor=outcome.colour, edgecolor=style.GREY, lw=0.4
        )
        for status, outcome in OUTCOMES.items()
        if counts[status]
    }
    sheet.legend(entries, columns=1, under=maps.rect)

    maps, scale = next(places), scales.of(str(count.name), count, whole=True)
    maps.values(count, scale)
    sheet.colour_bar(maps.rect, scale, "Storm peaks" if peaks else "Monthly maxima")

    scale = scales.diverging(shape, "PuOr_r", steps=12)
    draw_panel(next(places), results, Panel("", shape, scale, "Shape (positive: heavy tail)"))
    sheet.note(wording.flagged_note(results))
    yield "status", sheet


def skill(results: Results) -> Sheets:
    atlas = results.atlas
    if "crps_skill" not in atlas:
        return
    scores = {"quantile_skill": "Quantile score at 0.9", "crps_skill": "CRPS"}
    scale = scales.of("crps_skill", [100 * atlas[name].values for name in scores])
    sheet = Sheet(
        "Skill out of sample",
        "Gain of the full model over the seasonal-only model in predicting monthly maxima, "
        "cross-validated in blocks of years with the whole fit repeated in each.",
    )
    panels = [
        Panel(
            heading,
            100 * atlas[name],
            scale,
            "Skill (%)",
            dotted=abs(atlas[name]) > 2 * atlas[f"{name}_standard_error"],
        )
        for name, heading in scores.items()
    ]
    draw_panels(sheet, results, panels, "Dots: more than two standard errors from zero.")
    yield "skill", sheet


def fit_quality(results: Results) -> Sheets:
    atlas = results.atlas
    excess = atlas.exceedances_observed - atlas.exceedances_expected
    tested, rejected = int(atlas.fit_p_value.count()), int((atlas.fit_p_value < 0.05).sum())
    sheet = Sheet(
        "Quality of the fits",
        f"The Anderson–Darling test of the residuals rejects the model at the 5% level at "
        f"{rejected:,} of {wording.locations(results, tested)}.",
    )
    panels = [
        Panel("Goodness of fit", atlas.fit_p_value, _P_VALUES, "Anderson–Darling p-value"),
        Panel(
            "Serial dependence",
            atlas.lag1_correlation,
            scales.of("lag1_correlation", atlas.lag1_correlation, steps=12),
            wording.key(atlas.lag1_correlation),
            dotted=atlas.lag1_p_value < 0.05,
        ),
        Panel(
            "10-year exceedances",
            excess,
            scales.diverging(excess, "RdBu_r", steps=12),
            "Observed less expected",
        ),
    ]
    draw_panels(
        sheet,
        results,
        panels,
        "Dots: correlation significant at 5%. Exceedances are of the annual level.",
    )
    yield "fit_quality", sheet

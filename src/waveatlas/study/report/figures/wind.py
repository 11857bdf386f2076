"""Figures of the companion wind: Calderón-Vega et al. (2020), figures 2 to 7."""

from statistics import NormalDist

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from waveatlas.report.style import BLUE, GREY, INK, VERMILION, new_figure
from waveatlas.sampling.calendars import MONTHS
from waveatlas.study.findings import Findings
from waveatlas.study.report.figures.marks import DOTS, YearAxis, legend_below, percent, quantity
from waveatlas.study.report.figures.seasons import seasonal_curve

_COLOURS = {"linear": BLUE, "power": VERMILION}


def seasons(findings: Findings) -> Figure:
    assert findings.companion is not None
    figure = new_figure(height=3.0)
    ax, axis = figure.subplots(), YearAxis(findings)
    seasonal_curve(ax, axis, findings, findings.companion.fitted, "wind_through_the_year")
    design = findings.at_design_period("wind_design")
    label = "by regression on the wave level"
    ax.plot(axis.of_months(design["month"]), design["wind"], "D", color=VERMILION, label=label)
    ax.set(
        title="Wind at the time of each monthly maximum", ylabel=quantity(findings.companion.record)
    )
    legend_below(ax)
    return figure


def regressions(findings: Findings) -> Figure:
    """Both forms in each month, with the intervals of the chosen one, or else of the line."""
    companion, curves = findings.companion, findings.tables["wind_curves"]
    assert companion is not None
    figure = new_figure(height=6.4)
    design, sample = findings.tables["wind_design"], companion.fitted.sample
    for month, ax in enumerate(figure.subplots(3, 4, sharey=True).flat):
        own, levels = sample.instants.month == month, design[design["month"] == MONTHS[month]]
        chosen = levels["form"].iloc[0]
        ax.set_title(f"{MONTHS[month]}: {chosen}")
        ax.plot(companion.height[own], sample.value[own], color=GREY, **DOTS | {"markersize": 3})
        ax.plot(levels["height"], levels["wind_gev"], "s", color=INK)
        for form, curve in curves[curves["month"] == MONTHS[month]].groupby("form"):
            height, colour = curve["height"], _COLOURS[form]
            ax.plot(height, curve["wind"], color=colour)
            if form == (chosen if chosen in _COLOURS else "linear"):
                mean = curve["mean_lower"], curve["mean_upper"]
                ax.fill_between(height, *mean, color=colour, alpha=0.15, linewidth=0)
                ax.plot(height, curve.filter(like="future"), "--", color=colour, linewidth=0.7)
                ax.plot(height, curve.filter(like="simplified"), ":", color=colour, linewidth=0.9)
    ax.set_ylim(0, 1.25 * np.nanmax([*sample.value, *design["wind_gev"]]))
    figure.supxlabel(f"{quantity(findings.record)}, monthly maximum")
    figure.supylabel(quantity(companion.record))
    periods = ", ".join(f"{period:g}" for period in findings.options.return_periods)
    keys = {form: Line2D([], [], color=colour) for form, colour in _COLOURS.items()} | {
        f"{percent(findings)} for the mean": Line2D([], [], color=GREY, alpha=0.3, linewidth=6),
        "for a future wind": Line2D([], [], color=INK, linestyle="--", linewidth=0.7),
        "simplified": Line2D([], [], color=INK, linestyle=":", linewidth=0.9),
        f"both GEVs at {periods} years": Line2D([], [], color=INK, marker="s", linestyle=""),
    }
    figure.legend(keys.values(), keys, loc="outside upper right", ncols=3)
    return figure


def residuals(findings: Findings) -> Figure:
    """Residuals over their RMSE, against the fitted wind and on normal probability paper."""
    companion = findings.companion
    assert companion is not None
    figure = new_figure(height=6.8)
    upper, lower = figure.subfigures(2, squeeze=False)[:, 0]
    by_wind = upper.subplots(2, 6, sharey=True).ravel()
    by_rank = lower.subplots(2, 6, sharex=True, sharey=True).ravel()
    for (month, form), regression in companion.regressions.items():
        residual = regression.residuals / (regression.rmse or 1)
        wind = np.exp(regression.fitted_values) if form == "power" else regression.fitted_values
        position = np.arange(1, len(wind) + 1) / (len(wind) + 1)
        normal = [NormalDist().inv_cdf(probability) for probability in position]
        style = DOTS | {"color": _COLOURS[form], "markersize": 2.5, "alpha": 0.8}
        by_wind[month].plot(wind, residual, **style)
        by_rank[month].plot(normal, np.sort(residual), **style)
    for name, scatter, paper in zip(MONTHS, by_wind, by_rank, strict=True):
        scatter.axhline(0, color=INK, linewidth=0.5)
        paper.axline((0, 0), slope=1, color=INK, linewidth=0.5)
        scatter.set_title(name)
        paper.set_title(name)
    upper.supxlabel(f"{quantity(companion.record)}, fitted")
    lower.supxlabel("Normal quantile")
    for part in (upper, lower):
        part.supylabel("Residual / RMSE")
    keys = [Line2D([], [], color=colour, marker="o", linestyle="") for colour in _COLOURS.values()]
    figure.legend(keys, ["linear", "power, in logarithms"], loc="outside lower center", ncols=2)
    return figure

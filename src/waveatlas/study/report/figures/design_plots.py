"""Figures of the design conditions: the wave rose, levels by sector, and period on height."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from waveatlas.report.design_dataset import ALL, YEAR
from waveatlas.report.design_words import leading, sector_label
from waveatlas.report.style import BLUE, GREY, INK, LIGHT_GREY, VERMILION, literal, new_figure
from waveatlas.report.text import sentence_case
from waveatlas.sources.directions import CONVENTION
from waveatlas.study.findings import Findings
from waveatlas.study.report.figures.marks import DOTS, legend_below, percent, quantity, units

_POINTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_TABLE = "design_conditions"


def wave_rose(findings: Findings) -> Figure:
    table = findings.tables["wave_rose"].pivot_table("share_of_time", "direction", "height_from")
    figure, ax = _compass("Share of the time")
    angle, lows = np.radians(table.index), list(table.columns)
    names = [f"{low:g} to {high:g}" for low, high in pairwise(lows)]
    colours = colormaps["YlGnBu"](np.linspace(0.15, 1, len(lows)))
    inner = np.zeros(len(table))
    for low, name, colour in zip(lows, [*names, f"{lows[-1]:g} or more"], colours, strict=True):
        width = 0.92 * 2 * np.pi / len(table)
        ax.bar(angle, table[low], width, inner, color=colour, label=name)
        inner = inner + table[low].to_numpy()
    ax.set_rlim(0, 1.05 * inner.max())
    ax.yaxis.set_major_formatter(PercentFormatter(1, 0))
    ax.set_rlabel_position(table.index[inner.argmax()] + 180 + 22.5)
    figure.legend(loc="outside lower center", ncols=4, title=quantity(findings.record))
    return figure


def sector_levels(findings: Findings) -> Figure:
    period, conditions = findings.options.design_period, findings.at_design_period(_TABLE)
    height = leading(conditions)["height"]
    year = conditions[conditions["season"] == YEAR].set_index("sector")
    sectors = findings.tables["sectors"].set_index("sector")
    kind = "calibrated " if height != "height" else ""
    title = f"{kind}{period:g}-year level{units(findings.record)}"
    figure, ax = _compass(literal(sentence_case(title)))
    angle, width = np.radians(sectors["direction"]), np.radians(sectors["width"])
    own, top = year.loc[sectors.index], np.nanmax(year[[height, f"{height}_upper"]])

    label = f"each sector, with {percent(findings)} interval"
    ax.bar(angle, own[height].fillna(0), width, color=BLUE, alpha=0.35, edgecolor="w", label=label)
    if (borrowed := (sectors["note"] != "") & own[height].notna()).any():
        hatched: dict[str, Any] = {"fill": False, "hatch": "////", "edgecolor": "w", "linewidth": 0}
        ax.bar(angle[borrowed], own[height][borrowed], width[borrowed], **hatched)
        ax.bar(
            0, 0, color="#a6cee4", hatch="////", edgecolor="w", label="a cautious value, borrowed"
        )
    ax.vlines(angle, own[f"{height}_lower"], own[f"{height}_upper"], color=BLUE, linewidth=1)
    circle = np.linspace(0, 2 * np.pi, 181)
    ax.plot(circle, np.full(181, year.loc[ALL, height]), "--", color=INK, label="all directions")
    if "equal_risk" in findings.tables:
        equal = findings.at_design_period("equal_risk")[height].to_numpy()
        arcs = angle.to_numpy()[:, None] + np.outer(width, np.linspace(-0.5, 0.5, 60))
        lines = ax.plot(arcs.T, np.tile(equal, (60, 1)), color=VERMILION)
        lines[0].set_label(f"equal risk, {period:g} years together")
        top = np.nanmax([top, *equal])
    storms = findings.tables["design_storms"].query("sector != @ALL")
    label = "storm peaks" + (", not calibrated" if kind else "")
    ax.plot(np.radians(storms["direction"]), storms["height"], color=GREY, label=label, **DOTS)
    if (none := own[height].isna()).any():
        ax.bar(angle[none], 1.05 * top, width[none], color="#efefef", zorder=0, label="no level")
    ax.set_rlim(0, 1.05 * top)
    ax.set_rlabel_position(sectors.loc[own[height].fillna(0).idxmax(), "direction"] + 180)
    legend_below(ax, 2)
    return figure


def periods(findings: Findings) -> Figure:
    """A panel for all directions, and one for each sector that has a period."""
    curves = findings.tables["period_curves"].groupby("sector", sort=False)
    columns = min(len(curves), 4)
    rows = -(-len(curves) // columns)
    figure = new_figure(height=3.4 if len(curves) == 1 else 0.9 + 1.7 * rows)
    axes = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for ax, (sector, curve) in zip(axes, curves, strict=False):
        _period_panel(ax, findings, str(sector), curve)
    for index in range(len(curves), len(axes)):
        axes[index].remove()
        axes[index - columns].tick_params(labelbottom=True)
    figure.supxlabel(f"{quantity(findings.record)}, at the storm's peak")
    figure.supylabel(_period_label(findings))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=5)
    return figure


def contours(findings: Findings) -> Figure:
    """Over the storms' peaks, and how much of the time the sea spends at each height and period."""
    table, scatter = findings.tables["contours"], findings.tables["scatter"]
    figure, shown = new_figure(height=4.4), leading(table)
    ax = figure.subplots()
    shares = 100 * scatter.pivot_table("share_of_time", "height_from", "period_from")
    edges = (
        [*shares.columns, scatter["period_to"].max()],
        [*shares.index, scatter["height_to"].max()],
    )
    greys = ListedColormap(colormaps["Greys"](np.linspace(0.06, 0.45, 64)))
    mesh = ax.pcolormesh(*edges, shares.where(shares > 0), cmap=greys, norm="log")
    raw = "raw " if findings.factor else ""
    figure.colorbar(
        mesh, label=f"Share of the time in the {raw}record (%)", format="{x:g}", aspect=40
    )
    storms = findings.tables["design_storms"].query("sector == @ALL")
    ax.plot(storms["period"], storms["height"], color=INK, label=f"{raw}storm peaks", **DOTS)
    each = table.groupby("return_period")
    colours = colormaps["plasma"](np.linspace(0.05, 0.8, len(each)))
    for (period, contour), colour in zip(each, colours, strict=True):
        line = contour[shown["period"]], contour[shown["height"]]
        ax.plot(*line, color=colour, marker="D", markevery=[0], label=f"{period:g} years")
    kind = "Calibrated contours" if findings.factor else "Contours"
    ax.set_title(f"{kind} of storm peaks; a diamond is the design height with its median period")
    ax.set(ylabel=quantity(findings.record), xlabel=_period_label(findings), ylim=(0, None))
    legend_below(ax, 5)
    return figure


def _period_label(findings: Findings) -> str:
    assert findings.design is not None
    return f"{sentence_case(findings.design.states.period_kind.long_name)} (s)"


def _period_panel(ax: Axes, findings: Findings, sector: str, curve: pd.DataFrame) -> None:
    storms, conditions = findings.tables["design_storms"], findings.tables[_TABLE]
    storms = storms[storms["sector"] == sector]
    design = conditions[(conditions["sector"] == sector) & (conditions["season"] == YEAR)]
    shown, height = leading(design), curve["height"]
    labels = ("raw storms", "calibrated") if findings.factor else ("storms", "design")
    ax.plot(storms["height"], storms["period"], color=GREY, label=labels[0], **DOTS)
    ax.plot(height, curve["period"], color=BLUE, label="median")
    bounds, label = (curve["period_lower"], curve["period_upper"]), f"{percent(findings)} of storms"
    ax.fill_between(height, *bounds, color=BLUE, alpha=0.15, linewidth=0, label=label)
    ax.plot(height, curve["shortest_period"], ":", color=INK, label="steepest possible")
    ax.plot(design[shown["height"]], design[shown["period"]], "D", color=VERMILION, label=labels[1])
    ax.set_title("All directions" if sector == ALL else f"From {sector_label(sector)}")


def _compass(title: str) -> tuple[Figure, PolarAxes]:
    figure = new_figure(5.2, 5.6)
    ax = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    assert isinstance(ax, PolarAxes)
    ax.set_thetagrids(range(0, 360, 45), _POINTS)
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.spines["polar"].set_color(LIGHT_GREY)
    ax.set_title(f"{title}\nby direction: {CONVENTION}", loc="center", pad=26)
    return figure, ax

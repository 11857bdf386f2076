"""Figures of the record, its return levels, and how far they can be moved."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

from waveatlas.extremes.sample import Sample
from waveatlas.report.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    LIGHT_GREY,
    ORANGE,
    PAGE_WIDTH,
    PURPLE,
    VERMILION,
    literal,
    new_figure,
)
from waveatlas.sampling.calendars import MONTHS, season_of, years_of
from waveatlas.study.findings import Findings
from waveatlas.study.report.figures.marks import DOTS, band, legend_below, percent, quantity, units


def record(findings: Findings) -> Figure:
    """The series, the events fitted, and the storms whose weight is reported."""
    figure = new_figure(height=2.8)
    ax, series, sample = figure.subplots(), findings.record, findings.sample
    if not series.holds_block_maxima:
        daily = pd.Series(series.value, series.time).resample("D").max()
        years = _years(daily.index.to_numpy())
        ax.plot(years, daily, color=LIGHT_GREY, linewidth=0.3, label="daily maxima")
    _events(ax, sample, BLUE, f"{findings.specification.kind} fitted")
    if sample.is_cyclone is not None and (struck := sample.is_cyclone).any():
        marks = _years(sample.event_time[struck]), sample.value[struck]
        ax.plot(*marks, "^", color=ORANGE, markersize=3.5, label="of which cyclones")
    if sample.threshold is not None:
        label = literal(f"threshold, {series.amount(sample.threshold)}")
        ax.axhline(sample.threshold, color=INK, linewidth=0.6, linestyle="--", label=label)
    singles = (case for case in findings.cases if len(case.storms) == 1)
    for case, marker in zip(singles, cycle("osD^v<>p"), strict=False):
        storm = case.storms[0]
        label = literal(f"{storm.name} (not fitted)" if case.adds else storm.name)
        ring: dict[str, Any] = {"markersize": 6, "fillstyle": "none", "color": VERMILION}
        ax.plot(_years(np.array([storm.time])), storm.value, marker, label=label, **ring)
    ax.set(ylabel=quantity(series), xmargin=0.01)
    ax.locator_params(axis="x", integer=True)
    legend_below(ax, columns=5)
    return figure


def return_levels(findings: Findings) -> Figure:
    """Menéndez et al. (2009), figure 9, with the record's own annual rates for a check."""
    fitted, options, sample = findings.fitted, findings.options, findings.sample
    curves = dict(list(findings.tables["return_level_curves"].groupby("stretch")))
    annual = curves["year"]
    periods = annual["return_period"].to_numpy()
    figure = new_figure(PAGE_WIDTH * (0.6 if fitted.is_annual else 1), 3.4)
    axes = figure.subplots(1, 1 if fitted.is_annual else 2, sharey=True, squeeze=False)[0]
    model = f"model in {findings.year}" if fitted.has("trend") else "model"
    if findings.factor:
        label = f"calibrated (× {findings.factor.estimate:.3f}), with {percent(findings)} band"
        calibrated = findings.tables["calibrated_return_level_curves"].query("stretch == 'year'")
        band(axes[0], periods, calibrated, label, PURPLE)
        model = f"raw {model}"
    band(axes[0], periods, annual, f"{model}, with {percent(findings)} band")
    if options.interval != options.quick_interval:
        asked = findings.tables["return_levels"].query("stretch == 'year'")
        bounds = asked["return_period"], asked["lower"], asked["upper"]
        axes[0].vlines(*bounds, color=VERMILION, label=f"{options.interval} intervals")

    if "shrinkage_levels" in findings.tables:
        shrunk = findings.tables["shrinkage_levels"]
        marks = shrunk["return_period"], shrunk["estimate"]
        axes[0].plot(*marks, "D", color=GREEN, markersize=3, label="by shrinkage")

    rank = np.arange(1, len(sample.value) + 1)
    observed = (
        (fitted.years + 1) / rank
        if fitted.is_annual
        else -1 / np.expm1(-rank / (fitted.years + 0.5))
    )
    shown = observed >= periods[0]
    highest = np.sort(sample.value)[::-1]
    label = "raw record" if findings.factor else "observed"
    axes[0].plot(observed[shown], highest[shown], "o", color=INK, markersize=2.5, label=label)
    axes[0].set(
        title="Annual level", xlabel="Return period (years)", ylabel=quantity(findings.record)
    )
    axes[0].legend(loc="upper left")

    if not fitted.is_annual:
        for month, name in enumerate(MONTHS):
            curve = curves[name]["estimate"]
            season, place = divmod((month + 1) % 12, 3)
            line, colour = ("--", "-", ":")[place], (BLUE, GREEN, ORANGE, VERMILION)[season]
            axes[1].plot(periods, curve, line, color=colour, linewidth=0.9, label=name)
        axes[1].plot(periods, annual["estimate"], color=INK, linewidth=1.5, label="year")
        title = "Raw monthly levels" if findings.factor else "Monthly levels"
        axes[1].set(title=title, xlabel="Return period (Januaries, Februaries, ...)")
        axes[1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
    for ax in axes:
        _period_axis(ax, periods)
    return figure


def storm_kinds(findings: Findings) -> Figure:
    """Each kind's own annual level, and that of both together."""
    figure = new_figure(PAGE_WIDTH * 0.7, 3.4)
    ax, curves = figure.subplots(), findings.tables["storm_kind_curves"].groupby("storms")
    count = int(findings.tables["sample"]["is_cyclone"].sum())
    for kind, label, colour in (
        ("ordinary", "ordinary storms alone", BLUE),
        ("cyclones", f"cyclones alone ({count} fitted)", ORANGE),
    ):
        rows = curves.get_group(kind)
        band(ax, rows["return_period"], rows, f"{label}, {percent(findings)} band", colour)
    both = curves.get_group("both")
    ax.plot(both["return_period"], both["estimate"], "--", color=INK, label="both together")
    ax.set(title="Annual level by kind of storm", xlabel="Return period (years)")
    ax.set_ylabel(quantity(findings.record))
    ax.legend(loc="upper left")
    _period_axis(ax, both["return_period"].to_numpy())
    return figure


def comparison(findings: Findings) -> Figure:
    """The design level by other analyses, and without single storms or years."""
    analyses = findings.at_design_period("comparison")
    cases = findings.at_design_period("sensitivity")
    figure = new_figure(height=1.5 + 0.22 * (len(analyses) + len(cases)))
    heights = [len(analyses), len(cases)]
    upper, lower = figure.subplots(2, sharex=True, height_ratios=heights)
    _intervals_by_row(upper, analyses, "analysis")
    _intervals_by_row(lower, cases, "case")
    upper.set_title("By other analyses")
    lower.set_title("On other data")
    if "selection" in findings.tables:
        rows, label = range(len(cases)), "terms selected anew"
        lower.plot(cases["reselected"], rows, "x", color=VERMILION, markersize=5, label=label)
        lower.set_title("On other data, with the same terms")
        legend_below(lower)
    period = findings.options.design_period
    lower.set_xlabel(
        literal(f"Annual {period:g}-year level{units(findings.record)}")
        + f", with {percent(findings)} interval"
    )
    return figure


def through_time(findings: Findings) -> Figure:
    """Méndez et al. (2006), figure 8: the quantile month by month, and the trend."""
    figure = new_figure(height=3.2)
    ax, period = figure.subplots(), findings.options.design_period
    history = findings.at_design_period("through_time")
    step, what = "MS", "instantaneous" if findings.specification.block == "year" else "month's"
    if findings.fitted.is_annual:
        step, what = "YS", "year's"
    history = history.set_index("time").asfreq(step)  # a gap breaks the line
    band(ax, history["year"], history, f"{what} {period:g}-year level, {percent(findings)} band")
    ax.lines[-1].set_linewidth(0.6)
    if "annual_by_year" in findings.tables:
        annual = findings.at_design_period("annual_by_year")
        label = f"annual {period:g}-year level, trend alone"
        band(ax, annual["year"] + 0.5, annual, label, VERMILION)
    _events(ax, findings.sample, INK, findings.specification.kind)
    ax.set(ylabel=quantity(findings.record), xmargin=0.01)
    ax.locator_params(axis="x", integer=True)
    legend_below(ax)
    return figure


def _events(ax: Axes, sample: Sample, colour: str, label: str) -> None:
    ax.plot(_years(sample.event_time), sample.value, color=colour, label=label, **DOTS)


def _period_axis(ax: Axes, periods: np.ndarray) -> None:
    ax.set(xscale="log", xlim=periods[[0, -1]])
    ticks = np.outer(10.0 ** np.arange(8), [1, 2, 5] if periods[-1] <= 2000 else [1]).ravel()
    ax.set_xticks(ticks[(periods[0] <= ticks) & (ticks <= periods[-1] + 1e-6)])
    ax.xaxis.set_major_formatter(ScalarFormatter())
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.grid()


def _intervals_by_row(ax: Axes, table: pd.DataFrame, key: str) -> None:
    rows = np.arange(len(table))
    ax.axvline(table["estimate"].iloc[0], color=GREY, linewidth=0.6, linestyle="--")
    ax.hlines(rows, table["lower"], table["upper"], color=BLUE)
    ax.plot(table["estimate"], rows, "o", color=BLUE, markersize=4)
    for row, status in enumerate(table["status"]):
        if status != "ok":
            note = f"no level: {status.replace('_', ' ')}"
            ax.text(
                0.01, row, note, transform=ax.get_yaxis_transform(), va="center", color=GREY, size=7
            )
    ax.set_yticks(rows, [literal(name) for name in table[key]])
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.grid(axis="x")


def _years(time: np.ndarray) -> np.ndarray:
    return years_of(time) + season_of(time)

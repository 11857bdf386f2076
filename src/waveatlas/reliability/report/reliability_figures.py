"""The figures of a reliability result."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator
from scipy.special import ndtr

from waveatlas.reliability.assess_reliability import Reliability
from waveatlas.reliability.estimate import Estimate
from waveatlas.reliability.methods.error_study import ErrorStudy
from waveatlas.reliability.methods.sweep import Sweep
from waveatlas.reliability.report.reliability_text import LABELS, power_law_text
from waveatlas.reliability.waves.exposure import Exposure
from waveatlas.report import style
from waveatlas.report.text import percent
from waveatlas.sampling.calendars import MONTHS

_NAMES = ("sensitivity", "sweep", "error_study", "wave_climate", "weather_types")
_BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.5}


@style.styled()
def draw_figures(result: Reliability, folder: Path) -> None:
    """Write the figures that this result has, and remove any that an earlier one left."""
    figures, climate = {}, result.wave_climate
    interval = f"{percent(result.confidence)} interval"
    if result.form.sensitivity or result.regression.sensitivity:
        figures["sensitivity"] = _sensitivity(result)
    if result.sweep:
        figures["sweep"] = _sweep(result.sweep, interval)
    if result.error_study and result.error_study.errors:
        figures["error_study"] = _error_study(result.error_study)
    if climate and climate.year.status == "ok":
        figures["wave_climate"] = _wave_climate(climate, interval)
        if climate.by_weather_type:
            figures["weather_types"] = _weather_types(climate, interval)

    for name in _NAMES:
        if name in figures:
            title = [result.name, climate.source["name"] if climate else None]
            figures[name].suptitle(style.literal(" at ".join(filter(None, title))))
            style.save_figure(figures[name], folder / name, climate.source if climate else {})
        else:
            for suffix in ("png", "pdf"):
                (folder / f"{name}.{suffix}").unlink(missing_ok=True)


def _sensitivity(result: Reliability) -> Figure:
    found = {
        LABELS[method]: sensitivity
        for method in ("form", "regression")
        if (sensitivity := getattr(result, method).sensitivity)
    }
    names = list(next(iter(found.values())))
    figure = style.new_figure(5, 1.4 + 0.3 * len(names))
    axes = figure.subplots()
    for index, (label, sensitivity) in enumerate(found.items()):
        rows = np.arange(len(names)) + 0.36 * (index - (len(found) - 1) / 2)
        axes.barh(rows, list(sensitivity.values()), height=0.34, label=label)
    axes.set_yticks(range(len(names)), [style.literal(name) for name in names])
    axes.axvline(0, color=style.INK, linewidth=0.6)
    axes.set(xlim=(-1, 1), xlabel="Sensitivity (negative resists, positive loads)")
    axes.invert_yaxis()
    axes.legend(**_BELOW, ncols=2)
    return figure


def _sweep(sweep: Sweep, interval: str) -> Figure:
    figure = style.new_figure(5, 3.4)
    axes = figure.subplots()
    for (method, estimates), colour in zip(sweep.estimates.items(), style.PALETTE, strict=False):
        betas = np.array([estimate.beta for estimate in estimates], float)
        bounds = np.array([e.beta_interval or (np.nan, np.nan) for e in estimates])
        label = LABELS[method] + (f" with {interval}" if np.isfinite(bounds).any() else "")
        axes.fill_between(sweep.values, *bounds.T, color=colour, alpha=0.2, linewidth=0)
        if (required := sweep.required.get(method)) and required.value is not None:
            axes.axvline(required.value, color=colour, linestyle=":", linewidth=0.9)
            label += f": meets the target at {required.value:.4g}"
        axes.plot(sweep.values, betas, "o-", color=colour, label=label)
    if sweep.target_beta is not None:
        label = f"Target: β = {sweep.target_beta:.3g}, probability {ndtr(-sweep.target_beta):.2g}"
        axes.axhline(sweep.target_beta, color=style.GREY, linestyle="--", label=label)
    axes.set(xlabel=style.literal(sweep.parameter), ylabel="Reliability index β")
    axes.grid()

    limits = axes.get_ylim()
    ticks = [beta for beta in axes.get_yticks() if limits[0] <= beta <= limits[1]]
    right = axes.secondary_yaxis("right")
    right.set_yticks(ticks, [f"{ndtr(-beta):.2g}" for beta in ticks])
    right.set_ylabel("Failure probability")
    axes.legend(**_BELOW)
    return figure


def _error_study(study: ErrorStudy) -> Figure:
    figure = style.new_figure(height=3)
    panels = zip(figure.subplots(1, 2, sharey=True), ("mean", "std"), strict=True)
    for axes, statistic in panels:
        for (method, laws), colour in zip(study.power_laws.items(), style.PALETTE, strict=False):
            rows = [row for row in study.errors if row.method == method]
            sizes = np.array([row.samples for row in rows])
            errors = np.array([getattr(row, statistic) for row in rows], float)
            label = f"{LABELS[method]}: {power_law_text(laws[statistic])}"
            axes.plot(sizes, errors, "o", color=colour, label=label)
            if law := laws[statistic]:
                span = np.geomspace(*sizes[np.isfinite(errors)][[0, -1]])
                axes.plot(span, law.coefficient * span**law.exponent + law.floor, color=colour)
        axes.set(xlabel="Samples, n", title="Mean" if statistic == "mean" else "Standard deviation")
        if any(row.mean for row in study.errors):
            axes.set(xscale="log", yscale="log")
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter("")
        axes.grid()
        axes.legend(loc="lower left")
    figure.axes[0].set_ylabel(f"Error in β over {study.runs} runs (%)")
    return figure


def _probabilities(estimates: Sequence[Estimate]) -> np.ndarray:
    """Rows of probability, lower and upper bound; NaN where unknown."""
    rows = [
        (e.failure_probability, *(e.failure_probability_interval or (None, None)))
        for e in estimates
    ]
    return np.array(rows, float).T


def _dots(axes: Axes, positions: Sequence[int], estimates: Sequence[Estimate]) -> None:
    """Probabilities on a log scale, with their intervals."""
    probability, lower, upper = _probabilities(estimates)
    floor = np.nanmin(np.append(probability, 1)) / 30
    axes.vlines(positions, np.maximum(lower, floor), upper, color=style.SKY)
    axes.plot(positions, probability, "o", color=style.BLUE)
    axes.set(yscale="log", ylabel="Failure probability")
    axes.set_ylim(bottom=max(floor, axes.get_ylim()[0]))
    axes.grid(axis="y")


def _wave_climate(exposure: Exposure, interval: str) -> Figure:
    figure = style.new_figure(height=2.9)
    widths = {"fragility": 1.0}
    widths |= {"monthly": 1.5} if exposure.by_month else {}
    widths |= {"service": 1.0} if exposure.by_service_year else {}
    panels = figure.subplot_mosaic([list(widths)], width_ratios=list(widths.values()))
    fragility = panels["fragility"]

    heights, chance = (np.array(column) for column in exposure.fragility.values())
    reached = heights[np.argmax(chance >= 0.995 * chance.max())]
    fragility.plot(heights, chance)
    fragility.set(xlim=(0, min(1.2 * reached, heights[-1])), ylim=(0, None))
    fragility.set(title="In one sea state", ylabel="Failure probability")
    fragility.set_xlabel("Significant wave height (m)")

    if axes := panels.get("monthly"):
        _dots(axes, range(12), exposure.by_month)
        axes.set_xticks(range(12), [month[0] for month in MONTHS])
        axes.set(title=f"In each month, with {interval}", ylabel="")

    if axes := panels.get("service"):
        probability, lower, upper = _probabilities(exposure.by_service_year)
        years = np.arange(1, probability.size + 1)
        axes.fill_between(years, lower, upper, color=style.SKY, alpha=0.35, linewidth=0)
        axes.plot(years, probability, "-o", markevery=[-1])
        axes.set(title="Over the design life", xlabel="Years in service", ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=6))
    return figure


def _weather_types(exposure: Exposure, interval: str) -> Figure:
    figure = style.new_figure(height=2.9)
    axes = figure.subplots()
    types = [estimate.details["weather_type"] for estimate in exposure.by_weather_type]
    _dots(axes, types, exposure.by_weather_type)
    axes.set(title=f"In a month of each weather type, with {interval}", xlabel="Weather type")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=16))
    return figure

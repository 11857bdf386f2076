"""Figures of the extremes through the year."""

from statistics import NormalDist

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from waveatlas.extremes.terms import MID_MONTHS, PARAMETERS
from waveatlas.report.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    LIGHT_GREY,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    literal,
    new_figure,
)
from waveatlas.sampling.calendars import season_of
from waveatlas.study.findings import Findings
from waveatlas.study.report.figures.marks import (
    DOTS,
    YearAxis,
    band,
    bars,
    legend_below,
    percent,
    quantity,
    units,
)
from waveatlas.study.site_fit import SiteFit

_CASE_COLOURS = (ORANGE, GREEN, PURPLE, SKY, VERMILION)


def box_plots(findings: Findings) -> Figure:
    """Menéndez et al. (2009), figure 1."""
    figure = new_figure(height=2.8)
    ax, axis, sample = figure.subplots(), YearAxis(findings), findings.sample
    ax.boxplot(
        [sample.value[sample.instants.month == month] for month in range(12)],
        positions=axis.at(MID_MONTHS),
        widths=0.55,
        manage_ticks=False,
        patch_artist=True,
        boxprops={"facecolor": LIGHT_GREY, "linewidth": 0.6},
        medianprops={"color": BLUE, "linewidth": 1.4},
        whiskerprops={"linewidth": 0.6},
        capprops={"linewidth": 0.6},
        flierprops={"marker": "+", "markersize": 4, "markeredgewidth": 0.6},
    )
    axis.label(ax)
    ax.set(title="Monthly maxima", ylabel=quantity(findings.record))
    return figure


def seasonal_levels(findings: Findings) -> Figure:
    """Menéndez et al. (2009), figures 7 and 8; and that curve on other data."""
    figure = new_figure(height=3.6)
    axis, has_cases = YearAxis(findings), "sensitivity_through_the_year" in findings.tables
    axes = figure.subplots(1, 2 if has_cases else 1, sharey=True, squeeze=False)[0]
    seasonal_curve(axes[0], axis, findings, findings.fitted, "through_the_year")
    if "month_by_month" in findings.tables:
        alone = findings.at_design_period("month_by_month")
        bottom, top = axes[0].get_ylim()
        bars(axes[0], axis.of_months(alone["month"]), alone, VERMILION, "each month fitted alone")
        axes[0].set_ylim(bottom, max(top, min(1.05 * alone["upper"].max(), 2 * top - bottom)))
    axes[0].set_ylabel(quantity(findings.record))

    if has_cases:
        x, days = axis.days(findings.at_design_period("through_the_year"))
        axes[1].plot(x, days["estimate"], color=BLUE, linewidth=1.6, label="as fitted")
        cases = findings.tables["sensitivity_through_the_year"].groupby("case", sort=False)
        for index, (case, table) in enumerate(cases):
            x, days = axis.days(table)
            line, colour = divmod(index, len(_CASE_COLOURS))
            style = {"color": _CASE_COLOURS[colour], "linestyle": ("--", ":", "-.")[line % 3]}
            axes[1].plot(x, days["estimate"], label=literal(case), **style)
        axes[1].set_title("On other data, with the same terms")
        axis.label(axes[1])
    for ax in axes:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.08), ncols=2)
    return figure


def seasonal_curve(
    ax: Axes, axis: YearAxis, findings: Findings, fitted: SiteFit, table: str
) -> None:
    """The design period's quantile and the location in an average year, over the events."""
    sample, period = fitted.sample, findings.options.design_period
    x, days = axis.days(findings.at_design_period(table))
    ax.plot(
        axis.at(season_of(sample.event_time)), sample.value, color=GREY, label="observed", **DOTS
    )
    band(ax, x, days, f"{period:g}-year level, {percent(findings)} band")
    location = days["location"].where(fitted.describes(days["location"]))
    ax.plot(x, location, color=INK, linewidth=0.8, label="location")
    peaks = fitted.specification.block == "year"
    ax.set_title(
        "Annual maximum, if each day's climate held all year" if peaks else "Monthly maximum"
    )
    axis.label(ax)


def parameters(findings: Findings) -> Figure:
    """Menéndez et al. (2009), figure 4: the model's parameters, and each month's own."""
    figure = new_figure(height=2.6)
    axes, axis = figure.subplots(1, 3), YearAxis(findings)
    x, days = axis.days(findings.at_design_period("through_the_year"))
    months = findings.at_design_period("month_by_month")
    z = NormalDist().inv_cdf(0.5 + findings.options.confidence / 2)
    model = "model of the ordinary storms" if findings.fitted.has_cyclones else "model"
    for ax, name in zip(axes, PARAMETERS, strict=True):
        value, half = months[name], z * months[f"{name}_error"]
        alone = months.assign(estimate=value, lower=value - half, upper=value + half)
        label = f"each month alone, if its shape is within the bound ({percent(findings)} interval)"
        bars(ax, axis.of_months(months["month"]), alone, VERMILION, label)
        ax.plot(x, days[name], color=BLUE, label=model)
        unit = "" if name == "shape" else units(findings.record)
        ax.set_title(literal(name.capitalize() + unit))
        axis.label(ax, letters=1)
    axes[2].axhline(0, color=GREY, linewidth=0.5, zorder=0)
    legend_below(axes[0])
    return figure


def event_rate(findings: Findings) -> Figure:
    """Méndez et al. (2006), figure 5."""
    figure = new_figure(height=2.8)
    ax, axis, rates = figure.subplots(), YearAxis(findings), findings.tables["event_rate"]
    months = axis.of_months(rates["month"])
    ax.bar(months, rates["observed_rate"], 0.9, color=LIGHT_GREY, label="observed")
    x, days = axis.days(findings.at_design_period("through_the_year"))
    year = findings.year if findings.fitted.has("trend") else "an average year"
    ax.plot(x, days["storms_per_year"], color=BLUE, label=f"model, in {year}")
    ax.plot(
        months, rates["model_rate"], "o", color=VERMILION, label="model, over the days observed"
    )
    ax.set(title="Rate of storms over the threshold", ylabel="Storms per year")
    axis.label(ax)
    legend_below(ax)
    return figure

"""Figures that check a model and its threshold."""

import numpy as np
from matplotlib.figure import Figure

from waveatlas.report.style import BLUE, GREY, INK, PAGE_WIDTH, VERMILION, literal, new_figure
from waveatlas.study.findings import Findings
from waveatlas.study.report.figures.marks import DOTS, band, percent, units
from waveatlas.study.tables.thresholds import pareto_l_kurtosis

_STATISTICS = {"gumbel": "Gumbel residuals", "z": "Z, times between storms", "w": "W, excesses"}


def diagnostics(findings: Findings) -> Figure:
    """Probability and quantile plots: Menéndez et al. (2009), figure 6; Méndez et al. (2006), 4."""
    from scipy.special import betaincinv

    plots = findings.tables["residuals"].groupby("statistic", sort=False)
    figure = new_figure(0.85 * PAGE_WIDTH, 0.3 + 2.8 * len(plots))
    rows = figure.subplots(len(plots), 2, squeeze=False)
    tail = (1 - findings.options.confidence) / 2
    for (left, right), (name, plot) in zip(rows, plots, strict=True):
        # The i-th smallest of n uniform values has a beta distribution.
        rank = np.arange(1, len(plot) + 1)
        envelope = betaincinv(rank, rank[::-1], [[tail], [1 - tail]])
        quantiles = -np.log(-np.log(envelope)) if name == "gumbel" else -np.log1p(-envelope)
        panels = (
            (left, plot["empirical_probability"], plot["model_probability"], envelope),
            (right, plot["expected_residual"], plot["residual"], quantiles),
        )
        for ax, x, y, bounds in panels:
            label = f"{percent(findings)} pointwise range"
            ax.fill_between(x, *bounds, color=GREY, alpha=0.18, linewidth=0, label=label)
            ax.plot(x, x, color=INK, linewidth=0.6)
            ax.plot(x, y, color=BLUE, **DOTS | {"markersize": 2.5})
        title = _STATISTICS[name]
        left.set(title=f"{title}: PP", xlabel="Empirical probability", ylabel="Model probability")
        right.set(title=f"{title}: QQ", xlabel="Expected", ylabel="Observed")
    rows[0, 0].legend(loc="upper left")
    return figure


def thresholds(findings: Findings) -> Figure:
    """Méndez et al. (2006), figures 1 and 2."""
    table, chosen = findings.tables["thresholds"], findings.sample.threshold
    unit = literal(units(findings.record))
    figure = new_figure(height=5.0)
    (excess, moments), (shape, scale) = figure.subplots(2, 2)
    panels = (
        (excess, "mean_excess", f"Mean excess{unit}"),
        (shape, "shape", "Pareto shape"),
        (scale, "modified_scale", f"Modified Pareto scale{unit}"),
    )
    for ax, name, title in panels:
        bounds = {name: "estimate", f"{name}_lower": "lower", f"{name}_upper": "upper"}
        band(ax, table["threshold"], table.rename(columns=bounds), f"with {percent(findings)} band")
        ax.axvline(chosen, color=VERMILION, linewidth=0.8, linestyle="--", label="threshold chosen")
        ax.set(title=title, xlabel=f"Threshold{unit}")
    excess.legend()

    skewness, kurtosis = table["l_skewness"], table["l_kurtosis"]
    curve = np.linspace(skewness.min() - 0.05, skewness.max() + 0.05)
    moments.plot(curve, pareto_l_kurtosis(curve), color=INK, linewidth=0.8, label="Pareto")
    points = moments.scatter(skewness, kurtosis, 12, table["threshold"], cmap="viridis", zorder=2)
    own = table["threshold"] == chosen
    ring = {"markersize": 7, "fillstyle": "none", "color": VERMILION}
    moments.plot(skewness[own], kurtosis[own], "o", label="threshold chosen", **ring)
    moments.set(title="L-moments of the excesses", xlabel="L-skewness", ylabel="L-kurtosis")
    moments.legend()
    figure.colorbar(points, ax=moments, label=f"Threshold{unit}", pad=0.01)
    return figure

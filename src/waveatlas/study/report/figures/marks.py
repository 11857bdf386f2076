"""Marks and axes that several of a study's figures use."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from waveatlas.report.style import BLUE, GREY, literal
from waveatlas.report.text import sentence_case
from waveatlas.sampling.calendars import MONTHS, season_of
from waveatlas.study.data.site_record import Record
from waveatlas.study.findings import Findings

DOTS: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 2, "markeredgewidth": 0}


def quantity(record: Record) -> str:
    """An axis label for the record's values."""
    return literal(sentence_case(record.long_name) + units(record))


def units(record: Record) -> str:
    return f" ({record.units.replace('m s-1', 'm/s')})" if record.units else ""


def percent(findings: Findings) -> str:
    return f"{100 * findings.options.confidence:g}%"


def band(ax: Axes, x: ArrayLike, table: pd.DataFrame, label: str, colour: str = BLUE) -> None:
    """A table's `estimate` as a line, between `lower` and `upper`."""
    ax.fill_between(x, table["lower"], table["upper"], color=colour, alpha=0.18, linewidth=0)
    ax.plot(x, table["estimate"], color=colour, label=label)


def bars(ax: Axes, x: ArrayLike, table: pd.DataFrame, colour: str, label: str = "") -> None:
    """A table's `estimate` as points, with bars from `lower` to `upper`."""
    ax.vlines(x, table["lower"], table["upper"], color=colour, linewidth=0.8)
    ax.plot(x, table["estimate"], "o", color=colour, label=label)


def legend_below(ax: Axes, columns: int = 4) -> None:
    assert ax.figure is not None
    ax.figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=columns)


class YearAxis:
    """An axis of twelve months, starting in July if that keeps the storm season whole."""

    def __init__(self, findings: Findings) -> None:
        sample = findings.sample
        strongest = np.argsort(sample.value)[-len(sample.value) // 4 :]
        angle = 2 * np.pi * season_of(sample.event_time[strongest])
        self.first = 6 if np.cos(angle).mean() > 0 else 0

    def at(self, season: ArrayLike) -> np.ndarray:
        """The position, in months, of fractions of the year."""
        return (12 * np.asarray(season, float) - self.first) % 12

    def of_months(self, names: ArrayLike) -> np.ndarray:
        return self.at([(MONTHS.index(name) + 0.5) / 12 for name in np.asarray(names)])

    def days(self, table: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
        """The positions of a table's `day`, and its rows, in the axis's order."""
        x = self.at((table["day"] - 0.5) / 365)
        return np.sort(x), table.iloc[np.argsort(x)]

    def label(self, ax: Axes, letters: int = 3) -> None:
        ax.set_xlim(0, 12)
        ax.set_xticks(
            np.arange(12) + 0.5, [name[:letters] for name in np.roll(MONTHS, -self.first)]
        )
        ax.set_xticks(np.arange(13), minor=True)
        ax.tick_params(axis="x", which="major", length=0, pad=4)
        ax.tick_params(axis="x", which="minor", length=2.5, color=GREY)

"""The highest single wave and crest of a return period, summed over storms.

A long storm a little below the design height often brings a higher wave than the design sea state
does. So the record's largest storms are scaled to every peak that the study's model allows, and
the chance of a wave is summed through each (Tromans and Vanderschuren 1995).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from waveatlas.extremes.distribution import period_of_rate, rate_of_period
from waveatlas.extremes.fit import Level, as_columns
from waveatlas.report.design_dataset import YEAR
from waveatlas.study.data.sea_states import ZERO_CROSSING, SeaStates
from waveatlas.study.data.site_record import DAY
from waveatlas.study.design.conditions import Design
from waveatlas.study.design.steepness import GRAVITY, shortest_period
from waveatlas.study.site_fit import SiteFit

ASSUMED_STEEPNESS = 1 / 35  # of a storm sea by its peak period, where no period is given

_STORMS = 30  # the largest, whose histories stand for all
_HALF_STORM = 2 * DAY
_LEAST_SHARE = 0.7  # of the peak; a lower sea holds under a thousandth of a storm's highest waves
_LONGEST_GAP = 3 * 3600  # seconds on each side that a report may stand for
_MOST_STORMS_A_YEAR, _RAREST, _STEP = 24, 1e-3, 0.25  # of the sum, in the logarithm of the rate
_MOST_URSELL = 1.0  # beyond Forristall's simulations, where the waves break

# Each period of a JONSWAP spectrum with a peak enhancement of 3.3, over its peak period.
_ZERO_CROSSING, _FIRST_MOMENT, _ENERGY = 0.777, 0.834, 0.903
_HIGHEST_WAVE = 0.9  # likewise, the period of a sea's highest wave


class _Seas(NamedTuple):
    """`(peak, report)`: each report of the storms, with its storm scaled to each peak."""

    height: np.ndarray
    peak_period: np.ndarray
    depth: float


Weibull = Callable[[_Seas], tuple[np.ndarray, np.ndarray | float]]  # its scale in metres, and shape


def wave_law(seas: _Seas) -> tuple[np.ndarray, float]:
    """Forristall (1978): P(H > h) = exp(-2.263 (h / Hm0) ** 2.126)."""
    return seas.height * 2.263 ** (-1 / 2.126), 2.126


def crest_law(seas: _Seas) -> tuple[np.ndarray, np.ndarray]:
    """Forristall (2000), for directionally spread seas."""
    period = _FIRST_MOMENT * seas.peak_period
    steepness = 2 * np.pi * seas.height / (GRAVITY * period**2)
    ursell = seas.height / (wavenumber(period, seas.depth) ** 2 * seas.depth**3)
    ursell = np.minimum(ursell, _MOST_URSELL)
    scale = 0.3536 + 0.2568 * steepness + 0.0800 * ursell
    return seas.height * scale, 2 - 1.7912 * steepness - 0.5302 * ursell + 0.284 * ursell**2


LAWS: dict[str, Weibull] = {"maximum_wave_height": wave_law, "crest_height": crest_law}


def wavenumber(period: np.ndarray, depth: np.ndarray | float) -> np.ndarray:
    """Of linear waves, by the explicit form of Guo (2002), which is within 0.8%."""
    deep = (2 * np.pi / period) ** 2 / GRAVITY
    return deep / (-np.expm1(-((deep * depth) ** 1.25))) ** 0.4


def breaking_height(period: np.ndarray, depth: np.ndarray | float) -> np.ndarray:
    """The lower of Miche's limit and that of a solitary wave, on a flat bed."""
    k = wavenumber(period, depth)
    return np.minimum(0.142 * 2 * np.pi / k * np.tanh(k * depth), 0.78 * depth)


class _Histories(NamedTuple):
    """The reports of the largest storms, one storm after another."""

    share: np.ndarray  # of its storm's peak
    seconds: np.ndarray  # that it stands for
    starts: np.ndarray  # of each storm

    @classmethod
    def of(cls, states: SeaStates, peaks: np.ndarray) -> "_Histories":
        time, value = states.record.time, states.record.value
        halves = np.diff(time) / np.timedelta64(2, "s")
        gaps = np.minimum(halves, max(_LONGEST_GAP, np.median(halves)))
        seconds = np.append(gaps[0], gaps) + np.append(gaps, gaps[-1])
        shares, durations = [], []
        for peak in peaks[np.argsort(-value[peaks], kind="stable")[:_STORMS]]:
            storm = slice(*np.searchsorted(time, time[peak] + _HALF_STORM * np.array([-1, 1])))
            share = np.minimum(value[storm] / value[peak], 1)
            shares.append(share[share >= _LEAST_SHARE])
            durations.append(seconds[storm][share >= _LEAST_SHARE])
        starts = np.cumsum([0, *map(len, shares[:-1])])
        return cls(np.concatenate(shares), np.concatenate(durations), starts)


@dataclass(frozen=True)
class IndividualWaves:
    """`fitted` gives the storms' peaks, and `design` their periods and any calibration."""

    design: Design
    fitted: SiteFit

    @property
    def depth(self) -> float:
        return self.design.options.depth or np.inf

    def table(self) -> pd.DataFrame:
        """A bound is the same sum over the storms, each at that bound of its peak."""
        periods, factor = self.design.options.return_periods, self.design.factor
        rarest = _RAREST * rate_of_period(max(periods))
        rates = np.exp(np.arange(np.log(_MOST_STORMS_A_YEAR), np.log(rarest), -_STEP))
        peaks = {"": self.fitted.curve(period_of_rate(rates).tolist())}
        if factor:
            peaks["calibrated_"] = Level(*factor.apply(*peaks[""]))
        histories = _Histories.of(self.design.states, self.design.parts[YEAR, None].storms.peaks)
        table = {"return_period": periods}
        for prefix, curves in peaks.items():
            for name, law in LAWS.items():
                levels = (self._levels(law, curve, rates * _STEP, histories) for curve in curves)
                table |= as_columns(prefix + name, Level(*levels))
        return pd.DataFrame(table)

    def _levels(
        self, law: Weibull, peaks: np.ndarray, storms_a_year: np.ndarray, histories: _Histories
    ) -> list[float]:
        """For each return period, where storms with these `peaks` come so often."""
        periods = self.design.options.return_periods
        if np.isnan(peaks).any():
            return [np.nan] * len(periods)
        height = np.maximum(peaks, 1e-3)[:, None] * histories.share
        seas = _Seas(height, self.peak_period(height), self.depth)
        waves = histories.seconds / (_ZERO_CROSSING * seas.peak_period)
        scale, shape = law(seas)

        def excess(level: float, target: float) -> float:
            expected = waves * np.exp(-((level / scale) ** shape))
            chance = -np.expm1(-np.add.reduceat(expected, histories.starts, axis=1))
            return float(np.log(storms_a_year @ chance.mean(axis=1) + 1e-300) - np.log(target))

        ends = 0.1 * height.min(), 5 * height.max()
        return [brentq(excess, *ends, (rate_of_period(one),), rtol=1e-9) for one in periods]

    def peak_period(self, height: np.ndarray) -> np.ndarray:
        """The median for storms of that height."""
        states, law = self.design.states, self.design.law("period")
        if law is None:
            return np.sqrt(2 * np.pi * height / (GRAVITY * ASSUMED_STEEPNESS))
        period = np.maximum(law.predict(height), shortest_period(states, height))
        if states.period_kind is ZERO_CROSSING:
            return period / _ZERO_CROSSING
        return period / _ENERGY if states.period_kind.name == "mean_period" else period

    def assumptions(self, table: pd.DataFrame) -> Iterator[str]:
        yield (
            "Heights are taken as the spectral Hm0. If they are the mean of the highest third, "
            "single waves are about 5% higher than given."
        )
        if self.design.law("period") is None:
            yield (
                f"No period is known, so storm seas are taken to have a steepness of "
                f"1/{1 / ASSUMED_STEEPNESS:g} by their peak period."
            )
        elif self.design.states.period_kind.name == "period":
            yield "The period that was given is taken as the peak period."
        if np.isfinite(self.depth):
            yield f"The water is {self.depth:g} m deep, and crests are above its still level."
            return
        wave, period = self._highest(table)
        depths = np.arange(1.0, 500)
        enough = depths[breaking_height(period[-1], depths) >= wave[-1]]
        breaks = (
            f" The highest would break in less than about {enough[0]:g} m." if enough.size else ""
        )
        yield (
            "No depth was given, so the water is taken as deep. In less than a quarter of a "
            f"wavelength, about {GRAVITY * period[-1] ** 2 / (8 * np.pi):.0f} m, crests are "
            f"higher.{breaks}"
        )

    def cautions(self, table: pd.DataFrame) -> Iterator[str]:
        if np.isinf(self.depth):
            yield "Individual waves are those of deep water, as no depth was given."
        wave, period = self._highest(table)
        limit = breaking_height(period, self.depth)
        if (broken := np.flatnonzero(wave > limit)).size:
            first = broken[0]
            where = f"in {self.depth:g} m of water" if np.isfinite(self.depth) else "at that period"
            yield (
                f"Breaking would limit the highest wave: that of {table['return_period'][first]:g} "
                f"years is {wave[first]:.1f} m, and {where} a wave breaks at about "
                f"{limit[first]:.1f} m. The values are not reduced for that, and their crests are "
                "unreliable. Design for a breaking wave, at the highest water level."
            )

    def _highest(self, table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """The leading highest wave of each return period, and its own period."""
        factor = self.design.factor
        height = self.fitted.curve(self.design.options.return_periods).estimate
        period = _HIGHEST_WAVE * self.peak_period(factor.scale(height) if factor else height)
        return table[f"{'calibrated_' if factor else ''}maximum_wave_height"].to_numpy(), period

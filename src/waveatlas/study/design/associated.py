"""The period and the wind that come with a design height, by regression on the storms' peaks."""

import numpy as np

from waveatlas.extremes.fit import Level
from waveatlas.study.data.sea_states import SeaStates, Storms
from waveatlas.study.design.regression import Regression

GRAVITY = 9.81
FEWEST_STORMS = 15
# The customary limits for short seas. Longer seas are never as steep.
_STEEPEST_BY_PEAK_PERIOD, _STEEPEST_BY_MEAN_PERIOD = 1 / 15, 1 / 10


def storm_law(states: SeaStates, values: np.ndarray | None, storms: Storms) -> Regression | None:
    """A power law in the height. Calm seas, whose long swell would flatten it, play no part."""
    if values is None:
        return None
    known = storms.peaks[np.isfinite(values[storms.peaks])]
    if len(known) < FEWEST_STORMS:
        return None
    return Regression.fit("power", states.record.value[known], values[known])


def why_no_law(name: str, values: np.ndarray | None, storms: Storms) -> str:
    assert values is not None
    known = values[storms.peaks][np.isfinite(values[storms.peaks])]
    if len(known) >= FEWEST_STORMS and np.ptp(known) == 0:
        return f"the {name} is constant at {known[0]:g}"
    return f"too few storms have a {name}"


def with_height(law: Regression | None, height: float, confidence: float) -> Level:
    """The median of storms of that height, and the range of a single one."""
    if law is None:
        return Level(np.nan, np.nan, np.nan)
    return Level(float(law.predict(height)), *map(float, law.band(height, "future", confidence)))


def steepest(states: SeaStates) -> float:
    is_peak = states.period_kind.name == "peak_period"
    return _STEEPEST_BY_PEAK_PERIOD if is_peak else _STEEPEST_BY_MEAN_PERIOD


def shortest_period(states: SeaStates, height: float) -> float:
    """That of the steepest sea of this height in deep water; zero if it is no height in metres."""
    if states.record.units not in ("m", "") or not height > 0:
        return 0.0
    return float(np.sqrt(2 * np.pi * height / (GRAVITY * steepest(states))))

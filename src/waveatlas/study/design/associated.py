"""The period and the wind that come with a design height, by regression on the storms' peaks."""

import numpy as np

from waveatlas.extremes.fit import Level
from waveatlas.study.data.sea_states import SeaStates, Storms
from waveatlas.study.design.regression import Regression
from waveatlas.study.design.steepness import shortest_period

FEWEST_STORMS = 15
TOO_STEEP = "too steep to exist"
# Storm peaks span too few metres to fix the exponent: 34 coasts give -0.4 to 0.6, about 0.25.
_EXPONENT_PRIORS = {"period": (0.3, 0.15)}


def storm_laws(states: SeaStates, storms: Storms) -> dict[str, Regression | None]:
    """Power laws in the height. Calm seas, whose long swell would flatten them, play no part."""
    laws: dict[str, Regression | None] = {}
    for name, values in states.companions.items():
        known = storms.peaks[np.isfinite(values[storms.peaks])]
        pairs = states.record.value[known], values[known]
        is_enough = len(known) >= FEWEST_STORMS
        laws[name] = (
            Regression.fit("power", *pairs, _EXPONENT_PRIORS.get(name)) if is_enough else None
        )
    return laws


def why_no_law(name: str, values: np.ndarray, storms: Storms) -> str:
    known = values[storms.peaks][np.isfinite(values[storms.peaks])]
    if len(known) >= FEWEST_STORMS and np.ptp(known) == 0:
        return f"the {name} is constant at {known[0]:g}"
    return f"too few storms have a {name}"


def with_height(law: Regression | None, height: float, confidence: float) -> Level:
    """The median of storms of that height, and the range of a single one."""
    if law is None:
        return Level(np.nan, np.nan, np.nan)
    return Level(float(law.predict(height)), *map(float, law.band(height, "future", confidence)))


def possible_period(
    states: SeaStates, law: Regression | None, height: float, confidence: float
) -> tuple[Level, str]:
    """The same for the period, kept within the limit of steepness, with a note where that acts."""
    period, shortest = with_height(law, height, confidence), float(shortest_period(states, height))
    note = ""
    if period.estimate < shortest:
        note = f"{TOO_STEEP} at the storms' {period.estimate:.1f} s, so the period is raised"
    return Level(*map(float, np.maximum(period, shortest))), note

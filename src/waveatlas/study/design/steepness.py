"""The steepest sea that can exist, 2π Hs / (g T²), after DNV-RP-C205."""

import numpy as np
from numpy.typing import ArrayLike

from waveatlas.study.data.sea_states import SeaStates

GRAVITY = 9.81

# Two periods and the limit at each. It is linear between them, and constant beyond.
_BY_PEAK_PERIOD = (8, 15), (1 / 15, 1 / 25)
_BY_ZERO_CROSSING_PERIOD = (6, 12), (1 / 10, 1 / 15)  # any other mean period is longer


def shortest_period(states: SeaStates, height: ArrayLike) -> np.ndarray:
    """That of the steepest sea of this height in deep water; zero unless it is a wave height."""
    height = np.maximum(height, 0)
    if not states.record.is_wave_height:
        return 0 * height
    is_peak = states.period is None or states.period_kind.name == "peak_period"
    periods, limits = _BY_PEAK_PERIOD if is_peak else _BY_ZERO_CROSSING_PERIOD
    between = np.linspace(*periods, 200)
    steepness = np.interp(between, periods, limits)
    limit = np.interp(height, steepness * GRAVITY * between**2 / (2 * np.pi), steepness)
    return np.sqrt(2 * np.pi * height / (GRAVITY * limit))

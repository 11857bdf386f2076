"""Height against period: how often each pair occurs, and the contour of each return period."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from waveatlas.extremes.distribution import period_of_rate, rate_of_period
from waveatlas.report.design_dataset import YEAR
from waveatlas.study.data.sea_states import SeaStates
from waveatlas.study.design.conditions import Design
from waveatlas.study.design.steepness import shortest_period
from waveatlas.study.site_fit import SiteFit

_STEPS = 36  # from the top of a contour to its foot
_MOST_CLASSES = 16  # of a scatter table, along each side


def contour_table(design: Design, fitted: SiteFit) -> pd.DataFrame | None:
    """Inverse FORM (Winterstein et al. 1993) on storm peaks; None without a law of the period.

    A storm's height follows the study's model and its period the law of the design conditions, so
    a contour's top is the design height with its median period. Each contour is closed.
    """
    if (law := design.law("period")) is None:
        return None
    storms_a_year = len(design.parts[YEAR, None].storms.peaks) / fitted.years
    if fitted.sample.threshold is not None:  # below which the model says nothing
        storms_a_year = min(storms_a_year, float(fitted.rate(fitted.sample.threshold)))
    angle = np.linspace(0, 2 * np.pi, 2 * _STEPS + 1)
    contours = []
    for period in design.options.return_periods:
        radius = -ndtri(rate_of_period(period) / storms_a_year)
        if not radius > 0:  # most storms pass the level
            continue
        rates = storms_a_year * ndtr(-radius * np.cos(angle[1 : _STEPS + 1]))
        down = fitted.curve([period, *period_of_rate(rates)]).estimate
        heights = {"": np.array([*down, *down[-2::-1]])}
        if design.factor:
            heights["calibrated_"] = design.factor.scale(heights[""])
        contour = {"return_period": period, "angle": np.degrees(angle)}
        for prefix, height in heights.items():
            free = law.at_scores(height, radius * np.sin(angle))
            contour[f"{prefix}height"] = height
            contour[f"{prefix}period"] = np.maximum(free, shortest_period(design.states, height))
        contours.append(pd.DataFrame(contour))
    return pd.concat(contours, ignore_index=True) if contours else None


def scatter_table(states: SeaStates) -> pd.DataFrame:
    """The share of the time in each class of height and period, of the record as it is."""
    assert states.period is not None
    known = np.isfinite(states.period)
    height, period = states.record.value[known], states.period[known]
    shares, heights, periods = np.histogram2d(
        height, period, [_edges(height), _edges(period)], weights=states.durations(known)
    )
    row, column = np.indices(shares.shape).reshape(2, -1)
    classes = {"height_from": heights[row], "height_to": heights[row + 1]}
    classes |= {"period_from": periods[column], "period_to": periods[column + 1]}
    return pd.DataFrame(classes).assign(share_of_time=shares.ravel() / shares.sum())


def _edges(values: np.ndarray) -> np.ndarray:
    steps = np.outer(10.0 ** np.arange(-3, 9), (1, 2, 5)).ravel()
    step = steps[np.searchsorted(steps, np.ptp(values) / _MOST_CLASSES)]
    return np.round(step * np.arange(values.min() // step, values.max() // step + 2), 6)

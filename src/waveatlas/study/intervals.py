"""Intervals on a study's return levels: delta method, profile likelihood or bootstrap."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from waveatlas.extremes import bootstrap
from waveatlas.extremes.model import Estimate, Model
from waveatlas.study.fitted import Fitted
from waveatlas.study.options import Options


class Level(NamedTuple):
    """A return level or period with its interval. NaN stands for what the model cannot give."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Intervals:
    """Return levels with the kind of interval that the options name."""

    fitted: Fitted
    options: Options

    def level(self, period: float, months: Sequence[int]) -> Level:
        fitted, confidence = self.fitted, self.options.confidence
        estimate = fitted.level(period, months)
        bounds: Sequence[float | np.ndarray] = estimate.interval(confidence)

        def level_of(model: Model) -> Estimate:
            return fitted.climate.level(model, period, months)

        if np.isfinite(estimate.value) and self.options.interval == "profile":
            from waveatlas.extremes.profile import profile_interval

            bounds = profile_interval(fitted.sample, fitted.fit, level_of, confidence)
        elif np.isfinite(estimate.value) and self.options.interval == "bootstrap":
            bounds = bootstrap.interval(estimate, level_of(self.replicates), confidence)
        return Level(float(estimate.value), float(bounds[0]), float(bounds[1]))

    @cached_property
    def replicates(self) -> Model:
        """Records drawn from the fit, each put through the same selection; NaN where it failed."""
        fitted, options = self.fitted, self.options
        return bootstrap.refit_replicates(
            fitted.sample, fitted.model, fitted.specification, options.replicates, options.seed
        )

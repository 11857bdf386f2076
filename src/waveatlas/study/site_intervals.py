"""Intervals on a study's return levels: the quick ones, profile likelihood or bootstrap."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from waveatlas.extremes import bootstrap
from waveatlas.extremes.model import DeltaEstimate, Model
from waveatlas.study.options import StudyOptions
from waveatlas.study.site_fit import Fitted


class Level(NamedTuple):
    """A return level or period with its interval. NaN stands for what the model cannot give."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Intervals:
    """Return levels with the kind of interval that the options name."""

    fitted: Fitted
    options: StudyOptions

    def level(self, period: float, months: Sequence[int]) -> Level:
        fitted, confidence = self.fitted, self.options.confidence
        estimate = fitted.level(period, months)
        bounds: Sequence[float | np.ndarray] = estimate.interval(confidence)

        def level_of(model: Model) -> DeltaEstimate:
            return fitted.climate.level(model, period, months)

        if np.isfinite(estimate.value) and self.options.interval == "profile":
            from waveatlas.extremes.profile import profile_interval

            bounds = profile_interval(fitted.sample, fitted.fit, level_of, confidence)
        elif np.isfinite(estimate.value) and self.options.interval == "bootstrap":
            bounds = bootstrap.bounds_of(
                level_of, fitted.model, self._source.model, self.replicates, confidence
            )
        return Level(float(estimate.value), float(bounds[0]), float(bounds[1]))

    @cached_property
    def replicates(self) -> Model:
        """The fits of records drawn from the model; NaN where one failed."""
        source, options = self._source, self.options
        return bootstrap.refit_replicates(
            source.sample, source.model, source.specification, options.replicates, options.seed
        )

    @cached_property
    def _source(self) -> Fitted:
        """Records drawn from a search's model would take a dropped shape as truly zero."""
        fitted = self.fitted
        return fitted.refit(method="shrinkage") if fitted.specification.searches else fitted

"""Intervals on a study's return levels: delta method, profile likelihood or bootstrap."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from waveatlas.extremes import bootstrap
from waveatlas.extremes.fitting import fit_samples
from waveatlas.extremes.kernel.problem import Samples
from waveatlas.extremes.model import Model
from waveatlas.study.chromosomes import named_terms
from waveatlas.study.fitted import Fitted, search_for
from waveatlas.study.options import Options

_BATCH = 50  # replicates at a time: each has a row for every observed day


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
        stretch = fitted.climate.stretch(fitted.terms, months)
        if np.isfinite(estimate.value) and self.options.interval == "profile":
            from waveatlas.extremes.profile import profile_interval

            bounds = profile_interval(
                *self._rows, fitted.fit, lambda model: model.level(*stretch, period), confidence
            )
        elif np.isfinite(estimate.value) and self.options.interval == "bootstrap":
            replicates = self.replicates.level(*stretch, period)
            bounds = bootstrap.interval(estimate, replicates, confidence)
        return Level(float(estimate.value), float(bounds[0]), float(bounds[1]))

    @cached_property
    def replicates(self) -> Model:
        """Records drawn from the fit, each put through the same selection; NaN where it failed."""
        fitted, options, (rows, basis) = self.fitted, self.options, self._rows
        fixed = None if options.terms is None else named_terms(options.terms, fitted.terms)
        search, rng = search_for(fitted.sample, options, fixed), np.random.default_rng(options.seed)
        models = []
        for done in range(0, options.replicates, _BATCH):
            count = min(_BATCH, options.replicates - done)
            drawn = bootstrap.simulate(fitted.model, basis, rows, count, rng)
            models.append(bootstrap.trusted(fit_samples(drawn, basis, fitted.terms, search)))
        coefficient = np.concatenate([model.coefficient for model in models])
        return Model(fitted.terms, coefficient, np.concatenate([m.covariance for m in models]))

    @cached_property
    def _rows(self) -> tuple[Samples, np.ndarray]:
        return self.fitted.sample.likelihood_rows(self.fitted.terms)

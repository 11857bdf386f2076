"""Intervals for the return levels of an atlas that allow for the selection of terms."""

from dataclasses import dataclass

import numpy as np

from waveatlas.atlas.anomaly import calendar_basis
from waveatlas.extremes.bootstrap import generator_for, interval, simulate, trusted
from waveatlas.extremes.kernel.problem import Samples
from waveatlas.extremes.locations import Design
from waveatlas.extremes.model import Model
from waveatlas.extremes.status import Status


@dataclass(frozen=True)
class Bootstrap:
    """All that the bootstraps of different locations have in common."""

    design: Design
    climate: np.ndarray  # the basis that the annual level is taken over
    periods: np.ndarray
    confidence: float
    count: int
    seed: int

    def bounds(
        self, samples: Samples, full: Model, seasonal: Model, weights: np.ndarray
    ) -> dict[str, np.ndarray]:
        """At one location, from records drawn from its full model and fitted afresh."""
        rng = generator_for(samples, self.seed)
        replicates = simulate(full, self.design.basis(full.terms), samples, self.count, rng)
        refits = self.design.fit(replicates)
        fulls, seasonals = map(trusted, refits)
        months = calendar_basis(seasonal)
        annual, monthly = [], []
        for period in self.periods:
            levels = (model.level(self.climate, weights, period) for model in (full, fulls))
            annual.append(interval(*levels, confidence=self.confidence))
            levels = (model.instant_level(months, period) for model in (seasonal, seasonals))
            monthly.append(interval(*levels, confidence=self.confidence))
        return {
            f"{kind}_return_level_bootstrap_{bound}": np.array(pairs)[:, side]
            for kind, pairs in (("annual", annual), ("monthly", monthly))
            for side, bound in enumerate(("lower", "upper"))
        } | {"n_bootstrap": (refits[0].status == Status.OK).sum()}

"""Bootstrap intervals for the return levels of an atlas."""

from dataclasses import dataclass

import numpy as np

from waveatlas.extremes.bootstrap import interval, refit_replicates
from waveatlas.extremes.climate import Climate
from waveatlas.extremes.model import Model
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Specification


@dataclass(frozen=True)
class Bootstrap:
    """All that the bootstraps of different locations have in common."""

    specification: Specification
    periods: np.ndarray
    confidence: float
    count: int
    seed: int

    def bounds(
        self, sample: Sample, full: Model, seasonal: Model, climate: Climate
    ) -> dict[str, np.ndarray]:
        """The bootstrap's variables at one location."""
        variables = {}
        for kind, level, model, specification in (
            ("monthly", climate.seasonal.monthly_levels, seasonal, self.specification.seasonal),
            ("annual", climate.level, full, self.specification),
        ):
            refits = refit_replicates(sample, model, specification, self.count, self.seed)
            bounds = [
                interval(level(model, period), level(refits, period), self.confidence)
                for period in self.periods
            ]
            for side, values in zip(("lower", "upper"), zip(*bounds, strict=True), strict=True):
                variables[f"{kind}_return_level_bootstrap_{side}"] = np.array(values)
        return variables | {"n_bootstrap": np.isfinite(refits.coefficient[:, 0]).sum()}

"""Bootstrap intervals for the return levels of an atlas."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from waveatlas.extremes.bootstrap import bounds_of, refit_replicates
from waveatlas.extremes.climate import Climate
from waveatlas.extremes.estimators import fit_sample
from waveatlas.extremes.model import DeltaEstimate, Model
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
        """The bootstrap's variables at one location.

        After a search they are the shrinkage fit's, stretched to hold the estimate: records drawn
        from a model that has dropped its shape would take zero as the truth.
        """
        specification = self.specification
        refitted = specification.shrunk if specification.searches else specification
        source = fit_sample(sample, refitted).model if specification.searches else full
        refits = refit_replicates(sample, source, refitted, self.count, self.seed)
        annual = self._bounds(climate.level, full, source, refits)
        fitted = np.isfinite(refits.coefficient[:, 0]).sum()
        if specification.interval == "delta":  # its monthly levels have a model of their own
            source = seasonal
            refits = refit_replicates(sample, source, specification.seasonal, self.count, self.seed)
        by_month = full if specification.method == "shrinkage" else seasonal
        monthly = self._bounds(climate.monthly_levels, by_month, source, refits)
        return {
            f"{kind}_return_level_bootstrap_{side}": bounds[:, index]
            for kind, bounds in (("annual", annual), ("monthly", monthly))
            for index, side in enumerate(("lower", "upper"))
        } | {"n_bootstrap": fitted}

    def _bounds(
        self, level: Callable[..., DeltaEstimate], model: Model, source: Model, refits: Model
    ) -> np.ndarray:
        """`(period, side, ...)`."""
        levels = (partial(level, period=period) for period in self.periods)
        return np.array([bounds_of(one, model, source, refits, self.confidence) for one in levels])

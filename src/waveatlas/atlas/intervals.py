"""Intervals for the return levels of an atlas that allow for the selection of terms."""

from dataclasses import dataclass, replace

import numpy as np

from waveatlas.atlas.anomaly import calendar_basis
from waveatlas.extremes.bootstrap import generator_for, interval, simulate, trusted
from waveatlas.extremes.fitting import fit_samples
from waveatlas.extremes.kernel.problem import Samples
from waveatlas.extremes.locations import Design
from waveatlas.extremes.model import Model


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
        """The bootstrap's variables at one location; `weights` are those of the annual level."""
        annual, fitted = self.annual(samples, full, weights)
        return {
            f"{kind}_return_level_bootstrap_{bound}": bounds[:, side]
            for kind, bounds in (("annual", annual), ("monthly", self.monthly(samples, seasonal)))
            for side, bound in enumerate(("lower", "upper"))
        } | {"n_bootstrap": np.array(fitted)}

    def annual(self, samples: Samples, full: Model, weights: np.ndarray) -> tuple[np.ndarray, int]:
        """Bounds `(period, side)`, and how many replicates could be fitted."""
        refits = self._refit(samples, full)
        bounds = [
            interval(
                full.level(self.climate, weights, period),
                refits.level(self.climate, weights, period),
                self.confidence,
            )
            for period in self.periods
        ]
        return np.array(bounds), int(np.isfinite(refits.coefficient[:, 0]).sum())

    def monthly(self, samples: Samples, seasonal: Model) -> np.ndarray:
        """Bounds `(period, side, month)`."""
        refits, months = self._refit(samples, seasonal), calendar_basis(seasonal)
        bounds = [
            interval(
                seasonal.instant_level(months, period),
                refits.instant_level(months, period),
                self.confidence,
            )
            for period in self.periods
        ]
        return np.array(bounds)

    def _refit(self, samples: Samples, model: Model) -> Model:
        """Draw records from a model, and choose and fit one for each just as it was chosen."""
        terms, search = model.terms, self.design.search
        basis = self.design.basis(terms)
        replicates = simulate(model, basis, samples, self.count, generator_for(samples, self.seed))
        if terms.covariates and self.design.all_covariates:
            return trusted(self.design.fit(replicates)[0])
        if search.fixed is not None:
            search = replace(search, fixed=[name for name in search.fixed if name in terms.names])
        return trusted(fit_samples(replicates, basis, terms, search))

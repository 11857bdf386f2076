"""The conditions over which a return level is taken, and the weight of each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.covariates import covariate_values, month_numbers
from waveatlas.extremes.model import DeltaEstimate, Model
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import Terms

YEAR = tuple(range(12))
_NODES_A_MONTH = 5  # of Gauss-Legendre quadrature, where time is continuous


@dataclass(frozen=True)
class Climate:
    """Months with their covariates. A model without covariates needs only one year's."""

    months: np.ndarray  # (row) counted from January of year 0; a year stands at its January
    covariates: np.ndarray  # (row, covariate)
    observed: np.ndarray  # ([location,] calendar month) no model knows anything of the others
    fractions: np.ndarray  # (node) the times that stand for a month, as fractions of it
    lengths: np.ndarray  # (node) how many of the model's blocks each stands for
    elapsed: float = 0.0  # years from the trend's origin, at which it is held

    @classmethod
    def of(
        cls,
        specification: Specification,
        covariates: xr.DataArray | None,
        years_observed: np.ndarray,
        elapsed: float = 0.0,
    ) -> "Climate":
        """Every month of `covariates` that has them all."""
        months, values = np.arange(12), np.empty((12, 0))
        if names := specification.terms.covariates:
            if covariates is None:
                raise WaveAtlasError(f"this model needs its covariates: {', '.join(names)}")
            months = month_numbers(covariates, "covariates")
            values = covariate_values(covariates, names)
        elif specification.is_annual:
            months, values = months[:1], values[:1]
        if specification.is_annual:
            months = months - months % 12
        complete = np.isfinite(values).all(axis=1)
        nodes = _NODES_A_MONTH if specification.timing == "instant" else 1
        node, weight = np.polynomial.legendre.leggauss(nodes)
        seasons_of_annual_rate = specification.block == "year" and not specification.is_annual
        lengths = weight / 2 / (12 if seasons_of_annual_rate else 1)
        observed = years_observed > 0
        return cls(months[complete], values[complete], observed, (node + 1) / 2, lengths, elapsed)

    @property
    def month(self) -> np.ndarray:
        """Each row's calendar month, from 0."""
        return self.months % 12

    def at(self, location: int | np.ndarray) -> "Climate":
        return replace(self, observed=self.observed[location])

    def where(self, rows: np.ndarray) -> "Climate":
        return replace(self, months=self.months[rows], covariates=self.covariates[rows])

    def basis(self, terms: Terms) -> np.ndarray:
        """At each node of each row in turn."""
        season = (self.month[:, None] + self.fractions).ravel() / 12
        return terms.basis(season, self.covariates.repeat(len(self.fractions), 0), self.elapsed)

    def stretch(self, terms: Terms, months: Sequence[int] = YEAR) -> tuple[np.ndarray, np.ndarray]:
        """The basis and weights of equation 10 of Menéndez et al. (2009) over some months.

        Each calendar month that was observed counts once, however many rows it has.
        """
        if self.covariates.shape[1] and not terms.covariates:  # the seasonal-only model
            seasons = replace(self, months=np.arange(12), covariates=np.empty((12, 0)))
            return seasons.stretch(terms, months)
        count = np.bincount(self.month, minlength=12)
        if (self.observed & (count == 0)).any():
            raise WaveAtlasError("an annual return level needs covariates in every calendar month")
        rows = np.isin(self.month, months)
        if self.observed.ndim == 1 and self.observed[list(months)].any():
            rows &= self.observed[self.month]  # so that naming the others changes no digit
        part = self.where(rows)
        weights = (self.observed[..., part.month] / count[part.month])[..., None] * self.lengths
        return part.basis(terms), weights.reshape(*weights.shape[:-2], -1)

    def level(self, model: Model, period: ArrayLike, months: Sequence[int] = YEAR) -> DeltaEstimate:
        """The value exceeded once in `period` repeats of the `months`; NaN if none was observed."""
        return model.level(*self.stretch(model.terms, months), period)

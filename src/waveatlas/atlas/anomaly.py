"""The return-level anomaly of each month, and its means on the lattice."""

import numpy as np

from waveatlas.extremes.model import Model
from waveatlas.extremes.terms import MID_MONTHS


def calendar_basis(model: Model) -> np.ndarray:
    """The twelve months with the PCs at zero, and any trend at the end of the record."""
    return model.terms.basis(MID_MONTHS)


class Departures:
    """Monthly return levels under given PCs, against those of the season alone."""

    def __init__(self, full: Model, seasonal: Model, basis: np.ndarray, month: np.ndarray) -> None:
        self.full = full.distribution(basis)  # (location, instant)
        # These two are (location, calendar month); `calm` is the full model with the PCs at zero.
        self.calm = full.distribution(calendar_basis(full))
        self.seasonal = seasonal.distribution(calendar_basis(seasonal))
        self.month = month  # (instant) from 0 to 11

    def at(self, period: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The level, its anomaly and the circulation effect, each `(location, instant)`.

        The anomaly is equation 8 of Izaguirre et al. (2012): the level less that of the
        seasonal-only model. The effect is the level less the full model's own at zero PCs.
        """
        level = self.full.return_level(period)
        anomaly = level - self.seasonal.return_level(period)[:, self.month]
        return level, anomaly, level - self.calm.return_level(period)[:, self.month]


class Nodes:
    """Averages of values `(location, instant)` over the months of each weather type."""

    def __init__(self, weather_type: np.ndarray, count: int) -> None:
        self.weather_type, self.count = weather_type, count
        self._order = np.argsort(weather_type, kind="stable")
        self._occupied, self._starts = np.unique(weather_type[self._order], return_index=True)

    def total(self, values: np.ndarray) -> np.ndarray:
        """`(..., node)`."""
        sums = np.zeros((*values.shape[:-1], self.count))
        ordered = values.take(self._order, axis=-1)
        sums[..., self._occupied] = np.add.reduceat(ordered, self._starts, axis=-1, dtype=float)
        return sums

    def mean(self, values: np.ndarray) -> np.ndarray:
        """`(..., node)`, leaving out NaN; itself NaN for a node with nothing else."""
        known = np.isfinite(values)
        with np.errstate(invalid="ignore"):
            return self.total(np.where(known, values, 0.0)) / self.total(known)

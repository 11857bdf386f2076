"""The GEV distribution, exact through shape = 0. A positive shape is a heavy tail (Coles 2001)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Gev(NamedTuple):
    """GEV parameters, as arrays that broadcast together."""

    location: np.ndarray
    scale: np.ndarray
    shape: np.ndarray

    def to_gumbel(self, value: ArrayLike) -> np.ndarray:
        """The standard Gumbel variate of equal probability; infinite outside the support."""
        z = (np.asarray(value) - self.location) / self.scale
        u = self.shape * z
        with np.errstate(divide="ignore", invalid="ignore"):
            return z * np.where(u == 0, 1.0, np.log1p(np.maximum(u, -1.0)) / u)

    def from_gumbel(self, variate: ArrayLike) -> np.ndarray:
        """The inverse of `to_gumbel`."""
        w = np.asarray(variate)
        with np.errstate(divide="ignore", invalid="ignore"):
            gumbel = np.abs(self.shape) < 1e-100
            growth = np.where(gumbel, w, np.expm1(self.shape * w) / self.shape)
        return self.location + self.scale * growth

    def rate(self, value: ArrayLike) -> np.ndarray:
        """The expected number of exceedances of `value` in a block: minus the log of the CDF."""
        with np.errstate(over="ignore"):
            return np.exp(-self.to_gumbel(value))

    def cdf(self, value: ArrayLike) -> np.ndarray:
        return np.exp(-self.rate(value))

    def over(self, blocks: ArrayLike) -> "Gev":
        """The distribution of the maximum of so many blocks, or of a part of one."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return Gev(
                self.from_gumbel(np.log(blocks)), self.scale * blocks**self.shape, self.shape
            )

    def return_level(self, period: ArrayLike) -> np.ndarray:
        """The value exceeded once in `period` blocks: Izaguirre et al. (2012), equation 7."""
        return self.from_gumbel(gumbel_variate(period))

    def slopes(self, variate: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Derivatives of `from_gumbel` in location, scale and shape."""
        w = np.asarray(variate)
        u = self.shape * w
        with np.errstate(divide="ignore", invalid="ignore"):
            grown = np.expm1(u)
            ratio = np.where(u == 0, 1.0, grown / u)
            bend = np.where(np.abs(u) < 1e-4, 1 / 2 + u / 3 + u * u / 8, (grown + 1 - ratio) / u)
        by_shape = self.scale * w * w * bend
        return np.ones_like(by_shape), np.broadcast_to(w * ratio, by_shape.shape), by_shape

    def sample(self, rng: np.random.Generator, size: tuple[int, ...] = ()) -> np.ndarray:
        """Draws of shape `size` followed by the parameters' own."""
        return self.from_gumbel(rng.gumbel(size=size + np.broadcast(*self).shape))


def gumbel_variate(period: ArrayLike) -> np.ndarray:
    """The standard Gumbel value exceeded in one block of `period`.

    No finite value is exceeded in every block. So for a period of 1 it is the value that is
    exceeded once a block on average, as design codes define the 1-year level.
    """
    period = np.asarray(period, float)
    with np.errstate(divide="ignore"):
        return np.where(period == 1, 0.0, -np.log(-np.log1p(-1 / period)))


def rate_of_period(period: ArrayLike) -> np.ndarray:
    """How often a block is expected to exceed the level of `period` blocks."""
    return np.exp(-gumbel_variate(period))


def period_of_rate(rate: ArrayLike) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return 1 / np.abs(np.expm1(np.negative(rate)))

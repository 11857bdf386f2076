"""The sea states at which a structure fails, for a sample of all that is uncertain besides.

Finding each sample's critical wave height, rather than drawing wave heights too, leaves the wave
model to be integrated exactly. One sample then serves every month, year and weather type, and
resolves probabilities far smaller than counting failures would.

The sample is nested. A *structure* is a draw of the variables that last, such as a strength or
a model's error. Each structure meets many *storms*: draws of those renewed every month.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri
from scipy.stats import qmc

from waveatlas.reliability.limit_state import LimitStateProblem
from waveatlas.reliability.variables import RandomVariable
from waveatlas.reliability.waves.wave_climate import Exceedance

REPLICATES = 8
_POINTS = 2**14  # in a replicate
_STRETCH = 2.0
_SCAN_LEVELS = 20
_BISECTIONS = 7
_BITS = 30


class UndefinedMargin(Exception):
    """The limit state is NaN at the point that the message describes."""


@dataclass(frozen=True)
class Fragility:
    """For each structure, P(failure | Hs) as a staircase: it rises by `step` at `height`."""

    weights: np.ndarray
    """Of the structures, (replicate, structure); each row sums to 1."""
    structure: np.ndarray
    """The flat index into `weights` of the structure that each step belongs to."""
    height: np.ndarray
    step: np.ndarray
    _tables: dict[bytes, csr_array] = field(default_factory=dict, init=False)

    def failure(self, exceedance: Exceedance) -> np.ndarray:
        """Each structure's probability of failing in a month, (replicate, structure, ...)."""
        *others, levels = exceedance.probability.shape
        failure = self._on_levels(exceedance.levels) @ exceedance.probability.reshape(-1, levels).T
        return np.clip(failure, 0, 1).reshape(*self.weights.shape, *others)

    def pooled(self) -> "Fragility":
        """The mean structure of each replicate, which is all that a single month needs."""
        replicates, structures = self.weights.shape
        step = self.step * self.weights.ravel()[self.structure]
        return Fragility(np.ones((replicates, 1)), self.structure // structures, self.height, step)

    def mean(self, by_structure: np.ndarray) -> np.ndarray:
        """Average an array (replicate, structure, ...) over the structures."""
        return np.einsum("rs,rs...->r...", self.weights, by_structure)

    def curve(self, levels: np.ndarray) -> np.ndarray:
        """P(failure | Hs) at `levels`, over all structures."""
        steps = self.weights.ravel() @ self._on_levels(levels) / len(self.weights)
        middles = np.cumsum(steps) - steps / 2  # a level holds steps from both sides of it
        return np.clip(np.append(steps[0], middles[1:]), 0, 1)

    def _on_levels(self, levels: np.ndarray) -> csr_array:
        """Share each step between the two levels around it, (structure, level)."""
        key = levels.tobytes()
        if key not in self._tables:
            position = np.interp(self.height, levels, np.arange(levels.size))
            below = np.minimum(position.astype(int), levels.size - 2)
            upper_part = self.step * (position - below)
            cells = np.tile(self.structure, 2), np.append(below, below + 1)
            self._tables[key] = csr_array(
                (np.append(self.step - upper_part, upper_part), cells),
                shape=(self.weights.size, levels.size),
            )
        return self._tables[key]


def renewed_variables(problem: LimitStateProblem) -> list[str]:
    """Those drawn afresh each month: as marked, or else waves and whatever depends on Hs."""

    def is_renewed(variable: RandomVariable) -> bool:
        if variable.renewed is not None:
            return variable.renewed
        depends = problem.wave_height in problem.ancestors(variable.names)
        return depends or variable.family == "longuet_higgins"

    drawn = [variable for variable in problem.random if isinstance(variable, RandomVariable)]
    return [name for variable in drawn if is_renewed(variable) for name in variable.names]


def find_fragility(
    problem: LimitStateProblem, levels: np.ndarray, towards_failure: np.ndarray, seed: int
) -> Fragility:
    """Find where g changes sign as the wave height runs through `levels`.

    `towards_failure` is a direction in the normal space along which to sample the tails more
    densely. It affects only the precision.
    """
    renewed = np.isin(problem.names, renewed_variables(problem))
    lasting = ~renewed & (np.array(problem.names) != problem.wave_height)
    structures = 1 if not lasting.any() else 128 if renewed.any() else 1024
    storms = _POINTS // structures if renewed.any() else 1
    scan = levels[np.linspace(0, levels.size - 1, _SCAN_LEVELS).round().astype(int)]
    generator = np.random.default_rng([seed, 2])

    weights, parts = [], []
    for replicate in range(REPLICATES):
        outer, outer_weight = _sample(towards_failure[lasting], 1, structures, generator)
        inner, inner_weight = _sample(towards_failure[renewed], structures, storms, generator)
        scores = np.zeros((len(problem.names), structures, storms))
        scores[lasting], scores[renewed] = outer[:, 0, :, None], inner
        sample, height, sign = _sign_changes(problem, scores.reshape(len(scores), -1), scan)
        structure = replicate * structures + sample // storms
        parts.append((structure, height, sign * inner_weight.ravel()[sample]))
        weights.append(outer_weight[0])
    return Fragility(np.array(weights), *map(np.concatenate, zip(*parts, strict=True)))


def _sample(
    direction: np.ndarray, sets: int, points: int, generator: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Sets of quasi-random normal scores (variable, set, point), and their importance weights."""
    size = direction.size
    if not size:
        return np.empty((0, sets, points)), np.full((sets, points), 1 / points)
    net = qmc.Sobol(size, bits=_BITS, seed=generator).random(points).T
    shifts = generator.integers(2**_BITS, size=(size, sets, 1))  # give each set its own points
    digits = (net[:, None, :] * 2**_BITS).astype(np.int64) ^ shifts
    scores = ndtri((digits + 0.5) / 2**_BITS)
    weights = np.exp((1 - _STRETCH**2) * scores[0] ** 2 / 2)
    scores[0] *= _STRETCH
    # Turn the first axis, which is stretched and the most evenly filled, along `direction`.
    rotation = np.linalg.qr(direction[:, None], mode="complete").Q
    return np.tensordot(rotation, scores, axes=1), weights / weights.sum(axis=1, keepdims=True)


def _sign_changes(
    problem: LimitStateProblem, scores: np.ndarray, scan: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each change: its sample, its height, and +1 if failure begins there or -1 if it ends."""

    wave_height = problem.wave_height

    def margin(scores: np.ndarray, height: np.ndarray) -> np.ndarray:
        margins = problem.margin(scores, {wave_height: height})
        for index in np.flatnonzero(np.isnan(margins))[:1]:
            raise UndefinedMargin(problem.describe(scores[:, index], {wave_height: height[index]}))
        return margins

    margins = np.array([margin(scores, np.full(scores.shape[1], height)) for height in scan])
    from_the_start = np.flatnonzero(margins[0] < 0)
    interval, sample = np.nonzero((margins[1:] < 0) != (margins[:-1] < 0))
    low, high = scan[interval], scan[interval + 1]
    at_low, at_high = margins[interval, sample], margins[interval + 1, sample]
    scores = scores[:, sample]
    for _ in range(_BISECTIONS if sample.size else 0):
        middle = (low + high) / 2
        at_middle = margin(scores, middle)
        above = (at_middle < 0) == (at_low < 0)
        low, at_low = np.where(above, middle, low), np.where(above, at_middle, at_low)
        high, at_high = np.where(above, high, middle), np.where(above, at_high, at_middle)
    with np.errstate(invalid="ignore"):
        height = low + (high - low) * np.nan_to_num(at_low / (at_low - at_high), nan=0.5)
    return (
        np.append(from_the_start, sample),
        np.append(np.full(from_the_start.size, scan[0]), height),
        np.append(np.ones(from_the_start.size), np.where(at_high < 0, 1.0, -1.0)),
    )

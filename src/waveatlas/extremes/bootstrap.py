"""A parametric bootstrap that repeats the whole fit, for maxima and peaks alike."""

import hashlib
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.estimators import fit_sample
from waveatlas.extremes.model import DeltaEstimate, Model, Quantity
from waveatlas.extremes.sample import UNDATED, Sample
from waveatlas.extremes.specification import Specification

MIN_SUCCESS = 0.5  # share of the replicates; the survivors of a heavier loss mislead
_INSTANTS_AT_ONCE = 1_000_000  # over the replicates of a batch


@dataclass(frozen=True)
class Bootstrap:
    """Records drawn from one location's `model`, and each fitted by `specification`."""

    sample: Sample
    model: Model
    specification: Specification
    count: int
    seed: int

    @cached_property
    def replicates(self) -> Model:
        """NaN where a fit failed."""
        rng = generator_for(self.sample, self.seed)
        specification = replace(self.specification, min_events=1)
        batch = max(1, _INSTANTS_AT_ONCE // len(self.sample.coverage))
        sizes = (min(batch, self.count - done) for done in range(0, self.count, batch))
        samples = (simulate(self.model, self.sample, size, rng) for size in sizes)
        models = [fit_sample(sample, specification).trusted for sample in samples]
        return replace(
            self.model,
            coefficient=np.concatenate([one.coefficient for one in models]),
            covariance=np.concatenate([one.covariance for one in models]),
        )

    @property
    def successes(self) -> int:
        return int(np.isfinite(self.replicates.coefficient[:, 0]).sum())

    def bounds(self, quantity: Quantity, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        return interval(quantity(self.model), quantity(self.replicates), confidence)


def generator_for(sample: Sample, seed: int) -> np.random.Generator:
    """Random numbers fixed by a location's own data, wherever in a grid or tile it lies."""
    digest = hashlib.sha256(sample.value.astype("<f4").tobytes()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:8], "little")])


def simulate(model: Model, sample: Sample, count: int, rng: np.random.Generator) -> Sample:
    """`count` records from one location's model, with the gaps and threshold of its `sample`."""
    observed = np.flatnonzero(sample.coverage)
    gev = model.distribution(sample.instants.basis(model.terms)[:, observed])
    exposure, threshold = sample.exposure[observed], sample.threshold
    if threshold is None:
        owner, at = np.divmod(np.arange(count * len(observed)), len(observed))
        variate = rng.gumbel(size=len(at)) + np.log(exposure[at])
    else:
        storms = rng.poisson(exposure * gev.rate(threshold), (count, len(observed)))
        owner, at = np.divmod(np.repeat(np.arange(storms.size), storms.ravel()), len(observed))
        # On the Gumbel scale a storm's excess over the threshold is a standard exponential.
        variate = gev.to_gumbel(threshold)[at] + rng.exponential(size=len(at))
    values = Gev(*(parameter[at] for parameter in gev)).from_gumbel(variate)
    coverage = np.broadcast_to(sample.coverage, (count, len(sample.coverage)))
    dates = np.full(len(at), UNDATED)
    return Sample(sample.instants, coverage, owner, observed[at], values, dates, threshold)


def interval(
    estimate: DeltaEstimate, replicates: DeltaEstimate, confidence: float = 0.95
) -> tuple[np.ndarray, np.ndarray]:
    """Bounds for `estimate`, `(...)`, from its `replicates`, `(replicate, ...)`, NaN if failed.

    The interval is studentised (the bootstrap-t): each replicate's error, over its own standard
    error, takes the place of the normal variate. That corrects the delta method for bias and skew,
    at less width than percentiles of the replicates would need.
    """
    ratio = (replicates.value - estimate.value) / replicates.standard_error
    enough = np.isfinite(ratio).mean(axis=0) >= MIN_SUCCESS
    tail = (1 - confidence) / 2
    ratios = np.nanquantile(np.where(enough, ratio, 0), [1 - tail, tail], axis=0, method="weibull")
    lower, upper = np.where(enough, estimate.value - estimate.standard_error * ratios, np.nan)
    return lower, upper


def fewest_replicates(confidence: float) -> int:
    """With fewer, even the most extreme replicates make too narrow an interval."""
    return math.ceil(2 / (1 - confidence) - 1 - 1e-9)

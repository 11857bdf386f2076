"""A parametric bootstrap that repeats the selection of terms, for maxima and peaks alike.

replicates = simulate(fit.model, basis, samples, 200, generator_for(samples, seed))
models = trusted(fit_samples(replicates, basis, terms, search))
lower, upper = interval(fit.model.level(...), models.level(...), 0.95)
"""

import hashlib
import math

import numpy as np

from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.fitting import Fit, maxima_samples, peak_samples
from waveatlas.extremes.kernel.problem import Samples
from waveatlas.extremes.model import Estimate, Model
from waveatlas.extremes.rows import are_peaks
from waveatlas.extremes.status import Status

MIN_SUCCESS = 0.5  # share of the replicates; the survivors of a heavier loss mislead


def generator_for(samples: Samples, seed: int) -> np.random.Generator:
    """Random numbers fixed by a location's own data, wherever in a grid or tile it lies."""
    digest = hashlib.sha256(samples.value.astype("<f4").tobytes()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:8], "little")])


def simulate(
    model: Model, basis: np.ndarray, samples: Samples, count: int, rng: np.random.Generator
) -> Samples:
    """`count` records from one location's model, with the gaps and threshold of its `samples`."""
    observed = samples.exposure > 0
    instant = samples.instant[observed]
    gev = model.distribution(basis[:, instant])
    on_axis = np.zeros((count, basis.shape[1]))
    if not are_peaks(samples):
        on_axis[:] = np.nan
        on_axis[:, instant] = gev.sample(rng, (count,))
        return maxima_samples(on_axis)

    # On the Gumbel scale a storm's excess over the threshold is a standard exponential.
    threshold = samples.value[observed][0]
    on_axis[:, instant] = exposure = samples.exposure[observed]
    storms = rng.poisson(exposure * gev.rate(threshold), (count, len(instant)))
    replicate, row = np.divmod(np.repeat(np.arange(storms.size), storms.ravel()), len(instant))
    at_storms = Gev(*(parameter[row] for parameter in gev))
    peaks = at_storms.from_gumbel(at_storms.to_gumbel(threshold) + rng.exponential(size=len(row)))
    return peak_samples(peaks, instant[row], threshold, on_axis, replicate)


def trusted(fit: Fit) -> Model:
    """The models of a fit at many locations, NaN where it failed."""
    failed = np.where(fit.status == Status.OK, 0.0, np.nan)[:, None]
    return Model(fit.model.terms, fit.model.coefficient + failed, fit.model.covariance)


def interval(
    estimate: Estimate, replicates: Estimate, confidence: float = 0.95
) -> tuple[np.ndarray, np.ndarray]:
    """Bounds for `estimate`, `(...)`, from its `replicates`, `(replicate, ...)`, NaN if failed.

    The interval is studentised (the bootstrap-t): each replicate's error, over its own standard
    error, takes the place of the normal variate. That corrects the delta method for bias, skew
    and the selection of terms, at less width than percentiles of the replicates would need.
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

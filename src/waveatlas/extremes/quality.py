"""How well a fitted model describes its own data, at many locations."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from waveatlas.extremes.cyclones import Cyclones
from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.model import Model
from waveatlas.extremes.sample import Sample


class Null(NamedTuple):
    """The distribution of `near_normal` where the model is right, once selected and fitted."""

    mean: tuple[float, float, float, float]  # the coefficients of `null_predictors`
    spread: float


# A `chance_of_largest` below this draws a warning. See `python benchmarks/cyclones.py warning`.
UNEXPLAINED = 0.03

# By the method and the model. From `python benchmarks/validation.py calibration`.
NULLS = {
    ("stepwise", "gev"): Null((-1.174, -0.114, -0.111, 4.974), 0.483),
    ("stepwise", "pot"): Null((-0.804, -0.142, -0.362, 2.761), 0.558),
    ("shrinkage", "gev"): Null((-0.674, -0.674, -0.098, 2.953), 0.433),
    ("shrinkage", "pot"): Null((-0.468, -0.468, -0.203, 0.654), 0.553),
}


def check_fit(
    model: Model,
    sample: Sample,
    method: str = "stepwise",
    effective_terms: ArrayLike = 0,
    cyclones: Cyclones | None = None,
) -> dict[str, np.ndarray]:
    """Tests of the events' heights and of their independence, `(location)`.

    A fit draws the model towards the data, so tables of A² for a known distribution would pass
    nearly anything. How far it is drawn depends on the `method`.
    """
    from scipy.special import ndtr

    gev = model.distribution(sample.instants.basis(model.terms))
    residuals = gumbel_residuals(gev, sample, cyclones)
    statistic = anderson_darling(residuals)
    null = NULLS[method, "gev" if sample.threshold is None else "pot"]
    expected = np.vecdot(null_predictors(model, sample, method, effective_terms), null.mean)
    correlation, independent = lag_one(residuals)
    return {
        "anderson_darling": statistic,
        "fit_p_value": ndtr((expected - near_normal(statistic)) / null.spread),
        "lag1_correlation": correlation,
        "lag1_p_value": independent,
    }


def gumbel_residuals(gev: Gev, sample: Sample, cyclones: Cyclones | None = None) -> Sample:
    """The sample with values that are standard Gumbel if `gev` is right.

    `gev` is on `([location,] instant)`. A peak's residual is that of its height, given that it
    passed the threshold.
    """
    at_events = sample.distribution_at_events(gev)
    variate = at_events.to_gumbel(sample.value)
    if cyclones is not None:
        values = sample.at_instants(sample.value, np.nan)
        added = sample.at_events(_cyclone_rates(cyclones, sample, values))
        with np.errstate(divide="ignore"):
            variate = -np.logaddexp(-variate, np.log(added))
    if sample.threshold is None:
        return replace(sample, value=variate - np.log(sample.at_events(sample.exposure)))
    threshold = np.broadcast_to(sample.threshold, sample.count)[sample.owner]
    excess = variate - at_events.to_gumbel(threshold)
    return replace(sample, value=-np.log(-np.log(-np.expm1(-excess.clip(1e-12, 36)))))


def anderson_darling(residuals: Sample) -> np.ndarray:
    """Each location's A² against the standard Gumbel distribution."""
    statistic = np.full(residuals.count, np.nan)
    for location, values in enumerate(np.split(residuals.value, np.cumsum(residuals.events)[:-1])):
        if count := len(values):
            rate = np.exp(-np.sort(values))
            logs = np.log(-np.expm1(-rate[::-1])) - rate
            statistic[location] = -count - (np.arange(1, 2 * count, 2) * logs).sum() / count
    return statistic


def near_normal(statistic: np.ndarray) -> np.ndarray:
    """The Box-Cox transform, with power -0.1, under which A² loses its skew."""
    return 10 * (1 - statistic**-0.1)


def null_predictors(
    model: Model, sample: Sample, method: str, effective_terms: ArrayLike
) -> np.ndarray:
    """What the statistic of a right model depends on, `(..., predictor)`."""
    shape = model.coefficient[..., model.terms.names.index("shape")]
    if method == "stepwise":
        terms = np.count_nonzero(model.coefficient[..., model.terms.of_kind("covariate")], axis=-1)
    else:
        terms = np.subtract(effective_terms, 3)
    return np.stack(np.broadcast_arrays(1.0, shape != 0, shape, terms / sample.events), axis=-1)


def lag_one(residuals: Sample) -> tuple[np.ndarray, np.ndarray]:
    """The correlation of successive residuals' normal scores, and its two-sided p-value.

    Of block maxima, only those of neighbouring blocks make a pair.
    """
    from scipy.special import ndtr, ndtri_exp

    owner, count, events = residuals.owner, residuals.count, residuals.events
    score = ndtri_exp(-np.exp(-residuals.value))
    paired = np.diff(owner) == 0
    if residuals.threshold is None:
        block = 1 if residuals.instants.month.any() else 12
        paired &= np.diff(residuals.instants.months[residuals.instant]) == block
    with np.errstate(divide="ignore", invalid="ignore"):
        score -= (np.bincount(owner, score, count) / events)[owner]
        pairs = np.bincount(owner[1:], paired, count)
        covariance = np.bincount(owner[1:], paired * score[1:] * score[:-1], count) / pairs
        correlation = covariance / (np.bincount(owner, score**2, count) / events)
    return correlation, 2 * ndtr(-np.abs(correlation) * np.sqrt(pairs))


def exceedances(
    gev: Gev, sample: Sample, level: np.ndarray, cyclones: Cyclones | None = None
) -> dict[str, np.ndarray]:
    """How many events passed each location's `level`, and how many the model expects."""
    rate = gev.rate(level[:, None]) + _cyclone_rates(cyclones, sample, level[:, None])
    rate = sample.exposure * np.where(sample.coverage > 0, rate, 0.0)
    expected = rate if sample.threshold is not None else -np.expm1(-rate)
    passed = sample.value > level[sample.owner]
    return {
        "exceedances_observed": np.bincount(sample.owner, passed, sample.count),
        "exceedances_expected": expected.sum(-1),
    }


def chance_of_largest(model: Model, sample: Sample, cyclones: Cyclones | None = None) -> np.ndarray:
    """That such a record holds a value as far out, for its month, as each location's largest.

    The shape is held at its mean, since a few cyclones would bend it in their own season.
    """
    terms, chance = model.terms, np.full(sample.count, np.nan)
    is_seasonal_shape = terms.of_kind("harmonic") & terms.of_parameter("shape")
    model = replace(model, coefficient=np.where(is_seasonal_shape, 0.0, model.coefficient))
    largest = np.full(sample.count, -np.inf)
    np.maximum.at(largest, sample.owner, sample.value)
    top = sample.with_events(sample.value == largest[sample.owner])
    level = largest.reshape(*np.shape(sample.events), 1)
    gev = top.distribution_at_events(model.distribution(sample.instants.basis(terms)))
    rate = gev.rate(top.value) + top.at_events(_cyclone_rates(cyclones, sample, level))
    blocks = np.atleast_2d(sample.exposure).sum(-1)
    np.fmin.at(chance, top.owner, -np.expm1(-blocks[top.owner] * rate))
    return chance.reshape(np.shape(sample.events))


def unexplained_words(subject: str, has_cyclones: bool) -> str:
    cause = (
        "The tracks may have missed its storm: widen the distance or the hours of their rule"
        if has_cyclones
        else "It may be a second kind of storm, such as a tropical cyclone: name their tracks"
    )
    return (
        f"{subject} beyond what the model explains, so its levels may be far too low. {cause}, "
        "or check the value. About 1 record in 50 draws this warning by chance."
    )


def _cyclone_rates(cyclones: Cyclones | None, sample: Sample, value: np.ndarray) -> np.ndarray:
    """How often cyclones exceed `value` in a whole month, `([location,] instant)`."""
    if cyclones is None:
        return np.zeros(sample.coverage.shape)
    return cyclones.season[..., sample.instants.month] * cyclones.yearly_rate(value)

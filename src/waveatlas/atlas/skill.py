"""Skill out of sample: cross-validation in blocks of years, with the whole fit repeated in each."""

import numpy as np
from numpy.typing import ArrayLike

from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.estimators import fit_both
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.scores import crps, quantile_score
from waveatlas.extremes.specification import Specification

QUANTILE = 0.9


def cross_validate(
    sample: Sample, specification: Specification, maxima: np.ndarray, folds: int
) -> dict[str, np.ndarray]:
    """Score the `maxima`, `(location, instant)`, under models that never saw their years.

    The PCs act on the ordinary storms, so a cyclone's maximum is not scored.
    """
    if sample.is_cyclone is not None:
        maxima = np.where(sample.at_instants(sample.is_cyclone, False), np.nan, maxima)
    year = np.unique(sample.instants.months // 12, return_inverse=True)[1]
    owner, instant = np.nonzero(sample.coverage)
    observed = np.zeros((len(maxima), year.max() + 1), bool)
    observed[owner, year[instant]] = True
    # Each location's own years are shared out, since stations cover different periods.
    rank = (observed.cumsum(axis=1) - 1).clip(0)
    fold_of = (rank * folds // observed.sum(axis=1, keepdims=True))[:, year]

    # Only shrinkage counts a partly observed month by its exposure, unless `coverage` was given.
    whole = specification.model == "pot" and not specification.shrinks
    seen = 1.0 if whole else np.where(sample.coverage > 0, sample.coverage, 1.0)
    forecasts = np.full((2, 3, *maxima.shape), np.nan)
    for fold in np.unique(fold_of):
        held_out = fold_of == fold
        fits = fit_both(sample.where(~held_out), specification)
        for forecast, fit in zip(forecasts, fits, strict=True):
            gev = fit.trusted.distribution(sample.instants.basis(fit.model.terms))
            np.copyto(forecast, gev.over(seen), where=held_out)
    floor = -np.inf if sample.threshold is None else np.reshape(sample.threshold, (-1, 1))
    return score(Gev(*forecasts[0]), Gev(*forecasts[1]), maxima, year, floor)


def score(
    full: Gev, seasonal: Gev, maxima: np.ndarray, year: np.ndarray, floor: ArrayLike = -np.inf
) -> dict[str, np.ndarray]:
    """Mean scores of two forecasts `(location, instant)`, over the months that both cover.

    Skill is one less the ratio of the scores: 0 for no gain on the seasonal-only model, 1 for a
    perfect forecast. Its standard error treats whole years as the independent units.
    """
    losses = np.array(
        [
            [quantile_score(gev, maxima, QUANTILE, floor) for gev in (full, seasonal)],
            [crps(gev, maxima, floor) for gev in (full, seasonal)],
        ]
    )
    scored = np.isfinite(losses).all(axis=(0, 1))
    order = np.argsort(year, kind="stable")
    starts = np.unique(year[order], return_index=True)[1]
    by_year = np.add.reduceat(np.where(scored, losses, 0.0)[..., order], starts, axis=-1)
    years = np.logical_or.reduceat(scored[:, order], starts, axis=-1).sum(-1)

    result = {"n_scored": scored.sum(-1)}
    names = (("quantile_score", "quantile_skill"), ("crps", "crps_skill"))
    with np.errstate(divide="ignore", invalid="ignore"):
        for (name, skill), (own, reference) in zip(names, by_year, strict=True):
            ratio = own.sum(-1) / reference.sum(-1)
            scatter = ((own - ratio[:, None] * reference) ** 2).sum(-1) * years / (years - 1)
            result |= {
                name: own.sum(-1) / result["n_scored"],
                f"{name}_seasonal": reference.sum(-1) / result["n_scored"],
                skill: 1 - ratio,
                f"{skill}_standard_error": np.sqrt(scatter) / reference.sum(-1),
            }
    return result

"""Skill out of sample: cross-validation in blocks of years, with the fit repeated in each."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.estimators import fit_both, fit_sample, step_without_folds
from waveatlas.extremes.model import Model
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.scores import crps, quantile_score
from waveatlas.extremes.specification import Specification

QUANTILE = 0.9
# From this many maxima on, a fold's fit may start from the whole record's. With fewer, that would
# move the skill by more than 0.2 points.
FEWEST_FOR_A_STEP = 480


def cross_validate(
    sample: Sample,
    specification: Specification,
    maxima: np.ndarray,
    folds: int,
    fitted: Sequence[Model] = (),
) -> dict[str, np.ndarray]:
    """Score the `maxima`, `(location, instant)`, under models that never saw their years.

    The PCs act on the ordinary storms, so a cyclone's maximum is not scored. `fitted` are the full
    and the seasonal-only model of the whole sample, from which the folds' own may start.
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
    models = specification, specification.seasonal
    bases = [sample.instants.basis(one.terms) for one in models]
    for fold, coefficients in enumerate(_refits(sample, specification, fitted, fold_of, folds)):
        held_out = fold_of == fold
        when = _span(held_out.any(axis=0))
        for forecast, one, basis, coefficient in zip(
            forecasts, models, bases, coefficients, strict=True
        ):
            gev = Model(one.terms, coefficient, np.empty(0)).distribution(basis[:, when])
            np.copyto(forecast[..., when], gev, where=held_out[:, when])
    floor = -np.inf if sample.threshold is None else np.reshape(sample.threshold, (-1, 1))
    full, seasonal = (Gev(*one) if np.all(seen == 1) else Gev(*one).over(seen) for one in forecasts)
    return score(full, seasonal, maxima, year, floor)


def _refits(
    sample: Sample,
    specification: Specification,
    fitted: Sequence[Model],
    fold_of: np.ndarray,
    folds: int,
) -> Iterator[list[np.ndarray]]:
    """For each fold, the coefficients of both models without it; NaN where a fit fails."""
    is_long = sample.ordinary.events >= FEWEST_FOR_A_STEP
    if not (fitted and specification.shrinks and sample.threshold is None and is_long.any()):
        for fold in range(folds):
            fits = fit_both(sample.where(fold_of != fold), specification)
            yield [fit.trusted.coefficient for fit in fits]
        return
    models = specification, specification.seasonal
    pairs = zip(models, fitted, strict=True)
    stepped = [step_without_folds(sample, *pair, fold_of, folds) for pair in pairs]
    for fold in range(folds):
        both = [one[:, fold] for one in stepped]
        for model, coefficient in zip(models, both, strict=True):
            if (anew := ~is_long | np.isnan(coefficient[:, 0])).any():
                fit = fit_sample(sample.where((fold_of != fold) & anew[:, None]), model)
                coefficient[anew] = fit.trusted.coefficient[anew]
        yield both


def _span(mask: np.ndarray) -> slice:
    places = np.flatnonzero(mask)
    return slice(places[0], places[-1] + 1) if places.size else slice(0)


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

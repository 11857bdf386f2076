"""Which weather types really move the extremes: a calibrated test, and the usual one."""

from dataclasses import replace

import numpy as np
import xarray as xr

from waveatlas.atlas.anomaly import Nodes, calendar_basis
from waveatlas.extremes.estimators import fit_sample, with_all_covariates
from waveatlas.extremes.model import Model
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import Terms, check_fraction
from waveatlas.variables import VARIABLES

TEST_NAME = "Wald test of the node-mean circulation effect, in a model with all PCs"


def terms_of_test(terms: Terms) -> Terms:
    """Always with a log link: added to the scale itself, so many PCs can drive it to zero."""
    return replace(terms, scale_link="log")


def fit_test_model(
    sample: Sample, specification: Specification, seasonal_terms: np.ndarray
) -> dict[str, np.ndarray]:
    """Fit the seasonal terms `(location, seasonal term)` with every PC in location and scale.

    No PC is chosen or shrunk, so the data cannot bias the test. Where so large a model fails
    without shrinkage, as with few storms, its shape is made constant, and failing that zero.
    """
    terms = terms_of_test(specification.terms)
    specification = replace(specification, terms=terms)
    if specification.shrinks:
        fit = fit_sample(sample, specification, terms.of_kind("covariate"))
        model, size = fit.trusted, fit.effective_terms
    else:
        model, size = _largest_that_fits(sample, specification, seasonal_terms)

    events = sample.ordinary.events
    freedom = np.where(events > size, events - size, np.nan)
    # Thirty coefficients absorb some of the scatter of a few hundred maxima. As in least squares,
    # n / (n - k) restores it; without that the test marks 12% at the 10% level. The posterior mean
    # of a shrinkage fit has restored it already.
    restored = np.ones(sample.count) if specification.shrinks else events / freedom
    return {
        "test_coefficient": model.coefficient,
        "test_covariance": model.covariance * restored[:, None, None],
        "test_degrees_of_freedom": freedom,
    }


def _largest_that_fits(
    sample: Sample, specification: Specification, seasonal_terms: np.ndarray
) -> tuple[Model, np.ndarray]:
    """The models, and the number of terms in each."""
    terms = specification.terms
    selected = with_all_covariates(terms, seasonal_terms)
    model = fit_sample(sample, specification, selected).trusted
    of_shape = terms.of_parameter("shape")
    for dropped in (of_shape & terms.of_kind("harmonic"), of_shape):
        failed = np.isnan(model.coefficient[:, 0]) & selected[:, dropped].any(axis=1)
        selected[failed] &= ~dropped
        if failed.any():
            simpler = fit_sample(sample.where(failed[:, None]), specification, selected).trusted
            model.coefficient[failed] = simpler.coefficient[failed]
            model.covariance[failed] = simpler.covariance[failed]
    return model, selected.sum(-1)


def node_effects(
    model: Model,
    basis: np.ndarray,
    month: np.ndarray,
    counted: np.ndarray,
    nodes: Nodes,
    period: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The mean circulation effect of each node, and its standard error, `(location, node)`."""
    effect = np.full((len(counted), nodes.count), np.nan)
    gradient = np.zeros((*effect.shape, len(model.terms.names)))
    calm = model.instant_level(calendar_basis(model), period)
    for node in np.unique(nodes.weather_type):
        own = np.flatnonzero(nodes.weather_type == node)
        by_month = (counted[:, own] @ np.eye(12)[month[own]])[:, None]
        with np.errstate(invalid="ignore"):
            share, calm_share = (
                one / one.sum(-1, keepdims=True) for one in (counted[:, own], by_month)
            )
        mean = model.mean_level(basis[:, own], share, period)
        effect[:, node] = mean.value - np.vecdot(calm_share[:, 0], calm.value)
        gradient[:, node] = mean.gradient - (calm_share @ calm.gradient)[:, 0]
    return effect, np.sqrt(((gradient @ model.covariance) * gradient).sum(-1))


def two_sided_p_value(ratio: np.ndarray, degrees_of_freedom: np.ndarray) -> np.ndarray:
    """Of an estimate over its standard error, from Student's distribution."""
    from scipy.special import stdtr

    return 2 * stdtr(degrees_of_freedom, -np.abs(ratio))


def t_test(anomaly: np.ndarray, nodes: Nodes) -> np.ndarray:
    """The p-value `(location, node)` of a t-test that the node's anomalies average zero.

    It is not valid: the anomaly is a fitted function of the very PCs that define the node, so
    any PC term that entered the model by chance passes it.
    """
    count, mean = nodes.total(np.isfinite(anomaly)), nodes.mean(anomaly)
    variance = nodes.mean((anomaly - mean[:, nodes.weather_type]) ** 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        return two_sided_p_value(mean * np.sqrt((count - 1) / variance), count - 1)


def control_false_discoveries(p_value: xr.DataArray, level: float = 0.1) -> xr.DataArray:
    """Marks of which at most the share `level` is expected to be false, in each map.

    Benjamini and Hochberg's (1995) procedure over the locations, for each return period and
    node on its own; so `p_value` may hold one node or all of them, but must hold the whole map.
    """
    check_fraction("level", level, 0.1)
    variable = VARIABLES["significant_fdr"]
    maps = [dim for dim in variable.dims if dim in p_value.dims]
    ordered = p_value.transpose(*maps, ...)
    marks = np.zeros(ordered.shape, np.int8)
    for index in np.ndindex(ordered.shape[: len(maps)]):
        values = ordered.variable[index].values
        tested = np.isfinite(values)
        marks[(*index, tested)] = _discoveries(values[tested].astype(float), level)
    attrs = variable.attributes() | {"test": TEST_NAME, "level": level}
    result = xr.DataArray(marks, ordered.coords, ordered.dims, "significant_fdr", attrs)
    return result.transpose(*p_value.dims)


def _discoveries(p_values: np.ndarray, level: float) -> np.ndarray:
    """SciPy has this too, in a module that takes longer to import than a small atlas to test."""
    ordered = np.sort(p_values)
    passing = ordered[ordered * (len(ordered) / np.arange(1, len(ordered) + 1)) <= level]
    return p_values <= passing.max(initial=-1)

"""The layout of `fits.nc`: describing fitted models as a Dataset, and reading them back."""

from dataclasses import fields
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes.climate import Climate
from waveatlas.extremes.covariates import dates_of
from waveatlas.extremes.cyclones import Cyclones
from waveatlas.extremes.estimators import Solution
from waveatlas.extremes.fit import Fit
from waveatlas.extremes.gridded.location_arrays import by_location
from waveatlas.extremes.model import Model
from waveatlas.extremes.quality import UNEXPLAINED, chance_of_largest, unexplained_words
from waveatlas.extremes.sample import Instants, Sample
from waveatlas.extremes.specification import Interval, Specification
from waveatlas.extremes.terms import Terms, check_choice
from waveatlas.variables import FITS, Status, describe

_OF_CYCLONES = [field.name for field in fields(Cyclones)]


def fit_variables(
    sample: Sample,
    status: np.ndarray,
    full: Solution,
    seasonal: Solution,
    companion: Model | None,
    cyclones: Cyclones | None = None,
) -> dict[str, np.ndarray]:
    """The variables of `fits.nc`, with any locations first. A search has a `companion`."""
    chance = chance_of_largest(companion or full.model, sample, cyclones)
    chance = np.where(status == Status.OK, chance, np.nan)
    variables: dict[str, Any] = {
        "status": status,
        "n_maxima" if sample.threshold is None else "n_peaks": sample.events,
        "threshold": sample.threshold,
        "years_observed": sample.years_observed,
        "shape_rejected": (full.rejected_shape != 0) | (seasonal.rejected_shape != 0),
        "chance_of_largest": chance,
        "largest_unexplained": chance < UNEXPLAINED,
        "effective_terms": full.effective_terms,
    }
    if cyclones is not None and sample.is_cyclone is not None:
        variables |= {f"cyclone_{name}": getattr(cyclones, name) for name in _OF_CYCLONES}
        variables["is_cyclone"] = sample.at_instants(sample.is_cyclone, False)
        variables["n_cyclones"] = variables["is_cyclone"].sum(-1)
    if companion is not None:
        variables["coefficient_shrinkage"] = companion.coefficient
        variables["covariance_shrinkage"] = companion.covariance
    for suffix, fit in (("", full), ("_seasonal", seasonal)):
        variables |= {
            f"loglik{suffix}": fit.loglik,
            f"aic{suffix}": fit.aic,
            f"selected{suffix}": fit.selected,
            f"coefficient{suffix}": fit.model.coefficient,
            f"standard_error{suffix}": fit.standard_error,
            f"covariance{suffix}": fit.model.covariance,
        }
    return {
        name: np.asarray(variables[name], variable.dtype)
        for name, variable in FITS.items()
        if variables.get(name) is not None
    }


def describe_fits(
    fits: xr.Dataset, specification: Specification, instants: Instants, units: str, **settings: Any
) -> xr.Dataset:
    """Give bare variables their coordinates and attributes. `units` are those of the data.

    The specification goes on `coefficient`, where it survives selecting and merging.
    """
    terms = specification.terms
    labels = {"term": terms.names, "seasonal_term": terms.seasonal.names}
    labels |= {f"other_{dim}": names for dim, names in labels.items()}
    fits = fits.assign_coords(labels)
    fits.coords["month"] = np.arange(1, 13, dtype=np.int32)
    if "is_cyclone" in fits:
        fits.coords["fitted_month"] = dates_of(instants.months).astype("M8[s]")
    for variable in fits.data_vars.values():
        variable.attrs, variable.encoding = {}, {}
    fits = describe(fits, units)
    fits.coefficient.attrs |= {
        "comment": "Location terms are in data_units, as are scale terms under the identity "
        "link. A positive shape is a heavy tail. Terms left out are zero.",
        "data_units": units,
        **specification.attributes(),
        "trend_origin": instants.trend_origin,
        **settings,
    }
    if instants.covariates.size:
        ends = instants.covariates.min(axis=0), instants.covariates.max(axis=0)
        fits.coefficient.attrs |= {"covariate_min": ends[0], "covariate_max": ends[1]}
    return fits


def specification_of(fits: xr.Dataset) -> Specification:
    return Specification.from_attributes(fits.coefficient.attrs)


def terms_of(fits: xr.Dataset) -> Terms:
    return specification_of(fits).terms


def flat_models(fits: xr.Dataset) -> tuple[Model, Model]:
    """The full and the seasonal-only model, with the locations along one axis."""
    terms = terms_of(fits)
    return _model(fits, terms, ""), _model(fits, terms.seasonal, "_seasonal")


def stored_fit(
    fits: xr.Dataset,
    climate: Climate,
    interval: Interval | None = None,
    confidence: float = 0.95,
) -> Fit:
    """With the locations along one axis, and by default the best interval that the fits allow."""
    specification, (full, seasonal) = specification_of(fits), flat_models(fits)
    has_companion = "coefficient_shrinkage" in fits
    return Fit(
        specification=specification,
        model=full,
        climate=climate,
        companion=_model(fits, full.terms, "_shrinkage") if has_companion else None,
        monthly_model=None if specification.shrinks else seasonal,
        cyclones=stored_cyclones(fits),
        interval=interval or _best_interval(fits),
        confidence=confidence,
    )


def stored_cyclones(fits: xr.Dataset) -> Cyclones | None:
    if "cyclone_rate" not in fits:
        return None
    return Cyclones(*(by_location(fits[f"cyclone_{name}"], fits) for name in _OF_CYCLONES))


def interval_for(fits: xr.Dataset, asked: Interval | None = None) -> Interval:
    """The kind of interval to give, with a notice if it is known to be too narrow."""
    check_choice("interval", asked, (None, "shrinkage", "delta"))
    best = _best_interval(fits)
    if asked == "shrinkage" and best == "delta":
        raise WaveAtlasError("these fits hold no shrinkage fit; fit again without `terms`")
    if asked == "delta" and "cyclone_rate" in fits:
        raise WaveAtlasError("cyclones are too few for the delta method; leave `interval` out")
    if asked is None and best != specification_of(fits).interval:
        warn(
            "these fits are of release 1.0.0, so their intervals take the selected terms as given "
            "and are too narrow; fit the data again",
            stacklevel=3,
        )
    return asked or best


def _best_interval(fits: xr.Dataset) -> Interval:
    has_shrinkage = specification_of(fits).shrinks or "coefficient_shrinkage" in fits
    return "shrinkage" if has_shrinkage else "delta"


def _model(fits: xr.Dataset, terms: Terms, suffix: str) -> Model:
    """NaN unless the status is OK."""
    failed = np.where(by_location(fits.status, fits) == Status.OK, 0.0, np.nan)[:, None]
    coefficient, covariance = (
        np.ascontiguousarray(by_location(fits[name + suffix], fits))
        for name in ("coefficient", "covariance")
    )
    return Model(terms, coefficient + failed, covariance)


def climate_of(
    fits: xr.Dataset, covariates: xr.DataArray | None, year: float | None = None
) -> Climate:
    """With the locations along one axis, and any trend held at `year` or the record's last."""
    elapsed = 0.0 if year is None else year - fits.coefficient.attrs["trend_origin"]
    observed = by_location(fits.years_observed, fits)
    return Climate.of(specification_of(fits), covariates, observed, elapsed)


def unexplained_notice(fits: xr.Dataset) -> str | None:
    """What to say of the locations whose largest value the model cannot explain, if any."""
    if "largest_unexplained" not in fits or not (count := int(fits["largest_unexplained"].sum())):
        return None
    subject, fitted = "The largest value is", int((fits["status"] == Status.OK).sum())
    if fits["status"].size > 1:
        subject = f"At {count} of {fitted} locations (`largest_unexplained`) the largest value is"
    return unexplained_words(subject, "cyclone_rate" in fits)

"""The layout of `fits.nc`: describing fitted models as a Dataset, and reading them back."""

from typing import Any

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes.climate import Climate
from waveatlas.extremes.estimators import Solution
from waveatlas.extremes.fit import Fit
from waveatlas.extremes.gridded.location_arrays import by_location
from waveatlas.extremes.model import Model
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Interval, Specification
from waveatlas.extremes.terms import Terms, check_choice
from waveatlas.variables import FITS, Status, describe


def fit_variables(
    sample: Sample, status: np.ndarray, full: Solution, seasonal: Solution, companion: Model | None
) -> dict[str, np.ndarray]:
    """The variables of `fits.nc`, with any locations first. A search has a `companion`."""
    variables: dict[str, Any] = {
        "status": status,
        "n_maxima" if sample.threshold is None else "n_peaks": sample.events,
        "threshold": sample.threshold,
        "years_observed": sample.years_observed,
        "shape_rejected": (full.rejected_shape != 0) | (seasonal.rejected_shape != 0),
        "effective_terms": full.effective_terms,
    }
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
    fits: xr.Dataset, specification: Specification, units: str, **settings: Any
) -> xr.Dataset:
    """Give bare variables their coordinates and attributes. `units` are those of the data.

    The specification goes on `coefficient`, where it survives selecting and merging.
    """
    terms = specification.terms
    labels = {"term": terms.names, "seasonal_term": terms.seasonal.names}
    labels |= {f"other_{dim}": names for dim, names in labels.items()}
    fits = fits.assign_coords(labels)
    fits.coords["month"] = np.arange(1, 13, dtype=np.int32)
    for variable in fits.data_vars.values():
        variable.attrs, variable.encoding = {}, {}
    fits = describe(fits, units)
    fits.coefficient.attrs |= {
        "comment": "Location terms are in data_units, as are scale terms under the identity "
        "link. A positive shape is a heavy tail. Terms left out are zero.",
        "data_units": units,
        **specification.attributes(),
        **settings,
    }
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
        interval=interval or _best_interval(fits),
        confidence=confidence,
    )


def interval_for(fits: xr.Dataset, asked: Interval | None = None) -> Interval:
    """The kind of interval to give, with a notice if it is known to be too narrow."""
    check_choice("interval", asked, (None, "shrinkage", "delta"))
    best = _best_interval(fits)
    if asked == "shrinkage" and best == "delta":
        raise WaveAtlasError("these fits hold no shrinkage fit; fit again without `terms`")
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

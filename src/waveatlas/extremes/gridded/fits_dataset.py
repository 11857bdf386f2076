"""The layout of `fits.nc`: describing fitted models as a Dataset, and reading them back."""

from typing import Any

import numpy as np
import xarray as xr

from waveatlas.extremes.climate import Climate
from waveatlas.extremes.estimators import Fit
from waveatlas.extremes.gridded.location_arrays import by_location
from waveatlas.extremes.model import Model
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import Terms
from waveatlas.variables import FITS, Status, describe


def fit_variables(
    sample: Sample, status: np.ndarray, full: Fit, seasonal: Fit, shrunk: Model | None
) -> dict[str, np.ndarray]:
    """The variables of `fits.nc`, with any locations first. `shrunk` goes with a search."""
    variables: dict[str, Any] = {
        "status": status,
        "n_maxima" if sample.threshold is None else "n_peaks": sample.events,
        "threshold": sample.threshold,
        "years_observed": sample.years_observed,
        "shape_rejected": (full.rejected_shape != 0) | (seasonal.rejected_shape != 0),
        "effective_terms": full.effective_terms,
    }
    if shrunk is not None:
        variables["coefficient_shrinkage"] = shrunk.coefficient
        variables["covariance_shrinkage"] = shrunk.covariance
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


def shrunk_model(fits: xr.Dataset, full: Model) -> Model | None:
    """The shrinkage fit, if there is one: the `full` model itself, or that kept beside it."""
    if specification_of(fits).method == "shrinkage":
        return full
    return _model(fits, full.terms, "_shrinkage") if "coefficient_shrinkage" in fits else None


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

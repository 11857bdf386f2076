"""The layout of `fits.nc`: describing fitted models as a Dataset, and reading them back."""

import json
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.covariates import covariate_values, month_numbers
from waveatlas.extremes.model import Model
from waveatlas.extremes.status import Status
from waveatlas.extremes.terms import MID_MONTHS, Terms
from waveatlas.sampling.checks import check_series


class Variable(NamedTuple):
    long_name: str
    dims: tuple[str, ...] = ()  # before the locations'
    flags: tuple[str, ...] = ()


def _model_variables(suffix: str, model: str, term: str) -> dict[str, Variable]:
    variables = {
        "loglik": Variable(f"log-likelihood of the {model}"),
        "aic": Variable(f"Akaike information criterion of the {model}"),
        "selected": Variable(f"terms of the {model}", (term,), ("left_out", "selected")),
        "coefficient": Variable(f"coefficients of the {model}", (term,)),
        "standard_error": Variable(f"standard errors of the {model}", (term,)),
        "covariance": Variable(f"covariance of the {model}", (term, f"other_{term}")),
    }
    return {name + suffix: variable for name, variable in variables.items()}


VARIABLES = {
    "status": Variable("outcome of the fit", flags=tuple(s.name.lower() for s in Status)),
    "n_maxima": Variable("number of block maxima fitted"),
    "n_peaks": Variable("number of storm peaks fitted"),
    "threshold": Variable("threshold of the storm peaks"),
    "years_observed": Variable("number of times that each calendar month was observed", ("month",)),
    "shape_rejected": Variable(
        "whether the search refused a better model for its shape", flags=("no", "yes")
    ),
    **_model_variables("", "full model", "term"),
    **_model_variables("_seasonal", "seasonal-only model", "seasonal_term"),
}


def describe_fits(
    fits: xr.Dataset,
    terms: Terms,
    sources: list[xr.DataArray | None],
    *,
    trend_origin: int,
    **settings: Any,
) -> xr.Dataset:
    """Give bare variables their coordinates and attributes. `sources[0]` is what was fitted.

    The model's definition goes on `coefficient`, where it survives selecting and merging.
    """
    fits = fits.copy()
    for name, variable in fits.data_vars.items():
        long_name, _, flags = VARIABLES[str(name)]
        variable.attrs, variable.encoding = {"long_name": long_name}, {}
        if flags:
            variable.attrs["flag_values"] = np.arange(len(flags), dtype=np.int8)
            variable.attrs["flag_meanings"] = " ".join(flags)
        else:
            variable.attrs["units"] = "1"

    units = "m" if sources[0] is None else sources[0].attrs.get("units", "m")
    if "threshold" in fits:
        fits.threshold.attrs["units"] = units
    fits.coefficient.attrs |= {
        "comment": "Location terms are in data_units, as are scale terms under the identity "
        "link. A positive shape is a heavy tail. Terms left out are zero.",
        "data_units": units,
        "harmonics": terms.harmonics,
        "covariates": json.dumps(terms.covariates),
        "scale_link": terms.scale_link,
        "trend": terms.trend or "none",
        "trend_origin": trend_origin,
        **settings,
    }
    fits.attrs = provenance(*sources)
    labels = {"term": terms.names, "seasonal_term": terms.seasonal.names}
    labels |= {f"other_{dim}": names for dim, names in labels.items()}
    return fits.assign_coords(
        {dim: (dim, names, {"long_name": "model term"}) for dim, names in labels.items()}
    ).assign_coords(
        month=("month", np.arange(1, 13, dtype=np.int32), {"long_name": "month", "units": "1"}),
    )


def provenance(*sources: xr.DataArray | xr.Dataset | None) -> dict[str, str]:
    """The `credit` and `synthetic` notes of all the sources, each line once."""
    notes = {}
    for key in ("credit", "synthetic"):
        texts = [source.attrs[key] for source in sources if key in getattr(source, "attrs", ())]  # type: ignore[union-attr]
        if texts:
            notes[key] = "\n".join(dict.fromkeys("\n".join(texts).splitlines()))
    return notes


def terms_of(fits: xr.Dataset) -> Terms:
    attrs = fits.coefficient.attrs
    trend = None if attrs["trend"] == "none" else attrs["trend"]
    covariates = tuple(json.loads(attrs["covariates"]))
    return Terms(int(attrs["harmonics"]), covariates, attrs["scale_link"], trend)


def model_of(fits: xr.Dataset, *, seasonal: bool = False) -> Model:
    """The full or seasonal-only model over the dimensions of `status`; NaN unless that is OK."""
    terms = terms_of(fits)
    suffix = "_seasonal" if seasonal else ""

    def trusted(name: str) -> np.ndarray:
        variable = fits[name + suffix].variable.where(fits.status.variable == Status.OK)
        return np.ascontiguousarray(variable.transpose(*fits.status.dims, ...))

    return Model(
        terms.seasonal if seasonal else terms, trusted("coefficient"), trusted("covariance")
    )


def flat_models(fits: xr.Dataset) -> tuple[Model, Model]:
    """The full and the seasonal-only model, with the locations along one axis."""
    full, seasonal = (
        Model(
            model.terms,
            model.coefficient.reshape(-1, *model.coefficient.shape[-1:]),
            model.covariance.reshape(-1, *model.covariance.shape[-2:]),
        )
        for model in (model_of(fits), model_of(fits, seasonal=True))
    )
    return full, seasonal


def observed_months(fits: xr.Dataset) -> np.ndarray:
    """`(..., month)`: whether a calendar month was ever observed. No model speaks for the rest."""
    return fits.years_observed.transpose(*fits.status.dims, "month").values > 0


def climate_basis(
    terms: Terms, covariates: xr.DataArray | None, elapsed: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """The basis at each time of the covariates, with time held still, and its month from 0 to 11.

    For a model without covariates, the instants are the twelve months.
    """
    if not terms.covariates:
        return terms.basis(MID_MONTHS, None, elapsed), np.arange(12)
    if covariates is None:
        raise WaveAtlasError(f"this model needs its covariates: {', '.join(terms.covariates)}")
    check_series(covariates, "covariates")
    month = month_numbers(covariates, "covariates") % 12
    values = covariate_values(covariates, terms.covariates)
    return terms.basis(MID_MONTHS[month], values, elapsed), month

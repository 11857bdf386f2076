"""Monthly and annual return levels of fitted locations, with delta-method intervals."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.layout import climate_basis, flat_models, observed_months, provenance
from waveatlas.extremes.terms import MID_MONTHS

# Locations at a time: their (location, instant) arrays stay in the processor's cache.
CACHE_BLOCK = 64


def return_levels(
    fits: xr.Dataset,
    covariates: xr.DataArray | None = None,
    *,
    return_periods: Sequence[float] = (50,),
    confidence: float = 0.95,
    year: float | None = None,
) -> xr.Dataset:
    """Return levels at each location of `fits`; NaN where its status is not 0.

    `monthly_return_level` is the seasonal-only model's quantile at 1/T: exceeded once in T
    Januaries, say. `annual_return_level` is exceeded once in T years: it solves equation 10 of
    Menéndez et al. (2009) for the full model, over all the months of `covariates`. Each has a
    `_lower` and an `_upper` bound, which take the selected model as given.

    A calendar month that a location never observed, as under ice, has no monthly level and no
    part in the annual one; `months_covered` counts the others. A trend is held at `year`, by
    default the last of the record.
    """
    periods = check_periods(return_periods)
    check_confidence(confidence)
    fits, attrs = fits.compute(), fits.coefficient.attrs
    full, seasonal = flat_models(fits)
    observed = observed_months(fits).reshape(-1, 12)
    elapsed = 0.0 if year is None else year - attrs["trend_origin"]
    basis, month = climate_basis(full.terms, covariates, elapsed)
    complete = np.isfinite(basis).all(axis=0)
    basis, month = basis[:, complete], month[complete]
    blocks_per_month = 1.0
    if attrs["block"] == "year" and attrs["model"] == "pot":
        blocks_per_month = 1 / 12  # seasonal, yet with the parameters of an annual maximum
    elif attrs["block"] == "year":
        month = np.zeros_like(month)  # annual maxima are all counted under January
    months_basis = seasonal.terms.basis(MID_MONTHS, None, elapsed)

    annual = np.full((3, len(periods), len(observed)), np.nan)
    monthly = np.full((3, len(periods), 12, len(observed)), np.nan)
    fitted = np.flatnonzero(fits.status.values.ravel() == 0)
    for first in range(0, len(fitted), CACHE_BLOCK):
        block = fitted[first : first + CACHE_BLOCK]
        weights = blocks_per_month * annual_weights(observed[block], month)
        for index, period in enumerate(periods):
            level = full.at(block).level(basis, weights, period)
            annual[:, index, block] = level.value, *level.interval(confidence)
            level = seasonal.at(block).instant_level(months_basis, period)
            bounds = np.where(observed[block], [level.value, *level.interval(confidence)], np.nan)
            monthly[:, index][..., block] = bounds.swapaxes(1, 2)

    levels = xr.Dataset(coords=fits.status.coords, attrs=provenance(fits, covariates))
    levels["return_period"] = (
        "return_period",
        periods,
        {"long_name": "return period", "units": "year"},
    )
    kinds: dict[str, tuple[np.ndarray, list[str]]] = {"annual": (annual, ["return_period"])}
    if attrs["block"] == "month":
        kinds["monthly"] = (monthly, ["return_period", "month"])
        levels["month"] = fits.month
        levels["months_covered"] = (
            fits.status.dims,
            observed.sum(-1).reshape(fits.status.shape).astype(np.int8),
            {"long_name": "number of calendar months that the annual level covers", "units": "1"},
        )
    for kind, (bounds, dims) in kinds.items():
        for bound, values in zip(("", "lower", "upper"), bounds, strict=True):
            name = f"{kind} return level"
            if bound:
                name = f"{bound} {100 * confidence:g}% delta-method bound of the {name}"
            levels[f"{kind}_return_level_{bound}".rstrip("_")] = (
                (*dims, *fits.status.dims),
                values.reshape(values.shape[:-1] + fits.status.shape),
                {"long_name": name, "units": attrs["data_units"]},
            )
    return levels


def check_periods(return_periods: Sequence[float]) -> np.ndarray:
    periods = np.atleast_1d(np.asarray(return_periods, float))
    if not (len(periods) and np.isfinite(periods).all() and (periods > 1).all()):
        raise WaveAtlasError(f"return periods must be longer than 1 year, not {return_periods}")
    return periods


def check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise WaveAtlasError(f"confidence is {confidence}; give a fraction such as 0.95")


def annual_weights(observed: np.ndarray, month: np.ndarray) -> np.ndarray:
    """Weights `(..., instant)` under which each `observed` calendar month counts once."""
    count = np.bincount(month, minlength=12)
    if (observed & (count == 0)).any():
        raise WaveAtlasError("an annual return level needs covariates in every calendar month")
    return observed[..., month] / count[month]

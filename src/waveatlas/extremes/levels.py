"""Monthly and annual return levels of fitted locations, with delta-method intervals."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.layout import climate_of, flat_models, specification_of
from waveatlas.extremes.results import Results
from waveatlas.variables import LEVELS, provenance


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
    fits = fits.compute()
    specification, (full, seasonal) = specification_of(fits), flat_models(fits)
    climate = climate_of(fits, covariates, year)
    monthly = specification.block == "month"
    wanted = {name: one for name, one in LEVELS.items() if monthly or name.startswith("annual")}
    results = Results(fits, wanted, return_period=periods, month=fits.month)
    if monthly:
        results.fill(np.arange(fits.status.size), {"months_covered": climate.observed.sum(-1)})
    for block in results.blocks():
        kinds = {"annual": [climate.at(block).level(full.at(block), period) for period in periods]}
        if monthly:
            months = climate.at(block).seasonal
            kinds["monthly"] = [months.monthly_levels(seasonal.at(block), T) for T in periods]
        for kind, levels in kinds.items():
            bounded = np.stack([level.bounded(confidence) for level in levels], axis=2)
            results.fill(block, dict(zip(level_names(kind), bounded, strict=True)))
    dataset = results.dataset(interval=f"{100 * confidence:g}% delta-method")
    return dataset.assign_attrs(provenance(fits, covariates))


def level_names(kind: str) -> list[str]:
    """The variables of an "annual" or "monthly" level and of its bounds."""
    return [f"{kind}_return_level{bound}" for bound in ("", "_lower", "_upper")]


def check_periods(return_periods: Sequence[float]) -> np.ndarray:
    periods = np.atleast_1d(np.asarray(return_periods, float))
    if not (len(periods) and np.isfinite(periods).all() and (periods > 1).all()):
        raise WaveAtlasError(f"return periods must be longer than 1 year, not {return_periods}")
    return periods


def check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise WaveAtlasError(f"confidence is {confidence}; give a fraction such as 0.95")

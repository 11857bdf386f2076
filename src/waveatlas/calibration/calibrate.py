"""`calibrate`: from a model and buoys to the factor, its evidence and calibrated levels."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.calibration.cells import NEAR_KM, nearest_cell
from waveatlas.calibration.estimation import DEFAULT_SPREAD, estimate_factor
from waveatlas.calibration.factor import calibrated_levels
from waveatlas.calibration.pairing import pair_buoys
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sampling.user_arrays import Data, as_series

_SEA_SAMPLES = 25  # times at which a grid is searched for sea


def calibrate(
    model: Data,
    buoys: Data | Mapping[str, Data],
    *,
    levels: xr.Dataset | None = None,
    duration_hours: float | None = None,
    spread: float = DEFAULT_SPREAD,
    confidence: float = 0.95,
    max_distance_km: float | None = None,
) -> xr.Dataset:
    """The factor that takes a model's extremes to those of buoys, and the evidence for it.

    A buoy's factor is the ratio of its mean monthly maximum to the model's, over the times that
    both have. Several buoys are pooled.

    Parameters
    ----------
    model
        One series, as from `read_record`, or a grid, as from `open_waves`.
    buoys
        One record, or several by name. On a grid, each needs `lat` and `lon` coordinates.
    levels
        The result of `return_levels` or `build_atlas`, to be calibrated.
    duration_hours
        The length of the sea states that calibrated values stand for. By
        default, the model's time step.
    spread
        The factor's standard deviation from place to place, as a fraction, which fewer
        than three buoys cannot measure. Give 0 for a buoy at the very place of interest.
    confidence
        Of the factor's interval. It must be that of `levels`.
    max_distance_km
        The farthest that a buoy may be from its cell. By default 50 km, or one
        step of a coarser grid.

    Returns
    -------
    `calibration_factor` with its `_lower` and `_upper` bounds; on `buoy`, each one's factor,
    paired monthly maxima and statistics; and for `levels`, `calibrated_annual_return_level`
    and `calibrated_monthly_return_level` with their bounds.

    Examples
    --------
    >>> import waveatlas
    >>> heights = waveatlas.sample_data("hindcast").wave_height
    >>> calibration = waveatlas.calibrate(heights, waveatlas.sample_data("buoy"), spread=0)
    >>> round(calibration.calibration_factor.item(), 2)
    1.17
    """
    model = as_series(model, "model")
    is_one = isinstance(buoys, xr.Dataset) or not isinstance(buoys, Mapping)
    given: Any = {"buoy": buoys} if is_one else buoys
    named = {str(name): as_series(buoy, f"Buoy {name!r}") for name, buoy in given.items()}
    if not named:
        raise WaveAtlasError("buoys: is empty; give one record, or a dict of them by name.")
    if levels is not None:
        _check_levels(levels, confidence)

    models = dict.fromkeys(named, model)
    if model.ndim > 1:
        if not {"lat", "lon"} <= set(model.coords):
            raise WaveAtlasError("model: has several places, and needs their `lat` and `lon`.")
        times = np.unique(np.linspace(0, model.sizes["time"] - 1, _SEA_SAMPLES).astype(int))
        sea = model.isel(time=times).notnull().any("time").compute()
        for name, buoy in named.items():
            models[name] = model.isel(nearest_cell(sea, name, buoy, max_distance_km)).compute()
    pairs = pair_buoys(models, named, duration_hours)
    for name, km in pairs.cell_distance.to_series().items():
        if model.ndim == 1 and km > (max_distance_km or NEAR_KM):
            warn(f"Buoy {name!r}: is {km:.0f} km from the model's place, and may see another sea.")
    calibration = estimate_factor(pairs, spread=spread, confidence=confidence)
    if levels is None:
        return calibration
    return calibration.assign(calibrated_levels(levels, calibration).data_vars)


def _check_levels(levels: xr.Dataset, confidence: float) -> None:
    if not isinstance(levels, xr.Dataset) or "annual_return_level_lower" not in levels:
        raise WaveAtlasError("levels: give the result of `return_levels` or `build_atlas`.")
    stated = levels["annual_return_level_lower"].attrs.get("long_name", "")
    if "%" in stated and f" {100 * confidence:g}% " not in stated:
        raise WaveAtlasError(
            f"confidence: is {confidence:g}, but `levels` holds the {stated}. Make them agree."
        )

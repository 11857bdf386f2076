"""`calibrate`: from a model and measurements to the factor, its evidence and calibrated levels."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.calibration.cells import NEAR_KM, nearest_cell
from waveatlas.calibration.estimation import estimate_factor
from waveatlas.calibration.factor import calibrated_levels
from waveatlas.calibration.pairing import check_duration, pair_buoys
from waveatlas.calibration.passes import pair_passes
from waveatlas.calibration.spread import signs_at_site
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sampling.user_arrays import Data, as_series
from waveatlas.sources.altimeter import is_along_track
from waveatlas.sources.quantities import find_quantity
from waveatlas.variables import provenance

_SEA_SAMPLES = 25  # times at which a grid is searched for sea


def calibrate(
    model: Data,
    buoys: Data | Mapping[str, Data],
    *,
    levels: xr.Dataset | None = None,
    duration_hours: float | None = None,
    spread: float | None = None,
    confidence: float = 0.95,
    max_distance_km: float | None = None,
) -> xr.Dataset:
    """The factor that takes a model's extremes to those measured, and the evidence for it.

    A buoy's factor is the ratio of its mean monthly maximum to the model's, over the times that
    both have; or that of the upper maxima, if one factor does not suit all heights. Satellites give
    that of the top 5% of their passes. All are pooled.

    Parameters
    ----------
    model
        One series, as from `read_record`, or a grid, as from `open_waves`.
    buoys
        One record, or several by name. On a grid, each needs `lat` and `lon` coordinates.
        The result of `read_altimeter` may stand for a buoy, and then the model needs them too.
    levels
        The result of `return_levels` or `build_atlas`, to be calibrated.
    duration_hours
        The length of the sea states that calibrated values stand for. By
        default, the model's time step. Daily maxima need it.
    spread
        The factor's standard deviation from place to place, as a fraction, which fewer
        than three buoys cannot measure. By default 0.05, or 0.17 where the records or the
        coastline show shelter. Give 0 for a buoy at the very place of interest.
    confidence
        Of the factor's interval. It must be that of `levels`.
    max_distance_km
        The farthest that a buoy may be from its cell. By default 50 km, or one
        step of a coarser grid. It is also the radius of the passes round a lone series.

    Returns
    -------
    `calibration_factor` with its `_lower` and `_upper` bounds, which are maps if passes show that
    it varies; on `buoy`, each one's factor, paired monthly maxima and statistics;
    `altimeter_factor` and its evidence; and for `levels`, `calibrated_annual_return_level` and
    `calibrated_monthly_return_level` with their bounds.

    Examples
    --------
    >>> import waveatlas
    >>> heights = waveatlas.sample_data("hindcast").wave_height
    >>> calibration = waveatlas.calibrate(heights, waveatlas.sample_data("buoy"), spread=0)
    >>> round(calibration.calibration_factor.item(), 2)
    1.17
    """
    if levels is not None:
        _check_levels(levels, confidence)
    pairs, signs = pair_records(model, buoys, duration_hours, max_distance_km)
    calibration = estimate_factor(pairs, spread=spread, confidence=confidence, signs=signs)
    if levels is None:
        return calibration
    check_quantity(calibration, levels["annual_return_level"], "levels")
    calibrated = calibrated_levels(levels, calibration)
    if calibration["calibration_factor"].ndim:  # the result takes the places of the levels
        calibration = calibration.drop_dims(calibration["calibration_factor"].dims)
    elif "pass_distance" in calibration:
        calibration = calibration.drop_dims(calibration["pass_distance"].dims)
    return calibration.assign(calibrated.data_vars)


def pair_records(
    model: Data,
    buoys: Data | Mapping[str, Data],
    duration_hours: float | None = None,
    max_distance_km: float | None = None,
) -> tuple[xr.Dataset, list[str]]:
    """The pairs of the arguments of `calibrate`, and any signs that one factor travels badly."""
    model = as_series(model, "model")
    is_one = isinstance(buoys, xr.Dataset) or not isinstance(buoys, Mapping)
    given: Any = {"buoy": buoys} if is_one else buoys
    if not given:
        raise WaveAtlasError("buoys: is empty; give one record, or a dict of them by name.")
    # Passes are no series: two satellites may measure at one instant.
    tracks = [record for record in given.values() if is_along_track(record)]
    named = {
        str(name): as_series(record, f"Buoy {name!r}")
        for name, record in given.items()
        if not is_along_track(record)
    }
    if len(tracks) > 1:
        raise WaveAtlasError("buoys: holds several altimeters; read all their files in one call.")
    if model.ndim > 1 and not {"lat", "lon"} <= set(model.coords):
        raise WaveAtlasError("model: has several places, and needs their `lat` and `lon`.")
    if not model.indexes["time"].is_monotonic_increasing:
        model = model.sortby("time")
    times = np.unique(np.linspace(0, model.sizes["time"] - 1, _SEA_SAMPLES).astype(int))
    sea = (model if model.ndim == 1 else model.isel(time=times)).notnull().any("time").compute()

    models = dict.fromkeys(named, model)
    if model.ndim > 1:
        for name, buoy in named.items():
            models[name] = model.isel(nearest_cell(sea, name, buoy, max_distance_km)).compute()
    pairs = join_pairs(
        pair_buoys(models, named, duration_hours) if named else None,
        pair_passes([model], sea, tracks[0], max_distance_km) if tracks else None,
        duration_hours,
    )
    if model.ndim > 1:
        return pairs, []
    return pairs, [*_far_buoys(pairs, max_distance_km or NEAR_KM), *signs_at_site(model)]


def join_pairs(
    buoys: xr.Dataset | None, passes: xr.Dataset | None, duration_hours: float | None
) -> xr.Dataset:
    """The results of `pair_buoys` and `pair_passes` as one. Either may be missing."""
    check_duration(duration_hours)
    parts = [part for part in (buoys, passes) if part is not None]
    if buoys is None:
        step = parts[0]["pass_height"].attrs["duration_hours"]
        if duration_hours is not None and not np.isclose(duration_hours, step):
            raise WaveAtlasError(
                f"duration_hours: is {duration_hours:g}, but satellites alone calibrate only sea "
                f"states of the model's time step, {step:g} hours. Leave it out, or add a buoy."
            )
    return xr.merge(parts, combine_attrs="override").assign_attrs(provenance(*parts))


def check_quantity(calibration: xr.Dataset, values: xr.DataArray, what: str) -> None:
    """Refuse to apply the factor of one quantity to another."""
    attrs = calibration["calibration_factor"].attrs
    paired = calibration["model_maximum"].attrs if "model_maximum" in calibration else {}
    known = find_quantity(str(values.name))
    units = attrs.get("data_units", paired.get("units")), values.attrs.get("units")
    quantities = attrs.get("quantity"), known and known.name
    for ours, theirs in (quantities, units):
        if ours != theirs and not {ours, theirs} & {None, "", "1"}:
            raise WaveAtlasError(
                f"{what}: is of {theirs!r}, but the factor was found for {ours!r}, and says "
                "nothing of another quantity. Calibrate against measurements of the same one."
            )


def _far_buoys(pairs: xr.Dataset, limit_km: float) -> Iterator[str]:
    if "buoy" not in pairs.dims:
        return
    for name, km in pairs.cell_distance.to_series().items():
        if km > limit_km:
            warn(
                f"Buoy {name!r}: is {km:.0f} km from the model's place, so the factor mixes the "
                "model's error with the difference between two seas. Pair it with the model's "
                "series at the buoy (--model-at-buoy), or give a factor that is known "
                "(--calibration-factor)."
            )
            yield f"buoy {name!r} is {km:.0f} km away"


def _check_levels(levels: xr.Dataset, confidence: float) -> None:
    if not isinstance(levels, xr.Dataset) or "annual_return_level_lower" not in levels:
        raise WaveAtlasError("levels: give the result of `return_levels` or `build_atlas`.")
    attrs = levels["annual_return_level_lower"].attrs
    stated = attrs.get("confidence")
    # Files from before that attribute say it only in words.
    if stated is None and (words := re.search(r"([\d.]+)%", attrs.get("long_name", ""))):
        stated = float(words[1]) / 100
    if stated is None:
        warn(f"levels: their bounds state no `confidence`, and are taken to have {confidence:g}.")
    elif not np.isclose(stated, confidence):
        raise WaveAtlasError(
            f"confidence: is {confidence:g}, but `levels` has bounds of {stated:g}. "
            "Make them agree."
        )

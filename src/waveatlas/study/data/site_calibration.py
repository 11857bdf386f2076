"""The calibration of one site's record: found from measurements, known, or taken from a grid's."""

from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.calibration.calibrate import check_quantity, pair_records
from waveatlas.calibration.cells import FAR_KM
from waveatlas.calibration.estimation import estimate_factor, known_factor
from waveatlas.calibration.factor import Factor, local_factor
from waveatlas.calibration.pairing import check_duration
from waveatlas.calibration.spread import signs_at_site
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.report.calibration_text import uncalibrated
from waveatlas.sampling.distances import great_circle_km
from waveatlas.sampling.user_arrays import Data, as_series
from waveatlas.sources.grids.provenance import CMEMS_CREDIT, ERA5_CREDIT
from waveatlas.study.data.site_record import Record

_PROVIDERS_COLUMNS = ("swh", "vhm0")  # ERA5's and Copernicus Marine's


def find_calibration(
    source: Data,
    record: Record,
    calibrate_with: Any,
    model_at_buoy: Data | None,
    *,
    confidence: float,
    duration_hours: float | None,
    spread: float | None,
) -> xr.Dataset | None:
    """What the arguments of `study_site` come to. `record` is `source`, once it is checked."""
    series = as_series(source, "record")
    series = series.squeeze([dim for dim in series.dims if dim != "time"])
    is_finished = isinstance(calibrate_with, xr.Dataset) and "calibration_factor" in calibrate_with
    is_known = isinstance(calibrate_with, Real)
    if model_at_buoy is not None and (calibrate_with is None or is_finished or is_known):
        raise WaveAtlasError(
            "the model at the buoy has no effect without a buoy's record to calibrate with; give "
            "one, or leave that option out"
        )
    if (calibrate_with is None or is_finished) and (duration_hours, spread) != (None, None):
        raise WaveAtlasError(
            "a duration or a spread has no effect without a buoy's record or a factor to "
            "calibrate with; give one, or leave that option out"
        )
    if calibrate_with is None:
        if _is_reanalysis(series, record):
            remedy = "calibrate against a buoy or satellites with --calibrate-with"
            warn(uncalibrated(remedy))
        return None
    if is_finished:
        return _at_site(calibrate_with, series, confidence)
    options: dict[str, Any] = {"spread": spread, "confidence": confidence}
    if is_known:
        check_duration(duration_hours)
        step = np.median(np.diff(record.time)) / np.timedelta64(1, "h")
        hours = duration_hours or (step if record.spacing == "hour" else np.nan)
        signs = signs_at_site(series)
        return known_factor(calibrate_with, duration_hours=hours, signs=signs, **options)

    model = series if model_at_buoy is None else model_at_buoy
    pairs, signs = pair_records(model, calibrate_with, duration_hours)
    signs = list(dict.fromkeys([*signs, *signs_at_site(series)]))
    calibration = estimate_factor(pairs, signs=signs, **options)
    if "buoy" in calibration.dims and spread != 0:  # which says that the buoy is at the site
        _warn_of_distance(calibration, series, is_own_series=model_at_buoy is None)
    return _at_site(calibration, series, confidence)


def _at_site(calibration: xr.Dataset, series: xr.DataArray, confidence: float) -> xr.Dataset:
    """A calibration that suits the record, with the site's own value of any map of factors."""
    if "spread" not in calibration:
        raise WaveAtlasError("calibrate_with: give the result of `calibrate`, or calibration.nc")
    check_quantity(calibration, series, "the record")
    local = local_factor(calibration, series)
    factor = Factor.of(local)
    assert factor is not None
    if factor.confidence != confidence:
        raise WaveAtlasError(
            f"confidence is {confidence:g}, but that of the calibration is "
            f"{factor.confidence:g}; make them agree"
        )
    return calibration.assign(local.variables)


def _warn_of_distance(calibration: xr.Dataset, series: xr.DataArray, is_own_series: bool) -> None:
    north, east = (float(series.coords.get(axis, np.nan)) for axis in ("lat", "lon"))
    lat, lon = calibration["buoy_lat"], calibration["buoy_lon"]
    if not is_own_series:  # that series is where the buoy is
        lat, lon = lat.fillna(calibration["cell_lat"]), lon.fillna(calibration["cell_lon"])
    distances = great_circle_km(north, east, lat.values, lon.values)
    for name, km in zip(calibration["buoy"].values.tolist(), distances, strict=True):
        if np.isnan(km):
            unless = (
                "It is paired with the site's own series, which is right only if it is at the "
                "site; if not, give the model's series at the buoy with --model-at-buoy."
                if is_own_series
                else f"Its factor may not hold beyond about {FAR_KM:g} km."
            )
            warn(
                f"Buoy {name!r}: its distance from the site is unknown, as a record has no "
                f"position (--lat and --lon; --buoy-lat and --buoy-lon). {unless}"
            )
        elif km > FAR_KM and not is_own_series:
            warn(f"Buoy {name!r}: is {km:.0f} km from the site, where its factor may not hold.")


def _is_reanalysis(series: xr.DataArray, record: Record) -> bool:
    """By its provider. Copernicus Marine also has buoys, but no buoy runs for years unbroken."""
    if "wave height" not in record.long_name.lower() and record.variable != "wave_height":
        return False
    credit = record.notes.get("credit", "")
    if ERA5_CREDIT in credit:
        return True
    column = str(series.attrs.get("column", series.name)).lower()
    is_unbroken = not record.holds_block_maxima and record.month_coverage.iloc[1:-1].min() > 0.999
    is_providers = CMEMS_CREDIT in credit or column in _PROVIDERS_COLUMNS
    return is_providers and is_unbroken and "synthetic" not in record.notes

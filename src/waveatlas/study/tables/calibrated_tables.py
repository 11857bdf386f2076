"""A study's calibration against a buoy, and the calibrated twins of its tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.calibration.calibrate import calibrate
from waveatlas.calibration.evidence_tables import calibration_tables
from waveatlas.calibration.factor import Factor
from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.fit import Level
from waveatlas.sampling.user_arrays import Data, as_series
from waveatlas.study.options import months_in
from waveatlas.study.site_fit import SiteFit
from waveatlas.study.tables.level_tables import period_of


def find_calibration(
    record: Data,
    calibrate_with: Any,
    confidence: float,
    duration_hours: float | None,
    spread: float | None,
) -> xr.Dataset | None:
    """The calibration against a buoy; or `calibrate_with` itself, if it is a finished one."""
    given = {"duration_hours": duration_hours, "spread": spread}
    options: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    finished = Factor.of(calibrate_with) if isinstance(calibrate_with, xr.Dataset) else None
    if calibrate_with is not None and finished is None:
        model = as_series(record, "record")
        model = model.squeeze([dim for dim in model.dims if dim != "time"])
        return calibrate(model, calibrate_with, confidence=confidence, **options)
    if options:
        raise WaveAtlasError(
            "a duration or a spread has no effect without a buoy's record to calibrate with; "
            "give one, or leave that option out"
        )
    if finished and "buoy_factor" not in calibrate_with:
        raise WaveAtlasError("calibrate_with: give the result of `calibrate`, or calibration.nc")
    if finished and finished.confidence != confidence:
        raise WaveAtlasError(
            f"confidence is {confidence:g}, but that of the calibration is "
            f"{finished.confidence:g}; make them agree"
        )
    return calibrate_with


def calibrated_tables(
    tables: Mapping[str, pd.DataFrame], calibration: xr.Dataset, fitted: SiteFit
) -> dict[str, pd.DataFrame]:
    """The evidence, and `calibrated_` tables of the levels and of the heights' return periods."""
    factor = Factor.of(calibration)
    assert factor is not None
    twins = {}
    for name in ("return_levels", "return_level_curves"):
        if name in tables:
            bounded = factor.apply(*(tables[name][column] for column in Level._fields))
            columns = dict(zip(Level._fields, bounded, strict=True))
            twins[f"calibrated_{name}"] = tables[name].assign(**columns)
    if "return_periods" in tables:
        rows = tables["return_periods"][["stretch", "height"]]
        periods = [
            _period(fitted, height, months_in(stretch), factor)
            for stretch, height in rows.itertuples(index=False)
        ]
        twins["calibrated_return_periods"] = rows.join(pd.DataFrame(periods, rows.index))
    return twins | calibration_tables(calibration)


def _period(fitted: SiteFit, height: float, months: tuple[int, ...], factor: Factor) -> Level:
    """The return period of a calibrated height. The two errors add on the Gumbel variate."""
    raw = period_of(fitted, height / factor.estimate, months)
    if not np.isfinite(raw.estimate):
        return raw
    by_factor = [
        float(fitted.return_period(height / k, months)) for k in (factor.upper, factor.lower)
    ]
    with np.errstate(all="ignore"):  # a bound may be one year, or never
        variates = -np.log(-np.log1p(-1 / np.array([*raw, *by_factor])))
        centre = variates[0]
        distance = np.hypot(variates[1:3] - centre, variates[3:] - centre)
        lower, upper = -1 / np.expm1(-np.exp(-(centre + distance * [-1, 1])))
    return Level(raw.estimate, float(lower), float(upper))

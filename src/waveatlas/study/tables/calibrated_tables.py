"""The calibrated twins of a study's tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.calibration.evidence_tables import calibration_tables
from waveatlas.calibration.factor import Factor
from waveatlas.extremes.fit import Level
from waveatlas.study.options import months_in
from waveatlas.study.site_fit import SiteFit
from waveatlas.study.tables.level_tables import period_of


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
    factor = factor.at_height(height / factor.estimate)
    by_factor = [
        float(fitted.return_period(height / k, months)) for k in (factor.upper, factor.lower)
    ]
    with np.errstate(all="ignore"):  # a bound may be one year, or never
        variates = -np.log(-np.log1p(-1 / np.array([*raw, *by_factor])))
        centre = variates[0]
        distance = np.hypot(variates[1:3] - centre, variates[3:] - centre)
        lower, upper = -1 / np.expm1(-np.exp(-(centre + distance * [-1, 1])))
    return Level(raw.estimate, float(lower), float(upper))

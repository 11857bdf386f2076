"""However pandas or xarray holds a series, it is the same series."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from waveatlas import WaveAtlasError, WaveAtlasWarning, daily_maxima, monthly_maxima
from waveatlas.sampling.calendars import first_month_of_years
from waveatlas.sampling.user_arrays import as_covariates, as_series

TIME = pd.date_range("2001", periods=400, freq="6h", name="time")
SERIES = pd.Series(np.random.default_rng(0).gamma(4, size=400), TIME, name="hs").mask(TIME.day == 9)
AWARE = SERIES.tz_localize("UTC").tz_convert("Pacific/Auckland")
FORMS = {
    "series": SERIES,
    "unnamed index": SERIES.rename_axis(None),
    "frame": SERIES.to_frame(),
    "frame with a column of dates": SERIES.reset_index(),
    "nullable": SERIES.convert_dtypes(),
    "nullable in xarray": SERIES.convert_dtypes().to_xarray(),
    "objects": SERIES.astype(object),
    "aware": AWARE,
    "aware in xarray": AWARE.to_xarray(),
    "dataset": SERIES.to_xarray().to_dataset(),
    "valid_time": SERIES.to_xarray().rename(time="valid_time"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_maxima(form):
    for reduce, rule in ((daily_maxima, "D"), (monthly_maxima, "MS")):
        found, expected = reduce(FORMS[form])["maximum"][:3], SERIES.resample(rule).max()[:3]
        np.testing.assert_array_equal(found["time"], expected.index)
        np.testing.assert_array_equal(found, expected)


def test_months_stay_months_as_periods_or_at_local_midnight():
    months = pd.date_range("2001", periods=6, freq="MS")
    for index in (months.to_period(), months.tz_localize("Asia/Tokyo")):
        np.testing.assert_array_equal(as_series(pd.Series(1.0, index), "x")["time"], months)


def test_columns_and_variables_become_named_covariates():
    frame = pd.DataFrame({"nao": SERIES, "ea": -SERIES.convert_dtypes()})
    for given in (frame, frame.to_xarray()):
        np.testing.assert_array_equal(as_covariates(given).sel(mode="ea"), -SERIES)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (SERIES.values, "not ndarray"),
        (SERIES.reset_index(drop=True), "holds integer values"),
        (SERIES.astype(str), "holds string values, not numbers"),
        (xr.Dataset({"a": SERIES, "b": SERIES}), "holds 'a', 'b'. Pick one"),
    ],
)
def test_anything_else_is_refused_with_its_cause(given, message):
    with pytest.raises(WaveAtlasError, match=message):
        daily_maxima(given)


@pytest.mark.parametrize("code", [0, 99, -999.9])
def test_a_code_in_a_series_is_named_before_the_maxima_hide_it(code):
    with pytest.warns(WaveAtlasWarning, match=f"exactly {code:g} "):
        monthly_maxima(SERIES.fillna(code).astype("f4"))


@pytest.mark.parametrize(
    ("months", "first"),
    [
        (["2001-01", "2002-12", "2003-06"], 0),
        (["2001-01", "2001-12", "2003-02", "2003-11"], 6),
        (["2001-03", "2001-04", "2002-09"], 3),
        (["2001-01", "2001-02", "2001-03"], None),
    ],
)
def test_years_start_where_each_holds_one_maximum(months, first):
    assert first_month_of_years(np.array(months, "M8[M]")) == first

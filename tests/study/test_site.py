"""What a study refuses, and what it will not answer."""

import numpy as np
import pytest
from support.studies import monthly_record, quiet_study, storm_record

from waveatlas import WaveAtlasError, WaveAtlasWarning, study_site

RECORD, MONTHLY = storm_record(years=8), monthly_record(months=240)
POT = {"model": "pot"}

REFUSALS = {
    "too short: it has 36 monthly maxima": (RECORD.sel(time=slice("1992")), {}),
    "lower min_coverage: 96 months": (RECORD[RECORD.time.dt.day < 12], {}),
    "too short: it has 1096 observed days": (RECORD.sel(time=slice("1992")), POT),
    "too short: it has 10 annual maxima": (MONTHLY[:120:12], {}),
    "too short: it has 0 valid values": (RECORD * np.nan, {}),
    "is constant at 2": (RECORD * 0 + 2, {}),
    "monthly maxima are constant at 1.50 m": (RECORD.clip(max=1.5), {}),
    "no exceedances of the threshold of 50.00 m": (RECORD, POT | {"threshold": 50}),
    "no exceedances of the threshold of 3.00 m": (RECORD.clip(max=3), POT),
    "too few storms": (RECORD, POT | {"threshold_quantile": 0.9999}),
    "need daily or finer data": (MONTHLY, POT),
    "one value a month, on a regular day": (MONTHLY, {"timing": "instant"}),
    "of one place": (MONTHLY.expand_dims(site=2), {}),
    "DataArray of values with their dates": (MONTHLY.values, {}),
    "annual maxima have no seasons": (MONTHLY[::12], {"seasons": ["Dec-Feb"]}),
    "not a month or season": (MONTHLY, {"seasons": ["winter"]}),
    "1 year or longer": (MONTHLY, {"return_periods": [0.5]}),
    "replicates is 5": (MONTHLY, {"interval": "bootstrap", "replicates": 5}),
    "confidence is 95": (MONTHLY, {"confidence": 95}),
    "applies only to the model 'pot'": (MONTHLY, {"threshold": 3}),
    "not both": (RECORD, POT | {"threshold": 3, "threshold_quantile": 0.9}),
    "only to a model with a trend": (MONTHLY, {"year": 2050}),
    "in the form 00.00.0.00": (MONTHLY, {"terms": "10.10"}),
    "did you mean 'shape'": (MONTHLY, {"terms": "shap"}),
    "write it as 2005-08-29": (RECORD, {"events": {"A": "01/02/1993"}}),
    "no values near 2030-01-01": (RECORD, {"events": {"A": "2030-01-01"}}),
    "window 1950-1960 holds no": (MONTHLY, {"windows": [(1950, 1960)]}),
    "covariate 'wave_height' is constant": (MONTHLY, {"covariates": MONTHLY * 0}),
    "no month in common": (RECORD, {"covariates": MONTHLY[:24]}),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_clear_error(message):
    record, options = REFUSALS[message]
    with pytest.raises(WaveAtlasError, match=message):
        quiet_study(record, **options)


@pytest.mark.parametrize("interval", ["delta", "profile", "bootstrap"])
def test_a_tail_beyond_the_bound_gives_no_design_value(interval):
    record = monthly_record({"location": 3, "scale": 0.5, "shape": 0.9})
    with pytest.warns(WaveAtlasWarning) as caught:
        study = study_site(record, name="Cape", heights=[9], interval=interval)
    assert any(str(w.message).startswith("Cape: No return level is given") for w in caught)
    result = study.to_dict()
    assert (result["status"], result["status_meaning"]) == (4, "shape_at_bound")
    assert result["annual_return_level"]["50"] == {"estimate": None, "lower": None, "upper": None}
    asked = study.return_level(50), study.return_period(9), study.instant_level(50, "2000-01-01")
    assert np.isnan(asked).all()
    assert study.to_dataset()["monthly_return_level"].isnull().all()
    assert "Return levels: none" in str(study)


def test_the_bound_can_be_lifted():
    record = monthly_record({"location": 3, "scale": 0.5, "shape": 0.9})
    result = quiet_study(record, shape_bound=None, largest=0).to_dict()
    assert result["status"] == 0
    assert result["coefficients"]["shape"] == pytest.approx(0.9, abs=0.15)


@pytest.mark.parametrize("model", ["gev", "pot"])
def test_months_never_observed_have_no_level(model):
    record = storm_record()
    study = quiet_study(record.where(record.time.dt.month > 2), model=model, largest=0)
    assert any(text.startswith("The record never observed Jan, Feb.") for text in study.warnings)
    assert np.isnan([study.return_level(50, "Jan"), study.instant_level(50, "2000-02-10")]).all()
    assert study.return_level(50) == study.return_level(50, "Mar-Dec")

import warnings

import pytest

from waveatlas import WaveAtlasWarning, fit_gev, monthly_maxima, return_levels, sample_data


@pytest.fixture(scope="module")
def fitted():
    index = sample_data("index")["index"]
    maxima = monthly_maxima(sample_data("hindcast").wave_height)
    return fit_gev(maxima, index, method="shrinkage"), index


@pytest.mark.parametrize(
    ("factor", "options", "message"),
    [
        (1, {"year": 2050}, "year=2050 changes nothing"),
        (10, {}, "'index' lie far outside the range that was fitted"),
        (1, {"return_periods": [1, 1.5, 2]}, "The level of 1.5 years lies below the 1-year level"),
    ],
)
def test_what_would_mislead_draws_a_notice(fitted, factor, options, message):
    with pytest.warns(WaveAtlasWarning, match=message):
        return_levels(fitted[0], factor * fitted[1], **options)


def test_a_longer_record_of_the_same_covariate_draws_none(fitted):
    with warnings.catch_warnings(action="error", category=WaveAtlasWarning):
        levels = return_levels(*fitted, return_periods=[1, 1.59]).annual_return_level
    assert levels[1] > levels[0]

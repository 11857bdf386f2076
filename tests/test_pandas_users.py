"""The public functions take pandas objects, and check them alike."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import waveatlas as wa
from waveatlas import WaveAtlasError, WaveAtlasWarning

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")

RNG = np.random.default_rng(3)
DAYS = pd.date_range("1985-07-01", "2015-06-30", name="time")
WAVES = pd.Series(RNG.gumbel(3 + np.cos(2 * np.pi * DAYS.day_of_year / 365), 0.5), DAYS, name="hs")
MONTHLY = WAVES.resample("MS").max()
INDEX = pd.Series(RNG.normal(size=MONTHLY.size), MONTHLY.index, name="nao")
QUICK = {"largest": 0, "harmonics": 1}
ANALYSES = {
    "fit_gev": lambda waves, index=None: wa.fit_gev(waves.resample("MS").max(), index),
    "fit_pot": wa.fit_pot,
    "study_site": lambda waves, index=None: wa.study_site(waves, index, **QUICK),
}


def test_pandas_objects_give_what_arrays_do():
    expected = wa.study_site(WAVES.to_xarray(), INDEX.to_xarray(), **QUICK).return_level(50)
    waves = WAVES.convert_dtypes().tz_localize("UTC").tz_convert("America/Lima")
    index = INDEX.tz_localize("Asia/Tokyo").to_frame()
    assert wa.study_site(waves, index, **QUICK).return_level(50) == approx(expected)

    fits = wa.fit_gev(wa.monthly_maxima(waves), index, harmonics=1, search="exhaustive")
    assert wa.return_levels(fits, INDEX).annual_return_level.item() == approx(expected[0])


@pytest.mark.parametrize("name", ANALYSES)
class TestEveryAnalysis:
    def test_names_a_code_for_no_data(self, name):
        with pytest.warns(WaveAtlasWarning, match="exactly 999 "):
            ANALYSES[name](WAVES.mask((DAYS.year == 1999) & (DAYS.month == 2), 999))

    def test_counts_what_a_covariate_leaves_out(self, name):
        with pytest.warns(WaveAtlasWarning, match="180 of 360 month.* for lack of a covariate"):
            ANALYSES[name](WAVES, INDEX.where(INDEX.index.month > 6))

    def test_dates_a_change_of_level(self, name):
        with pytest.warns(WaveAtlasWarning, match="change of level in 2011-0[678]"):
            ANALYSES[name](WAVES.mask(DAYS >= "2011-07", 1.4 * WAVES))


def test_the_one_year_level_is_exceeded_once_a_year_on_average():
    study = wa.study_site(WAVES, model="pot", return_periods=[1, 10], **QUICK)
    monthly = wa.return_levels(wa.fit_gev(MONTHLY), return_periods=[1]).annual_return_level
    for level in (study.return_level(1)[0], monthly.item()):
        # Days are independent Gumbel variables, so the true rate is a sum over them.
        rate = stats.gumbel_r.sf(level, 3 + np.cos(2 * np.pi * np.arange(365) / 365), 0.5).sum()
        assert rate == approx(1, abs=0.25)
    assert "once a year on average" in str(study)


def test_maxima_of_years_from_july_keep_their_own_dates_and_covariates():
    season = (DAYS - pd.DateOffset(months=6)).year
    index = pd.Series(RNG.normal(size=30), pd.date_range("1986", periods=30, freq="YS"), name="x")
    winters = WAVES[WAVES.groupby(season).idxmax()] + 2 * index.values
    assert winters.index.year.has_duplicates
    terms = ["location_x", "shape"]
    expected = wa.fit_gev(winters.set_axis(index.index), index, terms=terms).coefficient
    assert expected.sel(term="location_x") == approx(2, abs=0.3)

    np.testing.assert_allclose(wa.fit_gev(winters, index, terms=terms).coefficient, expected)
    by_month = pd.Series(index.values.repeat(12), MONTHLY.index, name="x")
    study = wa.study_site(winters, by_month, terms=terms, largest=0).to_dict()
    assert study["coefficients"]["location_x"] == approx(float(expected.sel(term="location_x")))
    assert study["n_maxima"] == 30 and "years from July" in study["warnings"][0]


def test_a_threshold_under_the_record_is_to_be_raised():
    with pytest.raises(WaveAtlasError, match=r"100% of the record.*Raise the threshold"):
        wa.study_site(WAVES, model="pot", threshold=0.1)


def test_the_study_reports_what_its_reader_converted(tmp_path):
    (tmp_path / "a.csv").write_text("# hs in feet\n" + (MONTHLY / 0.3048).to_csv())
    study = wa.study_site(wa.read_record(tmp_path / "a.csv"), **QUICK)
    conversion = "converted 'hs' from feet to m (line 1: '# hs in feet')"
    assert study.to_dict()["conversions"] == [conversion] and conversion in str(study)

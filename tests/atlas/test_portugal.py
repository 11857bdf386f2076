"""The atlas of real ERA5 waves off Portugal, under real NCEP pressure."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from support.atlases import analyse, ncep, ncep_circulation, portugal_maxima
from support.atlases import validation_portugal as study

from waveatlas import fit_gev, fit_pot, open_waves
from waveatlas.sampling.maxima import daily_maxima


@pytest.fixture(scope="module")
def portugal(real_data):
    return analyse(portugal_maxima(real_data), *ncep_circulation(real_data), folds=5)


def test_anomalies_match_a_separate_implementation(real_data):
    exhaustive = partial(fit_gev, search="exhaustive")
    fits, atlas = analyse(portugal_maxima(real_data), *ncep_circulation(real_data), exhaustive)
    reference = pd.read_csv(real_data.parent / "reference" / "portugal-cells.csv").to_xarray()
    cells = {"lat": reference.lat, "lon": reference.lon}
    atlas = atlas.sel(cells).squeeze()
    same_model = abs(fits.aic.sel(cells) - reference.aic) < 0.01
    assert same_model.mean() >= 0.95
    for name in ("mean", "std"):
        error = abs(atlas[f"anomaly_{name}"] - reference[f"anomaly50_{name}"])
        assert error[same_model].max() < 0.002


def test_the_lisbon_lattice(portugal):
    lisbon = portugal[1].sel(study.LISBON).squeeze()
    assert lisbon.anomaly.min() == pytest.approx(-1.1, abs=0.25)
    assert lisbon.anomaly.max() == pytest.approx(1.0, abs=0.25)
    assert lisbon.anomaly_mean == pytest.approx(-0.10, abs=0.005)
    assert lisbon.anomaly_seed_spread == pytest.approx(0.25, abs=0.1)
    assert lisbon.significant.mean() == pytest.approx(0.41, abs=0.1)


def test_the_pressure_has_skill_at_every_cell(portugal):
    summary = study.summarise(*portugal)
    assert summary["fitted"] == 75 and summary["CRPS skill > 0"] == 100
    assert summary["quantile skill"] > 5


@pytest.mark.slow
def test_shuffled_years_have_no_skill_and_nominal_marks(real_data):
    shuffled = study.shuffle_years(portugal_maxima(real_data), 2)
    summary = study.summarise(*analyse(shuffled, *ncep_circulation(real_data), folds=5))
    assert summary["quantile skill"] < 0 and summary["CRPS skill"] < 0
    assert 7 < summary["marked"] < 13 and summary["with FDR"] < 1
    assert summary["t-test"] > 30


@pytest.mark.filterwarnings("ignore:.*outside the range")
@pytest.mark.slow
def test_an_atlas_to_2010_has_skill_in_the_next_decade(real_data):
    rows = study.later_decade(ncep(real_data), portugal_maxima(real_data), {"stepwise": fit_gev})
    upper = pd.DataFrame(rows).set_index("quantile").loc[0.9]
    assert upper["skill"] > 5 and 5 < upper["exceeded"] < 15


@pytest.mark.slow
def test_storm_peaks_are_tested_at_every_cell_and_tell_the_same_story(real_data, portugal):
    daily = daily_maxima(open_waves(real_data / "era5-portugal" / "*.nc")).maximum.compute()
    maxima = portugal_maxima(real_data)
    fits, atlas = analyse(daily, *ncep_circulation(real_data), fit_pot, maxima=maxima)
    assert (atlas.p_value.notnull() == (fits.status == 0)).all()
    effects = [one.tested_effect.sel(study.LISBON).values.ravel() for one in (atlas, portugal[1])]
    assert np.corrcoef(effects)[0, 1] > 0.8


def test_the_shrinkage_map_is_smooth_and_holds_still(real_data):
    row = study.steadiness(
        portugal_maxima(real_data), ncep_circulation(real_data)[0].pc, "shrinkage"
    )
    assert row["map noise"] < 0.08 and row["one more year, rms"] < 0.08


@pytest.mark.slow
def test_shrinkage_predicts_better_than_the_search(real_data):
    maxima, pc = portugal_maxima(real_data), ncep_circulation(real_data)[0].pc
    shrinkage, stepwise = study.skill_by_method(maxima, pc)
    assert shrinkage["CRPS"] >= stepwise["CRPS"] and shrinkage["0.98 quantile"] >= 10

from functools import partial

import numpy as np
import pytest
import xarray as xr
from support.atlases import planted

from waveatlas import WaveAtlasError, assess_fits, fit_gev
from waveatlas.atlas import skill
from waveatlas.extremes.gridded.fits_dataset import climate_of, flat_models
from waveatlas.extremes.scores import crps, quantile_score


def test_scores_are_those_of_fresh_fits_that_never_saw_a_block_of_years():
    pc = planted.circulation()[0].pc
    maxima = planted.Truth(link=planted.LINK).draw(pc, 40, 1, np.random.default_rng(0))[0][:, 0]
    maxima[:120] = np.nan  # a station that opened late has its own thirty years shared out
    scores = []
    for first in (1991, 2001, 2011):
        held_out = maxima.sel(time=slice(str(first), str(first + 9)))
        fits = fit_gev(maxima.drop_sel(time=held_out.time), pc)
        full, seasonal = (model.at(0) for model in flat_models(fits))
        basis = climate_of(fits, pc.sel(time=held_out.time)).basis(full.terms)
        full, seasonal = full.distribution(basis), seasonal.distribution(basis[:5])
        scores.append(
            [
                [quantile_score(gev, held_out.values, 0.9), crps(gev, held_out.values)]
                for gev in (full, seasonal)
            ]
        )
    full, seasonal = np.mean(scores, axis=(0, -1))

    assessment = assess_fits(maxima, maxima, pc, fit_gev(maxima, pc), fit_gev, folds=3)
    assert assessment.n_scored == 360
    np.testing.assert_allclose([assessment.quantile_score, assessment.crps], full, rtol=1e-5)
    skill = [assessment.quantile_skill, assessment.crps_skill]
    np.testing.assert_allclose(skill, 1 - full / seasonal, atol=1e-5)


def test_peaks_are_scored_only_above_their_threshold():
    pc, fit = planted.circulation()[0].pc, planted.FITS["pot"]
    daily, maxima = planted.Truth().draw(pc, 30, 1, np.random.default_rng(0), model="pot")
    fits = fit(daily, pc)
    lowered = xr.where(maxima < fits.threshold, 0.1, maxima)
    first, second = (assess_fits(daily, one, pc, fits, fit, folds=3) for one in (maxima, lowered))
    assert first.crps.item() == pytest.approx(second.crps.item()) and first.crps > 0


def test_the_model_assessed_is_the_one_that_the_fits_describe():
    pc = planted.circulation()[0].pc
    maxima = planted.Truth(link=planted.LINK).draw(pc, 30, 2, np.random.default_rng(0))[0]
    fit = partial(fit_gev, terms=["shape"])
    fits = fit(maxima, pc)
    for given in (None, fit_gev, fit):
        assert (assess_fits(maxima, maxima, pc, fits, given).crps_skill == 0).all()

    del fits.coefficient.attrs["specification"]  # as in format 1
    assert (assess_fits(maxima, maxima, pc, fits, fit).crps_skill == 0).all()
    for given in (None, fit_gev):
        with pytest.raises(WaveAtlasError, match="not what made them"):
            assess_fits(maxima, maxima, pc, fits, given)


@pytest.mark.parametrize("swing", [0, 0.08], ids=["plain", "a term that may flip"])
def test_folds_that_start_from_the_whole_fit_score_as_those_fitted_afresh(monkeypatch, swing):
    rng, time = (
        np.random.default_rng(0),
        xr.date_range("1980", periods=skill.FEWEST_FOR_A_STEP + 24, freq="MS"),
    )
    pcs = xr.DataArray(rng.normal(size=(time.size, 6)), {"time": time, "mode": np.arange(1, 7)})
    season = np.cos(2 * np.pi * time.month.to_numpy() / 12)[:, None]
    shape = np.linspace(-0.3, 0.2, 30) + swing * (2 * season**2 - 1)
    reduced = (rng.exponential(size=shape.shape) ** -shape - 1) / shape
    values = 5 + season + 0.4 * pcs.values[:, :1] + np.exp(0.3 * season - 0.3) * reduced
    values[:200, 0] = values[100:112, 1] = np.nan  # one is too short, and one has a gap
    maxima = xr.DataArray(values, {"time": time, "site": np.arange(30)})
    fits = fit_gev(maxima, pcs, method="shrinkage")
    stepped = assess_fits(maxima, pcs, fits)
    monkeypatch.setattr(skill, "FEWEST_FOR_A_STEP", np.inf)
    afresh = assess_fits(maxima, pcs, fits)
    for name in ("crps_skill", "quantile_skill"):
        difference = abs(stepped[name] - afresh[name]).values
        assert difference[0] == 0 and difference.max() < 0.002
        assert np.count_nonzero(difference) > (5 if swing else 15)  # so many did take the steps

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.atlases import ncep
from support.small_results import random_pressure

from waveatlas import WaveAtlasError, find_patterns, read_index
from waveatlas.circulation.new_fields import project_fields
from waveatlas.circulation.patterns import correlate_indices


@pytest.mark.parametrize(
    ("last_year", "leading", "total"),
    [(2008, [0.36406, 0.17156, 0.12430], 0.94460), (2020, [0.37345, 0.16862, 0.12184], 0.94402)],
)
def test_variance_fractions_of_the_north_atlantic(real_data, last_year, leading, total):
    fractions = find_patterns(ncep(real_data, last_year)).variance_fraction
    np.testing.assert_allclose(fractions[:3], leading, atol=5e-6)
    assert fractions.sum() == pytest.approx(total, abs=5e-6)


def test_components_match_a_separate_implementation_in_sign_and_scale(real_data):
    table = pd.read_csv(real_data.parent / "reference" / "lisbon-maxima-and-pcs.csv")
    pc = find_patterns(ncep(real_data)).pc.sel(time=slice("1989", None))
    np.testing.assert_allclose(pc, table.filter(like="pc"), atol=1e-8)


def test_leading_modes_are_the_nao_and_the_east_atlantic_pattern(real_data):
    file = real_data / "indices" / "tele_index.nh"
    indices = xr.Dataset({name: read_index(file, name=name) for name in ("nao", "ea")})
    pressure = ncep(real_data, 2008)
    found = correlate_indices(find_patterns(pressure), indices)
    correlation = abs(found.index_correlation)
    assert correlation.sel(index="nao", mode=1) == pytest.approx(0.729, abs=5e-4)
    assert correlation.sel(index="ea", mode=2) == pytest.approx(0.529, abs=5e-4)
    assert (found.index_months == 59 * 12).all()
    seasonal = correlate_indices(find_patterns(pressure, keep_seasonal_cycle=True), indices)
    assert abs(seasonal.index_correlation.sel(index="nao", mode=1)) == pytest.approx(0.40, abs=0.01)


def test_an_index_that_shares_no_month_has_no_correlation():
    patterns = find_patterns(random_pressure(), modes=2)
    early = xr.DataArray(np.arange(5.0), {"time": xr.date_range("1900", periods=5, freq="MS")})
    found = correlate_indices(patterns, xr.Dataset({"early": early}))
    assert found.index_correlation.isnull().all() and found.index_months == 0


@pytest.mark.parametrize("area_weights", [False, True])
def test_patterns_are_the_eigenvectors_of_the_weighted_correlations(area_weights):
    pressure = random_pressure()
    patterns = find_patterns(pressure.transpose("lon", ...), modes=3, area_weights=area_weights)
    anomaly = pressure.groupby("time.month") - pressure.groupby("time.month").mean()
    weight = np.cos(np.deg2rad(pressure.lat)) ** (area_weights / 2) * xr.ones_like(pressure.lon)
    correlations = np.corrcoef(anomaly.values.reshape(len(anomaly), -1).T)
    values, vectors = np.linalg.eigh(correlations * np.outer(weight, weight))
    eof = patterns.eof.values.reshape(3, -1)
    np.testing.assert_allclose(patterns.variance_fraction, values[:-4:-1] / values.sum())
    np.testing.assert_allclose(abs(eof @ vectors[:, :-4:-1]), np.eye(3), atol=1e-8)
    assert (eof.max(axis=1) > -eof.min(axis=1)).all()
    np.testing.assert_allclose(np.cov(patterns.pc.values.T), np.eye(3), atol=1e-10)
    rebuilt = xr.dot(patterns.pc, patterns.eof_pressure)
    assert (rebuilt - anomaly).std() < 0.21  # the noise that was added to three patterns


def test_a_variance_target_keeps_the_fewest_modes_that_reach_it():
    explained = find_patterns(random_pressure(), variance=0.9).variance_fraction.cumsum()
    assert explained[-2] < 0.9 <= explained[-1]


def test_a_point_that_never_varies_has_no_loading():
    pressure = random_pressure().copy()
    pressure[:, 0, 0] = 1013.1
    patterns = find_patterns(pressure, modes=3)
    assert np.isfinite(patterns.pc).all()
    np.testing.assert_allclose(patterns.eof[:, 0, 0], 0, atol=1e-12)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda p: p[:20], {}, "20 months"),
        (lambda p: p[::-1], {}, "in order"),
        (lambda p: p.expand_dims(member=2), {}, "select one member"),
        (lambda p: p.where(p.time != p.time[14]), {}, "first in 1997-03"),
        (lambda p: 0 * p + 1013, {}, "never departs"),
        (lambda p: p[:, :2, :2], {"modes": 5}, "holds 4 patterns"),
        (lambda p: p, {"variance": 90}, "a fraction"),
    ],
)
def test_unusable_input_is_refused(change, options, message):
    with pytest.raises(WaveAtlasError, match=message):
        find_patterns(change(random_pressure()), **options)


def test_masked_points_are_as_if_they_were_not_there():
    pressure = random_pressure()
    masked = pressure.where(pressure.lat != pressure.lat[0])
    patterns = find_patterns(masked, modes=3)
    np.testing.assert_allclose(patterns.pc, find_patterns(pressure[:, 1:], modes=3).pc, atol=1e-9)
    np.testing.assert_allclose(project_fields(patterns, masked).pc, patterns.pc, atol=1e-9)


def test_a_dataset_as_its_provider_names_things():
    pressure = random_pressure()
    given = pressure.to_dataset(name="msl").rename(
        time="valid_time", lat="latitude", lon="longitude"
    )
    xr.testing.assert_equal(find_patterns(given, modes=3), find_patterns(pressure, modes=3))

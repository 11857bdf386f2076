import numpy as np
import pytest
import xarray as xr
from support.atlases import ncep, ncep_circulation
from support.small_results import random_pressure

from waveatlas import WaveAtlasError, WaveAtlasWarning, find_patterns, find_weather_types
from waveatlas.circulation.som import train, train_batch
from waveatlas.circulation.weather_types import _agreement


def classify(pressure=None, modes=3, **options):
    pressure = random_pressure() if pressure is None else pressure
    options = {"rows": 2, "columns": 3, "starts": 2} | options
    return find_weather_types(find_patterns(pressure, modes=modes), pressure, **options)


def test_probabilities_and_composites_are_those_of_the_members():
    pressure, types = random_pressure(), classify()
    anomaly = pressure.groupby("time.month") - pressure.groupby("time.month").mean()
    for row, col in np.ndindex(2, 3):
        node, member = types.sel(row=row, col=col), types.weather_type == 3 * row + col
        assert node.probability == pytest.approx(member.mean())
        by_season = member.groupby("time.season").mean().sel(season=types.season)
        np.testing.assert_allclose(node.seasonal_probability, by_season)
        np.testing.assert_allclose(node.pressure_mean, pressure[member].mean("time"), rtol=1e-6)
        np.testing.assert_allclose(node.pressure_anomaly, anomaly[member].mean("time"), atol=1e-5)


@pytest.mark.parametrize(("lattice", "months"), [((1, 1), 30), ((2, 7), 14), ((4, 3), 700)])
def test_a_seed_gives_the_lattice_of_minisom(lattice, months):
    """With as few months as nodes, several nodes start at the same month and tie."""
    from minisom import MiniSom

    data = np.random.default_rng(months).standard_normal((months, 9)) * np.arange(9, 0, -1)
    seeds = [0, 2**32 - 1]
    for seed, vectors in zip(seeds, train(data, lattice, seeds), strict=True):
        som = MiniSom(
            *lattice,
            9,
            sigma=max(1.0, max(lattice) / 3),
            learning_rate=0.3,
            decay_function="linear_decay_to_zero",
            sigma_decay_function="linear_decay_to_one",
            random_seed=seed,
        )
        som.random_weights_init(data)
        som.train(data, max(200 * lattice[0] * lattice[1], 5 * months), random_order=True)
        np.testing.assert_array_equal(vectors, som.get_weights())


def test_errors_agree_with_minisom(real_data):
    from minisom import MiniSom

    patterns, types = ncep_circulation(real_data)
    data = (patterns.pc * patterns.pc_amplitude).values
    som = MiniSom(8, 8, 10)
    som.get_weights()[:] = types.reference_vector.values
    assert [8 * row + col for row, col in map(som.winner, data)] == list(types.weather_type.values)
    assert types.quantization_error == pytest.approx(som.quantization_error(data))
    assert types.topographic_error == pytest.approx(som.topographic_error(data))


def test_the_north_atlantic_lattice_is_ordered_and_full(real_data):
    _, types = ncep_circulation(real_data)
    assert types.topographic_error < 0.05 and types.month_count.min() >= 3
    assert 0.6 < types.stability < 1
    assert types.attrs["credit"] == ncep(real_data).attrs["credit"]


def test_a_seed_fixes_the_map_and_more_starts_only_improve_it():
    xr.testing.assert_identical(classify(seed=3), classify(seed=3))
    assert not classify(seed=3).reference_vector.equals(classify(seed=4).reference_vector)
    errors = [classify(starts=starts).quantization_error for starts in (1, 2, 4)]
    assert errors[0] >= errors[1] >= errors[2]


def test_a_batch_lattice_owes_nothing_to_the_seed_and_its_axes_are_the_first_two_pcs():
    types = classify(method="batch", rows=3, columns=3)
    other = classify(method="batch", rows=3, columns=3, seed=9, starts=1)
    xr.testing.assert_identical(types.reference_vector, other.reference_vector)
    assert (types.reference_vector.sel(mode=1).mean("col").diff("row") > 0).all()
    assert (types.reference_vector.sel(mode=2).mean("row").diff("col") > 0).all()
    # Leaving out years moves some months, and few.
    assert 0.5 < (types.weather_type_by_start[1] == types.weather_type).mean() < 1
    assert 0.7 < types.stability < 1


def test_a_batch_lattice_ends_at_the_neighbourhood_means_of_its_months():
    """Three tight clusters, so that no month changes its node in the last pass."""
    centres = np.array([-10.0, 0.0, 10.0])
    data = np.repeat(centres, 20)[:, None] + np.random.default_rng(0).normal(0, 1e-3, (60, 1))
    weights = np.exp(-0.5 * np.subtract.outer(range(3), range(3)) ** 2)
    expected = weights @ centres / weights.sum(axis=1)
    np.testing.assert_allclose(train_batch(data, (1, 3)).ravel(), expected, atol=1e-3)


def test_with_one_more_year_most_months_keep_their_batch_type(real_data):
    pressures = ncep(real_data).sel(time=slice("2019")), ncep(real_data)
    old, new = (classify(one, 10, rows=8, columns=8, method="batch", starts=1) for one in pressures)
    before, now = (np.divmod(types.weather_type.values[:864], 8) for types in (old, new))
    steps = abs(np.subtract(before, now)).max(axis=0)
    assert (steps == 0).mean() >= 0.6 and (steps <= 1).mean() >= 0.9
    assert new.quantization_error <= ncep_circulation(real_data)[1].quantization_error


def test_stability_ignores_reflections_and_is_nil_for_unrelated_maps():
    first, other = np.random.default_rng(0).integers(12, size=(2, 600))
    assert _agreement(np.array([first, 11 - first]), 4) == pytest.approx((1, 1))
    assert _agreement(np.array([first, other]), 4) == pytest.approx((0, 0), abs=0.02)
    assert np.isnan(classify(starts=1).stability)


def test_thin_nodes_are_warned_of_and_empty_ones_have_no_composite():
    with pytest.warns(WaveAtlasWarning, match="of 25 weather types have fewer than 3"):
        types = classify(random_pressure()[:30], rows=5, columns=5, starts=1)
    empty = types.month_count == 0
    assert empty.any()
    assert (types.pressure_anomaly.isnull().all(("lat", "lon")) == empty).all()


@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (1, 4), (2, 1)])
@pytest.mark.parametrize("method", ["sequential", "batch"])
def test_a_lattice_may_be_a_line_or_a_point(rows, columns, method):
    types = classify(modes=1, rows=rows, columns=columns, method=method)
    assert types.probability.shape == (rows, columns)
    assert types.probability.sum() == pytest.approx(1)


def test_unusable_input_is_refused():
    with pytest.raises(WaveAtlasError, match="more weather types than"):
        classify(rows=20, columns=20)
    with pytest.raises(WaveAtlasError, match="at least 1"):
        classify(starts=0)
    with pytest.raises(WaveAtlasError, match="choose 'batch' or 'sequential'"):
        classify(method="online")
    with pytest.raises(WaveAtlasError, match="differ in `time`"):
        find_weather_types(find_patterns(random_pressure()), random_pressure()[12:])

"""An edition that inherits its patterns and weather types."""

import numpy as np
import pytest
import xarray as xr
from support.small_results import random_pressure

from waveatlas import WaveAtlasError, find_patterns, find_weather_types
from waveatlas.circulation.inheritance import inherit_patterns, inherit_weather_types
from waveatlas.errors import held_notices


def until(year):
    return random_pressure().sel(time=slice(str(year)))


def first_edition(pressure, **options):
    patterns = find_patterns(pressure, modes=3, **options)
    types = find_weather_types(patterns, pressure, rows=2, columns=3, method="batch", starts=1)
    return patterns, types, pressure


def next_edition(earlier, pressure, starts=1):
    """The edition, and its warnings."""
    patterns = inherit_patterns(earlier[0], pressure)
    with held_notices() as notices:
        options = {"method": "batch", "seed": 0, "starts": starts}
        types = inherit_weather_types(*earlier[1:], patterns, pressure, **options)
    return (patterns, types, pressure), notices


@pytest.mark.parametrize("options", [{}, {"area_weights": True, "keep_seasonal_cycle": True}])
def test_after_ten_more_years_every_old_month_keeps_its_components_and_type(options):
    old = first_edition(until(2010), **options)
    (patterns, types, _), notices = next_edition(old, until(2020), starts=3)
    assert notices == [] and types.month_count.sum() == 300 and 0.5 < types.stability < 1
    np.testing.assert_allclose(patterns.pc[:180], old[0].pc, atol=1e-10)
    np.testing.assert_array_equal(types.weather_type[:180], old[1].weather_type)
    assert patterns.attrs["trained_months"] == "1996-01 2010-12"


def test_a_new_month_with_an_old_month_s_pressure_gets_its_type():
    old = first_edition(until(2010))
    pressure = until(2020).copy()
    pressure[180:] = pressure[:120].values
    (_, types, _), _ = next_edition(old, pressure)
    np.testing.assert_array_equal(types.weather_type[180:], old[1].weather_type[:120])


@pytest.mark.parametrize("fault", ["stronger", "biased", "of other shapes"])
def test_months_that_no_longer_fit_are_warned_of(fault):
    pressure = until(2012).copy()
    new = pressure[180:]
    noise = np.random.default_rng(0).normal(0, 6, new.shape)
    anomaly = new - pressure.mean("time")
    pressure[180:] = new + {"stronger": anomaly, "biased": 8, "of other shapes": noise}[fault]
    _, (notice,) = next_edition(first_edition(until(2010)), pressure)
    assert "no longer fit" in notice and "24 from 2011-01 on" in notice


def test_a_third_edition_is_judged_by_the_months_that_trained_the_first():
    pressure = until(2020).copy()
    pressure[180:] += 8
    second, _ = next_edition(first_edition(until(2010)), pressure.sel(time=slice("2019")))
    (_, types, _), notices = next_edition(second, pressure.sel(time=slice("2012", None)))
    assert "no longer fit" in notices[-1] and types.attrs["trained_months"] == "1996-01 2010-12"
    xr.testing.assert_equal(types.usual_misfit, second[1].usual_misfit)


def test_a_revised_month_takes_its_new_type_and_is_named():
    old, pressure = first_edition(until(2010)), until(2011).copy()
    januaries = old[1].weather_type.values[::12]
    pressure[0] = pressure[12 * np.argmax(januaries != januaries[0])].values
    (_, types, _), (notice,) = next_edition(old, pressure)
    assert types.weather_type[0] != januaries[0]
    assert "1 of 180 have another weather type, first 1996-01" in notice


def test_another_region_grid_or_mask_is_refused():
    patterns, pressure = first_edition(until(2010))[0], until(2020)
    for other in (pressure[:, 1:], pressure[:, ::2, ::2], random_pressure(-35)):
        with pytest.raises(WaveAtlasError, match=r"8 × 11 points \(lat 30 to 65.*`region`"):
            inherit_patterns(patterns, other)
    with pytest.raises(WaveAtlasError, match="need grid points"):
        inherit_patterns(patterns, pressure.where(pressure.lat > 30))

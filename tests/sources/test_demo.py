import numpy as np
import pytest
import xarray as xr

import waveatlas
from waveatlas.sources import demo


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    demo.write_demo(folder)
    return folder


@pytest.fixture(scope="module")
def maxima(folder):
    return waveatlas.monthly_maxima(waveatlas.open_waves(folder / "waves_*.nc"))["maximum"].load()


@pytest.fixture(scope="module")
def patterns(folder):
    pressure = waveatlas.read_pressure(
        folder / "pressure.nc", region=demo.PRESSURE_REGION, resolution=demo.PRESSURE_RESOLUTION
    )
    return waveatlas.find_patterns(pressure)


def test_it_says_that_it_is_synthetic_and_credits_no_provider(maxima, patterns):
    for attrs in (maxima.attrs, patterns.attrs):
        assert attrs["synthetic"] == demo.SYNTHETIC
        assert not attrs.get("credit")


def test_it_is_the_same_every_time(folder, tmp_path):
    demo.write_demo(tmp_path)
    assert all(
        file.read_bytes() == (folder / file.name).read_bytes() for file in tmp_path.iterdir()
    )


def test_land_is_where_the_real_land_is(maxima):
    months = maxima.count("time")
    madrid, galway, biscay = (40, -4), (54, -8), (46, -6)
    assert [months.sel(lat=y, lon=x) for y, x in (madrid, galway, biscay)] == [0, 0, 180]


def test_the_first_mode_is_a_dipole_between_iceland_and_the_azores(patterns):
    first = patterns["eof"].isel(mode=0)
    assert first.sel(lat=65, lon=-20) * first.sel(lat=35, lon=-25) < 0


def test_the_planted_coefficients_are_recovered(maxima, patterns):
    truth = demo.planted_coefficients()
    fits = waveatlas.fit_gev(maxima, patterns["pc"], terms=truth["term"].values.tolist())
    assert ((fits["status"] == 0) == truth.notnull().all("term")).all()
    error = (fits["coefficient"] - truth) / fits["standard_error"]
    assert (abs(error) < 1.96).sum() / error.count() == pytest.approx(0.95, abs=0.04)
    assert abs(error).max() < 4.5


def test_selection_finds_the_planted_link(maxima, patterns):
    truth = demo.planted_coefficients().sel(term=["location_pc1", "location_pc2"])
    found = waveatlas.fit_gev(maxima, patterns["pc"])["coefficient"].sel(term=truth["term"])
    assert (xr.corr(found, truth, ["lat", "lon"]) > 0.9).all()
    assert (np.sign(found) == np.sign(truth)).where(abs(truth) > 0.25, True).all()
